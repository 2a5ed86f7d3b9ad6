"""Reads the cells that hold a point in time: a count of units, a date, or a date with a time."""

import math
import re
from datetime import UTC, date, datetime, time, timedelta

from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.dates import EXCEL_DAYS, excel_date
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.schemas import ORDER_DATES
from shopfront.formats.tables.table import CellError, Row

# Excel shows an empty date as 1900, and ERP systems write 9999 for "never".
_PLAUSIBLE_YEARS = range(1901, 9000)


def _point_in_time(context: ImportContext, cell: Cell, row: Row, field: str) -> int | date | datetime:
    """A cell as a count of units, a date, or a date with a time. Raises CellError if it could be either."""
    if isinstance(cell, date) or not re.fullmatch(r"-?[0-9]+([.,][0-9]+)?", text := text_of(cell)):
        return context.dates.read(cell)
    number = float(text.replace(",", "."))
    unit = (row.unit(field) if field in ORDER_DATES else None) or context.plain_unit
    if unit and 0 <= number < EXCEL_DAYS[0]:
        # Rounding never grants time.
        rounds_up = field not in ("due", "deadline", "start")
        units = context.units(unit, cell)
        return min(limits.MAX_TIME, math.ceil(units) if rounds_up else math.floor(units))
    if context.date_numbers == "excel":
        return excel_date(number, row.table.sheet)
    if not context.date_numbers and EXCEL_DAYS[0] <= number <= EXCEL_DAYS[1]:
        ambiguity = f"{text} may count units or be Excel's number for {excel_date(number, row.table.sheet):%Y-%m-%d}"
        raise CellError(f"{ambiguity}. Settle it with --date-numbers units or --date-numbers excel.")
    if not context.date_numbers and re.fullmatch(r"20[0-9]{2}[01][0-9][0-3][0-9]", text):
        raise CellError(
            f"{text} may count units or be a date. Write a date with hyphens, or give --date-numbers units."
        )
    if not number.is_integer() or abs(number) > limits.MAX_TIME:
        raise CellError(f"{quoted(text)} is neither a date nor a whole number of units within the horizon.")
    return int(number)


def instant_of(context: ImportContext, moment: date | datetime, *, end_of_day: bool = False) -> datetime:
    """A local date or time in UTC. A date alone means its start, or with `end_of_day` its end."""
    if moment.year not in _PLAUSIBLE_YEARS:
        raise CellError(f"the year {moment.year} cannot be meant.")
    if not isinstance(moment, datetime):
        day = moment + timedelta(days=1) if end_of_day else moment
        moment = datetime.combine(day, time())
    return moment.replace(tzinfo=moment.tzinfo or context.clock.zone).astimezone(UTC)


def set_time(
    context: ImportContext,
    message: Message,
    name: str,
    row: Row,
    field: str,
    *,
    end_of_day: bool = False,
    begins: bool = False,
) -> None:
    """Write a row's `field` to the message's `name`, or to `name_time` if it is a date.

    `begins` marks a time from which the origin may be assumed. A cell that differs from an earlier row's is a fault.
    """

    def write(cell: Cell) -> None:
        moment = _point_in_time(context, cell, row, field)
        before = _time_in(message, name)
        if isinstance(moment, int):
            setattr(message, name, moment)
        else:
            if end_of_day and not isinstance(moment, datetime):
                context.notices.add(f"Where the {field} is a date without a time, it was read as the end of that day.")
            instant = instant_of(context, moment, end_of_day=end_of_day)
            getattr(message, f"{name}_time").FromDatetime(instant)
            context.needs_clock = True
            if begins:
                context.beginnings.append(instant)
        if before not in (None, _time_in(message, name)):
            raise CellError(f"{text_of(cell)} differs from the {field} that an earlier row gives.")

    row.read(field, write)


def _time_in(message: Message, name: str) -> object:
    if message.HasField(f"{name}_time"):
        return getattr(message, f"{name}_time").ToDatetime()
    return getattr(message, name) if message.HasField(name) else None
