"""Questions the numbers of time that a file may not mean as they were read."""

import re
from fractions import Fraction

from shopfront.errors import quoted
from shopfront.formats.tables.columns import is_from_odoo
from shopfront.formats.tables.doubtful_columns import is_from_erpnext
from shopfront.formats.tables.headers import is_of_steps
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.schemas import ORDER_DATES
from shopfront.formats.tables.table import CellError, Table

_PLAIN_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_BRACKETS = re.compile(r"[(\[]([^\W\d]{1,12})\.?[)\]]$")
# Fewer durations than this may all be short by chance.
_LEAST_SHORT_DURATIONS = 3


def question_plain_times(context: ImportContext) -> None:
    """Add a notice or a fault for each doubt about the unit of the durations, or about what they are the time for."""
    for table in (table for table in context.tables["operations"] if "duration" in table.columns):
        _question_basis(context, table)
        unit = table.units[table.columns["duration"]]
        if context.options.times_in or "time_unit" in table.columns or "settings" in context.tables:
            continue
        if unit is None:
            _question_unit(context, table)
        elif context.units(unit, 1.0) != 1:
            _question_plain_dates(context, table)


def _question_basis(context: ImportContext, table: Table) -> None:
    """Beside a quantity, a plain "Time" may be for one piece. An ERP system has multiplied it already."""
    is_export = is_from_erpnext(table) or is_from_odoo(table.headers)
    is_settled = is_export or table.is_chosen("duration") or "time_per_piece" in table.columns
    tables = (table, *context.tables.get("orders", ()))
    if not is_settled and any(set(each.samples("quantity")) - {"1", "1.0"} for each in tables):
        context.notices.add(
            f"{quoted(table.header('duration'))} was read as the time for the whole quantity. "
            f"If it is for one piece, give {table.flag(table.columns['duration'], 'time_per_piece')}."
        )


def _question_unit(context: ImportContext, table: Table) -> None:
    texts = table.samples("duration")
    if not all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return
    if not is_of_steps(table.header("duration")) and (remark := _BRACKETS.search(table.header("duration"))):
        context.notices.add(
            f"{quoted(remark[1])} in {quoted(table.header('duration'))} is no known unit of time, so its numbers "
            "count the unit that --unit gives, a minute by default."
        )
    try:
        numbers = [context.quantities.number(text) for text in texts]
    except CellError:
        return  # it is reported at its cell
    if not context.options.unit and len(numbers) >= _LEAST_SHORT_DURATIONS and Fraction(0) < max(numbers) < 1:
        table.header_row.fault(
            "duration",
            "every duration is below one unit, so rounding would make all alike. Say what they count, as with "
            "--times-in h or --times-in min, and if need be give a finer --unit, such as 1s.",
        )


def _question_plain_dates(context: ImportContext, table: Table) -> None:
    for each in (table, *context.tables.get("orders", ())):
        for field in (field for field in ORDER_DATES if field in each.columns):
            is_plain = not each.units[each.columns[field]] and any(map(_PLAIN_NUMBER.fullmatch, each.samples(field)))
            if is_plain and context.date_numbers != "excel":
                context.notices.add(
                    f"The numbers under {quoted(each.header(field))} count minutes or the --unit, and not the unit of "
                    f"{quoted(table.header('duration'))}. To change that, give --times-in."
                )
