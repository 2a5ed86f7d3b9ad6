"""Dates, times of day and weekdays as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from shopfront.errors import quoted
from shopfront.formats.tables.sheets import Cell
from shopfront.formats.tables.table import CellError, text_of
from shopfront.shop.calendars import DAYS

_MONTHS = ("january february march april may june july august september october november december").split()  # noqa: SIM905
_NUMERIC = re.compile(r"([0-9]{1,4})([./-]) ?([0-9]{1,2})\2 ?([0-9]{1,4})")
_TIME = re.compile(
    r"(?:^|[ T,]+)([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9])(?:[.,][0-9]+)?)? ?([ap]\.?m\.?)?| ?([ap]\.?m\.?))$",
    re.IGNORECASE,
)
_EXCEL_EPOCH = datetime(1899, 12, 30)
# The years 2000 to 2100, as Excel counts days.
EXCEL_DAYS = (36_526, 73_051)


def _split_time(text: str) -> tuple[str, timedelta | None]:
    if not (match := _TIME.search(text)):
        return text, None
    hour, half = int(match[1]), (match[4] or match[5] or "")[:1].lower()
    elapsed = timedelta(
        hours=hour % 12 + 12 * (half == "p") if half else hour, minutes=int(match[2] or 0), seconds=int(match[3] or 0)
    )
    return (text, None) if elapsed > timedelta(days=1) or (half and hour > 12) else (text[: match.start()], elapsed)


def _orders(text: str) -> dict[str, date]:
    """What a date means in each order of day and month in which it is one."""
    if not (match := _NUMERIC.fullmatch(text)):
        return {}
    one, two, three = int(match[1]), int(match[3]), int(match[4])
    year, found = three + 2000 * (len(match[4]) == 2), {}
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
    numbers = re.findall(r"[0-9]+", text)
    months = [
        n
        for word in re.findall(r"[a-z]{3,}", text.lower())
        for n, name in enumerate(_MONTHS, start=1)
        if name.startswith(word)
    ]
    if len(numbers) != 2 or len(months) != 1:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    with suppress(ValueError, OverflowError):
        return date(int(year) + 2000 * (len(year) == 2), months[0], int(day))
    return None


class Dates:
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
        """A date alone where no time was given."""
        if isinstance(cell, date):
            return cell
        text = text_of(cell)
        if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:", text):
            with suppress(ValueError):
                return datetime.fromisoformat(text)
        rest, elapsed = _split_time(text)
        day = self._day(rest, text)
        return day if elapsed is None else datetime.combine(day, time()) + elapsed

    def _day(self, text: str, whole: str) -> date:
        orders = _orders(text)
        if "ymd" in orders or self._order in orders:
            return orders.get("ymd") or orders[self._order]
        if len(set(orders.values())) == 1 and ("." in text or len(orders) == 2):
            return orders["dmy"]
        if orders and not self._order:
            doubt = (
                "other dates put day and month the other way round"
                if len(orders) == 1
                else f"it may be {orders['dmy']:%d %B} or {orders['mdy']:%d %B}"
            )
            raise CellError(f"{quoted(whole)}: {doubt}. Settle it with --date-order dmy or --date-order mdy.")
        if day := _with_month_name(text):
            return day
        raise CellError(
            f"{quoted(whole)} is not a date such as 2027-03-26 or 2027-03-26 14:30"
            + (f", in the order {self._order}." if orders else ".")
        )


def excel_date(days: float) -> date | datetime:
    if not 0 < days < 2_900_000:
        raise CellError(f"{days:g} is not one of Excel's dates.")
    moment = _EXCEL_EPOCH + timedelta(seconds=round(days * 86_400))
    return moment.date() if float(days).is_integer() else moment


def time_of_day(cell: Cell) -> str:
    if isinstance(cell, float) and 0 <= cell < 1:
        cell = timedelta(days=cell)
    elif isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    text = re.sub(r"^([0-9]{1,2})[.h]([0-9]{2})$", r"\1:\2", text_of(cell))
    rest, elapsed = ("", cell) if isinstance(cell, timedelta) else _split_time(f"{text}:00" if text.isdigit() else text)
    if rest or elapsed is None:
        raise CellError(f"{quoted(text)} is not a time of day such as 06:00.")
    return "{:02}:{:02}".format(*divmod(round(elapsed.total_seconds() / 60), 60))


def weekdays(cell: Cell) -> list[str]:
    """From a list such as "Mon-Fri, Sun"."""
    text = text_of(cell).upper()
    text = {"DAILY": "MON-SUN", "ALL": "MON-SUN", "WEEKDAYS": "MON-FRI", "WEEKEND": "SAT-SUN"}.get(text, text)
    days = []
    for part in re.split(r"[,;/\s]+", re.sub(r"\s*(?:[-\u2013]|\bTO\b)\s*", "-", text).strip(",; ")):
        ends = [
            [n for n, day in enumerate(DAYS) if len(word) > 1 and day.startswith(word.rstrip("."))]
            for word in part.split("-")
        ]
        if len(ends) > 2 or not all(ends):
            raise CellError(f"{quoted(text_of(cell))} is not a list of days such as Mon-Fri or Mon, Wed.")
        first, last = ends[0][0], ends[-1][0]
        days += [DAYS[(first + offset) % 7] for offset in range((last - first) % 7 + 1)]
    return days
