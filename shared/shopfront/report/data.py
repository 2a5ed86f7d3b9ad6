"""What the report's scripts need to know, as plain lists. data.js describes each field."""

from collections import Counter
from datetime import timedelta
from typing import Any

import numpy as np

from shopfront.bounds.lower_bounds import is_telling
from shopfront.errors import Fault, InvalidInputError, invalid
from shopfront.explanation.explainer import Explainer, cause_name
from shopfront.fronts.pareto import thinned
from shopfront.shop.calendars import without
from shopfront.shop.criteria import CRITERIA, default_criteria
from shopfront.shop.model import Shop
from shopfront.shop.plan_clock import foreign_scale, means_the_same
from shopfront.v1.explanation_pb2 import HoldCause
from shopfront.v1.result_pb2 import Outcome, Result
from shopfront.verify.verifier import verify

Data = dict[str, Any]

# More would make the page slow to open.
_MOST_PLACEMENTS = 150_000
_MOST_PLANS = 400
# For each plan, so many late jobs are explained, each with so many of the jobs that it waits for.
_EXPLAINED_JOBS = 15
_NAMED_RIVALS = 3
# The time axis marks midnights for about eleven years at most.
_MOST_DAYS = 4000


def report_data(shop: Shop, result: Result) -> Data:
    """The data of a result's page. Raises InvalidInputError if it has no plan, or a shown one is not valid."""
    if not result.plans:
        raise invalid("plans", "there is no plan to show.")
    criteria = [name for name in result.criteria if name in CRITERIA] or default_criteria(shop)
    plans = [_plan(shop, result, index, criteria) for index in _shown_plans(shop, result, criteria)]
    first = min(shop.now, *(min(plan["start"]) for plan in plans))
    last = max(max(plan["end"]) for plan in plans)
    families = list(dict.fromkeys(operation.family for operation in shop.operations))
    family_index = {name: index for index, name in enumerate(families)}
    calendars = list(dict.fromkeys(machine.hours for machine in shop.machines))
    return {
        "clock": _clock(shop, first, last) if shop.clock.has_origin else None,
        "now": shop.now,
        "isProved": result.outcome == Outcome.OUTCOME_OPTIMAL,
        "planCount": len(result.plans),
        "criteria": [
            {"words": CRITERIA[name].words, "isTime": CRITERIA[name].is_time, "bound": _bound(shop, result, name)}
            for name in criteria
        ],
        "machines": [{"id": machine.id, "closed": calendars.index(machine.hours)} for machine in shop.machines],
        "closed": [without([(shop.now, last)], hours.windows(shop.now, last)) for hours in calendars],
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


def _shown_plans(shop: Shop, result: Result, criteria: list[str]) -> list[int]:
    """The indices of as many plans as fit the page, but always of the first and of each criterion's best."""
    points = np.array([[plan.values.get(name, 0.0) for name in criteria] for plan in result.plans])
    room = max(len(criteria) + 1, _MOST_PLACEMENTS // len(shop.operations))
    indices: list[int] = thinned(points, min(_MOST_PLANS, room)).tolist()
    return indices


def _clock(shop: Shop, first: int, last: int) -> Data:
    """What turns times into dates, with the midnights that enclose the times from `first` to `last`."""
    clock = shop.clock
    first_day, last_day = clock.local(first).date(), clock.local(last).date()
    day_count = min(_MOST_DAYS, (last_day - first_day).days + 2)
    days = (first_day + timedelta(days=offset) for offset in range(day_count))
    return {
        "originMs": clock.origin / 1e6,
        "unitMs": clock.unit / 1e6,
        "zone": str(clock.zone),
        "unit": clock.unit_name,
        "midnights": [(clock.local_moment(day, 0) - clock.origin) / clock.unit for day in days],
    }


def _bound(shop: Shop, result: Result, criterion: str) -> float | None:
    """None too if it tells nothing, or if the result counted it from another origin or in another unit."""
    bound = result.lower_bounds.get(criterion)
    if bound is None or not is_telling(bound, min(plan.values.get(criterion, bound) for plan in result.plans)):
        return None
    scale = foreign_scale(result.plans[0], shop.clock)
    return bound if scale is None or means_the_same(criterion, scale, shop.clock) else None


def _plan(shop: Shop, result: Result, index: int, criteria: list[str]) -> Data:
    plan = result.plans[index]
    verdict = verify(shop, plan)
    if verdict.violations:
        raise InvalidInputError(
            Fault(f"plans[{index}]", f"it is not valid: {each.description}") for each in verdict.violations
        )
    slots = verdict.slots
    explainer = Explainer(shop, slots)
    setup_starts = {}
    for operation, entry in explainer.queue_entries.items():
        if entry.setup:
            slot = slots[operation]
            setup_starts[operation] = shop.machines[slot.machine].hours.latest_start(slot.start, entry.setup)
    late = explainer.late_jobs()
    return {
        "number": index + 1,
        "values": [verdict.values[name] for name in criteria],
        "reason": plan.reason,
        "machine": [slot.machine for slot in slots],
        "start": [slot.start for slot in slots],
        "end": [slot.end for slot in slots],
        "setupStart": setup_starts,
        "completion": explainer.completions,
        "late": late,
        "reasons": [_why_late(explainer, job) for job in late[:_EXPLAINED_JOBS]],
        "use": [[use.processing, use.setup, use.open] for use in explainer.machine_uses()],
    }


def _why_late(explainer: Explainer, job: int) -> Data:
    """Where a job's time goes, summed over the chain of what held it up."""
    explanation = explainer.job(job)
    time_by_cause: Counter[str] = Counter()
    queueing_by_machine: Counter[str] = Counter()
    queueing_by_job: Counter[str] = Counter()
    for hold in explanation.chain:
        duration = hold.end - hold.start
        time_by_cause[cause_name(hold)] += duration
        if hold.cause == HoldCause.HOLD_CAUSE_QUEUE:
            queueing_by_machine[hold.machine] += duration
            queueing_by_job[hold.job] += duration
    return {
        "earliest": explanation.earliest_completion,
        "causes": time_by_cause.most_common(),
        "queueAt": [name for name, _ in queueing_by_machine.most_common(1)],
        "behind": [name for name, _ in queueing_by_job.most_common(_NAMED_RIVALS)],
    }
