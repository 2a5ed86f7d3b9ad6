"""What a plan remembers of its instance, so that a replan can tell what has changed in a fresh export."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from shopfront.replan.checksums import Checksums, begun_work_checksums, machine_checksums, operation_checksums, packed
from shopfront.shop.clock import SECOND, set_moment
from shopfront.shop.columns import ABSENT, Columns, Integers, integers
from shopfront.shop.model import Shop, Slot
from shopfront.v1.instance_pb2 import Predecessor, SetupUnderWay
from shopfront.v1.plan_pb2 import LaggedLink, MachineSetup, Plan, PlanBasis


def record_basis(plan: Plan, shop: Shop, slots: Sequence[Slot]) -> None:
    """Give a plan that is spelled out in the shop's order its basis, and its operations their families and lags."""
    if _Recorder not in shop.memo:
        shop.memo[_Recorder] = _Recorder(shop)
    cast(_Recorder, shop.memo[_Recorder]).record(plan, slots)


def completions(shop: Shop, slots: Sequence[Slot]) -> list[int]:
    """When each job's last operation ends."""
    ends = integers([slot.end for slot in slots])
    latest: list[int] = np.maximum.reduceat(ends, Columns.of(shop).first_of_job).tolist()
    return latest


class _Recorder:
    """Records the basis of one shop's plans, and works out only once what they have in common."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._columns = Columns.of(shop)
        self._operation_checksums = packed(_checksums_of_all_work(shop))
        self._machine_checksums: dict[int, bytes] = {}  # by the end of the open time that they cover
        self._has_setups = np.array([machine.setups is not None for machine in shop.machines])
        self._common = PlanBasis(now=shop.now, machine_setups=_machine_setups(shop), lagged_links=_lagged_links(shop))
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

    def _record_checksums(self, basis: PlanBasis, makespan: int) -> None:
        shop = self._shop
        # Rounded up to a power of two, so that the plans of a front share their checksums.
        reach = 2 ** max(0, makespan - shop.now).bit_length()
        end = min(shop.horizon, shop.now + reach)
        if end not in self._machine_checksums:
            self._machine_checksums[end] = packed(machine_checksums(shop, range(len(shop.machines)), end))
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


def _machine_setups(shop: Shop) -> Iterator[MachineSetup]:
    """The state of each machine that has an initial family which still holds, or a setup under way."""
    used = {operation.begun.machine for operation in shop.operations if operation.begun}
    for number, machine in enumerate(shop.machines):
        family = None if number in used else machine.family
        if machine.setups and (family is not None or machine.under_way):
            under_way = SetupUnderWay(**machine.under_way._asdict()) if machine.under_way else None
            yield MachineSetup(machine=machine.id, initial_family=family, setup_under_way=under_way)


def _lagged_links(shop: Shop) -> Iterator[LaggedLink]:
    """The links that carry a lag, by predecessor, but for those to the job's next step, which a plan's order shows."""
    columns = Columns.of(shop)
    predecessors, successors = columns.link_predecessors, columns.link_successors
    is_to_next_step = (successors == predecessors + 1) & (columns.jobs[successors] == columns.jobs[predecessors])
    is_listed = (columns.lags[predecessors] != 0) & ~is_to_next_step
    links = zip(predecessors[is_listed].tolist(), successors[is_listed].tolist(), strict=True)
    for predecessor, successor in sorted(links):
        after = Predecessor(job=columns.job_ids[predecessor], operation=columns.operation_ids[predecessor])
        yield LaggedLink(job=columns.job_ids[successor], operation=columns.operation_ids[successor], after=after)
