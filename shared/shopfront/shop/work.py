"""When work goes on, given its machine and its resources, and what it holds of those meanwhile."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

from shopfront.shop.calendars import FOREVER, Span, merged
from shopfront.shop.model import Shop, Slot
from shopfront.shop.open_hours import OpenHours, shared_hours
from shopfront.shop.resources import Use, uses_of

# A product such as 0.1 * 30 must not be rounded up for the noise of doubles.
_ROUNDING = 1e-6


class Booking(NamedTuple):
    resource: int
    start: int
    end: int
    amount: int


class Work(NamedTuple):
    """The stretches in which work goes on, and what it books. A time past the horizon means "never"."""

    stretches: list[Span]
    bookings: list[Booking]

    @property
    def start(self) -> int:
        return self.stretches[0][0]

    @property
    def end(self) -> int:
        return self.stretches[-1][1]

    def moment_of(self, worked: int) -> int:
        """When so many units have been worked."""
        for start, end in self.stretches:
            if worked <= end - start:
                return start + worked
            worked -= end - start
        return self.end


class _JointHours(dict[frozenset[OpenHours], OpenHours]):
    """The hours that sets of calendars share, which a shop keeps."""


def joint_hours(shop: Shop, machine: int, resources: Iterable[int]) -> OpenHours:
    """When a machine and all these resources are open."""
    own = shop.machines[machine].hours
    parts = {hours for resource in resources if not (hours := shop.resources[resource].supply.hours).always_open}
    if not parts:
        return own
    if _JointHours not in shop.memo:
        shop.memo[_JointHours] = _JointHours()
    known = cast(_JointHours, shop.memo[_JointHours])
    key = frozenset([own, *parts])
    if key not in known:
        known[key] = shared_hours(list(key))
    return known[key]


def work_from(shop: Shop, machine: int, uses: Sequence[Use], start: int, duration: int) -> Work:
    """Work of a positive duration that begins at the first open moment from `start` on.

    It goes on while the machine and every resource that it needs just then are open. People are booked while it goes
    on, and tools from `start` through its pauses.
    """
    stretches: list[Span] = []
    bookings: list[Booking] = []
    done = 0
    for until in sorted({duration, *(use.first for use in uses if use.first < duration)}):
        needed = [use for use in uses if use.first > done]
        hours = joint_hours(shop, machine, [use.resource for use in needed])
        end = start + until - done
        if hours.is_unbroken(start, end):
            worked = [(start, end)]
        else:
            end = hours.finish(start, until - done)
            worked = hours.windows(start, end)
        stretches += worked
        for resource, amount, _ in needed:
            held = [(start, end)] if shop.resources[resource].is_tool else worked
            bookings += [Booking(resource, since, to, amount) for since, to in held]
        done, start = until, end
    return Work(merged(stretches) if len(stretches) > 1 else stretches, bookings)


def uses_in(shop: Shop, index: int, slot: Slot) -> tuple[Use, ...]:
    """What an operation uses in a slot whose resources fit it. Begun work uses what it still holds."""
    operation = shop.operations[index]
    if operation.begun:
        return operation.begun.uses
    if not slot.resources:
        return ()
    return uses_of(operation.option_in(slot).needs, slot.resources)


def tools_among(shop: Shop, uses: Iterable[Use]) -> list[Use]:
    """The tools of an operation, as its setup holds them: throughout."""
    return [use._replace(first=FOREVER) for use in uses if shop.resources[use.resource].is_tool]


def work_in(shop: Shop, index: int, slot: Slot) -> Work | None:
    """What is still to be worked of an operation in a slot, if anything is."""
    operation = shop.operations[index]
    if begun := operation.begun:
        since = shop.now if begun.resumes is None else begun.resumes
        return work_from(shop, begun.machine, begun.uses, since, begun.remaining) if begun.remaining else None
    option = operation.option_in(slot)
    if not option.duration:
        return None
    return work_from(shop, slot.machine, uses_of(option.needs, slot.resources), slot.start, option.duration)


def setup_work(shop: Shop, index: int, slot: Slot, duration: int) -> Work:
    """The setup of a slot that states when that starts. The operation's tools stay booked until the slot starts."""
    setups = shop.machines[slot.machine].setups
    assert setups is not None
    assert slot.setup_start is not None
    tools = tools_among(shop, uses_in(shop, index, slot))
    uses = [*uses_of(setups.needs, slot.setup_resources), *tools]
    work = work_from(shop, slot.machine, uses, slot.setup_start, duration)
    if work.end < slot.start:
        work.bookings.extend(Booking(tool.resource, work.end, slot.start, tool.amount) for tool in tools)
    return work


def transfer_units(share: float, duration: int) -> int:
    """How much of a duration must be worked before successors may start."""
    return min(duration, max(1, math.ceil(share * duration - _ROUNDING)))


def hand_on_time(shop: Shop, index: int, slot: Slot) -> int:
    """When an operation in a slot lets its successors start, but for its lag."""
    operation = shop.operations[index]
    if operation.transfer_share is None or (work := work_in(shop, index, slot)) is None:
        return slot.end
    if not (begun := operation.begun):
        return work.moment_of(transfer_units(operation.transfer_share, operation.option_in(slot).duration))
    whole = operation.listed_duration(begun.machine, begun.remaining)
    missing = transfer_units(operation.transfer_share, whole) - (whole - begun.remaining)
    return work.moment_of(min(missing, begun.remaining)) if missing > 0 else shop.now


def worked_segments(shop: Shop, index: int, slot: Slot) -> list[Span]:
    """The stretches of a slot in which the work goes on: all that it needs is open, and nothing interrupts it."""
    begun = shop.operations[index].begun
    if not begun and slot.resources and (work := work_in(shop, index, slot)):
        return work.stretches
    hours = joint_hours(shop, slot.machine, [use.resource for use in begun.uses] if begun else ())
    if begun and begun.resumes is not None:
        return [*hours.windows(slot.start, shop.now), *hours.windows(begun.resumes, slot.end)]
    return hours.windows(slot.start, slot.end)
