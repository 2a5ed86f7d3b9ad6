"""What a file's plain numbers of time count, and the doubts about that."""

import re
from fractions import Fraction

from shopfront.errors import quoted
from shopfront.formats.tables.columns import is_from_odoo
from shopfront.formats.tables.doubtful_columns import is_from_erpnext
from shopfront.formats.tables.headers import has_word, header_parts, is_of_steps
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.schemas import ORDER_DATES
from shopfront.formats.tables.table import CellError, Table

_PLAIN_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_BRACKETS = re.compile(r"[(\[]([^\W\d]{1,12})\.?[)\]]$")
# Fewer durations than this may all be short by chance.
_LEAST_SHORT_DURATIONS = 3
_LONGEST_REMARK = 200
_TIMES = ("duration", "time_per_piece")


def adopt_stated_unit(context: ImportContext) -> None:
    """Let plain numbers count the unit that a title or a note gives them, as "All times in hours" does."""
    if context.plain_unit or "settings" in context.tables:
        return
    tables = [table for table in context.tables["operations"] if _has_plain_times(table)]
    remarks = {unit: text for table in tables for text in table.remarks() if (unit := _unit_stated_in(text))}
    if len(remarks) == 1:
        context.plain_unit, text = remarks.popitem()
        context.notices.add(f"Plain numbers of time were read as {quoted(text)} says. Change that with --times-in.")


def _has_plain_times(table: Table) -> bool:
    columns = [*table.matrix, *(table.columns[field] for field in _TIMES if field in table.columns)]
    return any(table.units[column] is None for column in columns)


def _unit_stated_in(remark: str) -> int | None:
    """The unit that ends a remark on times. One with a number, such as "Shift time 8 hours", is no such remark."""
    if len(remark) > _LONGEST_REMARK or not has_word("time", remark) or has_word("moment", remark):
        return None
    parts = header_parts(remark)
    return parts.unit if parts.is_unit_plain and not re.search(r"[0-9]$", " ".join(parts.words)) else None


def question_plain_times(context: ImportContext) -> None:
    """Add a notice for each doubt about the unit of the durations, or about what they are the time for."""
    for table in context.tables["operations"]:
        is_unit_told = context.plain_unit or "time_unit" in table.columns or "settings" in context.tables
        if not is_unit_told:
            _question_short_times(context, table)
        if "duration" not in table.columns:
            continue
        _question_basis(context, table)
        unit = table.units[table.columns["duration"]]
        _question_zeros(context, table)
        if is_unit_told:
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


def _question_zeros(context: ImportContext, table: Table) -> None:
    """An export may have the time spent, which is 0 throughout, beside a planned time under an unknown header."""
    texts = table.samples("duration")
    others = [column for column in table.spare if has_word("time", table.headers[column])]
    if others and texts and not table.is_chosen("duration") and not re.search(r"[1-9]", "".join(texts)):
        flag = table.flag(others[0], "duration")
        context.notices.add(f"Every duration under {quoted(table.header('duration'))} is 0. Perhaps give {flag}.")


def _question_unit(context: ImportContext, table: Table) -> None:
    if not all(map(_PLAIN_NUMBER.fullmatch, table.samples("duration"))):
        return
    if not is_of_steps(table.header("duration")) and (remark := _BRACKETS.search(table.header("duration"))):
        context.notices.add(
            f"{quoted(remark[1])} in {quoted(table.header('duration'))} is no known unit of time, so its numbers "
            "count the unit that --unit gives, a minute by default."
        )


def _question_short_times(context: ImportContext, table: Table) -> None:
    columns = [table.columns["duration"]] if "duration" in table.columns else table.matrix
    texts = [text for column in columns for text in table.samples(column) if re.match(r"[0-9]", text)]
    if any(table.units[column] for column in columns) or not all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return
    try:
        numbers = [context.quantities.number(text) for text in texts]
    except CellError:
        return  # it is reported at its cell
    if not context.options.unit and len(numbers) >= _LEAST_SHORT_DURATIONS and Fraction(0) < max(numbers) < 1:
        context.notices.add(
            "Every duration is below one unit, so rounding has made all alike. Say what they count, as with "
            "--times-in h or --times-in min, and if need be give a finer --unit, such as 1s."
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
