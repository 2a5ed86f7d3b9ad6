"""Words the links of a chain. Every list of holds here runs backwards in time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.explanation.plan_facts import PlanFacts
from shopfront.shop.calendars import Span
from shopfront.shop.model import Shop
from shopfront.shop.resources import ONE, ShopResource, Use
from shopfront.v1.explanation_pb2 import Hold, HoldCause


class Reason(NamedTuple):
    """What takes the time in a link."""

    cause: HoldCause.ValueType
    words: str
    resource: int | None = None
    material: int | None = None


def resource_kind(resource: ShopResource) -> str:
    """Whether it is a "tool", a "crew" or a "person"."""
    if resource.is_tool:
        return "tool"
    return "crew" if resource.supply.capacity > ONE else "person"


def resource_words(shop: Shop, resource: int) -> str:
    """Such as `crew "fitters"`."""
    return f"{resource_kind(shop.resources[resource])} {quoted(shop.resources[resource].id)}"


class HoldWriter:
    """Makes the holds of one plan."""

    def __init__(self, facts: PlanFacts) -> None:
        self._shop = facts.shop
        self._slots = facts.slots

    def hold(self, reason: Reason, index: int, start: int, end: int) -> Hold:
        shop, operation = self._shop, self._shop.operations[index]
        return Hold(
            cause=reason.cause,
            start=start,
            end=end,
            job=shop.jobs[operation.job].id,
            operation=operation.id,
            machine=shop.machines[self._slots[index].machine].id,
            description=reason.words,
            resource="" if reason.resource is None else shop.resources[reason.resource].id,
            material="" if reason.material is None else shop.materials[reason.material].id,
        )

    def with_pauses(
        self, reason: Reason, index: int, span: Span, stretches: Sequence[Span], uses: Sequence[Use]
    ) -> Iterator[Hold]:
        """Work that goes on in some stretches of a span, with holds for who is closed in between."""
        start, end = span
        for opens, closes in [*reversed(stretches), (start, start)]:
            yield from self.closed(index, closes, end, uses)
            yield self.hold(reason, index, opens, closes)
            end = opens

    def closed(self, index: int, start: int, end: int, uses: Sequence[Use]) -> list[Hold]:
        """A time in which an operation's machine or a resource is closed. Where both are, the machine is named."""
        shop, machine = self._shop, self._slots[index].machine
        machine_closed = Reason(HoldCause.HOLD_CAUSE_CLOSED, f"{shop.machine_label(machine)} is closed")
        holds = []
        for opens, closes in shop.machines[machine].hours.windows(start, end) if uses else ():
            holds.append(self.hold(machine_closed, index, start, opens))
            start = opens
            while start < closes and (absence := self._absence(uses, start, closes)):
                reason, until = absence
                holds.append(self.hold(reason, index, start, until))
                start = until
        holds.append(self.hold(machine_closed, index, start, end))
        return holds[::-1]

    def _absence(self, uses: Sequence[Use], start: int, end: int) -> tuple[Reason, int] | None:
        """A resource that is closed at `start`, and when it opens if that is before `end`."""
        # The longer a need lasts, the surer it is that the work still has it.
        for use in sorted(uses, key=lambda use: -use.first):
            resource = self._shop.resources[use.resource]
            windows = resource.supply.hours.windows(start, end)
            if (opens := windows[0][0] if windows else end) > start:
                state = "is not available" if resource.is_tool else "is off shift or away"
                words = f"{resource_words(self._shop, use.resource)} {state}"
                return Reason(HoldCause.HOLD_CAUSE_SHIFT, words, use.resource), opens
        return None
