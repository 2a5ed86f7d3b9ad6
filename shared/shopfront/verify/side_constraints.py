"""The verifier's rules for people, tools, work centres, materials and maximum waits."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from shopfront.errors import MAX_FAULTS, quoted
from shopfront.shop.calendars import FOREVER
from shopfront.shop.columns import ABSENT, Integers
from shopfront.shop.model import Shop, Slot
from shopfront.shop.resources import ONE, Level, fits, show_amount, summed_levels
from shopfront.shop.stock import stock_changes
from shopfront.shop.work import Work, setup_work, work_in
from shopfront.v1.plan_pb2 import Rule, Violation
from shopfront.verify.timetable import Timetable
from shopfront.verify.violations import misfit, operation_violation


def staffed_slots(shop: Shop, timetable: Timetable, slots: list[Slot], setups: Integers) -> list[Slot]:
    """The slots with their resources, and with the start and the resources of each setup that has any."""
    staffed = []
    for index, (operation, slot, setup) in enumerate(zip(shop.operations, slots, setups.tolist(), strict=True)):
        resources = operation.begun.resources if operation.begun else timetable.resources.get(index, ())
        setup_start, setters = None, timetable.setup_resources.get(index, ()) if setup else ()
        if _is_staffed_setup(shop, slot.machine, resources, setup) and timetable.setup_starts[index] != ABSENT:
            setup_start = int(timetable.setup_starts[index])
        staffed.append(Slot(slot.machine, slot.start, slot.end, resources, setup_start, setters))
    return staffed


def _is_staffed_setup(shop: Shop, machine: int, resources: Iterable[int], setup: int) -> bool:
    setups = shop.machines[machine].setups
    return bool(setup and setups and (setups.needs or any(shop.resources[each].is_tool for each in resources)))


class _Claim(NamedTuple):
    """What an operation holds of one resource or work centre."""

    start: int
    end: int
    amount: int
    operation: int


class SideConstraintChecker:
    """Checks one plan in which each operation's resources fit one of its options."""

    def __init__(self, shop: Shop, timetable: Timetable, slots: Sequence[Slot], setups: Sequence[int]) -> None:
        """`setups` has the duration of each operation's setup."""
        self._shop = shop
        self._timetable = timetable
        self._slots = slots
        self._setups = setups
        self._show = shop.clock.show
        self._claims: dict[int, list[_Claim]] = defaultdict(list)  # by resource, as work and setups are checked

    def violations(self) -> list[Violation]:
        rules = (self._work(), self._setup_work(), self._supplies(), self._centres(), self._stocks(), self._waits())
        return list(islice(chain.from_iterable(rules), MAX_FAULTS))

    def _violation(self, rule: Rule.ValueType, index: int, problem: str) -> Violation:
        return operation_violation(self._shop, rule, index, problem, self._slots[index].machine)

    def _book(self, index: int, work: Work) -> None:
        for resource, start, end, amount in work.bookings:
            self._claims[resource].append(_Claim(start, end, amount, index))

    def _work(self) -> Iterator[Violation]:
        """Work starts while all that it needs is open, and lasts its duration in such time."""
        shop = self._shop
        for index, slot in enumerate(self._slots):
            operation = shop.operations[index]
            is_checked = slot.resources and (operation.begun or slot.start >= shop.now)
            if not is_checked or (work := work_in(shop, index, slot)) is None:
                continue
            self._book(index, work)
            if operation.begun:
                continue
            if work.start != slot.start:
                problem = f"starts at {self._show(slot.start)}, while {self._closed_at(slot, slot.start)} is closed"
                yield self._violation(Rule.RULE_OPEN_TIME, index, problem)
            elif work.end != slot.end:
                problem = f"but its duration of {operation.option_in(slot).duration} takes until {self._show(work.end)}"
                yield self._violation(Rule.RULE_OPEN_TIME, index, f"ends at {self._show(slot.end)}, {problem}")
            elif operation.uninterrupted and len(work.stretches) > 1:
                closed = self._closed_at(slot, work.stretches[0][1])
                problem = f"must not be interrupted, but {closed} closes while it runs"
                yield self._violation(Rule.RULE_UNINTERRUPTED, index, problem)

    def _closed_at(self, slot: Slot, time: int) -> str:
        """The name of the slot's machine if that is closed at a time, or else of a resource that is."""
        shop = self._shop
        closed = [each for each in slot.resources if not shop.resources[each].supply.hours.is_unbroken(time, time + 1)]
        if closed and shop.machines[slot.machine].hours.is_unbroken(time, time + 1):
            return shop.resource_label(closed[0])
        return shop.machine_label(slot.machine)

    def _setup_work(self) -> Iterator[Violation]:
        """A setup that has needs or holds a tool is worked from its stated start, and ends in time."""
        shop = self._shop
        for index, (slot, setup) in enumerate(zip(self._slots, self._setups, strict=True)):
            setters = self._timetable.setup_resources.get(index, ())
            setups = shop.machines[slot.machine].setups
            needs = setups.needs if setups and setup else ()
            if (needs or setters) and not fits(needs, setters):
                yield self._violation(Rule.RULE_NEED, index, f"has a setup that {misfit(shop, [needs], setters)}")
            elif not _is_staffed_setup(shop, slot.machine, slot.resources, setup):
                continue
            elif slot.setup_start is None:
                yield self._violation(Rule.RULE_SETUP, index, "has a setup that needs resources, but no setup start")
            elif shop.now <= slot.setup_start <= slot.start:
                work = setup_work(shop, index, slot, setup)
                self._book(index, work)
                if work.end > slot.start:
                    problem = f"but its setup from {self._show(slot.setup_start)} takes until {self._show(work.end)}"
                    yield self._violation(Rule.RULE_SETUP, index, f"starts at {self._show(slot.start)}, {problem}")

    def _supplies(self) -> Iterator[Violation]:
        shop = self._shop
        for resource, claims in sorted(self._claims.items()):
            supply = shop.resources[resource].supply.levels(shop.now, max(claim.end for claim in claims))
            for index, time, use, level in self._overloads(claims, supply):
                amounts = f"{show_amount(use)} of {shop.resource_label(resource)} at {self._show(time)}"
                problem = f"and the work beside it need {amounts}, but there is only {show_amount(level)}"
                violation = self._violation(Rule.RULE_CAPACITY, index, problem)
                violation.resource = shop.resources[resource].id
                yield violation

    def _centres(self) -> Iterator[Violation]:
        """Work keeps its place in a work centre through its pauses."""
        shop = self._shop
        claims: dict[int, list[_Claim]] = defaultdict(list)
        for index, slot in enumerate(self._slots):
            start = shop.now if shop.operations[index].begun else slot.start
            if shop.machines[slot.machine].capacity > 1 and start < slot.end:
                claims[slot.machine].append(_Claim(start, slot.end, ONE, index))
        for machine, own in sorted(claims.items()):
            capacity = shop.machines[machine].capacity
            for index, time, use, _ in self._overloads(own, [Level(-FOREVER, FOREVER, capacity * ONE)]):
                place = f"on {shop.machine_label(machine)} at {self._show(time)}"
                problem = f"is one of {use // ONE:,} operations {place}, which holds only {capacity:,}"
                yield self._violation(Rule.RULE_CAPACITY, index, problem)

    def _overloads(self, claims: list[_Claim], supply: list[Level]) -> Iterator[tuple[int, int, int, int]]:
        """For each overload to which new work adds: the newest operation in it, the time, the use and the supply.

        Begun work may overload a resource by itself, and a tool may be held while it is closed.
        """
        excess = summed_levels([*(claim[:3] for claim in claims), *((a, b, -amount) for a, b, amount in supply)])
        supply_ends = [level.end for level in supply]
        unreported = sorted(claim for claim in claims if not self._shop.operations[claim.operation].begun)
        unreported.reverse()
        holding: list[_Claim] = []
        for overload in (level for level in excess if level.amount > 0):
            for level in islice(supply, bisect_right(supply_ends, overload.start), None):
                start, end = max(overload.start, level.start), min(overload.end, level.end)
                if start >= end:
                    break
                while unreported and unreported[-1].start < end:
                    holding.append(unreported.pop())
                holding = [claim for claim in holding if claim.end > start]
                if holding:
                    newest = holding.pop()
                    yield newest.operation, max(start, newest.start), level.amount + overload.amount, level.amount

    def _stocks(self) -> Iterator[Violation]:
        """The first shortage of each material."""
        shop = self._shop
        for material, changes in zip(shop.materials, stock_changes(shop, self._slots), strict=True):
            stock = material.stock
            for time, quantity, index in changes:
                if index is not None and stock + quantity < 0:
                    amounts = f"{show_amount(-quantity)} of material {quoted(material.id)} at {self._show(time)}"
                    problem = f"consumes {amounts}, but the stock is only {show_amount(stock)}"
                    violation = self._violation(Rule.RULE_STOCK, index, problem)
                    violation.material = material.id
                    yield violation
                    break
                stock += quantity

    def _waits(self) -> Iterator[Violation]:
        shop = self._shop
        for before, after, wait in shop.max_waits:
            waited = self._slots[after].start - self._slots[before].end
            if waited > wait and not shop.operations[before].begun:
                lengths = shop.clock.show_duration(waited), shop.clock.show_duration(wait)
                problem = f"starts {lengths[0]} after {shop.label(before)} ends, but may wait at most {lengths[1]}"
                yield self._violation(Rule.RULE_MAX_WAIT, after, problem)
