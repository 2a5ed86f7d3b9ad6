"""Fits a new order into a plan by using up the slack of the others.

The other work is first shifted as late as its limits allow, and the order takes the earliest gaps of that plan. Then
the others are pulled back toward their published starts, the earliest first. Each pull opens a gap behind it, into
which the order moves if that is sooner. The plan is valid after every step.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from shopfront.replan.editable_plan import EditablePlan, placements_of
from shopfront.replan.gap_search import GapSearch, Mode, Wanted, modes_of, wait_chains
from shopfront.shop.calendars import FOREVER
from shopfront.shop.latest_timing import latest_slots
from shopfront.shop.model import Shop, Slot

# Work that the order held back in one sweep may come forward in the next, once the order has.
_MOST_SWEEPS = 4
_MOST_LAST_SWEEPS = 8
# People, tools and stock come free without a gap on a machine to show it. So the order also looks so often in a sweep.
_LOOKS_IN_A_SWEEP = 30


def shifted(shop: Shop, slots: Sequence[Slot], last_ends: Sequence[int], fixed: Collection[int]) -> list[Slot]:
    """A plan as late as each job's last end and its deadline allow. The fixed operations stay."""
    jobs = [replace(job, due=end) for job, end in zip(shop.jobs, last_ends, strict=True)]
    operations = list(shop.operations)
    for index in fixed:
        operations[index] = replace(operations[index], pin_start=slots[index].start)
    return latest_slots(replace(shop, jobs=jobs, operations=operations), slots, ())


class Insertion:
    """One attempt. The order is the last job of `shop`, and `others` is the same shop without it."""

    def __init__(self, shop: Shop, others: Shop, published: Sequence[Slot], start: Sequence[Slot], now: int) -> None:
        """`start` is the plan of the others to begin from, in which nothing is earlier than published."""
        self._shop = shop
        self._published = published
        self._now = now
        self._plan = EditablePlan(shop)
        for index, placement in enumerate(placements_of(others, start)):
            if not shop.operations[index].begun:
                self._plan.put(index, placement)
        self.search = GapSearch(self._plan, dict(enumerate(published)), max(slot.end for slot in start))
        self._order = [index for index in shop.topological_order if index >= len(published)]
        # Among operations that may go in any order, one that makes a material comes before one that may use it.
        if not any(shop.operations[index].predecessors for index in self._order):
            self._order.sort(key=lambda index: bool(shop.operations[index].consumes))
        self._modes = {index: modes_of(shop, index) for index in self._order}
        self._takers = defaultdict(list)
        for index in self._order:
            for machine in shop.operations[index].allowed_options():
                self._takers[machine].append(index)
        movable = (index for index in others.topological_order if not others.operations[index].begun)
        self._displaced = wait_chains(others, sorted(movable, key=lambda index: published[index].start))
        self.completion = FOREVER
        self._sum_of_ends = FOREVER

    def advance(self, enough: int = -FOREVER) -> bool:
        """Bring the order forward until it gets no further, or is complete by `enough`. False if it has no place."""
        if not self._place_order():
            return False
        for _ in range(_MOST_SWEEPS):
            if self.completion <= enough:
                break
            before = self._sum_of_ends
            self._sweep_with_order(enough)
            self._place_order()
            if self._sum_of_ends == before:
                break
        return True

    def put_off(self, target: int) -> None:
        """Begin the order as late as still completes it by a time, so that the work before it is left alone."""
        early, late = self._now, target + 1
        while late - early > 1:
            middle = (early + late) // 2
            if self._replace_order(partial(self._wanted, since=middle, until=target)):
                early = middle
            else:
                late = middle
        self.completion = max(self._plan.slot(index).end for index in self._order)

    def settle(self) -> None:
        """Bring the others as near to their published starts as the order lets them be."""
        for _ in range(_MOST_LAST_SWEEPS):
            self._forget_returned()
            if not sum(map(self._pull, self._displaced)):
                break

    def _forget_returned(self) -> None:
        slot, published = self._plan.slot, self._published
        self._displaced = [chain for chain in self._displaced if any(slot(each) != published[each] for each in chain)]

    def _sweep_with_order(self, enough: int) -> None:
        self._forget_returned()
        ahead = [chain for chain in self._displaced if self._published[chain[0]].start < self.completion]
        interval = len(ahead) // _LOOKS_IN_A_SWEEP + 1 if self._shop.side_constraints else FOREVER
        for number, chain in enumerate(ahead, start=1):
            if self.completion <= max(enough, self._published[chain[0]].start):
                return
            has_moved = self._pull(chain)
            if number % interval == 0 or (has_moved and any(map(self._has_opened_gap, chain))):
                self._place_order()

    def _pull(self, chain: Sequence[int]) -> bool:
        """Move operations toward their published starts, with their machines and people. False if none has moved."""
        plan, search, mark = self._plan, self.search, self._plan.mark()
        old = {index: plan.slot(index) for index in chain}

        def wanted(index: int) -> Wanted:
            slot = old[index]
            return Wanted([Mode(slot.machine, slot.resources)], self._published[index].start, slot.start, slot.end)

        followers = search.lift(chain)
        if search.place_all(chain, wanted) and all(map(search.refit, followers)):
            return any(plan.slot(index) != slot for index, slot in old.items())
        plan.undo(mark)
        return False

    def _has_opened_gap(self, pulled: int) -> bool:
        """Whether an operation of the order would end sooner right behind one that was pulled."""
        plan, slot = self._plan, self._plan.slot(pulled)
        if slot.machine not in self._takers or not plan.is_queued(pulled, slot):
            return False
        follower = plan.follower(pulled)
        while follower is not None and follower in self._modes:
            follower = plan.follower(follower)
        until = FOREVER if follower is None else plan.slot(follower).start
        for index in self._takers[slot.machine]:
            last_end = min(until, plan.slot(index).end - 1)
            start = max(slot.end, *(self.search.ready(index) or (FOREVER,))[:1])
            if start + self._shop.operations[index].options[slot.machine].duration > last_end:
                continue
            modes = [mode for mode in self._modes[index] if mode.machine == slot.machine]
            mark = plan.mark()
            self.search.lift([index])
            fits = self.search.place(index, self._wanted(index, start)._replace(modes=modes, last_end=last_end))
            plan.undo(mark)
            if fits:
                return True
        return False

    def _wanted(self, index: int, since: int = -FOREVER, until: int | None = None) -> Wanted:
        pin = self._shop.operations[index].pin_start
        first_start = max(self._now, since, since if pin is None else pin)
        last_end = self.completion if until is None else until
        return Wanted(self._modes[index], first_start, FOREVER if pin is None else pin, last_end, self._now)

    def _place_order(self) -> bool:
        """Place the order afresh, and keep that if it is sooner."""
        plan, mark = self._plan, self._plan.mark()
        if self._replace_order(self._wanted):
            ends = [plan.slot(index).end for index in self._order]
            if (max(ends), sum(ends)) < (self.completion, self._sum_of_ends):
                self.completion, self._sum_of_ends = max(ends), sum(ends)
                return True
        plan.undo(mark)
        return False

    def _replace_order(self, wanted: Callable[[int], Wanted]) -> bool:
        search, mark = self.search, self._plan.mark()
        followers = search.lift(self._order)
        if search.place_all(self._order, wanted) and all(map(search.refit, followers)) and self._keeps_stock():
            return True
        self._plan.undo(mark)
        return False

    def _keeps_stock(self) -> bool:
        """Others may have come to count on what the order produces."""
        produced = (each.material for index in self._order for each in self._shop.operations[index].produces)
        return not any(map(self._plan.is_out_of, produced))
