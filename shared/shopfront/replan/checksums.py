"""Checksums of what decides a plan. They count real time and name things by id, so they outlast an origin or a unit.

Those of operations are worked out on whole columns of 64-bit words, in arithmetic that wraps around.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import cast
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import Clock
from shopfront.shop.columns import ABSENT, Columns, Integers, Mask, integers, optional_integers
from shopfront.shop.model import Setups, Shop, ShopMachine, ShopOperation
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import Need

Checksums = NDArray[np.uint32]
_Hashes = NDArray[np.uint64]

_STORED_TYPE = np.dtype("<u4")
# The constants of the SplitMix64 generator, whose output depends on every bit of its input.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_MIXING_ROUNDS = ((30, np.uint64(0xBF58476D1CE4E5B9)), (27, np.uint64(0x94D049BB133111EB)))
_FINAL_SHIFT = 31
# Stands for a time or a machine that is not given. No real value is likely to have these bits.
_NOT_GIVEN = np.uint64(0xA5A5A5A5A5A5A5A5)


def packed(checksums: Checksums) -> bytes:
    """The bytes under which a plan's basis stores checksums."""
    return checksums.astype(_STORED_TYPE).tobytes()


def are_stored(checksums: Checksums, stored: bytes) -> Mask:
    """For each checksum, whether it is among the packed ones. An incomplete one at their end is ignored."""
    return np.isin(checksums, np.frombuffer(stored, _STORED_TYPE, count=len(stored) // _STORED_TYPE.itemsize))


def operation_checksums(shop: Shop, releases: Integers) -> Checksums:
    """For each operation, a checksum of its options, family, rules and successors, and of its job's dates and weight.

    `releases` has the release that holds each operation back, or ABSENT.
    """
    columns, clock = Columns.of(shop), shop.clock
    job_ids = _text_hashes(job.id for job in shop.jobs)
    ids = _combined(job_ids[columns.jobs], _text_hashes(columns.operation_ids))
    machine_ids = _text_hashes(machine.id for machine in shop.machines)
    jobs = _combined(
        _moments(optional_integers([job.due for job in shop.jobs]), clock),
        _moments(optional_integers([job.deadline for job in shop.jobs]), clock),
        np.array([job.weight for job in shop.jobs], np.float64).view(np.uint64),
    )
    options = _combined(
        machine_ids[columns.option_machines],
        _nanoseconds(columns.option_durations, clock),
        columns.option_costs.view(np.uint64),
    )
    is_pinned = columns.pin_machines != ABSENT
    pin_machines = np.full(len(ids), _NOT_GIVEN)
    pin_machines[is_pinned] = machine_ids[columns.pin_machines[is_pinned]]
    hashes = _combined(
        ids,
        _sums(options, columns.option_operations, len(ids)),
        _sums(ids[columns.link_successors], columns.link_predecessors, len(ids)),
        jobs[columns.jobs],
        pin_machines,
        _moments(columns.pin_starts, clock),
        _moments(releases, clock),
        columns.uninterrupted.astype(np.uint64),
        _text_hashes(columns.family_names)[columns.families],
    )
    return (hashes + _SideConstraintHashes.of(shop).operations).astype(np.uint32)


class _SideConstraintHashes:
    """Hashes of needs, materials and hand-overs. Each is 0 where there are none, so older plans' checksums hold."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self.needs: Callable[[tuple[Need, ...]], int] = cache(self._needs_hash)
        self.operations = np.zeros(len(shop.operations), np.uint64)
        for index, each in enumerate(shop.operations):
            if each.staffed_options or each.consumes or each.produces or _has_hand_over(each):
                self.operations[index] = self._operation_hash(each)

    @staticmethod
    def of(shop: Shop) -> "_SideConstraintHashes":
        if _SideConstraintHashes not in shop.memo:
            shop.memo[_SideConstraintHashes] = _SideConstraintHashes(shop)
        return cast(_SideConstraintHashes, shop.memo[_SideConstraintHashes])

    def _needs_hash(self, needs: tuple[Need, ...]) -> int:
        """A skill stands for all who have it, so that somebody who has learned it counts as a change."""
        resources, unit = self._shop.resources, self._shop.clock.unit
        described = [
            (sorted(resources[each].id for each in candidates), amount, None if first == FOREVER else first * unit)
            for candidates, amount, first, _ in needs
        ]
        return _hash_of(described) if needs else 0

    def _operation_hash(self, operation: ShopOperation) -> int:
        shop = self._shop
        options = sorted(
            (shop.machines[machine].id, duration * shop.clock.unit, cost, self.needs(needs))
            for machine, duration, cost, needs in operation.staffed_options
        )
        materials = [
            sorted((shop.materials[material].id, quantity) for material, quantity in quantities)
            for quantities in (operation.consumes, operation.produces)
        ]
        return _hash_of((options, materials, _hand_over(operation, shop.clock)))


def _has_hand_over(operation: ShopOperation) -> bool:
    return operation.max_wait is not None or operation.transfer_share is not None


def _hand_over(operation: ShopOperation, clock: Clock) -> tuple[int | None, float | None]:
    return None if operation.max_wait is None else operation.max_wait * clock.unit, operation.transfer_share


def hand_over_checksums(shop: Shop, indices: Iterable[int]) -> Checksums:
    """For those of the operations that have a maximum wait or a transfer share, a checksum of that alone.

    Unlike the rest of an operation, it still matters once the work has begun.
    """
    operations = filter(_has_hand_over, map(shop.operations.__getitem__, indices))
    return np.array([_hash_of((shop.jobs[o.job].id, o.id, _hand_over(o, shop.clock))) for o in operations], np.uint32)


def begun_work_checksums(shop: Shop, indices: Sequence[int], machines: Sequence[int]) -> Checksums:
    """For each of the operations, begun on the machine beside it, a checksum of all that still matters of it.

    That is its duration on that machine, if the machine is among its options.
    """
    operations = [shop.operations[index] for index in indices]
    options = [operation.options.get(machine) for operation, machine in zip(operations, machines, strict=True)]
    durations = integers([ABSENT if option is None else option.duration for option in options])
    # Who does the work may decide how long it takes.
    staffed_durations = [
        sum(_hash_of(each.duration * shop.clock.unit) for each in operation.staffed_options if each.machine == machine)
        for operation, machine in zip(operations, machines, strict=True)
    ]
    return _combined(
        _text_hashes(shop.jobs[operation.job].id for operation in operations),
        _text_hashes(operation.id for operation in operations),
        _text_hashes(shop.machines[machine].id for machine in machines),
        _nanoseconds(durations, shop.clock) + np.array(staffed_durations, np.uint64),
    ).astype(np.uint32)


def machine_checksums(shop: Shop, numbers: Iterable[int], end: int) -> Checksums:
    """For each of the machines, a checksum of its changeovers, its capacity, and its open time from now until `end`."""
    machines = [shop.machines[number] for number in numbers]
    # Many machines share their hours and their setup table.
    of_hours = {hours: _hours_hash(hours, shop, end) for hours in {machine.hours for machine in machines}}
    tables = {id(machine.setups): machine.setups for machine in machines}
    of_setups = {key: _setups_hash(setups, shop.clock) for key, setups in tables.items()}
    return _combined(
        _text_hashes(machine.id for machine in machines),
        np.array([of_hours[machine.hours] for machine in machines], np.uint64),
        np.array([of_setups[id(machine.setups)] + _staff_hash(machine, shop) for machine in machines], np.uint64),
    ).astype(np.uint32)


def _staff_hash(machine: ShopMachine, shop: Shop) -> int:
    """A hash of a machine's capacity and of what its setups need. It is 0 for a machine of one place without needs."""
    needs = machine.setups.needs if machine.setups else ()
    return machine.capacity - 1 + (_SideConstraintHashes.of(shop).needs(needs) if needs else 0)


def resource_checksums(shop: Shop, numbers: Iterable[int], end: int) -> Checksums:
    """For each of the resources, a checksum of its kind and of its supply from the present until `end`."""
    moment, checksums = shop.clock.moment, []
    for resource in map(shop.resources.__getitem__, numbers):
        levels = [
            (moment(start), moment(until), amount) for start, until, amount in resource.supply.levels(shop.now, end)
        ]
        checksums.append(_hash_of((resource.id, resource.is_tool, levels)))
    return np.array(checksums, np.uint32)


def _hash_of(value: object) -> int:
    return crc32(repr(value).encode())


def _hours_hash(hours: OpenHours, shop: Shop, end: int) -> int:
    moments = [shop.clock.moment(time) for window in hours.windows(shop.now, end) for time in window]
    return _hash_of(moments)


def _setups_hash(setups: Setups | None, clock: Clock) -> int:
    if setups is None or not (setups.changeovers or any(setups.default)):
        return 0
    entries = [(("*",), setups.default), *sorted(setups.changeovers.items())]
    return _hash_of([(pair, duration * clock.unit, cost) for pair, (duration, cost) in entries])


def _text_hashes(texts: Iterable[str]) -> _Hashes:
    return np.fromiter(map(crc32, map(str.encode, texts)), np.uint64)


def _nanoseconds(durations: Integers, clock: Clock) -> _Hashes:
    """Lengths of time in the clock's units, or ABSENT, as words that are the same in every unit."""
    return np.where(durations == ABSENT, _NOT_GIVEN, durations.astype(np.uint64) * np.uint64(clock.unit))


def _moments(times: Integers, clock: Clock) -> _Hashes:
    """Points in time on the clock, or ABSENT, as words that are the same on every clock."""
    return np.where(times == ABSENT, _NOT_GIVEN, _nanoseconds(times, clock) + np.uint64(clock.origin % 2**64))


def _sums(hashes: _Hashes, owners: Integers, owner_count: int) -> _Hashes:
    """Each owner's hashes as one. It is their sum, since the order of options and of links means nothing."""
    sums = np.zeros(owner_count, np.uint64)
    np.add.at(sums, owners, hashes)
    return sums


def _combined(*columns: _Hashes) -> _Hashes:
    """One hash for each row of the columns."""
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes += column
        hashes += _INCREMENT
        for shift, multiplier in _MIXING_ROUNDS:
            hashes ^= hashes >> np.uint64(shift)
            hashes *= multiplier
        hashes ^= hashes >> np.uint64(_FINAL_SHIFT)
    return hashes
