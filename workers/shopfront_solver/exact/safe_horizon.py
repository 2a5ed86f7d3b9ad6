"""A time by which some optimal plan ends, whatever the criteria.

No criterion gains from idling. So once releases, pins, receipts and absences are past, a plan need never be longer than
all its work, one operation after another.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import Need
from shopfront.shop.staffing import Staffing, WorkPattern, open_options

# A model needs two Booleans for each option and window.
_MOST_OPTION_WINDOWS = 40_000
# Finding the horizon takes a look at the calendar for each operation and kind of work.
_MOST_CALENDAR_LOOKUPS = 200_000


class Horizon(NamedTuple):
    time: int
    is_safe: bool  # if not, it is ample for most shops, but allows no proof


class _Kind(NamedTuple):
    """A kind of work or of setup."""

    machine_hours: OpenHours  # in which a setup without needs may go before it
    pattern: WorkPattern
    duration: int
    uninterrupted: bool = False


def safe_horizon(shop: Shop) -> int | None:
    """None where none is known, or where calendars would make a model of that length too large."""
    horizon = ample_horizon(shop)
    return horizon.time if horizon and horizon.is_safe else None


def ample_horizon(shop: Shop) -> Horizon | None:
    """A safe horizon if one is known. None where calendars would make a model of that length too large."""
    return _HorizonFinder(shop).horizon()


class _HorizonFinder:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._empty = EmptyShop.of(shop)
        self._options = {index: open_options(each) for index, each in enumerate(shop.operations) if not each.begun}
        tables = {id(machine.setups): machine.setups for machine in shop.machines if machine.setups}.values()
        setups = [charge.duration for table in tables for charge in (table.default, *table.changeovers.values())]
        setups += [machine.under_way.remaining for machine in shop.machines if machine.under_way]
        self._longest_setup = max(setups, default=0)
        self._staffed_setups = {index: list(self._setup_needs(index)) for index in self._options}

    def _setup_needs(self, index: int) -> Iterator[tuple[int, tuple[Need, ...]]]:
        """The machine and the needs of each setup of an operation that has setters or holds tools."""
        for option in self._options[index] if self._longest_setup and self._shop.resources else ():
            if setups := self._shop.machines[option.machine].setups:
                for tools in product(*map(self._held_in_setup, option.needs)):
                    if needs := sum(tools, setups.needs):
                        yield option.machine, needs

    def _held_in_setup(self, need: Need) -> Iterator[tuple[Need, ...]]:
        """What a need of the work may ask of its setup: one of its tools, or nothing if a person meets it."""
        tools = tuple(each for each in need.candidates if self._shop.resources[each].is_tool)
        if tools:
            yield (Need(tools, need.amount),)
        if len(tools) < len(need.candidates):
            yield ()

    def horizon(self) -> Horizon | None:
        shop = self._shop
        time = max([shop.now, *self._empty.ends, *(each.free_from for each in shop.machines), *self._last_receipts()])
        demands = self._largest_demands()
        calendars = {machine.calendar for machine in shop.machines}
        calendars.update(name for each in demands for name in shop.resources[each].calendars)
        hours = [machine.hours for machine in shop.machines] + [shop.resources[each].supply.hours for each in demands]
        has_shifts = any(calendar.has_shifts for name, calendar in shop.calendars.items() if name in calendars)
        has_waits = any(not shop.operations[wait.before].begun for wait in shop.max_waits)
        shortages = [self._last_shortage(resource, amount) for resource, amount in demands.items()]
        time = max([time, *(each for each in shortages if each is not None)])
        if not has_shifts and (has_waits or all(each.always_open for each in hours)):
            # After the last closure all moments are alike, so all the rest of a plan can move up to close a gap.
            closures = [each.regular_from for each in hours if not each.always_open]
            return Horizon(min(shop.horizon, max([time, *closures]) + self._serial_work()), is_safe=True)
        horizon = self._one_after_another(time)
        # Work that is tied to other work, or that needs a full crew, may have to pass over any number of shifts.
        return horizon and horizon._replace(is_safe=horizon.is_safe and not has_waits and None not in shortages)

    def _last_receipts(self) -> Iterator[int]:
        """The arrivals of the receipts that some work may have to wait for."""
        missing = [-material.stock for material in self._shop.materials]
        for index in self._options:
            for material, quantity in self._shop.operations[index].consumes:
                missing[material] += quantity
        for spec, lacking in zip(self._shop.materials, missing, strict=True):
            for arrival, quantity in spec.receipts:
                if lacking > 0:
                    yield arrival
                lacking -= quantity

    def _largest_demands(self) -> dict[int, int]:
        """For each resource that is needed, the most that one activity may ask of it. Setups may hold all of a tool."""
        lists = {option.needs for options in self._options.values() for option in options}
        lists.update(needs for setups in self._staffed_setups.values() for _, needs in setups)
        largest: Counter[int] = Counter()
        for needs in lists:
            asked: Counter[int] = Counter()
            for need in needs:
                asked.update(dict.fromkeys(need.candidates, need.amount))
            for resource, amount in asked.items():
                largest[resource] = max(largest[resource], amount)
        tools = {each: spec.supply.capacity for each in largest if (spec := self._shop.resources[each]).is_tool}
        return {**largest, **tools}

    def _last_shortage(self, resource: int, amount: int) -> int | None:
        """The time after which a resource has the amount, or its peak, whenever it is open. None if there is none."""
        now, supply = self._shop.now, self._shop.resources[resource].supply
        if supply.is_constant:
            return now
        levels = supply.levels(now, min(self._shop.horizon, supply.hours.cycle_end(now)))
        enough = min(amount, max((level.amount for level in levels), default=0))
        last = max((level.end for level in levels if level.amount < enough), default=now)
        return last if last <= max(now, supply.hours.regular_from) else None

    def _serial_work(self) -> int:
        """The time that all the work takes at worst, one operation after another, if nothing ever closes."""
        longest = (max((option.duration for option in options), default=0) for options in self._options.values())
        lags = (operation.lag for operation in self._shop.operations)
        return sum(longest) + sum(lags) + len(self._options) * self._longest_setup

    def _kinds(self) -> set[_Kind]:
        shop, staffing = self._shop, Staffing.of(self._shop)
        kinds = {
            _Kind(shop.machines[option.machine].hours, pattern, option.duration, shop.operations[index].uninterrupted)
            for index in self._options
            for option, pattern in self._empty.ways(index)
            if option.duration
        }
        for machine, needs in {setup for setups in self._staffed_setups.values() for setup in setups}:
            hours = shop.machines[machine].hours
            kinds.update(_Kind(hours, pattern, self._longest_setup) for pattern in staffing.patterns(machine, needs))
        return {kind for kind in kinds if self._start(kind, shop.now) < shop.horizon}

    def _start(self, kind: _Kind, ready: int) -> int:
        return kind.pattern.earliest_start(ready, kind.duration if kind.uninterrupted else 1)

    def _one_after_another(self, time: int) -> Horizon | None:
        """Let each operation and each staffed setup in turn take as long as the slowest kind would from there."""
        shop, kinds = self._shop, self._kinds()
        steps = len(self._options) + sum(map(bool, self._staffed_setups.values()))
        # Work whose hours widen may, if it starts sooner, need somebody who was free during its pause. So it is sure
        # to move up only into a gap that holds all of it.
        if any(len(kind.pattern.phases) > 1 for kind in kinds):
            steps *= 2
        if len(kinds) * steps > _MOST_CALENDAR_LOOKUPS:
            return None
        is_safe = all(kind.pattern.is_exact for kind in kinds)
        calendars: set[OpenHours] = {phase.hours for kind in kinds for phase in kind.pattern.phases}
        longest_lag = max(operation.lag for operation in shop.operations)
        option_count = sum(map(len, self._options.values()))
        for _ in range(steps):
            ready = time = time + longest_lag
            for kind in kinds:
                start = self._start(kind, kind.machine_hours.finish(ready, self._longest_setup))
                if start < shop.horizon:
                    time = max(time, kind.pattern.finish(start, kind.duration))
                else:
                    # It can never start from here on, but may have started just before.
                    time = max(time, ready + kind.duration)
                    ends_soon = kind.uninterrupted or len(kind.pattern.phases) == 1
                    is_safe &= ends_soon and self._start(kind, ready) >= shop.horizon
            time = min(shop.horizon, time)
            windows = max((len(hours.windows(shop.now, time)) for hours in calendars), default=0)
            if windows * option_count > _MOST_OPTION_WINDOWS:
                return None
        return Horizon(time, is_safe)
