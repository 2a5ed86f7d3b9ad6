"""Pursuits of one goal: the ends of a front, or the whole of a search with one criterion."""

import math

import numpy as np

from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.archive import TOLERANCE
from shopfront_solver.search.goals import Aim, cost_of, depends_on_options_only, depends_on_time
from shopfront_solver.search.improving import balanced, tabu_suits
from shopfront_solver.search.population import Population
from shopfront_solver.search.pursuits import Pursuit, Tools
from shopfront_solver.search.rules import Tuner
from shopfront_solver.search.session import Found, Lane, Session
from shopfront_solver.search.windows import Sweep, needs_windows

_LARGEST_FOR_TABU = 3000
_TUNING_SHARE = 0.15


def pursue(session: Session, aim: Aim, share: float) -> "Extreme":
    """The pursuit that suits an aim in this shop."""
    if session.problem.size <= _LARGEST_FOR_TABU and tabu_suits(session.encoding, aim.goal(session.units)):
        return Evolving(session, aim, share)
    if needs_windows(session.problem):
        return Sweeping(session, aim, share)
    if depends_on_options_only(aim.lead):
        return Balancing(session, aim, share)
    return Reheating(session, aim, share)


class Extreme(Pursuit):
    def __init__(self, session: Session, aim: Aim, share: float) -> None:
        super().__init__(share)
        self.session, self.aim, self.goal = session, aim, aim.goal(session.units)
        self.best: Found | None = None
        self.ends_at = 1.0  # the share of the budget by which it should have come to its end

    def retarget(self, aim: Aim) -> None:
        """Go on toward another aim, from the best plan so far."""
        self.aim, self.goal = aim, aim.goal(self.session.units)
        if self.best:
            self.keep(self.best)

    def fraction(self) -> float:
        """How much of its own part of the budget is used."""
        return min(1.0, self.session.budget.fraction / self.ends_at)

    def is_due(self) -> bool:
        """Not once the lead has reached its bound: what remains then is the front's business."""
        session = self.session
        column = session.values.index(self.aim.lead)
        return not len(session.front) or session.front.points[:, column].min() > session.bounds[column] + TOLERANCE

    def adopt(self, lane: Lane, found: Found) -> None:
        self.keep(found)

    def keep(self, found: Found) -> Found:
        found = found._replace(cost=cost_of(self.goal, found.values))
        if self.best is None or found.cost <= cost_of(self.goal, self.best.values):
            self.best = found
        return self.best

    def leader(self, lane: Lane) -> Found:
        """The best plan for this goal, whoever found it."""
        front = self.session.front
        if len(front):
            weights = [self.aim.weights.get(value, 0.0) for value in self.session.values]
            self.keep(lane.evaluate(self.goal, front.members[int((front.points @ weights).argmin())].genes))
        assert self.best is not None
        return self.best


class Evolving(Extreme):
    def __init__(self, session: Session, aim: Aim, share: float) -> None:
        super().__init__(session, aim, share)
        self.population = Population(session, self.goal, share)

    def step(self, tools: Tools) -> None:
        self.population.step(tools.lane, tools.tabu, tools.dispatching)

    def adopt(self, lane: Lane, found: Found) -> None:
        self.population.adopt(lane, cost_of(self.goal, found.values))


class Reheating(Extreme):
    """Tuned dispatching, then ever longer rounds of annealing, the last of which ends with the budget."""

    def __init__(self, session: Session, aim: Aim, share: float) -> None:
        super().__init__(session, aim, share)
        self.tuner = Tuner(self.goal)
        self.tuning_share = _TUNING_SHARE
        self.heats = (0.175, 0.7)  # the range of a round's first temperature, in mean durations
        self.slices = 1.0

    def step(self, tools: Tools) -> None:
        lane = tools.lane
        if self.tuner.trials < 2 * lane.problem.size * self.share and self.fraction() < self.tuning_share:
            self.keep(self.tuner.step(tools.dispatching))
            return
        used = self.session.budget.fraction
        left = lane.slices_left() * min(1.0, 2 * self.share) * max(0.0, self.ends_at - used) / max(1e-9, 1 - used)
        self.slices *= 2 ** (1 / self.session.threads)
        slices = self.slices if left > 2.5 * self.slices else left * 0.97
        hot = math.exp(lane.random.uniform(*np.log(self.heats)))
        self.keep(tools.annealing.improve(self.goal, self.leader(lane).genes, max(1, math.ceil(slices)), hot, 0.015))


class Sweeping(Extreme):
    """For large plants: tuned dispatching, then annealing in windows that roll over the best plan."""

    def __init__(self, session: Session, aim: Aim, share: float) -> None:
        super().__init__(session, aim, share)
        self.tuner = Tuner(self.goal)
        self.tuning_share = 2 * _TUNING_SHARE
        self.heats = (0.01, 0.1)  # the temperature falls from one end of this range to the other
        self.sweep: Sweep | None = None

    def retarget(self, aim: Aim) -> None:
        super().retarget(aim)
        self.sweep = None

    def step(self, tools: Tools) -> None:
        fraction, tuning = self.fraction(), self.tuning_share
        if fraction < tuning or self.best is None:
            self.keep(self.tuner.step(tools.dispatching))
            return
        if self.sweep is None or self.leader(tools.lane).cost < self.sweep.best.cost:
            self.sweep = Sweep(self.goal, self.leader(tools.lane))
        sweep, (cold, hot) = self.sweep, self.heats
        sweep.step(tools.lane, tools.annealing, hot * (cold / hot) ** ((fraction - tuning) / (1 - tuning)))
        self.keep(sweep.best)


class Balancing(Extreme):
    """The end of a front that options alone decide: choose those first, then sequence without giving any of it up."""

    def step(self, tools: Tools) -> None:
        lane, session = tools.lane, self.session
        weights = {value: weight for value, weight in self.aim.weights.items() if depends_on_options_only(value)}
        leader = self.leader(lane)
        caps = {at.MAX_WORKLOAD: leader.values[at.MAX_WORKLOAD] - 1} if self.aim.lead == at.MAX_WORKLOAD else {}
        if caps:
            weights[at.TOTAL_WORKLOAD] = lane.random.uniform(0.1, 0.6)
        goal = Aim(self.aim.lead, weights, caps).goal(session.units)
        genes = balanced(lane, goal, leader.genes, 2, heat=0.03 * 2 ** lane.random.uniform(-2, 2))
        found = lane.evaluate(self.goal, genes)
        timed = [value for value in session.values if depends_on_time(value)]
        if timed or found.values[at.BREACH]:
            lead = int(lane.random.choice(timed or [self.aim.lead]))
            hold = Aim(lead, session.alone(lead).weights, {self.aim.lead: found.values[self.aim.lead]}, firmness=5)
            found = lane.evaluate(self.goal, tools.improve(hold, genes, effort=2).genes)
        self.keep(found)
