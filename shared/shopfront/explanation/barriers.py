"""Finds what keeps an operation, or its setup, from starting earlier: one method for each kind of rule."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.explanation.holds import HoldWriter, Reason, resource_words
from shopfront.explanation.plan_facts import Holding, PlanFacts
from shopfront.shop.calendars import Span
from shopfront.shop.resources import ONE, Use, show_amount
from shopfront.shop.task import Task
from shopfront.shop.work import hand_on_time, joint_hours
from shopfront.v1.explanation_pb2 import Hold, HoldCause

QUEUES = Reason(HoldCause.HOLD_CAUSE_QUEUE, "queues behind")


class Lead(NamedTuple):
    """The work, or the setup, with which a chain goes on backwards from a time."""

    operation: int
    until: int
    reason: Reason | None = None  # None for a predecessor; its words go before the operation's name
    is_setup: bool = False


class Barrier(NamedTuple):
    """A time before which an operation cannot start, with the holds that go back from it to the lead or to `now`."""

    time: int
    subject: str  # what is waited for; empty for a release or a predecessor
    lead: Lead | None
    holds: Sequence[Hold] = ()


class Delay(NamedTuple):
    """A time before which an operation cannot start, for a reason that leads to no other work."""

    time: int
    subject: str
    reason: Reason


class BarrierFinder:
    """Finds the barriers and delays in one valid plan."""

    def __init__(self, facts: PlanFacts, writer: HoldWriter) -> None:
        self._facts = facts
        self._shop = shop = facts.shop
        self._slots = facts.slots
        self._writer = writer
        # By machine and end.
        self.running = {
            (begun.machine, begun.end): index
            for index, operation in enumerate(shop.operations)
            if (begun := operation.begun) and begun.end > shop.now
        }
        self._max_waits = defaultdict(list)
        for before, after, wait in shop.max_waits:
            self._max_waits[before].append((after, wait))

    def routing(self, index: int) -> Barrier:
        """The last of its release and its predecessors."""
        shop, operation = self._shop, self._shop.operations[index]
        job = shop.jobs[operation.job]
        ready = max(shop.now, operation.release)
        withheld = shop.label(index) if operation.release > job.release else f"job {quoted(job.id)}"
        reason = Reason(HoldCause.HOLD_CAUSE_RELEASE, f"{withheld} is not yet released")
        barrier = Barrier(ready, "", None, [self._writer.hold(reason, index, shop.now, ready)])
        for other in operation.predecessors:
            handed_on = hand_on_time(shop, other, self._slots[other])
            if (ready := handed_on + shop.operations[other].lag) >= barrier.time:
                reason = Reason(HoldCause.HOLD_CAUSE_LAG, f"the lag after {shop.label(other)} passes")
                lag = self._writer.hold(reason, other, handed_on, ready)
                barrier = Barrier(ready, "", Lead(other, handed_on), [lag])
        return barrier

    def machine(self, index: int) -> Barrier:
        """The work ahead of it on a machine that holds one operation at a time."""
        number, previous = self._slots[index].machine, self._facts.queue_entries[index].previous
        free = self._shop.machines[number].free_from if previous is None else self._slots[previous].end
        ahead = self.running.get((number, free)) if previous is None else previous
        return Barrier(free, self._shop.machine_label(number), None if ahead is None else Lead(ahead, free, QUEUES))

    def setup_reason(self, index: int) -> Reason:
        shop, slot = self._shop, self._slots[index]
        words = f"{shop.machine_label(slot.machine)} is set up for family {quoted(shop.operations[index].family)}"
        if slot.setup_resources:
            words += " by " + " and ".join(resource_words(shop, each) for each in slot.setup_resources)
        return Reason(HoldCause.HOLD_CAUSE_SETUP, words)

    def floating_setup(self, index: int) -> Barrier:
        """The work ahead of it, and then a setup that needs only the machine and is done at once."""
        queue, hours = self.machine(index), self._shop.machines[self._slots[index].machine].hours
        span = queue.time, hours.finish(queue.time, self._facts.queue_entries[index].setup)
        holds = self._writer.with_pauses(self.setup_reason(index), index, span, hours.windows(*span), ())
        return queue._replace(time=span[1], holds=list(holds))

    def staffed_setup(self, index: int) -> Barrier:
        """The end of a setup that the plan has placed."""
        end = self._facts.staffed_setups[index].end
        return Barrier(end, "its setup", Lead(index, end, is_setup=True))

    def resources(self, index: int, task: Task, span: Span, *, for_setup: bool = False) -> Iterator[Barrier | Delay]:
        """For each resource of its work or its setup, the last time in a span at which too little of it is free."""
        shop = self._shop
        own_setup = None if for_setup else self._facts.staffed_setups.get(index)
        waits = f"the setup of {shop.machine_label(task.machine)} waits" if for_setup else "waits"
        amounts: Counter[int] = Counter()
        for use in task.uses:
            amounts[use.resource] += use.amount
        for use in task.uses:
            resource, is_tool = use.resource, shop.resources[use.resource].is_tool
            if is_tool and own_setup:
                continue  # It has held the tool since its setup began.
            windows = [span] if is_tool else self._working_windows(task, use, span)
            if (time := self._shortage_end(resource, amounts[resource], windows)) is None:
                continue
            subject = resource_words(shop, resource)
            if holder := self._holder(resource, time, index):
                reason = Reason(HoldCause.HOLD_CAUSE_RESOURCE, f"{waits} for {subject}, busy with", resource)
                yield Barrier(time, subject, Lead(holder.operation, time, reason, holder.is_setup))
            elif not own_setup or own_setup.end < time:
                words = f"{waits} until {show_amount(amounts[resource])} of {subject} are there"
                yield Delay(time, subject, Reason(HoldCause.HOLD_CAUSE_SHIFT, words, resource))

    def _working_windows(self, task: Task, use: Use, span: Span) -> list[Span]:
        """When, in a span, a task could have been using one of its people."""
        company = [other.resource for other in task.uses if other.first >= min(use.first, task.duration)]
        return joint_hours(self._shop, task.machine, company).windows(*span)

    def centre(self, index: int, span: Span) -> Iterator[Barrier]:
        """The last time in a span at which its work centre is full."""
        machine = self._slots[index].machine
        centre = self._facts.occupancy[0].centre(machine)
        time = self._shortage_end(centre, ONE, [span])
        if time is not None and (holder := self._holder(centre, time, index)):
            subject = f"a place in work centre {quoted(self._shop.machines[machine].id)}"
            reason = Reason(HoldCause.HOLD_CAUSE_WORK_CENTRE, f"waits for {subject}, behind")
            yield Barrier(time, subject, Lead(holder.operation, time, reason))

    def _shortage_end(self, number: int, amount: int, windows: Sequence[Span]) -> int | None:
        free = self._facts.occupancy[0].free[number]
        shortages = (free.last_shortage(start, end, amount) for start, end in reversed(windows) if start < end)
        return next((shortage[1] for shortage in shortages if shortage), None)

    def _holder(self, number: int, time: int, waiting: int) -> Holding | None:
        """Of the other work that holds a resource or a centre just before a time, that which lets go first."""
        holdings = self._facts.occupancy[1][number]
        first = None
        for position in reversed(range(bisect_left(holdings, (time,)))):
            holding = holdings[position]
            if holding.end >= time and holding.operation != waiting and (first is None or holding.end < first.end):
                first = holding
                if holding.end == time:
                    break
        return first

    def materials(self, index: int, ready: int) -> Iterator[Barrier | Delay]:
        """For each material that is short after `ready`, the delivery or the production that ends the shortage."""
        shop, start = self._shop, self._slots[index].start
        quantities: Counter[int] = Counter()
        for material, quantity in shop.operations[index].consumes:
            quantities[material] += quantity
        for material, quantity in quantities.items():
            steps = self._facts.stock_steps[material]
            position = bisect_left(steps, (start,))
            while position and steps[position - 1].stock >= quantity and steps[position - 1].time > ready:
                position -= 1
            if not position or steps[position - 1].stock >= quantity or steps[position].time <= ready:
                continue
            time, _, suppliers = steps[position]
            subject = f"material {quoted(shop.materials[material].id)}"
            reason = Reason(HoldCause.HOLD_CAUSE_MATERIAL, f"waits for {subject}, made by", material=material)
            if None in suppliers or (producer := suppliers[0]) is None:
                words = f"waits for the delivery of {subject} at {shop.clock.show(time)}"
                yield Delay(time, subject, reason._replace(words=words))
            elif self._slots[producer].start < time:
                yield Barrier(time, subject, Lead(producer, time, reason))
            else:
                # Work that takes no time may in turn wait for this very operation.
                yield Delay(time, subject, reason._replace(words=f"{reason.words} {shop.label(producer)}"))

    def transfers(self, index: int, task: Task) -> Iterator[Delay]:
        """It may not end before a predecessor that hands its parts on while it still runs."""
        shop = self._shop
        for other in shop.operations[index].predecessors:
            if shop.operations[other].transfer_share is not None:
                time = _first_start_ending_from(task, self._slots[other].end + shop.operations[other].lag)
                words = f"{shop.label(index)} is held back, so as not to run out of parts from {shop.label(other)}"
                yield Delay(time, "", Reason(HoldCause.HOLD_CAUSE_TRANSFER, words))

    def max_waits(self, index: int, task: Task) -> Iterator[tuple[int, int, int]]:
        """For each successor that may not wait long: the first start that this leaves, the successor and the wait."""
        for after, wait in self._max_waits.get(index, ()):
            yield _first_start_ending_from(task, self._slots[after].start - wait), after, wait


def _first_start_ending_from(task: Task, end: int) -> int:
    """The first start from which a task ends no earlier than a time, or 0 if every start does."""
    if not task.duration:
        return end
    too_early = task.latest_start(end - 1)
    return too_early + 1 if task.work_from(too_early).end < end else 0
