"""Decides whether a table of operations belongs to orders, or holds routings that orders refer to by their item."""

from collections.abc import Sequence

from shopfront.errors import quoted
from shopfront.formats.option_names import assignment_flag
from shopfront.formats.sheets.cells import text_of
from shopfront.formats.tables.doubtful_columns import is_from_erpnext
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.table import Table


def settle_routing_key(routings: Table, orders: Sequence[Table], notices: Notices) -> None:
    """Leave a table of operations with a column for the job or one for the item, and the orders with the item's."""
    if "job" in routings.columns:
        jobs = _ids(routings, routings.columns["job"])
        if not orders or any(jobs & _ids(table, table.columns.get("job")) for table in orders):
            routings.columns.pop("item", None)
            return
    # ERPNext calls the routing that a step belongs to its "parent", just as it calls an order.
    for key in (routings.columns[field] for field in ("item", "job") if field in routings.columns):
        if orders and all([_join(table, _ids(routings, key)) for table in orders]):  # noqa: C419 (each is joined)
            routings.columns.pop("job", None)
            routings.columns["item"] = key
            notices.add(f"Each order got the routing that its {quoted(orders[0].header('item'))} names.")
            _settle_time_basis(routings, orders)
            return
    if "job" in routings.columns:
        routings.columns.pop("item", None)
    elif "item" in routings.columns and not any("item" in table.columns for table in orders):
        routings.columns["job"] = routings.columns.pop("item")
        notices.add(f"There is no column for the order, so each {quoted(routings.header('job'))} is a job.")


def _ids(table: Table, column: int | None) -> set[str]:
    texts = set() if column is None else set(map(text_of, table.cells_of([column]))) - {""}
    return set(map(folded, texts))


def _join(orders: Table, items: set[str]) -> bool:
    """Make the orders' item the column that names most of the routings. False if none names any."""
    candidates = [orders.columns["item"]] if "item" in orders.columns else []
    if not orders.is_chosen("item"):
        # Numbers under an unknown header match by chance.
        spare = (column for column in orders.spare if column not in orders.refused)
        candidates += [column for column in spare if not all(map(str.isdigit, orders.samples(column)))]
    matches = {column: len(items & _ids(orders, column)) for column in candidates}
    if not any(matches.values()):
        return False
    orders.columns["item"] = max(matches, key=matches.__getitem__)
    return True


def _settle_time_basis(routings: Table, orders: Sequence[Table]) -> None:
    """An item's routing serves any quantity, so its plain "Time" may be for one piece. In ERPNext it is."""
    has_quantities = any(set(table.samples("quantity")) - {"1", "1.0"} for table in orders)
    is_plain = "duration" in routings.columns and "time_per_piece" not in routings.columns
    if not has_quantities or not is_plain or routings.is_chosen("duration"):
        return
    header = routings.header("duration")
    if is_from_erpnext(routings):
        routings.columns["time_per_piece"] = routings.columns.pop("duration")
        return
    ways = " or ".join(assignment_flag("column", header, field) for field in ("time_per_piece", "duration"))
    routings.header_row.fault("duration", f"this may be the time for one piece or for a whole order. Give {ways}.")
