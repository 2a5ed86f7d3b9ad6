"""What a plan leaves free of each resource and work centre, over time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Shop, Slot
from shopfront.shop.resources import ONE, Supply, summed_levels
from shopfront.shop.work import Booking

# What is free of a closed resource. Nobody works with it then, and a tool may be held while it is closed.
_PLENTY = 2**80


class FreeAmount:
    """The supply of one resource less its bookings, as a step function. The supply is read as far as it is needed."""

    def __init__(self, supply: Supply | int, since: int) -> None:
        """A number stands for a supply that never changes."""
        self._supply = supply
        self._since = since
        self._reach = FOREVER if isinstance(supply, int) else since
        # Each amount holds from its time until the next.
        self._times = [-FOREVER]
        self._amounts = [supply if isinstance(supply, int) else _PLENTY]

    def _read_supply(self, until: int) -> None:
        assert isinstance(self._supply, Supply)
        start, self._reach = self._reach, 2 * until - self._since
        for level in self._supply.levels(start, self._reach):
            self.add(level.start, level.end, level.amount - _PLENTY)

    def add(self, start: int, end: int, amount: int) -> None:
        if end > self._reach:
            self._read_supply(end)
        times, amounts = self._times, self._amounts
        first, last = self._step_at(start), self._step_at(end)
        for step in range(first, last):
            amounts[step] += amount
        # Equal neighbours are joined, so that a search passes a fully booked stretch in one step.
        for step in (last, first):
            if amounts[step] == amounts[step - 1]:
                del times[step], amounts[step]

    def _step_at(self, time: int) -> int:
        """The index of the step that begins at a time. It is made if need be."""
        step = bisect_left(self._times, time)
        if step == len(self._times) or self._times[step] != time:
            self._times.insert(step, time)
            self._amounts.insert(step, self._amounts[step - 1])
        return step

    def first_shortage(self, start: int, end: int, amount: int) -> tuple[int, int] | None:
        """The first moment between two points at which less than an amount is free, and since when that is so."""
        if end > self._reach:
            self._read_supply(end)
        times, amounts = self._times, self._amounts
        for step in range(bisect_right(times, start) - 1, bisect_left(times, end)):
            if amounts[step] < amount:
                first = step
                while first and amounts[first - 1] < amount:
                    first -= 1
                return max(start, times[step]), times[first]
        return None

    def last_shortage(self, start: int, end: int, amount: int) -> tuple[int, int] | None:
        """The last step between two points in which less than an amount is free, cut to those points."""
        if end > self._reach:
            self._read_supply(end)
        times = self._times
        for step in reversed(range(bisect_right(times, start) - 1, bisect_left(times, end))):
            if self._amounts[step] < amount:
                return max(start, times[step]), min(end, times[step + 1]) if step + 1 < len(times) else end
        return None


class Occupancy:
    """The free amounts of a shop's resources and work centres. Centres are booked as resources, numbered after them."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        supplies = [each.supply.capacity if each.supply.is_constant else each.supply for each in shop.resources]
        supplies += [machine.capacity * ONE for machine in shop.machines]
        self.free = [FreeAmount(supply, shop.now) for supply in supplies]

    def centre(self, machine: int) -> int:
        """The number under which a work centre is booked."""
        return len(self._shop.resources) + machine

    def place_in_centre(self, slot: Slot) -> list[Booking]:
        """The place that a slot takes from now on, if it is in a work centre."""
        start = max(slot.start, self._shop.now)
        if self._shop.machines[slot.machine].capacity == 1 or slot.end <= start:
            return []
        return [Booking(self.centre(slot.machine), start, slot.end, ONE)]

    def book(self, bookings: Iterable[Booking]) -> None:
        for resource, start, end, amount in bookings:
            self.free[resource].add(start, end, -amount)

    def cancel(self, bookings: Iterable[Booking]) -> None:
        for resource, start, end, amount in bookings:
            self.free[resource].add(start, end, amount)

    def first_clash(self, bookings: Sequence[Booking]) -> tuple[int, int] | None:
        """The first moment at which more bookings do not fit, and since when they would not."""
        clashes = [
            clash
            for resource, start, end, amount in _summed(bookings)
            if (clash := self.free[resource].first_shortage(start, end, amount))
        ]
        return min(clashes, default=None)


def _summed(bookings: Sequence[Booking]) -> Sequence[Booking]:
    """Bookings of which no two overlap on a resource. One resource may meet two needs of an operation."""
    if len({booking.resource for booking in bookings}) == len(bookings):
        return bookings
    by_resource = defaultdict(list)
    for booking in bookings:
        by_resource[booking.resource].append(booking[1:])
    return [
        Booking(resource, *level)
        for resource, levels in by_resource.items()
        for level in summed_levels(levels)
        if level.amount
    ]
