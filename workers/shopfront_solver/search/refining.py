"""Pursuits that fill a front in, each step starting from one of its plans."""

import numpy as np

from shopfront_solver.kernels.archive import TOLERANCE
from shopfront_solver.kernels.layout import Floats, Genes
from shopfront_solver.search.goals import Aim, depends_on_options_only, depends_on_time
from shopfront_solver.search.improving import balanced
from shopfront_solver.search.pursuits import Pursuit, Tools
from shopfront_solver.search.session import Lane, Session


class Refining(Pursuit):
    def __init__(self, session: Session, share: float) -> None:
        super().__init__(share)
        self.session = session

    def is_due(self) -> bool:
        return len(self.session.front) > 0

    def pick(self, lane: Lane) -> tuple[Floats, Genes, float]:
        """A plan that has seldom been a start, and an effort that grows with how often it has."""
        front = self.session.front
        row = min(lane.random.integers(len(front), size=3), key=lambda row: front.members[row].visits)
        member = front.members[row]
        member.visits += 1
        return front.points[row], member.genes, min(12.0, 1.0 * member.visits**0.7)

    def neighbouring_aim(self, lane: Lane, point: Floats) -> Aim:
        """Ask for less of one criterion than a point has, let another give way, and hold the rest."""
        session, random = self.session, lane.random
        improvable = np.flatnonzero(point > session.bounds + TOLERANCE)
        tightened = int(random.choice(improvable if len(improvable) else len(point)))
        released = int(random.integers(len(point)))
        caps = dict(zip(session.values, point.tolist(), strict=True))
        stride = 1 + int(random.exponential(session.front.spans()[tightened] / (len(session.front) + 10)))
        caps[session.values[tightened]] = max(session.bounds[tightened], point[tightened] - stride)
        del caps[session.values[released]]
        for value in list(caps):
            if len(caps) > 2 and value != session.values[tightened] and random.random() < 0.3:
                del caps[value]
        weights = {value: 0.02 / session.units[value] for value in session.values}
        weights[session.values[released]] = 0.5 / session.units[session.values[released]]
        timed = [v for v in (session.values[tightened], session.values[released], *caps) if depends_on_time(v)]
        return Aim(
            timed[0] if timed else session.values[released],
            weights,
            caps,
            1.0 * 2 ** random.uniform(-1, 1.5),
        )


class Neighbouring(Refining):
    def __init__(self, session: Session, share: float, *, anneal: bool) -> None:
        super().__init__(session, share)
        self.anneal = anneal

    def step(self, tools: Tools) -> None:
        point, genes, effort = self.pick(tools.lane)
        tools.improve(self.neighbouring_aim(tools.lane, point), genes, effort, anneal=self.anneal)


class Rebalancing(Refining):
    def step(self, tools: Tools) -> None:
        point, genes, effort = self.pick(tools.lane)
        rebalance(tools, self.neighbouring_aim(tools.lane, point), genes, effort)


def rebalance(tools: Tools, aim: Aim, genes: Genes, effort: float) -> None:
    """Meet an aim as far as options decide it, then find the best sequences for those."""
    lane, session = tools.lane, tools.lane.session
    weights = {
        value: max(w, 0.3 / session.units[value]) for value, w in aim.weights.items() if depends_on_options_only(value)
    }
    caps = {value: cap for value, cap in aim.caps.items() if value in weights}
    goal = Aim(next(iter(weights)), weights, caps, firmness=2).goal(session.units)
    genes = balanced(lane, goal, genes, min(1.0, 0.3 * effort), heat=0.02 * 2 ** lane.random.uniform(-1, 2))
    values = lane.evaluate(goal, genes).values
    lead = aim.lead if depends_on_time(aim.lead) else next(filter(depends_on_time, session.values), aim.lead)
    hold = Aim(
        lead,
        session.alone(lead).weights,
        {value: values[value] for value in weights},
        2.0 * 2 ** lane.random.uniform(-1, 1),
    )
    tools.improve(hold, genes, effort)


class Weighing(Refining):
    """Random weights on the front's own scale, from the plan that is best under them."""

    def step(self, tools: Tools) -> None:
        session, front = self.session, self.session.front
        weights = tools.lane.random.dirichlet(np.full(len(session.values), 0.7)) / front.spans()
        member = front.members[int((front.points @ weights).argmin())]
        member.visits += 1
        tools.improve(weighted_aim(session, weights), member.genes, min(12.0, 2 * member.visits**0.7))


def weighted_aim(session: Session, weights: Floats) -> Aim:
    """Weights on the session's criteria, scaled to the kernels' temperatures and led by the weightiest in time."""
    pulls = weights * session.units[session.values]
    timed = np.array([depends_on_time(value) for value in session.values])
    lead = session.values[int((pulls * timed if (pulls * timed).any() else pulls).argmax())]
    return Aim(lead, dict(zip(session.values, (weights / (pulls.sum() or 1.0)).tolist(), strict=True)))
