"""Who and what did an operation in a replay, and when their hours let the work go on."""

from collections.abc import Sequence
from typing import NamedTuple

from shopfront.replan.resource_history import ResourceHistory
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Shop, ShopOperation
from shopfront.shop.resources import Need, Use, fits, uses_of
from shopfront.shop.work import Work, joint_hours, tools_among, work_from


class Assignment(NamedTuple):
    """An operation's people and tools on one machine."""

    duration: int | None = None  # None if the machine is not among its options
    resources: tuple[int, ...] = ()  # one for each need, or none if they are not known
    uses: tuple[Use, ...] = ()

    @property
    def lasting_uses(self) -> tuple[Use, ...]:
        """What it still needs once it is running."""
        return tuple(use for use in self.uses if use.first == FOREVER)


def resource_indices(shop: Shop, names: Sequence[str]) -> tuple[int, ...]:
    """The indices of the resources, or none unless all are defined."""
    known = shop.resource_index
    return tuple(known[name] for name in names) if all(name in known for name in names) else ()


def assignment_of(operation: ShopOperation, machine: int, resources: tuple[int, ...]) -> Assignment:
    """The assignment that some resources make. As with progress, they may lack the skills, or not be known."""
    if not operation.staffed_options:
        option = operation.options.get(machine)
        return Assignment(None if option is None else option.duration)
    listed = operation.staffed_options
    choices: list[tuple[int | None, Sequence[Need]]] = [(o.duration, o.needs) for o in listed if o.machine == machine]
    if not choices:
        choices = [(None, [need for need in listed[0].needs if all(need in option.needs for option in listed)])]
    fitting = [choice for choice in choices if fits(choice[1], resources)]
    fitting += [choice for choice in choices if len(choice[1]) == len(resources)]
    if fitting:
        duration, needs = fitting[0]
        return Assignment(duration, resources, uses_of(needs, resources))
    duration, needs = choices[0]
    return Assignment(duration, (), _named_uses(needs))


def setup_uses_of(shop: Shop, machine: int, setters: tuple[int, ...], assignment: Assignment) -> tuple[Use, ...]:
    """What the setup before an operation uses: its setters, or else those that its needs name, and the work's tools."""
    setups = shop.machines[machine].setups
    if setups is None:
        return ()
    own = uses_of(setups.needs, setters) if len(setters) == len(setups.needs) else _named_uses(setups.needs)
    return (*own, *tools_among(shop, assignment.uses))


def _named_uses(needs: Sequence[Need]) -> tuple[Use, ...]:
    named = [need for need in needs if not need.skill]
    return uses_of(named, [need.candidates[0] for need in named])


class Workplace(NamedTuple):
    """A machine with what one operation and its setup use."""

    shop: Shop
    resources: ResourceHistory
    machine: int
    uses: tuple[Use, ...] = ()
    setup_uses: tuple[Use, ...] = ()

    def earliest_start(self, ready: int, unbroken: int) -> int:
        """The first time at which all that the work needs is open, and its lasting needs stay so for `unbroken`."""
        at_first = joint_hours(self.shop, self.machine, [use.resource for use in self.uses])
        lasting = joint_hours(self.shop, self.machine, [use.resource for use in self.uses if use.first >= unbroken])
        start = lasting.earliest_start(ready, unbroken)
        while start < self.resources.now and (opening := at_first.earliest_start(start)) != start:
            start = lasting.earliest_start(opening, unbroken)
        return start

    def work(self, start: int, duration: int, done: int = 0) -> Work:
        """So many units of work from `start` on, after `done` units have been worked."""
        uses = self.uses
        if done:
            uses = tuple(use._replace(first=use.first - done) for use in uses if use.first > done)
        return work_from(self.shop, self.machine, uses, start, duration)

    def setup(self, earliest: int, duration: int) -> Work:
        """A setup of a positive duration, as soon as its setters and tools were free."""
        while True:
            work = work_from(self.shop, self.machine, self.setup_uses, earliest, duration)
            blocked_until = self.resources.blocked_until(work.bookings, earliest)
            if blocked_until is None:
                return work
            earliest = blocked_until


def work_until(work: Work, time: int) -> Work:
    """The part of some work that lies before a time. It may be empty."""
    return Work(
        [(start, min(end, time)) for start, end in work.stretches if start < time],
        [booking._replace(end=min(booking.end, time)) for booking in work.bookings if booking.start < time],
    )


def joined(first: Work, second: Work) -> Work:
    return Work(first.stretches + second.stretches, first.bookings + second.bookings)


def units_of(work: Work, since: int = -FOREVER) -> int:
    """How many units are worked from a time on."""
    return sum(end - max(start, since) for start, end in work.stretches if end > since)
