"""Takes work out of a plan that has a new order, and puts it back. The order is the shop's last job."""

import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from shopfront.replan.gap_search import GapSearch, Mode, Wanted, modes_of, wait_chains
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Slot

_MOST_LIFTED = 60
_MOST_MODES = 6
_ROUNDING = 1e-9


class Bounds(NamedTuple):
    """What the other work must keep to."""

    published: Sequence[Slot]
    harmless_ends: Sequence[int]  # by job: a later completion is harm
    fixed: Collection[int]
    now: int
    frozen_until: int


class Ruin:
    """Work that is out of the plan, with the slots that it had and the work that stood behind it."""

    def __init__(self) -> None:
        self.slots: dict[int, Slot] = {}
        self.followers: list[int] = []


class Checkpoint(NamedTuple):
    mark: int
    harms: dict[int, float]


class RuinAndRecreate:
    """Keeps count of each job's harm, which is the weighted tardiness that it has gained, and of the effort spent."""

    def __init__(self, search: GapSearch, bounds: Bounds) -> None:
        self.search = search
        self.plan = search.plan
        self.shop = shop = search.plan.shop
        self.bounds = bounds
        self.order = len(shop.jobs) - 1
        self.random = random.Random(0)
        self.effort = 0
        self.touched: set[int] = set()
        self.rank = {index: rank for rank, index in enumerate(shop.topological_order)}
        self._modes: dict[int, list[Mode]] = {}
        self._tied = defaultdict(list)
        self._hurried = set()
        for before, after, _ in shop.max_waits:
            if shop.operations[before].begun:
                self._hurried.add(after)
            else:
                self._tied[after].append(before)
        self._in_centres = defaultdict(list)
        for start, index in sorted((slot.start, index) for index, slot in enumerate(bounds.published)):
            if shop.machines[machine := bounds.published[index].machine].capacity > 1:
                self._in_centres[machine].append((start, index))
        # Even an order of no weight must not become late unnoticed.
        least = min((job.weight for job in shop.jobs if job.weight), default=1.0)
        self._weights = [job.weight or least / 1000 for job in shop.jobs]
        self.harms = {job: harm for job in range(self.order) if (harm := self._harm_of(job))}

    @property
    def harm(self) -> float:
        return sum(self.harms.values())

    def completion_of(self, job: int) -> int:
        return max(self.plan.slot(index).end for index in self.shop.jobs[job].operations)

    def _harm_of(self, job: int) -> float:
        return self._weights[job] * max(0, self.completion_of(job) - self.bounds.harmless_ends[job])

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(self.plan.mark(), self.harms)

    def undo(self, checkpoint: Checkpoint) -> None:
        self.plan.undo(checkpoint.mark)
        self.harms = checkpoint.harms

    def is_movable(self, index: int) -> bool:
        operation = self.shop.operations[index]
        is_held = operation.begun or operation.pin_start is not None or index in self._hurried
        return not is_held and index not in self.bounds.fixed

    def queued_from(self, machine: int, time: int, count: int) -> list[int]:
        """So many operations on a machine, from the one that is under way at a time or the one after that."""
        queue = self._in_centres.get(machine) or self.plan.queues[machine]
        position = max(0, bisect_left(queue, (time, 0)) - self.random.randint(0, 1))
        return [index for _, index in queue[position : position + count]]

    def lift(self, index: int, ruin: Ruin) -> bool:
        """Take an operation out with all that must move with it. False if some of that cannot, or is too much."""
        found = [index] if self.plan.placements[index] else []
        for each in found:
            if not self.is_movable(each) or (ruin.slots and len(ruin.slots) + len(found) > _MOST_LIFTED):
                return False
            bound = (*self.shop.successors[each], *self._tied.get(each, ()))
            found += (other for other in dict.fromkeys(bound) if self.plan.placements[other] and other not in found)
        ruin.slots.update((each, self.plan.slot(each)) for each in found)
        ruin.followers += self.search.lift(found)
        self.effort += 1
        return True

    def recreate(self, ruin: Ruin, first_job: int, target: int, most_harm: float) -> bool:
        """Put the work back, with the order complete by `target`. If that gives False, the caller must undo."""
        search, old = self.search, ruin.slots
        jobs = {self.shop.operations[index].job for index in old} - {self.order}
        spare = most_harm - sum(harm for job, harm in self.harms.items() if job not in jobs)
        keeps_places = self.random.random() < 0.5

        def wanted(index: int) -> Wanted:
            return self._wanted(index, old[index], target, spare)

        def put_back(chain: list[int]) -> bool:
            may_stay = keeps_places and self.shop.operations[chain[0]].job != first_job
            stays = may_stay and search.place_all(chain, lambda index: self.wanted_as_in(old[index]))
            return stays or search.place_all(chain, wanted)

        if not all(map(put_back, self.chains(self._in_turn(old, first_job)))) or not self.is_sound(old, ruin.followers):
            return False
        harms = {job: self._harm_of(job) for job in jobs}
        self.harms = {job: harm for job, harm in (self.harms | harms).items() if harm}
        self.touched.update(old)
        return sum(harms.values()) <= spare + _ROUNDING

    def chains(self, indices: Sequence[int]) -> list[list[int]]:
        is_tied = any(index in self._tied for index in indices)
        return wait_chains(self.shop, indices) if is_tied else [[index] for index in indices]

    def is_sound(self, moved: Iterable[int], followers: Iterable[int]) -> bool:
        """Whether the work behind what has moved still has its setups, and its material."""
        placed = (index for index in followers if self._is_queued(index))
        produced = {each.material for index in moved for each in self.shop.operations[index].produces}
        return all(map(self.search.refit, placed)) and not any(map(self.plan.is_out_of, produced))

    def _is_queued(self, index: int) -> bool:
        return self.plan.placements[index] is not None and self.plan.is_queued(index, self.plan.slot(index))

    def _in_turn(self, old: dict[int, Slot], first_job: int) -> list[int]:
        """One job, the order, and then the rest as it stood or else by urgency. Predecessors come first in any case."""
        operations, bounds = self.shop.operations, self.bounds
        is_by_urgency = self.random.random() < 0.5
        noise: dict[int, float] = defaultdict(self.random.random)
        keys: dict[int, float] = {}
        for index in sorted(old, key=self.rank.__getitem__):
            job = operations[index].job
            if job in (first_job, self.order):
                key = -2.0 * FOREVER if job == first_job else -FOREVER
            elif is_by_urgency:
                key = (bounds.harmless_ends[job] - bounds.now) * (0.5 + noise[job])
            else:
                key = old[index].start
            keys[index] = max([key, *(keys[other] for other in operations[index].predecessors if other in keys)])
        return sorted(keys, key=keys.__getitem__)

    def some_modes(self, index: int) -> list[Mode]:
        if index not in self._modes:
            self._modes[index] = modes_of(self.shop, index)
        modes = self._modes[index]
        modes = modes if len(modes) <= _MOST_MODES else self.random.sample(modes, _MOST_MODES)
        self.effort += len(modes)
        return modes

    def _wanted(self, index: int, old: Slot, target: int, spare: float) -> Wanted:
        """`spare` is the most harm that the job may come to."""
        bounds, number = self.bounds, self.shop.operations[index].job
        # Of two that end together the first is taken.
        modes = list(dict.fromkeys([Mode(old.machine, old.resources), *self.some_modes(index)]))
        if number == self.order:
            return Wanted(modes, bounds.now, last_end=target, first_setup=bounds.now)
        last_end = bounds.harmless_ends[number] + int(min(FOREVER, spare / self._weights[number]))
        if (deadline := self.shop.jobs[number].deadline) is not None:
            last_end = min(last_end, deadline)
        return Wanted(modes, bounds.frozen_until, last_end=last_end, first_setup=bounds.now)

    def wanted_as_in(self, slot: Slot) -> Wanted:
        self.effort += 1
        return Wanted([Mode(slot.machine, slot.resources)], slot.start, slot.start, slot.end, self.bounds.now)
