"""A CP-SAT model of all of a shop's rules, with an optional interval for each option.

Each machine's sequence is stated in its own open time, in which work pauses only for its resources.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, Slot, StaffedOption
from shopfront.shop.resources import Level
from shopfront.shop.staffing import with_rivals
from shopfront.shop.work import joint_hours, transfer_units
from shopfront_solver.exact.supplies import limit_resources, limit_stocks, limit_to
from shopfront_solver.exact.timeline import Expression, Timeline, Variable
from shopfront_solver.exact.work_model import Activity, Demand, Team, WorkModel


@dataclass(eq=False, slots=True)
class Task:
    """An option of an operation that is still to do."""

    operation: int
    machine: int
    duration: int
    cost: float
    chosen: Variable
    teams: list[Team]
    setup_start: Variable | None = None  # if its setup may have needs or hold a tool
    setup_teams: list[Team] = field(default_factory=list)


class Arc(NamedTuple):
    """One task directly after another, or first if `before` is None."""

    before: Task | None
    after: Task
    duration: int
    cost: float
    taken: Variable


class _Stay(NamedTuple):
    """A task's time on its machine, in the machine's open time."""

    start: Variable
    end: Expression
    interval: cp_model.IntervalVar


class IntervalModel:
    """The rules of a shop up to a horizon. `check_stop` may raise, to give up on a large one."""

    def __init__(self, shop: Shop, horizon: int, check_stop: Callable[[], None]) -> None:
        self.shop = shop
        self.horizon = horizon
        self.model = cp_model.CpModel()
        self.empty = EmptyShop.of(shop)
        self.starts: dict[int, Variable] = {}
        self.ends: dict[int, Variable] = {}
        self.tasks: list[Task] = []
        self.arcs: list[Arc] = []
        self.queues: list[list[Task]] = [[] for _ in shop.machines]  # the tasks that take each machine's time
        self._check_stop = check_stop
        self._timeline = Timeline(self.model, shop.now, max(shop.now, horizon))
        self._work = WorkModel(shop, self._timeline, check_stop)
        self._hand_ons: dict[int, Variable] = {}  # of the operations with a transfer share
        self._stays: dict[Task, _Stay] = {}
        for index, operation in enumerate(shop.operations):
            if not operation.begun:
                self._add_operation(index)
        self._add_precedences()
        for number, queue in enumerate(self.queues):
            if queue:
                self._add_machine(number, queue)
        limit_resources(shop, self._timeline, self._work.demands)
        limit_stocks(shop, self._timeline, self.starts, self.ends)
        self.completions = [self._completion(number) for number in range(len(shop.jobs))]

    def _add_operation(self, index: int) -> None:
        """An operation has a start, an end, and exactly one of its tasks."""
        operation, timeline = self.shop.operations[index], self._timeline
        start = self.starts[index] = timeline.new_point(self.empty.starts[index], operation.pin_start)
        end = self.ends[index] = timeline.new_point(self.empty.ends[index])
        if operation.transfer_share is not None:
            self._hand_ons[index] = timeline.new_point(self.empty.hand_ons[index])
        tasks = [
            self._new_task(index, option, rivals)
            for option, rivals in with_rivals(operation.listed_options())
            if operation.pin_machine in (None, option.machine)
        ]
        self.model.add_exactly_one(task.chosen for task in tasks)
        self.model.add(end >= start + sum(task.duration * task.chosen for task in tasks))
        self.tasks += tasks

    def _new_task(self, index: int, option: StaffedOption, rivals: Sequence[StaffedOption]) -> Task:
        """Of the options that some resources fit, the first counts, so its resources fit none of its rivals."""
        chosen = self.model.new_bool_var("")
        teams = self._work.add_teams(option.needs, chosen, takes_time=option.duration > 0)
        for team in teams:
            for rival in rivals:
                self._work.forbid_fitting(team, rival.needs)
        task = Task(index, option.machine, option.duration, option.cost, chosen, teams)
        if task.duration:
            self._add_work(task)
        else:
            for point in (self.ends[index], self._hand_ons.get(index)):
                if point is not None:
                    self.model.add(point == self.starts[index]).only_enforce_if(chosen)
        return task

    def _add_work(self, task: Task) -> None:
        shop, index = self.shop, task.operation
        operation, machine, start = shop.operations[index], shop.machines[task.machine], self.starts[index]
        if machine.free_from > self.empty.starts[index]:
            self.model.add(start >= machine.free_from).only_enforce_if(task.chosen)
        if machine.setups and (machine.setups.needs or any(map(self._tools_of, task.teams))):
            task.setup_start = self._timeline.new_point(shop.now)
        share = operation.transfer_share
        activity = Activity(
            task.machine,
            start,
            self.ends[index],
            task.duration,
            uninterrupted=operation.uninterrupted,
            tools_from=task.setup_start,
            hand_on=None if share is None else (transfer_units(share, task.duration), self._hand_ons[index]),
        )
        for team in task.teams:
            self._work.add_activity(activity, team)
        self._stays[task] = self._new_stay(task)
        self.queues[task.machine].append(task)

    def _tools_of(self, team: Team) -> list[int]:
        return [each for each in team.examples if self.shop.resources[each].is_tool]

    def _new_stay(self, task: Task) -> _Stay:
        shop, timeline, hours = self.shop, self._timeline, self.shop.machines[task.machine].hours
        start = timeline.open_time(self.starts[task.operation], hours, task.chosen)
        pauses_alike = all(joint_hours(shop, task.machine, team.examples) is hours for team in task.teams)
        if pauses_alike or shop.operations[task.operation].uninterrupted:
            interval = self.model.new_optional_fixed_size_interval_var(start, task.duration, task.chosen, "")
            return _Stay(start, start + task.duration, interval)
        end = timeline.open_time(self.ends[task.operation], hours, task.chosen, is_end=True)
        return _Stay(start, end, timeline.new_interval(start, end, task.chosen, least=task.duration))

    def _end_of(self, index: int) -> Expression:
        begun = self.shop.operations[index].begun
        return begun.end if begun else self.ends[index]

    def _add_precedences(self) -> None:
        model, operations = self.model, self.shop.operations
        for index, start in self.starts.items():
            for other in operations[index].predecessors:
                last_part = self._end_of(other) + operations[other].lag
                if operations[other].transfer_share is None:
                    model.add(start >= last_part)
                else:
                    model.add(start >= self._hand_ons.get(other, self.empty.hand_ons[other]) + operations[other].lag)
                    model.add(self.ends[index] >= last_part)
        for before, after, wait in self.shop.max_waits:
            if not operations[before].begun:
                model.add(self.starts[after] <= self.ends[before] + wait)

    def _open_time(self, machine: int, time: int) -> int:
        return self.shop.now + self.shop.machines[machine].hours.open_between(self.shop.now, time)

    def _add_machine(self, number: int, tasks: list[Task]) -> None:
        shop, machine = self.shop, self.shop.machines[number]
        intervals = [self._stays[task].interval for task in tasks]
        if machine.capacity > 1:
            begun_work = (each.begun for each in shop.operations if each.begun and each.begun.machine == number)
            held = [Level(shop.now, self._open_time(number, each.end), 1) for each in begun_work if each.end > shop.now]
            places = [Level(shop.now, self.horizon, min(machine.capacity, len(tasks) + len(held)))]
            limit_to(self._timeline, [Demand(interval, 1) for interval in intervals], places, held)
        else:
            self.model.add_no_overlap(intervals)
        if machine.setups:
            self._add_setups(number, tasks)

    def _add_setups(self, number: int, tasks: list[Task]) -> None:
        """The machine's sequence is a circuit from node 0 through its chosen tasks. A loop leaves a node out."""
        model, shop = self.model, self.shop
        machine = shop.machines[number]
        free_from = self._open_time(number, machine.free_from)
        is_unused = model.new_bool_var("")
        circuit: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, is_unused)]
        for node, task in enumerate(tasks, start=1):
            self._check_stop()
            model.add_implication(task.chosen, ~is_unused)
            is_last = model.new_bool_var("")
            circuit += [(node, node, ~task.chosen), (node, 0, is_last)]
            family = shop.operations[task.operation].family
            arcs = []
            for node_before, before in enumerate([None, *tasks]):
                if before and before.operation == task.operation:
                    continue
                family_before = machine.family if before is None else shop.operations[before.operation].family
                duration, cost = machine.setup(family_before, family, is_first=before is None)
                taken = model.new_bool_var("")
                released = free_from if before is None else self._stays[before].end
                model.add(self._stays[task].start >= released + duration).only_enforce_if(taken)
                circuit.append((node_before, node, taken))
                arcs.append(Arc(before, task, duration, cost, taken))
            if task.setup_start is not None:
                self._add_setup_work(task, task.setup_start, [arc for arc in arcs if arc.duration])
            self.arcs += arcs
        model.add_circuit(circuit)

    def _add_setup_work(self, task: Task, setup_start: Variable, arcs: Sequence[Arc]) -> None:
        """A setup with setters or tools is worked between the two tasks. `arcs` are those whose setup takes time."""
        model, machine, start = self.model, self.shop.machines[task.machine], self.starts[task.operation]
        assert machine.setups is not None
        has_setup = model.new_bool_var("")
        model.add_exactly_one([*(arc.taken for arc in arcs), ~has_setup])
        model.add(setup_start == start).only_enforce_if(~has_setup)
        if not arcs:
            return
        for arc in arcs:
            released = machine.free_from if arc.before is None else self.ends[arc.before.operation]
            model.add(setup_start >= released).only_enforce_if(arc.taken)
        setup_end = self._timeline.new_point(self.shop.now)
        model.add(setup_start <= setup_end)
        model.add(setup_end <= start)
        durations = sorted({arc.duration for arc in arcs})
        setup = Activity(task.machine, setup_start, setup_end, durations[-1])
        if len(durations) > 1:
            duration = model.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
            model.add(duration == sum(arc.duration * arc.taken for arc in arcs)).only_enforce_if(has_setup)
            setup = setup._replace(varying_duration=duration)
        for team in task.teams:
            tools = self._tools_of(team)
            if tools or machine.setups.needs:
                is_worked = model.new_bool_var("")
                model.add_min_equality(is_worked, [has_setup, team.chosen])
                for setters in self._work.add_teams(machine.setups.needs, is_worked):
                    self._work.add_activity(setup._replace(tools_in_place=tools), setters)
                    task.setup_teams.append(setters)

    def _completion(self, number: int) -> Variable:
        """A job's completion, which its deadline limits."""
        job = self.shop.jobs[number]
        earliest = self.empty.completions[number]
        latest = self.horizon if job.deadline is None else min(self.horizon, job.deadline)
        completion = self.model.new_int_var(earliest, latest, "")
        self.model.add_max_equality(completion, [self._end_of(index) for index in job.operations])
        return completion

    def set_hint(self, slots: Sequence[Slot]) -> None:
        """Suggest a plan to the solver, in place of any earlier one."""
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        # One variable may serve as several things, but may have only one hint.
        for variable, value in {each.index: (each, value) for each, value in self._values_in(slots)}.values():
            self.model.add_hint(variable, value)

    def _values_in(self, slots: Sequence[Slot]) -> Iterator[tuple[Variable, int]]:
        """The values that a plan gives to the variables from which the others follow."""
        placed = set()
        for task in self.tasks:
            slot = slots[task.operation]
            is_open = slot.machine == task.machine and task.operation not in placed
            is_chosen = is_open and any(team.fits(slot.resources) for team in task.teams)
            yield task.chosen, is_chosen
            for team in task.teams:
                yield from team.values(slot.resources if is_chosen else None)
            if not is_chosen:
                continue
            placed.add(task.operation)
            if task.duration:
                yield self._stays[task].start, self._open_time(task.machine, slot.start)
            if task.setup_start is not None and slot.setup_start is not None:
                yield task.setup_start, slot.setup_start
        for index, start in self.starts.items():
            yield start, slots[index].start
            yield self.ends[index], slots[index].end

    def slots(self, value: Callable[[Expression], int]) -> list[Slot]:
        """The plan of a solver's solution, read through its `value`."""
        slots = {
            index: Slot(begun.machine, begun.start, begun.end, begun.resources)
            for index, operation in enumerate(self.shop.operations)
            if (begun := operation.begun)
        }
        for task in (task for task in self.tasks if value(task.chosen)):
            index = task.operation
            (team,) = (team for team in task.teams if value(team.chosen))
            slot = Slot(task.machine, value(self.starts[index]), value(self.ends[index]), team.resources(value))
            for setters in task.setup_teams:
                if task.setup_start is not None and value(setters.chosen):
                    slot = slot._replace(setup_start=value(task.setup_start), setup_resources=setters.resources(value))
            slots[index] = slot
        return [slots[index] for index in range(len(slots))]
