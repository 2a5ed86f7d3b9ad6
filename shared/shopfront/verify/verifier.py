"""The verifier: checks a Plan against every rule and measures its criteria.

It reads the very message that leaves the product, and shares no code with the search. Each rule is one condition on
whole columns, and a message for each operation that breaks it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopfront.errors import MAX_FAULTS, not_one_of, quoted
from shopfront.shop.columns import ABSENT, Columns, Integers, Mask, integers
from shopfront.shop.criteria import CRITERIA, Tally
from shopfront.shop.model import Shop, Slot
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.plan_clock import on_clock
from shopfront.shop.work import hand_on_time, worked_segments
from shopfront.v1.plan_pb2 import Plan, Rule, Violation
from shopfront.verify.side_constraints import SideConstraintChecker, staffed_slots
from shopfront.verify.timetable import Timetable, read_timetable
from shopfront.verify.violations import operation_violation

# More than the whole range of times, so that lifted times of different machines never mix.
_MACHINE_LIFT = 2**32


class Verdict(NamedTuple):
    """What the verifier found. `values` and `slots` are empty unless every operation has a known machine and a time."""

    violations: list[Violation]
    values: dict[str, float]
    slots: list[Slot]


def verify(shop: Shop, plan: Plan) -> Verdict:
    """The rules that a plan breaks, its value on every criterion, and its slots in the shop's order."""
    plan = on_clock(plan, shop.clock)
    timetable, violations = read_timetable(shop, plan)
    if timetable is None:
        return Verdict(violations[:MAX_FAULTS], {}, [])
    check = _RuleChecker(shop, timetable)
    check.begun_work()
    check.releases()
    check.precedences()
    check.pins()
    check.open_time()
    check.overlaps()
    check.setups()
    check.deadlines()
    check.segments()
    check.side_constraints()
    tally = check.tally()
    values = {name: float(criterion.measure(tally)) for name, criterion in CRITERIA.items()}
    violations += [*check.violations, *_false_values(plan, values)]
    return Verdict(violations[:MAX_FAULTS], values, check.slots)


def is_same_value(one: float, other: float) -> bool:
    """Whether two values of a criterion differ only by the noise of summing doubles in another order."""
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)


def _false_values(plan: Plan, values: dict[str, float]) -> Iterator[Violation]:
    """A violation for each value that the plan states and the verifier does not confirm."""
    for name, claimed in sorted(plan.values.items()):
        if name not in values:
            yield Violation(rule=Rule.RULE_STATEMENT, description=not_one_of("criterion", name, CRITERIA))
        elif not is_same_value(claimed, values[name]):
            description = f"{name} is {values[name]:.10g}, but the plan says {claimed:.10g}."
            yield Violation(rule=Rule.RULE_STATEMENT, description=description)


def _broken_at(is_broken: Mask) -> list[int]:
    """The indices at which a rule is broken, as many as can be reported."""
    indices: list[int] = np.flatnonzero(is_broken)[:MAX_FAULTS].tolist()
    return indices


class _RuleChecker:
    """The rules, one to a method, each of which adds to `violations`.

    The arrays have a cell for each operation. Those of begun work have no duration, cost or setup.
    """

    def __init__(self, shop: Shop, timetable: Timetable) -> None:
        self.shop = shop
        self.columns = Columns.of(shop)
        self.timetable = timetable
        self.machines = timetable.machines
        self.starts = timetable.starts
        self.ends = timetable.ends
        self.slots = list(map(Slot, self.machines.tolist(), self.starts.tolist(), self.ends.tolist()))
        self.completions: list[int] = np.maximum.reduceat(self.ends, self.columns.first_of_job).tolist()
        self.violations: list[Violation] = []

        self.is_new = ~self.columns.is_begun
        new = np.flatnonzero(self.is_new)
        options = self.columns.options_on(new, self.machines[new])
        self.durations = np.zeros_like(self.starts)
        self.durations[new] = self.columns.option_durations[options]
        costs = np.zeros(len(self.starts))
        costs[new] = self.columns.option_costs[options]
        self.has_needs = np.zeros(len(self.starts), bool)
        for index, option in timetable.staffed_options.items():
            self.durations[index], costs[index] = option.duration, option.cost
            self.has_needs[index] = bool(option.needs and option.duration)
        self.processing_cost = float(costs.sum())

        # The work that takes machine time, machine by machine in order of time.
        self.queue = np.lexsort((self.ends, self.starts, self.machines))
        self.queue = self.queue[self.durations[self.queue] > 0]
        self.setup_durations = np.zeros_like(self.starts)
        self.setup_durations[self.queue], setup_costs = self.columns.setups(self.machines[self.queue], self.queue)
        self.setup_cost = float(setup_costs.sum())
        self.free_from = self._machine_free_from()
        if shop.resources:
            self.slots = staffed_slots(shop, timetable, self.slots, self.setup_durations)

    def _machine_free_from(self) -> Integers:
        """When all that is ahead of each operation on its machine has ended. A work centre has no such queue."""
        machines, free_from = self.machines[self.queue], self.starts.copy()
        # Each machine's times are lifted above those of the one before, so that one running maximum serves all.
        lift = machines * _MACHINE_LIFT
        latest_end = np.maximum.accumulate(self.ends[self.queue] + lift)
        ahead = np.append(ABSENT, latest_end[:-1])[: len(lift)] - lift
        begun_work = integers([machine.free_from for machine in self.shop.machines])[machines]
        is_centre = np.array([machine.capacity > 1 for machine in self.shop.machines])[machines]
        free_from[self.queue] = np.where(is_centre, begun_work, np.maximum(ahead, begun_work))
        return free_from

    def _open_until(self, *times: Integers) -> Integers:
        """For each column of times, the open time of each operation's machine up to then."""
        table = np.array(times)
        by_machine = np.argsort(self.machines)
        firsts = np.searchsorted(self.machines[by_machine], np.arange(1, len(self.shop.machines)))
        sharing: dict[OpenHours, list[Integers]] = defaultdict(list)
        for machine, indices in zip(self.shop.machines, np.split(by_machine, firsts), strict=True):
            if len(indices) and not machine.hours.always_open:
                sharing[machine.hours].append(indices)
        for hours, groups in sharing.items():
            indices = np.concatenate(groups)
            table[:, indices] = hours.open_until_each(table[:, indices])
        return table

    def _show(self, time: int | np.int64) -> str:
        return self.shop.clock.show(int(time))

    def _machine(self, index: int) -> str:
        return self.shop.machine_label(self.slots[index].machine)

    def _add_violation(self, rule: Rule.ValueType, index: int, problem: str) -> None:
        self.violations.append(operation_violation(self.shop, rule, index, problem, self.slots[index].machine))

    def _starts_wrongly(self, rule: Rule.ValueType, index: int, problem: str) -> None:
        self._add_violation(rule, index, f"starts at {self._show(self.starts[index])}, {problem}")

    def begun_work(self) -> None:
        for index in np.flatnonzero(self.columns.is_begun).tolist():
            begun = self.shop.operations[index].begun
            stated = self.timetable.resources.get(index)
            if begun and stated and not set(begun.resources) <= set(stated):
                staff = " and ".join(map(self.shop.resource_label, begun.resources))
                self._add_violation(Rule.RULE_PROGRESS, index, f"has begun and must stay with {staff}")
            if begun and self.slots[index][:3] != begun[:3]:
                where = f"{self.shop.machine_label(begun.machine)} from {self._show(begun.start)}"
                self._add_violation(
                    Rule.RULE_PROGRESS, index, f"has begun and must stay on {where} to {self._show(begun.end)}"
                )

    def releases(self) -> None:
        now, releases = self.shop.now, self.columns.releases
        for index in _broken_at(self.is_new & (self.starts < np.maximum(now, releases))):
            is_released = now > releases[index]
            limit = f"now ({self._show(now)})" if is_released else f"its release at {self._show(releases[index])}"
            self._starts_wrongly(Rule.RULE_RELEASE, index, f"before {limit}")

    def precedences(self) -> None:
        predecessors, successors = self.columns.link_predecessors, self.columns.link_successors
        handed_on = self.ends.copy()
        for index, operation in enumerate(self.shop.operations) if self.shop.side_constraints else ():
            if operation.transfer_share is not None:
                handed_on[index] = hand_on_time(self.shop, index, self.slots[index])
        ready = (handed_on + self.columns.lags)[predecessors]
        for link in _broken_at(self.starts[successors] < ready):
            problem = f"but must wait for {self.shop.label(predecessors[link])} until {self._show(ready[link])}"
            self._starts_wrongly(Rule.RULE_PRECEDENCE, successors[link], problem)
        last_part = (self.ends + self.columns.lags)[predecessors]
        for link in _broken_at(
            (self.starts[successors] >= ready) & (ready < last_part) & (self.ends[successors] < last_part)
        ):
            index, arrival = successors[link], self._show(last_part[link])
            problem = f"but gets the last part from {self.shop.label(predecessors[link])} only at {arrival}"
            self._add_violation(Rule.RULE_PRECEDENCE, index, f"ends at {self._show(self.ends[index])}, {problem}")

    def pins(self) -> None:
        machines, starts = self.columns.pin_machines, self.columns.pin_starts
        for index in _broken_at(self.is_new & (machines != ABSENT) & (machines != self.machines)):
            self._add_violation(Rule.RULE_PIN, index, f"is pinned to {self.shop.machine_label(machines[index])}")
        for index in _broken_at(self.is_new & (starts != ABSENT) & (starts != self.starts)):
            self._starts_wrongly(Rule.RULE_PIN, index, f"but is pinned to {self._show(starts[index])}")

    def open_time(self) -> None:
        """Work starts in an open unit, ends with an open unit, and spans its duration in open units.

        Work with needs is left to the side constraints.
        """
        starts, ends, durations = self.starts, self.ends, self.durations
        at_start, after_start, before_end, at_end = self._open_until(starts, starts + 1, ends - 1, ends)
        is_checked = self.is_new & ~self.has_needs & (starts >= self.shop.now)
        for index in _broken_at(is_checked & (durations > 0) & (after_start == at_start)):
            self._starts_wrongly(Rule.RULE_OPEN_TIME, index, f"while {self._machine(index)} is closed")
        ends_with_its_work = (at_end - at_start == durations) & (at_end > before_end)
        is_right_end = np.where(durations > 0, ends_with_its_work, ends == starts)
        for index in _broken_at(is_checked & ~is_right_end):
            machine, start, end = self.slots[index][:3]
            true_end = self.shop.machines[machine].hours.finish(start, int(durations[index]))
            problem = f"but its duration of {durations[index]} takes until {self._show(true_end)}"
            self._add_violation(Rule.RULE_OPEN_TIME, index, f"ends at {self._show(end)}, {problem}")
        for index in _broken_at(is_checked & is_right_end & self.columns.uninterrupted & (ends - starts != durations)):
            problem = f"must not be interrupted, but {self._machine(index)} closes while it runs"
            self._add_violation(Rule.RULE_UNINTERRUPTED, index, problem)

    def overlaps(self) -> None:
        for index in _broken_at((self.starts < self.free_from) & (self.free_from > self.shop.now)):
            machine, free_from = self.machines[index], self.free_from[index]
            is_holder = (self.machines == machine) & (self.ends == free_from) & (self.durations > 0)
            holders = np.flatnonzero(is_holder).tolist()
            holder = next((self.shop.label(other) for other in holders if other != index), "work that has begun")
            problem = f"while {holder} holds {self._machine(index)} until {self._show(free_from)}"
            self._starts_wrongly(Rule.RULE_OVERLAP, index, problem)

    def setups(self) -> None:
        starts, free_from, stated = self.starts, self.free_from, self.timetable.setup_starts
        is_checked = (self.setup_durations > 0) & (starts >= free_from)
        if not is_checked.any():
            return
        setup_starts = np.where(stated == ABSENT, free_from, stated)
        is_between = (free_from <= setup_starts) & (setup_starts <= starts)
        for index in _broken_at(is_checked & ~is_between):
            gap = f"{self._show(free_from[index])} to {self._show(starts[index])}"
            self._add_violation(
                Rule.RULE_SETUP, index, f"has its setup at {self._show(setup_starts[index])}, outside {gap}"
            )
        at_setup_start, at_start = self._open_until(np.where(is_between, setup_starts, starts), starts)
        available = at_start - at_setup_start
        for index in _broken_at(is_checked & is_between & (available < self.setup_durations)):
            needed = f"needs a setup of {self.setup_durations[index]} on {self._machine(index)}"
            self._add_violation(Rule.RULE_SETUP, index, f"{needed}, but has only {available[index]}")

    def deadlines(self) -> None:
        for job, completion in zip(self.shop.jobs, self.completions, strict=True):
            if job.deadline is not None and completion > job.deadline:
                end, deadline = self._show(completion), self._show(job.deadline)
                text = f"job {quoted(job.id)} ends at {end}, after its deadline of {deadline}."
                self.violations.append(Violation(rule=Rule.RULE_DEADLINE, description=text, job=job.id))

    def segments(self) -> None:
        for index, segments in self.timetable.segments.items():
            if segments != worked_segments(self.shop, index, self.slots[index]):
                whose = "that of its machine and resources" if self.has_needs[index] else "its machine's open time"
                self._add_violation(Rule.RULE_STATEMENT, index, f"has segments that are not {whose}")

    def side_constraints(self) -> None:
        if self.shop.side_constraints or self.timetable.setup_resources:
            checker = SideConstraintChecker(self.shop, self.timetable, self.slots, self.setup_durations.tolist())
            self.violations += checker.violations()

    def tally(self) -> Tally:
        """The totals from which every criterion is measured."""
        columns = self.columns
        loads = integers([machine.remaining for machine in self.shop.machines])
        np.add.at(loads, self.machines, self.durations)
        has_baseline = self.is_new & (columns.baseline_machines != ABSENT)
        return Tally(
            self.shop,
            self.completions,
            loads.tolist(),
            setup_time=int(self.setup_durations.sum()),
            setup_cost=self.setup_cost,
            processing_cost=self.processing_cost,
            plan_delay=int(np.maximum(0, self.starts - columns.baseline_starts)[has_baseline].sum()),
            machine_changes=int((self.machines != columns.baseline_machines)[has_baseline].sum()),
        )
