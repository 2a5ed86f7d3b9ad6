"""Lower bounds on the criteria, from relaxations that need no search."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from shopfront.shop.criteria import CRITERIA, Tally
from shopfront.shop.earliest import EmptyShop
from shopfront.shop.model import Charge, Shop

_PRICE_ROUNDS = 300
_PRICE_WORK = 3_000_000


def lower_bounds(shop: Shop, criteria: Sequence[str]) -> dict[str, float]:
    """For a shop without obstacles."""
    relaxation = _Relaxation(shop)
    tally = relaxation.tally()
    bounds = {name: float(CRITERIA[name].measure(tally)) for name in criteria}
    for name, strengthen in _STRONGER.items():
        if name in bounds:
            bounds[name] = max(bounds[name], float(strengthen(relaxation)))
    if "workload_variance" in bounds and any(len(options) > 1 for options in relaxation.options.values()):
        bounds["workload_variance"] = 0.0
    return bounds


class _Relaxation:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.empty = EmptyShop.of(shop)
        self.options: dict[int, dict[int, Charge]] = {
            index: operation.allowed_options() for index, operation in enumerate(shop.operations) if not operation.begun
        }
        self.shortest = {index: min(options.values()).duration for index, options in self.options.items()}

    def tally(self) -> Tally:
        """Each job as in an empty shop, each operation at its cheapest, and only the loads that leave no choice."""
        shop = self.shop
        tally = Tally(shop, self.empty.completions, [machine.remaining for machine in shop.machines])
        for index, options in self.options.items():
            operation = shop.operations[index]
            tally.processing_cost += min(cost for _, cost in options.values())
            if len(options) == 1:
                tally.loads[next(iter(options))] += self.shortest[index]
            if operation.baseline_machine is not None:
                tally.plan_delay += max(0, self.empty.starts[index] - operation.baseline_start)
                tally.machine_changes += operation.baseline_machine not in options
        return tally

    def total_workload(self) -> int:
        return sum(self.shortest.values()) + sum(machine.remaining for machine in self.shop.machines)

    def max_workload(self) -> int:
        balanced = self.balanced_load([machine.remaining for machine in self.shop.machines])
        return max(balanced, *self.shortest.values(), 0)

    def balanced_load(self, initial: Sequence[int]) -> int:
        """A bound on the heaviest load, by pricing the machines.

        For prices that sum to 1, the heaviest load is at least the priced sum of all loads, which is least when each
        operation takes its cheapest option. Raising the prices of overloaded machines tightens the bound.
        """
        if not self.options:
            return max(initial)
        counts = [len(options) for options in self.options.values()]
        firsts, owners = np.array([0, *accumulate(counts)][:-1]), np.repeat(np.arange(len(counts)), counts)
        machines = np.array([machine for options in self.options.values() for machine in options])
        durations = np.array([o.duration for options in self.options.values() for o in options.values()], float)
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
        shop, tails = self.shop, self.tails()
        confined: dict[frozenset[int], list[int]] = defaultdict(list)
        for index, options in self.options.items():
            if self.shortest[index]:
                confined[frozenset(options)].append(index)
        if not confined:
            return shop.clock.first
        busy = [index for indices in confined.values() for index in indices]
        first_start, last_tail = min(self.empty.starts[i] for i in busy), min(tails[i] for i in busy)
        bound = first_start + self.balanced_load([0] * len(shop.machines)) + last_tail
        for machines, indices in confined.items():
            work, tail = 0, max(tails[index] for index in indices)
            for index in sorted(indices, key=self.empty.starts.__getitem__, reverse=True):
                work, tail = work + self.shortest[index], min(tail, tails[index])
                start, share = self.empty.starts[index], -(-work // len(machines))
                end = shop.machines[min(machines)].hours.finish(start, share) if len(machines) == 1 else start + share
                bound = max(bound, end + tail)
        return min(bound, shop.horizon)

    def tails(self) -> list[int]:
        """The least time from each operation's end to the end of the plan."""
        shop, tails = self.shop, [0] * len(self.shop.operations)
        for index in reversed(shop.topological_order):
            lag = shop.operations[index].lag
            tails[index] = max((lag + self.shortest[s] + tails[s] for s in shop.successors[index]), default=0)
        return tails

    def least_setups(self, field: int) -> float:
        """Every family must be changed over to once, unless a machine can start with it."""
        shop = self.shop
        machines_of: dict[str, set[int]] = defaultdict(set)
        for index, options in self.options.items():
            if self.shortest[index]:
                machines_of[shop.operations[index].family].update(options)
        cheapest_listed: dict[tuple[int, str], float] = {}
        for setups in {id(m.setups): m.setups for m in shop.machines if m.setups}.values():
            for (before, after), charge in setups.changeovers.items():
                if before != after:
                    key = (id(setups), after)
                    cheapest_listed[key] = min(charge[field], cheapest_listed.get(key, math.inf))

        def entry(family: str, number: int) -> float:
            machine = shop.machines[number]
            if machine.setups is None or machine.family == family:
                return 0.0
            as_first = machine.setup(machine.family, family, is_first=True)[field] if machine.under_way else math.inf
            listed = cheapest_listed.get((id(machine.setups), family), math.inf)
            return min(machine.setups.default[field], listed, as_first)

        entries = sorted(min(entry(family, m) for m in machines) for family, machines in machines_of.items())
        free_starts = sum(machine.setups is not None and machine.family is None for machine in shop.machines)
        return sum(entries[: max(0, len(entries) - free_starts)])


_STRONGER: dict[str, Callable[[_Relaxation], float]] = {
    "makespan": _Relaxation.makespan,
    "total_workload": _Relaxation.total_workload,
    "max_workload": _Relaxation.max_workload,
    "setup_time": lambda relaxation: relaxation.least_setups(0),
    "setup_cost": lambda relaxation: relaxation.least_setups(1),
}
