"""Puts operations into the earliest gaps of a plan that fit them under every rule, while all other work stays."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, product
from typing import NamedTuple

from shopfront.replan.editable_plan import EditablePlan, Placement
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import MaxWait, Shop, Slot
from shopfront.shop.resources import Need
from shopfront.shop.task import Task
from shopfront.shop.work import Booking, hand_on_time, setup_work, tools_among

# Of all the ways to meet some needs, so many are tried.
_MOST_CREWS = 24
# How often a chain of maximum waits is begun later, before it is given up.
_MOST_CHAIN_TRIES = 200


class Mode(NamedTuple):
    """A machine, and a resource for each need."""

    machine: int
    resources: tuple[int, ...] = ()


class Wanted(NamedTuple):
    """Where an operation may go."""

    modes: Sequence[Mode]
    first_start: int
    last_start: int = FOREVER
    last_end: int = FOREVER
    first_setup: int = -FOREVER  # when its setup may begin
    ignores_predecessors: bool = False


def crews(needs: Sequence[Need]) -> list[tuple[int, ...]]:
    """Ways to meet some needs. If there are many, first come some that have few resources in common."""
    candidates = [need.candidates for need in needs]
    if not all(candidates):
        return []
    spread = (
        tuple(each[(turn + number) % len(each)] for number, each in enumerate(candidates))
        for turn in range(max(map(len, candidates), default=1))
    )
    return list(dict.fromkeys(chain(islice(spread, 4 * _MOST_CREWS), islice(product(*candidates), _MOST_CREWS))))


def modes_of(shop: Shop, index: int) -> list[Mode]:
    """The ways to do an operation that its pin allows, the quickest first."""
    operation = shop.operations[index]
    options = sorted(operation.listed_options(), key=lambda option: option.duration)
    allowed = (option for option in options if operation.pin_machine in (None, option.machine))
    return list(dict.fromkeys(Mode(option.machine, crew) for option in allowed for crew in crews(option.needs)))


def wait_chains(shop: Shop, order: Iterable[int]) -> list[list[int]]:
    """Some operations in groups, which keep their order: those that maximum waits tie together, and the rest singly."""
    leaders: dict[int, int] = {}

    def leader(index: int) -> int:
        while index in leaders:
            index = leaders[index]
        return index

    for before, after, _ in shop.max_waits:
        if not shop.operations[before].begun and leader(before) != leader(after):
            leaders[leader(after)] = leader(before)
    groups = defaultdict(list)
    for index in order:
        groups[leader(index)].append(index)
    return list(groups.values())


class GapSearch:
    """Each method that returns False has left the plan as it was, unless it says otherwise."""

    def __init__(self, plan: EditablePlan, usual: Mapping[int, Slot], busy_until: int) -> None:
        """A staffed setup is first tried as in the `usual` slot. Nothing is booked after `busy_until`."""
        self.plan = plan
        self._shop = plan.shop
        self._usual = usual
        self._busy_until = busy_until
        self._waits: dict[int, list[MaxWait]] = defaultdict(list)
        for link in self._shop.max_waits:
            if not self._shop.operations[link.before].begun:
                self._waits[link.after].append(link)

    def lift(self, indices: Iterable[int]) -> list[int]:
        """Take operations out. Returns those behind them, whose setups `refit` must see to."""
        followers = []
        for index in indices:
            if self.plan.placements[index]:
                followers.append(self.plan.follower(index))
                self.plan.put(index, None)
        return [each for each in followers if each is not None and self.plan.placements[each]]

    def place_all(self, indices: Sequence[int], wanted: Callable[[int], Wanted]) -> bool:
        """Place operations in turn. One that would make another wait too long begins again later."""
        plan, mark = self.plan, self.plan.mark()
        floors: dict[int, int] = {}
        for _ in range(_MOST_CHAIN_TRIES):
            missed = None
            for index in indices:
                limits = wanted(index)
                if index in floors:
                    limits = limits._replace(first_start=max(limits.first_start, floors[index]))
                if not self.place(index, limits):
                    plan.undo(mark)
                    return False
                if missed := self._missed_wait(index):
                    break
            if missed is None:
                return True
            if missed.before not in indices:
                break
            slot = plan.slot(missed.before)
            floors[missed.before] = self._start_to_end_by(
                missed.before, slot, plan.slot(missed.after).start - missed.wait
            )
            plan.undo(mark)
        plan.undo(mark)
        return False

    def _missed_wait(self, index: int) -> MaxWait | None:
        plan = self.plan
        for link in self._waits.get(index, ()):
            if plan.slot(index).start > plan.slot(link.before).end + link.wait:
                return link
        return None

    def _start_to_end_by(self, index: int, slot: Slot, end: int) -> int:
        """The first start, after that of its slot, from which an operation ends at a time or later."""
        task = Task.of_work(self._shop, index, slot)
        return max(slot.start + 1, task.latest_start(end - 1) + 1 if task.duration else end)

    def place(self, index: int, wanted: Wanted) -> bool:
        """Put an operation where it ends first."""
        ready = (wanted.first_start, 0) if wanted.ignores_predecessors else self.ready(index)
        if ready is None:
            return False
        wanted = wanted._replace(
            first_start=max(wanted.first_start, ready[0]), last_end=min(wanted.last_end, self._shop.horizon)
        )
        if len(wanted.modes) == 1:
            return self._place_in_mode(index, wanted.modes[0], wanted, ready[1])
        best, mark = None, self.plan.mark()
        for mode in wanted.modes:
            if self._place_in_mode(index, mode, wanted, ready[1]):
                best = self.plan.placements[index]
                wanted = wanted._replace(last_end=self.plan.slot(index).end - 1)
                self.plan.undo(mark)
        return best is not None and self._put(index, best)

    def ready(self, index: int) -> tuple[int, int] | None:
        """The first start and the first end that an operation's predecessors allow. None if one is not placed."""
        shop = self._shop
        operation = shop.operations[index]
        start = end = max(shop.now, operation.release)
        for other in operation.predecessors:
            if (placement := self.plan.placements[other]) is None:
                return None
            lag = shop.operations[other].lag
            start = max(start, hand_on_time(shop, other, placement.slot) + lag)
            end = max(end, placement.slot.end + lag)
        return start, end

    def is_in_time(self, index: int) -> bool:
        """Whether an operation in the plan is neither too soon nor too long after its predecessors."""
        slot, ready = self.plan.slot(index), self.ready(index)
        return ready is not None and slot.start >= ready[0] and slot.end >= ready[1] and not self._missed_wait(index)

    def _place_in_mode(self, index: int, mode: Mode, wanted: Wanted, first_end: int) -> bool:
        task = Task.of_work(self._shop, index, Slot(mode.machine, 0, 0, mode.resources))
        start = wanted.first_start
        if not task.duration:
            start = max(start, first_end)
        elif first_end > start + task.duration:
            start = max(start, task.latest_start(first_end - 1) + 1)
        # Once all other work is over, only the calendars can stand in the way, and they repeat.
        last_start = min(wanted.last_start, task.starting_hours.cycle_end(max(start, self._busy_until)))
        wanted = wanted._replace(first_start=start, last_start=last_start)
        if task.duration and self._shop.machines[mode.machine].capacity == 1:
            return any(self._put(index, each) for each in self._in_each_gap(index, mode, task, wanted))
        placement = self._work(index, mode, task, wanted)
        return placement is not None and self._put(index, placement)

    def _in_each_gap(self, index: int, mode: Mode, task: Task, wanted: Wanted) -> Iterator[Placement]:
        """The operation's first placement in each gap of a machine's queue that has one."""
        queue = self.plan.queues[mode.machine]
        hours = self._shop.machines[mode.machine].hours
        for position in range(bisect_left(queue, (wanted.first_start + task.duration, 0)), len(queue) + 1):
            free, setup = self._gap(index, mode.machine, position)
            if free > wanted.last_start or free + task.duration > wanted.last_end:
                return
            last_end = min(wanted.last_end, queue[position][0]) if position < len(queue) else wanted.last_end
            if free + setup + task.duration > last_end:
                continue
            free = max(free, wanted.first_setup)
            start = max(wanted.first_start, hours.finish(free, setup))
            limits = Wanted((), start, wanted.last_start, last_end, free)
            if self._is_staffed(mode, setup):
                placement = self._with_staffed_setup(index, mode, task, limits, setup)
            else:
                placement = self._work(index, mode, task, limits, setup)
            if placement:
                yield placement

    def _gap(self, index: int, number: int, position: int) -> tuple[int, int]:
        """When a machine is free for a place in its queue, and the setup that an operation needs there."""
        shop = self._shop
        machine, family = shop.machines[number], shop.operations[index].family
        if not position:
            return max(shop.now, machine.free_from), machine.setup(machine.family, family, is_first=True).duration
        ahead = self.plan.queues[number][position - 1][1]
        return self.plan.slot(ahead).end, machine.setup(shop.operations[ahead].family, family).duration

    def _is_staffed(self, mode: Mode, setup: int) -> bool:
        shop = self._shop
        setups = shop.machines[mode.machine].setups
        return bool(setup and setups and (setups.needs or any(shop.resources[each].is_tool for each in mode.resources)))

    def _work(self, index: int, mode: Mode, task: Task, limits: Wanted, setup: int = 0) -> Placement | None:
        """The first placement within the limits for which people, tools, places and stock are free."""
        plan, start = self.plan, limits.first_start
        while start <= limits.last_start and start + task.duration <= limits.last_end:
            end, bookings = start, []
            if task.duration:
                start = task.starting_hours.earliest_start(start)
                work = task.work_from(start)
                end, bookings = work.end, work.bookings
                if len(work.stretches) > 1 and self._shop.operations[index].uninterrupted:
                    start = work.stretches[1][0]
                    continue
            if start > limits.last_start or end > limits.last_end:
                break
            slot = Slot(mode.machine, start, end, mode.resources)
            bookings += plan.other_bookings(index, slot)
            if not bookings or not (shortages := plan.shortages(bookings)):
                return Placement(slot, bookings, setup)
            start = max(until for _, until in shortages)
        return None

    def _with_staffed_setup(self, index: int, mode: Mode, task: Task, limits: Wanted, setup: int) -> Placement | None:
        since = limits.first_setup
        while since <= limits.last_start:
            first = self._first_setup(index, Slot(mode.machine, since, limits.last_end, mode.resources), setup)
            if first is None:
                break
            set_up = limits._replace(first_start=max(limits.first_start, first.start))
            if (placement := self._work(index, mode, task, set_up, setup)) is None:
                break
            if found := self._last_setup(index, placement, since):
                return found
            # Its tools are busy between the setup and the work.
            tools = tools_among(self._shop, task.uses)
            held = [Booking(tool.resource, since, placement.slot.start, tool.amount) for tool in tools]
            busy = self.plan.shortages(held)
            if not busy:
                return self._with_setup(index, placement, first)
            since = max(until for _, until in busy)
        return None

    def _setters(self, machine: int) -> list[tuple[int, ...]]:
        setups = self._shop.machines[machine].setups
        return crews(setups.needs if setups else ())

    def _first_setup(self, index: int, gap: Slot, setup: int) -> Slot | None:
        """The setup that is over first within a gap, as a slot that starts at its end."""
        best = None
        last_end = min(gap.end, self._shop.machines[gap.machine].hours.cycle_end(max(gap.start, self._busy_until)))
        for setters in self._setters(gap.machine):
            slot = gap._replace(setup_resources=setters)
            task = Task.of_setup(self._shop, index, slot, setup)
            start = gap.start
            while start + setup <= last_end:
                start = task.starting_hours.earliest_start(start)
                work = task.work_from(start)
                if work.end > last_end:
                    break
                if not (shortages := self.plan.shortages(work.bookings)):
                    best, last_end = slot._replace(start=work.end, setup_start=start), work.end - 1
                    break
                start = max(until for _, until in shortages)
        return best

    def _last_setup(self, index: int, placement: Placement, since: int) -> Placement | None:
        """A placement with its staffed setup as usual, or else as late as it fits after a time."""
        slot, usual = placement.slot, self._usual.get(index)
        is_usual = usual and usual[:2] == slot[:2] and usual.setup_start is not None and usual.setup_start >= since
        if usual and is_usual and (found := self._with_setup(index, placement, usual)):
            return found
        for setters in self._setters(slot.machine):
            trial = slot._replace(setup_resources=setters)
            task = Task.of_setup(self._shop, index, trial, placement.setup)
            end = slot.start
            while since <= (start := task.latest_start(end)) < end:
                trial = trial._replace(setup_start=start)
                if found := self._with_setup(index, placement, trial):
                    return found
                shortages = self.plan.shortages(task.work_from(start).bookings)
                if not shortages:
                    break
                end = min(end - 1, *(begin for begin, _ in shortages))
        return None

    def _with_setup(self, index: int, placement: Placement, model: Slot) -> Placement | None:
        """A placement with the setup start and the setters of another slot, if those fit."""
        slot = placement.slot._replace(setup_start=model.setup_start, setup_resources=model.setup_resources)
        setups = self._shop.machines[slot.machine].setups
        if setups is None or len(setups.needs) != len(slot.setup_resources):
            return None
        work = setup_work(self._shop, index, slot, placement.setup)
        if work.end > slot.start or self.plan.shortages(work.bookings):
            return None
        return Placement(slot, placement.bookings, placement.setup, work.bookings)

    def _put(self, index: int, placement: Placement) -> bool:
        """Put an operation in, if the one behind it can then still be set up."""
        mark = self.plan.mark()
        self.plan.put(index, placement)
        follower = self.plan.follower(index)
        if follower is None or self.refit(follower):
            return True
        self.plan.undo(mark)
        return False

    def refit(self, index: int) -> bool:
        """Give an operation the setup that it needs after the one now ahead of it."""
        plan = self.plan
        old = plan.placements[index]
        assert old is not None
        slot = old.slot
        free, setup = self._gap(index, slot.machine, plan.position(index))
        if self._shop.machines[slot.machine].hours.finish(free, setup) > slot.start:
            return False
        if setup == old.setup and (slot.setup_start is None or slot.setup_start >= free):
            return True
        mark = plan.mark()
        bare = Placement(Slot(*slot[:4]), old.bookings, setup)
        plan.put(index, bare)
        if not self._is_staffed(Mode(slot.machine, slot.resources), setup):
            return True
        if staffed := self._last_setup(index, bare, free):
            plan.put(index, staffed)
            return True
        plan.undo(mark)
        return False
