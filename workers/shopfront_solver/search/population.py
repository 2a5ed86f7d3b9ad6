"""A population around the tabu search: recombination, and replacement that keeps its members apart.

The distance that members must keep shrinks to nothing as the budget runs out, after Constantino and Segura (2022).
"""

from dataclasses import dataclass

import numpy as np

from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.layout import CHOICES, ORDER, Floats, Genes, Goal
from shopfront_solver.search.goals import Aim
from shopfront_solver.search.improving import TabuSearch, balanced
from shopfront_solver.search.rules import Dispatching, usual_rule
from shopfront_solver.search.session import Lane, Session

_RELIEF_SHARE = 0.12
_SPACED_SHARE = 0.9


@dataclass(eq=False)
class Individual:
    genes: Genes
    starts: Floats  # in mean durations
    cost: float
    bias: float  # the tabu search's settings are inherited, so they adapt to the shop
    tenure: float


class Population:
    def __init__(self, session: Session, goal: Goal, share: float) -> None:
        """`share` is the part of the search's budget that it can expect."""
        self.session, self.goal = session, goal
        # A larger budget goes half to more members and half to longer searches.
        effort = session.slices() * share * 250 / (session.problem.size + 30)
        self.size = int(np.clip(0.3 * effort**0.5, 3, 40))
        self.patience = int(np.clip(100.0 * effort**0.5, 300, 30_000))
        self.members: list[Individual] = []
        self._founded = 0
        self._given: tuple[float, Genes] | None = None
        self._first_spacing = 0.0

    def step(self, lane: Lane, tabu: TabuSearch, dispatching: Dispatching) -> None:
        random = lane.random
        if self._founded < self.size or len(self.members) < 2:
            self._founded += 1
            genes, bias = self._founder(lane, dispatching), random.uniform(0, 1.5)
            tenure = 60.0 * 2 ** random.uniform(-1, 1)
        else:
            first, second = (self.members[index] for index in random.choice(len(self.members), 2, replace=False))
            genes = recombine(first, second, random)
            bias = abs(random.choice([first.bias, second.bias]) + random.normal(0, 0.15))
            tenure = float(np.clip(random.choice([first.tenure, second.tenure]) * 2 ** random.normal(0, 0.2), 10, 300))
            if random.random() < _RELIEF_SHARE:
                genes = self._relieved(lane, tabu, genes, bias, int(tenure))
        found = tabu.improve(self.goal, genes, self.patience, bias, 0, int(tenure))
        self._admit(_held_by(lane, found.cost, bias, tenure))

    def adopt(self, lane: Lane, cost: float) -> None:
        """Take in the plan that a lane holds, if it is as good as the best member."""
        if self.members and cost <= self.members[0].cost:
            self._admit(_held_by(lane, cost, self.members[0].bias, self.members[0].tenure))
        elif not self.members and (self._given is None or cost < self._given[0]):
            self._given = cost, lane.genes()

    def _relieved(self, lane: Lane, tabu: TabuSearch, genes: Genes, bias: float, tenure: int) -> Genes:
        """With less on the heaviest machine. Where that nearly fills the plan, no single move gets there."""
        values, units, lead = (
            lane.evaluate(self.goal, genes).values,
            self.session.units,
            int(self.goal.terms["value"][0]),
        )
        cap = {at.MAX_WORKLOAD: values[at.MAX_WORKLOAD] - 1}
        genes = balanced(lane, Aim(at.TOTAL_WORKLOAD, {at.TOTAL_WORKLOAD: 0.1}, cap).goal(units), genes, 0.02, 0.001)
        return tabu.improve(Aim(lead, {lead: 1}, cap, 5).goal(units), genes, self.patience, bias, 1, tenure).genes

    def _founder(self, lane: Lane, dispatching: Dispatching) -> Genes:
        if self._given:
            genes, self._given = self._given[1], None
            return genes
        rule = usual_rule(self.goal.terms["value"][0])._replace(thrift=lane.random.uniform(0, 4))
        genes = dispatching.at_once(self.goal, rule, noise=lane.random.uniform(0.2, 1.0)).genes
        if lane.random.random() < 0.5:
            goal = Aim(at.MAX_WORKLOAD, {at.MAX_WORKLOAD: 0.5, at.TOTAL_WORKLOAD: 0.5}).goal(self.session.units)
            genes = balanced(lane, goal, genes, 0.5, 0.05)
        return genes

    def _admit(self, child: Individual) -> None:
        # On equal cost the newer wins, so that the population drifts across plateaus.
        members = sorted([child, *self.members], key=lambda member: member.cost)
        if len(members) > self.size:
            if not self._first_spacing:
                self._first_spacing = float(
                    np.mean([_distances(m.starts, m.genes[CHOICES], child) for m in self.members])
                )
            spacing = self._first_spacing * max(0.02, 1 - self.session.budget.fraction / _SPACED_SHARE)
            members.remove(_most_dispensable(members, spacing))
        self.members = members


def _held_by(lane: Lane, cost: float, bias: float, tenure: float) -> Individual:
    lane.sort_by_time()
    starts = lane.plan.steps["start"][: lane.problem.size] / lane.problem.mean_duration
    return Individual(lane.genes(), starts, cost, bias, tenure)


def _distances(starts: Floats, choices: Genes, other: Individual) -> Floats:
    """The share of operations that are on another machine or, in part, at another time."""
    apart = np.minimum(1, np.abs(starts - other.starts) / 3)
    distances: Floats = np.maximum(apart, choices != other.genes[CHOICES]).mean(axis=-1)
    return distances


def _most_dispensable(members: list[Individual], spacing: float) -> Individual:
    """Of members in order of cost: the one nearest to a better one if that is too near, or else the worst."""
    starts, choices = np.array([m.starts for m in members]), np.array([m.genes[CHOICES] for m in members])
    nearest = [_distances(starts[:rank], choices[:rank], members[rank]).min() for rank in range(1, len(members))]
    return members[1 + int(np.argmin(nearest))] if min(nearest) < spacing else members[-1]


def recombine(first: Individual, second: Individual, random: np.random.Generator) -> Genes:
    """A plan on a path between two others. A blend of their start times is still a topological order."""
    size = first.genes.shape[1]
    share = random.uniform(0.3, 0.7)
    blend = share * first.starts + (1 - share) * second.starts
    order = first.genes[ORDER][np.argsort(blend[first.genes[ORDER]], kind="stable")]
    return np.stack([np.where(random.random(size) < share, first.genes[CHOICES], second.genes[CHOICES]), order])
