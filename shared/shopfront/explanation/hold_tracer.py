"""Traces a job's completion back to the present, through the work and the waits that hold it up."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shopfront.explanation.barriers import QUEUES, Barrier, BarrierFinder, Delay, Lead
from shopfront.explanation.holds import HoldWriter, Reason, resource_words
from shopfront.explanation.plan_facts import PlanFacts, cut
from shopfront.shop.task import Task
from shopfront.shop.work import uses_in
from shopfront.v1.explanation_pb2 import Hold, HoldCause

_WORKS = Reason(HoldCause.HOLD_CAUSE_WORK, "works on")
_NEEDS = Reason(HoldCause.HOLD_CAUSE_PREDECESSOR, "needs")
_RIVALRY = (HoldCause.HOLD_CAUSE_QUEUE, HoldCause.HOLD_CAUSE_RESOURCE, HoldCause.HOLD_CAUSE_WORK_CENTRE)


class _Wait(NamedTuple):
    """Why an operation, or its setup, starts no earlier."""

    holds: Sequence[Hold]  # backwards in time
    lead: Lead | None
    is_idle: bool = False  # whether it could


class HoldTracer:
    """Follows the critical chains of one valid plan."""

    def __init__(self, facts: PlanFacts) -> None:
        self._facts = facts
        self._shop = facts.shop
        self._slots = facts.slots
        self._writer = HoldWriter(facts)
        self._barriers = BarrierFinder(facts, self._writer)
        # The chains of different jobs share much of their way.
        self._known_waits: dict[tuple[int, bool], _Wait] = {}

    def chain(self, job: int, last: int) -> Iterator[Hold]:
        """The holds from a job's last operation back to `now` or to begun work, without gaps. Some may be empty."""
        inherited = _NEEDS
        lead: Lead | None = Lead(last, self._slots[last].end)
        while lead:
            index, until, _, is_setup = lead
            if lead.reason and lead.reason.cause in _RIVALRY:
                inherited = QUEUES
            reason = self._reason(lead, job, inherited)
            begun = self._shop.operations[index].begun
            if begun and begun.resumes is not None and begun.resumes < until:
                yield from self._work(reason, index, begun.resumes, until)
                lead = Lead(self._barriers.running[begun.machine, begun.resumes], begun.resumes, QUEUES)
                continue
            if is_setup:
                yield from self._setup(reason, index, until)
            else:
                yield from self._work(reason, index, self._slots[index].start, until)
            if begun:
                return
            if (index, is_setup) not in self._known_waits:
                self._known_waits[index, is_setup] = self._wait_of_setup(index) if is_setup else self._wait(index)
            holds, lead, _ = self._known_waits[index, is_setup]
            yield from holds

    def _reason(self, lead: Lead, job: int, inherited: Reason) -> Reason:
        """Why a job's chain runs through some work. A predecessor is there for the same reason as its successor."""
        shop, index = self._shop, lead.operation
        if lead.is_setup and not lead.reason:
            return self._barriers.setup_reason(index)
        reason = lead.reason or inherited
        if shop.operations[index].job == job and not lead.is_setup and reason.resource is reason.material is None:
            reason = _WORKS
        name = f"the setup for {shop.label(index)}" if lead.is_setup else shop.label(index)
        words = f"{reason.words} {name} on {shop.machine_label(self._slots[index].machine)}"
        if reason is _WORKS and (staff := self._slots[index].resources):
            words += " with " + " and ".join(resource_words(shop, each) for each in dict.fromkeys(staff))
        return reason._replace(words=words)

    def _work(self, reason: Reason, index: int, start: int, end: int) -> Iterator[Hold]:
        uses = uses_in(self._shop, index, self._slots[index])
        return self._writer.with_pauses(reason, index, (start, end), self._facts.stretches(index, start, end), uses)

    def _setup(self, reason: Reason, index: int, until: int) -> Iterator[Hold]:
        """A staffed setup up to a time. That lies after its end if its tool is waited for."""
        work = self._facts.staffed_setups[index]
        span = work.start, min(until, work.end)
        yield self._writer.hold(reason, index, span[1], until)
        yield from self._writer.with_pauses(
            reason, index, span, cut(work.stretches, *span), self._setup_task(index).uses
        )

    def _setup_task(self, index: int) -> Task:
        return Task.of_setup(self._shop, index, self._slots[index], self._facts.queue_entries[index].setup)

    def _wait_of_setup(self, index: int) -> _Wait:
        """What comes before a staffed setup: the work ahead on its machine, its setters and its tools."""
        task, start = self._setup_task(index), self._facts.staffed_setups[index].start
        queue = self._barriers.machine(index)
        span = task.starting_hours.earliest_start(queue.time), start
        limits = [queue, *self._barriers.resources(index, task, span, for_setup=True)]
        return self._wait_for(limits, index, task, start, is_setup=True)

    def _wait(self, index: int) -> _Wait:
        """What comes before an operation's start: a pin, or the last of its limits and then closed and idle time."""
        shop, slot = self._shop, self._slots[index]
        if shop.operations[index].pin_start is not None:
            pin = Reason(HoldCause.HOLD_CAUSE_PIN, f"{shop.label(index)} is pinned")
            return _Wait([self._writer.hold(pin, index, shop.now, slot.start)], None)
        task = Task.of_work(shop, index, slot)
        limits = [*self._limits(index, task), *self._max_waits(index, task)]
        wait = self._wait_for(limits, index, task, slot.start)
        # A staffed setup may be late only because the work is, so it is blamed only if nothing else explains the start.
        if wait.is_idle and slot.setup_start is not None:
            return self._wait_for([*limits, self._barriers.staffed_setup(index)], index, task, slot.start)
        return wait

    def _limits(self, index: int, task: Task) -> list[Barrier | Delay]:
        """What keeps an operation from starting earlier, but for a staffed setup and for its successors."""
        barriers, slot = self._barriers, self._slots[index]
        is_in_centre = self._shop.machines[slot.machine].capacity > 1
        limits: list[Barrier | Delay] = [barriers.routing(index)]
        if task.duration and not is_in_centre:
            limits.append(barriers.floating_setup(index) if slot.setup_start is None else barriers.machine(index))
        if self._shop.side_constraints:
            ready = max(limit.time for limit in limits)
            first_chance = task.starting_hours.earliest_start(ready) if task.duration else ready
            if task.duration and is_in_centre:
                limits += barriers.centre(index, (first_chance, slot.start))
            limits += barriers.resources(index, task, (first_chance, slot.start))
            limits += barriers.materials(index, first_chance)
            limits += barriers.transfers(index, task)
        return limits

    def _max_waits(self, index: int, task: Task) -> Iterator[Delay]:
        shop = self._shop
        for time, after, wait in self._barriers.max_waits(index, task):
            how_soon = f"within {shop.clock.show_duration(wait)}" if wait else "at once"
            words = f"{shop.label(index)} is held back, since {shop.label(after)} must follow {how_soon}"
            if subject := self._awaited_by(after):
                words += f" and waits for {subject}"
            yield Delay(time, "", Reason(HoldCause.HOLD_CAUSE_MAX_WAIT, words))

    def _awaited_by(self, index: int) -> str:
        """What, beside its predecessors, keeps an operation from starting a moment earlier, if anything does."""
        shop, slot = self._shop, self._slots[index]
        task = Task.of_work(shop, index, slot)
        moment = slot.start - 1, slot.start
        limits: list[Barrier | Delay] = [*self._barriers.materials(index, moment[0])]
        if task.duration:
            if not shop.machines[slot.machine].hours.is_unbroken(*moment):
                return f"{shop.machine_label(slot.machine)} to open"
            for use in task.uses:
                if not shop.resources[use.resource].supply.hours.is_unbroken(*moment):
                    return resource_words(shop, use.resource)
            if shop.machines[slot.machine].capacity > 1:
                limits += self._barriers.centre(index, moment)
            else:
                limits.append(self._barriers.floating_setup(index))
            limits += self._barriers.resources(index, task, moment)
        return next((limit.subject for limit in limits if limit.time == slot.start), "")

    def _wait_for(
        self, limits: Sequence[Barrier | Delay], index: int, task: Task, start: int, *, is_setup: bool = False
    ) -> _Wait:
        """The last barrier, each delay that lasts longer, and then closed and idle time up to a start.

        For work, the first limit is that of its routing.
        """
        shop, writer = self._shop, self._writer
        barriers = [each for each in limits if isinstance(each, Barrier)]
        own, last = Barrier(shop.now, "", None) if is_setup else barriers[0], max(barriers, key=_time_of)
        # A queue costs nothing if it is over before the people and tools are there at all.
        is_absent = bool(task.uses) and task.starting_hours.earliest_start(own.time) > last.time
        ready, _, lead, earlier_holds = own if is_absent else last
        holds = list(earlier_holds)
        for delay in sorted((each for each in limits if isinstance(each, Delay)), key=_time_of):
            if delay.time > ready:
                holds.insert(0, writer.hold(delay.reason, index, ready, delay.time))
                ready = delay.time

        opens = task.starting_hours.earliest_start(ready) if task.duration else ready
        earliest = opens
        if task.duration and not is_setup and shop.operations[index].uninterrupted:
            while len(stretches := task.work_from(earliest).stretches) > 1:
                earliest = task.starting_hours.earliest_start(stretches[1][0])
        if earliest > opens:
            names = [shop.machine_label(task.machine), *(resource_words(shop, use.resource) for use in task.uses)]
            words = f"{' with '.join(names)} has no window long enough for {shop.label(index)}"
            closed = [writer.hold(Reason(HoldCause.HOLD_CAUSE_CLOSED, words), index, ready, earliest)]
        else:
            closed = writer.closed(index, ready, earliest, task.uses)

        name = f"the setup for {shop.label(index)}" if is_setup else shop.label(index)
        idle = Reason(HoldCause.HOLD_CAUSE_IDLE, f"the plan starts {name} later than it could")
        return _Wait([writer.hold(idle, index, earliest, start), *closed, *holds], lead, is_idle=earliest < start)


def _time_of(limit: Barrier | Delay) -> int:
    return limit.time
