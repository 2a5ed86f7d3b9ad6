"""A column beside a matrix that says in which order each job visits the machines, as "M2 > M1 > M3" does."""

import re
from collections.abc import Iterator, Sequence

from shopfront.errors import quoted
from shopfront.formats.tables.headers import has_word
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.layouts.matrix import columns_by_machine, machine_name, name_units
from shopfront.formats.tables.table import Borrowed, Row, Table, UnfoldedRow

_BETWEEN_MACHINES = re.compile(r"\s*(?:[-=]*>|[\u2192\u2013,;])\s*")


def _visits(text: str, column_of: dict[str, int]) -> list[str]:
    """The names in a cell. A hyphen or a space parts them only where it is not in a machine's name."""
    parts = _BETWEEN_MACHINES.split(text.strip("[]() "))
    for separator in ("-", None):
        parts = [name for part in parts for name in ([part] if folded(part) in column_of else part.split(separator))]
    return parts


def order_column(table: Table, machines: Sequence[int]) -> int | None:
    """The column that lists the `machines` in each job's order. A list in the header's order may be of choices."""
    steps = [column for field, column in table.columns.items() if field in ("operation", "sequence", "stage")]
    # Where each row is a step, a list beside it gives no routing.
    for column in steps[:1] if steps else table.spare:
        if len(steps) > 1 or column in table.refused or not has_word("route", table.headers[column]):
            continue
        column_of = columns_by_machine(table, [machine for machine in machines if machine != column])
        texts = table.samples(column)
        routes = [[column_of.get(folded(name), -1) for name in _visits(text, column_of)] for text in texts]
        known = [route for route in routes if len(route) > 1 and -1 not in route]
        is_ordered = any(route != sorted(route) for route in known) or any(">" in text for text in texts)
        if 2 * len(known) >= len(routes) > 0 and is_ordered:
            return column
    return None


def take_in_order(table: Table, machines: Sequence[int], order: int) -> None:
    """Give each job a step on each machine that its cell in the column `order` names."""
    table.columns = {field: column for field, column in table.columns.items() if column != order} | {"route": order}
    table.matrix = [column for column in machines if column != order]
    table.layout = "the times on"
    name_units(table)
    column_of = columns_by_machine(table, table.matrix)

    def unfold(row: Row) -> Iterator[Row]:
        if not row.text(order):
            row.fault(order, "the cell is empty.")
            return
        for number, name in enumerate(_visits(row.text(order), column_of), start=1):
            if (column := column_of.get(folded(name))) is None:
                row.fault(order, f"machine {quoted(name)} has no column.")
            else:
                machine = Borrowed(machine_name(table.headers[column]), row, column)
                yield UnfoldedRow(row, machine, Borrowed(row.cell(column), row, column), str(number))

    table.unfold = unfold
