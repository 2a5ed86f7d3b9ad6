"""Writes tables as a workbook or as CSV. Text stays text, whatever it looks like."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, time, tzinfo
from itertools import pairwise
from typing import NamedTuple

from shopfront.errors import invalid, quoted
from shopfront.formats.text import inert

Value = str | float | datetime | None
_MOST_ROWS = 1_048_575


class Listing(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    paged: bool = False  # print a new page where the first column changes


def local_time(moment: datetime, zone: tzinfo, *, may_end_a_day: bool = True) -> Value:
    """As a date that a spreadsheet can sort, unless that would read back as another moment."""
    local = moment.astimezone(zone)
    wall = local.replace(tzinfo=None)
    is_repeated = wall.replace(tzinfo=zone, fold=0).astimezone(UTC) != wall.replace(tzinfo=zone, fold=1).astimezone(UTC)
    if is_repeated or wall.microsecond:
        return local.isoformat(" ")
    # A spreadsheet's midnight is a bare date, which as a due date means a day later.
    return f"{wall:%Y-%m-%d %H:%M}" if (may_end_a_day and wall.time() == time()) or wall.year < 1901 else wall


def without_empty_columns(listing: Listing, kept: int) -> Listing:
    """The first so many stay in any case."""
    columns = [
        c for c in range(len(listing.header)) if c < kept or any(row[c] not in (None, "") for row in listing.rows)
    ]
    return listing._replace(
        header=[listing.header[c] for c in columns], rows=[[row[c] for c in columns] for row in listing.rows]
    )


def _csv_cell(value: Value) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    if isinstance(value, float):
        # 1.125 could be read as 1,125.
        text = str(int(value)) if value.is_integer() else repr(value)
        return text + "0" * (len(text.partition(".")[2]) == 3)
    return inert(value) if isinstance(value, str) else "" if value is None else str(value)


def csv_bytes(listing: Listing) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([listing.header, *(map(_csv_cell, row) for row in listing.rows)])
    # Without the mark, Excel takes UTF-8 for a code page.
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(listings: Iterable[Listing]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold, as_text = (
            workbook.add_format({"bold": True, "bg_color": "#dde6ee"}),
            workbook.add_format({"num_format": "@"}),
        )
        dated = [
            workbook.add_format({"num_format": f"yyyy-mm-dd hh:mm{seconds}", "align": "left"})
            for seconds in ("", ":ss")
        ]
        for title, header, rows, paged in listings:
            if len(rows) > _MOST_ROWS:
                raise invalid("", f"{quoted(title)} has more rows than a workbook can hold. Write CSV instead.")
            sheet = workbook.add_worksheet(title)
            for column, name in enumerate(header):
                sheet.write_string(0, column, name, bold)
                sheet.set_column(
                    column, column, min(40, 3 + max([len(name), *(len(_csv_cell(row[column])) for row in rows[:200])]))
                )
            for number, row in enumerate(rows, start=1):
                for column, value in enumerate(row):
                    if isinstance(value, datetime):
                        sheet.write_datetime(number, column, value, dated[bool(value.second)])
                    elif isinstance(value, str) and value:
                        sheet.write_string(number, column, value, as_text)
                    elif isinstance(value, int | float):
                        sheet.write_number(number, column, value)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
            sheet.repeat_rows(0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            if paged:
                sheet.set_h_pagebreaks(
                    [n for n, (one, other) in enumerate(pairwise(rows), start=2) if one[0] != other[0]]
                )
    return content.getvalue()
