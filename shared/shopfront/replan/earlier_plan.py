"""The plan that the shop has followed, read on the clock of the instance that is to be replanned."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import Faults
from shopfront.shop.assumed_present import remembered_present
from shopfront.shop.clock import Clock
from shopfront.shop.model import SetupUnderWay, operation_label
from shopfront.shop.plan_clock import TimeScale, foreign_scale, on_clock, stated_time
from shopfront.shop.resources import Receipt, thousandths
from shopfront.v1.instance_pb2 import Instance, Job, Operation
from shopfront.v1.plan_pb2 import PlacedOperation, Plan, PlanBasis

OperationKey = tuple[str, str]
"""An operation by its job's id and its own."""


class PlannedOperation(NamedTuple):
    """An operation as the earlier plan has it. What the plan does not state is None."""

    machine: str
    start: int
    end: int | None = None
    setup_start: int | None = None
    family: str | None = None
    lag: int = 0
    resources: tuple[str, ...] = ()
    setup_resources: tuple[str, ...] = ()
    max_wait: int | None = None
    remaining: int | None = None


class PlannedMaterial(NamedTuple):
    """What the earlier plan counted on of a material, in thousandths."""

    stock: int
    receipts: list[Receipt]
    closing_stock: int


@dataclass
class EarlierPlan:
    """The plan that the shop has followed. Its times count on the instance's clock, but for those inside `basis`."""

    operations: dict[OperationKey, PlannedOperation]
    now: int  # when it was made; if it does not say, no later than its first start
    values: dict[str, float]
    basis: PlanBasis
    checksums_end: int
    setups_under_way: dict[str, SetupUnderWay]
    remembers_late_jobs: bool
    materials: dict[str, PlannedMaterial]

    @property
    def end(self) -> int:
        return max(planned.start if planned.end is None else planned.end for planned in self.operations.values())


def keyed_operations(instance: Instance) -> Iterator[tuple[OperationKey, Job, Operation]]:
    """Each operation of an instance, with its key and its job."""
    for job in instance.jobs:
        for operation in job.operations:
            yield (job.id, operation.id), job, operation


def read_earlier_plan(plan: Plan, instance: Instance, clock: Clock) -> EarlierPlan:
    """A saved plan on the instance's clock.

    Raises InvalidInputError, placed under `plan`, if it is malformed or shares nothing with the instance.
    """
    restated = on_clock(plan, clock)
    scale = _scale_of(plan, clock)
    operations = _read_operations(restated, scale.unit, clock)
    known = {key: operation for key, _, operation in keyed_operations(instance)}
    faults = Faults()
    if not operations.keys() & known.keys():
        label = operation_label(*next(iter(operations)))
        cause = f"{label} is not in the instance, nor is any other of its operations. Is the plan for another one?"
        faults.add("plan.operations[0]", cause)
    faults.raise_any()

    now = remembered_present(plan, clock)
    if now is None:
        starts = [
            planned.start if planned.setup_start is None else planned.setup_start
            for key, planned in operations.items()
            if key not in known or not known[key].HasField("progress")
        ]
        now = min([clock.read(instance, "now", round_up=True) or 0, *starts])
    return EarlierPlan(
        operations,
        now,
        values=dict(restated.values),
        basis=plan.basis,
        checksums_end=clock.round_down(scale.moment(plan.basis.checksums_end)),
        setups_under_way=_setups_under_way(plan.basis, scale.unit, clock),
        remembers_late_jobs=plan.HasField("basis"),
        materials=planned_materials(plan, clock),
    )


def _scale_of(plan: Plan, clock: Clock) -> TimeScale:
    return foreign_scale(plan, clock) or TimeScale(clock.origin, clock.unit)


def planned_materials(plan: Plan, clock: Clock) -> dict[str, PlannedMaterial]:
    """The materials that a plan remembers, by id. One whose figures make no sense is forgotten."""
    scale = _scale_of(plan, clock)
    materials = {}
    for each in plan.basis.materials:
        quantities = [each.stock, each.closing_stock, *(receipt.quantity for receipt in each.receipts)]
        if all(abs(quantity) <= limits.MAX_AMOUNT for quantity in quantities):
            receipts = [
                Receipt(clock.round_up(scale.moment(r.arrival)), thousandths(r.quantity)) for r in each.receipts
            ]
            materials[each.material] = PlannedMaterial(
                thousandths(each.stock), receipts, thousandths(each.closing_stock)
            )
    return materials


def _setups_under_way(basis: PlanBasis, own_unit: int, clock: Clock) -> dict[str, SetupUnderWay]:
    """The setups that a plan remembers, by machine, converted from its own unit to the clock's."""
    setups = {}
    for state in basis.machine_setups:
        if state.HasField("setup_under_way"):
            remaining = in_units(max(0, state.setup_under_way.remaining) * own_unit, clock)
            setups[state.machine] = SetupUnderWay(state.setup_under_way.family, remaining)
    return setups


def in_units(nanoseconds: int, clock: Clock) -> int:
    """A length of time in the clock's units, rounded up."""
    return -(-nanoseconds // clock.unit)


def _read_operations(plan: Plan, own_unit: int, clock: Clock) -> dict[OperationKey, PlannedOperation]:
    faults = Faults()
    operations: dict[OperationKey, PlannedOperation] = {}
    if not plan.operations:
        faults.add("plan.operations", "the plan is empty.")
    for number, placed in enumerate(plan.operations):
        key, path = (placed.job, placed.operation), f"plan.operations[{number}]"
        start = _time(placed, "start", clock)
        if start is None:
            faults.add(f"{path}.start", f"{operation_label(*key)} has no start within the horizon.")
        elif not placed.machine:
            faults.add(f"{path}.machine", f"{operation_label(*key)} has no machine.")
        elif key in operations:
            faults.add(path, f"{operation_label(*key)} is in the plan twice.")
        else:
            end = _time(placed, "end", clock, round_up=True)
            operations[key] = PlannedOperation(
                placed.machine,
                start,
                end=None if end is None else max(start, end),
                setup_start=_time(placed, "setup_start", clock),
                family=placed.family if placed.HasField("family") else None,
                lag=_length(placed, "lag_after", own_unit, clock) or 0,
                resources=tuple(placed.resources),
                setup_resources=tuple(placed.setup_resources),
                max_wait=_length(placed, "max_wait_after", own_unit, clock),
                remaining=_length(placed, "remaining", own_unit, clock),
            )
    faults.raise_any()
    return operations


def _length(placed: Message, field: str, own_unit: int, clock: Clock) -> int | None:
    """A length of time that the plan states in its own unit, in the clock's."""
    if not placed.HasField(field):
        return None
    return min(limits.MAX_TIME, in_units(max(0, getattr(placed, field)) * own_unit, clock))


def _time(placed: PlacedOperation, field: str, clock: Clock, *, round_up: bool = False) -> int | None:
    """A time that the plan states, in the clock's units. None if it is missing or out of range."""
    time = stated_time(placed, field, clock, round_up=round_up)
    return time if time is not None and clock.first <= time <= clock.last else None
