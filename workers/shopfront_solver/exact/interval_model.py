"""A CP-SAT model of all of a shop's rules, with an optional interval for each option.

Each machine's sequence is stated in its own open time, in which work never pauses.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, Slot
from shopfront_solver.search.warm_start import Placements

Expression = cp_model.LinearExprT


class Task(NamedTuple):
    """An option of an operation that is still to do."""

    operation: int
    machine: int
    duration: int
    cost: float
    chosen: cp_model.IntVar
    open_start: cp_model.IntVar  # its start, counting only the machine's open time since `now`


class Arc(NamedTuple):
    """One task directly after another, or first if `before` is None."""

    before: Task | None
    after: Task
    duration: int
    cost: float
    taken: cp_model.IntVar


class IntervalModel:
    """The rules of a shop up to a horizon. `check_stop` may raise, to give up on a large one."""

    def __init__(self, shop: Shop, horizon: int, check_stop: Callable[[], None]) -> None:
        self.shop = shop
        self.horizon = horizon
        self.model = cp_model.CpModel()
        self.empty = EmptyShop.of(shop)
        self.starts: dict[int, cp_model.IntVar] = {}
        self.ends: dict[int, cp_model.IntVar] = {}
        self.tasks: list[Task] = []
        self.arcs: list[Arc] = []
        for index, operation in enumerate(shop.operations):
            check_stop()
            if not operation.begun:
                self._add_operation(index)
        self._add_precedences()
        self.queues: list[list[Task]] = [[] for _ in shop.machines]  # the tasks that take each machine's time
        for task in self.tasks:
            if task.duration:
                self.queues[task.machine].append(task)
        for number, queue in enumerate(self.queues):
            self._add_machine(number, queue, check_stop)
        self.completions = [self._completion(number) for number in range(len(shop.jobs))]

    def _add_operation(self, index: int) -> None:
        """An operation has a start, an end, and exactly one of its tasks."""
        model, shop, operation = self.model, self.shop, self.shop.operations[index]
        earliest = self.empty.starts[index]
        latest = self.horizon if operation.pin_start is None else operation.pin_start
        start = self.starts[index] = model.new_int_var(earliest, latest, "")
        end = self.ends[index] = model.new_int_var(self.empty.ends[index], self.horizon, "")
        tasks = []
        for number, (duration, cost) in operation.allowed_options().items():
            machine = shop.machines[number]
            chosen = model.new_bool_var("")
            if duration and not machine.hours.always_open:
                open_start = model.new_int_var(shop.now, self.horizon, "")
                tasks.append(Task(index, number, duration, cost, chosen, open_start))
                self._add_windows(tasks[-1])
            else:
                tasks.append(Task(index, number, duration, cost, chosen, start))
                model.add(end == start + duration).only_enforce_if(chosen)
            if duration and machine.free_from > earliest:
                model.add(start >= machine.free_from).only_enforce_if(chosen)
        model.add_exactly_one(task.chosen for task in tasks)
        model.add(end >= start + sum(task.duration * task.chosen for task in tasks))
        self.tasks += tasks

    def _add_windows(self, task: Task) -> None:
        """Tie open time to the clock: the task starts in one window and ends in one."""
        model, shop = self.model, self.shop
        start, end = self.starts[task.operation], self.ends[task.operation]
        unbroken = shop.operations[task.operation].uninterrupted
        starts_in, ends_in = [], []  # a flag for each window
        open_so_far = shop.now
        for opens, closes in shop.machines[task.machine].hours.windows(shop.now, self.horizon):
            closed_so_far = opens - open_so_far
            open_so_far += closes - opens
            last_start = closes - (task.duration if unbroken else 1)
            if last_start < max(opens, self.empty.starts[task.operation]):
                continue
            starts_here = model.new_bool_var("")
            model.add_linear_constraint(start, opens, last_start).only_enforce_if(starts_here)
            model.add(start == task.open_start + closed_so_far).only_enforce_if(starts_here)
            starts_in.append(starts_here)
            ends_here = starts_here if unbroken else model.new_bool_var("")
            model.add_linear_constraint(end, opens + 1, closes).only_enforce_if(ends_here)
            model.add(end == task.open_start + task.duration + closed_so_far).only_enforce_if(ends_here)
            ends_in.append(ends_here)
        model.add_exactly_one([*starts_in, ~task.chosen])
        model.add_exactly_one([*ends_in, ~task.chosen])

    def _end_of(self, index: int) -> Expression:
        begun = self.shop.operations[index].begun
        return begun.end if begun else self.ends[index]

    def _add_precedences(self) -> None:
        for index, start in self.starts.items():
            for other in self.shop.operations[index].predecessors:
                self.model.add(start >= self._end_of(other) + self.shop.operations[other].lag)

    def _add_machine(self, number: int, tasks: list[Task], check_stop: Callable[[], None]) -> None:
        self.model.add_no_overlap(
            self.model.new_optional_fixed_size_interval_var(task.open_start, task.duration, task.chosen, "")
            for task in tasks
        )
        if self.shop.machines[number].setups and tasks:
            self._add_setups(number, tasks, check_stop)

    def _add_setups(self, number: int, tasks: list[Task], check_stop: Callable[[], None]) -> None:
        """The machine's sequence is a circuit from node 0 through its chosen tasks. A loop leaves a node out."""
        model, shop = self.model, self.shop
        machine = shop.machines[number]
        free_from = shop.now + machine.hours.open_between(shop.now, machine.free_from)
        is_unused = model.new_bool_var("")
        circuit: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, is_unused)]
        for node, task in enumerate(tasks, start=1):
            check_stop()
            model.add_implication(task.chosen, ~is_unused)
            is_last = model.new_bool_var("")
            circuit += [(node, node, ~task.chosen), (node, 0, is_last)]
            family = shop.operations[task.operation].family
            for node_before, before in enumerate([None, *tasks]):
                if before is task:
                    continue
                family_before = machine.family if before is None else shop.operations[before.operation].family
                duration, cost = machine.setup(family_before, family, is_first=before is None)
                taken = model.new_bool_var("")
                released = free_from if before is None else before.open_start + before.duration
                model.add(task.open_start >= released + duration).only_enforce_if(taken)
                circuit.append((node_before, node, taken))
                self.arcs.append(Arc(before, task, duration, cost, taken))
        model.add_circuit(circuit)

    def _completion(self, number: int) -> cp_model.IntVar:
        """A job's completion, which its deadline limits."""
        job = self.shop.jobs[number]
        earliest = self.empty.completions[number]
        latest = self.horizon if job.deadline is None else min(self.horizon, job.deadline)
        completion = self.model.new_int_var(earliest, latest, "")
        self.model.add_max_equality(completion, [self._end_of(index) for index in job.operations])
        return completion

    def set_hint(self, slots: Sequence[Slot]) -> None:
        """Suggest a plan to the solver, in place of any earlier one."""
        model, shop = self.model, self.shop
        model.clear_hints()  # type: ignore[no-untyped-call]
        for index, start in self.starts.items():
            model.add_hint(start, slots[index].start)
            model.add_hint(self.ends[index], slots[index].end)
        for task in self.tasks:
            slot = slots[task.operation]
            model.add_hint(task.chosen, slot.machine == task.machine)
            if slot.machine == task.machine and task.open_start is not self.starts[task.operation]:
                open_time = shop.machines[task.machine].hours.open_between(shop.now, slot.start)
                model.add_hint(task.open_start, shop.now + open_time)

    def placements(self, value: Callable[[Expression], int]) -> Placements:
        """The machines and starts of a solver's solution, read through its `value`."""
        chosen = (task for task in self.tasks if value(task.chosen))
        return {task.operation: (task.machine, value(self.starts[task.operation])) for task in chosen}
