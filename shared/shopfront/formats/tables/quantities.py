"""Numbers, durations and yes-or-no cells as people write them."""

import re
from collections.abc import Iterable
from fractions import Fraction

from shopfront.errors import quoted
from shopfront.formats.durations import AMOUNT, duration_parts
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.dates import elapsed_time
from shopfront.formats.tables.headers import is_one_of
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.table import CellError

_GROUPED = {
    mark: re.compile(
        rf"[+-]?([1-9][0-9]{{0,2}}([{group} '\u2019][0-9]{{3}})+|[0-9]*)([{mark}][0-9]*)?([eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, group in (".,", ",.")
}
_ISO = re.compile(rf"P(?:{AMOUNT}D)?(?:T(?:{AMOUNT}H)?(?:{AMOUNT}M)?(?:{AMOUNT}S)?)?", re.IGNORECASE)
_CURRENCY = re.compile(r"^[$€£¥] ?| ?[$€£¥]$")
# Chinese and Japanese keyboards type digits at full width.
_PLAIN_SIGNS = str.maketrans(
    {"\u202f": " ", "\u2212": "-", "\uff0e": ".", **{chr(0xFF10 + digit): str(digit) for digit in range(10)}}
)
_PART_SECONDS = (86_400, 3600, 60, 1)  # in a day, an hour, a minute and a second


def _readings(text: str) -> dict[str, Fraction]:
    """What a number means under each decimal mark that it can have."""
    text = _CURRENCY.sub("", text.translate(_PLAIN_SIGNS))
    if len(text) > 40 or not re.match(r"[+-]?[.,]?[0-9]", text):
        return {}
    marks = (mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(text))
    return {mark: Fraction(re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(mark, ".")) for mark in marks}


class Quantities:
    """Reads numbers and durations under one decimal mark."""

    def __init__(self, decimal: str, samples: Iterable[Cell], notices: Notices) -> None:
        """Without a `decimal` mark, it is the one that the samples agree on, if they do."""
        marked = (
            _readings(text_of(cell)) for cell in set(samples) if isinstance(cell, str) and ("," in cell or "." in cell)
        )
        shown = {next(iter(readings)) for readings in marked if len(readings) == 1}
        self._notices = notices
        self._is_told = bool(decimal)
        self._decimal = decimal or (shown.pop() if len(shown) == 1 else "")

    def number(self, cell: Cell) -> Fraction:
        """The exact number in a cell. Raises CellError if it is none, or if it depends on an unknown decimal mark."""
        if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e30:
            return Fraction(repr(cell))
        text = text_of(cell)
        readings = _readings(text)
        if self._decimal in readings:
            return readings[self._decimal]
        if not readings or self._is_told:
            under_mark = f" with the decimal mark {self._decimal}" if readings else ""
            raise CellError(f"{quoted(text)} is not a number{under_mark}.")
        if len(set(readings.values())) > 1:
            meanings = " or ".join(f"{float(value):g}" for value in readings.values())
            raise CellError(f'{quoted(text)} may be {meanings}. Name the decimal mark: --decimal "." or --decimal ",".')
        return next(iter(readings.values()))

    def seconds(self, cell: Cell) -> Fraction | None:
        """The seconds in a duration that names its own units, or None for a plain number."""
        if (elapsed := elapsed_time(cell)) is not None:
            return Fraction(round(elapsed.total_seconds() * 1000), 1000)
        text = text_of(cell)
        parts: Iterable[tuple[str, int]]
        if clock := re.fullmatch(r"(?:([0-9]{1,6}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?", text):
            if not clock[4]:
                self._notices.add("Durations with one colon were read as hours and minutes.")
            parts = zip(clock.groups(), _PART_SECONDS, strict=True)
        elif (iso := _ISO.fullmatch(text)) and any(iso.groups()):
            parts = zip(iso.groups(), _PART_SECONDS, strict=True)
        elif with_units := duration_parts(text):
            parts = with_units
        elif isinstance(cell, int | float) or _readings(text):
            return None
        else:
            raise CellError(f"{quoted(text)} is not a duration such as 90, 1:30, 1.5h or PT90M.")
        return sum((self.number(amount) * size for amount, size in parts if amount), Fraction(0))


def yes_or_no(cell: Cell) -> bool:
    text = text_of(cell)
    if text != "-" and not is_one_of("yes", text) and not is_one_of("no", text):
        raise CellError(f"{quoted(text)} is neither yes nor no.")
    return is_one_of("yes", text)
