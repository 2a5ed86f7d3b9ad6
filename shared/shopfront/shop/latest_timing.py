"""Starts the work of a plan as late as it can, for a plant that would rather not build stock or tie up material."""

from collections.abc import Sequence

from shopfront.shop.criteria import CRITERIA, Fold, OverJobs, Term
from shopfront.shop.model import Shop, ShopOperation, Slot
from shopfront.shop.plan_builder import queue_entries
from shopfront.shop.right_shift import shifted_right


def latest_slots(shop: Shop, slots: Sequence[Slot], criteria: Sequence[str]) -> list[Slot]:
    """A valid plan's slots, each moved as late as the rules and its place on its machine allow.

    No criterion gets worse, and no job ends later than both its due date and its completion in the given slots.
    """
    job_limits = _completion_limits(shop, slots, criteria)
    last_ends = [job_limits[operation.job] for operation in shop.operations]
    last_starts = _start_limits(shop, slots, criteria, last_ends)
    if shop.side_constraints:
        return shifted_right(shop, slots, last_starts, last_ends)
    return _shifted_on_machines(shop, slots, last_starts, last_ends)


def _shifted_on_machines(shop: Shop, slots: Sequence[Slot], last_starts: list[int], last_ends: list[int]) -> list[Slot]:
    """Without side constraints, one sweep from the last operation to the first does it."""
    latest = list(slots)
    followers = {entry.previous: entry for entry in queue_entries(shop, slots)}
    # A stable sort by start keeps the order topological, also among operations that take no time.
    by_start = sorted(shop.topological_order, key=lambda index: slots[index].start)
    for index in reversed(by_start):
        operation, slot = shop.operations[index], slots[index]
        if operation.begun or operation.pin_start is not None:
            continue
        successor_limits = (latest[other].start - operation.lag for other in shop.successors[index])
        end = min([last_ends[index], *successor_limits])
        if follower := followers.get(index):
            next_start = latest[follower.operation].start
            hours = shop.machines[slot.machine].hours
            end = min(end, hours.latest_start(next_start, follower.setup) if follower.setup else next_start)
        latest[index] = _latest_slot(shop, operation, slot.machine, min(last_starts[index], end), end)
    return latest


def _latest_slot(shop: Shop, operation: ShopOperation, machine: int, last_start: int, last_end: int) -> Slot:
    """The latest slot on a machine that starts by `last_start` and ends by `last_end`."""
    hours, duration = shop.machines[machine].hours, operation.options[machine].duration
    if duration == 0:
        start = min(last_start, last_end)
    elif operation.uninterrupted:
        start = hours.latest_unbroken_start(min(last_end, last_start + duration), duration)
    else:
        start = min(hours.latest_start(last_end, duration), hours.latest_start(last_start + 1, 1))
    return Slot(machine, start, hours.finish(start, duration))


def _start_limits(shop: Shop, slots: Sequence[Slot], criteria: Sequence[str], last_ends: list[int]) -> list[int]:
    """For each operation, the latest start that keeps its pin, adds no plan delay, and keeps no begun work waiting."""
    limits = list(last_ends)
    counts_delay = "plan_delay" in criteria
    for index, operation in enumerate(shop.operations):
        if operation.pin_start is not None:
            limits[index] = slots[index].start
        elif counts_delay and operation.baseline_machine is not None:
            limits[index] = min(limits[index], max(slots[index].start, operation.baseline_start))
    for before, after, wait in shop.max_waits:
        if shop.operations[before].begun:
            limits[after] = min(limits[after], max(slots[after].start, slots[before].end + wait))
    return limits


def _completion_limits(shop: Shop, slots: Sequence[Slot], criteria: Sequence[str]) -> list[int]:
    """For each job, the latest completion that keeps its deadline and makes no criterion worse."""
    completions = [max(slots[index].end for index in job.operations) for job in shop.jobs]
    limits = []
    for job, completion in zip(shop.jobs, completions, strict=True):
        wanted = completion if job.due is None else max(completion, job.due)
        limits.append(min(wanted, shop.horizon if job.deadline is None else job.deadline, shop.horizon))
    # Those limits already keep every measure of tardiness as it is.
    for criterion in map(CRITERIA.__getitem__, criteria):
        if isinstance(criterion, OverJobs) and criterion.term in (Term.COMPLETION, Term.FLOW_TIME):
            limits = list(map(min, limits, _limits_keeping(criterion, shop, completions)))
    return limits


def _limits_keeping(criterion: OverJobs, shop: Shop, completions: list[int]) -> list[int]:
    """The latest completions that leave a criterion over completion or flow times as it is."""
    if criterion.fold == Fold.MAXIMUM:
        origins = [job.release if criterion.term == Term.FLOW_TIME else 0 for job in shop.jobs]
        longest = max(completion - origin for completion, origin in zip(completions, origins, strict=True))
        return [origin + longest for origin in origins]
    is_weighted = criterion.fold == Fold.WEIGHTED_SUM
    jobs = zip(shop.jobs, completions, strict=True)
    return [shop.horizon if is_weighted and job.weight == 0 else completion for job, completion in jobs]
