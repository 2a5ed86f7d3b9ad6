"""People, tools and materials as a shop holds them. Amounts and quantities are whole thousandths, so sums are exact."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from shopfront.shop.calendars import FOREVER, Span, merged
from shopfront.shop.open_hours import CombinedHours, OpenHours

ONE = 1000
"""One person, one tool or one piece."""


def thousandths(amount: float) -> int:
    return round(amount * ONE)


def show_amount(amount: int) -> str:
    """Thousandths as people write them."""
    return f"{amount / ONE:,.3f}".rstrip("0").removesuffix(".")


class Level(NamedTuple):
    """An amount that holds from one time to another."""

    start: int
    end: int
    amount: int


def summed_levels(levels: Iterable[tuple[int, int, int]]) -> list[Level]:
    """Overlapping levels as a step function: disjoint, in order of time, and 0 in the gaps between them."""
    changes: dict[int, int] = defaultdict(int)
    for start, end, amount in levels:
        changes[start] += amount
        changes[end] -= amount
    times = sorted(time for time, change in changes.items() if change)
    return list(map(Level, times, times[1:], accumulate(map(changes.__getitem__, times))))


class Supply:
    """How much of a resource there is over time: its crews that are on shift, less the absences of a part of it."""

    def __init__(self, crews: Sequence[tuple[OpenHours, int]], absences: Sequence[Level]) -> None:
        """Each crew has its hours and its capacity. Downtime of the whole resource is in those hours."""
        self._crews = crews
        self._absences = absences
        self.capacity = sum(capacity for _, capacity in crews)  # no moment has more
        self.is_constant = not absences and all(hours.always_open for hours, _ in crews)
        if len(crews) == 1 and self.capacity and not absences:
            self.hours = crews[0][0]
        else:
            last_absence = max((absence.end for absence in absences), default=-FOREVER)
            self.hours = CombinedHours([hours for hours, _ in crews], self._windows, last_absence)

    def levels(self, start: int, end: int) -> list[Level]:
        """The supply between two points, where it is above 0."""
        present = [(*window, capacity) for hours, capacity in self._crews for window in hours.windows(start, end)]
        away = [
            (max(start, absence.start), min(end, absence.end), -absence.amount)
            for absence in self._absences
            if absence.start < end and start < absence.end
        ]
        return [level for level in summed_levels(present + away) if level.amount > 0]

    def _windows(self, start: int, end: int) -> list[Span]:
        return merged((level.start, level.end) for level in self.levels(start, end))


@dataclass(slots=True)
class ShopResource:
    """A person, a pool of people or a tool."""

    id: str
    supply: Supply
    is_tool: bool
    skills: tuple[str, ...]
    calendars: tuple[str, ...]


class Need(NamedTuple):
    """What work needs beside its machine. Any one of the candidates meets it."""

    candidates: tuple[int, ...]  # none if nobody has the skill
    amount: int
    first: int = FOREVER  # the worked units for which it is needed
    skill: str = ""  # empty if it names its resource


class Use(NamedTuple):
    """A need as one resource meets it."""

    resource: int
    amount: int
    first: int = FOREVER


def fits(needs: Sequence[Need], resources: Sequence[int]) -> bool:
    """Whether there is a resource for each need, in order, that can meet it."""
    return len(needs) == len(resources) and all(
        resource in need.candidates for need, resource in zip(needs, resources, strict=True)
    )


def uses_of(needs: Sequence[Need], resources: Sequence[int]) -> tuple[Use, ...]:
    return tuple(Use(resource, need.amount, need.first) for need, resource in zip(needs, resources, strict=True))


class Receipt(NamedTuple):
    arrival: int
    quantity: int


class MaterialQuantity(NamedTuple):
    material: int
    quantity: int


@dataclass(slots=True)
class ShopMaterial:
    id: str
    stock: int
    receipts: list[Receipt]
