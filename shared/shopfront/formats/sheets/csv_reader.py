"""Reads a CSV file, whatever its encoding and separator."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice
from pathlib import PurePath

from shopfront import limits
from shopfront.errors import invalid, quoted
from shopfront.formats.sheets.cells import HEADER_ROWS, MAX_CELLS, Rows, Sheet
from shopfront.formats.text import FORMULA_SIGNS, decode, marked_encoding

_HEAD_CHARACTERS = 100_000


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
    limits.refuse_above(MAX_CELLS, text.count(delimiter), "cells")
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
