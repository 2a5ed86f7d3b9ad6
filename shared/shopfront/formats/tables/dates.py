"""Dates, times of day and weekdays as people write them."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, Sheet, text_of
from shopfront.formats.tables.table import CellError
from shopfront.formats.vocabulary.lexicon import calendar_names, plain, unit_seconds, words_for
from shopfront.shop.calendars import DAYS

_NUMERIC = re.compile(r"([0-9]{1,4})([./-]) ?([0-9]{1,2})\2 ?([0-9]{1,4})")
_TIME = re.compile(
    r"(?:^|[ T,]+)([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9])(?:[.,][0-9]+)?)? ?([ap]\.?m\.?)?| ?([ap]\.?m\.?))$",
    re.IGNORECASE,
)
_HOUR_WITH_A_WORD = re.compile(
    r"(?<![0-9:])([0-9]{1,2})(?:[:.]([0-5][0-9]))? ?(?:h|uhr|uur|hs|hrs?|时|点) ?([0-5][0-9])?分?$", re.I
)
_CHINESE = re.compile(r"([0-9]{4}) ?年 ?([0-9]{1,2}) ?月 ?([0-9]{1,2}) ?[日号]")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_DAYS_TO_1904 = 1462
# The years 2000 to 2100, as Excel counts days.
EXCEL_DAYS = (36_526, 73_051)
_LONGEST_DATE = 100
_LAST_EXCEL_DAY = 2_900_000  # safely before the year 10000


def _split_time(text: str) -> tuple[str, timedelta | None]:
    """The text before a time of day, and that time since midnight. Without one, the whole text and None."""
    if len(text) > _LONGEST_DATE:
        return text, None
    text = _CHINESE.sub(r"\1-\2-\3 ", text).strip()
    text = _HOUR_WITH_A_WORD.sub(lambda hour: f"{hour[1]}:{hour[2] or hour[3] or '00'}", text)
    if not (match := _TIME.search(text)):
        return text, None
    hour = int(match[1])
    half = (match[4] or match[5] or "")[:1].lower()  # "a", "p" or nothing
    if half and hour > 12:
        return text, None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    elapsed = timedelta(hours=hour, minutes=int(match[2] or 0), seconds=int(match[3] or 0))
    return (text, None) if elapsed > timedelta(days=1) else (text[: match.start()], elapsed)


def _year(digits: str) -> int:
    """A year of two digits is in this century."""
    return 2000 + int(digits) if len(digits) == 2 else int(digits)


def _starting_with(prefix: str, names: Sequence[Sequence[str]]) -> list[int]:
    """The indices of the names, each with its spellings, that a word may abbreviate."""
    return [index for index, spellings in enumerate(names) if any(name.startswith(prefix) for name in spellings)]


def _named_by(word: str, kind: str) -> set[int]:
    """The indices of the "months" or "weekdays" that a word may abbreviate, in any language."""
    return {index for names in calendar_names(kind) for index in _starting_with(word, names)}


def _orders(text: str) -> dict[str, date]:
    """What a date means in each order of day and month in which it is one."""
    if not (match := _NUMERIC.fullmatch(text)):
        return {}
    one, two, three = int(match[1]), int(match[3]), int(match[4])
    year = _year(match[4])
    found = {}
    candidates = (
        {"ymd": (one, two, three)} if len(match[1]) == 4 else {"dmy": (year, two, one), "mdy": (year, one, two)}
    )
    for order, fields in candidates.items():
        # Nobody writes the month first with dots.
        if not (order == "mdy" and match[2] == ".") and fields[0] >= 1000:
            with suppress(ValueError):
                found[order] = date(*fields)
    return found


def _with_month_name(text: str) -> date | None:
    """The date in a text such as "26 March 2027", or None."""
    text = plain(text) if len(text) <= _LONGEST_DATE else ""
    numbers = re.findall(r"[0-9]+", text)
    words = [word for word in re.findall(r"[a-z]{3,}", text) if _named_by(word, "months")]
    # "mar" may be Tuesday.
    if len(words) == 2 and _named_by(words[0], "weekdays"):
        del words[0]
    months = [index + 1 for word in words for index in _named_by(word, "months")]
    # A number with a unit, as in "5 Apr 14h", is no year.
    has_unit = any(word in unit_seconds() for word in re.findall(r"[0-9] ?([a-z]+)\.?$", text))
    if len(numbers) != 2 or len(months) != 1 or has_unit:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(year) not in (2, 4):
        return None
    with suppress(ValueError, OverflowError):
        return date(_year(year), months[0], int(day))
    return None


class Dates:
    """Reads dates under one order of day and month."""

    def __init__(self, order: str, samples: Iterable[Cell]) -> None:
        """Without an `order` of day and month, it is the one that the samples agree on, if they do."""
        readings = (
            _orders(_split_time(text_of(cell))[0])
            for cell in set(samples)
            if isinstance(cell, str) and "." not in cell[:3]
        )
        self._shown = {next(iter(orders)) for orders in readings if len(orders) == 1} - {"ymd"}
        self._order = order or (next(iter(self._shown)) if len(self._shown) == 1 else "")

    def read(self, cell: Cell) -> date | datetime:
        """The date in a cell, with its time if it has one. Raises CellError if it is none, or could be two."""
        if isinstance(cell, date):
            return cell
        text = text_of(cell)
        if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:", text):
            with suppress(ValueError):
                return datetime.fromisoformat(text)
        rest, elapsed = _split_time(text)
        day = self._day(rest, text)
        # The last day of all has no end. It is refused for its year.
        return day if elapsed is None or day == date.max else datetime.combine(day, time()) + elapsed

    def _day(self, text: str, whole: str) -> date:
        orders = _orders(text)
        if "ymd" in orders or self._order in orders:
            return orders.get("ymd") or orders[self._order]
        if len(set(orders.values())) == 1 and ("." in text or len(orders) == 2):
            return orders["dmy"]
        if orders and not self._order:
            ambiguity = (
                "other dates put day and month the other way round"
                if len(orders) == 1
                else f"it may be {orders['dmy']:%d %B} or {orders['mdy']:%d %B}"
            )
            raise CellError(f"{quoted(whole)}: {ambiguity}. Settle it with --date-order dmy or --date-order mdy.")
        if day := _with_month_name(text):
            return day
        raise CellError(
            f"{quoted(whole)} is not a date such as 2027-03-26 or 2027-03-26 14:30"
            + (f", in the order {self._order}." if orders else ".")
        )


def elapsed_time(cell: Cell) -> timedelta | None:
    """The length of time in a cell that a workbook shows as hours and minutes, or None for any other cell.

    From 24 hours on, such a cell reads as a date at the very start of the workbook's calendar.
    """
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if not isinstance(cell, date) or cell.year not in (1899, 1900, 1904):
        return cell if isinstance(cell, timedelta) else None
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    if moment.year == 1904:
        return moment - _EXCEL_EPOCH - timedelta(days=_DAYS_TO_1904)
    # Excel counts a 29 February 1900, which never was.
    return moment - _EXCEL_EPOCH - timedelta(days=moment < datetime(1900, 3, 1))


def excel_date(days: float, sheet: Sheet) -> date | datetime:
    """The date that a sheet means by a number of days, with a time if the number has a fraction."""
    if not 0 < days < _LAST_EXCEL_DAY:
        raise CellError(f"{days:g} is not one of Excel's dates.")
    moment = _EXCEL_EPOCH + timedelta(days=_DAYS_TO_1904 * sheet.counts_from_1904, seconds=round(days * 86_400))
    return moment.date() if float(days).is_integer() else moment


def time_of_day(cell: Cell) -> str:
    """The time of day in a cell, as "HH:MM"."""
    if isinstance(cell, float) and 0 <= cell < 1:
        cell = timedelta(days=cell)
    elif (elapsed := elapsed_time(cell)) is not None:
        cell = elapsed
    text = re.sub(r"^([0-9]{1,2})[.h]([0-9]{2})$", r"\1:\2", text_of(cell))
    rest, elapsed = ("", cell) if isinstance(cell, timedelta) else _split_time(f"{text}:00" if text.isdigit() else text)
    if rest or elapsed is None:
        raise CellError(f"{quoted(text)} is not a time of day such as 06:00.")
    return "{:02}:{:02}".format(*divmod(round(elapsed.total_seconds() / 60), 60))


def weekdays(cell: Cell) -> list[str]:
    """The names of the days in a list such as "Mon-Fri, Sun"."""
    text = plain(text_of(cell))[:_LONGEST_DATE]
    text = {"daily": "mon-sun", "all": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}.get(text, text)
    to = "|".join(rf"\s{word.replace(' ', '/')}\s" if word.isascii() else word for word in words_for("to"))
    parts = re.split(r"[,;/\s\u3001]+", re.sub(rf"\s*(?:[-\u2013~]|{to})\s*", "-", text).strip(",; "))
    english, *others = (_days_in(parts, names) for names in calendar_names("weekdays"))
    # "Do" is Thursday in German and Sunday in Spanish.
    readings = {days for days in ([english] if english else others) if days}
    if len(readings) != 1:
        raise CellError(f"{quoted(text_of(cell))} is not a list of days such as Mon-Fri or Mon, Wed.")
    return list(readings.pop())


def _days_in(parts: Sequence[str], names: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """The days that a list of days and ranges names in one language. Empty if it is not in that language."""
    days: list[str] = []
    for part in parts:
        ends = [_starting_with(word.rstrip("."), names) if len(word) > 1 else [] for word in part.split("-")]
        if len(ends) > 2 or not all(ends):
            return ()
        first, last = ends[0][0], ends[-1][0]
        days += [DAYS[(first + offset) % 7] for offset in range((last - first) % 7 + 1)]
    return tuple(days)
