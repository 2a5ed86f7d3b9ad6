"""Spells a timetable out as a Plan: ids, resources, setup starts, worked segments and Timestamps."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from shopfront.shop.columns import Columns, Integers
from shopfront.shop.model import Shop, Slot
from shopfront.shop.work import worked_segments
from shopfront.v1.plan_pb2 import Plan


class QueueEntry(NamedTuple):
    """An operation in its machine's queue, the operation ahead of it if there is one, and the setup between them."""

    operation: int
    previous: int | None
    setup: int


def queue_entries(shop: Shop, slots: Sequence[Slot]) -> Iterator[QueueEntry]:
    """The work that is still to do and takes machine time, machine by machine in order of time.

    In a work centre, the operation ahead may still be there when the next one starts.
    """
    queue, setups = _queue_and_setups(shop, _table(slots))
    previous = None
    for index, setup in zip(queue.tolist(), setups.tolist(), strict=True):
        is_first = previous is None or slots[previous].machine != slots[index].machine
        yield QueueEntry(index, None if is_first else previous, setup)
        previous = index


def _table(slots: Sequence[Slot]) -> Integers:
    """The slots as three rows: machines, starts and ends."""
    return np.array([np.fromiter(map(itemgetter(field), slots), np.int64) for field in range(3)])


def _queue_and_setups(shop: Shop, table: Integers) -> tuple[Integers, Integers]:
    """The new work that takes machine time, by machine and start, and the duration of the setup before each."""
    columns = Columns.of(shop)
    machines, starts, ends = table
    queue = np.lexsort((starts, machines))
    queue = queue[((starts != ends) & ~columns.is_begun)[queue]]
    return queue, columns.setups(machines[queue], queue)[0]


def setup_start_of(shop: Shop, slot: Slot, setup: int) -> int:
    """When a setup of so much open time starts: where the slot says, or else as late as it can."""
    if slot.setup_start is not None:
        return slot.setup_start
    return shop.machines[slot.machine].hours.latest_start(slot.start, setup)


def spell_out(shop: Shop, slots: Sequence[Slot]) -> Plan:
    """The Plan message for a slot for each operation."""
    plan = Plan()
    table = _table(slots)
    stamp: Callable[[int], Any] = cache(shop.clock.timestamp_fields) if shop.clock.has_origin else lambda units: None
    columns = Columns.of(shop)
    machine_ids = [machine.id for machine in shop.machines]

    # The fields that only some operations have.
    extras: dict[int, dict[str, Any]] = defaultdict(dict)
    queue, setups = _queue_and_setups(shop, table)
    for index, setup in zip(queue[setups > 0].tolist(), setups[setups > 0].tolist(), strict=True):
        setup_start = setup_start_of(shop, slots[index], setup)
        extras[index] = {"setup_start": setup_start, "setup_start_time": stamp(setup_start)}
    for index, slot in enumerate(slots) if shop.resources else ():
        for field, resources in (("resources", slot.resources), ("setup_resources", slot.setup_resources)):
            if resources:
                extras[index][field] = [shop.resources[resource].id for resource in resources]
    for index in _may_pause(shop, table):
        if (segments := worked_segments(shop, index, slots[index])) != [slots[index][1:3]]:
            extras[index]["segments"] = [
                {"start": start, "end": end, "start_time": stamp(start), "end_time": stamp(end)}
                for start, end in segments
            ]

    add = plan.operations.add
    rows = zip(columns.job_ids, columns.operation_ids, slots, strict=True)
    for index, (job, operation, slot) in enumerate(rows):
        machine, start, end = slot[:3]
        add(
            job=job,
            operation=operation,
            machine=machine_ids[machine],
            start=start,
            end=end,
            start_time=stamp(start),
            end_time=stamp(end),
            **extras.get(index, {}),
        )
    return plan


def _may_pause(shop: Shop, table: Integers) -> list[int]:
    """The operations that may have several segments: running work, and new work that spans more than its duration."""
    columns = Columns.of(shop)
    machines, starts, ends = table
    new = np.flatnonzero(~columns.is_begun)
    durations = columns.option_durations[columns.options_on(new, machines[new])]
    unfinished = np.flatnonzero(columns.begun_ends > shop.now).tolist()
    running = [index for index in unfinished if (begun := shop.operations[index].begun) and begun.remaining]
    return [*running, *new[(ends - starts)[new] > durations].tolist()]
