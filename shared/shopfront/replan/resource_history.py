"""What the work of a replay has held of each resource and work centre, so that nothing is taken to be in two places."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from shopfront.shop.calendars import FOREVER, Span
from shopfront.shop.model import Shop
from shopfront.shop.resources import ONE, Level, summed_levels
from shopfront.shop.work import Booking


class _Claim(NamedTuple):
    start: int
    end: int
    amount: int
    reported_start: int  # -FOREVER for work that is only assumed
    as_planned: bool


_END = attrgetter("end")


class ResourceHistory:
    """Bookings by resource. The places of work centres count as resources, numbered after the shop's own."""

    def __init__(
        self, shop: Shop, absences: Mapping[int, Sequence[Level]], new_absences: Mapping[int, Sequence[Span]], now: int
    ) -> None:
        """`absences` are those of a part of a resource. `new_absences` are those of any kind that the news tells of."""
        self._shop = shop
        self._absences = absences
        self._new_absences = new_absences
        self.now = now
        self._claims: dict[int, list[_Claim]] = defaultdict(list)  # in order of end

    def place(self, machine: int, start: int, end: int) -> list[Booking]:
        """The booking of a place, if the machine is a work centre."""
        if self._shop.machines[machine].capacity == 1:
            return []
        return [Booking(len(self._shop.resources) + machine, start, end, ONE)]

    def book(self, bookings: Iterable[Booking], *, as_planned: bool, reported_start: int = -FOREVER) -> None:
        for resource, start, end, amount in bookings:
            if start < min(end, self.now):
                insort(self._claims[resource], _Claim(start, end, amount, reported_start, as_planned), key=_END)

    def blocked_until(self, bookings: Sequence[Booking], start: int, *, planned_at: int | None = None) -> int | None:
        """When the first overload ends that work from `start` on would have caused. None if it causes none.

        What nobody could foresee at `start` does not count: a later absence, or work that was reported to begin later.
        Give `planned_at` for work that had begun so when the plan was made. That needs no second proof, unless
        something has turned out otherwise since.
        """
        until = self.now if planned_at is None else planned_at
        ends = []
        for resource in {booking.resource for booking in bookings if booking.start < until}:
            own = [Level(a, min(b, until), amount) for each, a, b, amount in bookings if each == resource and a < until]
            span = min(level.start for level in own), max(level.end for level in own)
            claims = self._claims[resource]
            others = [
                claim
                for claim in claims[bisect_right(claims, span[0], key=_END) :]
                if claim.start < span[1] and claim.reported_start <= start
            ]
            if planned_at is None or self._is_disturbed(resource, span, others):
                ends += _overload_ends(own, others, self._supply(resource, span, start))[:1]
        return max(ends, default=None)

    def _is_disturbed(self, resource: int, span: Span, others: Iterable[_Claim]) -> bool:
        has_new_absence = any(a < span[1] and b > span[0] for a, b in self._new_absences.get(resource, ()))
        return has_new_absence or not all(claim.as_planned for claim in others)

    def _supply(self, resource: int, span: Span, known_at: int) -> list[Level]:
        """The supply in a span, without the partial absences that began after `known_at`."""
        shop = self._shop
        if resource >= len(shop.resources):
            return [Level(*span, shop.machines[resource - len(shop.resources)].capacity * ONE)]
        levels = shop.resources[resource].supply.levels(*span)
        unforeseen = [
            Level(max(level.start, absence.start), min(level.end, absence.end), absence.amount)
            for absence in self._absences.get(resource, ())
            for level in (levels if absence.start > known_at else ())
            if absence.start < level.end and level.start < absence.end
        ]
        return levels + unforeseen


def _overload_ends(own: Sequence[Level], others: Sequence[_Claim], supply: Sequence[Level]) -> list[int]:
    """The end of each overload to which `own` adds. A tool may be held while it is closed."""
    excess = summed_levels([*own, *(claim[:3] for claim in others), *((a, b, -amount) for a, b, amount in supply)])
    return [
        min(overload.end, level.end)
        for overload in excess
        if overload.amount > 0
        for level in supply
        if any(max(overload.start, level.start, held.start) < min(overload.end, level.end, held.end) for held in own)
    ]
