"""The verifier: checks a Plan against every rule and measures its criteria, by the plainest means.

It reads the very message that leaves the product, and shares no code with the search.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from google.protobuf.message import Message

from shopfront.errors import MAX_FAULTS, not_one_of, quoted
from shopfront.shop.clock import moment_of
from shopfront.shop.criteria import CRITERIA, Tally
from shopfront.shop.model import Shop, Slot, operation_label
from shopfront.shop.violations import operation_violation
from shopfront.v1.plan_pb2 import PlacedOperation, Plan, Rule, Violation


class Verdict(NamedTuple):
    """`values` and `slots` are empty unless every operation has a known machine and a time."""

    violations: list[Violation]
    values: dict[str, float]
    slots: list[Slot]


def verify(shop: Shop, plan: Plan) -> Verdict:
    check = _Check(shop)
    check.read(plan)
    if len(check.slots) < len(shop.operations):
        return Verdict(check.violations[:MAX_FAULTS], {}, [])
    check.operations()
    check.machines()
    check.jobs()
    values = {name: float(criterion.measure(check.tally)) for name, criterion in CRITERIA.items()}
    violations = [*check.violations, *_false_values(plan, values)]
    return Verdict(violations[:MAX_FAULTS], values, [check.slots[index] for index in range(len(shop.operations))])


def _false_values(plan: Plan, values: dict[str, float]) -> Iterator[Violation]:
    for name, claimed in sorted(plan.values.items()):
        if name not in values:
            yield Violation(rule=Rule.RULE_STATEMENT, description=not_one_of("criterion", name, CRITERIA))
        elif not math.isclose(claimed, values[name], rel_tol=1e-9, abs_tol=1e-6):
            description = f"{name} is {values[name]:.10g}, but the plan says {claimed:.10g}."
            yield Violation(rule=Rule.RULE_STATEMENT, description=description)


class _Check:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.show = shop.clock.show
        self.violations: list[Violation] = []
        self.slots: dict[int, Slot] = {}
        self.setup_starts: dict[int, int] = {}
        self.queues: list[list[tuple[int, int, int]]] = [[] for _ in shop.machines]
        self.tally = Tally(shop, completions=[], loads=[machine.remaining for machine in shop.machines])

    def broken(self, rule: Rule.ValueType, index: int, problem: str) -> None:
        machine = self.slots[index].machine if index in self.slots else None
        self.violations.append(operation_violation(self.shop, rule, index, problem, machine))

    def read(self, plan: Plan) -> None:
        seen: set[int] = set()
        for placed in plan.operations:
            job, operation = key = placed.job, placed.operation
            index = self.shop.operation_index.get(key)
            if index is None:
                text = f"{operation_label(job, operation)} is not in the instance."
                self.violations.append(
                    Violation(rule=Rule.RULE_COVERAGE, description=text, job=job, operation=operation)
                )
            elif index in seen:
                self.broken(Rule.RULE_COVERAGE, index, "is in the plan twice")
            else:
                seen.add(index)
                self.read_slot(index, placed)
        for index in sorted(set(range(len(self.shop.operations))) - seen):
            self.broken(Rule.RULE_COVERAGE, index, "is missing from the plan")

    def read_slot(self, index: int, placed: PlacedOperation) -> None:
        shop, operation = self.shop, self.shop.operations[index]
        machine = shop.machine_index.get(placed.machine)
        if machine is None or (machine not in operation.options and not operation.begun):
            return self.broken(Rule.RULE_MACHINE, index, f"cannot run on machine {quoted(placed.machine)}")
        start, end = self.stated_time(index, placed, "start"), self.stated_time(index, placed, "end")
        if start is None:
            return self.broken(Rule.RULE_COVERAGE, index, "has no start")
        hours = shop.machines[machine].hours
        if end is None and shop.clock.first <= start <= shop.horizon:
            end = operation.begun.end if operation.begun else hours.finish(start, operation.options[machine].duration)
        if end is None or min(start, end) < shop.clock.first or max(start, end) > shop.horizon:
            return self.broken(Rule.RULE_HORIZON, index, f"lies past the limit of the horizon, {shop.horizon:,} units")
        self.slots[index] = Slot(machine, start, end)
        if (setup_start := self.stated_time(index, placed, "setup_start")) is not None:
            self.setup_starts[index] = setup_start
        if placed.segments and [(s.start, s.end) for s in placed.segments] != shop.worked_segments(
            index, self.slots[index]
        ):
            self.broken(Rule.RULE_STATEMENT, index, "has segments that are not its machine's open time")
        return None

    def stated_time(self, index: int, placed: Message, field: str) -> int | None:
        units: int | None = getattr(placed, field) if placed.HasField(field) else None
        if not self.shop.clock.has_origin or not placed.HasField(f"{field}_time"):
            return units
        moment = moment_of(getattr(placed, f"{field}_time"))
        units = self.shop.clock.round_down(moment) if units is None else units
        if moment != self.shop.clock.moment(units):
            self.broken(Rule.RULE_STATEMENT, index, f"has a {field}_time that is not unit {units} of the clock")
        return units

    def operations(self) -> None:
        for index, operation in enumerate(self.shop.operations):
            slot = self.slots[index]
            if begun := operation.begun:
                if slot != begun[:3]:
                    where = f"{self.shop.machine_label(begun.machine)} from {self.show(begun.start)}"
                    self.broken(
                        Rule.RULE_PROGRESS, index, f"has begun and must stay on {where} to {self.show(begun.end)}"
                    )
                continue
            duration, cost = operation.options[slot.machine]
            self.start(index, slot)
            self.work(index, slot, duration)
            self.tally.loads[slot.machine] += duration
            self.tally.processing_cost += cost
            if operation.baseline_machine is not None:
                self.tally.plan_delay += max(0, slot.start - operation.baseline_start)
                self.tally.machine_changes += slot.machine != operation.baseline_machine

    def start(self, index: int, slot: Slot) -> None:
        shop, operation, start = self.shop, self.shop.operations[index], slot.start
        release = operation.release
        if start < shop.now or start < release:
            limit = f"now ({self.show(shop.now)})" if shop.now > release else f"its release at {self.show(release)}"
            self.broken(Rule.RULE_RELEASE, index, f"starts at {self.show(start)}, before {limit}")
        for other in operation.predecessors:
            ready = self.slots[other].end + shop.operations[other].lag
            if start < ready:
                problem = (
                    f"starts at {self.show(start)}, but must wait for {shop.label(other)} until {self.show(ready)}"
                )
                self.broken(Rule.RULE_PRECEDENCE, index, problem)
        if operation.pin_machine is not None and operation.pin_machine != slot.machine:
            self.broken(Rule.RULE_PIN, index, f"is pinned to {shop.machine_label(operation.pin_machine)}")
        if operation.pin_start is not None and operation.pin_start != start:
            problem = f"starts at {self.show(start)}, but is pinned to {self.show(operation.pin_start)}"
            self.broken(Rule.RULE_PIN, index, problem)

    def work(self, index: int, slot: Slot, duration: int) -> None:
        machine, start, end = slot
        hours = self.shop.machines[machine].hours
        if duration:
            self.queues[machine].append((start, end, index))
        if start < self.shop.now:
            return
        if duration and not hours.open_between(start, start + 1):
            problem = f"starts at {self.show(start)}, while {self.shop.machine_label(machine)} is closed"
            self.broken(Rule.RULE_OPEN_TIME, index, problem)
        if end != (true_end := hours.finish(start, duration)):
            problem = f"ends at {self.show(end)}, but its duration of {duration} takes until {self.show(true_end)}"
            self.broken(Rule.RULE_OPEN_TIME, index, problem)
        elif end - start != duration and self.shop.operations[index].uninterrupted:
            problem = f"must not be interrupted, but {self.shop.machine_label(machine)} closes while it runs"
            self.broken(Rule.RULE_UNINTERRUPTED, index, problem)

    def machines(self) -> None:
        shop = self.shop
        for number, (machine, queue) in enumerate(zip(shop.machines, self.queues, strict=True)):
            free, family, occupant = machine.free_from, machine.family, None
            for position, (start, end, index) in enumerate(sorted(queue)):
                duration, cost = machine.setup(family, shop.operations[index].family, is_first=position == 0)
                self.tally.setup_time += duration
                self.tally.setup_cost += cost
                if start >= free:
                    self.setup(index, free, duration)
                elif free > shop.now:
                    other = "work that has begun" if occupant is None else shop.label(occupant)
                    problem = f"starts at {self.show(start)}, while {other} holds {shop.machine_label(number)}"
                    self.broken(Rule.RULE_OVERLAP, index, f"{problem} until {self.show(free)}")
                family = shop.operations[index].family
                if end > free:
                    free, occupant = end, index

    def setup(self, index: int, free: int, duration: int) -> None:
        if not duration:
            return
        machine, start, _ = self.slots[index]
        setup_start = self.setup_starts.get(index, free)
        if not free <= setup_start <= start:
            problem = f"has its setup at {self.show(setup_start)}, outside {self.show(free)} to {self.show(start)}"
            self.broken(Rule.RULE_SETUP, index, problem)
        elif (available := self.shop.machines[machine].hours.open_between(setup_start, start)) < duration:
            problem = f"needs a setup of {duration} on {self.shop.machine_label(machine)}, but has only {available}"
            self.broken(Rule.RULE_SETUP, index, problem)

    def jobs(self) -> None:
        for job in self.shop.jobs:
            completion = max(self.slots[index].end for index in job.operations)
            self.tally.completions.append(completion)
            if job.deadline is not None and completion > job.deadline:
                end, deadline = self.show(completion), self.show(job.deadline)
                text = f"job {quoted(job.id)} ends at {end}, after its deadline of {deadline}."
                self.violations.append(Violation(rule=Rule.RULE_DEADLINE, description=text, job=job.id))
