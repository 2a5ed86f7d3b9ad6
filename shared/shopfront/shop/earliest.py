"""The earliest that each operation could run if it never had to queue. No plan can beat these times."""

from collections.abc import Iterator
from functools import cached_property
from typing import cast

from shopfront.shop.model import Shop, Slot


class EmptyShop:
    """A shop without a precedence cycle, with its calendars, pins and begun work, but no queues or setups."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.starts = [0] * len(shop.operations)
        self.ends = [0] * len(shop.operations)
        for index in shop.topological_order:
            begun = shop.operations[index].begun
            slots = [Slot(*begun[:3])] if begun else list(self.slots(index))
            self.starts[index] = min(slot.start for slot in slots)
            self.ends[index] = min(slot.end for slot in slots)

    @staticmethod
    def of(shop: Shop) -> "EmptyShop":
        """Worked out once for each shop, since obstacles, bounds and the search all need it."""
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

    def slots(self, index: int) -> Iterator[Slot]:
        """The earliest slot of each allowed option. One that ends past the horizon can never be used."""
        shop, operation = self.shop, self.shop.operations[index]
        ready = self.ready(index) if operation.pin_start is None else max(self.ready(index), operation.pin_start)
        for number, (duration, _) in operation.allowed_options().items():
            machine = shop.machines[number]
            if duration == 0 or ready > shop.horizon:
                yield Slot(number, ready, ready + duration)
            else:
                unbroken = duration if operation.uninterrupted else 1
                start = machine.hours.earliest_start(max(ready, machine.free_from), unbroken)
                yield Slot(
                    number, start, machine.hours.finish(start, duration) if start < shop.horizon else start + duration
                )

    @cached_property
    def completions(self) -> list[int]:
        return [max(self.ends[index] for index in job.operations) for job in self.shop.jobs]
