"""The tables about the plant: machines, shifts, holidays, overtime, downtime and changeovers."""

from collections.abc import Callable
from datetime import date, datetime

from shopfront.errors import quoted, unknown
from shopfront.formats.tables.dates import excel_date, time_of_day, weekdays
from shopfront.formats.tables.file_readers import Cell
from shopfront.formats.tables.headers import schema_by_title
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.table import Row, Table, text_of
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Calendar, Changeover, Instance, Machine, SetupTable

ANY_FAMILY = "*"
NO_FAMILY = '""'
# The signs for "cannot" in a matrix.
IMPOSSIBLE = {"", "-", "\u2013", "\u2014", "x", "n/a", "na", "inf", "∞"}
_DEFAULT_CALENDAR = "shifts"
_DEFAULT_TABLE = "changeovers"


def list_machines(context: ImportContext) -> None:
    """Define the machines and work centres of the Machines table, before the operations refer to them."""
    for row in context.rows("machines"):
        if row.text("machine") in context.machines.known:
            row.fault("machine", f"duplicate machine {quoted(row.text('machine'))}.")
        name = row.read("machine", context.machines.define, required=True)
        if name and (centre := row.read("work_centre", context.work_centres.use)):
            context.members.setdefault(centre, []).append(name)
    if context.machines.known:
        context.machines.listed_on = context.tables["machines"][0].sheet.place


def read_plant(context: ImportContext, instance: Instance) -> None:
    """Add the machines, calendars and setup tables. The operations come first: they may name machines and families."""
    machines = {name: instance.machines.add(id=name) for name in context.machines.known}
    context.machines.listed_on = context.machines.listed_on or "any row of the operations"
    calendars = _read_calendars(context, instance)
    tables = _read_setups(context, instance)
    for index, row in enumerate(context.rows("machines")):
        if machine := machines.get(row.text("machine")):
            context.sources.add(f"machines[{index}]", row)
            machine.calendar = row.read("calendar", calendars.refer) or ""
            machine.setup_table = row.read("setup_table", tables.refer) or ""
            if row.text("initial_family"):
                machine.initial_family = _family(context, row.cell("initial_family"))
            if row.text("setup_under_way"):
                machine.setup_under_way.family = _family(context, row.cell("setup_under_way"))
                machine.setup_under_way.remaining = context.duration(row, "setup_remaining") or 0
            elif row.text("setup_remaining"):
                row.fault("setup_remaining", 'name the family that is being set up for, in a column "Setup under way".')
    _assign_by_name(context, machines, "calendar", calendars, _DEFAULT_CALENDAR)
    _assign_by_name(context, machines, "setup_table", tables, _DEFAULT_TABLE)
    _read_downtime(context, machines)


def _assign_by_name(
    context: ImportContext, machines: dict[str, Machine], field: str, names: IdRegistry, common: str
) -> None:
    """Give each machine the calendar or setup table that is named after it or its work centre, or else the common one.

    A column for that field in the Machines table overrules this. Either way, one that no machine uses gets a notice.
    """
    if not any(field in table.columns for table in context.tables.get("machines", ())):
        centres = {machine: centre for centre, members in context.members.items() for machine in members}
        for name, machine in machines.items():
            found = names.find(name) or names.find(centres.get(name, common)) or names.find(common)
            setattr(machine, field, found or "")
    for unused in names.known.keys() - {getattr(machine, field) for machine in machines.values()}:
        context.notices.add(f"No machine uses the {field.replace('_', ' ')} {quoted(unused)}.")


def _read_downtime(context: ImportContext, machines: dict[str, Machine]) -> None:
    numbers = {name: number for number, name in enumerate(machines)}
    for row in context.rows("downtime"):
        for name in row.read("machine", context.machines_in, required=True) or ():
            context.sources.add(f"machines[{numbers[name]}].downtime[{len(machines[name].downtime)}]", row)
            downtime = machines[name].downtime.add()
            set_time(context, downtime, "start", row, "start")
            set_time(context, downtime, "end", row, "end", end_of_day=True)


def _family(context: ImportContext, cell: Cell) -> str:
    return "" if text_of(cell) in ("", NO_FAMILY) else context.families.use(cell)


def _title_suffix(table: Table) -> str:
    """What a sheet's name says after the kind of its table, as in "Shifts Lathe"."""
    return (schema_by_title(table.sheet.title) or ("", ""))[1]


def _read_calendars(context: ImportContext, instance: Instance) -> IdRegistry:
    """Add the calendars of the Shifts, Holidays and Overtime tables to the instance, and return their ids."""
    names = IdRegistry("calendar", context.notices)
    calendars: dict[str, Calendar] = {}

    def named_by_sheet(row: Row) -> str:
        """Only a machine or a work centre counts: "Holidays 2027" are everyone's."""
        title = _title_suffix(row.table)
        return (context.machines.find(title) or context.work_centres.find(title) or "") if title else ""

    def calendar(row: Row) -> Calendar:
        name = row.read("calendar", names.use) or names.use(named_by_sheet(row) or _DEFAULT_CALENDAR)
        if name not in calendars:
            context.sources.add(f"calendars[{len(calendars)}]", row)
            calendars[name] = instance.calendars.add(id=name)
        return calendars[name]

    def holiday(cell: Cell) -> date:
        day = excel_date(cell) if isinstance(cell, float) else context.dates.read(cell)
        return day.date() if isinstance(day, datetime) else day

    for table in context.tables.get("shifts", ()):
        table.require("days")
    for row in context.rows("shifts"):
        owner = calendar(row)
        if any(map(row.text, ("days", "start", "end"))):
            start, end = (row.read(field, time_of_day, required=True) or "" for field in ("start", "end"))
            owner.shifts.add(days=row.read("days", weekdays, required=True), start=start, end=end)
    for row in context.rows("holidays"):
        day = row.read("date", holiday, required=True)
        is_for_one = row.text("calendar") or named_by_sheet(row) or not calendars
        owners = [calendar(row)] if is_for_one else list(calendars.values())
        if day:
            for owner in owners:
                owner.holidays.append(day.isoformat())
    for row in context.rows("overtime"):
        for owner in _overtime_owners(context, row, calendars, names):
            context.sources.add(f"calendars[{list(calendars).index(owner.id)}].overtime[{len(owner.overtime)}]", row)
            period = owner.overtime.add()
            set_time(context, period, "start", row, "start")
            set_time(context, period, "end", row, "end", end_of_day=True)
    return names


def _overtime_owners(
    context: ImportContext, row: Row, calendars: dict[str, Calendar], names: IdRegistry
) -> list[Calendar]:
    """The calendar that a row or its sheet names, or else all. A new one would be always open, which nobody means."""
    title = _title_suffix(row.table)
    name = row.text("calendar") or (title and (context.machines.find(title) or context.work_centres.find(title)))
    if not name:
        if not calendars:
            context.notices.add(
                "There are no shifts or holidays, so the machines are always open and overtime has no effect."
            )
        return list(calendars.values())
    if known := names.find(name):
        return [calendars[known]]
    row.fault("calendar", f"{unknown('calendar', name, calendars)} Overtime adds to a calendar that has shifts.")
    return []


def _read_setups(context: ImportContext, instance: Instance) -> IdRegistry:
    """Add the setup tables of the Changeovers tables to the instance, and return their ids."""
    names = IdRegistry("setup table", context.notices)
    tables: dict[str, SetupTable] = {}
    changeovers: dict[tuple[str, str, str], Changeover] = {}
    stated: set[tuple[str, str, str, str]] = set()

    def state(row: Row, name: str, families: tuple[Cell, Cell], field: str, column: str | int) -> None:
        owner = tables.get(name) or tables.setdefault(name, instance.setup_tables.add(id=name))
        value = context.duration(row, column) if field == "duration" else row.read(column, context.amount)
        old, new = (ANY_FAMILY if text_of(cell) == ANY_FAMILY else _family(context, cell) for cell in families)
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

    for table in context.tables.get("changeovers", ()):
        _read_setup_table(table, names, state)
    return names


def _read_setup_table(
    table: Table, names: IdRegistry, state: Callable[[Row, str, tuple[Cell, Cell], str, str | int], None]
) -> None:
    """Pass each entry of a list of pairs or of a matrix to `state`.

    The sheet's name may say whose table it is, and that a matrix holds costs.
    """
    suffix = _title_suffix(table)
    first_word, _, rest = suffix.partition(" ")
    of_costs = first_word.lower() in ("cost", "costs")
    for row in table.rows():
        name = row.read("table", names.use) or names.use((rest if of_costs else suffix) or _DEFAULT_TABLE)
        for field in ("duration", "cost") if "to" in table.columns else ():
            if field in table.columns:
                state(row, name, (row.cell("from"), row.cell("to")), field, field)
        for column in table.matrix:
            if row.text(column).casefold() not in IMPOSSIBLE:
                state(row, name, (row.cell("from"), table.headers[column]), "cost" if of_costs else "duration", column)
