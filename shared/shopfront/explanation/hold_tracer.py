"""Traces a job's completion back to the present, through the work and the waits that hold it up."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_builder import QueueEntry
from shopfront.v1.explanation_pb2 import Hold, HoldCause

_VERBS = {
    HoldCause.HOLD_CAUSE_WORK: "works on",
    HoldCause.HOLD_CAUSE_QUEUE: "queues behind",
    HoldCause.HOLD_CAUSE_PREDECESSOR: "needs",
}


class _Wait(NamedTuple):
    """Why an operation starts no earlier."""

    holds: list[Hold]  # backwards in time
    behind: int | None  # the operation that they lead back to
    is_queue: bool  # whether that is ahead on the machine, rather than a predecessor


class HoldTracer:
    """Follows the critical chains of one valid plan."""

    def __init__(self, shop: Shop, slots: Sequence[Slot], entries: Mapping[int, QueueEntry]) -> None:
        self._shop = shop
        self._slots = slots
        self._queue_entries = entries
        # By machine and end.
        self._running = {
            (begun.machine, begun.end): index
            for index, operation in enumerate(shop.operations)
            if (begun := operation.begun) and begun.end > shop.now
        }

    def chain(self, job: int, last: int) -> Iterator[Hold]:
        """The holds from a job's last operation back to `now` or to begun work, without gaps. Some may be empty."""
        shop = self._shop
        is_queued = False
        index: int | None = last
        while index is not None:
            slot, operation = self._slots[index], shop.operations[index]
            if operation.job == job:
                cause = HoldCause.HOLD_CAUSE_WORK
            else:
                cause = HoldCause.HOLD_CAUSE_QUEUE if is_queued else HoldCause.HOLD_CAUSE_PREDECESSOR
            words = f"{_VERBS[cause]} {shop.label(index)} on {shop.machine_label(slot.machine)}"
            if operation.begun and operation.begun.resumes is not None:
                yield from self._with_pauses(cause, index, operation.begun.resumes, slot.end, words)
                index = self._running[slot.machine, operation.begun.resumes]
                is_queued = True
                continue
            yield from self._with_pauses(cause, index, slot.start, slot.end, words)
            if operation.begun:
                return
            wait = self._wait(index)
            yield from wait.holds
            index = wait.behind
            is_queued = is_queued or wait.is_queue

    def _hold(self, cause: HoldCause.ValueType, index: int, start: int, end: int, words: str) -> Hold:
        operation = self._shop.operations[index]
        return Hold(
            cause=cause,
            start=start,
            end=end,
            job=self._shop.jobs[operation.job].id,
            operation=operation.id,
            machine=self._shop.machines[self._slots[index].machine].id,
            description=words,
        )

    def _with_pauses(self, cause: HoldCause.ValueType, index: int, start: int, end: int, words: str) -> Iterator[Hold]:
        """A stretch of work as holds, backwards in time, with one for each time that the machine is closed."""
        machine = self._slots[index].machine
        begun = self._shop.operations[index].begun
        is_finished = begun and not begun.remaining
        windows = [(start, end)] if is_finished else self._shop.machines[machine].hours.windows(start, end)
        closed = f"{self._shop.machine_label(machine)} is closed"
        for opens, closes in [*reversed(windows), (start, start)]:
            yield self._hold(HoldCause.HOLD_CAUSE_CLOSED, index, closes, end, closed)
            yield self._hold(cause, index, opens, closes, words)
            end = opens

    def _wait(self, index: int) -> _Wait:
        """What comes before an operation's start: a pin, or its routing or queue and then closed and idle time."""
        shop = self._shop
        operation = shop.operations[index]
        number, start, end = self._slots[index][:3]
        if operation.pin_start is not None:
            pin = self._hold(HoldCause.HOLD_CAUSE_PIN, index, shop.now, start, f"{shop.label(index)} is pinned")
            return _Wait([pin], None, is_queue=False)

        machine = shop.machines[number]
        where = shop.machine_label(number)
        ready, wait = self._wait_in_routing(index)
        earliest = ready
        if entry := self._queue_entries.get(index):
            free = machine.free_from if entry.previous is None else self._slots[entry.previous].end
            if (set_up := machine.hours.finish(free, entry.setup)) > ready:
                ready = set_up
                behind = self._running.get((number, free)) if entry.previous is None else entry.previous
                words = f"{where} is set up for family {quoted(operation.family)}"
                holds = list(self._with_pauses(HoldCause.HOLD_CAUSE_SETUP, index, free, ready, words))
                wait = _Wait(holds, behind, is_queue=True)
            earliest = machine.hours.earliest_start(ready, end - start if operation.uninterrupted else 1)
        too_short = machine.hours.open_between(ready, earliest) > 0
        closed = f"{where} has no window long enough for {shop.label(index)}" if too_short else f"{where} is closed"
        idle = f"the plan starts {shop.label(index)} later than it could"
        last_holds = [
            self._hold(HoldCause.HOLD_CAUSE_IDLE, index, earliest, start, idle),
            self._hold(HoldCause.HOLD_CAUSE_CLOSED, index, ready, earliest, closed),
        ]
        return wait._replace(holds=last_holds + wait.holds)

    def _wait_in_routing(self, index: int) -> tuple[int, _Wait]:
        """When an operation's release and its predecessors let it start, and the wait for the last of them."""
        shop = self._shop
        operation = shop.operations[index]
        job = shop.jobs[operation.job]
        ready = max(shop.now, operation.release)
        withheld = shop.label(index) if operation.release > job.release else f"job {quoted(job.id)}"
        hold = self._hold(HoldCause.HOLD_CAUSE_RELEASE, index, shop.now, ready, f"{withheld} is not yet released")
        behind = None
        for other in operation.predecessors:
            if (lag_end := self._slots[other].end + shop.operations[other].lag) >= ready:
                ready = lag_end
                behind = other
                words = f"the lag after {shop.label(other)} passes"
                hold = self._hold(HoldCause.HOLD_CAUSE_LAG, other, self._slots[other].end, ready, words)
        return ready, _Wait([hold], behind, is_queue=False)
