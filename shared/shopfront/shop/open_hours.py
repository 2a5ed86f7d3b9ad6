"""The open time of a machine, of a resource, or of several together."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.calendars import FOREVER, Calendar, Span, merged, without
from shopfront.shop.clock import DAY, Clock

# After its last closure a calendar repeats weekly, but for daylight saving, which repeats yearly.
_CYCLE_DAYS = 380
# Most plans end within a month, so most calendars are expanded only once.
_FIRST_REACH_DAYS = 32


class _Windows(NamedTuple):
    """The open windows up to the time `reach`, and the open time before each of them."""

    reach: int
    starts: list[int]
    ends: list[int]
    open_before: list[int]


class OpenHours:
    """Answers questions about a machine's open time from `since` to `horizon`, and is open for ever afterwards.

    Shifts are expanded only as far as the questions reach, so the cost follows the plan, never the horizon or the
    unit. An answer past the horizon means "never".
    """

    def __init__(self, calendar: Calendar | None, downtime: list[Span], clock: Clock, since: int, horizon: int) -> None:
        holidays = calendar.closed_days() if calendar else []
        self._calendar = calendar if calendar and calendar.has_shifts else None
        overtime = calendar.overtime if calendar else []
        self._closed = merged(downtime if self._calendar else downtime + without(merged(holidays), overtime))
        self._since = since
        self._horizon = horizon
        self._cycle = _CYCLE_DAYS * DAY // clock.unit + 1
        # After the last downtime, holiday and overtime, only the shifts are left.
        self.regular_from = max((end for _, end in downtime + holidays + overtime), default=since)
        self.always_open = not self._calendar and all(end <= since for _, end in self._closed)
        self._has_shifts = self._calendar is not None
        self._first_reach = since + _FIRST_REACH_DAYS * DAY // clock.unit + 1
        self._known = self._expand(self._first_reach)

    def _windows_until(self, reach: int) -> tuple[int, list[Span]]:
        """A reach at least as far as that, and the windows up to it."""
        if not self._calendar:
            reach, windows = FOREVER, [(-FOREVER, FOREVER)]
        elif reach >= self._horizon:
            reach, windows = FOREVER, self._calendar.windows(self._since, self._horizon)
            windows = merged([*windows, (self._horizon, FOREVER)])
        else:
            windows = self._calendar.windows(self._since, reach)
        return reach, without(windows, self._closed)

    def _expand(self, reach: int) -> _Windows:
        reach, windows = self._windows_until(reach)
        lengths = (end - start for start, end in windows)
        starts = [start for start, _ in windows]
        ends = [end for _, end in windows]
        return _Windows(reach, starts, ends, open_before=list(accumulate(lengths, initial=0)))

    def _reaching(self, time: int) -> _Windows:
        """The known windows, expanded if need be so that they reach past a time."""
        known = self._known
        if time >= known.reach:
            reach = known.reach
            while reach <= time:
                reach += reach - self._since
            known = self._expand(reach)
            # Another thread may have got further meanwhile.
            self._known = max(self._known, known, key=lambda windows: windows.reach)
        return known

    def cycle_end(self, time: int) -> int:
        """A time by which the hours have shown all that they ever do after `time`."""
        return max(time, self.regular_from) + self._cycle

    def _open_until(self, time: int) -> int:
        known = self._reaching(time)
        index = bisect_right(known.starts, time) - 1
        return 0 if index < 0 else known.open_before[index] + min(time, known.ends[index]) - known.starts[index]

    def open_until_each(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        """For each point, the open time up to it from some fixed point. Differences are `open_between`."""
        known = self._reaching(int(times.max()))
        # The windows that the times can fall into, after an empty one for the times before all of them.
        count = bisect_right(known.starts, times.max())
        starts = np.array([-FOREVER, *known.starts[:count]])
        ends = np.array([-FOREVER, *known.ends[:count]])
        open_before = np.array([0, *known.open_before[:count]])
        indices = np.searchsorted(starts, times, side="right") - 1
        elapsed: NDArray[np.int64] = open_before[indices] + np.minimum(times, ends[indices]) - starts[indices]
        return elapsed

    def open_between(self, start: int, end: int) -> int:
        """The number of open units between two points."""
        return end - start if self.always_open else self._open_until(end) - self._open_until(start)

    def is_unbroken(self, start: int, end: int) -> bool:
        """Whether the machine is open all the way from one point to a later one."""
        known = self._known if end < self._known.reach else self._reaching(end)
        index = bisect_right(known.ends, start)
        return index < len(known.ends) and known.starts[index] <= start and end <= known.ends[index]

    def finish(self, start: int, duration: int) -> int:
        """When `duration` open units have passed after `start`."""
        if self.always_open or duration == 0:
            return start + duration
        total = self._open_until(start) + duration
        known = self._known
        while known.open_before[-1] < total:
            known = self._reaching(known.reach)
        index = bisect_left(known.open_before, total) - 1
        return known.starts[index] + total - known.open_before[index]

    def latest_start(self, end: int, duration: int) -> int:
        """The last moment that leaves `duration` open units before `end`."""
        if self.always_open:
            return end - duration
        total = max(0, self._open_until(end) - duration)
        known = self._known
        index = bisect_right(known.open_before, total) - 1
        return known.starts[index] + total - known.open_before[index]

    def earliest_start(self, ready: int, unbroken: int = 1) -> int:
        """The first time from `ready` on at which the machine stays open for `unbroken` units."""
        if self.always_open:
            return ready
        if self.is_unbroken(ready, ready + unbroken):
            return ready
        give_up = self.cycle_end(ready)
        start = self.finish(ready, 1) - 1
        while (end := self.finish(start, unbroken)) != start + unbroken:
            if start > give_up:
                return self._horizon
            # No window that begins before the last one of this attempt is long enough.
            known = self._known
            start = known.starts[bisect_left(known.ends, end)]
        return start

    def latest_unbroken_start(self, end: int, duration: int) -> int:
        """The last time from which the machine stays open for `duration` units before `end`. There must be one."""
        start = self.latest_start(end, duration)
        while not self.is_unbroken(start, start + duration):
            window_end = self.windows(start, end)[0][1]
            start = self.latest_start(window_end, duration)
        return start

    def windows(self, start: int, end: int) -> list[Span]:
        """The open stretches between two points."""
        known = self._reaching(end)
        first, last = bisect_right(known.ends, start), bisect_left(known.starts, end)
        if start >= end or first >= last:
            return []
        starts, ends = known.starts[first:last], known.ends[first:last]
        starts[0], ends[-1] = max(start, starts[0]), min(end, ends[-1])
        return list(zip(starts, ends, strict=True))


class CombinedHours(OpenHours):
    """Open time that follows from that of some parts of one shop."""

    def __init__(
        self, parts: Sequence[OpenHours], combine: Callable[[int, int], list[Span]], last_exception: int = -FOREVER
    ) -> None:
        """`combine` gives the windows between two points. After `last_exception` they depend on the parts alone."""
        self._combine = combine
        self._since = parts[0]._since
        self._horizon = parts[0]._horizon
        self._cycle = parts[0]._cycle
        self._first_reach = parts[0]._first_reach
        self.regular_from = max(self._since, last_exception, *(part.regular_from for part in parts))
        self._has_shifts = any(part._has_shifts for part in parts)
        self._known = self._expand(self._first_reach if self._has_shifts else self._horizon)
        self.always_open = self._known.starts == [self._since] and self._known.reach == FOREVER

    def _windows_until(self, reach: int) -> tuple[int, list[Span]]:
        windows = self._combine(self._since, min(reach, self._horizon))
        # Shifts that have not met for a whole cycle never will.
        is_over = reach > self.regular_from + self._cycle and all(end <= self.regular_from for _, end in windows)
        if is_over or reach >= self._horizon:
            return FOREVER, merged([*windows, (self._horizon, FOREVER)])
        return reach, windows


def shared_hours(parts: Sequence[OpenHours]) -> OpenHours:
    """When all the parts are open."""
    limiting = [part for part in parts if not part.always_open]
    if len(limiting) < 2:
        return (limiting or parts)[0]

    def shared_windows(start: int, end: int) -> list[Span]:
        closed = (span for part in limiting for span in without([(start, end)], part.windows(start, end)))
        return without([(start, end)], merged(closed))

    return CombinedHours(limiting, shared_windows)
