"""Reads the .xls workbooks of Excel 97 to 2003."""

import io
import re
from datetime import timedelta
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from shopfront import limits
from shopfront.formats.sheets.cells import MAX_CELLS, Cell, Sheet
from shopfront.formats.sheets.markup import Markup, MergedRange, marked_up_sheet, unit_in_format

# A time with fewer days than this, shown as a date or a time of day, is a duration.
_MOST_DAYS_OF_A_DURATION = 366


def read_xls(content: bytes) -> list[Sheet]:
    """The visible sheets. A damaged file raises whatever the library runs into."""
    _refuse_endless_streams(content)
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = {key: number_format.format_str or "" for key, number_format in book.format_map.items()}
    units = [_unit_shown(codes.get(style.format_key, "")) for style in book.xf_list]
    sheets = []
    cells = 0
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        cells += source.nrows * source.ncols
        limits.refuse_above(MAX_CELLS, cells, "cells, empty ones included,")
        if not source.visibility:
            sheets.append(_sheet(source, units, book.datemode))
        book.unload_sheet(index)
    return sheets


def _unit_shown(code: str) -> int | None:
    """The seconds that a number of this format counts. The library takes a bare "[mm]" for no time."""
    return 86_400 if re.match(r"\[(h+|m+|s+)\]", code, re.IGNORECASE) else unit_in_format(code)


def _refuse_endless_streams(content: bytes) -> None:
    """Raise ValueError if a chain of short sectors runs in a circle, which the library would follow for ever."""
    document = CompDoc(content, logfile=io.StringIO())
    following = document.SSAT
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a stream has no end")
                seen.add(sector)
                sector = following[sector]


def _sheet(source: Any, units: list[int | None], date_mode: int) -> Sheet:
    markup = Markup(counts_from_1904=bool(date_mode))
    markup.hidden_rows = {index for index, row in source.rowinfo_map.items() if row.hidden and not row.outline_level}
    for top, bottom, left, right in source.merged_cells:
        markup.merged.append(MergedRange(range(top, bottom), range(left, right)))
    rows = []
    for index in range(source.nrows):
        cells = source.row(index)
        rows.append([_value(cell, date_mode) for cell in cells])
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_NUMBER and (seconds := units[cell.xf_index]):
                markup.units[index, column] = seconds
    width = max(map(len, rows), default=0)
    return marked_up_sheet(source.name, [row + [""] * (width - len(row)) for row in rows], markup)


def _value(cell: Any, date_mode: int) -> Cell:
    value: Cell = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(cell.value, "#ERROR!")
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(cell.value)
    elif cell.ctype == xlrd.XL_CELL_DATE and cell.value < _MOST_DAYS_OF_A_DURATION:
        value = timedelta(seconds=round(cell.value * 86_400, 3))
    elif cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        value = moment.date() if float(cell.value).is_integer() else moment
    return value
