"""Decides whether the earlier plan is kept without a search: it must be valid, and nothing that matters changed."""

import numpy as np

from shopfront.replan.basis import completions
from shopfront.replan.checksums import are_stored, machine_checksums, operation_checksums
from shopfront.replan.earlier_plan import EarlierPlan
from shopfront.shop.calendars import without
from shopfront.shop.columns import ABSENT, Columns
from shopfront.shop.criteria import CRITERIA, OverJobs, Term
from shopfront.shop.model import Shop, Slot
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.verify.verifier import Verdict, is_same_value, verify


def kept_slots(shop: Shop, before_news: Instance, earlier: EarlierPlan) -> list[Slot] | None:
    """The earlier plan's slots in the revised shop, or None if a search is called for.

    Open time is compared with `before_news`: an outage that the plan does not touch cannot make a better one possible.
    """
    if any(key not in shop.operation_index and each.start >= shop.now for key, each in earlier.operations.items()):
        return None  # Work was cancelled, which frees its machine.
    verdict = _verify_earlier_plan(shop, earlier)
    if verdict is None or verdict.violations:
        return None
    if _has_gained_time(shop, before_news, earlier):
        return None
    is_unchanged = (
        _has_same_checksums(shop, earlier) if earlier.basis.checksums else _has_same_values(shop, earlier, verdict)
    )
    return verdict.slots if is_unchanged else None


def _verify_earlier_plan(shop: Shop, earlier: EarlierPlan) -> Verdict | None:
    """The verdict on the earlier plan with its past put right.

    None if the plan lacks work, or if begun work frees a machine or a successor at another time than planned.
    """
    plan = Plan()
    for key, index in shop.operation_index.items():
        planned, operation = earlier.operations.get(key), shop.operations[index]
        if planned is None:
            return None
        if begun := operation.begun:
            machine = shop.machines[begun.machine].id
            is_history = max(begun.end, planned.end or planned.start) + operation.lag <= shop.now
            if not is_history and (machine, begun.end) != (planned.machine, planned.end):
                return None
            plan.operations.add(job=key[0], operation=key[1], machine=machine, start=begun.start, end=begun.end)
        else:
            plan.operations.add(
                job=key[0], operation=key[1], machine=planned.machine, start=planned.start, end=planned.end
            )
    return verify(shop, plan)


def _has_gained_time(shop: Shop, before_news: Instance, earlier: EarlierPlan) -> bool:
    """Whether the export has changed a machine that has work to do, or the news has given one more open time."""
    at_plan = Instance()
    at_plan.CopyFrom(before_news)
    at_plan.now = min(earlier.now, shop.now)
    before = build_shop(at_plan)
    needed = {number for operation in shop.operations if not operation.begun for number in operation.options}
    pairs = [(shop.machines[number], before.machine_index[shop.machines[number].id]) for number in needed]
    planned_end = max(planned.end or planned.start for planned in earlier.operations.values())
    end = min(before.horizon, max(earlier.checksums_end, planned_end))
    for hours, earlier_hours in {(machine.hours, before.machines[number].hours) for machine, number in pairs}:
        if without(hours.windows(shop.now, end), earlier_hours.windows(shop.now, end)):
            return True
    if not earlier.basis.checksums:
        return False
    numbers = [number for _, number in pairs]
    checksums = machine_checksums(before, numbers, min(before.horizon, earlier.checksums_end))
    return not are_stored(checksums, earlier.basis.checksums).all()


def _has_same_checksums(shop: Shop, earlier: EarlierPlan) -> bool:
    """Whether the work that is still to do, and the lags that it waits for, are as the plan remembers them."""
    if _has_changed_running_lag(shop, earlier):
        return False
    columns, stored = Columns.of(shop), earlier.basis.checksums
    is_same = are_stored(operation_checksums(shop, columns.releases), stored)
    # A release that has passed holds nothing back, whether or not the plan was made before it.
    without_releases = operation_checksums(shop, np.full_like(columns.releases, ABSENT))
    is_same |= (columns.releases <= shop.now) & are_stored(without_releases, stored)
    return bool((is_same | columns.is_begun).all())


def _has_changed_running_lag(shop: Shop, earlier: EarlierPlan) -> bool:
    """Whether other work was to wait for a lag after begun work, and that lag has changed."""
    for key, index in shop.operation_index.items():
        operation, planned_lag = shop.operations[index], earlier.operations[key].lag
        is_running = operation.begun is not None and operation.begun.end + planned_lag > shop.now
        if is_running and planned_lag != operation.lag and shop.successors[index]:
            return True
    return False


def _has_same_values(shop: Shop, earlier: EarlierPlan, verdict: Verdict) -> bool:
    """For a plan that remembers little or nothing: whether it delivers as it says that it does."""
    for name, stated in earlier.values.items():
        criterion = CRITERIA.get(name)
        # The other criteria count only what is still to do, or change when finished orders leave.
        is_on_delivery = isinstance(criterion, OverJobs) and criterion.term in (Term.TARDINESS, Term.TARDY)
        if is_on_delivery and not is_same_value(stated, verdict.values[name]):
            return False
    if not earlier.remembers_late_jobs:
        return True
    were_late = set(earlier.basis.late_jobs)
    ends = completions(shop, verdict.slots)
    return all(
        (job.due is not None and end > job.due) == (job.id in were_late)
        for job, end in zip(shop.jobs, ends, strict=True)
        if end > shop.now
    )
