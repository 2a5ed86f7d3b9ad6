"""Shifts the work of a plan to the right under every side constraint, keeping its machines, sequences and resources.

Operations are taken from the last to the first, and each goes to the latest start that its successors and the free
resources allow. A maximum wait is ignored until its first operation has moved. If that cannot follow far enough, it
pulls the second one back, and whatever leads up to that gives way in turn. So a chain moves as one.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from shopfront.shop.model import Shop, Slot
from shopfront.shop.occupancy import Occupancy
from shopfront.shop.pegging import pegs
from shopfront.shop.plan_builder import queue_entries, setup_start_of
from shopfront.shop.task import Task
from shopfront.shop.work import Booking, setup_work, tools_among, transfer_units, work_in

# A further pass takes up the room that the last one made. It is worth its time while this share of the work moves.
_MOST_PASSES = 6
_WORTHWHILE_SHARE = 0.05
# An operation that is pulled back more often than this in a pass returns to where it was, so every pass ends soon.
_MOST_PLACEMENTS = 200

_Placement = tuple[Slot, list[Booking]]


def shifted_right(
    shop: Shop, slots: Sequence[Slot], last_starts: Sequence[int], last_ends: Sequence[int]
) -> list[Slot]:
    """A valid plan's slots, each as late as the rules and its own last start and last end allow."""
    plan = _MovablePlan(shop, slots, last_ends)
    for _ in range(_MOST_PASSES):
        before = list(plan.slots)
        _Pass(plan, last_starts).run()
        if sum(old != new for old, new in zip(before, plan.slots, strict=True)) <= _WORTHWHILE_SHARE * len(slots):
            break
    return plan.slots


class _MovablePlan:
    """A plan with its bookings, which finds the latest place for one operation while all the others stay."""

    def __init__(self, shop: Shop, slots: Sequence[Slot], last_ends: Sequence[int]) -> None:
        self.shop = shop
        self.slots = list(slots)
        self._last_ends = last_ends
        entries = list(queue_entries(shop, slots))
        self._setups = {entry.operation: entry.setup for entry in entries if entry.setup}
        # On machines that hold one operation at a time.
        self.followers = {
            entry.previous: entry.operation
            for entry in entries
            if entry.previous is not None and shop.machines[slots[entry.operation].machine].capacity == 1
        }
        new = [index for index, operation in enumerate(shop.operations) if not operation.begun]
        self.tasks = {index: Task.of_work(shop, index, slots[index]) for index in new}
        self._setup_tasks = {
            index: Task.of_setup(shop, index, slots[index], setup)
            for index, setup in self._setups.items()
            if slots[index].setup_start is not None
        }
        self.occupancy = Occupancy(shop)
        self.bookings = [self._bookings_in(index, slot) for index, slot in enumerate(slots)]
        for bookings in self.bookings:
            self.occupancy.book(bookings)

    def _bookings_in(self, index: int, slot: Slot) -> list[Booking]:
        bookings = self.occupancy.place_in_centre(slot)
        if (slot.resources or self.shop.operations[index].begun) and (work := work_in(self.shop, index, slot)):
            bookings += work.bookings
        if index in self._setup_tasks:
            bookings += setup_work(self.shop, index, slot, self._setups[index]).bookings
        return bookings

    def lift(self, index: int) -> None:
        """Free what an operation has booked."""
        self.occupancy.cancel(self.bookings[index])
        self.bookings[index] = []

    def put(self, index: int, placement: _Placement) -> None:
        self.slots[index], self.bookings[index] = placement
        self.occupancy.book(self.bookings[index])

    def start_limit(self, index: int, last_start: int, consumers: Sequence[int]) -> int:
        """The last start, up to `last_start`, that leaves room for all that follows an operation."""
        shop, slots, task = self.shop, self.slots, self.tasks[index]
        operation = shop.operations[index]
        last_end = min([self._last_ends[index], *(slots[other].start for other in consumers)])
        if (follower := self.followers.get(index)) is not None:
            setup = self._setups.get(follower)
            last_end = min(last_end, setup_start_of(shop, slots[follower], setup) if setup else slots[follower].start)
        start = task.latest_start(last_start + 1, 1) if task.duration else last_start
        for other in shop.successors[index]:
            if operation.transfer_share is None or not task.duration:
                last_end = min(last_end, slots[other].start - operation.lag)
            else:
                last_end = min(last_end, slots[other].end - operation.lag)
                units = transfer_units(operation.transfer_share, task.duration)
                start = min(start, task.latest_start(slots[other].start - operation.lag, units))
        return min(start, task.latest_start(last_end))

    def latest_placement(self, index: int, start: int, earliest: Slot) -> _Placement | None:
        """The last place for a lifted operation from the open moment `start` back to an earlier slot of its own."""
        task = self.tasks[index]
        if not task.duration:
            return earliest._replace(start=start, end=start), []
        while start >= earliest.start:
            work = task.work_from(start)
            slot = Slot(earliest.machine, start, work.end, *earliest[3:])
            bookings = work.bookings + self.occupancy.place_in_centre(slot)
            clash = self.occupancy.first_clash(bookings) if bookings else None
            if len(work.stretches) > 1 and self.shop.operations[index].uninterrupted:
                pause = work.stretches[0][1]
                clash = min(clash or (pause, pause), (pause, pause))
            if clash:
                # From any start before this one, the phase that clashes must be over before the shortage begins.
                moment, since = clash
                earlier = task.latest_start(max(since, earliest.start), task.phase_end(work, moment))
            elif index not in self._setup_tasks:
                return slot, bookings
            elif isinstance(setup := self._latest_setup(index, slot), int):
                earlier = task.latest_start(setup + 1, 1)
            else:
                return setup[0], bookings + setup[1]
            if earlier >= start:
                break
            start = earlier
        return None

    def _latest_setup(self, index: int, slot: Slot) -> _Placement | int:
        """The slot with its staffed setup as late as it fits, or else a time by which the operation must start."""
        task, earliest = self._setup_tasks[index], slot.setup_start
        assert earliest is not None
        tools = tools_among(self.shop, self.tasks[index].uses)
        start = max(earliest, task.latest_start(slot.start))
        while True:
            work = task.work_from(start)
            waiting = [Booking(tool.resource, work.end, slot.start, tool.amount) for tool in tools]
            held = waiting if work.end < slot.start else []
            if clash := self.occupancy.first_clash(held):
                return clash[0]
            if not (clash := self.occupancy.first_clash(work.bookings)):
                return slot._replace(setup_start=start), work.bookings + held
            if start == earliest:
                return clash[0]
            moment, since = clash
            start = max(earliest, task.latest_start(max(since, earliest), task.phase_end(work, moment)))


class _Pass:
    """One pass over a valid plan. It leaves a valid plan, in which nothing is earlier than it was."""

    def __init__(self, plan: _MovablePlan, last_starts: Sequence[int]) -> None:
        shop = plan.shop
        self._plan = plan
        self._last_starts = list(last_starts)
        self._old_slots = list(plan.slots)
        self._old_bookings = list(plan.bookings)
        self._placements: Counter[int] = Counter()
        self._moved_users: dict[int, set[int]] = defaultdict(set)  # by resource

        self._consumers: dict[int, list[int]] = defaultdict(list)
        self._leaders = {follower: [index] for index, follower in plan.followers.items()}
        for producer, consumer in pegs(shop, plan.slots, self._last_end_without_consumers):
            self._consumers[producer].append(consumer)
            self._leaders.setdefault(consumer, []).append(producer)
        self._waits: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for before, after, wait in shop.max_waits:
            self._waits[before].append((after, wait))

        # A stable sort keeps the order topological, also among operations that take no time.
        new = (index for index in shop.topological_order if index in plan.tasks)
        self._order = sorted(new, key=lambda index: (plan.slots[index].end, plan.slots[index].start))[::-1]
        self._ranks = {index: rank for rank, index in enumerate(self._order)}
        self._agenda = list(range(len(self._order)))  # a heap of ranks
        self._on_agenda = set(self._order)

    def _last_end_without_consumers(self, index: int) -> int:
        start, task = self._plan.start_limit(index, self._last_starts[index], ()), self._plan.tasks[index]
        return task.work_from(start).end if task.duration else start

    def run(self) -> None:
        while self._agenda:
            index = self._order[heappop(self._agenda)]
            self._on_agenda.remove(index)
            self._place(index)

    def _revisit(self, index: int) -> None:
        if index in self._ranks and index not in self._on_agenda:
            self._on_agenda.add(index)
            heappush(self._agenda, self._ranks[index])

    def _place(self, index: int) -> None:
        plan, old = self._plan, self._old_slots[index]
        previous = plan.slots[index]
        self._placements[index] += 1
        start = plan.start_limit(index, self._last_starts[index], self._consumers.get(index, ()))
        is_stuck = previous == old and start == old.start and old.setup_start is None
        if not is_stuck:
            plan.lift(index)
            may_move = self._placements[index] <= _MOST_PLACEMENTS
            placement = plan.latest_placement(index, start, old) if may_move else None
            plan.put(index, placement or self._old_place_cleared(index))
            for booking in plan.bookings[index]:
                self._moved_users[booking.resource].add(index)

        slot = plan.slots[index]
        self._last_starts[index] = slot.start
        if slot != previous and self._placements[index] > 1:
            for other in (*plan.shop.operations[index].predecessors, *self._leaders.get(index, ())):
                self._revisit(other)
        for after, wait in self._waits.get(index, ()):
            if plan.slots[after].start > slot.end + wait:
                self._last_starts[after] = min(self._last_starts[after], slot.end + wait)
                self._revisit(after)

    def _old_place_cleared(self, index: int) -> _Placement:
        """Where an operation was before the pass. Work that has moved into its way is lifted, and placed again."""
        plan, bookings = self._plan, self._old_bookings[index]
        resources = {booking.resource for booking in bookings}
        while clash := plan.occupancy.first_clash(bookings):
            intruder = min(
                other
                for resource in resources
                for other in self._moved_users[resource]
                if plan.slots[other] != self._old_slots[other]
                and any(
                    each.resource == resource and each.start <= clash[0] < each.end for each in plan.bookings[other]
                )
            )
            plan.lift(intruder)
            self._revisit(intruder)
        return self._old_slots[index], bookings
