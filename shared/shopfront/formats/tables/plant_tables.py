"""The tables about the plant: the machines with their downtime, and who has which calendar and setup table."""

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.calendar_tables import DEFAULT_CALENDAR, read_calendars
from shopfront.formats.tables.changeover_tables import DEFAULT_TABLE, family_in, read_setups
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.resource_tables import ResourceReader
from shopfront.formats.tables.table import CellError
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Instance, Machine


def list_machines(context: ImportContext) -> None:
    """Define the machines and work centres of the Machines table, before the operations refer to them."""
    for row in context.rows("machines"):
        if row.text("machine") in context.machines.known:
            row.fault("machine", f"duplicate machine {quoted(row.text('machine'))}.")
        name = row.read("machine", context.machines.define, required=True)
        if name and (centre := row.read("work_centre", context.work_centres.use)):
            context.members.setdefault(centre, []).append(name)
        if name and (size := row.read("pieces_per_cycle", context.positive_number)):
            context.cycle_sizes[name] = size
    if context.machines.known and not any(table.is_partial for table in context.tables["machines"]):
        context.machines.listed_on = context.tables["machines"][0].sheet.place


def read_plant(context: ImportContext, instance: Instance, resources: ResourceReader) -> None:
    """Add the machines, calendars and setup tables. The operations come first: they may name machines and families."""
    machines = {name: instance.machines.add(id=name) for name in context.machines.known}
    context.machines.listed_on = context.machines.listed_on or "any row of the operations"
    calendars = read_calendars(context, instance)
    tables = read_setups(context, instance)
    resources.add_unlisted()
    resources.read_hours(calendars)
    _read_capacities(context, machines)
    for index, row in enumerate(context.rows("machines")):
        if machine := machines.get(row.text("machine")):
            context.sources.add(f"machines[{index}]", row)
            machine.calendar = row.read("calendar", calendars.refer) or ""
            machine.setup_table = row.read("setup_table", tables.refer) or ""
            if row.text("initial_family"):
                machine.initial_family = family_in(context, row.cell("initial_family"))
            if row.text("setup_under_way"):
                machine.setup_under_way.family = family_in(context, row.cell("setup_under_way"))
                machine.setup_under_way.remaining = context.duration(row, "setup_remaining") or 0
            elif row.text("setup_remaining"):
                row.fault("setup_remaining", 'name the family that is being set up for, in a column "Setup under way".')
    staffed = {part.calendar for resource in instance.resources for part in resource.crews or [resource]}
    _assign_by_name(context, machines, "calendar", calendars, DEFAULT_CALENDAR, staffed)
    _assign_by_name(context, machines, "setup_table", tables, DEFAULT_TABLE, set())
    _read_downtime(context, machines, resources)


def _read_capacities(context: ImportContext, machines: dict[str, Machine]) -> None:
    """Set how many operations each machine holds at once, which an export may repeat beside each of its operations."""

    def count(cell: Cell) -> int:
        number = context.positive_number(cell)
        if number.denominator != 1 or number > limits.MAX_TIME:
            raise CellError(f"{text_of(cell)} is not a whole number of operations.")
        return int(number)

    for table in (*context.tables.get("machines", ()), *context.tables["operations"]):
        for row in table.rows if "capacity" in table.columns else ():
            name = context.machines.find(row.text("machine"))
            if name and (capacity := row.read("capacity", count)):
                if machines[name].capacity not in (0, capacity):
                    row.fault(
                        "capacity", f"{capacity} differs from the capacity that an earlier row gives {quoted(name)}."
                    )
                machines[name].capacity = capacity


def _assign_by_name(
    context: ImportContext, machines: dict[str, Machine], field: str, names: IdRegistry, common: str, in_use: set[str]
) -> None:
    """Give each machine the calendar or setup table that is named after it or its work centre, or else the common one.

    A column for that field in the Machines table overrules this. Either way, one that no machine uses, and that is not
    `in_use` elsewhere, gets a notice.
    """
    if not any(field in table.columns for table in context.tables.get("machines", ())):
        centres = {machine: centre for centre, members in context.members.items() for machine in members}
        for name, machine in machines.items():
            found = names.find(name) or names.find(centres.get(name, common)) or names.find(common)
            has_none = field == "setup_table" and machine.capacity > 1 and found == names.find(common)
            setattr(machine, field, "" if has_none else found or "")
    for unused in sorted(names.known.keys() - in_use - {getattr(machine, field) for machine in machines.values()}):
        context.notices.add(f"No machine uses the {field.replace('_', ' ')} {quoted(unused)}.")


def _read_downtime(context: ImportContext, machines: dict[str, Machine], resources: ResourceReader) -> None:
    numbers = {name: number for number, name in enumerate(machines)}
    for row in context.rows("downtime"):
        if context.resources.has(row.text("machine")) and not context.machines.has(row.text("machine")):
            resources.read_absence(row, "machine")
            continue
        for name in row.read("machine", context.machines_in, required=True) or ():
            context.sources.add(f"machines[{numbers[name]}].downtime[{len(machines[name].downtime)}]", row)
            downtime = machines[name].downtime.add()
            set_time(context, downtime, "start", row, "start")
            set_time(context, downtime, "end", row, "end", end_of_day=True)
