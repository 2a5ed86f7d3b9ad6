"""Gathers what is known of the shop's past for a replay: the earlier plan, the reports and the news."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

from shopfront.errors import invalid
from shopfront.replan.checksums import are_stored, begun_work_checksums
from shopfront.replan.earlier_plan import EarlierPlan, OperationKey, PlannedOperation, keyed_operations
from shopfront.replan.machine_timeline import KnownSetup
from shopfront.replan.progress_fields import downtime_span, is_reported
from shopfront.shop.calendars import FOREVER, Span
from shopfront.shop.clock import Clock
from shopfront.shop.model import SetupUnderWay, Shop, operation_label
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance, Operation, Progress


class ReplanTimes(NamedTuple):
    """The new present, and the one of which the instance speaks."""

    now: int
    of_instance: int


class NewsFindings(NamedTuple):
    """What the news tells a replay, beside what it has written into the instance."""

    not_begun: set[OperationKey]
    departed_progress: dict[OperationKey, Progress]
    new_outages: Mapping[str, Sequence[Span]]


class ReportedWork(NamedTuple):
    """Work that is known to have begun. If it was running, `time` is that of the report; otherwise it is the end."""

    machine: int
    start: int
    time: int
    remaining: int


class PlannedWork(NamedTuple):
    """Where and when the earlier plan has an operation, by the machine's index and with its end worked out."""

    machine: int
    start: int
    end: int
    setup_start: int | None
    family: str | None


@dataclass
class Evidence:
    """What a replay goes by. Operations are numbered as in the shop; those that have left it follow after them."""

    now: int
    planned_at: int  # the present of the earlier plan
    departed: Mapping[OperationKey, int]  # the numbers of the operations that have left the shop
    planned_work: dict[int, PlannedWork]
    reports: dict[int, ReportedWork]
    not_before: Mapping[int, int]  # operations that are known not to have begun by some time
    settled: Collection[int]  # finished in the plan, and neither their duration nor any downtime can have changed that
    known_setups: Mapping[int, KnownSetup]
    new_outages: Mapping[int, Sequence[Span]]


def fill_in_ends(earlier: EarlierPlan, before_news: Instance) -> None:
    """Work out the ends that the earlier plan leaves out, by the open time as it was before the news."""
    open_ended = {key: planned for key, planned in earlier.operations.items() if planned.end is None}
    if not open_ended:
        return
    shop = _unbegun_shop(before_news, min(planned.start for planned in open_ended.values()))
    for key, planned in open_ended.items():
        earlier.operations[key] = planned._replace(end=_with_indices(key, planned, shop).end)


def gather_evidence(
    draft: Instance, clock: Clock, earlier: EarlierPlan, times: ReplanTimes, findings: NewsFindings
) -> tuple[Shop, Evidence]:
    """The shop as if nothing had begun, and all that the draft, the earlier plan and the news say of its past."""
    operations = {key: operation for key, _, operation in keyed_operations(draft)}
    planned = _with_earlier_assumptions(earlier.operations, operations, clock, times.of_instance)
    departed = [key for key in planned if key not in operations]
    numbers = {key: index for index, key in enumerate([*operations, *departed])}
    machines = {machine.id: number for number, machine in enumerate(draft.machines)}

    stated = {key: operation.progress for key, operation in operations.items() if is_reported(operation)}
    reports = {numbers[key]: _reported_work(progress, machines, clock, times.now) for key, progress in stated.items()}
    for key, progress in findings.departed_progress.items():
        # It has left the instance, so it is over whatever the report says.
        report = _reported_work(progress, machines, clock, times.now)
        reports[numbers[key]] = report._replace(remaining=0)
    # Only a revised instance has baselines, and what it leaves without progress had not begun by its present.
    is_revised = any(operation.HasField("baseline") for operation in operations.values())
    planned_at = min(times.now, max(earlier.now, times.of_instance) if is_revised else earlier.now)
    since = min(planned_at, *map(_first_activity, planned.values()), *(report.time for report in reports.values()))
    shop = _unbegun_shop(draft, since)
    planned_work = {numbers[key]: _with_indices(key, each, shop) for key, each in planned.items()}
    for key in findings.not_begun.difference(operations):
        del planned_work[numbers[key]]
    not_before = {}
    for key, operation in operations.items():
        if key in planned:
            time = _not_before(operation, planned[key], clock, times, is_denied=key in findings.not_begun)
            if time is not None:
                not_before[numbers[key]] = time
    return shop, Evidence(
        now=times.now,
        planned_at=planned_at,
        departed={key: numbers[key] for key in departed},
        planned_work=planned_work,
        reports=reports,
        not_before=not_before,
        settled=_settled(draft, shop, earlier, planned_work),
        known_setups=_known_setups(shop, earlier, times, is_revised=is_revised),
        new_outages={machines[name]: spans for name, spans in findings.new_outages.items()},
    )


def _first_activity(planned: PlannedOperation) -> int:
    """When an operation's setup or its work was to start, whichever is earlier."""
    return planned.start if planned.setup_start is None else min(planned.start, planned.setup_start)


def _with_earlier_assumptions(
    planned: Mapping[OperationKey, PlannedOperation],
    operations: Mapping[OperationKey, Operation],
    clock: Clock,
    instance_now: int,
) -> dict[OperationKey, PlannedOperation]:
    """The planned operations, corrected by what a replan has assumed since the plan was made."""
    merged = dict(planned)
    for key, operation in operations.items():
        progress = operation.progress
        if not progress.assumed:
            continue
        start = clock.read(progress, "start", round_up=False) or 0
        if key not in planned or (planned[key].machine, planned[key].start) != (progress.machine, start):
            end = clock.read(progress, "end", round_up=True)
            merged[key] = PlannedOperation(
                progress.machine, start, instance_now + progress.remaining if end is None else end
            )
    return merged


def _reported_work(progress: Progress, machines: Mapping[str, int], clock: Clock, now: int) -> ReportedWork:
    machine, start = machines[progress.machine], clock.read(progress, "start", round_up=False) or 0
    if progress.HasField("last_report"):
        time = clock.read(progress.last_report, "now", round_up=True) or 0
        return ReportedWork(machine, start, max(clock.first, min(time, now)), max(0, progress.last_report.remaining))
    end = clock.read(progress, "end", round_up=True)
    return ReportedWork(machine, start, now if end is None else end, 0)


def _unbegun_shop(draft: Instance, since: int) -> Shop:
    """The shop as if nothing had begun and nothing were pinned, with its open time known from `since` on."""
    bare = Instance()
    bare.CopyFrom(draft)
    bare.now = since
    for job in bare.jobs:
        # The default release is the origin, which may have moved past the work to be replayed.
        if not job.WhichOneof("release_point"):
            job.release = since
        for operation in job.operations:
            if not operation.options:
                operation.options.add(machine=operation.progress.machine)
            operation.ClearField("progress")
            operation.ClearField("pin")
    return build_shop(bare)


def _with_indices(key: OperationKey, planned: PlannedOperation, shop: Shop) -> PlannedWork:
    if planned.start > shop.horizon:
        raise invalid("plan.operations", f"{operation_label(*key)} has no start within the horizon.")
    machine, index = shop.machine_index[planned.machine], shop.operation_index.get(key)
    if index is None:
        end = planned.start if planned.end is None else planned.end
        return PlannedWork(machine, planned.start, end, planned.setup_start, planned.family)
    operation = shop.operations[index]
    if planned.end is None:
        duration = operation.options[machine].duration if machine in operation.options else 0
        end = shop.machines[machine].hours.finish(planned.start, duration)
    else:
        end = planned.end
    return PlannedWork(machine, planned.start, end, planned.setup_start, operation.family)


def _not_before(
    operation: Operation, planned: PlannedOperation, clock: Clock, times: ReplanTimes, *, is_denied: bool
) -> int | None:
    """The time before which unreported work is known not to have begun, if there is one beside its release."""
    if is_denied:
        return FOREVER
    limits = []
    if operation.HasField("baseline") and not operation.HasField("progress"):
        limits.append(times.of_instance)
    if operation.HasField("pin"):
        if operation.pin.machine not in ("", planned.machine):
            return FOREVER
        if (pin_start := clock.read(operation.pin, "start", round_up=True)) is not None:
            limits.append(pin_start)
    return max(limits, default=None)


def _settled(draft: Instance, shop: Shop, earlier: EarlierPlan, planned_work: Mapping[int, PlannedWork]) -> set[int]:
    """The operations that were over when the plan was made, have the duration that they had, and met no downtime."""
    over = [index for index, work in planned_work.items() if work.end <= earlier.now and index < len(shop.operations)]
    checksums = begun_work_checksums(shop, over, [planned_work[index].machine for index in over])
    downtime = [[downtime_span(period, shop.clock) for period in machine.downtime] for machine in draft.machines]
    settled = set()
    for index in compress(over, are_stored(checksums, earlier.basis.checksums)):
        work = planned_work[index]
        if not any(start < work.end and end > work.start for start, end in downtime[work.machine]):
            settled.add(index)
    return settled


def _known_setups(shop: Shop, earlier: EarlierPlan, times: ReplanTimes, *, is_revised: bool) -> dict[int, KnownSetup]:
    """For each machine the latest word on a changeover: the instance's, or what the plan remembers."""
    known = {}
    instance_is_newer = times.of_instance > earlier.now
    has_memory = earlier.basis.HasField("now") and earlier.now <= times.now
    for number, machine in enumerate(shop.machines):
        remembered: SetupUnderWay | None = earlier.setups_under_way.get(machine.id)
        is_restated = machine.under_way not in (None, remembered) and times.of_instance >= earlier.now
        if is_restated or not has_memory or (is_revised and instance_is_newer):
            if machine.under_way:
                since = min(times.of_instance, times.now)
                known[number] = KnownSetup(*machine.under_way, since=since, assumed=is_revised and not has_memory)
        elif remembered:
            known[number] = KnownSetup(*remembered, since=earlier.now, assumed=True)
    return known
