"""What operations compete for: groups of machines, pools of people or tools, and materials."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from shopfront.bounds.relaxation import Floats, Relaxation
from shopfront.shop.columns import Integers, integers
from shopfront.shop.model import StaffedOption
from shopfront.shop.resources import ONE, Level, Receipt
from shopfront.shop.staffing import open_options, pooled_levels

_PERIODS = 48
# Only so many of each kind are looked at, the tightest first.
_MOST_KEPT = 16
# Finding the demands within a set of resources takes a pass over all sets, so only the most loaded get one.
_MOST_SETS = 64
# Sums of doubles must not be rounded up for their noise.
_SHRINK = 1 - 1e-9


class Bottleneck(ABC):
    """A supply over time, and the least that some operations demand of it.

    `rows` are their cells in the relaxation, in order. Each ends at least its lead after it draws on the supply.
    """

    keeps = False  # whether supply that is not used in its own period is still there later

    def __init__(self, relaxation: Relaxation, rows: Integers, demands: Floats) -> None:
        self._relaxation = relaxation
        self.rows = rows
        self.demands = demands
        self.leads = relaxation.shortest[rows] if self.keeps else np.ones_like(rows)

    @abstractmethod
    def periods(self) -> tuple[Integers, Floats]:
        """The starts of some periods, far enough for all the demand, and the supply in each but the last."""


class MachineGroup(Bottleneck):
    """Machines that share operations."""

    def __init__(self, relaxation: Relaxation, machines: Integers, rows: Integers) -> None:
        super().__init__(relaxation, rows, relaxation.shortest[rows].astype(float))
        self._machines = machines

    def periods(self) -> tuple[Integers, Floats]:
        shop, heads = self._relaxation.shop, self._relaxation.starts[self.rows]
        specs = [shop.machines[machine] for machine in self._machines]
        capacities = self._relaxation.capacities[self._machines].tolist()
        share = min(-(-int(self.demands.sum()) // sum(capacities)), shop.horizon)
        last_head = int(heads.max())
        end = max(spec.hours.finish(min(max(last_head, spec.free_from), shop.horizon), share) for spec in specs)
        edges = _edges(int(heads.min()), min(end, shop.horizon))
        supplies = np.zeros(len(edges) - 1)
        for spec, capacity in zip(specs, capacities, strict=True):
            supplies += capacity * np.diff(spec.hours.open_until_each(np.maximum(edges, spec.free_from)))
        return edges, supplies


class Pool(Bottleneck):
    """Resources that can stand in for each other. Supply and demands are amounts times units."""

    def __init__(self, relaxation: Relaxation, resources: Iterable[int], demands: dict[int, int]) -> None:
        """`demands` are by row, in thousandths."""
        rows = sorted(demands)
        super().__init__(relaxation, integers(rows), np.array([demands[row] / ONE for row in rows]))
        self._supplies = [relaxation.shop.resources[each].supply for each in resources]
        self._heads = relaxation.starts[self.rows]

    @cached_property
    def _supplied(self) -> tuple[Floats, Floats]:
        """The corners of the graph of all that is supplied up to a time, far enough for all demand after any head."""
        horizon, total = self._relaxation.shop.horizon, self.demands.sum()
        first, last_head = int(self._heads.min()), int(self._heads.max())
        span = 1 + int(total * ONE) // max(1, sum(supply.capacity for supply in self._supplies))
        while True:
            span *= 4
            end = min(last_head + span, horizon)
            levels = pooled_levels(self._supplies, first, end) or [Level(first, end, 0)]
            times = [levels[0].start, *(level.end for level in levels)]
            sums = np.cumsum([0.0, *((level.end - level.start) * level.amount / ONE for level in levels)])
            if end == horizon or sums[-1] - np.interp(last_head, times, sums) >= total:
                return np.array(times, float), sums

    def _ends(self, heads: Integers, demands: Floats) -> Integers:
        """When each demand has been supplied, from the head beside it on. One that never is ends with the supply."""
        times, sums = self._supplied
        wanted = (np.interp(heads, times, sums) + demands) * _SHRINK
        after = np.searchsorted(sums, wanted).clip(1, len(sums) - 1)
        before = after - 1
        rises = sums[after] - sums[before]
        shares = np.divide(wanted - sums[before], rises, out=np.zeros(len(heads)), where=rises > 0).clip(0, 1)
        ends = times[before] + np.ceil(shares * (times[after] - times[before]) * _SHRINK)
        whole: Integers = np.maximum(heads, ends.astype(np.int64))
        return whole

    def periods(self) -> tuple[Integers, Floats]:
        end = self._ends(self._heads.max(keepdims=True), self.demands.sum(keepdims=True))
        edges = _edges(int(self._heads.min()), int(end[0]))
        return edges, np.diff(np.interp(edges, *self._supplied))

    def makespan(self) -> int:
        """The work from any head on must be supplied before its shortest tail, and likewise for each tail."""
        tails, bound = self._relaxation.tails[self.rows], 0
        for order in (np.argsort(-self._heads), np.argsort(-tails)):
            ends = self._ends(np.minimum.accumulate(self._heads[order]), np.cumsum(self.demands[order]))
            bound = max(bound, int((ends + np.minimum.accumulate(tails[order])).max()))
        return min(bound, self._relaxation.shop.horizon)


class Stock(Bottleneck):
    """A material, with everything that is added to it as early as can be. Quantities are in thousandths."""

    keeps = True

    def __init__(self, relaxation: Relaxation, additions: Sequence[Receipt], demands: dict[int, int]) -> None:
        super().__init__(relaxation, integers(list(demands)), np.array(list(demands.values()), float))
        self._arrivals = integers([arrival for arrival, _ in additions])
        self._totals = np.cumsum([float(quantity) for _, quantity in additions])

    def _arrival_of(self, quantities: Floats) -> Integers:
        positions = np.searchsorted(self._totals, quantities * _SHRINK)
        arrivals: Integers = self._arrivals[positions.clip(max=len(self._totals) - 1)]
        return arrivals

    @cached_property
    def last_needed(self) -> int:
        """When there is enough for all."""
        return int(self._arrival_of(self.demands.sum(keepdims=True))[0])

    def periods(self) -> tuple[Integers, Floats]:
        edges = np.unique(self._arrivals[self._arrivals <= self.last_needed])
        edges = edges[np.unique(np.linspace(0, len(edges) - 1, _PERIODS).astype(np.int64))]
        before_each = np.append(0.0, self._totals)[np.searchsorted(self._arrivals, edges)]
        return edges, np.diff(before_each)

    def makespan(self) -> int:
        """Of the operations with the longest way to go, the last to start waits until there is enough for all."""
        to_go = self.leads + self._relaxation.tails[self.rows]
        order = np.argsort(-to_go)
        ends = self._arrival_of(np.cumsum(self.demands[order])) + to_go[order]
        return min(int(ends.max()), self._relaxation.shop.horizon)


class Bottlenecks:
    """The tightest of each kind, the very tightest first."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._operations = [relaxation.shop.operations[index] for index in relaxation.indices.tolist()]

    @property
    def beside_machines(self) -> list[Pool | Stock]:
        return [*self.pools, *self.materials]

    @cached_property
    def machine_groups(self) -> list[MachineGroup]:
        relaxation = self._relaxation
        groups = np.arange(len(relaxation.shop.machines))
        while True:
            lowest = np.minimum.reduceat(groups[relaxation.machines], relaxation.firsts)
            joined = groups.copy()
            np.minimum.at(joined, groups[relaxation.machines], lowest[relaxation.owners])
            if (joined[groups] == groups).all():
                break
            groups = joined[joined[groups]]
        work = np.bincount(lowest, relaxation.shortest, len(groups))
        loads = work / np.maximum(1, np.bincount(groups, relaxation.capacities, len(groups)))
        takes_time = relaxation.shortest > 0
        return [
            MachineGroup(relaxation, np.flatnonzero(groups == group), np.flatnonzero((lowest == group) & takes_time))
            for group in np.argsort(-loads, kind="stable")[:_MOST_KEPT]
            if loads[group]
        ]

    @cached_property
    def pools(self) -> list[Pool]:
        """A set of resources bears every demand that only its members can meet."""
        demands = self._demands_by_candidates()
        totals = {members: sum(own.values()) for members, own in demands.items()}
        capacities = [resource.supply.capacity for resource in self._relaxation.shop.resources]

        def load(members: frozenset[int], parts: Iterable[frozenset[int]]) -> float:
            return sum(totals[part] for part in parts) / max(1, sum(capacities[each] for each in members))

        sets = sorted(demands, key=lambda members: -load(members, [members]))[:_MOST_SETS]
        within = {members: [part for part in demands if part <= members] for members in (*sets, *_unions(sets))}
        pools = []
        for members in sorted(within, key=lambda members: -load(members, within[members]))[:_MOST_KEPT]:
            summed: dict[int, int] = defaultdict(int)
            for part in within[members]:
                for row, demand in demands[part].items():
                    summed[row] += demand
            pools.append(Pool(self._relaxation, members, summed))
        return pools

    def _demands_by_candidates(self) -> dict[frozenset[int], dict[int, int]]:
        """For each set of resources, the least that each row demands of one of them, whichever option it takes."""
        demands: dict[frozenset[int], dict[int, int]] = defaultdict(lambda: defaultdict(int))
        sets: dict[tuple[tuple[int, ...], ...], frozenset[int]] = {}
        for row, operation in enumerate(self._operations):
            options: list[StaffedOption] = open_options(operation) if operation.staffed_options else []
            for needs in zip(*(option.needs for option in options), strict=False):
                pairs = zip(needs, options, strict=True)
                if demand := min([need.amount * min(need.first, option.duration) for need, option in pairs]):
                    key = tuple([need.candidates for need in needs])
                    if key not in sets:
                        sets[key] = frozenset().union(*key)
                    demands[sets[key]][row] += demand
        return demands

    @cached_property
    def materials(self) -> list[Stock]:
        relaxation = self._relaxation
        demands: dict[int, dict[int, int]] = defaultdict(dict)
        for row, operation in enumerate(self._operations) if relaxation.shop.materials else ():
            for material, quantity in operation.consumes:
                demands[material][row] = quantity
        additions = relaxation.empty.additions()
        stocks = [
            Stock(relaxation, additions[material], own)
            for material, own in demands.items()
            if sum(own.values()) > relaxation.shop.materials[material].stock
        ]
        return sorted(stocks, key=lambda stock: -stock.last_needed)[:_MOST_KEPT]


def _unions(sets: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The sets, with those that overlap joined."""
    unions: list[frozenset[int]] = []
    for members in sets:
        joined = members.union(*(each for each in unions if each & members))
        unions = [*(each for each in unions if not each & members), joined]
    return unions


def _edges(first: int, last: int) -> Integers:
    return np.unique(np.linspace(first, max(first, last), _PERIODS).astype(np.int64))
