"""Calendars: weekly shifts and holidays in local time, and overtime, turned into windows of whole units."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from shopfront.errors import Faults, not_one_of, quoted
from shopfront.shop.clock import Clock
from shopfront.v1 import instance_pb2

Span = tuple[int, int]

FOREVER = 2**60  # later than any horizon, and still safe to add to in 64 bits
DAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
_MINUTES_A_DAY = 24 * 60
# Holidays are moved inside these, so that a zone's offset cannot push them out of Python's range of dates.
_EARLIEST_HOLIDAY = date(2, 1, 1)
_LATEST_HOLIDAY = date(9998, 1, 1)
# A night shift reaches into the next day, and daylight saving may stretch it further.
_SHIFT_REACH = timedelta(days=2)


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorted spans that neither touch nor overlap, covering the same time."""
    result: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], end))
        else:
            result.append((start, end))
    return result


def without(windows: list[Span], closed: list[Span]) -> list[Span]:
    """What is left of merged windows once merged closed spans are taken out."""
    left: list[Span] = []
    index = 0
    for window in windows:
        start, end = window
        while index < len(closed) and closed[index][0] < end:
            if closed[index][0] > start:
                left.append((start, closed[index][0]))
            start = max(start, closed[index][1])
            if start >= end:
                break
            index += 1
        if start < end:
            left.append(window if start == window[0] else (start, end))
    return left


class Calendar:
    """A calendar's shifts, holidays and overtime. Constructing it adds a fault for each of them that is wrong."""

    def __init__(self, calendar: instance_pb2.Calendar, clock: Clock, path: str, faults: Faults) -> None:
        self._clock = clock
        self._shifts: list[set[Span]] = [set() for _ in DAYS]
        self._holidays: set[date] = set()
        self._expanded: dict[Span, list[Span]] = {}
        self.has_shifts = bool(calendar.shifts)
        owner = f"calendar {quoted(calendar.id)}"
        if not clock.has_origin:
            faults.add(path, f"{owner} needs a clock with an originTime.")
        for index, shift in enumerate(calendar.shifts):
            self._add_shift(shift, f"{path}.shifts[{index}]", owner, faults)
        for index, text in enumerate(calendar.holidays):
            try:
                self._holidays.add(min(max(date.fromisoformat(text), _EARLIEST_HOLIDAY), _LATEST_HOLIDAY))
            except ValueError:
                faults.add(f"{path}.holidays[{index}]", f'{owner}: {quoted(text)} is not a date such as "2027-03-26".')
        self.overtime = merged(
            clock.read_period(period, f"{path}.overtime[{index}]", f"{owner}: overtime", faults, is_open=True)
            for index, period in enumerate(calendar.overtime)
        )

    def _add_shift(self, shift: instance_pb2.Shift, path: str, owner: str, faults: Faults) -> None:
        start, end = _minutes(shift.start), _minutes(shift.end)
        for field, text, minutes in (("start", shift.start, start), ("end", shift.end, end)):
            if minutes is None:
                faults.add(f"{path}.{field}", f'{owner}: {quoted(text)} is not a time of day such as "06:00".')
        if not shift.days:
            faults.add(f"{path}.days", f"{owner}: the shift has no days.")
        for index, day in enumerate(shift.days):
            if day.upper() not in DAYS:
                faults.add(f"{path}.days[{index}]", f"{owner}: {not_one_of('day', day, DAYS)}")
            elif start is not None and end is not None:
                self._shifts[DAYS.index(day.upper())].add((start, end if end > start else end + _MINUTES_A_DAY))

    def closed_days(self) -> list[Span]:
        """The holidays, as whole local days."""
        clock = self._clock
        return [
            (clock.round_down(clock.local_moment(day, 0)), clock.round_up(clock.local_moment(day, _MINUTES_A_DAY)))
            for day in self._holidays
        ]

    def windows(self, since: int, until: int) -> list[Span]:
        """The open time between two points. Shifts are joined first and shrink to whole units afterwards."""
        if (since, until) not in self._expanded:
            spans = self.shift_windows(since, until) + self.overtime
            self._expanded[since, until] = merged((max(since, start), min(until, end)) for start, end in spans)
        return self._expanded[since, until]

    def shift_windows(self, since: int, until: int) -> list[Span]:
        """The shifts of the days that reach between two points, without overtime."""
        clock = self._clock
        first = clock.local(since).date() - _SHIFT_REACH
        day_count = (clock.local(until).date() - first).days + 1
        days = (first + timedelta(days=offset) for offset in range(day_count))
        moments = merged(
            (clock.local_moment(day, start), clock.local_moment(day, end))
            for day in days
            if day not in self._holidays
            for start, end in self._shifts[day.weekday()]
        )
        return [(clock.round_up(start), clock.round_down(end)) for start, end in moments]


def _minutes(text: str) -> int | None:
    """The minutes since midnight of a time such as "06:00", or None if the text is no time of day."""
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:00)?", text)
    minutes = int(match[1]) * 60 + int(match[2]) if match else None
    return minutes if minutes is not None and minutes <= _MINUTES_A_DAY else None
