"""Writes tables as a workbook or as CSV. Text stays text, whatever it looks like."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, time, tzinfo
from itertools import pairwise
from typing import Any, NamedTuple

from shopfront.errors import invalid, quoted
from shopfront.formats.text import inert

OutputCell = str | float | datetime | None
_MOST_ROWS = 1_048_575  # what a sheet holds below its header
# A column is as wide as its longest text in the first rows and a margin, in characters, up to a limit.
_MEASURED_ROWS = 200
_COLUMN_MARGIN = 3
_WIDEST_COLUMN = 40


class OutputTable(NamedTuple):
    """A table to be written as a sheet or as a CSV file."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[OutputCell]]
    paged: bool = False  # print a new page where the first column changes


def local_time(moment: datetime, zone: tzinfo, *, may_end_a_day: bool = True) -> OutputCell:
    """A moment as a local date that a spreadsheet can sort, or as text if a date would read back as another moment."""
    local = moment.astimezone(zone)
    wall = local.replace(tzinfo=None)
    is_repeated = wall.replace(tzinfo=zone, fold=0).astimezone(UTC) != wall.replace(tzinfo=zone, fold=1).astimezone(UTC)
    if is_repeated or wall.microsecond:
        return local.isoformat(" ")
    # A spreadsheet's midnight is a bare date, which as a due date means a day later.
    return f"{wall:%Y-%m-%d %H:%M}" if (may_end_a_day and wall.time() == time()) or wall.year < 1901 else wall


def without_empty_columns(table: OutputTable, kept: int) -> OutputTable:
    """A table without the columns that no row fills. The first `kept` columns stay in any case."""

    def is_used(column: int) -> bool:
        return any(row[column] not in (None, "") for row in table.rows)

    columns = [column for column in range(len(table.header)) if column < kept or is_used(column)]
    header = [table.header[column] for column in columns]
    rows = [[row[column] for column in columns] for row in table.rows]
    return table._replace(header=header, rows=rows)


def number_text(value: float) -> str:
    """A number as text that reads back the same under either decimal mark. 1.125 could be taken for 1,125."""
    text = str(int(value)) if value.is_integer() else repr(value)
    return f"{text}0" if len(text.partition(".")[2]) == 3 else text


def _csv_cell(value: OutputCell) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, str):
        return inert(value)
    return "" if value is None else str(value)


def csv_bytes(table: OutputTable) -> bytes:
    """The content of a CSV file with one table."""
    text = io.StringIO()
    csv.writer(text).writerows([table.header, *(map(_csv_cell, row) for row in table.rows)])
    # Without the mark, Excel takes UTF-8 for a code page.
    return text.getvalue().encode("utf-8-sig")


class _CellFormats(NamedTuple):
    header: Any
    text: Any
    to_the_minute: Any
    to_the_second: Any


def workbook_bytes(tables: Iterable[OutputTable]) -> bytes:
    """The content of an .xlsx file with a sheet for each table."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        formats = _CellFormats(
            header=workbook.add_format({"bold": True, "bg_color": "#dde6ee"}),
            text=workbook.add_format({"num_format": "@"}),
            to_the_minute=workbook.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"}),
            to_the_second=workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"}),
        )
        for table in tables:
            if len(table.rows) > _MOST_ROWS:
                raise invalid("", f"{quoted(table.title)} has more rows than a workbook can hold. Write CSV instead.")
            sheet = workbook.add_worksheet(table.title)
            _write_cells(sheet, table, formats)
            _lay_out(sheet, table)
    return content.getvalue()


def _write_cells(sheet: Any, table: OutputTable, formats: _CellFormats) -> None:
    for column, name in enumerate(table.header):
        sheet.write_string(0, column, name, formats.header)
    for number, row in enumerate(table.rows, start=1):
        for column, value in enumerate(row):
            if isinstance(value, datetime):
                date_format = formats.to_the_second if value.second else formats.to_the_minute
                sheet.write_datetime(number, column, value, date_format)
            elif isinstance(value, str) and value:
                sheet.write_string(number, column, value, formats.text)
            elif isinstance(value, int | float):
                sheet.write_number(number, column, value)


def _lay_out(sheet: Any, table: OutputTable) -> None:
    """Set a sheet's column widths, filter and pages, for reading on screen and on paper."""
    header, rows = table.header, table.rows
    for column, name in enumerate(header):
        texts = [name, *(_csv_cell(row[column]) for row in rows[:_MEASURED_ROWS])]
        sheet.set_column(column, column, min(_WIDEST_COLUMN, _COLUMN_MARGIN + max(map(len, texts))))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if table.paged:
        pairs = enumerate(pairwise(rows), start=2)
        sheet.set_h_pagebreaks([number for number, (above, below) in pairs if above[0] != below[0]])
