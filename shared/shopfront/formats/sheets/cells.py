"""A sheet as plain rows of cells."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from shopfront import limits

Cell = str | float | bool | date | datetime | time | timedelta
Rows = Sequence[Sequence[Cell]]

# A header is looked for in this many rows, below any title.
HEADER_ROWS = 30
# These bound the memory that the cells of one file take.
MAX_CELLS = 20_000_000
MAX_TEXT = 4 * limits.MAX_BYTES

# Stands in the place of a formula that was saved without its value.
UNCALCULATED = "#UNCALCULATED!"
# What a spreadsheet shows for a formula that failed. A CSV has it in the language of the program that saved it.
ERROR_VALUES = frozenset(
    f"{UNCALCULATED} #N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #ERROR! "
    "#NV #BEZUG! #WERT! #ZAHL! #VALEUR! #NOM? #NOMBRE! #N/D #¡REF! #¡VALOR! #¡DIV/0! #¿NOMBRE? #VALOR! #NOME? "
    "#RIF! #VALORE! #N/B #VERW! #WAARDE! #NAAM? #DEEL/0! #YOK #BAŞV! #DEĞER! #AD?".split()
)


class Sheet(NamedTuple):
    title: str
    place: str  # for messages; empty for a lone CSV, whose name the caller gives
    rows: Rows
    hidden_rows: frozenset[int] = frozenset()  # their indices
    counts_from_1904: bool = False  # the calendar of early Excel for the Mac
    origin: int = 0  # its position among the sheets of an import, which a rearranged copy keeps
    is_transposed: bool = False


@lru_cache(maxsize=2**16, typed=True)
def text_of(cell: Cell) -> str:
    """A cell's text, trimmed, and with a whole number as it was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).replace("\xa0", " ").strip(" \t\r\n\u200b\ufeff")


def column_letters(index: int) -> str:
    """The letters by which a spreadsheet names the column with this index: "A" for 0, "AA" for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    """The inverse of `column_letters`, for either case. Eight letters are already past any limit."""
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
