"""The earliest that each operation could run if it never had to queue. No plan can beat these times."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple, cast

from shopfront.shop.model import Shop, ShopMachine, ShopOperation, Slot, StaffedOption
from shopfront.shop.resources import Receipt
from shopfront.shop.staffing import Staffing, WorkPattern, open_options
from shopfront.shop.work import hand_on_time, transfer_units

# Made parts hold up their users, which may make parts in turn. Every pass leaves valid times, so a few will do.
_MOST_PASSES = 3


class MaterialWait(NamedTuple):
    """The first time at which there could be enough of every material for an operation, and the last to come."""

    time: int
    material: int


class EmptyShop:
    """A shop without a precedence cycle, with its calendars, pins, receipts and begun work, but no queues or setups.

    Nobody is busy in it, no other work takes an operation's material, and maximum waits do not hold.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.starts = [0] * len(shop.operations)
        self.ends = [operation.begun.end if operation.begun else shop.now for operation in shop.operations]
        self._has_shares = "transfer shares" in shop.side_constraints
        self.hand_ons = self.ends.copy() if self._has_shares else self.ends  # when successors may start, but for lags
        self._staffing = Staffing.of(shop)
        self.material_waits = self._material_waits()
        self._time_operations()
        for _ in range(_MOST_PASSES - 1):
            waits = self._material_waits()
            if all(wait.time <= self.starts[index] for index, wait in waits.items()):
                break
            self.material_waits = waits
            self._time_operations()

    @staticmethod
    def of(shop: Shop) -> "EmptyShop":
        """The empty shop of a shop. It is worked out once, since obstacles, bounds and the search all need it."""
        if EmptyShop not in shop.memo:
            shop.memo[EmptyShop] = EmptyShop(shop)
        return cast(EmptyShop, shop.memo[EmptyShop])

    def _time_operations(self) -> None:
        shop = self.shop
        for index in shop.topological_order:
            operation = shop.operations[index]
            if begun := operation.begun:
                start, end = begun.start, begun.end
                hand_on = hand_on_time(shop, index, Slot(begun.machine, start, end)) if self._has_shares else end
            elif self._is_plain(operation):
                start, end = self._earliest(index)
                hand_on = end
            else:
                start, end, hand_on = self._earliest_staffed(index)
            self.starts[index] = start
            self.ends[index] = end
            self.hand_ons[index] = hand_on

    def _is_plain(self, operation: ShopOperation) -> bool:
        """Whether its times depend on its machine alone, once it is ready."""
        if operation.staffed_options or not self._has_shares:
            return not operation.staffed_options
        linked = [operation, *(self.shop.operations[other] for other in operation.predecessors)]
        return all(each.transfer_share is None for each in linked)

    def ready(self, index: int) -> int:
        """When its release, its predecessors and its materials let an operation start."""
        shop, operation = self.shop, self.shop.operations[index]
        ready = max(shop.now, operation.release)
        for other in operation.predecessors:
            ready = max(ready, self.hand_ons[other] + shop.operations[other].lag)
        return max(ready, self.material_waits[index].time) if index in self.material_waits else ready

    def last_part(self, index: int) -> int:
        """When its predecessors let an operation end."""
        shop = self.shop
        time = shop.now
        for other in shop.operations[index].predecessors:
            time = max(time, self.ends[other] + shop.operations[other].lag)
        return time

    def additions(self) -> list[list[Receipt]]:
        """For each material, all that is ever added to its stock and the earliest time for that, in order of time."""
        shop = self.shop
        additions = [[Receipt(shop.now, material.stock), *material.receipts] for material in shop.materials]
        for operation, end in zip(shop.operations, self.ends, strict=True) if shop.materials else ():
            if operation.produces and (not operation.begun or operation.begun.remaining):
                for material, quantity in operation.produces:
                    additions[material].append(Receipt(end, quantity))
        return [sorted(own) for own in additions]

    def _material_waits(self) -> dict[int, MaterialWait]:
        """By operation. A quantity that there never is counts as there with the last addition."""
        additions = self.additions()
        totals = [list(accumulate(quantity for _, quantity in own)) for own in additions]

        def wait_for(material: int, quantity: int) -> MaterialWait:
            position = min(bisect_left(totals[material], quantity), len(totals[material]) - 1)
            return MaterialWait(additions[material][position].arrival, material)

        return {
            index: max(wait_for(*item) for item in operation.consumes)
            for index, operation in (enumerate(self.shop.operations) if additions else ())
            if operation.consumes and not operation.begun
        }

    def _earliest(self, index: int) -> tuple[int, int]:
        """The least start and the least end of a plain operation's slots."""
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

    def _earliest_staffed(self, index: int) -> tuple[int, int, int]:
        """The least start, end and hand-on time of any other operation. If nobody can do it, it ends "never"."""
        shop, operation = self.shop, self.shop.operations[index]
        ready, last_part = self._first_start(index), self.last_part(index)
        times: list[tuple[int, int, int]] = []
        seen = set()
        for option, pattern in self.ways(index):
            # Slower work in the same hours gains nothing, unless it can start sooner for not overtaking.
            key = (pattern, shop.machines[option.machine].free_from)
            if key in seen and last_part <= ready:
                continue
            seen.add(key)
            start, end = self._staffed_times(operation, option, pattern, ready, last_part)
            hand_on = end
            if operation.transfer_share is not None and option.duration and start < shop.horizon:
                hand_on = pattern.finish(start, transfer_units(operation.transfer_share, option.duration))
            if not times and end == ready + option.duration:
                return start, end, hand_on
            times.append((start, end, hand_on))
        never = max(ready, shop.horizon)
        starts, ends, hand_ons = zip(*times or [(never, never + 1, never + 1)], strict=True)
        return min(starts), min(ends), min(hand_ons)

    def ways(self, index: int) -> Iterator[tuple[StaffedOption, WorkPattern]]:
        """Each option that somebody can do, the fastest first, with each pattern that its work can have."""
        for option in sorted(open_options(self.shop.operations[index]), key=attrgetter("duration")):
            if option.duration or all(need.candidates for need in option.needs):
                for pattern in self._staffing.patterns(option.machine, option.needs if option.duration else ()):
                    yield option, pattern

    def slots(self, index: int) -> Iterator[Slot]:
        """The earliest slot of each way to do an operation, without resources. One past the horizon is of no use."""
        operation, ready = self.shop.operations[index], self._first_start(index)
        if self._is_plain(operation):
            return (self._slot(operation, number, ready) for number in operation.allowed_options())
        last_part = self.last_part(index)
        return (
            Slot(option.machine, *self._staffed_times(operation, option, pattern, ready, last_part))
            for option, pattern in self.ways(index)
        )

    def _first_start(self, index: int) -> int:
        pin = self.shop.operations[index].pin_start
        return self.ready(index) if pin is None else max(self.ready(index), pin)

    def _slot(self, operation: ShopOperation, number: int, ready: int) -> Slot:
        machine = self.shop.machines[number]
        duration = operation.options[number].duration
        horizon = self.shop.horizon
        if duration == 0 or ready > horizon:
            return Slot(number, ready, ready + duration)
        start = machine.hours.earliest_start(max(ready, machine.free_from), duration if operation.uninterrupted else 1)
        return Slot(number, start, machine.hours.finish(start, duration) if start < horizon else start + duration)

    def _staffed_times(
        self, operation: ShopOperation, option: StaffedOption, pattern: WorkPattern, ready: int, last_part: int
    ) -> tuple[int, int]:
        """The earliest start and end of work that must not end before `last_part`."""
        duration, horizon = option.duration, self.shop.horizon
        if duration == 0 or max(ready, last_part) > horizon:
            start = max(ready, last_part - duration)
            return start, start + duration
        unbroken = duration if operation.uninterrupted else 1
        start = pattern.earliest_start(max(ready, self.shop.machines[option.machine].free_from), unbroken)
        if pattern.is_exact and start + duration < last_part and pattern.finish(start, duration) < last_part:
            start = pattern.earliest_start(pattern.latest_start(last_part - 1, duration) + 1, unbroken)
        return start, max(last_part, pattern.finish(start, duration) if start < horizon else start + duration)

    @cached_property
    def completions(self) -> list[int]:
        """The earliest completion of each job."""
        return [max(self.ends[index] for index in job.operations) for job in self.shop.jobs]


def _is_alike(machine: ShopMachine, other: ShopMachine) -> bool:
    return machine.hours is other.hours and machine.free_from == other.free_from
