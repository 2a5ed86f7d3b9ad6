"""The validated, indexed form of an instance: ids resolved to indices, and every time in units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.shop.calendars import Calendar
from shopfront.shop.clock import Clock
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import MaterialQuantity, Need, ShopMaterial, ShopResource, Use, fits


class DurationAndCost(NamedTuple):
    """The time and the money that an option or a setup takes."""

    duration: int
    cost: float


FREE = DurationAndCost(0, 0.0)


class StaffedOption(NamedTuple):
    """An option with all that it needs: the operation's own needs, then its own."""

    machine: int
    duration: int
    cost: float
    needs: tuple[Need, ...] = ()


class MaxWait(NamedTuple):
    """An operation that is still to do, and must start at most `wait` after another ends."""

    before: int  # if this one has begun, the wait is only a wish
    after: int
    wait: int


class BegunWork(NamedTuple):
    """Finished or running work. Running work ends where its remaining time takes it."""

    machine: int
    start: int
    end: int
    remaining: int
    resumes: int | None = None  # if other running work has interrupted it: when that is over
    resources: tuple[int, ...] = ()  # as reported, or else those that its needs name
    uses: tuple[Use, ...] = ()  # what it holds while it runs


class SetupUnderWay(NamedTuple):
    """A changeover to a family that has begun, and the open time that it still needs."""

    family: str
    remaining: int


class Slot(NamedTuple):
    """Where, when and with whom a plan has an operation."""

    machine: int
    start: int
    end: int
    resources: tuple[int, ...] = ()  # one for each need
    setup_start: int | None = None  # only of a setup that has needs or holds a tool; any other may float
    setup_resources: tuple[int, ...] = ()


@dataclass(slots=True)
class Setups:
    """A setup table: the changeovers by pair of families, from and to, and the default for the other pairs."""

    default: DurationAndCost
    changeovers: dict[tuple[str, str], DurationAndCost]
    needs: tuple[Need, ...] = ()


@dataclass(slots=True)
class ShopMachine:
    """A machine with its open time, its setup table, and the state that begun work leaves it in."""

    id: str
    hours: OpenHours
    setups: Setups | None
    # Its state once the begun work is over.
    family: str | None
    free_from: int
    remaining: int = 0
    under_way: SetupUnderWay | None = None
    calendar: str = ""
    capacity: int = 1  # above 1 it has no setups, and is free from now: its begun work only takes places
    ignores_setups: bool = False  # it was given setups, but its capacity rules them out

    def setup(self, before: str | None, after: str, *, is_first: bool = False) -> DurationAndCost:
        """The setup between two families. `is_first` says that it precedes the machine's first new operation."""
        if is_first and self.under_way and self.under_way.family == after:
            return DurationAndCost(self.under_way.remaining, 0.0)
        if self.setups is None or before is None:
            return FREE
        return self.setups.changeovers.get((before, after), FREE if before == after else self.setups.default)


@dataclass(slots=True)
class ShopJob:
    """A job. `operations` are its indices in the shop's list of operations."""

    id: str
    release: int
    due: int | None
    deadline: int | None  # None too once all its operations have begun
    weight: float
    operations: range


@dataclass(slots=True)
class ShopOperation:
    """An operation. Jobs, machines and other operations are named by their indices in the shop."""

    job: int
    id: str
    options: dict[int, DurationAndCost]  # by machine; of several options on one, the least duration and least cost
    family: str
    lag: int
    uninterrupted: bool
    release: int  # the later of its own and its job's
    predecessors: list[int] = field(default_factory=list)
    pin_machine: int | None = None
    pin_start: int | None = None
    begun: BegunWork | None = None
    baseline_machine: int | None = None
    baseline_start: int = 0
    baseline_setup_start: int | None = None
    baseline_resources: tuple[int, ...] = ()
    staffed_options: tuple[StaffedOption, ...] = ()  # if any option has needs: all of them, as listed
    max_wait: int | None = None
    transfer_share: float | None = None
    consumes: tuple[MaterialQuantity, ...] = ()
    produces: tuple[MaterialQuantity, ...] = ()

    def allowed_options(self) -> dict[int, DurationAndCost]:
        """Its options by machine: all of them, or only the one that it is pinned to."""
        return self.options if self.pin_machine is None else {self.pin_machine: self.options[self.pin_machine]}

    def listed_options(self) -> Sequence[StaffedOption]:
        return self.staffed_options or [StaffedOption(machine, *option) for machine, option in self.options.items()]

    def listed_duration(self, machine: int, default: int) -> int:
        """The duration of its first option on a machine."""
        return next((option.duration for option in self.listed_options() if option.machine == machine), default)

    def option_fitting(self, machine: int, resources: Sequence[int]) -> StaffedOption | None:
        """The first option on a machine whose needs the resources fit."""
        for option in self.listed_options():
            if option.machine == machine and fits(option.needs, resources):
                return option
        return None

    def option_in(self, slot: Slot) -> StaffedOption:
        """The option of new work in a slot of a valid plan."""
        option = self.option_fitting(slot.machine, slot.resources)
        assert option is not None
        return option


@dataclass
class Shop:
    """An instance that is known to be valid. `memo` keeps what other modules derive from it, by their class."""

    clock: Clock
    now: int
    horizon: int
    machines: list[ShopMachine]
    jobs: list[ShopJob]
    operations: list[ShopOperation]
    cancelled_jobs: frozenset[str] = frozenset()
    calendars: dict[str, Calendar] = field(default_factory=dict)
    resources: list[ShopResource] = field(default_factory=list)
    materials: list[ShopMaterial] = field(default_factory=list)
    max_waits: list[MaxWait] = field(default_factory=list)
    memo: dict[type, object] = field(default_factory=dict)

    @cached_property
    def machine_index(self) -> dict[str, int]:
        """Each machine's index, by its id."""
        return {machine.id: index for index, machine in enumerate(self.machines)}

    @cached_property
    def resource_index(self) -> dict[str, int]:
        """Each resource's index, by its id."""
        return {resource.id: index for index, resource in enumerate(self.resources)}

    @cached_property
    def side_constraints(self) -> list[str]:
        """The kinds of rule beyond a flexible job shop's that bear on the work still to do, in a planner's words."""
        operations = self.operations
        is_used = {
            "people or tools": any(operation.staffed_options and not operation.begun for operation in operations)
            or any(machine.setups and machine.setups.needs for machine in self.machines),
            "work centres": any(machine.capacity > 1 for machine in self.machines),
            "materials": bool(self.materials) and any(o.consumes and not o.begun for o in operations),
            "maximum waits": bool(self.max_waits),
            "transfer shares": any(operation.transfer_share is not None for operation in operations),
        }
        return [name for name, used in is_used.items() if used]

    @cached_property
    def operation_index(self) -> dict[tuple[str, str], int]:
        """Each operation's index, by its job's id and its own."""
        return {(self.jobs[operation.job].id, operation.id): index for index, operation in enumerate(self.operations)}

    @cached_property
    def successors(self) -> list[list[int]]:
        """For each operation, those not yet begun that wait for it. Begun work waits for nothing."""
        successors: list[list[int]] = [[] for _ in self.operations]
        for index, operation in enumerate(self.operations):
            if not operation.begun:
                for predecessor in operation.predecessors:
                    successors[predecessor].append(index)
        return successors

    @cached_property
    def topological_order(self) -> list[int]:
        """Predecessors first. Operations on or behind a precedence cycle are left out."""
        waiting = [0 if operation.begun else len(operation.predecessors) for operation in self.operations]
        order = [index for index, count in enumerate(waiting) if count == 0]
        for index in order:
            for successor in self.successors[index]:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    order.append(successor)
        return order

    def label(self, index: int) -> str:
        """An operation as messages name it."""
        operation = self.operations[index]
        return operation_label(self.jobs[operation.job].id, operation.id)

    def machine_label(self, index: int) -> str:
        """A machine as messages name it."""
        return f"machine {quoted(self.machines[index].id)}"

    def resource_label(self, index: int) -> str:
        """A resource as messages name it."""
        resource = self.resources[index]
        return f"{'tool' if resource.is_tool else 'resource'} {quoted(resource.id)}"

    def need_label(self, need: Need) -> str:
        """A need as messages name it."""
        return f"the skill {quoted(need.skill)}" if need.skill else self.resource_label(need.candidates[0])


def operation_label(job: str, operation: str) -> str:
    return f"job {quoted(job)}, operation {quoted(operation)}"
