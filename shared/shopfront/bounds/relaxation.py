"""A shop without its queues: what each operation takes at least, and the bounds that follow from that alone."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.columns import ABSENT, Columns, Integers, integers
from shopfront.shop.criteria import Tally
from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop

Floats = NDArray[np.float64]

_PRICE_ROUNDS = 300
_PRICE_WORK = 3_000_000


class Relaxation:
    """Its arrays have a cell for each operation that is still to do, or for each allowed option of those."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.columns, self.empty = shop, Columns.of(shop), EmptyShop.of(shop)
        options = self.columns.allowed_options()
        self.machines = self.columns.option_machines[options]
        self.durations = self.columns.option_durations[options]
        self.costs = self.columns.option_costs[options]
        self.indices, self.firsts, self.owners, self.option_counts = np.unique(
            self.columns.option_operations[options], return_index=True, return_inverse=True, return_counts=True
        )
        self.shortest = np.minimum.reduceat(self.durations, self.firsts)
        self.starts = integers(self.empty.starts)[self.indices]
        self.begun_loads = integers([machine.remaining for machine in shop.machines])
        # Places that can never be filled would only let products overflow.
        self.capacities = integers([min(machine.capacity, len(shop.operations)) for machine in shop.machines])

    def has_fixed_loads(self) -> bool:
        """Whether every plan loads each machine alike."""
        operations = (self.shop.operations[index] for index in self.indices.tolist())
        return not (self.option_counts > 1).any() and all(
            option.duration == operation.options[option.machine].duration
            for operation in operations
            for option in operation.staffed_options
        )

    def tally(self) -> Tally:
        """Each job as in an empty shop, each operation at its cheapest, and only the loads that leave no choice."""
        loads, has_no_choice = self.begun_loads.copy(), self.option_counts == 1
        np.add.at(loads, self.machines[self.firsts[has_no_choice]], self.shortest[has_no_choice])
        baseline_machines = self.columns.baseline_machines[self.indices]
        has_baseline = baseline_machines != ABSENT
        delays = np.maximum(0, self.starts - self.columns.baseline_starts[self.indices])
        return Tally(
            self.shop,
            self.empty.completions,
            loads.tolist(),
            processing_cost=float(np.minimum.reduceat(self.costs, self.firsts).sum()),
            plan_delay=int(delays[has_baseline].sum()),
            machine_changes=int(has_baseline.sum() - (self.machines == baseline_machines[self.owners]).sum()),
        )

    def total_workload(self) -> int:
        return int(self.shortest.sum() + self.begun_loads.sum())

    def max_workload(self) -> int:
        return max(self.balanced_load(self.begun_loads, self.durations), int(self.shortest.max(initial=0)))

    def balanced_load(self, initial: Integers, durations: Integers | Floats) -> int:
        """A bound on the heaviest load, by pricing the machines. `durations` has the load of each option.

        For prices that sum to 1, the heaviest load is at least the priced sum of all loads, which is least when each
        operation takes its cheapest option. Raising the prices of overloaded machines tightens the bound.
        """
        if not len(self.indices):
            return int(initial.max())
        machines, firsts, owners = self.machines, self.firsts, self.owners
        prices, best = np.full(len(initial), 1 / len(initial)), 0.0
        for step in range(min(_PRICE_ROUNDS, 1 + _PRICE_WORK // len(machines))):
            priced = durations * prices[machines]
            cheapest = np.minimum.reduceat(priced, firsts)
            best = max(best, cheapest.sum() + prices @ initial)
            chosen = priced <= cheapest[owners]
            shares = chosen / np.add.reduceat(chosen, firsts)[owners]
            loads = np.bincount(machines, durations * shares, len(initial)) + initial
            prices *= np.exp((loads / max(loads.max(), 1) - 1) * 3 / (step + 6))
            prices /= prices.sum()
        return math.ceil(best * (1 - 1e-9))

    def makespan(self) -> int:
        """Work that is confined to a set of machines must fit between its earliest start and its shortest tail."""
        shop, busy = self.shop, np.flatnonzero(self.shortest)
        if not len(busy):
            return shop.clock.first
        tails, capacities = self.tails, self.capacities[self.machines]
        span = self.balanced_load(np.zeros_like(self.begun_loads), self.durations / capacities)
        bound = self.starts[busy].min() + span + tails[busy].min()

        # Group by set of machines, latest start first, and take the work of each prefix of each group.
        groups = self.machine_sets
        rows = busy[np.lexsort((-self.starts[busy], groups[busy]))]
        groups, starts = groups[rows], self.starts[rows]
        work = np.cumsum(self.shortest[rows])
        work -= (work - self.shortest[rows])[np.searchsorted(groups, groups)]
        drop = groups * 2**32  # so that one running minimum serves all groups
        least_tails = np.minimum.accumulate(np.minimum(tails[rows], shop.horizon) - drop) + drop
        spans = -(-work // np.add.reduceat(capacities, self.firsts)[rows])
        ends = starts + spans
        for place in np.flatnonzero(self.option_counts[rows] == 1).tolist():
            hours = shop.machines[self.machines[self.firsts[rows[place]]]].hours
            if not hours.always_open:
                ends[place] = hours.finish(int(starts[place]), int(spans[place]))
        return min(int(max(bound, (ends + least_tails).max())), shop.horizon)

    @cached_property
    def machine_sets(self) -> Integers:
        """A number for each operation, the same for those that have the same machines to choose from."""
        machines, width = self.machines.tobytes(), self.machines.itemsize
        edges = (width * np.append(self.firsts, len(self.machines))).tolist()
        numbers: dict[bytes, int] = {}
        return integers([numbers.setdefault(machines[first:end], len(numbers)) for first, end in pairwise(edges)])

    @cached_property
    def tails(self) -> Integers:
        """The least time from each operation's end to the end of the plan."""
        return self._tails(within_job=False)

    @cached_property
    def job_tails(self) -> Integers:
        """The least time from each operation's end to the end of its job."""
        return self._tails(within_job=True)

    def _tails(self, *, within_job: bool) -> Integers:
        shop = self.shop
        durations = np.zeros(len(shop.operations), np.int64)
        durations[self.indices] = self.shortest
        shortest, lags, successors = durations.tolist(), self.columns.lags.tolist(), shop.successors
        jobs = self.columns.jobs.tolist()
        tails = [0] * len(shop.operations)
        for index in reversed(shop.topological_order):
            # A successor that starts on a share may be all but done when the operation ends.
            overlaps = shop.operations[index].transfer_share is not None
            for successor in successors[index]:
                if not within_job or jobs[successor] == jobs[index]:
                    work = 0 if overlaps else shortest[successor]
                    tails[index] = max(tails[index], lags[index] + work + tails[successor])
        return integers(tails)[self.indices]
