"""What a plan remembers of its instance, so that a replan can tell what has changed in a fresh export."""

from collections.abc import Iterator, Sequence
from typing import cast

from shopfront.replan.checksums import Checksums, packed
from shopfront.shop.clock import SECOND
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
    ends = [slot.end for slot in slots]
    return [max(ends[job.operations.start : job.operations.stop]) for job in shop.jobs]


class _Recorder:
    """Holds what all the plans of one shop have in common."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._checksums = Checksums(shop)
        self._operation_checksums = packed(map(self._checksum_of, range(len(shop.operations))))
        self._machine_checksums: dict[int, bytes] = {}
        self._common = PlanBasis(now=shop.now, machine_setups=_machine_setups(shop), lagged_links=_lagged_links(shop))
        if shop.clock.has_origin:
            shop.clock.stamp(self._common.clock.origin_time, 0)
            self._common.clock.unit.seconds, self._common.clock.unit.nanos = divmod(shop.clock.unit, SECOND)

    def _checksum_of(self, index: int) -> int:
        operation = self._shop.operations[index]
        if operation.begun:
            return self._checksums.of_begun_work(index, operation.begun.machine)
        return self._checksums.of_operation(index, operation.release if operation.release > self._shop.now else None)

    def record(self, plan: Plan, slots: Sequence[Slot]) -> None:
        shop = self._shop
        ends = completions(shop, slots)
        plan.basis.CopyFrom(self._common)
        plan.basis.late_jobs.extend(
            job.id for job, end in zip(shop.jobs, ends, strict=True) if job.due is not None and end > job.due
        )
        # Rounded up to a power of two, so that the plans of a front share their checksums.
        reach = 2 ** max(0, max(ends) - shop.now).bit_length()
        end = min(shop.horizon, shop.now + reach)
        if end not in self._machine_checksums:
            self._machine_checksums[end] = packed(self._checksums.of_machines(range(len(shop.machines)), end))
        plan.basis.checksums = self._operation_checksums + self._machine_checksums[end]
        plan.basis.checksums_end = end

        has_setups = [machine.setups is not None for machine in shop.machines]
        for index, operation in enumerate(shop.operations):
            if has_setups[slots[index].machine]:
                plan.operations[index].family = operation.family
            if operation.lag:
                plan.operations[index].lag_after = operation.lag


def _machine_setups(shop: Shop) -> Iterator[MachineSetup]:
    used = {operation.begun.machine for operation in shop.operations if operation.begun}
    for number, machine in enumerate(shop.machines):
        family = None if number in used else machine.family
        if machine.setups and (family is not None or machine.under_way):
            under_way = SetupUnderWay(**machine.under_way._asdict()) if machine.under_way else None
            yield MachineSetup(machine=machine.id, initial_family=family, setup_under_way=under_way)


def _lagged_links(shop: Shop) -> Iterator[LaggedLink]:
    operations = shop.operations
    for index, operation in enumerate(operations):
        for successor in shop.successors[index] if operation.lag else ():
            waiting = operations[successor]
            if successor != index + 1 or waiting.job != operation.job:
                after = Predecessor(job=shop.jobs[operation.job].id, operation=operation.id)
                yield LaggedLink(job=shop.jobs[waiting.job].id, operation=waiting.id, after=after)
