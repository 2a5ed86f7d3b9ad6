"""Gathers what is known of the shop's past for a replay: the earlier plan, the reports and the news."""

from collections.abc import Mapping

from shopfront.errors import invalid
from shopfront.replan.assignment import Assignment, assignment_of, resource_indices, setup_uses_of
from shopfront.replan.earlier_plan import EarlierPlan, OperationKey, PlannedOperation, keyed_operations
from shopfront.replan.evidence import Evidence, NewsFindings, PlannedWork, ReplanTimes, ReportedWork
from shopfront.replan.machine_timeline import KnownSetup
from shopfront.replan.planned_past import PlannedPast
from shopfront.replan.progress_fields import downtime_span, is_reported
from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import Clock
from shopfront.shop.model import SetupUnderWay, Shop, operation_label
from shopfront.shop.resources import Level, thousandths
from shopfront.shop.shop_builder import build_shop
from shopfront.shop.work import work_from
from shopfront.v1.instance_pb2 import Instance, Operation, Progress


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
    for key, progress in stated.items():
        index = numbers[key]
        assignment = _reported_assignment(shop, index, progress, planned.get(key))
        reports[index] = reports[index]._replace(assignment=assignment)
    planned_work = {numbers[key]: _with_indices(key, each, shop) for key, each in planned.items()}
    for key in findings.not_begun.difference(operations):
        del planned_work[numbers[key]]
    not_before = {}
    for key, operation in operations.items():
        if key in planned:
            time = _not_before(operation, planned[key], clock, times, is_denied=key in findings.not_begun)
            if time is not None:
                not_before[numbers[key]] = time
    past = PlannedPast(draft, shop, earlier, planned_work, findings)
    return shop, Evidence(
        now=times.now,
        planned_at=planned_at,
        departed={key: numbers[key] for key in departed},
        planned_work=planned_work,
        reports=reports,
        not_before=not_before,
        settled=past.settled(),
        known_setups=_known_setups(shop, earlier, times, is_revised=is_revised),
        new_outages={machines[name]: spans for name, spans in findings.new_outages.items()},
        loaded=past.loaded(),
        partial_absences=_partial_absences(draft, clock),
        new_absences={shop.resource_index[name]: spans for name, spans in findings.new_absences.items()},
        stock_periods={number: findings.stock_periods[each.id] for number, each in enumerate(shop.materials)},
    )


def _reported_assignment(shop: Shop, index: int, progress: Progress, planned: PlannedOperation | None) -> Assignment:
    """Reported work has the resources that the report names, or else the planned ones if they fit its machine."""
    operation, machine = shop.operations[index], shop.machine_index[progress.machine]
    resources = resource_indices(shop, progress.resources)
    if not resources and planned:
        as_planned = resource_indices(shop, planned.resources)
        resources = as_planned if operation.option_fitting(machine, as_planned) else ()
    return assignment_of(operation, machine, resources)


def _partial_absences(draft: Instance, clock: Clock) -> dict[int, list[Level]]:
    return {
        number: [
            Level(*downtime_span(period, clock), thousandths(period.amount))
            for period in resource.downtime
            if period.HasField("amount")
        ]
        for number, resource in enumerate(draft.resources)
    }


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
        if progress.resources and not merged[key].resources:
            merged[key] = merged[key]._replace(resources=tuple(progress.resources))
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
    assignment = assignment_of(operation, machine, resource_indices(shop, planned.resources))
    end = planned.start if planned.end is None else planned.end
    if planned.end is None and assignment.duration:
        end = work_from(shop, machine, assignment.uses, planned.start, assignment.duration).end
    setup_uses = setup_uses_of(shop, machine, resource_indices(shop, planned.setup_resources), assignment)
    return PlannedWork(machine, planned.start, end, planned.setup_start, operation.family, assignment, setup_uses)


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
