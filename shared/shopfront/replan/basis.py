"""What a plan remembers of its instance, so that a replan can tell what has changed in a fresh export."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from shopfront.replan.checksums import (
    Checksums,
    begun_work_checksums,
    hand_over_checksums,
    machine_checksums,
    operation_checksums,
    packed,
    resource_checksums,
)
from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import SECOND, set_moment
from shopfront.shop.columns import ABSENT, Columns, Integers, integers
from shopfront.shop.model import Shop, ShopOperation, Slot
from shopfront.shop.resources import ONE
from shopfront.v1.instance_pb2 import Predecessor, Receipt, SetupUnderWay
from shopfront.v1.plan_pb2 import LaggedLink, MachineSetup, MaterialBasis, Plan, PlanBasis


def record_basis(plan: Plan, shop: Shop, slots: Sequence[Slot]) -> None:
    """Give a plan that is spelled out in the shop's order its basis, and its operations what they remember."""
    if _Recorder not in shop.memo:
        shop.memo[_Recorder] = _Recorder(shop)
    cast(_Recorder, shop.memo[_Recorder]).record(plan, slots)


def completions(shop: Shop, slots: Sequence[Slot]) -> list[int]:
    """When each job's last operation ends."""
    ends = integers([slot.end for slot in slots])
    latest: list[int] = np.maximum.reduceat(ends, Columns.of(shop).first_of_job).tolist()
    return latest


def closing_stocks(shop: Shop) -> dict[int, int]:
    """For each material that the work still to do consumes: what is left once all has arrived and all is done."""
    closing = [material.stock + sum(quantity for _, quantity in material.receipts) for material in shop.materials]
    consumed = set()
    for operation in shop.operations if shop.materials else ():
        for material, quantity in () if operation.begun else operation.consumes:
            closing[material] -= quantity
            consumed.add(material)
        for material, quantity in () if operation.begun and not operation.begun.remaining else operation.produces:
            closing[material] += quantity
    return {material: closing[material] for material in sorted(consumed)}


def has_first_needs(operation: ShopOperation) -> bool:
    """Whether an operation has a need that ends before it does."""
    return any(need.first != FOREVER for option in operation.staffed_options for need in option.needs)


class _Recorder:
    """Records the basis of one shop's plans, and works out only once what they have in common."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._columns = Columns.of(shop)
        self._operation_checksums = packed(_checksums_of_all_work(shop))
        self._operation_checksums += packed(hand_over_checksums(shop, range(len(shop.operations))))
        self._machine_checksums: dict[int, bytes] = {}  # by the end of the open time that they cover
        self._has_setups = np.array([machine.setups is not None for machine in shop.machines])
        self._common = PlanBasis(now=shop.now, machine_setups=_machine_setups(shop), lagged_links=_lagged_links(shop))
        self._common.materials.extend(_materials(shop))
        self._max_waits = {index: o.max_wait for index, o in enumerate(shop.operations) if o.max_wait is not None}
        self._remaining = _remaining_after_loading(shop)
        if shop.clock.has_origin:
            set_moment(self._common.clock.origin_time, shop.clock.origin)
            self._common.clock.unit.seconds, self._common.clock.unit.nanos = divmod(shop.clock.unit, SECOND)

    def record(self, plan: Plan, slots: Sequence[Slot]) -> None:
        shop = self._shop
        ends = completions(shop, slots)
        plan.basis.CopyFrom(self._common)
        plan.basis.late_jobs.extend(
            job.id for job, end in zip(shop.jobs, ends, strict=True) if job.due is not None and end > job.due
        )
        self._record_checksums(plan.basis, max(ends))
        self._record_families_and_lags(plan, integers([slot.machine for slot in slots]))
        for index, wait in self._max_waits.items():
            plan.operations[index].max_wait_after = wait
        for index, remaining in self._remaining.items():
            plan.operations[index].remaining = remaining

    def _record_checksums(self, basis: PlanBasis, makespan: int) -> None:
        shop = self._shop
        # Rounded up to a power of two, so that the plans of a front share their checksums.
        reach = 2 ** max(0, makespan - shop.now).bit_length()
        end = min(shop.horizon, shop.now + reach)
        if end not in self._machine_checksums:
            self._machine_checksums[end] = packed(machine_checksums(shop, range(len(shop.machines)), end))
            self._machine_checksums[end] += packed(resource_checksums(shop, range(len(shop.resources)), end))
        basis.checksums = self._operation_checksums + self._machine_checksums[end]
        basis.checksums_end = end

    def _record_families_and_lags(self, plan: Plan, machines: Integers) -> None:
        """A family matters only on a machine that has setups."""
        columns, operations = self._columns, plan.operations
        set_up = np.flatnonzero(self._has_setups[machines])
        for index, family in zip(set_up.tolist(), columns.families[set_up].tolist(), strict=True):
            operations[index].family = columns.family_names[family]
        lagged = np.flatnonzero(columns.lags)
        for index, lag in zip(lagged.tolist(), columns.lags[lagged].tolist(), strict=True):
            operations[index].lag_after = lag


def _checksums_of_all_work(shop: Shop) -> Checksums:
    """A checksum for each operation, whether it has begun or not. A release that has passed is left out."""
    columns = Columns.of(shop)
    checksums = operation_checksums(shop, np.where(columns.releases > shop.now, columns.releases, ABSENT))
    indices = np.flatnonzero(columns.is_begun).tolist()
    machines = [begun.machine for index in indices if (begun := shop.operations[index].begun)]
    checksums[columns.is_begun] = begun_work_checksums(shop, indices, machines)
    return checksums


def _materials(shop: Shop) -> Iterator[MaterialBasis]:
    for number, closing in closing_stocks(shop).items():
        material = shop.materials[number]
        receipts = [Receipt(arrival=arrival, quantity=quantity / ONE) for arrival, quantity in material.receipts]
        yield MaterialBasis(
            material=material.id, stock=material.stock / ONE, receipts=receipts, closing_stock=closing / ONE
        )


def _remaining_after_loading(shop: Shop) -> dict[int, int]:
    """What remains of the running work whose needs `for_first` count as over."""
    return {
        index: operation.begun.remaining
        for index, operation in enumerate(shop.operations if shop.resources else ())
        if operation.begun and operation.begun.remaining and has_first_needs(operation)
    }


def _machine_setups(shop: Shop) -> Iterator[MachineSetup]:
    """The state of each machine that has an initial family which still holds, or a setup under way."""
    used = {operation.begun.machine for operation in shop.operations if operation.begun}
    for number, machine in enumerate(shop.machines):
        family = None if number in used else machine.family
        if machine.setups and (family is not None or machine.under_way):
            under_way = SetupUnderWay(**machine.under_way._asdict()) if machine.under_way else None
            yield MachineSetup(machine=machine.id, initial_family=family, setup_under_way=under_way)


def _lagged_links(shop: Shop) -> Iterator[LaggedLink]:
    """The links that carry a lag or a maximum wait, but for those to a job's next step."""
    columns = Columns.of(shop)
    predecessors, successors = columns.link_predecessors, columns.link_successors
    is_to_next_step = (successors == predecessors + 1) & (columns.jobs[successors] == columns.jobs[predecessors])
    is_listed = (columns.lags[predecessors] != 0) & ~is_to_next_step
    links = set(zip(predecessors[is_listed].tolist(), successors[is_listed].tolist(), strict=True))
    links.update((a, b) for a, b, _ in shop.max_waits if b != a + 1 or columns.jobs[a] != columns.jobs[b])
    for predecessor, successor in sorted(links):
        after = Predecessor(job=columns.job_ids[predecessor], operation=columns.operation_ids[predecessor])
        yield LaggedLink(job=columns.job_ids[successor], operation=columns.operation_ids[successor], after=after)
