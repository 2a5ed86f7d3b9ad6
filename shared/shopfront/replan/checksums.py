"""Checksums of what decides a plan. They count real time and name things by id, so they outlast an origin or a unit."""

import struct
from collections.abc import Iterable, Iterator
from math import inf
from zlib import crc32

from shopfront.shop.model import Setups, Shop
from shopfront.shop.open_hours import OpenHours

_CHECKSUM = struct.Struct("<I")
_OPTION = struct.Struct("<Idd")
_JOB = struct.Struct("<ddd")
_OPERATION = struct.Struct("<QQIIdd?")


def packed(checksums: Iterable[int]) -> bytes:
    return b"".join(map(_CHECKSUM.pack, checksums))


def unpacked(data: bytes) -> set[int]:
    whole = len(data) - len(data) % _CHECKSUM.size
    return {checksum for (checksum,) in _CHECKSUM.iter_unpack(data[:whole])}


class Checksums:
    """Those of one shop."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._unit = shop.clock.unit
        self._machines = [crc32(machine.id.encode()) for machine in shop.machines]
        job_ids = [crc32(job.id.encode()) for job in shop.jobs]
        self._ids = [crc32(operation.id.encode(), job_ids[operation.job]) for operation in shop.operations]
        self._jobs = [crc32(_JOB.pack(self._at(job.due), self._at(job.deadline), job.weight)) for job in shop.jobs]

    def _at(self, time: int | None) -> float:
        return inf if time is None else self._shop.clock.moment(time)

    def of_operation(self, index: int, release: int | None) -> int:
        """Its options, family, rules and successors, its job's dates and weight, and the release that holds it."""
        operation = self._shop.operations[index]
        # Sums, since the order of options and of links means nothing.
        options = 0
        for machine, (duration, cost) in operation.options.items():
            options += crc32(_OPTION.pack(self._machines[machine], duration * self._unit, cost))
        successors = 0
        for successor in self._shop.successors[index]:
            successors += self._ids[successor]
        terms = _OPERATION.pack(
            options,
            successors,
            self._jobs[operation.job],
            0 if operation.pin_machine is None else self._machines[operation.pin_machine],
            self._at(operation.pin_start),
            self._at(release),
            operation.uninterrupted,
        )
        return crc32(terms + operation.family.encode(), self._ids[index])

    def of_begun_work(self, index: int, machine: int) -> int:
        """All that still matters of begun work: its duration on its machine, if that is among its options."""
        option = self._shop.operations[index].options.get(machine)
        duration = inf if option is None else option.duration * self._unit
        return crc32(_OPTION.pack(self._machines[machine], duration, 0), self._ids[index])

    def of_machines(self, numbers: Iterable[int], end: int) -> Iterator[int]:
        """For each machine: its changeovers, and its open time from the shop's present until `end`."""
        of_hours: dict[OpenHours, int] = {}
        of_setups: dict[int, int] = {}
        for number in numbers:
            machine = self._shop.machines[number]
            if machine.hours not in of_hours:
                windows = machine.hours.windows(self._shop.now, end)
                moments = [self._shop.clock.moment(time) for window in windows for time in window]
                of_hours[machine.hours] = crc32(repr(moments).encode())
            if id(machine.setups) not in of_setups:
                of_setups[id(machine.setups)] = self._of_setups(machine.setups)
            yield crc32(packed([of_hours[machine.hours], of_setups[id(machine.setups)]]), self._machines[number])

    def _of_setups(self, setups: Setups | None) -> int:
        if setups is None or not (setups.changeovers or any(setups.default)):
            return 0
        charges = [(("*",), setups.default), *sorted(setups.changeovers.items())]
        return crc32(repr([(pair, duration * self._unit, cost) for pair, (duration, cost) in charges]).encode())
