"""Gives a new order the places of a few others. In a full shop, that costs less than to delay all the rest."""

from typing import NamedTuple

from shopfront.replan.gap_search import Mode, Wanted
from shopfront.schedules.ruin_and_recreate import Ruin, RuinAndRecreate
from shopfront.shop.calendars import FOREVER

_PLACES_TRIED = 16
_MOST_DISPLACED = 8
# With its setup and the end of the work ahead of it, an operation may end so many durations after the time it aims at.
_LEEWAY = 4


class _Window(NamedTuple):
    ready: int
    fair_end: int  # by which it has used no more than its share of the order's slack
    last_end: int


class CuttingIn:
    """One attempt to complete the order by a time. Its operations are placed in turn, each where it does least harm."""

    def __init__(self, work: RuinAndRecreate, target: int) -> None:
        self._work = work
        self._shop = work.shop
        self._now = work.bounds.now
        self._steps = sorted(self._shop.jobs[work.order].operations, key=work.rank.__getitem__)
        self._last_ends = self._ends_without_waiting(target)

    def _ends_without_waiting(self, target: int) -> dict[int, int]:
        """When each operation must end, if those after it need not wait."""
        shop = self._shop
        last_starts: dict[int, int] = {}
        last_ends = {}
        for index in reversed(self._steps):
            operation = shop.operations[index]
            last_ends[index] = min([target, *(last_starts[each] - operation.lag for each in shop.successors[index])])
            last_starts[index] = max(
                shop.machines[machine].hours.latest_start(last_ends[index], option.duration)
                for machine, option in operation.allowed_options().items()
            )
        return last_ends

    def succeeds(self) -> bool:
        work, own, before = self._work, Ruin(), self._work.checkpoint()
        is_lifted = all(work.lift(index, own) for index in self._steps) and work.is_sound((), own.followers)
        if is_lifted and all(map(self._place, self._steps)) and work.is_sound(self._steps, ()):
            return True
        work.undo(before)
        return False

    def _window(self, index: int) -> _Window:
        ready = max(self._now, (self._work.search.ready(index) or (self._now,))[0])
        machine, option = self._work.random.choice(list(self._shop.operations[index].allowed_options().items()))
        hours, last_end = self._shop.machines[machine].hours, self._last_ends[index]
        slack = max(0, hours.open_between(ready, max(ready, last_end)) - option.duration)
        steps_left = len(self._steps) - self._steps.index(index)
        fair_end = hours.finish(ready, option.duration + 2 * slack // (steps_left + 1))
        return _Window(ready, min(last_end, fair_end), last_end)

    def _place(self, index: int) -> bool:
        work, window = self._work, self._window(index)
        if self._fits(index, work.some_modes(index), window.fair_end):
            return True
        before, best, least_harm = work.checkpoint(), None, float(FOREVER)
        for seed in [work.random.getrandbits(32) for _ in range(_PLACES_TRIED)]:
            if self._displace(index, window, seed, least_harm) and work.harm < least_harm:
                best, least_harm = seed, work.harm
            work.undo(before)
        return best is not None and self._displace(index, window, best, least_harm)

    def _fits(self, index: int, modes: list[Mode], last_end: int) -> bool:
        wanted = Wanted(modes, self._now, last_end=last_end, first_setup=self._now)
        return self._work.search.place_all([index], lambda _: wanted)

    def _displace(self, index: int, window: _Window, seed: int, most_harm: float) -> bool:
        """Take out work at a random place until the operation fits, and put that back. The same seed repeats it."""
        work, ruin = self._work, Ruin()
        work.random.seed(seed)
        mode = work.random.choice(work.some_modes(index))
        duration = self._shop.operations[index].options[mode.machine].duration
        hours = self._shop.machines[mode.machine].hours
        slack = max(0, hours.open_between(window.ready, max(window.ready, window.fair_end)) - duration)
        time = hours.finish(window.ready, work.random.randint(0, slack))
        last_end = min(window.last_end, hours.finish(time, _LEEWAY * duration))
        for other in work.queued_from(mode.machine, time, _MOST_DISPLACED):
            is_lifted = self._shop.operations[other].job != work.order and work.lift(other, ruin)
            if is_lifted and self._fits(index, [mode], last_end):
                return work.recreate(ruin, work.order, FOREVER, most_harm)
        return False
