"""What follows from a valid plan's slots, worked out once and only when it is asked for."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from shopfront.shop.calendars import Span, merged
from shopfront.shop.model import Shop, Slot
from shopfront.shop.occupancy import Occupancy
from shopfront.shop.plan_builder import queue_entries
from shopfront.shop.stock import stock_changes
from shopfront.shop.work import Booking, Work, setup_work, work_in


class Holding(NamedTuple):
    """What an operation, or its setup, holds of a resource or a work centre."""

    start: int
    end: int
    amount: int
    operation: int
    is_setup: bool


class StockStep(NamedTuple):
    """The stock after all the changes of one moment, and who added to it then."""

    time: int
    stock: int
    suppliers: tuple[int | None, ...]  # operations, and None for a receipt


class PlanFacts:
    """A valid plan of a shop."""

    def __init__(self, shop: Shop, slots: Sequence[Slot]) -> None:
        self.shop = shop
        self.slots = slots
        self.queue_entries = {entry.operation: entry for entry in queue_entries(shop, slots)}  # by operation
        self.completions = [max(slots[index].end for index in job.operations) for job in shop.jobs]
        self.end = max(shop.now, *self.completions)

    @cached_property
    def staffed_work(self) -> dict[int, Work]:
        """By operation, the work that is still to do and holds resources."""
        staffed = ((index, slot) for index, slot in enumerate(self.slots) if slot.resources)
        return {index: work for index, slot in staffed if (work := work_in(self.shop, index, slot))}

    @cached_property
    def staffed_setups(self) -> dict[int, Work]:
        """By operation, the setups that hold resources."""
        return {
            index: setup_work(self.shop, index, self.slots[index], entry.setup)
            for index, entry in self.queue_entries.items()
            if self.slots[index].setup_start is not None
        }

    @cached_property
    def holdings(self) -> list[list[Holding]]:
        """For each resource, what is held of it, by start."""
        holdings: list[list[Holding]] = [[] for _ in self.shop.resources]
        for works, is_setup in ((self.staffed_work, False), (self.staffed_setups, True)):
            for index, work in works.items():
                for resource, start, end, amount in work.bookings:
                    holdings[resource].append(Holding(start, end, amount, index, is_setup))
        return [sorted(own) for own in holdings]

    @cached_property
    def occupancy(self) -> tuple[Occupancy, dict[int, list[Holding]]]:
        """What is left free of resources and work centres, and the holdings of each under its number there."""
        occupancy = Occupancy(self.shop)
        holdings = defaultdict(list, enumerate(self.holdings))
        for index, slot in enumerate(self.slots):
            for centre, start, end, amount in occupancy.place_in_centre(slot):
                holdings[centre].append(Holding(start, end, amount, index, is_setup=False))
        for number, own in holdings.items():
            own.sort()
            occupancy.book(Booking(number, *holding[:3]) for holding in own)
        return occupancy, holdings

    @cached_property
    def stock_steps(self) -> list[list[StockStep]]:
        """For each material, its stock over time. The first step is at `now`."""
        now, all_steps = self.shop.now, []
        for material, changes in zip(self.shop.materials, stock_changes(self.shop, self.slots), strict=True):
            steps = [StockStep(now, material.stock, ())]
            for time, group in groupby(changes, key=lambda change: max(now, change.time)):
                together = list(group)
                stock = steps[-1].stock + sum(change.quantity for change in together)
                steps.append(StockStep(time, stock, tuple(each.operation for each in together if each.quantity > 0)))
            all_steps.append(steps)
        return all_steps

    def stretches(self, index: int, start: int, end: int) -> list[Span]:
        """When an operation is worked on between two points of its slot."""
        begun = self.shop.operations[index].begun
        if begun and not begun.remaining:
            return [(start, end)]
        hours = self.shop.machines[self.slots[index].machine].hours
        if (work := self.staffed_work.get(index)) is None or end <= self.shop.now:
            return hours.windows(start, end)
        # Who was there before the present is not known.
        stretches = merged(hours.windows(start, self.shop.now) + work.stretches)
        return cut(stretches, start, end)


def cut(spans: Sequence[Span], start: int, end: int) -> list[Span]:
    """The parts of some spans that lie between two points."""
    return [(max(start, since), min(end, until)) for since, until in spans if since < end and start < until]
