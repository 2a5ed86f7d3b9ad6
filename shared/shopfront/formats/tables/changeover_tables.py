"""The Changeovers tables, as lists of pairs or as matrices of families."""

from collections.abc import Callable

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.layouts.matrix import IMPOSSIBLE
from shopfront.formats.tables.need_cells import NeedCells, need_messages
from shopfront.formats.tables.sheet_kinds import title_suffix
from shopfront.formats.tables.table import Row, Table
from shopfront.v1.instance_pb2 import Changeover, Instance, SetupTable

ANY_FAMILY = "*"
NO_FAMILY = '""'
DEFAULT_TABLE = "changeovers"


def family_in(context: ImportContext, cell: Cell) -> str:
    return "" if text_of(cell) in ("", NO_FAMILY) else context.families.use(cell)


def read_setups(context: ImportContext, instance: Instance) -> IdRegistry:
    """Add the setup tables of the Changeovers tables to the instance, and return their ids."""
    names = IdRegistry("setup table", context.notices)
    tables: dict[str, SetupTable] = {}
    changeovers: dict[tuple[str, str, str], Changeover] = {}
    stated: set[tuple[str, str, str, str]] = set()

    def state(row: Row, name: str, families: tuple[Cell, Cell], field: str, column: str | int) -> None:
        owner = tables.get(name) or tables.setdefault(name, instance.setup_tables.add(id=name))
        value = context.duration(row, column) if field == "duration" else row.read(column, context.amount)
        old, new = (ANY_FAMILY if text_of(cell) == ANY_FAMILY else family_in(context, cell) for cell in families)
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
        _read_setters(context, table, names, tables)
    return names


def _table_name(row: Row, names: IdRegistry) -> str:
    """The setup table that a row names, or else its sheet, as in "Changeover costs Lathe"."""
    suffix = title_suffix(row.table.sheet.title)
    own = suffix.partition(" ")[2] if _holds_costs(row.table) else suffix
    return row.read("table", names.use) or names.use(own or DEFAULT_TABLE)


def _holds_costs(table: Table) -> bool:
    return title_suffix(table.sheet.title).partition(" ")[0].lower() in ("cost", "costs")


def _read_setters(context: ImportContext, table: Table, names: IdRegistry, tables: dict[str, SetupTable]) -> None:
    """Give each setup table the needs that any of its rows states."""
    cells = NeedCells(context)
    for row in table.rows:
        if row.text("needs") and (owner := tables.get(_table_name(row, names))):
            staffing, *others = cells.staffings(row, ["needs"])
            if others:
                row.fault("needs", 'a setup cannot choose with "or". Give these people a skill, and name that.')
            elif not owner.needs:
                context.sources.add(f"setup_tables[{list(tables).index(owner.id)}]", row)
                owner.needs.extend(need_messages(staffing))
            elif list(owner.needs) != need_messages(staffing):
                row.fault("needs", "all changeovers of a table have the same needs, and an earlier row gives others.")


def _read_setup_table(
    table: Table, names: IdRegistry, state: Callable[[Row, str, tuple[Cell, Cell], str, str | int], None]
) -> None:
    """Pass each entry of a list of pairs or of a matrix to `state`."""
    of_costs = _holds_costs(table)
    for row in table.rows:
        name = _table_name(row, names)
        for field in ("duration", "cost") if "to" in table.columns else ():
            if field in table.columns:
                state(row, name, (row.cell("from"), row.cell("to")), field, field)
        for column in table.matrix:
            if row.text(column).casefold() not in IMPOSSIBLE:
                state(row, name, (row.cell("from"), table.headers[column]), "cost" if of_costs else "duration", column)
