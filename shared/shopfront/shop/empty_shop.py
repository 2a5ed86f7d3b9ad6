"""The earliest that each operation could run if it never had to queue. No plan can beat these times."""

from collections.abc import Iterator
from functools import cached_property
from typing import cast

from shopfront.shop.model import Shop, ShopMachine, ShopOperation, Slot


class EmptyShop:
    """A shop without a precedence cycle, with its calendars, pins and begun work, but no queues or setups."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.starts = [0] * len(shop.operations)
        self.ends = [0] * len(shop.operations)
        for index in shop.topological_order:
            begun = shop.operations[index].begun
            self.starts[index], self.ends[index] = (begun.start, begun.end) if begun else self._earliest(index)

    @staticmethod
    def of(shop: Shop) -> "EmptyShop":
        """The empty shop of a shop. It is worked out once, since obstacles, bounds and the search all need it."""
        if EmptyShop not in shop.memo:
            shop.memo[EmptyShop] = EmptyShop(shop)
        return cast(EmptyShop, shop.memo[EmptyShop])

    def ready(self, index: int) -> int:
        """When its release and its predecessors let an operation start."""
        shop, operation = self.shop, self.shop.operations[index]
        ready = max(shop.now, operation.release)
        for other in operation.predecessors:
            ready = max(ready, self.ends[other] + shop.operations[other].lag)
        return ready

    def _earliest(self, index: int) -> tuple[int, int]:
        """The least start and the least end of an operation's slots."""
        shop, operation = self.shop, self.shop.operations[index]
        options, ready = operation.allowed_options(), self.ready(index)
        fastest = min(options, key=options.__getitem__)
        machine, end = shop.machines[fastest], ready + options[fastest].duration
        # Most often the fastest machine can do it at once, which no other can beat.
        is_free = operation.pin_start is None and machine.free_from <= ready and end <= shop.horizon
        if is_free and machine.hours.is_unbroken(ready, end):
            return ready, end
        if is_free and end > ready and all(_is_alike(shop.machines[other], machine) for other in options):
            return self._slot(operation, fastest, ready)[1:3]
        _, starts, ends, *_ = zip(*self.slots(index), strict=True)
        return min(starts), min(ends)

    def slots(self, index: int) -> Iterator[Slot]:
        """The earliest slot of each allowed option. One that ends past the horizon can never be used."""
        operation = self.shop.operations[index]
        ready = self.ready(index) if operation.pin_start is None else max(self.ready(index), operation.pin_start)
        return (self._slot(operation, number, ready) for number in operation.allowed_options())

    def _slot(self, operation: ShopOperation, number: int, ready: int) -> Slot:
        machine = self.shop.machines[number]
        duration = operation.options[number].duration
        horizon = self.shop.horizon
        if duration == 0 or ready > horizon:
            return Slot(number, ready, ready + duration)
        start = machine.hours.earliest_start(max(ready, machine.free_from), duration if operation.uninterrupted else 1)
        return Slot(number, start, machine.hours.finish(start, duration) if start < horizon else start + duration)

    @cached_property
    def completions(self) -> list[int]:
        """The earliest completion of each job."""
        return [max(self.ends[index] for index in job.operations) for job in self.shop.jobs]


def _is_alike(machine: ShopMachine, other: ShopMachine) -> bool:
    return machine.hours is other.hours and machine.free_from == other.free_from
