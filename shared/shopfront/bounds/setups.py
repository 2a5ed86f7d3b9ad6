"""A bound on the setups: each family must be changed over to on enough machines for all its operations."""

import math
from typing import Literal

import numpy as np

from shopfront.bounds.relaxation import Relaxation
from shopfront.shop.model import Shop

Field = Literal["duration", "cost"]

# Of the sets of machines that a family's operations can choose from, the smallest so many in all are looked at.
_MOST_SETS = 8_000


def setup_bound(relaxation: Relaxation, field: Field) -> float:
    """For each family, choosing its machines is a set cover, which dual ascent bounds from below."""
    shop = relaxation.shop
    if not any(machine.setups for machine in shop.machines):
        return 0.0
    entries = _Entries(shop, field)
    left: dict[tuple[str, int], float] = {}  # of the price of a family's entry on a machine
    paid = [0.0] * len(shop.machines)  # the most that any one family has paid there
    total = 0.0
    for family, machines in _choices(relaxation):
        for machine in machines:
            if (family, machine) not in left:
                left[family, machine] = entries.cheapest(family, machine)
        share = min(left[family, machine] for machine in machines)
        total += share
        for machine in machines if share else ():
            left[family, machine] -= share
            paid[machine] = max(paid[machine], entries.cheapest(family, machine) - left[family, machine])
    # A machine that is set up for nothing yet gets its first family free.
    free = sum(most for most, machine in zip(paid, shop.machines, strict=True) if machine.family is None)
    return max(0.0, total - free)


def _choices(relaxation: Relaxation) -> list[tuple[str, list[int]]]:
    """The distinct pairs of a family and a set of machines among the work that takes time, the smallest sets first."""
    families, counts = relaxation.columns.families[relaxation.indices], relaxation.option_counts
    rows = np.flatnonzero(relaxation.shortest)
    rows = rows[np.unique(families[rows] * len(families) + relaxation.machine_sets[rows], return_index=True)[1]]
    rows = rows[np.argsort(counts[rows], kind="stable")[:_MOST_SETS]]
    names, firsts = relaxation.columns.family_names, relaxation.firsts
    return [
        (names[families[row]], relaxation.machines[firsts[row] : firsts[row] + counts[row]].tolist()) for row in rows
    ]


class _Entries:
    """The least that it takes to change a machine over to a family from any other."""

    def __init__(self, shop: Shop, field: Field) -> None:
        self._shop = shop
        self._field = field
        self._cheapest_listed: dict[tuple[int, str], float] = {}
        self._listed_counts: dict[tuple[int, str], int] = {}
        self._families = {operation.family for operation in shop.operations}
        self._families.update(machine.family for machine in shop.machines if machine.family is not None)
        for table in {id(machine.setups): machine.setups for machine in shop.machines if machine.setups}.values():
            for (before, after), setup in table.changeovers.items():
                if before != after and before in self._families:
                    key = (id(table), after)
                    self._cheapest_listed[key] = min(getattr(setup, field), self._cheapest_listed.get(key, math.inf))
                    self._listed_counts[key] = self._listed_counts.get(key, 0) + 1

    def cheapest(self, family: str, number: int) -> float:
        machine = self._shop.machines[number]
        if machine.setups is None or machine.family == family:
            return 0.0
        key = (id(machine.setups), family)
        ways = [self._cheapest_listed[key]] if key in self._cheapest_listed else []
        if not ways or self._listed_counts[key] < len(self._families) - 1:
            ways.append(getattr(machine.setups.default, self._field))
        if machine.under_way:
            ways.append(getattr(machine.setup(machine.family, family, is_first=True), self._field))
        return float(min(ways))
