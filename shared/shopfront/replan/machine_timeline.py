"""One machine's past, as a replay pieces it together from reports and from the earlier plan."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopfront.replan.assignment import Workplace, joined, units_of, work_until
from shopfront.shop.calendars import FOREVER, Span
from shopfront.shop.model import SetupUnderWay, ShopMachine
from shopfront.shop.work import Work


class ReplayedWork(NamedTuple):
    """Begun work on a machine. `remaining` is the open time that it still needs after the present."""

    start: int
    end: int
    family: str | None  # None if it has left the instance and the plan does not remember
    remaining: int = 0
    as_planned: bool = False

    def rank(self) -> tuple[int, int, str]:
        """The work of the highest rank leaves the machine set up for its family."""
        return self.end, self.start, self.family or ""


class QueuedWork(NamedTuple):
    """An operation's place in a machine's planned queue."""

    start: int
    setup_start: int | None
    family: str
    workplace: Workplace


class KnownSetup(NamedTuple):
    """A changeover that was under way at an earlier present."""

    family: str
    remaining: int
    since: int
    assumed: bool


class RemainingSetup(NamedTuple):
    """What is left of a changeover, and the earliest time from which it is worked."""

    earliest: int
    duration: int


def work_around(workplace: Workplace, start: int, duration: int, others: Iterable[ReplayedWork]) -> Work:
    """Work of a positive duration that pauses for the `others`, given in order of start."""
    done = Work([], [])
    rest = workplace.work(start, duration)
    for other in others:
        if rest.end <= other.start:
            break
        if other.end > max(start, other.start):
            done = joined(done, work_until(rest, other.start))
            start = other.end
            rest = workplace.work(start, duration - units_of(done), units_of(done))
    return joined(done, rest)


class MachineTimeline:
    """A machine's past, built up from its planned queue in order. Reported work stands where it was reported.

    A work centre has no queue, so its timeline takes nothing in, and only its open time holds work up.
    """

    def __init__(
        self,
        machine: ShopMachine,
        reported: Sequence[ReplayedWork],
        known_setup: KnownSetup | None,
        new_outages: Sequence[Span],
        planned_at: int,
    ) -> None:
        """`reported` is in order of start. `planned_at` is the present of the earlier plan."""
        self.machine = machine
        self.last: ReplayedWork | None = None
        self.waiting: QueuedWork | None = None  # the first of the queue that has not begun; it holds up the rest
        self._has_queue = machine.capacity == 1
        self._reported = reported if self._has_queue else ()
        self._passed = 0  # how many of the reported have begun by the end of `last`
        self._known_setup = known_setup
        self._new_outages = new_outages
        self._planned_at = planned_at
        self._gap = FOREVER  # the planned start of the first work that has dropped out of the queue since `last`

    def earliest_start(self, queued: QueuedWork, ready: int, *, uninterrupted_for: int = 0) -> int:
        """When the next of the queue can have begun: as planned, unless something held it up."""
        last = self.last
        passed = self._passed
        start = max(queued.start, ready)
        while True:
            if last:
                start = max(start, last.end)
            start = max(start, self._setup_end(queued, last))
            # A breakdown that nobody foresaw does not keep work from starting as planned.
            unbroken = 1 if start == queued.start else max(1, uninterrupted_for)
            start = queued.workplace.earliest_start(start, unbroken)
            if passed == len(self._reported) or self._reported[passed].start > start:
                return start
            while passed < len(self._reported) and self._reported[passed].start <= start:
                last = _later(last, self._reported[passed])
                passed += 1

    def work(self, workplace: Workplace, start: int, duration: int) -> Work:
        """The next work of the queue, which reported work may have interrupted."""
        later = (self._reported[position] for position in range(self._passed, len(self._reported)))
        return work_around(workplace, start, duration, later)

    def add(self, work: ReplayedWork) -> None:
        """Take in the next work of the queue that has begun."""
        if not self._has_queue:
            return
        self.pass_reported(work.start)
        self.last = _later(self.last, work)
        self._gap = FOREVER

    def pass_reported(self, time: int) -> None:
        """Take in the reported work that had begun by a time."""
        while self._passed < len(self._reported) and self._reported[self._passed].start <= time:
            self.last = _later(self.last, self._reported[self._passed])
            self._passed += 1

    def skip(self, queued: QueuedWork, *, holds_up_the_rest: bool) -> None:
        """Pass over the next work of the queue, which has not begun, or not on this machine."""
        self._gap = min(self._gap, queued.start)
        if holds_up_the_rest and self._has_queue and self.waiting is None:
            self.waiting = queued
        known = self._known_setup
        if known and known.assumed and queued.start < known.since:
            self._known_setup = None

    def setup_under_way(self, now: int) -> SetupUnderWay | None:
        """Once the whole queue has been fed: the changeover that has begun, or is over, and whose work has not."""
        self.pass_reported(now)
        hours, queued = self.machine.hours, self.waiting
        if queued:
            earliest, duration = self.setup_before(queued, self.last)
            planned = hours.latest_start(queued.start, duration) if queued.setup_start is None else queued.setup_start
            begin = max(earliest, planned)
            if duration and begin < now:
                setup = queued.workplace.setup(begin, duration)
                queued.workplace.resources.book(setup.bookings, as_planned=False)
                if setup.start < now:
                    return SetupUnderWay(queued.family, units_of(setup, now))
        known = self._setup_still_known(self.last)
        if known is None:
            return None
        return SetupUnderWay(known.family, self._rest_of(known, self.last).duration)

    def setup_before(self, queued: QueuedWork, last: ReplayedWork | None) -> RemainingSetup:
        """What is left of the changeover from the last work to the queued one."""
        known = self._setup_still_known(last)
        if known and known.family == queued.family and queued.start >= known.since:
            return self._rest_of(known, last)
        earliest = min(self._planned_at, queued.start) if last is None else last.end
        if queued.start >= self._planned_at:
            earliest = max(earliest, self._planned_at)
        return RemainingSetup(earliest, self._full_setup(last, queued.family))

    def _setup_end(self, queued: QueuedWork, last: ReplayedWork | None) -> int:
        # A plan's own past needs no second proof: what it knew of the machine then may have left the instance.
        if queued.start < self._planned_at and not self._is_disturbed(last, queued.start):
            return queued.start
        begin, duration = self.planned_setup(queued, last)
        return queued.workplace.setup(begin, duration).end if duration else begin

    def planned_setup(self, queued: QueuedWork, last: ReplayedWork | None) -> RemainingSetup:
        """As `setup_before`, but no earlier than the plan has it."""
        earliest, duration = self.setup_before(queued, last)
        return RemainingSetup(earliest if queued.setup_start is None else max(earliest, queued.setup_start), duration)

    def has_report_in(self, since: int, until: int) -> bool:
        """Whether reported work began between two points."""
        position = bisect_right(self._reported, since, key=lambda work: work.start)
        return position < len(self._reported) and self._reported[position].start < until

    def has_new_outage(self, since: int, until: int) -> bool:
        """Whether the news tells of downtime between two points."""
        return any(start < until and end > since for start, end in self._new_outages)

    def _is_disturbed(self, last: ReplayedWork | None, until: int) -> bool:
        """Whether anything has gone otherwise than planned between the last work and a time."""
        if last is None:
            return False
        return self.has_new_outage(last.end, until) or self._gap < until or not last.as_planned

    def _full_setup(self, last: ReplayedWork | None, family: str) -> int:
        return self.machine.setup(last.family if last else self.machine.family, family).duration

    def _setup_still_known(self, last: ReplayedWork | None) -> KnownSetup | None:
        """The known changeover. None once other work has begun, or if the work before it turns out to have overrun."""
        known = self._known_setup
        if known is None or last is None:
            return known
        is_consumed = last.start >= known.since and last.end > known.since
        has_overrun = known.assumed and last.end > known.since and not last.as_planned
        return None if is_consumed or has_overrun else known

    def _rest_of(self, known: KnownSetup, last: ReplayedWork | None) -> RemainingSetup:
        if last is None:
            return RemainingSetup(known.since, known.remaining)
        earliest, duration = max(known.since, last.end), known.remaining
        if known.assumed and self._is_disturbed(last, known.since):
            possible = self.machine.hours.open_between(last.end, earliest)
            duration = max(duration, self._full_setup(last, known.family) - possible)
        return RemainingSetup(earliest, duration)


def _later(one: ReplayedWork | None, other: ReplayedWork) -> ReplayedWork:
    return other if one is None or other.rank() > one.rank() else one
