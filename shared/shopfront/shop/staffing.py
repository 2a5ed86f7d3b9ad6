"""Who could do an option's work, and in which hours, if nobody were busy."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, cast

from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import DAY
from shopfront.shop.model import Shop, ShopOperation, StaffedOption
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import Level, Need, Supply, summed_levels
from shopfront.shop.work import joint_hours

# With more combinations of calendars than this, only the needs that leave no choice of calendar are looked at.
_MOST_PATTERNS = 32
_FIRST_LOOK_DAYS = 14


class Phase(NamedTuple):
    """The hours in which work goes on until so many of its units are worked."""

    until: int
    hours: OpenHours


class WorkPattern:
    """The hours of work with one choice of resources. They widen whenever a need for its first units is over."""

    def __init__(self, shop: Shop, phases: tuple[Phase, ...], *, is_exact: bool) -> None:
        """Unless it `is_exact`, some needs are left out, so the real work may pause more."""
        self.phases = phases
        self.is_exact = is_exact
        self._now = shop.now
        self._horizon = shop.horizon
        self._too_long = FOREVER  # no window ever holds so many units

    def finish(self, start: int, units: int) -> int:
        """When so many units have been worked."""
        done = 0
        for until, hours in self.phases:
            if units <= until:
                break
            start = hours.finish(start, until - done)
            done = until
        return hours.finish(start, units - done)

    def latest_start(self, end: int, units: int) -> int:
        """The last moment that leaves so many units before `end`. There must be one."""
        for number in reversed(range(len(self.phases))):
            done = self.phases[number - 1].until if number else 0
            if units > done:
                end = self.phases[number].hours.latest_start(end, units - done)
                units = done
        return end

    def earliest_start(self, ready: int, unbroken: int = 1) -> int:
        """The first time from `ready` on at which so many units can be worked without a pause, or else the horizon."""
        if unbroken >= self._too_long:
            return max(ready, self._horizon)
        start = self._first_window(ready, unbroken)
        if start >= self._horizon and self._first_window(self._now, unbroken) >= self._horizon:
            self._too_long = unbroken
        return start

    def _first_window(self, start: int, unbroken: int) -> int:
        if unbroken <= self.phases[0].until:
            return self.phases[0].hours.earliest_start(start, unbroken)
        previous = None
        while start != previous and start < self._horizon:
            previous = start
            for until, hours in self.phases:
                start = max(start, hours.earliest_start(start, min(until, unbroken)))
        return start


class Shortfall(NamedTuple):
    """Needs that ask for more at once than their candidates ever supply."""

    need: Need  # the one whose candidates cover those of the others
    wanted: int
    most: int


class Staffing:
    """Answers for each list of needs once, since most operations share theirs with many others."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._patterns: dict[tuple[OpenHours, tuple[Need, ...]], list[WorkPattern]] = {}
        self._distinct: dict[tuple[tuple[Phase, ...], bool], WorkPattern] = {}
        self._shortfalls: dict[tuple[Need, ...], Shortfall | None] = {}
        self._peaks: dict[tuple[tuple[int, ...], int], int] = {}

    @staticmethod
    def of(shop: Shop) -> "Staffing":
        if Staffing not in shop.memo:
            shop.memo[Staffing] = Staffing(shop)
        return cast(Staffing, shop.memo[Staffing])

    def patterns(self, machine: int, needs: tuple[Need, ...]) -> list[WorkPattern]:
        """The patterns that work with these needs can have on a machine: none if there is a shortfall."""
        key = (self._shop.machines[machine].hours, needs)
        patterns = self._patterns.get(key)
        if patterns is None:
            found = () if self.shortfall(needs) else self._all_patterns(machine, needs)
            patterns = self._patterns[key] = list(dict.fromkeys(found))
        return patterns

    def _all_patterns(self, machine: int, needs: tuple[Need, ...]) -> Iterator[WorkPattern]:
        shop = self._shop
        choices = [[group[0] for group in self.alike(need)] for need in needs]
        is_exact = math.prod(map(len, choices)) <= _MOST_PATTERNS
        kept = [number for number, choice in enumerate(choices) if is_exact or len(choice) == 1]
        firsts = [needs[number].first for number in kept]
        for resources in product(*(choices[number] for number in kept)):
            phases: list[Phase] = []
            for until in sorted({*firsts, FOREVER}):
                needed = [each for each, first in zip(resources, firsts, strict=True) if first >= until]
                hours = joint_hours(shop, machine, needed)
                if phases and phases[-1].hours is hours:
                    phases.pop()
                phases.append(Phase(until, hours))
            key = (tuple(phases), is_exact)
            yield self._distinct.setdefault(key, WorkPattern(shop, key[0], is_exact=is_exact))

    def able(self, need: Need) -> list[int]:
        """The candidates that have the need's amount at some time."""
        return [each for each in need.candidates if self._peak((each,), need.amount) >= need.amount]

    def alike(self, need: Need) -> list[list[int]]:
        """Its able candidates, in groups that have the same hours and are all people or all tools."""
        groups: dict[tuple[OpenHours, bool], list[int]] = {}
        for each in self.able(need):
            resource = self._shop.resources[each]
            groups.setdefault((resource.supply.hours, resource.is_tool), []).append(each)
        return list(groups.values())

    def shortfall(self, needs: tuple[Need, ...]) -> Shortfall | None:
        """Why the needs can never be met together, if their amounts show it. All hold in the first unit of work."""
        if needs not in self._shortfalls:
            self._shortfalls[needs] = next(self._all_shortfalls(needs), None)
        return self._shortfalls[needs]

    def _all_shortfalls(self, needs: Sequence[Need]) -> Iterator[Shortfall]:
        for need in needs:
            if not self.able(need):
                most = max((self._peak((each,), need.amount) for each in need.candidates), default=0)
                yield Shortfall(need, need.amount, most)
        for need in needs if len(needs) > 1 else ():
            candidates = set(need.candidates)
            wanted = sum(other.amount for other in needs if candidates.issuperset(other.candidates))
            if wanted > need.amount and (most := self._peak(need.candidates, wanted)) < wanted:
                yield Shortfall(need, wanted, most)

    def _peak(self, resources: tuple[int, ...], enough: int) -> int:
        """The most that the resources ever supply at once. It looks no further ahead than it takes to find `enough`."""
        key = (resources, enough)
        if key not in self._peaks:
            shop = self._shop
            supplies = [shop.resources[each].supply for each in resources]
            ceiling = min(enough, sum(supply.capacity for supply in supplies))
            start, span, most = shop.now, _FIRST_LOOK_DAYS * DAY // shop.clock.unit + 1, 0
            last = min(shop.horizon, max((each.hours.cycle_end(shop.now) for each in supplies), default=start))
            while most < ceiling and start < last:
                end = min(start + span, last)
                most = max([most, *(level.amount for level in pooled_levels(supplies, start, end))])
                start, span = end, 4 * span
            self._peaks[key] = most
        return self._peaks[key]


def pooled_levels(supplies: Sequence[Supply], start: int, end: int) -> list[Level]:
    """The summed supply of several resources between two points."""
    return summed_levels(level for supply in supplies for level in supply.levels(start, end))


def open_options(operation: ShopOperation) -> list[StaffedOption]:
    """The options that neither a pin rules out, nor an earlier option on the machine that fits whoever they fit."""
    options = operation.listed_options()
    if len(options) > len(operation.options):
        options = [option for option, earlier in with_rivals(options) if not is_shadowed(option, earlier)]
    return [option for option in options if operation.pin_machine in (None, option.machine)]


def with_rivals(options: Sequence[StaffedOption]) -> Iterator[tuple[StaffedOption, list[StaffedOption]]]:
    """Each option, with the earlier ones on its machine that have as many needs, and so may take its place."""
    listed: dict[tuple[int, int], list[StaffedOption]] = {}
    for option in options:
        earlier = listed.setdefault((option.machine, len(option.needs)), [])
        yield option, earlier.copy()
        earlier.append(option)


def is_shadowed(option: StaffedOption, rivals: Sequence[StaffedOption]) -> bool:
    """Whether one of its rivals fits all the resources that an option fits."""
    return all(need.candidates for need in option.needs) and any(
        all(
            resource in other.candidates
            for need, other in zip(option.needs, rival.needs, strict=True)
            for resource in need.candidates
        )
        for rival in rivals
    )
