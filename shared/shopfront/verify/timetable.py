"""Reads a Plan message into columns, for the verifier, and names what keeps it from being a whole timetable."""

from itertools import accumulate, repeat
from typing import NamedTuple

import numpy as np

from shopfront.errors import MAX_FAULTS, quoted
from shopfront.shop.clock import SECOND
from shopfront.shop.columns import ABSENT, Columns, Integers, Mask
from shopfront.shop.model import Shop, StaffedOption, operation_label
from shopfront.shop.plan_columns import operation_columns
from shopfront.shop.resources import uses_of
from shopfront.shop.work import work_from
from shopfront.v1.plan_pb2 import Plan, Rule, Violation
from shopfront.verify.violations import misfit, operation_violation

# Far outside any horizon, and still no trouble for 64 bits.
_FAR = 2**40


class Timetable(NamedTuple):
    """What a plan states of each of a shop's operations, in the shop's order."""

    machines: Integers
    starts: Integers
    ends: Integers
    setup_starts: Integers  # ABSENT where none is stated
    segments: dict[int, list[tuple[int, int]]]
    resources: dict[int, tuple[int, ...]]  # of those that state any; ABSENT for one that is not defined
    setup_resources: dict[int, tuple[int, ...]]
    staffed_options: dict[int, StaffedOption]  # of the new work that has options with needs


def read_timetable(shop: Shop, plan: Plan) -> tuple[Timetable | None, list[Violation]]:
    """The timetable, if every operation has a machine and a time, and the violations that were met on the way."""
    reader = _Reader(shop, plan)
    return reader.timetable(), reader.violations


class _Reader:
    """Reads one plan. Its arrays have a cell for each operation that the plan has, in the shop's order."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop = shop
        self.columns = Columns.of(shop)
        self.stated = operation_columns(plan)
        self.violations: list[Violation] = []
        self.indices, self.rows = self._match()

    def _add_violations(self, rule: Rule.ValueType, indices: Integers, problem: str) -> None:
        for index in indices[:MAX_FAULTS].tolist():
            self.violations.append(operation_violation(self.shop, rule, index, problem))

    def _match(self) -> tuple[Integers, Integers]:
        """The operations that the plan has, and its first row for each."""
        jobs, operations = self.stated.texts("job"), self.stated.texts("operation")
        if operations == self.columns.operation_ids and jobs == self.columns.job_ids:
            return np.arange(len(jobs)), np.arange(len(jobs))
        keys = zip(jobs, operations, strict=True)
        listed = np.fromiter(map(self.shop.operation_index.get, keys, repeat(ABSENT)), np.int64)
        for row in np.flatnonzero(listed == ABSENT)[:MAX_FAULTS].tolist():
            text = f"{operation_label(jobs[row], operations[row])} is not in the instance."
            self.violations.append(
                Violation(rule=Rule.RULE_COVERAGE, description=text, job=jobs[row], operation=operations[row])
            )
        counts = np.bincount(listed[listed != ABSENT], minlength=len(self.shop.operations))
        self._add_violations(Rule.RULE_COVERAGE, np.flatnonzero(counts > 1), "is in the plan twice")
        self._add_violations(Rule.RULE_COVERAGE, np.flatnonzero(counts == 0), "is missing from the plan")
        indices, rows = np.unique(listed, return_index=True)
        return indices[indices != ABSENT], rows[indices != ABSENT]

    def timetable(self) -> Timetable | None:
        machines, has_machine = self._machines()
        resources = self._resources("resources")
        options = self._staffed_options(machines, has_machine, resources)
        starts = self._times("start")
        ends = self._times("end")
        setup_starts = self._times("setup_start")
        has_start = starts != ABSENT
        self._add_violations(Rule.RULE_COVERAGE, self.indices[has_machine & ~has_start], "has no start")
        for cell in np.flatnonzero(has_machine & self._in_horizon(starts) & (ends == ABSENT)).tolist():
            index, start = int(self.indices[cell]), int(starts[cell])
            ends[cell] = self._implied_end(index, int(machines[cell]), start, resources.get(index, ()))
        is_timed = self._in_horizon(starts) & self._in_horizon(ends)
        problem = f"lies past the limit of the horizon, {self.shop.horizon:,} units"
        self._add_violations(Rule.RULE_HORIZON, self.indices[has_machine & has_start & ~is_timed], problem)
        if (has_machine & is_timed).sum() < len(self.shop.operations):
            return None
        setup_resources = self._resources("setup_resources")
        return Timetable(machines, starts, ends, setup_starts, self._segments(), resources, setup_resources, options)

    def _resources(self, field: str) -> dict[int, tuple[int, ...]]:
        """The resources that a field names, for each operation that has any."""
        if (names := self.stated.text_lists(field)) is None:
            return {}
        known = self.shop.resource_index
        cells = zip(self.indices.tolist(), self.rows.tolist(), strict=True)
        return {index: tuple(known.get(name, ABSENT) for name in names[row]) for index, row in cells if names[row]}

    def _staffed_options(
        self, machines: Integers, has_machine: Mask, resources: dict[int, tuple[int, ...]]
    ) -> dict[int, StaffedOption]:
        """The option of each new operation with needs. One whose resources fit none is struck from `has_machine`."""
        shop, options = self.shop, {}
        for cell in np.flatnonzero(has_machine).tolist() if shop.side_constraints or resources else ():
            index, machine = int(self.indices[cell]), int(machines[cell])
            operation = shop.operations[index]
            if operation.begun or not (operation.staffed_options or index in resources):
                continue
            if option := operation.option_fitting(machine, resources.get(index, ())):
                options[index] = option
                continue
            has_machine[cell] = False
            if len(self.violations) < MAX_FAULTS:
                choices = [option.needs for option in operation.listed_options() if option.machine == machine]
                problem = f"on {shop.machine_label(machine)} {misfit(shop, choices, resources.get(index, ()))}"
                self.violations.append(operation_violation(shop, Rule.RULE_NEED, index, problem, machine))
        return options

    def _machines(self) -> tuple[Integers, Mask]:
        """Each operation's machine, and whether it may be there. Begun work may be on any machine."""
        names = self.stated.texts("machine")
        machines = np.fromiter(map(self.shop.machine_index.get, names, repeat(ABSENT)), np.int64)[self.rows]
        has_option = self.columns.options_on(self.indices, machines) != ABSENT
        is_possible = has_option | (self.columns.is_begun[self.indices] & (machines != ABSENT))
        for cell in np.flatnonzero(~is_possible)[:MAX_FAULTS].tolist():
            problem = f"cannot run on machine {quoted(names[self.rows[cell]])}"
            self._add_violations(Rule.RULE_MACHINE, self.indices[[cell]], problem)
        return machines, is_possible

    def _times(self, field: str) -> Integers:
        """A column of times, from the number or else the Timestamp, or ABSENT. If both are given they must agree."""
        clock = self.shop.clock
        times = np.full(self.stated.count, ABSENT)
        is_given, numbers = self.stated.numbers(field)
        times[is_given] = numbers
        if not clock.has_origin:
            return times[self.rows]
        is_stamped, seconds, nanos = self.stated.timestamps(f"{field}_time")
        units, is_whole = self._in_units(seconds, nanos)
        times[is_stamped] = np.where(is_given[is_stamped], times[is_stamped], units)
        is_false = np.zeros_like(is_stamped)
        is_false[is_stamped] = (times[is_stamped] != units) | ~is_whole
        for cell in np.flatnonzero(is_false[self.rows])[:MAX_FAULTS].tolist():
            problem = f"has a {field}_time that is not unit {times[self.rows[cell]]} of the clock"
            self._add_violations(Rule.RULE_STATEMENT, self.indices[[cell]], problem)
        return times[self.rows]

    def _in_units(self, seconds: Integers, nanos: Integers) -> tuple[Integers, Mask]:
        """Timestamps rounded down to the clock's units, and whether each needed no rounding."""
        origin, unit = self.shop.clock.origin, self.shop.clock.unit
        if nanos.any() or origin % SECOND or unit % SECOND:
            # Python's own integers, since nanoseconds pass 64 bits.
            elapsed = seconds.astype(object) * SECOND + nanos.astype(object) - origin
        else:
            elapsed, unit = seconds - origin // SECOND, unit // SECOND
        return (elapsed // unit).clip(-_FAR, _FAR).astype(np.int64), elapsed % unit == 0

    def _segments(self) -> dict[int, list[tuple[int, int]]]:
        """The worked segments of each operation that states any."""
        counts, stated = self.stated.messages("segments")
        table = np.zeros((2, stated.count), np.int64)
        for column, field in zip(table, ("start", "end"), strict=True):
            is_given, numbers = stated.numbers(field)
            column[is_given] = numbers
        segments = list(zip(*table.tolist(), strict=True))
        edges = [0, *accumulate(counts)]
        rows = enumerate(self.rows.tolist())
        return {index: segments[edges[row] : edges[row + 1]] for index, row in rows if counts[row]}

    def _in_horizon(self, times: Integers) -> Mask:
        return (self.shop.clock.first <= times) & (times <= self.shop.horizon)

    def _implied_end(self, index: int, machine: int, start: int, resources: tuple[int, ...]) -> int:
        """The end of an operation for which the plan states none."""
        operation = self.shop.operations[index]
        if operation.begun:
            return operation.begun.end
        option = operation.option_fitting(machine, resources)
        assert option is not None
        if not option.duration:
            return start
        return work_from(self.shop, machine, uses_of(option.needs, resources), start, option.duration).end
