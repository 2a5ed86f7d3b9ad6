"""An instance as tables, in the layout that the import reads back."""

from collections.abc import Iterator, Sequence
from datetime import UTC

from google.protobuf.message import Message

from shopfront.errors import Faults
from shopfront.formats.tables.changeover_tables import ANY_FAMILY, NO_FAMILY
from shopfront.formats.tables.file_writers import OutputCell, OutputTable, local_time, without_empty_columns
from shopfront.formats.tables.list_cells import names_cell, needs_cell, quantities_cell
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
            "Cost, Needs, Option needs, Consumes, Produces, Family, Lag, Max wait, Transfer share, Uninterrupted, "
            "Pin machine, Pin start, Baseline machine, Baseline start, Baseline resources, Baseline setup start, "
            "Operation release",
        ),
        _table("Orders", rows.orders(), "Job", "Release, Due, Deadline, Weight, Unordered, Baseline late"),
        _table(
            "Machines",
            rows.machines(),
            "Machine, Calendar, Setup table",
            "Operations at once, Initial family, Setup under way, Setup remaining",
        ),
        _table("People and tools", rows.resources(), "Name, Calendar", "Skills, Capacity, Tool"),
        _table("Crews", rows.crews(), "Crew, Calendar, Size"),
        _table("Absences", rows.absences(), "Name, Start, End", "Amount"),
        _table("Materials", rows.materials(), "Material, Stock", "Stock origin, Stock origin counted"),
        _table("Receipts", rows.receipts(), "Material, Arrival, Quantity", "Assumed, In stock origin"),
        _table("Shifts", rows.shifts(), "Calendar, Days, Start, End"),
        _table("Holidays", rows.holidays(), "Calendar, Date"),
        _table("Overtime", rows.overtime(), "Calendar, Start, End"),
        _table("Downtime", rows.downtime(), "Machine, Start, End"),
        _table("Changeovers", rows.changeovers(), "Table, From, To, Duration", "Cost, Needs"),
        _table("Precedences", rows.precedences(), "Job, Operation, After job, After operation"),
        _table(
            "Progress",
            rows.progress(),
            "Job, Operation, Machine, Start, End, Remaining",
            "People and tools, Assumed, Reported at, Reported remaining",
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


def _if_set(message: Message, field: str) -> OutputCell:
    return getattr(message, field) if message.HasField(field) else None


class _InstanceRows:
    """The rows of each of an instance's tables."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._clock = Clock(instance.clock, Faults())

    def _time(self, message: Message, field: str) -> OutputCell:
        """A number stays a number and a Timestamp becomes a local time, so that either reads back as it was."""
        if message.HasField(f"{field}_time"):
            return local_time(getattr(message, f"{field}_time").ToDatetime(UTC), self._clock.zone)
        return _if_set(message, field)

    def operations(self) -> OutputRows:
        for job in self._instance.jobs:
            for number, step in enumerate(job.operations, start=1):
                own: list[OutputCell] = [quantities_cell(step.consumes), quantities_cell(step.produces), step.family]
                own += [step.lag_after or None, _if_set(step, "max_wait_after"), _if_set(step, "transfer_share")]
                own += [_flag(step.uninterrupted), step.pin.machine, self._time(step.pin, "start")]
                own += [step.baseline.machine, self._time(step.baseline, "start"), names_cell(step.baseline.resources)]
                own += [self._time(step.baseline, "setup_start"), self._time(step, "release")]
                # A row's needs hold for that row, so the operation's stand in each.
                needs = needs_cell(step.needs)
                options: list[list[OutputCell]] = [
                    [option.machine, option.duration, option.cost or None, needs, needs_cell(option.needs)]
                    for option in step.options
                ]
                first, *others = options or [[None, None, None, needs, None]]
                yield [job.id, number, step.id, *first, *own]
                yield from ([job.id, number, step.id, *option, *[None] * len(own)] for option in others)

    def orders(self) -> OutputRows:
        for job in self._instance.jobs:
            times = (self._time(job, field) for field in ("release", "due", "deadline"))
            yield [job.id, *times, _if_set(job, "weight"), _flag(job.unordered), _flag(job.baseline_late)]

    def machines(self) -> OutputRows:
        for machine in self._instance.machines:
            family = machine.initial_family or NO_FAMILY if machine.HasField("initial_family") else None
            under_way: list[OutputCell] = [None, None]
            if machine.HasField("setup_under_way"):
                under_way = [machine.setup_under_way.family or NO_FAMILY, machine.setup_under_way.remaining]
            yield [machine.id, machine.calendar, machine.setup_table, _if_set(machine, "capacity"), family, *under_way]

    def resources(self) -> OutputRows:
        for each in self._instance.resources:
            yield [each.id, each.calendar, names_cell(each.skills), _if_set(each, "capacity"), _flag(each.tool)]

    def crews(self) -> OutputRows:
        for resource in self._instance.resources:
            yield from ([resource.id, crew.calendar, _if_set(crew, "capacity")] for crew in resource.crews)

    def absences(self) -> OutputRows:
        for resource in self._instance.resources:
            for span in resource.downtime:
                yield [resource.id, self._time(span, "start"), self._time(span, "end"), _if_set(span, "amount")]

    def materials(self) -> OutputRows:
        for material in self._instance.materials:
            origin = material.stock_origin
            counted_stock = origin.stock if material.HasField("stock_origin") else None
            yield [material.id, material.stock, counted_stock, self._time(origin, "counted")]

    def receipts(self) -> OutputRows:
        for material in self._instance.materials:
            for receipts, is_in_stock in ((material.stock_origin.receipts, True), (material.receipts, False)):
                for each in receipts:
                    flags = [_flag(each.assumed), _flag(is_in_stock)]
                    yield [material.id, self._time(each, "arrival"), each.quantity, *flags]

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
            default = [table.default_duration, table.default_cost or None]
            yield [table.id, ANY_FAMILY, ANY_FAMILY, *default, needs_cell(table.needs)]
            for each in table.changeovers:
                yield [table.id, each.from_family, each.to_family, each.duration, each.cost or None, None]

    def precedences(self) -> OutputRows:
        for job in self._instance.jobs:
            yield from ([job.id, step.id, link.job, link.operation] for step in job.operations for link in step.after)

    def progress(self) -> OutputRows:
        for job in self._instance.jobs:
            for step in (step for step in job.operations if step.HasField("progress")):
                times = (self._time(step.progress, field) for field in ("start", "end"))
                remaining, staff = _if_set(step.progress, "remaining"), names_cell(step.progress.resources)
                report: list[OutputCell] = [None, None]
                if step.progress.HasField("last_report"):
                    report = [self._time(step.progress.last_report, "now"), step.progress.last_report.remaining]
                assumed = _flag(step.progress.assumed)
                yield [job.id, step.id, step.progress.machine, *times, remaining, staff, assumed, *report]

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
        yield from (["label", f"{key}={value}"] for key, value in sorted(instance.labels.items()))
