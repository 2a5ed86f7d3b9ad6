"""Spells a timetable out as a Plan: ids, setup starts, worked segments and Timestamps."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shopfront.shop.model import Shop, Slot
from shopfront.v1.plan_pb2 import PlacedOperation, Plan, Segment


class Turn(NamedTuple):
    """An operation's turn on its machine: who is ahead of it, if anyone, and the setup between them."""

    operation: int
    previous: int | None
    setup: int


def turns(shop: Shop, slots: Sequence[Slot]) -> Iterator[Turn]:
    """The work that is still to do and takes machine time, machine by machine in order of time."""
    last: dict[int, int] = {}
    for index in sorted(range(len(slots)), key=slots.__getitem__):
        number, start, end = slots[index]
        if start == end or shop.operations[index].begun:
            continue
        machine, previous = shop.machines[number], last.get(number)
        family = machine.family if previous is None else shop.operations[previous].family
        yield Turn(
            index, previous, machine.setup(family, shop.operations[index].family, is_first=previous is None).duration
        )
        last[number] = index


def spell_out(shop: Shop, slots: Sequence[Slot]) -> Plan:
    plan, clock = Plan(), shop.clock
    has_setups = any(machine.setups for machine in shop.machines)
    setups = {turn.operation: turn.setup for turn in turns(shop, slots) if turn.setup} if has_setups else {}
    for index, (operation, (number, start, end)) in enumerate(zip(shop.operations, slots, strict=True)):
        machine = shop.machines[number]
        placed = plan.operations.add(
            job=shop.jobs[operation.job].id, operation=operation.id, machine=machine.id, start=start, end=end
        )
        if index in setups:
            placed.setup_start = machine.hours.latest_start(start, setups[index])
        pauses = operation.begun.remaining if operation.begun else end - start > operation.options[number].duration
        if pauses and (segments := shop.worked_segments(index, slots[index])) != [(start, end)]:
            for segment_start, segment_end in segments:
                placed.segments.add(start=segment_start, end=segment_end)
        if clock.has_origin:
            spans: list[PlacedOperation | Segment] = [placed, *placed.segments]
            for span in spans:
                clock.stamp(span.start_time, span.start)
                clock.stamp(span.end_time, span.end)
            if index in setups:
                clock.stamp(placed.setup_start_time, placed.setup_start)
    return plan
