"""A CP-SAT model of the whole contract. Each machine's sequence is stated in its own open time."""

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


class ShopModel:
    """The rules of a shop up to a horizon. `check_stop` may raise, to give up on a large one."""

    def __init__(self, shop: Shop, horizon: int, check_stop: Callable[[], None]) -> None:
        self.shop, self.horizon, self.model = shop, horizon, cp_model.CpModel()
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
        self.queues: list[list[Task]] = [[] for _ in shop.machines]
        for task in self.tasks:
            if task.duration:
                self.queues[task.machine].append(task)
        for number, queue in enumerate(self.queues):
            self._add_machine(number, queue, check_stop)
        self.completions = [self._completion(number) for number in range(len(shop.jobs))]

    def _add_operation(self, index: int) -> None:
        model, shop, operation = self.model, self.shop, self.shop.operations[index]
        earliest = self.empty.starts[index]
        latest = self.horizon if operation.pin_start is None else operation.pin_start
        start = self.starts[index] = model.new_int_var(earliest, latest, "")
        end = self.ends[index] = model.new_int_var(self.empty.ends[index], self.horizon, "")
        tasks = []
        for number, (duration, cost) in operation.allowed_options().items():
            machine, chosen = shop.machines[number], model.new_bool_var("")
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
        starts_in, ends_in, open_so_far = [], [], shop.now
        for opens, closes in shop.machines[task.machine].hours.windows(shop.now, self.horizon):
            closed_so_far, open_so_far = opens - open_so_far, open_so_far + closes - opens
            last_start = closes - (task.duration if unbroken else 1)
            if last_start < max(opens, self.empty.starts[task.operation]):
                continue
            starts_in.append(model.new_bool_var(""))
            model.add_linear_constraint(start, opens, last_start).only_enforce_if(starts_in[-1])
            model.add(start == task.open_start + closed_so_far).only_enforce_if(starts_in[-1])
            ends_in.append(starts_in[-1] if unbroken else model.new_bool_var(""))
            model.add_linear_constraint(end, opens + 1, closes).only_enforce_if(ends_in[-1])
            model.add(end == task.open_start + task.duration + closed_so_far).only_enforce_if(ends_in[-1])
        model.add_exactly_one([*starts_in, ~task.chosen])
        model.add_exactly_one([*ends_in, ~task.chosen])

    def end_of(self, index: int) -> Expression:
        begun = self.shop.operations[index].begun
        return begun.end if begun else self.ends[index]

    def _add_precedences(self) -> None:
        for index, start in self.starts.items():
            for other in self.shop.operations[index].predecessors:
                self.model.add(start >= self.end_of(other) + self.shop.operations[other].lag)

    def _add_machine(self, number: int, tasks: list[Task], check_stop: Callable[[], None]) -> None:
        model, shop, machine = self.model, self.shop, self.shop.machines[number]
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(t.open_start, t.duration, t.chosen, "") for t in tasks
        )
        if not machine.setups or not tasks:
            return
        free = shop.now + machine.hours.open_between(shop.now, machine.free_from)
        circuit = [(0, 0, model.new_bool_var(""))]
        for node, task in enumerate(tasks, start=1):
            check_stop()
            model.add_implication(task.chosen, ~circuit[0][2])
            circuit += [(node, node, ~task.chosen), (node, 0, model.new_bool_var(""))]  # type: ignore[list-item]
            for other_node, other in enumerate([None, *tasks]):
                if other is not task:
                    family = machine.family if other is None else shop.operations[other.operation].family
                    setup = machine.setup(family, shop.operations[task.operation].family, is_first=other is None)
                    arc = Arc(other, task, *setup, model.new_bool_var(""))
                    released = free if other is None else other.open_start + other.duration
                    model.add(task.open_start >= released + arc.duration).only_enforce_if(arc.taken)
                    circuit.append((other_node, node, arc.taken))
                    self.arcs.append(arc)
        model.add_circuit(circuit)

    def _completion(self, number: int) -> cp_model.IntVar:
        job, earliest = self.shop.jobs[number], self.empty.completions[number]
        latest = self.horizon if job.deadline is None else min(self.horizon, job.deadline)
        completion = self.model.new_int_var(earliest, latest, "")
        self.model.add_max_equality(completion, [self.end_of(index) for index in job.operations])
        return completion

    def hint(self, slots: Sequence[Slot]) -> None:
        model, shop = self.model, self.shop
        model.clear_hints()  # type: ignore[no-untyped-call]
        for index, start in self.starts.items():
            model.add_hint(start, slots[index].start)
            model.add_hint(self.ends[index], slots[index].end)
        for task in self.tasks:
            slot = slots[task.operation]
            model.add_hint(task.chosen, slot.machine == task.machine)
            if slot.machine == task.machine and task.open_start is not self.starts[task.operation]:
                model.add_hint(
                    task.open_start, shop.now + shop.machines[task.machine].hours.open_between(shop.now, slot.start)
                )

    def places(self, value: Callable[[Expression], int]) -> Placements:
        return {t.operation: (t.machine, value(self.starts[t.operation])) for t in self.tasks if value(t.chosen)}
