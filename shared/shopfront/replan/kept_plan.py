"""Decides whether the earlier plan is kept without a search: it must be valid, and nothing that matters changed."""

import numpy as np

from shopfront.replan.basis import completions, has_first_needs
from shopfront.replan.checksums import are_stored, hand_over_checksums, operation_checksums
from shopfront.replan.earlier_plan import EarlierPlan, PlannedOperation, keyed_operations
from shopfront.replan.gains import has_gained_stock, has_gained_time
from shopfront.replan.missed_waits import missed_waits
from shopfront.shop.columns import ABSENT, Columns
from shopfront.shop.criteria import CRITERIA, OverJobs, Term
from shopfront.shop.model import Shop, ShopOperation, Slot
from shopfront.shop.plan_builder import queue_entries
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.verify.verifier import Verdict, is_same_value, verify


def kept_slots(
    shop: Shop, draft: Instance, before_news: Instance, earlier: EarlierPlan, news: News
) -> list[Slot] | None:
    """The earlier plan's slots in the revised shop, which is `draft` indexed, or None if a search is called for.

    Open time is compared with `before_news`: an outage that the plan does not touch cannot make a better one possible.
    """
    if any(key not in shop.operation_index and each.start >= shop.now for key, each in earlier.operations.items()):
        return None  # Work was cancelled, which frees its machine.
    verdict = _verify_earlier_plan(shop, draft, earlier)
    if verdict is None or verdict.violations or _has_newly_missed_wait(shop, earlier, verdict.slots):
        return None
    if has_gained_time(shop, before_news, earlier) or has_gained_stock(shop, verdict.slots, earlier, news):
        return None
    is_unchanged = (
        _has_same_checksums(shop, earlier) if earlier.basis.checksums else _has_same_values(shop, earlier, verdict)
    )
    return verdict.slots if is_unchanged else None


def _verify_earlier_plan(shop: Shop, draft: Instance, earlier: EarlierPlan) -> Verdict | None:
    """The verdict on the earlier plan with its past put right.

    None if the plan lacks work, or if begun work frees a machine or a successor at another time than planned.
    """
    plan = Plan()
    for operation, (key, _, stated) in zip(shop.operations, keyed_operations(draft), strict=True):
        planned = earlier.operations.get(key)
        if planned is None:
            return None
        placed = plan.operations.add(job=key[0], operation=key[1])
        if begun := operation.begun:
            if not _has_gone_as_planned(shop, operation, planned, is_assumed=stated.progress.assumed):
                return None
            placed.machine, placed.start, placed.end = shop.machines[begun.machine].id, begun.start, begun.end
        else:
            placed.machine, placed.start = planned.machine, planned.start
            placed.resources.extend(planned.resources)
            if planned.end is not None:
                placed.end = planned.end
    if shop.resources:
        _add_staffed_setups(plan, shop, earlier)
    return verify(shop, plan)


def _has_gone_as_planned(shop: Shop, operation: ShopOperation, planned: PlannedOperation, *, is_assumed: bool) -> bool:
    """Whether begun work is history, or holds what it was to hold for as long as it was to."""
    begun = operation.begun
    assert begun is not None
    planned_end = planned.end or planned.start
    if max(begun.end, planned_end) + operation.lag <= shop.now:
        return True
    if shop.machines[begun.machine].id != planned.machine:
        return False
    if begun.remaining and not {shop.resources[each].id for each in begun.resources}.issuperset(planned.resources):
        return False
    # Running work counts as loaded, so it no longer pauses for its loader. That is no news.
    is_loading = is_assumed and has_first_needs(operation) and begun.start == planned.start
    return begun.end == planned.end or (is_loading and shop.now < begun.end < planned_end)


def _add_staffed_setups(plan: Plan, shop: Shop, earlier: EarlierPlan) -> None:
    """State the start and the setters of each setup that still takes time. One that is under way goes on now."""
    slots = [Slot(shop.machine_index[each.machine], each.start, each.end) for each in plan.operations]
    tools = {resource.id for resource in shop.resources if resource.is_tool}
    for index, _, duration in queue_entries(shop, slots):
        placed = plan.operations[index]
        planned = earlier.operations[placed.job, placed.operation]
        if duration and planned.setup_start is not None and (planned.setup_resources or tools & {*planned.resources}):
            placed.setup_start = max(shop.now, planned.setup_start)
            placed.setup_resources.extend(planned.setup_resources)


def _has_newly_missed_wait(shop: Shop, earlier: EarlierPlan, slots: list[Slot]) -> bool:
    """Whether work has ended so early that its successor should now be hurried."""
    for before, _, _ in missed_waits(shop, slots):
        operation = shop.operations[before]
        if slots[before].end != earlier.operations[shop.jobs[operation.job].id, operation.id].end:
            return True
    return False


def _has_same_checksums(shop: Shop, earlier: EarlierPlan) -> bool:
    """Whether the work that is still to do, and the lags that it waits for, are as the plan remembers them."""
    if _has_changed_lag(shop, earlier):
        return False
    columns, stored = Columns.of(shop), earlier.basis.checksums
    awaited = [index for index in np.flatnonzero(columns.is_begun).tolist() if shop.successors[index]]
    if not are_stored(hand_over_checksums(shop, awaited), stored).all():
        return False
    is_same = are_stored(operation_checksums(shop, columns.releases), stored)
    # A release that has passed holds nothing back, whether or not the plan was made before it.
    without_releases = operation_checksums(shop, np.full_like(columns.releases, ABSENT))
    is_same |= (columns.releases <= shop.now) & are_stored(without_releases, stored)
    return bool((is_same | columns.is_begun).all())


def _has_changed_lag(shop: Shop, earlier: EarlierPlan) -> bool:
    """Whether work that is still to do was to wait for a lag, and that lag has changed."""
    for key, index in shop.operation_index.items():
        operation, planned_lag = shop.operations[index], earlier.operations[key].lag
        is_pending = operation.begun is None or operation.begun.end + planned_lag > shop.now
        if is_pending and planned_lag != operation.lag and shop.successors[index]:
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
