"""Turns an operation's listed options into modes: options of which no two fit the same resources.

A plan's option is the first on its machine that its resources fit, so a later one must do without those resources.
"""

from collections.abc import Iterator
from functools import lru_cache

from shopfront.shop.model import Shop, ShopOperation, StaffedOption
from shopfront.shop.resources import Need

Needs = tuple[Need, ...]


class Modes:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._able: dict[Needs, Needs] = {}

    def of(self, operation: ShopOperation) -> list[StaffedOption]:
        """Those that its pin allows and that somebody can do, the shortest first."""
        listed = [option for option in operation.listed_options() if operation.pin_machine in (None, option.machine)]
        if operation.staffed_options:
            listed = list(_disjoint(listed))
            able = [option._replace(needs=self.able(option.needs)) if option.duration else option for option in listed]
            # With no able one left, the search shows what the best attempt breaks.
            listed = [option for option in able if all(need.candidates for need in option.needs)] or listed
        return sorted(listed, key=lambda option: (option.duration, option.cost))

    def able(self, needs: Needs) -> Needs:
        """With only the candidates of whom there can be enough, those with fewer skills first, to spare the rest."""
        if needs not in self._able:
            resources = self._shop.resources
            by_skills = (sorted(need.candidates, key=lambda each: len(resources[each].skills)) for need in needs)
            self._able[needs] = tuple(
                need._replace(candidates=tuple(each for each in own if resources[each].supply.capacity >= need.amount))
                for need, own in zip(needs, by_skills, strict=True)
            )
        return self._able[needs]


def _disjoint(options: list[StaffedOption]) -> Iterator[StaffedOption]:
    earlier: dict[int, list[Needs]] = {}
    for option in options:
        parts = [option.needs] if all(need.candidates for need in option.needs) else []
        for taken in earlier.setdefault(option.machine, []):
            parts = [rest for part in parts for rest in _without(part, taken)]
        earlier[option.machine].append(option.needs)
        yield from (option._replace(needs=part) for part in parts)


@lru_cache(maxsize=2**12)
def _without(needs: Needs, taken: Needs) -> list[Needs]:
    """Disjoint lists of needs that are met by just the resources which fit `needs` and not `taken`."""
    if len(needs) != len(taken):
        return [needs]
    shared = [
        need._replace(candidates=tuple(each for each in need.candidates if each in other.candidates))
        for need, other in zip(needs, taken, strict=True)
    ]
    if not all(need.candidates for need in shared):
        return [needs]
    parts = []
    for index, need in enumerate(needs):
        if rest := tuple(each for each in need.candidates if each not in shared[index].candidates):
            parts.append((*shared[:index], need._replace(candidates=rest), *needs[index + 1 :]))
    return parts
