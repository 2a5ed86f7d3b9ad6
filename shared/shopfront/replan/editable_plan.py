"""A plan whose operations can be taken out and put in one by one, with undo."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Shop, Slot
from shopfront.shop.occupancy import FreeAmount, Occupancy
from shopfront.shop.plan_builder import queue_entries
from shopfront.shop.resources import summed_levels
from shopfront.shop.work import Booking, setup_work, work_in


class Placement(NamedTuple):
    """An operation's slot, the duration of its setup, and what its work and its setup book."""

    slot: Slot
    bookings: Sequence[Booking] = ()
    setup: int = 0
    setup_bookings: Sequence[Booking] = ()


def placements_of(shop: Shop, slots: Sequence[Slot]) -> list[Placement]:
    """The placements of a valid plan."""
    empty = EditablePlan(shop)
    setups = {entry.operation: entry.setup for entry in queue_entries(shop, slots)}
    if not shop.side_constraints and not shop.materials:
        return [Placement(slot, (), setups.get(index, 0)) for index, slot in enumerate(slots)]
    placements = []
    for index, slot in enumerate(slots):
        setup = setups.get(index, 0)
        work = work_in(shop, index, slot) if slot.resources else None
        bookings = [*(work.bookings if work else ()), *empty.other_bookings(index, slot)]
        for_setup = setup_work(shop, index, slot, setup).bookings if slot.setup_start is not None else ()
        placements.append(Placement(slot, bookings, setup, for_setup))
    return placements


class EditablePlan:
    """Begins with the work that has begun. It keeps the books, and leaves the rules to whoever edits it.

    Materials are booked like resources: from an operation's start for ever, and below 0 from its end.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.placements: list[Placement | None] = [None] * len(shop.operations)
        # The starts and indices of the new work on each machine that holds one operation at a time.
        self.queues: list[list[tuple[int, int]]] = [[] for _ in shop.machines]
        self._journal: list[tuple[int, Placement | None]] = []
        self._occupancy = Occupancy(shop)
        self._first_material = len(self._occupancy.free)
        for material in shop.materials:
            stock = FreeAmount(material.stock, shop.now)
            for arrival, quantity in material.receipts:
                stock.add(arrival, FOREVER, quantity)
            self._occupancy.free.append(stock)
        for index, operation in enumerate(shop.operations):
            if begun := operation.begun:
                slot = Slot(begun.machine, begun.start, begun.end, begun.resources)
                work = work_in(shop, index, slot)
                # Work that is reported to end after the present keeps its place in a work centre until then.
                self.put(index, Placement(slot, [*(work.bookings if work else ()), *self.other_bookings(index, slot)]))

    def slot(self, index: int) -> Slot:
        """The slot of an operation that is in the plan."""
        placement = self.placements[index]
        assert placement is not None
        return placement.slot

    def other_bookings(self, index: int, slot: Slot) -> list[Booking]:
        """What an operation books beside people and tools: a place in a work centre, and materials."""
        operation, first = self.shop.operations[index], self._first_material
        bookings = self._occupancy.place_in_centre(slot)
        for material, quantity in () if operation.begun else operation.consumes:
            bookings.append(Booking(first + material, slot.start, FOREVER, quantity))
        for material, quantity in () if operation.begun and not operation.begun.remaining else operation.produces:
            bookings.append(Booking(first + material, slot.end, FOREVER, -quantity))
        return bookings

    def is_queued(self, index: int, slot: Slot) -> bool:
        """Whether an operation in a slot takes its turn on a machine."""
        is_new_work = slot.end > slot.start and not self.shop.operations[index].begun
        return is_new_work and self.shop.machines[slot.machine].capacity == 1

    def position(self, index: int) -> int:
        """Where a queued operation stands in its machine's queue."""
        slot = self.slot(index)
        return bisect_left(self.queues[slot.machine], (slot.start, index))

    def follower(self, index: int) -> int | None:
        """The operation behind one on its machine."""
        slot = self.slot(index)
        if not self.is_queued(index, slot):
            return None
        queue, behind = self.queues[slot.machine], self.position(index) + 1
        return queue[behind][1] if behind < len(queue) else None

    def put(self, index: int, placement: Placement | None) -> None:
        """Move an operation, or with None take it out."""
        self._journal.append((index, self.placements[index]))
        self._replace(index, placement)

    def _replace(self, index: int, placement: Placement | None) -> None:
        if old := self.placements[index]:
            if old.bookings or old.setup_bookings:
                self._occupancy.cancel([*old.bookings, *old.setup_bookings])
            if self.is_queued(index, old.slot):
                del self.queues[old.slot.machine][self.position(index)]
        self.placements[index] = placement
        if placement:
            if placement.bookings or placement.setup_bookings:
                self._occupancy.book([*placement.bookings, *placement.setup_bookings])
            if self.is_queued(index, placement.slot):
                insort(self.queues[placement.slot.machine], (placement.slot.start, index))

    def mark(self) -> int:
        """A point to which `undo` can go back."""
        return len(self._journal)

    def undo(self, mark: int) -> None:
        while len(self._journal) > mark:
            self._replace(*self._journal.pop())

    def shortages(self, bookings: Sequence[Booking]) -> list[tuple[int, int]]:
        """For each further booking that does not fit: the last stretch of it in which too little is free."""
        if len({booking.resource for booking in bookings}) < len(bookings):
            by_resource = defaultdict(list)
            for booking in bookings:
                by_resource[booking.resource].append(booking[1:])
            bookings = [
                Booking(each, *level) for each, levels in by_resource.items() for level in summed_levels(levels)
            ]
        free = self._occupancy.free
        found = (free[each].last_shortage(start, end, amount) for each, start, end, amount in bookings if amount > 0)
        return [shortage for shortage in found if shortage]

    def is_out_of(self, material: int) -> bool:
        """Whether a material's stock is ever below 0."""
        stock = self._occupancy.free[self._first_material + material]
        return stock.first_shortage(self.shop.now, FOREVER, 0) is not None
