"""The clock of an imported instance, from the options, the Settings sheet, or what the dates suggest."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from shopfront.errors import not_one_of, quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.table import CellError, Row
from shopfront.formats.tables.time_cells import instant_of, set_time
from shopfront.formats.vocabulary.lexicon import words_of
from shopfront.shop.clock import SECOND, Clock
from shopfront.v1.instance_pb2 import Instance

SETTINGS = ("title", "time zone", "unit", "origin", "now", "now assumed", "parent", "cancelled job", "label")
_SHORTEST_UNIT_SECONDS = 0.001
_LONGEST_UNIT_SECONDS = 366 * 86_400


def read_settings(context: ImportContext, instance: Instance) -> None:
    """Set the instance's title, clock and present from the Settings sheet. The options win over the sheet."""
    rows: dict[str, Row] = {}
    for row in context.rows("settings"):
        name = words_of(row.text("setting"))
        rows[name] = row
        if name not in SETTINGS:
            row.fault("setting", not_one_of("setting", name, SETTINGS))
        elif name == "cancelled job":
            instance.cancelled_jobs.append(row.text("value"))
        elif name == "label":
            key, _, value = row.text("value").partition("=")
            instance.labels[key] = value
    instance.display_name = rows["title"].text("value") if "title" in rows else ""
    instance.parent = rows["parent"].text("value") if "parent" in rows else ""
    if "origin" in rows or "unit" in rows or "title" in rows:
        # Whoever wrote these knows that plain numbers count units.
        context.date_numbers = context.date_numbers or "units"

    def set_zone(cell: Cell) -> None:
        try:
            ZoneInfo(text_of(cell))
        except (KeyError, ValueError, OSError):
            raise CellError(f'{quoted(text_of(cell))} is not an IANA zone such as "Europe/Berlin".') from None
        instance.clock.time_zone = text_of(cell)

    def set_unit(cell: Cell) -> None:
        seconds = context.quantities.seconds(cell) or 0
        if not _SHORTEST_UNIT_SECONDS <= seconds <= _LONGEST_UNIT_SECONDS:
            raise CellError(f"{quoted(text_of(cell))} is not a unit such as 1min, 30s or 1h.")
        instance.clock.unit.FromNanoseconds(round(seconds * SECOND))

    def set_origin(cell: Cell) -> None:
        instance.clock.origin_time.FromDatetime(instant_of(context, context.dates.read(cell)))

    for option, apply in (("time_zone", set_zone), ("unit", set_unit), ("origin", set_origin)):
        if given := getattr(context.options, option):
            try:
                apply(given)
            except CellError as error:
                context.faults.add(option, str(error))
        elif (setting := option.replace("_", " ")) in rows:
            rows[setting].read("value", apply)
        context.clock = Clock(instance.clock, context.faults)
    is_assumed = "now assumed" in rows and bool(rows["now assumed"].read("value", yes_or_no))
    # A present that was only assumed gives way to an origin that is given now.
    if "now" in rows and not (is_assumed and context.options.origin):
        instance.now_assumed = is_assumed
        set_time(context, instance, "now", rows["now"], "value", begins=True)
        context.sources.add("now_time", rows["now"], "value")


def current_time() -> datetime:
    """The time of day, rounded up to a whole minute."""
    now = datetime.now(UTC)
    minute = now.replace(second=0, microsecond=0)
    return minute if minute == now else minute + timedelta(minutes=1)


def _assume_origin(context: ImportContext, instance: Instance) -> None:
    """Count from the day on which the file begins. If that has begun and no present is stated, work starts now."""
    now, zone = current_time(), context.clock.zone
    day = min(context.beginnings, default=now).astimezone(zone).date()
    origin = datetime.combine(day, time(), zone)
    instance.clock.origin_time.FromDatetime(origin)
    if instance.WhichOneof("now_point"):
        reason = "the day of the earliest release or progress" if context.beginnings else "today"
        context.notices.add(f"Time is counted from {day} at 00:00, which is {reason}. Change that with --origin.")
    elif origin <= now:
        instance.now_time.FromDatetime(now)
        instance.now_assumed = True
        context.notices.add(
            f"Planning starts now, on {now.astimezone(zone):%Y-%m-%d at %H:%M}. Change that with --origin."
        )
    else:
        reason = "the day of the earliest release or progress"
        context.notices.add(f"Planning starts on {day} at 00:00, which is {reason}. Change that with --origin.")


def finish_clock(context: ImportContext, instance: Instance) -> None:
    """Once every table is read, assume an origin if dates or shifts need one, and say what had to be assumed."""
    if not (context.needs_clock or instance.calendars):
        if context.names_units and not instance.clock.HasField("unit"):
            context.notices.add("Times are counted in minutes. Change that with --unit.")
        return
    if not instance.clock.HasField("origin_time"):
        _assume_origin(context, instance)
    if not instance.clock.time_zone:
        context.notices.add("Dates and shifts were read in UTC. Name the plant's zone with --time-zone.")
    if context.omits_units and not instance.clock.HasField("unit"):
        context.notices.add("Durations without a unit were read as minutes. Change that with --times-in or --unit.")
