"""What the report's scripts need to know, as plain lists."""

from collections import Counter
from datetime import timedelta
from typing import Any

import numpy as np

from shopfront.errors import Fault, InvalidInputError, invalid
from shopfront.explanation.explainer import Explainer, cause_name
from shopfront.fronts.pareto import thinned
from shopfront.shop.calendars import without
from shopfront.shop.criteria import CRITERIA, default_criteria
from shopfront.shop.model import Shop
from shopfront.shop.timestamps import foreign_scale, means_the_same
from shopfront.v1.explanation_pb2 import HoldCause
from shopfront.v1.result_pb2 import Outcome, Result
from shopfront.verify.verifier import verify

Data = dict[str, Any]

# More would make the page slow to open.
_MOST_PLACEMENTS = 150_000
_MOST_PLANS = 400
_EXPLAINED_JOBS = 15
_MOST_DAYS = 4000


def report_data(shop: Shop, result: Result) -> Data:
    if not result.plans:
        raise invalid("plans", "there is no plan to show.")
    criteria = [name for name in result.criteria if name in CRITERIA] or default_criteria(shop)
    stated = np.array([[plan.values.get(name, 0.0) for name in criteria] for plan in result.plans])
    shown = thinned(stated, min(_MOST_PLANS, max(len(criteria) + 1, _MOST_PLACEMENTS // len(shop.operations)))).tolist()
    plans = [_plan(shop, result, index, criteria) for index in shown]
    clock, first, last = shop.clock, min(min(plan["start"]) for plan in plans), max(max(plan["end"]) for plan in plans)
    first, families = min(first, shop.now), list(dict.fromkeys(operation.family for operation in shop.operations))
    family_index, hours = (
        {name: n for n, name in enumerate(families)},
        list(dict.fromkeys(m.hours for m in shop.machines)),
    )
    return {
        "clock": _clock(shop, first, last) if clock.has_origin else None,
        "now": shop.now,
        "isProved": result.outcome == Outcome.OUTCOME_OPTIMAL,
        "planCount": len(result.plans),
        "criteria": [
            {"words": CRITERIA[c].words, "isTime": CRITERIA[c].is_time, "bound": _bound(shop, result, c)}
            for c in criteria
        ],
        "machines": [{"id": machine.id, "closed": hours.index(machine.hours)} for machine in shop.machines],
        "closed": [without([(shop.now, last)], each.windows(shop.now, last)) for each in hours],
        "jobs": [{"id": job.id, "due": job.due, "weight": job.weight} for job in shop.jobs],
        "families": families,
        "operations": {
            "id": [operation.id for operation in shop.operations],
            "job": [operation.job for operation in shop.operations],
            "family": [family_index[operation.family] for operation in shop.operations],
            "begun": [int(operation.begun is not None) for operation in shop.operations],
        },
        "plans": plans,
    }


def _clock(shop: Shop, first: int, last: int) -> Data:
    clock = shop.clock
    day, final = clock.local(first).date(), clock.local(last).date()
    days = (day + timedelta(days=n) for n in range(min(_MOST_DAYS, (final - day).days + 2)))
    return {
        "originMs": clock.origin / 1e6,
        "unitMs": clock.unit / 1e6,
        "zone": str(clock.zone),
        "unit": clock.unit_name,
        "midnights": [(clock.local_moment(each, 0) - clock.origin) / clock.unit for each in days],
    }


def _bound(shop: Shop, result: Result, criterion: str) -> float | None:
    """None too if the result counted it from another origin or in another unit."""
    scale = foreign_scale(result.plans[0], shop.clock)
    return result.lower_bounds.get(criterion) if scale is None or means_the_same(criterion, scale, shop.clock) else None


def _plan(shop: Shop, result: Result, index: int, criteria: list[str]) -> Data:
    plan = result.plans[index]
    verdict = verify(shop, plan)
    if verdict.violations:
        raise InvalidInputError(
            Fault(f"plans[{index}]", f"it is not valid: {each.description}") for each in verdict.violations
        )
    slots, facts = verdict.slots, Explainer(shop, verdict.slots)
    setups = {
        i: shop.machines[slots[i].machine].hours.latest_start(slots[i].start, t.setup)
        for i, t in facts.turns.items()
        if t.setup
    }
    late = facts.late_jobs()
    return {
        "number": index + 1,
        "values": [verdict.values[name] for name in criteria],
        "reason": plan.reason,
        **{
            field: list(column)
            for field, column in zip(("machine", "start", "end"), zip(*slots, strict=True), strict=True)
        },
        "setupStart": setups,
        "completion": facts.completions,
        "late": late,
        "reasons": [_why_late(facts, job) for job in late[:_EXPLAINED_JOBS]],
        "use": [[use.processing, use.setup, use.open] for use in facts.machine_uses()],
    }


def _why_late(facts: Explainer, job: int) -> Data:
    explanation, causes, machines, orders = facts.job(job), Counter[str](), Counter[str](), Counter[str]()
    for hold in explanation.chain:
        causes[cause_name(hold)] += hold.end - hold.start
        if hold.cause == HoldCause.HOLD_CAUSE_QUEUE:
            machines[hold.machine] += hold.end - hold.start
            orders[hold.job] += hold.end - hold.start
    return {
        "earliest": explanation.earliest_completion,
        "causes": causes.most_common(),
        "queueAt": [name for name, _ in machines.most_common(1)],
        "behind": [name for name, _ in orders.most_common(3)],
    }
