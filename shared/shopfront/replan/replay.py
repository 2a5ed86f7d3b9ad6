"""Follows the earlier plan up to the present, as far as the facts let the shop have followed it.

Every replay starts afresh from the reports, so what an earlier one assumed gives way to whatever is known since.
"""

from collections import defaultdict
from typing import NamedTuple

from shopfront.replan.assignment import Workplace, joined, units_of, work_until
from shopfront.replan.evidence import Evidence, ReportedWork
from shopfront.replan.implied_times import implied_by_later_steps, starts_of_followers
from shopfront.replan.machine_timeline import MachineTimeline, QueuedWork, ReplayedWork, work_around
from shopfront.replan.resource_history import ResourceHistory
from shopfront.replan.stock_history import StockHistory
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import SetupUnderWay, Shop
from shopfront.shop.resources import Use
from shopfront.shop.work import Booking, Work, joint_hours, transfer_units


class _Times(NamedTuple):
    start: int
    end: int
    remaining: int = 0
    work: Work | None = None  # if it has been worked through. It may go on past `end`, where evidence cut it short


class _Predecessors(NamedTuple):
    """When its release and its predecessors let an operation start, and end."""

    start: int
    end: int = -FOREVER


class Replay:
    """After construction, `begun` holds the machine and the work of each operation that has begun by the present."""

    def __init__(self, shop: Shop, evidence: Evidence) -> None:
        """`shop` has no progress, and its present lies before all the work that is to be replayed."""
        self._shop = shop
        self._evidence = evidence
        self._now = evidence.now
        self._planned_work = evidence.planned_work
        self._reports = evidence.reports
        self.begun: dict[int, tuple[int, ReplayedWork]] = {}
        self._handed_on: dict[int, int] = {}  # for work with a transfer share: when that share had been worked
        self._resources = ResourceHistory(shop, evidence.partial_absences, evidence.new_absences, evidence.now)
        self._stock = StockHistory(shop, evidence.stock_periods, evidence.now)
        self._began_by, self._ended_by = implied_by_later_steps(shop, evidence)
        self._next_in_queue_began = starts_of_followers(shop, evidence)
        reported = self._place_reports()
        self._timelines = [
            MachineTimeline(
                machine,
                reported[number],
                evidence.known_setups.get(number),
                evidence.new_outages.get(number, ()),
                evidence.planned_at,
            )
            for number, machine in enumerate(shop.machines)
        ]
        for index, planned in self._planned_work.items() if shop.materials else ():
            if index < len(shop.operations) and index not in self._reports:
                self._stock.expect(index, planned.start, planned.end)
        ranks = {index: rank for rank, index in enumerate(shop.topological_order)}
        for index in sorted(
            self._planned_work, key=lambda index: (self._planned_work[index].start, ranks.get(index, -1))
        ):
            if index in self._reports:
                self._pass_report(index)
            elif index >= len(shop.operations):
                self._follow_departed(index)
            else:
                self._follow(index)

    def setups_under_way(self) -> list[SetupUnderWay | None]:
        """For each machine, the changeover that the next plan need not begin again."""
        last_begun: dict[int, ReplayedWork] = {}
        for machine, work in self.begun.values():
            last_begun[machine] = max(work, last_begun.get(machine, work), key=ReplayedWork.rank)
        setups = []
        for number, timeline in enumerate(self._timelines):
            setup = timeline.setup_under_way(self._now) if timeline.machine.setups else None
            queued, last = timeline.waiting, last_begun.get(number)
            if setup is None and queued and last and last.start == last.end:
                # Begun work of no duration counts for the machine's family, though nothing was changed over for it.
                duration = timeline.setup_before(queued, timeline.last).duration
                if duration != timeline.machine.setup(last.family, queued.family).duration:
                    setup = SetupUnderWay(queued.family, duration)
            setups.append(setup)
        return setups

    def _was_to_be_over(self, index: int) -> bool:
        return index in self._planned_work and self._planned_work[index].end <= self._now

    def _place_reports(self) -> dict[int, list[ReplayedWork]]:
        """Record the reported work, and return it by machine in order of start.

        Running work has run on since its report, but for the time that work begun after it took.
        """
        by_machine: dict[int, list[ReplayedWork]] = defaultdict(list)
        for index, report in sorted(self._reports.items(), key=lambda item: -item[1].start):
            later = by_machine[report.machine]
            workplace = self._workplace(report.machine, report.assignment.lasting_uses)
            rest = Work([], [])
            end, remaining = report.time, 0
            if report.remaining:
                has_queue = self._shop.machines[report.machine].capacity == 1
                rest = work_around(workplace, report.time, report.remaining, reversed(later) if has_queue else ())
                end, remaining = rest.end, units_of(rest, self._now)
                for starts in (self._ended_by, self._next_in_queue_began):
                    if self._was_to_be_over(index) and report.time < starts.get(index, FOREVER) < end:
                        end, remaining = starts[index], 0
            later.append(self._record(index, report.machine, report.start, end, remaining))
            if index < len(self._shop.operations):
                self._take_in_report(index, report, rest)
        for works in by_machine.values():
            works.reverse()
        return by_machine

    def _take_in_report(self, index: int, report: ReportedWork, rest: Work) -> None:
        """Enter what reported work has held, moved and handed on. `rest` is what it had to do after the report."""
        work, share = self.begun[index][1], self._shop.operations[index].transfer_share
        before = Work([], [])
        if report.start < report.time and (report.assignment.uses or share is not None):
            workplace = self._workplace(report.machine, report.assignment.uses)
            before = work_until(workplace.work(report.start, report.time - report.start), report.time)
        bookings = work_until(joined(before, rest), work.end).bookings
        bookings += self._resources.place(report.machine, work.start, work.end)
        self._resources.book(bookings, as_planned=work.as_planned, reported_start=work.start)
        self._stock.add(index, work.start, work.end, is_reported=True)
        if share is not None and (duration := report.assignment.duration):
            units = transfer_units(share, duration)
            if (missing := units - (duration - report.remaining)) > 0:
                self._handed_on[index] = min(work.end, rest.moment_of(missing))
            else:
                self._handed_on[index] = before.moment_of(units) if units <= units_of(before) else report.time

    def _workplace(self, machine: int, uses: tuple[Use, ...], setup_uses: tuple[Use, ...] = ()) -> Workplace:
        return Workplace(self._shop, self._resources, machine, uses, setup_uses)

    def _queued(self, index: int) -> QueuedWork:
        planned = self._planned_work[index]
        workplace = self._workplace(planned.machine, planned.assignment.uses, planned.setup_uses)
        return QueuedWork(planned.start, planned.setup_start, planned.family or "", workplace)

    def _record(self, index: int, machine: int, start: int, end: int, remaining: int = 0) -> ReplayedWork:
        """Enter an operation in `begun`, and return its work."""
        planned = self._planned_work.get(index)
        as_planned = planned is not None and (planned.machine, planned.start) == (machine, start) and end <= planned.end
        is_departed = index >= len(self._shop.operations)
        family = planned.family if planned and is_departed else self._shop.operations[index].family
        work = ReplayedWork(start, end, family, remaining, as_planned)
        self.begun[index] = (machine, work)
        return work

    def _pass_report(self, index: int) -> None:
        """Move the planned queue past an operation that has a report."""
        planned, report = self._planned_work[index], self._reports[index]
        timeline = self._timelines[planned.machine]
        if planned.end == planned.start:
            return
        if report.machine != planned.machine:
            timeline.skip(self._queued(index), holds_up_the_rest=False)
        elif planned.start < self._now:
            # The shop has got this far in the queue, whatever it left out on the way.
            timeline.waiting = None
            timeline.pass_reported(report.start)

    def _follow_departed(self, index: int) -> None:
        """Replay work that has left the instance: it is done if its turn had come, and otherwise cancelled."""
        planned = self._planned_work[index]
        if planned.start >= self._now:
            return
        timeline, start = self._timelines[planned.machine], planned.start
        takes_time = planned.end > planned.start
        is_new = planned.start >= self._evidence.planned_at
        if takes_time and is_new and planned.family is not None:
            delayed = timeline.earliest_start(self._queued(index), planned.start)
            start = delayed if delayed < self._now else start
        work = self._record(index, planned.machine, start, min(self._now, start + planned.end - planned.start))
        if takes_time or not is_new:
            timeline.add(work)

    def _follow(self, index: int) -> None:
        """Replay an operation without a report: record it if it can have begun, and otherwise skip it in its queue."""
        planned = self._planned_work[index]
        timeline, duration = self._timelines[planned.machine], planned.assignment.duration
        takes_time = planned.end > planned.start if duration is None else duration > 0
        times = self._times(index, takes_time) if planned.start < self._now else None
        times = self._implied_by_later_step(index, times)
        self._stock.stop_expecting(index)
        if times is None:
            if takes_time:
                timeline.skip(self._queued(index), holds_up_the_rest=duration is not None)
            return
        work = self._record(index, planned.machine, times.start, times.end, times.remaining)
        self._stock.add(index, work.start, work.end, is_reported=False)
        if duration:
            self._take_in(index, times)
        if takes_time or planned.start < self._evidence.planned_at:
            timeline.add(work)

    def _take_in(self, index: int, times: _Times) -> None:
        """Enter what unreported work and its setup have held, and when it handed its share on."""
        planned, share = self._planned_work[index], self._shop.operations[index].transfer_share
        bookings = self._resources.place(planned.machine, times.start, times.end)
        if planned.assignment.uses or share is not None:
            duration = planned.assignment.duration or 0
            work = times.work or self._queued(index).workplace.work(times.start, duration)
            bookings += work_until(work, times.end).bookings
            if share is not None:
                self._handed_on[index] = min(times.end, work.moment_of(transfer_units(share, duration)))
        if planned.setup_uses and planned.start >= self._evidence.planned_at:
            bookings += self._setup_bookings(index, times.start)
        self._resources.book(bookings, as_planned=self.begun[index][1].as_planned)

    def _setup_bookings(self, index: int, start: int) -> list[Booking]:
        timeline, queued = self._timelines[self._planned_work[index].machine], self._queued(index)
        timeline.pass_reported(start)
        begin, duration = timeline.planned_setup(queued, timeline.last)
        return work_until(queued.workplace.setup(begin, duration), start).bookings if duration else []

    def _times(self, index: int, takes_time: bool) -> _Times | None:
        """The times of unreported work. None if it cannot have begun."""
        planned = self._planned_work[index]
        timeline, duration = self._timelines[planned.machine], planned.assignment.duration
        limits = self._predecessors(index)
        if limits.start >= self._now or (takes_time and timeline.waiting):
            return None
        if duration is None:
            # Options speak of the future. Work that was over before its machine left them is not done again.
            is_over = limits.start <= planned.start and planned.end <= self._now
            return _Times(planned.start, planned.end) if is_over else None
        start = max(planned.start, limits.start, limits.start if duration else limits.end)
        queued, unbroken = self._queued(index), duration if self._shop.operations[index].uninterrupted else 0
        # The machine, the materials and the resources each have their say, until all agree on a start.
        while start < self._now:
            earliest = timeline.earliest_start(queued, start, uninterrupted_for=unbroken) if duration else start
            earliest = self._stock.earliest_start(index, earliest)
            if earliest > start:
                start = earliest
                continue
            times = self._times_from(index, queued.workplace, start, limits.end) if duration else _Times(start, start)
            blocked_until = self._blocked_until(index, times)
            if blocked_until is None:
                return times
            start = blocked_until
        return None

    def _times_from(self, index: int, workplace: Workplace, start: int, last_part: int) -> _Times:
        """The times of work that takes time and began at `start`. It cannot have ended before its last part came."""
        planned = self._planned_work[index]
        timeline, duration = self._timelines[planned.machine], planned.assignment.duration or 0
        is_settled = start == planned.start and index in self._evidence.settled and last_part <= planned.end
        if is_settled and not timeline.has_report_in(start, planned.end):
            # Whatever once cut it short or interrupted it may have left the instance since.
            return _Times(start, planned.end)
        work = timeline.work(workplace, start, duration)
        running = self._workplace(planned.machine, planned.assignment.lasting_uses)
        loaded = self._evidence.loaded.get(index)
        if loaded and start == planned.start and not timeline.has_report_in(start, loaded.time):
            work = joined(work_until(work, loaded.time), timeline.work(running, loaded.time, loaded.remaining))
        if work.end < last_part:
            waiting = work_until(timeline.work(running, work.end, last_part - work.end), last_part - 1)
            work = joined(joined(work, waiting), timeline.work(running, last_part - 1, 1))
        follower_began = self._next_in_queue_began.get(index, FOREVER)
        if start == planned.start < follower_began < work.end and self._was_quicker(index, follower_began):
            return _Times(start, follower_began, 0, work)
        return _Times(start, work.end, units_of(work, self._now), work)

    def _blocked_until(self, index: int, times: _Times) -> int | None:
        """Until when other work held a resource or the last place that these times need. None if none did."""
        if times.start == times.end:
            return None
        planned, planned_at = self._planned_work[index], self._evidence.planned_at
        bookings = self._resources.place(planned.machine, times.start, times.end)
        if planned.assignment.uses:
            work = times.work or self._queued(index).workplace.work(times.start, planned.assignment.duration or 0)
            bookings += work_until(work, times.end).bookings
        had_begun = times.start == planned.start < planned_at
        return self._resources.blocked_until(bookings, times.start, planned_at=planned_at if had_begun else None)

    def _was_quicker(self, index: int, follower_began: int) -> bool:
        """Whether work ended early for its follower, rather than being interrupted: so unless downtime delayed it."""
        planned = self._planned_work[index]
        if not self._was_to_be_over(index):
            return False
        if planned.end <= self._evidence.planned_at:
            return not self._timelines[planned.machine].has_new_outage(planned.start, follower_began)
        hours = joint_hours(self._shop, planned.machine, [use.resource for use in planned.assignment.lasting_uses])
        was_open = hours.open_between(planned.start, follower_began) == follower_began - planned.start
        return was_open or hours.finish(planned.start, planned.assignment.duration or 0) <= planned.end

    def _predecessors(self, index: int) -> _Predecessors:
        """The start is FOREVER if a predecessor has not begun."""
        operations = self._shop.operations
        start, end = max(operations[index].release, self._evidence.not_before.get(index, -FOREVER)), -FOREVER
        unvisited = list(operations[index].predecessors)
        seen = {index, *unvisited}
        while unvisited:
            other = unvisited.pop()
            if other not in self.begun:
                return _Predecessors(FOREVER)
            start = max(start, self._hand_over(other, index))
            end = max(end, self.begun[other][1].end + operations[other].lag)
            if other in self._reports:
                # It may have begun out of order, which does not free its successors from what it skipped.
                skipped = [each for each in operations[other].predecessors if each not in seen]
                seen.update(skipped)
                unvisited += skipped
        return _Predecessors(start, end if end > start else -FOREVER)

    def _hand_over(self, index: int, successor: int) -> int:
        """When begun work let a successor start."""
        work, lag = self.begun[index][1], self._shop.operations[index].lag
        if index not in self._handed_on:
            return work.end + lag
        ready, planned_start = self._handed_on[index] + lag, self._planned_work[successor].start
        # Of work that was running, the plan reckoned the share from what remained, and that stands.
        was_running = work.as_planned and work.start < self._evidence.planned_at and work.start < planned_start
        return min(ready, planned_start) if was_running else ready

    def _implied_by_later_step(self, index: int, times: _Times | None) -> _Times | None:
        """The times of an operation, corrected by any report that a later step has begun.

        Work that was to be over is then done, whatever else has changed. Work that hands on a share has only begun.
        """
        planned, began_by = self._planned_work[index], self._began_by.get(index)
        is_denied = self._evidence.not_before.get(index, -FOREVER) > planned.start
        if began_by is None or is_denied or planned.start > began_by:
            return times
        limit = self._ended_by.get(index)
        if limit is None or not self._was_to_be_over(index):
            has_share = self._shop.operations[index].transfer_share is not None
            must_have_begun = has_share and planned.assignment.duration and planned.start < min(began_by, self._now)
            if must_have_begun and (times is None or times.start >= began_by):
                return self._times_from(index, self._queued(index).workplace, planned.start, -FOREVER)
            return times
        limit = min(limit, self._now)
        if index in self._evidence.settled and self._predecessors(index).start <= planned.start:
            times = None  # Nothing new speaks against the times that it had.
        if times and times.start < min(limit, began_by):
            return _Times(times.start, min(times.end, limit), 0, times.work)
        return _Times(planned.start, max(planned.start, min(planned.end, limit)))
