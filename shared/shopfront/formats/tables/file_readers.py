"""Reads CSV files and workbooks into plain rows of cells, and refuses those that would not fit in memory."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from shopfront import limits
from shopfront.errors import invalid, quoted
from shopfront.formats.text import FORMULA_SIGNS, decode, marked_encoding

Cell = str | float | bool | date | datetime | time | timedelta
Rows = Sequence[Sequence[Cell]]

# A header is looked for in this many rows, below any title.
HEADER_ROWS = 30
_HEAD_CHARACTERS = 100_000
# These bound the memory that the cells of one file take.
_MAX_CELLS = 20_000_000
_MAX_TEXT = 4 * limits.MAX_BYTES


class Sheet(NamedTuple):
    title: str
    place: str  # for messages; empty for a lone CSV, whose name the caller gives
    rows: Rows


def column_letters(index: int) -> str:
    """The letters by which a spreadsheet names the column with this index: "A" for 0, "AA" for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def read_csv(
    content: bytes, name: str, encoding: str, header_score: Callable[[Rows], float], on_notice: Callable[[str], None]
) -> Sheet:
    """A CSV file as a sheet. Its separator is the one under which the first rows get the best `header_score`."""
    text = _text(content, name, encoding, on_notice)
    delimiters = ",;\t|"
    if announced := re.match(r"sep=(.)\r?\n", text):
        delimiters, text = announced[1], text[announced.end() - 1 :]
    limits.refuse_above(limits.MAX_OPTIONS + HEADER_ROWS, max(text.count("\n"), text.count("\r")), "rows")

    def head(delimiter: str) -> Rows:
        return list(
            islice(csv.reader(io.StringIO(text[:_HEAD_CHARACTERS], newline=""), delimiter=delimiter), HEADER_ROWS)
        )

    delimiter = max(delimiters, key=lambda delimiter: header_score(head(delimiter)))
    limits.refuse_above(_MAX_CELLS, text.count(delimiter), "cells")
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=False
    )
    try:
        rows = list(reader)
    except csv.Error:
        raise invalid(
            f"row {reader.line_num}", "a cell is too long; a quotation mark is probably not closed."
        ) from None
    if text.count('"') % 2 and rows and rows[-1] and "\n" in rows[-1][-1]:
        raise invalid(f"row {len(rows)}", "a quotation mark is not closed.")
    if "'" in text or '="' in text:
        rows = [[_unguarded(cell) for cell in row] for row in rows]
    return Sheet(PurePath(name).stem, "", rows)


def _unguarded(cell: str) -> str:
    """A cell's text without what keeps a spreadsheet from taking it for a formula or a number."""
    if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_SIGNS):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def _text(content: bytes, name: str, encoding: str, on_notice: Callable[[str], None]) -> str:
    """A CSV file's text, in the given encoding, or else as it is marked, or else as cp1252 with a notice."""
    if not encoding and marked_encoding(content) == "utf-8-sig":
        try:
            content.decode()
        except UnicodeDecodeError:
            encoding = "cp1252"
            on_notice(
                f"{name} is not UTF-8, and was read as Western European (cp1252). If names look wrong, give --encoding."
            )
    if not encoding:
        return decode(content)
    try:
        return decode(content.decode(encoding).encode())
    except LookupError:
        raise invalid("encoding", f"{quoted(encoding)} is not a known encoding.") from None
    except UnicodeError:
        raise invalid(
            "", f"this is not {encoding} text. Name its code page with --encoding, or save it as UTF-8."
        ) from None


def read_workbook(content: bytes) -> list[Sheet]:
    """The visible sheets of an .xlsx file."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        _refuse_bombs(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = []
        for title in titles:
            rows = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            sheets.append(Sheet(title, f"sheet {quoted(title)}", rows))
        return sheets
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError):
        raise invalid(
            "", "this is not a readable .xlsx workbook. It may be truncated, encrypted, or of the older .xls kind."
        ) from None


def _column_number(letters: bytes) -> int:
    """The number of a column such as "AB", from 1, in either case. Eight letters are already past any limit."""
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _refuse_bombs(content: bytes) -> None:
    """Refuse a workbook that would not fit in memory.

    A small file can unzip to much, name one far-off cell that makes a sheet vast, or repeat one long text.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_BYTES:
            raise invalid("", f"unzipped, it is larger than the limit of {limits.MAX_BYTES // 2**20} MiB.")
        # zipfile stops at the declared size and checks the CRC, so a false size ends here too.
        parts = {entry.filename.lower(): archive.read(entry) for entry in archive.infolist()}
    if "xl/workbook.xml" not in parts:
        raise zipfile.BadZipFile
    lengths = [len(item) for item in re.split(rb"<(?:\w+:)?si\b", parts.get("xl/sharedstrings.xml", b""))[1:]]
    cells = text = 0
    for part in parts.values():
        if references := re.findall(rb"""\br=["']([A-Za-z]*)([0-9]{1,12})""", part):
            letters, numbers = map(set, zip(*references, strict=True))
            widest = max(map(_column_number, letters))
            cells += max(1, widest) * max(map(int, numbers))
        if max(lengths, default=0) * part.count(b"v>") > 2 * _MAX_TEXT:
            used = map(int, re.findall(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>([0-9]{1,9})""", part))
            text += sum(lengths[index] for index in used if index < len(lengths))
    limits.refuse_above(_MAX_CELLS, cells, "cells, empty ones included,")
    limits.refuse_above(_MAX_TEXT, text, "characters")
