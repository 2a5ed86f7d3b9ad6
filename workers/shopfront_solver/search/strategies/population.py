"""A population whose members must keep a distance that shrinks with the budget (Constantino and Segura, 2022)."""

from dataclasses import dataclass

import numpy as np

from shopfront_solver.kernels.arrays import CHOICES, ORDER, Floats, Genes, Objective
from shopfront_solver.search.scalarization import cost_of
from shopfront_solver.search.search_thread import SearchThread

# The distance has shrunk to its least share once this share of the budget is used.
_SPACED_SHARE = 0.9
_LEAST_SPACING = 0.02
# Starts that differ by so many mean durations count as wholly different.
_FAR_APART = 3
# Each parent gives between this share of a child and the rest.
_LEAST_PARENT_SHARE = 0.3


@dataclass(eq=False)
class Individual:
    genes: Genes
    starts: Floats  # in mean durations
    values: Floats
    cost: float
    settings: Floats  # of the local search. They are inherited, so they adapt to the shop.


def individual_of(thread: SearchThread, cost: float, settings: Floats) -> Individual:
    """The solution that a thread holds."""
    thread.sort_by_time()
    starts = thread.solution.steps["start"][: thread.problem.size] / thread.problem.mean_duration
    return Individual(thread.genes(), starts, thread.solution.values.copy(), cost, settings)


class Population:
    def __init__(self, size: int) -> None:
        self.size = size
        self.members: list[Individual] = []  # the best first
        self._first_spacing = 0.0

    def recost(self, objective: Objective) -> None:
        for member in self.members:
            member.cost = cost_of(objective, member.values)
        self.members.sort(key=lambda member: member.cost)

    def admit(self, child: Individual, budget_used: float) -> None:
        """Add a member. If that is one too many, drop the one that adds least to quality and diversity."""
        # On equal cost the newer wins, so that the population drifts across plateaus.
        members = sorted([child, *self.members], key=lambda member: member.cost)
        if len(members) > self.size:
            if not self._first_spacing:
                distances = [_distances(member.starts, member.genes[CHOICES], child) for member in self.members]
                self._first_spacing = float(np.mean(distances))
            spacing = self._first_spacing * max(_LEAST_SPACING, 1 - budget_used / _SPACED_SHARE)
            members.remove(_most_dispensable(members, spacing))
        self.members = members


def _distances(starts: Floats, choices: Genes, other: Individual) -> Floats:
    """The share of operations that are on another machine or, in part, at another time."""
    apart = np.minimum(1, np.abs(starts - other.starts) / _FAR_APART)
    distances: Floats = np.maximum(apart, choices != other.genes[CHOICES]).mean(axis=-1)
    return distances


def _most_dispensable(members: list[Individual], spacing: float) -> Individual:
    """Of members in order of cost: the one nearest to a better one if that is too near, or else the worst."""
    starts = np.array([member.starts for member in members])
    choices = np.array([member.genes[CHOICES] for member in members])
    nearest = [_distances(starts[:rank], choices[:rank], members[rank]).min() for rank in range(1, len(members))]
    return members[1 + int(np.argmin(nearest))] if min(nearest) < spacing else members[-1]


def recombine(first: Individual, second: Individual, random: np.random.Generator) -> Genes:
    """A plan on a path between two others. A blend of their start times is still a topological order."""
    size = first.genes.shape[1]
    share = random.uniform(_LEAST_PARENT_SHARE, 1 - _LEAST_PARENT_SHARE)
    blend = share * first.starts + (1 - share) * second.starts
    order = first.genes[ORDER][np.argsort(blend[first.genes[ORDER]], kind="stable")]
    return np.stack([np.where(random.random(size) < share, first.genes[CHOICES], second.genes[CHOICES]), order])
