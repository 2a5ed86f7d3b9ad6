"""An instance as tables, in the layout that the import reads back."""

from collections.abc import Iterator, Sequence
from datetime import UTC

from google.protobuf.message import Message

from shopfront.errors import Faults
from shopfront.formats.tables.file_writers import OutputCell, OutputTable, local_time, without_empty_columns
from shopfront.formats.tables.plant_tables import ANY_FAMILY, NO_FAMILY
from shopfront.shop.calendars import DAYS
from shopfront.shop.clock import MINUTE, SECOND, Clock
from shopfront.v1.instance_pb2 import Instance

OutputRows = Iterator[Sequence[OutputCell]]


def instance_tables(instance: Instance) -> list[OutputTable]:
    """An instance's tables, without those tables and columns that it does not use."""
    rows = _InstanceRows(instance)
    tables = [
        _table(
            "Operations",
            rows.operations(),
            "Job, Sequence, Operation, Machine, Duration",
            "Cost, Family, Lag, Uninterrupted, Pin machine, Pin start, Baseline machine, Baseline start, "
            "Operation release",
        ),
        _table("Orders", rows.orders(), "Job", "Release, Due, Deadline, Weight, Unordered, Baseline late"),
        _table(
            "Machines",
            rows.machines(),
            "Machine, Calendar, Setup table",
            "Initial family, Setup under way, Setup remaining",
        ),
        _table("Shifts", rows.shifts(), "Calendar, Days, Start, End"),
        _table("Holidays", rows.holidays(), "Calendar, Date"),
        _table("Overtime", rows.overtime(), "Calendar, Start, End"),
        _table("Downtime", rows.downtime(), "Machine, Start, End"),
        _table("Changeovers", rows.changeovers(), "Table, From, To, Duration", "Cost"),
        _table("Precedences", rows.precedences(), "Job, Operation, After job, After operation"),
        _table(
            "Progress",
            rows.progress(),
            "Job, Operation, Machine, Start, End, Remaining",
            "Assumed, Reported at, Reported remaining",
        ),
        _table("Settings", rows.settings(), "Setting, Value"),
    ]
    return [table for table in tables if table.rows]


def _table(title: str, rows: OutputRows, always: str, if_used: str = "") -> OutputTable:
    """A table with the columns `always`, and then those of `if_used` that any row fills. Commas separate them."""
    kept = always.split(", ")
    optional = if_used.split(", ") if if_used else []
    return without_empty_columns(OutputTable(title, kept + optional, list(rows)), kept=len(kept))


def _flag(is_set: bool) -> str:
    return "yes" if is_set else ""


class _InstanceRows:
    """The rows of each of an instance's tables."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._clock = Clock(instance.clock, Faults())

    def _time(self, message: Message, field: str) -> OutputCell:
        """A number stays a number and a Timestamp becomes a local time, so that either reads back as it was."""
        if message.HasField(f"{field}_time"):
            return local_time(getattr(message, f"{field}_time").ToDatetime(UTC), self._clock.zone)
        return getattr(message, field) if message.HasField(field) else None

    def operations(self) -> OutputRows:
        for job in self._instance.jobs:
            for number, step in enumerate(job.operations, start=1):
                own: list[OutputCell] = [step.family, step.lag_after or None, _flag(step.uninterrupted)]
                own += [step.pin.machine, self._time(step.pin, "start")]
                own += [step.baseline.machine, self._time(step.baseline, "start"), self._time(step, "release")]
                options: list[list[OutputCell]] = [[o.machine, o.duration, o.cost or None] for o in step.options]
                first, *others = options or [[None, None, None]]
                yield [job.id, number, step.id, *first, *own]
                yield from ([job.id, number, step.id, *option, *[None] * len(own)] for option in others)

    def orders(self) -> OutputRows:
        for job in self._instance.jobs:
            times = (self._time(job, field) for field in ("release", "due", "deadline"))
            weight = job.weight if job.HasField("weight") else None
            yield [job.id, *times, weight, _flag(job.unordered), _flag(job.baseline_late)]

    def machines(self) -> OutputRows:
        for machine in self._instance.machines:
            family = machine.initial_family or NO_FAMILY if machine.HasField("initial_family") else None
            under_way: list[OutputCell] = [None, None]
            if machine.HasField("setup_under_way"):
                under_way = [machine.setup_under_way.family or NO_FAMILY, machine.setup_under_way.remaining]
            yield [machine.id, machine.calendar, machine.setup_table, family, *under_way]

    def shifts(self) -> OutputRows:
        for calendar in self._instance.calendars:
            if not calendar.shifts:
                yield [calendar.id, None, None, None]
            for shift in calendar.shifts:
                days = "Mon-Fri" if shift.days == list(DAYS[:5]) else ", ".join(day[:3].title() for day in shift.days)
                yield [calendar.id, days, shift.start, shift.end]

    def holidays(self) -> OutputRows:
        for calendar in self._instance.calendars:
            yield from ([calendar.id, day] for day in calendar.holidays)

    def overtime(self) -> OutputRows:
        for calendar in self._instance.calendars:
            for span in calendar.overtime:
                yield [calendar.id, self._time(span, "start"), self._time(span, "end")]

    def downtime(self) -> OutputRows:
        for machine in self._instance.machines:
            yield from ([machine.id, self._time(span, "start"), self._time(span, "end")] for span in machine.downtime)

    def changeovers(self) -> OutputRows:
        for table in self._instance.setup_tables:
            yield [table.id, ANY_FAMILY, ANY_FAMILY, table.default_duration, table.default_cost or None]
            yield from ([table.id, c.from_family, c.to_family, c.duration, c.cost or None] for c in table.changeovers)

    def precedences(self) -> OutputRows:
        for job in self._instance.jobs:
            yield from ([job.id, step.id, link.job, link.operation] for step in job.operations for link in step.after)

    def progress(self) -> OutputRows:
        for job in self._instance.jobs:
            for step in (step for step in job.operations if step.HasField("progress")):
                times = (self._time(step.progress, field) for field in ("start", "end"))
                remaining = step.progress.remaining if step.progress.HasField("remaining") else None
                report: list[OutputCell] = [None, None]
                if step.progress.HasField("last_report"):
                    report = [self._time(step.progress.last_report, "now"), step.progress.last_report.remaining]
                assumed = _flag(step.progress.assumed)
                yield [job.id, step.id, step.progress.machine, *times, remaining, assumed, *report]

    def settings(self) -> OutputRows:
        instance, clock = self._instance, self._clock
        unit = f"{clock.unit // MINUTE}min" if clock.unit % MINUTE == 0 else f"{clock.unit / SECOND:.10g}s"
        optional: dict[str, OutputCell] = {
            "time zone": instance.clock.time_zone or None,
            "unit": unit if instance.clock.HasField("unit") else None,
            "origin": local_time(instance.clock.origin_time.ToDatetime(UTC), clock.zone) if clock.has_origin else None,
            "now": self._time(instance, "now"),
            "now assumed": "yes" if instance.now_assumed else None,
            "parent": instance.parent or None,
        }
        yield ["title", instance.display_name]
        yield from ([name, value] for name, value in optional.items() if value is not None)
        yield from (["cancelled job", job] for job in instance.cancelled_jobs)
