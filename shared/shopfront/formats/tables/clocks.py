"""The clock of an imported instance, from the options, the Settings sheet, or what the dates suggest."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from shopfront.errors import not_one_of, quoted
from shopfront.formats.tables.book import Book
from shopfront.formats.tables.headers import words_of
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.sheets import Cell
from shopfront.formats.tables.table import CellError, Row, text_of
from shopfront.shop.clock import SECOND, Clock
from shopfront.v1.instance_pb2 import Instance

SETTINGS = ("title", "time zone", "unit", "origin", "now", "now assumed", "parent", "cancelled job")


def read_settings(book: Book, instance: Instance) -> None:
    """Options win over the sheet."""
    rows: dict[str, Row] = {}
    for row in book.rows("settings"):
        rows[name := words_of(row.text("setting"))] = row
        if name not in SETTINGS:
            row.fault("setting", not_one_of("setting", name, SETTINGS))
        elif name == "cancelled job":
            instance.cancelled_jobs.append(row.text("value"))
    instance.display_name, instance.parent = (
        rows[name].text("value") if name in rows else "" for name in ("title", "parent")
    )
    if "origin" in rows or "unit" in rows or "title" in rows:
        # Whoever wrote these knows that plain numbers count units.
        book.date_numbers = book.date_numbers or "units"

    def set_zone(cell: Cell) -> None:
        try:
            ZoneInfo(text_of(cell))
        except (KeyError, ValueError, OSError):
            raise CellError(f'{quoted(text_of(cell))} is not an IANA zone such as "Europe/Berlin".') from None
        instance.clock.time_zone = text_of(cell)

    def set_unit(cell: Cell) -> None:
        if not 0.001 <= (seconds := book.quantities.seconds(cell) or 0) <= 366 * 86_400:
            raise CellError(f"{quoted(text_of(cell))} is not a unit such as 1min, 30s or 1h.")
        instance.clock.unit.FromNanoseconds(round(seconds * SECOND))

    def set_origin(cell: Cell) -> None:
        instance.clock.origin_time.FromDatetime(book.instant(book.dates.read(cell)))

    for option, apply in (("time_zone", set_zone), ("unit", set_unit), ("origin", set_origin)):
        if given := getattr(book.options, option):
            try:
                apply(given)
            except CellError as error:
                book.faults.add(option, str(error))
        elif (setting := option.replace("_", " ")) in rows:
            rows[setting].read("value", apply)
        book.clock = Clock(instance.clock, book.faults)
    is_assumed = "now assumed" in rows and bool(rows["now assumed"].read("value", yes_or_no))
    # A present that was only assumed gives way to an origin that is given now.
    if "now" in rows and not (is_assumed and book.options.origin):
        instance.now_assumed = is_assumed
        book.set_time(instance, "now", rows["now"], "value", begins=True)
        book.remember("now_time", rows["now"], "value")


def current_time() -> datetime:
    """The time of day, rounded up to a whole minute."""
    now = datetime.now(UTC)
    return now.replace(second=0, microsecond=0) + timedelta(minutes=bool(now.second or now.microsecond))


def _assume_origin(book: Book, instance: Instance) -> None:
    """The day on which the file begins. If that has begun already and the file states no present, work starts now."""
    now, zone = current_time(), book.clock.zone
    day = min(book.beginnings, default=now).astimezone(zone).date()
    origin = datetime.combine(day, time(), zone)
    instance.clock.origin_time.FromDatetime(origin)
    if instance.WhichOneof("now_point"):
        reason = "the day of the earliest release or progress" if book.beginnings else "today"
        book.note(f"Time is counted from {day} at 00:00, which is {reason}. Change that with --origin.")
    elif origin <= now:
        instance.now_time.FromDatetime(now)
        instance.now_assumed = True
        book.note(f"Planning starts now, on {now.astimezone(zone):%Y-%m-%d at %H:%M}. Change that with --origin.")
    else:
        reason = "the day of the earliest release or progress"
        book.note(f"Planning starts on {day} at 00:00, which is {reason}. Change that with --origin.")


def finish_clock(book: Book, instance: Instance) -> None:
    """Once every table is read: dates and shifts need an origin, and what had to be assumed is said."""
    if not (book.needs_clock or instance.calendars):
        if book.names_units and not instance.clock.HasField("unit"):
            book.note("Times are counted in minutes. Change that with --unit.")
        return
    if not instance.clock.HasField("origin_time"):
        _assume_origin(book, instance)
    if not instance.clock.time_zone:
        book.note("Dates and shifts were read in UTC. Name the plant's zone with --time-zone.")
    if not instance.clock.HasField("unit"):
        book.note("Durations without a unit were read as minutes. Change that with --unit.")
