"""An instance as tables, in the layout that the import reads back."""

from collections.abc import Iterator, Sequence
from datetime import UTC

from google.protobuf.message import Message

from shopfront.errors import Faults
from shopfront.formats.tables.file_writers import Listing, Value, local_time, without_empty_columns
from shopfront.formats.tables.plant import ANY_FAMILY, NO_FAMILY
from shopfront.shop.calendars import DAYS
from shopfront.shop.clock import SECOND, Clock
from shopfront.v1.instance_pb2 import Instance

Rows = Iterator[Sequence[Value]]


def instance_listings(instance: Instance) -> list[Listing]:
    """Without the tables and columns that the instance does not use."""
    rows = _Rows(instance)
    operation = "Job, Sequence, Operation, Machine, Duration, Cost, Family, Lag, Uninterrupted, Pin machine, Pin start"
    progress = "Job, Operation, Machine, Start, End, Remaining"
    tables = (
        ("Operations", f"{operation}, Baseline machine, Baseline start, Operation release", 5, rows.operations()),
        ("Orders", "Job, Release, Due, Deadline, Weight, Unordered, Baseline late", 1, rows.orders()),
        (
            "Machines",
            "Machine, Calendar, Setup table, Initial family, Setup under way, Setup remaining",
            3,
            rows.machines(),
        ),
        ("Shifts", "Calendar, Days, Start, End", 4, rows.shifts()),
        ("Holidays", "Calendar, Date", 2, ([each.id, day] for each in instance.calendars for day in each.holidays)),
        ("Overtime", "Calendar, Start, End", 3, rows.overtime()),
        ("Downtime", "Machine, Start, End", 3, rows.downtime()),
        ("Changeovers", "Table, From, To, Duration, Cost", 4, rows.changeovers()),
        ("Precedences", "Job, Operation, After job, After operation", 4, rows.precedences()),
        ("Progress", f"{progress}, Assumed, Reported at, Reported remaining", 6, rows.progress()),
        ("Settings", "Setting, Value", 2, rows.settings()),
    )
    listings = (
        without_empty_columns(Listing(title, header.split(", "), list(body)), kept)
        for title, header, kept, body in tables
    )
    return [listing for listing in listings if listing.rows]


class _Rows:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._clock = instance, Clock(instance.clock, Faults())

    def _time(self, message: Message, field: str) -> Value:
        """A number stays a number and a Timestamp becomes a local time, so that either reads back as it was."""
        if message.HasField(f"{field}_time"):
            return local_time(getattr(message, f"{field}_time").ToDatetime(UTC), self._clock.zone)
        return getattr(message, field) if message.HasField(field) else None

    def operations(self) -> Rows:
        for job in self._instance.jobs:
            for number, step in enumerate(job.operations, start=1):
                own: list[Value] = [step.family, step.lag_after or None, "yes" * step.uninterrupted]
                own += [step.pin.machine, self._time(step.pin, "start")]
                own += [step.baseline.machine, self._time(step.baseline, "start"), self._time(step, "release")]
                options: list[list[Value]] = [[o.machine, o.duration, o.cost or None] for o in step.options]
                first, *others = options or [[None, None, None]]
                yield [job.id, number, step.id, *first, *own]
                yield from ([job.id, number, step.id, *option, *[None] * len(own)] for option in others)

    def orders(self) -> Rows:
        for job in self._instance.jobs:
            times = (self._time(job, field) for field in ("release", "due", "deadline"))
            weight = job.weight if job.HasField("weight") else None
            yield [job.id, *times, weight, "yes" * job.unordered, "yes" * job.baseline_late]

    def machines(self) -> Rows:
        for machine in self._instance.machines:
            family = machine.initial_family or NO_FAMILY if machine.HasField("initial_family") else None
            under_way: list[Value] = [None, None]
            if machine.HasField("setup_under_way"):
                under_way = [machine.setup_under_way.family or NO_FAMILY, machine.setup_under_way.remaining]
            yield [machine.id, machine.calendar, machine.setup_table, family, *under_way]

    def shifts(self) -> Rows:
        for calendar in self._instance.calendars:
            if not calendar.shifts:
                yield [calendar.id, None, None, None]
            for shift in calendar.shifts:
                days = "Mon-Fri" if shift.days == list(DAYS[:5]) else ", ".join(day[:3].title() for day in shift.days)
                yield [calendar.id, days, shift.start, shift.end]

    def overtime(self) -> Rows:
        for calendar in self._instance.calendars:
            for span in calendar.overtime:
                yield [calendar.id, self._time(span, "start"), self._time(span, "end")]

    def downtime(self) -> Rows:
        for machine in self._instance.machines:
            yield from ([machine.id, self._time(span, "start"), self._time(span, "end")] for span in machine.downtime)

    def changeovers(self) -> Rows:
        for table in self._instance.setup_tables:
            yield [table.id, ANY_FAMILY, ANY_FAMILY, table.default_duration, table.default_cost or None]
            yield from ([table.id, c.from_family, c.to_family, c.duration, c.cost or None] for c in table.changeovers)

    def precedences(self) -> Rows:
        for job in self._instance.jobs:
            yield from ([job.id, step.id, link.job, link.operation] for step in job.operations for link in step.after)

    def progress(self) -> Rows:
        for job in self._instance.jobs:
            for step in (step for step in job.operations if step.HasField("progress")):
                times = (self._time(step.progress, field) for field in ("start", "end"))
                remaining = step.progress.remaining if step.progress.HasField("remaining") else None
                report: list[Value] = [None, None]
                if step.progress.HasField("last_report"):
                    report = [self._time(step.progress.last_report, "now"), step.progress.last_report.remaining]
                yield [
                    job.id,
                    step.id,
                    step.progress.machine,
                    *times,
                    remaining,
                    "yes" * step.progress.assumed,
                    *report,
                ]

    def settings(self) -> Rows:
        instance, clock = self._instance, self._clock
        unit = (
            f"{clock.unit // (60 * SECOND)}min" if clock.unit % (60 * SECOND) == 0 else f"{clock.unit / SECOND:.10g}s"
        )
        optional: dict[str, Value] = {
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
