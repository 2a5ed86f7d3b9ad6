"""The validated, indexed form of an instance: ids resolved to indices, and every time in units."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.shop.calendars import Calendar, Span
from shopfront.shop.clock import Clock
from shopfront.shop.open_hours import OpenHours


class DurationAndCost(NamedTuple):
    """The time and the money that an option or a setup takes."""

    duration: int
    cost: float


FREE = DurationAndCost(0, 0.0)


class BegunWork(NamedTuple):
    """Finished or running work. Running work ends where its remaining time takes it."""

    machine: int
    start: int
    end: int
    remaining: int
    resumes: int | None = None  # if other running work has interrupted it: when that is over


class SetupUnderWay(NamedTuple):
    """A changeover to a family that has begun, and the open time that it still needs."""

    family: str
    remaining: int


class Slot(NamedTuple):
    """Where and when a plan has an operation."""

    machine: int
    start: int
    end: int


@dataclass(slots=True)
class Setups:
    """A setup table: the changeovers by pair of families, from and to, and the default for the other pairs."""

    default: DurationAndCost
    changeovers: dict[tuple[str, str], DurationAndCost]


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
    options: dict[int, DurationAndCost]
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

    def allowed_options(self) -> dict[int, DurationAndCost]:
        """Its options by machine: all of them, or only the one that it is pinned to."""
        return self.options if self.pin_machine is None else {self.pin_machine: self.options[self.pin_machine]}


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
    memo: dict[type, object] = field(default_factory=dict)

    @cached_property
    def machine_index(self) -> dict[str, int]:
        """Each machine's index, by its id."""
        return {machine.id: index for index, machine in enumerate(self.machines)}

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

    def worked_segments(self, index: int, slot: Slot) -> list[Span]:
        """The stretches of a slot in which its machine is open and no other running work interrupts it."""
        hours, begun = self.machines[slot.machine].hours, self.operations[index].begun
        if begun and begun.resumes is not None:
            return [*hours.windows(slot.start, self.now), *hours.windows(begun.resumes, slot.end)]
        return hours.windows(slot.start, slot.end)

    def label(self, index: int) -> str:
        """An operation as messages name it."""
        operation = self.operations[index]
        return operation_label(self.jobs[operation.job].id, operation.id)

    def machine_label(self, index: int) -> str:
        """A machine as messages name it."""
        return f"machine {quoted(self.machines[index].id)}"


def operation_label(job: str, operation: str) -> str:
    return f"job {quoted(job)}, operation {quoted(operation)}"
