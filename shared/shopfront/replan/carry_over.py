"""Carries what the shop floor has said from the last revised instance into a fresh export."""

from collections import Counter

from google.protobuf.message import Message

from shopfront.errors import InvalidInputError, invalid, quoted
from shopfront.replan.earlier_plan import in_units, keyed_operations
from shopfront.replan.progress_fields import date_report, downtime_key, is_reported
from shopfront.shop.clock import Clock, set_moment
from shopfront.shop.model import operation_label
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Downtime, Instance, Machine, Operation, Progress, Resource

# A notice names this many orders, so that it stays one line long.
_MOST_NAMED = 3


class CarryOver:
    """The last revised instance, read on the clock of the export."""

    def __init__(self, revised: Instance, clock: Clock) -> None:
        """Raises InvalidInputError, placed under `carry_from`."""
        try:
            shop = build_shop(revised)
        except InvalidInputError as error:
            raise error.within("carry_from") from None
        if shop.clock.has_origin != clock.has_origin:
            raise invalid("carry_from", "only one of it and the instance has dates, so their times cannot be matched.")
        self._revised = revised
        self._shop = shop
        self._own_clock = shop.clock
        self._clock = clock

    def apply(self, draft: Instance) -> list[str]:
        """Add the downtime, the pins and the reported progress that the draft lacks. Returns notices.

        Running reports in the draft must be dated. The progress may name machines that have left the draft.
        """
        self._carry_downtime(draft)
        carried = {key: operation for key, _, operation in keyed_operations(self._revised)}
        shared = [(key, operation) for key, _, operation in keyed_operations(draft) if key in carried]
        if not shared:
            raise invalid("carry_from", "it has no operation in common with the instance. Is it for another shop?")
        resources = {resource.id for resource in draft.resources}
        notices = []
        for key, operation in shared:
            source = carried[key]
            if is_reported(source):
                self._carry_progress(source.progress, operation, resources)
            if not source.HasField("pin") or operation.HasField("pin") or is_reported(operation):
                continue
            if source.pin.machine in ("", *(option.machine for option in operation.options)):
                operation.pin.machine = source.pin.machine
                self._copy_time(source.pin, operation.pin, "start", round_up=True)
            else:
                machine = quoted(source.pin.machine)
                notices.append(f"The pin of {operation_label(*key)} was dropped: machine {machine} can do it no more.")
        return [*notices, *self._revived_job_notices(draft)]

    def _revived_job_notices(self, draft: Instance) -> list[str]:
        revived = [job.id for job in draft.jobs if job.id in self._shop.cancelled_jobs]
        revived = [job for job in revived if job not in draft.cancelled_jobs]
        if not revived:
            return []
        jobs = ", ".join(map(quoted, revived[:_MOST_NAMED]))
        if len(revived) > _MOST_NAMED:
            jobs += " and others"
        return [f"The instance still has {jobs}, which earlier news cancelled. To drop an order, cancel it."]

    def _carry_downtime(self, draft: Instance) -> None:
        machines = {machine.id: machine for machine in self._revised.machines}
        for machine in draft.machines:
            if machine.id in machines:
                self._add_missing_downtime(machines[machine.id], machine)
        resources = {resource.id: resource for resource in self._revised.resources}
        for resource in draft.resources:
            if resource.id in resources:
                self._add_missing_downtime(resources[resource.id], resource)

    def _add_missing_downtime(self, source: Machine | Resource, target: Machine | Resource) -> None:
        carried = Counter[tuple[int, int, int | None]]()
        periods = {}
        for stated in source.downtime:
            period = Downtime(amount=stated.amount if stated.HasField("amount") else None)
            self._copy_time(stated, period, "start", round_up=False, default=0)
            self._copy_time(stated, period, "end", round_up=True)
            key = downtime_key(period, self._clock)
            carried[key] += 1
            periods[key] = period
        known = Counter(downtime_key(period, self._clock) for period in target.downtime)
        # Partial absences add up. One that has only another end in the export is the same, and must not count twice.
        restated = Counter((start, amount) for start, _, amount in (known - carried).elements())
        for key in (carried - known).elements():
            if key[2] is not None and restated[key[0], key[2]]:
                restated[key[0], key[2]] -= 1
            else:
                target.downtime.append(periods[key])

    def _carry_progress(self, source: Progress, operation: Operation, resources: set[str]) -> None:
        """Give an operation of the export the reported progress, on the export's clock, unless its own is newer."""
        dated = Progress()
        dated.CopyFrom(source)
        date_report(dated, self._shop.now)
        progress = Progress(machine=dated.machine)
        if resources.issuperset(dated.resources) and len(dated.resources) in _need_counts(operation, dated.machine):
            progress.resources.extend(dated.resources)
        self._copy_time(dated, progress, "start", round_up=False, default=0)
        if dated.HasField("last_report"):
            progress.remaining = in_units(dated.last_report.remaining * self._own_clock.unit, self._clock)
            progress.last_report.remaining = progress.remaining
            self._copy_time(dated.last_report, progress.last_report, "now", round_up=True, default=0)
        else:
            self._copy_time(dated, progress, "end", round_up=True)
        if not is_reported(operation) or self._is_newer(progress, operation.progress):
            operation.progress.CopyFrom(progress)
        elif not operation.progress.resources and operation.progress.machine == progress.machine:
            operation.progress.resources.extend(progress.resources)

    def _is_newer(self, carried: Progress, exported: Progress) -> bool:
        """Whether carried progress beats the export's: only if that shows as running what was reported on since."""
        if not exported.HasField("last_report"):
            return False
        if not carried.HasField("last_report"):
            return True
        is_same_report = (carried.machine, carried.remaining) == (exported.machine, exported.last_report.remaining)
        carried_at, exported_at = (
            self._clock.read(progress.last_report, "now", round_up=True) or 0 for progress in (carried, exported)
        )
        return is_same_report or carried_at > exported_at

    def _copy_time(
        self, source: Message, target: Message, field: str, *, round_up: bool, default: int | None = None
    ) -> None:
        """Copy a point in time exactly: as a number if it is a whole one on the export's clock, else as a Timestamp."""
        if source.HasField(f"{field}_time"):
            getattr(target, f"{field}_time").CopyFrom(getattr(source, f"{field}_time"))
            return
        units = getattr(source, field) if source.HasField(field) else default
        if units is None:
            return
        moment = self._own_clock.moment(units)
        rounded = self._clock.round_up(moment) if round_up else self._clock.round_down(moment)
        if self._clock.has_origin and self._clock.moment(rounded) != moment:
            set_moment(getattr(target, f"{field}_time"), moment)
        else:
            setattr(target, field, max(self._clock.first, min(self._clock.last, rounded)))


def _need_counts(operation: Operation, machine: str) -> set[int]:
    """How many resources an operation may have on a machine."""
    own = len(operation.needs)
    return {own + len(option.needs) for option in operation.options if option.machine == machine} or {own}
