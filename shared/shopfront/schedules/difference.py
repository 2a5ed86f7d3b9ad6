"""How one plan differs from another, which may be for an earlier form of the shop and count on another clock."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from shopfront.errors import invalid
from shopfront.replan.basis import completions
from shopfront.replan.changes import MOST_LISTED
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop, ShopJob, Slot
from shopfront.v1.result_pb2 import JobOutcome, MovedOperation, PlanChanges, ReassignedOperation
from shopfront.v1.schedule_pb2 import JobShift, PlanDifference
from shopfront.verify.verifier import Verdict


class Judged(NamedTuple):
    """A valid plan as the verifier has read it, and its shop."""

    shop: Shop
    verdict: Verdict


def stamp(clock: Clock, units: int | None) -> Any:
    """A point in time as a message's constructor takes a Timestamp, or None if there is none to give."""
    return clock.timestamp_fields(units) if clock.has_origin and units is not None else None


def tardiness_of(job: ShopJob, completion: int) -> int:
    return 0 if job.due is None else max(0, completion - job.due)


def job_shift(shop: Shop, job: ShopJob, completion: int, base_completion: int, base_tardiness: int) -> JobShift:
    return JobShift(
        job=job.id,
        completion=completion,
        completion_time=stamp(shop.clock, completion),
        delay=completion - base_completion,
        tardiness=tardiness_of(job, completion),
        base_tardiness=base_tardiness,
    )


def difference(plan: Judged, base: Judged) -> PlanDifference:
    """What is still to come at the plan's present and differs from the base. Raises InvalidInputError."""
    if plan.shop.clock.has_origin != base.shop.clock.has_origin:
        raise invalid("plan", "only one of the two plans has dates, so their times cannot be matched.")
    comparison = _Comparison(plan, base)
    shifts, added = comparison.jobs()
    removed = comparison.removed_jobs()
    late = [each for each in (*shifts, *added) if each.tardiness and not each.base_tardiness]
    weights = {job.id: job.weight for job in plan.shop.jobs}
    late.sort(key=lambda each: -weights[each.job] * each.tardiness)
    on_time = [each for each in shifts if each.base_tardiness and not each.tardiness]
    moved, reassigned = list(comparison.moves()), list(comparison.reassignments())
    shifted = sorted((each for each in shifts if each.delay), key=lambda each: -each.delay)
    return PlanDifference(
        changes=PlanChanges(
            newly_late_jobs=map(_outcome, late[:MOST_LISTED]),
            newly_late_job_count=len(late),
            newly_on_time_jobs=map(_outcome, on_time[:MOST_LISTED]),
            newly_on_time_job_count=len(on_time),
            moved_operations=moved[:MOST_LISTED],
            moved_operation_count=len(moved),
            reassigned_operations=reassigned[:MOST_LISTED],
            reassigned_operation_count=len(reassigned),
        ),
        shifted_jobs=shifted[:MOST_LISTED],
        shifted_job_count=len(shifted),
        added_jobs=[each.job for each in added[:MOST_LISTED]],
        added_job_count=len(added),
        removed_jobs=removed[:MOST_LISTED],
        removed_job_count=len(removed),
        shifted_operation_count=comparison.shifted_operation_count(),
        values=plan.verdict.values,
        base_values=base.verdict.values,
    )


def _outcome(shift: JobShift) -> JobOutcome:
    return JobOutcome(job=shift.job, completion=shift.completion, tardiness=shift.tardiness)


class _Comparison:
    def __init__(self, plan: Judged, base: Judged) -> None:
        self._shop, self._slots = plan.shop, plan.verdict.slots
        self._base, base_slots = base.shop, base.verdict.slots
        # By id: each job of the base with its completion and tardiness.
        self._base_jobs = {}
        for job, end in zip(self._base.jobs, completions(self._base, base_slots), strict=True):
            time = self._time(end)
            self._base_jobs[job.id] = (time, time - self._time(end - tardiness_of(job, end)))
        # The work that is still to do and that both have, in order of start.
        self._pairs: list[tuple[tuple[str, str], Slot, Slot]] = [
            (key, self._slots[index], base_slots[self._base.operation_index[key]])
            for key, index in self._shop.operation_index.items()
            if key in self._base.operation_index and not self._shop.operations[index].begun
        ]
        self._pairs.sort(key=lambda pair: pair[1].start)

    def _time(self, units: int) -> int:
        """A time of the base on the plan's clock."""
        return self._shop.clock.round_up(self._base.clock.moment(units)) if self._shop.clock.has_origin else units

    def jobs(self) -> tuple[list[JobShift], list[JobShift]]:
        """The unfinished jobs that both plans have, and those that the base lacks."""
        shop = self._shop
        shared, added = [], []
        for job, end in zip(shop.jobs, completions(shop, self._slots), strict=True):
            if job.id in shop.cancelled_jobs:
                continue
            if job.id not in self._base_jobs:
                added.append(job_shift(shop, job, end, end, 0))
            elif max(end, self._base_jobs[job.id][0]) > shop.now:
                shared.append(job_shift(shop, job, end, *self._base_jobs[job.id]))
        return shared, added

    def removed_jobs(self) -> list[str]:
        """Those that have left before the base would have completed them."""
        shop = self._shop
        staying = {job.id for job in shop.jobs} - shop.cancelled_jobs | self._base.cancelled_jobs
        return [job for job, (end, _) in self._base_jobs.items() if job not in staying and end > shop.now]

    def moves(self) -> Iterator[MovedOperation]:
        for (job, operation), slot, base_slot in self._pairs:
            before, after = self._base.machines[base_slot.machine].id, self._shop.machines[slot.machine].id
            if before != after:
                yield MovedOperation(job=job, operation=operation, from_machine=before, to_machine=after)

    def reassignments(self) -> Iterator[ReassignedOperation]:
        for (job, operation), slot, base_slot in self._pairs if self._base.resources else ():
            before = Counter(self._base.resources[each].id for each in base_slot.resources)
            after = Counter(self._shop.resources[each].id for each in slot.resources)
            if before != after:
                lost, gained = (before - after).elements(), (after - before).elements()
                yield ReassignedOperation(job=job, operation=operation, from_resources=lost, to_resources=gained)

    def shifted_operation_count(self) -> int:
        return sum(slot.start != self._time(base_slot.start) for _, slot, base_slot in self._pairs)
