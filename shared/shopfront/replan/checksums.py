"""Checksums of what decides a plan. They count real time and name things by id, so they outlast an origin or a unit.

Those of operations are worked out on whole columns of 64-bit words, in arithmetic that wraps around.
"""

from collections.abc import Iterable, Sequence
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.clock import Clock
from shopfront.shop.columns import ABSENT, Columns, Integers, Mask, integers, optional_integers
from shopfront.shop.model import Setups, Shop
from shopfront.shop.open_hours import OpenHours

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
    return _combined(
        ids,
        _sums(options, columns.option_operations, len(ids)),
        _sums(ids[columns.link_successors], columns.link_predecessors, len(ids)),
        jobs[columns.jobs],
        pin_machines,
        _moments(columns.pin_starts, clock),
        _moments(releases, clock),
        columns.uninterrupted.astype(np.uint64),
        _text_hashes(columns.family_names)[columns.families],
    ).astype(np.uint32)


def begun_work_checksums(shop: Shop, indices: Sequence[int], machines: Sequence[int]) -> Checksums:
    """For each of the operations, begun on the machine beside it, a checksum of all that still matters of it.

    That is its duration on that machine, if the machine is among its options.
    """
    operations = [shop.operations[index] for index in indices]
    options = [operation.options.get(machine) for operation, machine in zip(operations, machines, strict=True)]
    durations = integers([ABSENT if option is None else option.duration for option in options])
    return _combined(
        _text_hashes(shop.jobs[operation.job].id for operation in operations),
        _text_hashes(operation.id for operation in operations),
        _text_hashes(shop.machines[machine].id for machine in machines),
        _nanoseconds(durations, shop.clock),
    ).astype(np.uint32)


def machine_checksums(shop: Shop, numbers: Iterable[int], end: int) -> Checksums:
    """For each of the machines, a checksum of its changeovers and of its open time from the present until `end`."""
    machines = [shop.machines[number] for number in numbers]
    # Many machines share their hours and their setup table.
    of_hours = {hours: _hours_hash(hours, shop, end) for hours in {machine.hours for machine in machines}}
    tables = {id(machine.setups): machine.setups for machine in machines}
    of_setups = {key: _setups_hash(setups, shop.clock) for key, setups in tables.items()}
    return _combined(
        _text_hashes(machine.id for machine in machines),
        np.array([of_hours[machine.hours] for machine in machines], np.uint64),
        np.array([of_setups[id(machine.setups)] for machine in machines], np.uint64),
    ).astype(np.uint32)


def _hours_hash(hours: OpenHours, shop: Shop, end: int) -> int:
    moments = [shop.clock.moment(time) for window in hours.windows(shop.now, end) for time in window]
    return crc32(repr(moments).encode())


def _setups_hash(setups: Setups | None, clock: Clock) -> int:
    if setups is None or not (setups.changeovers or any(setups.default)):
        return 0
    entries = [(("*",), setups.default), *sorted(setups.changeovers.items())]
    return crc32(repr([(pair, duration * clock.unit, cost) for pair, (duration, cost) in entries]).encode())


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
