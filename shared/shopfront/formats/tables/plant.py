"""The tables about the plant: machines, shifts, holidays, overtime, downtime and changeovers."""

from collections.abc import Callable
from datetime import datetime

from shopfront.errors import quoted, unknown
from shopfront.formats.tables.book import Book
from shopfront.formats.tables.dates import excel_date, time_of_day, weekdays
from shopfront.formats.tables.headers import kind_by_title
from shopfront.formats.tables.names import Names
from shopfront.formats.tables.sheets import Cell
from shopfront.formats.tables.table import Row, Table, text_of
from shopfront.v1.instance_pb2 import Calendar, Changeover, Instance, SetupTable

ANY_FAMILY, NO_FAMILY = "*", '""'
IMPOSSIBLE = {"", "-", "\u2013", "\u2014", "x", "n/a", "na", "inf", "∞"}
_DEFAULT_CALENDAR, _DEFAULT_TABLE = "shifts", "changeovers"


def list_machines(book: Book) -> None:
    """Before the operations, which refer to them."""
    for row in book.rows("machines"):
        if row.text("machine") in book.machines.known:
            row.fault("machine", f"duplicate machine {quoted(row.text('machine'))}.")
        name = row.read("machine", book.machines.define, required=True)
        if name and (centre := row.read("work_centre", book.work_centres.use)):
            book.members.setdefault(centre, []).append(name)
    if book.machines.known:
        book.machines.listed_on = book.tables["machines"][0].sheet.place


def read_plant(book: Book, instance: Instance) -> None:
    """After the operations, which may have named machines and families."""
    machines = {name: instance.machines.add(id=name) for name in book.machines.known}
    book.machines.listed_on = book.machines.listed_on or "any row of the operations"
    calendars, tables = _read_calendars(book, instance), _read_setups(book, instance)
    for index, row in enumerate(book.rows("machines")):
        if machine := machines.get(row.text("machine")):
            book.remember(f"machines[{index}]", row)
            machine.calendar = row.read("calendar", calendars.refer) or ""
            machine.setup_table = row.read("setup_table", tables.refer) or ""
            if row.text("initial_family"):
                machine.initial_family = _family(book, row.cell("initial_family"))
            if row.text("setup_under_way"):
                machine.setup_under_way.family = _family(book, row.cell("setup_under_way"))
                machine.setup_under_way.remaining = book.duration(row, "setup_remaining") or 0
            elif row.text("setup_remaining"):
                row.fault("setup_remaining", 'name the family that is being set up for, in a column "Setup under way".')
    centres = {machine: centre for centre, members in book.members.items() for machine in members}
    for field, names, common in (("calendar", calendars, _DEFAULT_CALENDAR), ("setup_table", tables, _DEFAULT_TABLE)):
        if not any(field in table.columns for table in book.tables.get("machines", ())):
            # Without a column to say so, one that is named after a machine or its work centre is theirs.
            for name, machine in machines.items():
                setattr(
                    machine,
                    field,
                    names.find(name) or names.find(centres.get(name, common)) or names.find(common) or "",
                )
        for unused in names.known.keys() - {getattr(machine, field) for machine in machines.values()}:
            book.note(f"No machine uses the {field.replace('_', ' ')} {quoted(unused)}.")
    numbers = {name: number for number, name in enumerate(machines)}
    for row in book.rows("downtime"):
        for name in row.read("machine", book.machines_in, required=True) or ():
            book.remember(f"machines[{numbers[name]}].downtime[{len(machines[name].downtime)}]", row)
            downtime = machines[name].downtime.add()
            book.set_time(downtime, "start", row, "start")
            book.set_time(downtime, "end", row, "end", end_of_day=True)


def _family(book: Book, cell: Cell) -> str:
    return "" if text_of(cell) in ("", NO_FAMILY) else book.families.use(cell)


def _after_kind(table: Table) -> str:
    """What a sheet's name says after the kind of its table, as in "Shifts Lathe"."""
    return (kind_by_title(table.sheet.title) or ("", ""))[1]


def _read_calendars(book: Book, instance: Instance) -> Names:
    names, calendars = Names("calendar", book.note), dict[str, Calendar]()

    def named_by_sheet(row: Row) -> str:
        """Only a machine or a work centre counts: "Holidays 2027" are everyone's."""
        title = _after_kind(row.table)
        return (book.machines.find(title) or book.work_centres.find(title) or "") if title else ""

    def calendar(row: Row) -> Calendar:
        name = row.read("calendar", names.use) or names.use(named_by_sheet(row) or _DEFAULT_CALENDAR)
        if name not in calendars:
            book.remember(f"calendars[{len(calendars)}]", row)
            calendars[name] = instance.calendars.add(id=name)
        return calendars[name]

    for table in book.tables.get("shifts", ()):
        table.require("days")
    for row in book.rows("shifts"):
        owner = calendar(row)
        if any(map(row.text, ("days", "start", "end"))):
            start, end = (row.read(field, time_of_day, required=True) or "" for field in ("start", "end"))
            owner.shifts.add(days=row.read("days", weekdays, required=True), start=start, end=end)
    for row in book.rows("holidays"):
        day = row.read(
            "date", lambda cell: excel_date(cell) if isinstance(cell, float) else book.dates.read(cell), required=True
        )
        for owner in (
            [calendar(row)] if row.text("calendar") or named_by_sheet(row) or not calendars else calendars.values()
        ):
            owner.holidays.extend([(day.date() if isinstance(day, datetime) else day).isoformat()] if day else [])
    for row in book.rows("overtime"):
        for owner in _overtime_owners(book, row, calendars, names):
            book.remember(f"calendars[{list(calendars).index(owner.id)}].overtime[{len(owner.overtime)}]", row)
            period = owner.overtime.add()
            book.set_time(period, "start", row, "start")
            book.set_time(period, "end", row, "end", end_of_day=True)
    return names


def _overtime_owners(book: Book, row: Row, calendars: dict[str, Calendar], names: Names) -> list[Calendar]:
    """The calendar that a row or its sheet names, or else all. A new one would be always open, which nobody means."""
    title = _after_kind(row.table)
    name = row.text("calendar") or (title and (book.machines.find(title) or book.work_centres.find(title)))
    if not name:
        if not calendars:
            book.note("There are no shifts or holidays, so the machines are always open and overtime has no effect.")
        return list(calendars.values())
    if known := names.find(name):
        return [calendars[known]]
    row.fault("calendar", f"{unknown('calendar', name, calendars)} Overtime adds to a calendar that has shifts.")
    return []


def _read_setups(book: Book, instance: Instance) -> Names:
    names, tables = Names("setup table", book.note), dict[str, SetupTable]()
    changeovers: dict[tuple[str, str, str], Changeover] = {}
    stated: set[tuple[str, str, str, str]] = set()

    def state(row: Row, name: str, families: tuple[Cell, Cell], field: str, column: str | int) -> None:
        owner = tables.get(name) or tables.setdefault(name, instance.setup_tables.add(id=name))
        value = book.duration(row, column) if field == "duration" else row.read(column, book.amount)
        old, new = (ANY_FAMILY if text_of(cell) == ANY_FAMILY else _family(book, cell) for cell in families)
        if (name, old, new, field) in stated:
            row.fault(column, f"the changeover from {quoted(old)} to {quoted(new)} is given twice.")
        stated.add((name, old, new, field))
        if old == new == ANY_FAMILY:
            setattr(owner, f"default_{field}", value or 0)
        elif ANY_FAMILY in (old, new):
            row.fault(column, f"{ANY_FAMILY} gives the default, and must stand for both families.")
        else:
            if (name, old, new) not in changeovers:
                changeovers[name, old, new] = owner.changeovers.add(from_family=old, to_family=new)
            setattr(changeovers[name, old, new], field, value or 0)

    for table in book.tables.get("changeovers", ()):
        _read_setup_table(table, names, state)
    return names


def _read_setup_table(
    table: Table, names: Names, state: Callable[[Row, str, tuple[Cell, Cell], str, str | int], None]
) -> None:
    """A list of pairs, or a matrix. The sheet's name may say whose it is, and that a matrix holds costs."""
    first_word, _, rest = (suffix := _after_kind(table)).partition(" ")
    of_costs = first_word.lower() in ("cost", "costs")
    for row in table.rows():
        name = row.read("table", names.use) or names.use((rest if of_costs else suffix) or _DEFAULT_TABLE)
        for field in ("duration", "cost") if "to" in table.columns else ():
            if field in table.columns:
                state(row, name, (row.cell("from"), row.cell("to")), field, field)
        for column in table.matrix:
            if row.text(column).casefold() not in IMPOSSIBLE:
                state(row, name, (row.cell("from"), table.headers[column]), "cost" if of_costs else "duration", column)
