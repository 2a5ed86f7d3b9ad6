"""Brings the progress of an instance up to the present: gathers the evidence, replays it, and writes the outcome."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from shopfront.errors import invalid
from shopfront.replan.checksums import are_stored, begun_work_checksums
from shopfront.replan.earlier_plan import EarlierPlan, Key, Planned, keyed_operations
from shopfront.replan.replay import Booking, Evidence, Replay, Report
from shopfront.replan.timeline import KnownSetup, Work
from shopfront.shop.calendars import FOREVER, Span
from shopfront.shop.clock import Clock
from shopfront.shop.model import SetupUnderWay, Shop, operation_label
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Downtime, Instance, Operation, Progress


class Presents(NamedTuple):
    """The new present, and the one of which the instance speaks."""

    now: int
    of_instance: int


class Findings(NamedTuple):
    """What the news told a replay beside what it wrote into the instance."""

    not_begun: set[Key]
    departed_progress: dict[Key, Progress]
    new_outages: Mapping[str, Sequence[Span]]


def is_reported(operation: Operation) -> bool:
    return operation.HasField("progress") and not operation.progress.assumed


def downtime_span(period: Downtime, clock: Clock) -> Span:
    return clock.read(period, "start", round_up=False) or 0, clock.read(period, "end", round_up=True) or 0


def date_report(progress: Progress, now: int) -> None:
    """Note the present from which the remaining time of reported work counts, unless that is known."""
    if progress.HasField("remaining") and not progress.HasField("last_report"):
        progress.last_report.now = now
        progress.last_report.remaining = progress.remaining


def fill_in_ends(earlier: EarlierPlan, before_news: Instance) -> None:
    """Work out the ends that the earlier plan leaves out, by the open time as it was before the news."""
    open_ended = {key: planned for key, planned in earlier.operations.items() if planned.end is None}
    if not open_ended:
        return
    shop = _routings(before_news, min(planned.start for planned in open_ended.values()))
    for key, planned in open_ended.items():
        earlier.operations[key] = planned._replace(end=_booking(key, planned, shop).end)


def advance_progress(
    draft: Instance, clock: Clock, earlier: EarlierPlan, presents: Presents, findings: Findings
) -> dict[Key, tuple[str, Work]]:
    """Write each operation's progress and each machine's setup under way as of the new present.

    The draft must define every machine of the earlier plan, and its running reports must be dated.
    Returns the work that has left the instance and was done, each with its machine's id.
    """
    operations = {key: operation for key, _, operation in keyed_operations(draft)}
    planned = _with_earlier_assumptions(earlier.operations, operations, clock, presents.of_instance)
    departed = [key for key in planned if key not in operations]
    numbers = {key: index for index, key in enumerate([*operations, *departed])}
    machines = {machine.id: number for number, machine in enumerate(draft.machines)}

    stated = {key: operation.progress for key, operation in operations.items() if is_reported(operation)}
    reports = {numbers[key]: _report(progress, machines, clock, presents.now) for key, progress in stated.items()}
    for key, progress in findings.departed_progress.items():
        # It has left the instance, so it is over whatever the report says.
        report = _report(progress, machines, clock, presents.now)
        reports[numbers[key]] = report._replace(remaining=0)
    # Only a revised instance has baselines, and what it leaves without progress had not begun by its present.
    is_revised = any(operation.HasField("baseline") for operation in operations.values())
    planned_at = min(presents.now, max(earlier.now, presents.of_instance) if is_revised else earlier.now)
    since = min(
        planned_at,
        *(each.start if each.setup_start is None else min(each.start, each.setup_start) for each in planned.values()),
        *(report.time for report in reports.values()),
    )
    shop = _routings(draft, since)
    bookings = {numbers[key]: _booking(key, each, shop) for key, each in planned.items()}
    for key in findings.not_begun.difference(operations):
        del bookings[numbers[key]]
    not_before = {
        numbers[key]: time
        for key, operation in operations.items()
        if key in planned
        and (time := _not_before(operation, planned[key], clock, presents, key in findings.not_begun)) is not None
    }
    evidence = Evidence(
        presents.now,
        planned_at,
        bookings,
        reports,
        not_before,
        _settled(draft, shop, earlier, bookings),
        _known_setups(shop, earlier, presents, is_revised=is_revised),
        {machines[name]: spans for name, spans in findings.new_outages.items()},
    )
    replay = Replay(shop, evidence)

    for index, operation in enumerate(operations.values()):
        if index in reports:
            _write_reported(operation.progress, reports[index], replay.begun[index][1], presents.now)
        elif index in replay.begun:
            number, work = replay.begun[index]
            operation.progress.CopyFrom(assumed_progress(shop.machines[number].id, work))
        else:
            operation.ClearField("progress")
    for machine, setup in zip(draft.machines, replay.setups_under_way(), strict=True):
        machine.ClearField("setup_under_way")
        if setup:
            machine.setup_under_way.family = setup.family
            machine.setup_under_way.remaining = setup.remaining
    done = {key: replay.begun[numbers[key]] for key in departed if numbers[key] in replay.begun}
    return {key: (shop.machines[number].id, work) for key, (number, work) in done.items()}


def assumed_progress(machine: str, work: Work) -> Progress:
    if work.remaining:
        return Progress(machine=machine, start=work.start, remaining=work.remaining, assumed=True)
    return Progress(machine=machine, start=work.start, end=work.end, assumed=True)


def _with_earlier_assumptions(
    planned: Mapping[Key, Planned], operations: Mapping[Key, Operation], clock: Clock, instance_now: int
) -> dict[Key, Planned]:
    """Where the instance was revised after the plan was made, what that replan assumed is the newer word."""
    merged = dict(planned)
    for key, operation in operations.items():
        progress = operation.progress
        if not progress.assumed:
            continue
        start = clock.read(progress, "start", round_up=False) or 0
        if key not in planned or (planned[key].machine, planned[key].start) != (progress.machine, start):
            end = clock.read(progress, "end", round_up=True)
            merged[key] = Planned(progress.machine, start, instance_now + progress.remaining if end is None else end)
    return merged


def _report(progress: Progress, machines: Mapping[str, int], clock: Clock, now: int) -> Report:
    machine, start = machines[progress.machine], clock.read(progress, "start", round_up=False) or 0
    if progress.HasField("last_report"):
        time = clock.read(progress.last_report, "now", round_up=True) or 0
        return Report(machine, start, max(clock.first, min(time, now)), max(0, progress.last_report.remaining))
    end = clock.read(progress, "end", round_up=True)
    return Report(machine, start, now if end is None else end, 0)


def _routings(draft: Instance, since: int) -> Shop:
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


def _booking(key: Key, planned: Planned, shop: Shop) -> Booking:
    if planned.start > shop.horizon:
        raise invalid("plan.operations", f"{operation_label(*key)} has no start within the horizon.")
    machine, index = shop.machine_index[planned.machine], shop.operation_index.get(key)
    if index is None:
        end = planned.start if planned.end is None else planned.end
        return Booking(machine, planned.start, end, planned.setup_start, planned.family)
    operation = shop.operations[index]
    if planned.end is None:
        duration = operation.options[machine].duration if machine in operation.options else 0
        end = shop.machines[machine].hours.finish(planned.start, duration)
    else:
        end = planned.end
    return Booking(machine, planned.start, end, planned.setup_start, operation.family)


def _not_before(
    operation: Operation, planned: Planned, clock: Clock, presents: Presents, is_denied: bool
) -> int | None:
    """The time before which unreported work is known not to have begun, if there is one beside its release."""
    if is_denied:
        return FOREVER
    limits = []
    if operation.HasField("baseline") and not operation.HasField("progress"):
        limits.append(presents.of_instance)
    if operation.HasField("pin"):
        if operation.pin.machine not in ("", planned.machine):
            return FOREVER
        if (pin_start := clock.read(operation.pin, "start", round_up=True)) is not None:
            limits.append(pin_start)
    return max(limits, default=None)


def _settled(draft: Instance, shop: Shop, earlier: EarlierPlan, bookings: Mapping[int, Booking]) -> set[int]:
    """The operations that were over when the plan was made, have the duration that they had, and met no downtime."""
    over = [index for index, booking in bookings.items() if booking.end <= earlier.now and index < len(shop.operations)]
    checksums = begun_work_checksums(shop, over, [bookings[index].machine for index in over])
    downtime = [[downtime_span(period, shop.clock) for period in machine.downtime] for machine in draft.machines]
    settled = set()
    for index in compress(over, are_stored(checksums, earlier.basis.checksums)):
        booking = bookings[index]
        if not any(start < booking.end and end > booking.start for start, end in downtime[booking.machine]):
            settled.add(index)
    return settled


def _known_setups(shop: Shop, earlier: EarlierPlan, presents: Presents, *, is_revised: bool) -> dict[int, KnownSetup]:
    """For each machine the latest word on a changeover: the instance's, or what the plan remembers."""
    known = {}
    instance_is_newer = presents.of_instance > earlier.now
    has_memory = earlier.basis.HasField("now") and earlier.now <= presents.now
    for number, machine in enumerate(shop.machines):
        remembered: SetupUnderWay | None = earlier.setups_under_way.get(machine.id)
        is_restated = machine.under_way not in (None, remembered) and presents.of_instance >= earlier.now
        if is_restated or not has_memory or (is_revised and instance_is_newer):
            if machine.under_way:
                since = min(presents.of_instance, presents.now)
                known[number] = KnownSetup(*machine.under_way, since=since, assumed=is_revised and not has_memory)
        elif remembered:
            known[number] = KnownSetup(*remembered, since=earlier.now, assumed=True)
    return known


def _write_reported(progress: Progress, report: Report, work: Work, now: int) -> None:
    """The report stands. Only what running work has done since is worked out."""
    if not progress.HasField("last_report"):
        return
    if report.time == now:
        progress.remaining = report.remaining
        progress.ClearField("last_report")
    elif work.remaining:
        progress.remaining = work.remaining
    else:
        progress.end = max(work.start, work.end)
