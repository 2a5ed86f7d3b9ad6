"""Follows the earlier plan up to the present, as far as the facts let the shop have followed it.

Every replay starts afresh from the reports, so what an earlier one assumed gives way to whatever is known since.
"""

from collections import defaultdict
from itertools import pairwise

from shopfront.replan.evidence import Evidence, PlannedWork
from shopfront.replan.machine_timeline import MachineTimeline, QueuedWork, ReplayedWork, work_around
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import SetupUnderWay, Shop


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
        self._next_step_began = self._starts_of_later_steps()
        self._next_in_queue_began = self._starts_of_followers()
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

    def _starts_of_later_steps(self) -> dict[int, int]:
        """For an operation that was to precede reported work: the earliest start of that work."""
        starts: dict[int, int] = {}
        for index in reversed(self._shop.topological_order if self._reports else []):
            planned = self._planned_work.get(index)
            for successor in self._shop.successors[index] if planned else ():
                later = self._planned_work.get(successor)
                if planned and later and later.start < planned.end:
                    continue  # The plan knew that it began out of order.
                start = self._reports[successor].start if successor in self._reports else starts.get(successor)
                if start is not None:
                    starts[index] = min(start, starts.get(index, start))
        return starts

    def _starts_of_followers(self) -> dict[int, int]:
        """For an operation whose follower in its machine's queue is known to have begun there: when it began."""
        queues: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for index, planned in self._planned_work.items():
            if planned.end > planned.start:
                queues[planned.machine].append((planned.start, index))
        starts = {}
        for machine, queue in queues.items():
            for (_, index), (planned_start, follower) in pairwise(sorted(queue)):
                if planned_start < self._planned_work[index].end:
                    continue  # The plan knew that it was interrupted.
                if follower in self._reports and self._reports[follower].machine == machine:
                    starts[index] = self._reports[follower].start
                elif follower >= len(self._shop.operations) and planned_start < self._evidence.planned_at:
                    starts[index] = planned_start
        return starts

    def _was_to_be_over(self, index: int) -> bool:
        return index in self._planned_work and self._planned_work[index].end <= self._now

    def _place_reports(self) -> dict[int, list[ReplayedWork]]:
        """Record the reported work, and return it by machine in order of start.

        Running work has run on since its report, but for the time that work begun after it took.
        """
        by_machine: dict[int, list[ReplayedWork]] = defaultdict(list)
        for index, report in sorted(self._reports.items(), key=lambda item: -item[1].start):
            later = by_machine[report.machine]
            end, remaining = report.time, 0
            if report.remaining:
                hours = self._shop.machines[report.machine].hours
                end, remaining = work_around(hours, report.time, report.remaining, reversed(later), self._now)
                for starts in (self._next_step_began, self._next_in_queue_began):
                    if self._was_to_be_over(index) and report.time < starts.get(index, FOREVER) < end:
                        end, remaining = starts[index], 0
            later.append(self._record(index, report.machine, report.start, end, remaining))
        for works in by_machine.values():
            works.reverse()
        return by_machine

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
            timeline.skip(_queued(planned), holds_up_the_rest=False)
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
            delayed = timeline.earliest_start(_queued(planned), planned.start)
            start = delayed if delayed < self._now else start
        work = self._record(index, planned.machine, start, min(self._now, start + planned.end - planned.start))
        if takes_time or not is_new:
            timeline.add(work)

    def _follow(self, index: int) -> None:
        """Replay an operation without a report: record it if it can have begun, and otherwise skip it in its queue."""
        planned, operation = self._planned_work[index], self._shop.operations[index]
        timeline, queued = self._timelines[planned.machine], _queued(planned)
        option = operation.options.get(planned.machine)
        takes_time = planned.end > planned.start if option is None else option.duration > 0
        times = self._times(index, takes_time) if planned.start < self._now else None
        times = self._implied_by_later_step(index, times)
        if times is None:
            if takes_time:
                timeline.skip(queued, holds_up_the_rest=option is not None)
            return
        work = self._record(index, planned.machine, *times)
        if takes_time or planned.start < self._evidence.planned_at:
            timeline.add(work)

    def _times(self, index: int, takes_time: bool) -> tuple[int, int, int] | None:
        """The start, the end and the remaining time of unreported work. None if it cannot have begun."""
        planned, operation = self._planned_work[index], self._shop.operations[index]
        timeline, option = self._timelines[planned.machine], operation.options.get(planned.machine)
        ready = self._ready(index)
        if ready >= self._now or (takes_time and timeline.waiting):
            return None
        if option is None:
            # Options speak of the future. Work that was over before its machine left them is not done again.
            return (planned.start, planned.end, 0) if ready <= planned.start and planned.end <= self._now else None
        if not takes_time:
            start = max(ready, planned.start)
            return start, start, 0
        unbroken = option.duration if operation.uninterrupted else 0
        start = timeline.earliest_start(_queued(planned), ready, uninterrupted_for=unbroken)
        if start >= self._now:
            return None
        is_settled = start == planned.start and index in self._evidence.settled
        if is_settled and not timeline.has_report_in(start, planned.end):
            # Whatever once cut it short or interrupted it may have left the instance since.
            return start, planned.end, 0
        end, remaining = timeline.finish(start, option.duration, self._now)
        follower_began = self._next_in_queue_began.get(index, FOREVER)
        if start == planned.start < follower_began < end and self._was_quicker(index, follower_began):
            return start, follower_began, 0
        return start, end, remaining

    def _was_quicker(self, index: int, follower_began: int) -> bool:
        """Whether work ended early for its follower, rather than being interrupted: so unless downtime delayed it."""
        planned = self._planned_work[index]
        timeline = self._timelines[planned.machine]
        duration = self._shop.operations[index].options[planned.machine].duration
        if not self._was_to_be_over(index):
            return False
        if planned.end <= self._evidence.planned_at:
            return not timeline.has_new_outage(planned.start, follower_began)
        hours = timeline.machine.hours
        was_open = hours.open_between(planned.start, follower_began) == follower_began - planned.start
        return was_open or hours.finish(planned.start, duration) <= planned.end

    def _ready(self, index: int) -> int:
        """When its release and its predecessors let an operation start. FOREVER if one of them has not begun."""
        operations = self._shop.operations
        ready = max(operations[index].release, self._evidence.not_before.get(index, -FOREVER))
        unvisited = list(operations[index].predecessors)
        seen = {index, *unvisited}
        while unvisited:
            other = unvisited.pop()
            if other not in self.begun:
                return FOREVER
            ready = max(ready, self.begun[other][1].end + operations[other].lag)
            if other in self._reports:
                # It may have begun out of order, which does not free its successors from what it skipped.
                skipped = [each for each in operations[other].predecessors if each not in seen]
                seen.update(skipped)
                unvisited += skipped
        return ready

    def _implied_by_later_step(self, index: int, times: tuple[int, int, int] | None) -> tuple[int, int, int] | None:
        """The times of an operation, corrected by any report that a later step has begun.

        Work that was to be over is then done, whatever else has changed.
        """
        planned, limit = self._planned_work[index], self._next_step_began.get(index)
        is_denied = self._evidence.not_before.get(index, -FOREVER) > planned.start
        if limit is None or is_denied or not self._was_to_be_over(index) or planned.start > limit:
            return times
        limit = min(limit, self._now)
        if index in self._evidence.settled and self._ready(index) <= planned.start:
            times = None  # Nothing new speaks against the times that it had.
        if times and times[0] < limit:
            return times[0], min(times[1], limit), 0
        return planned.start, min(planned.end, limit), 0


def _queued(planned: PlannedWork) -> QueuedWork:
    return QueuedWork(planned.start, planned.setup_start, planned.family or "")
