"""Fills a front in by the epsilon-constraint method: cap some criteria near one of its points, and minimize another."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.kernels.pareto_archive import TOLERANCE
from shopfront_solver.search.operators.balancing import balanced
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only, depends_on_time
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.refinement import Refinement, growing_effort

# The least visited of so many random plans is the start.
_TOURNAMENT = 3
# A step asks for about the distance between two points of a front with so many more than it has.
_EXTRA_POINTS = 10
# With many criteria, holding all of them leaves no room, so each may go free.
_FREED_SHARE = 0.3
# In units: the weight of the criterion that is minimized, and of the others.
_MAIN_WEIGHT, _TIE_WEIGHT = 0.5, 0.02
# While options are chosen by themselves, every criterion that they decide has at least this weight.
_LEAST_OPTION_WEIGHT = 0.3
# The share of a step's effort that goes to choosing options, and its temperature in mean durations.
_OPTIONS_SHARE = 0.3
_OPTIONS_HEAT = 0.02


class EpsilonConstraint(Refinement):
    def __init__(self, session: Session, share: float, *, anneal: bool = False) -> None:
        super().__init__(session, share)
        self.anneal = anneal

    def step(self, operators: Operators) -> None:
        front = self.session.front
        rows = operators.thread.random.integers(len(front), size=_TOURNAMENT)
        row = min(rows, key=lambda row: front.members[row].visits)
        member = front.members[row]
        member.visits += 1
        constraints = self._constraints_near(operators.thread, front.points[row])
        self.search(operators, constraints, member.genes, growing_effort(1.0, member.visits))

    def search(self, operators: Operators, constraints: Scalarization, genes: Genes, effort: float) -> None:
        operators.improve(constraints, genes, effort, anneal=self.anneal)

    def _constraints_near(self, thread: SearchThread, point: Floats) -> Scalarization:
        """Ask for less of one criterion than a point has, let another give way, and hold the rest."""
        session, random = self.session, thread.random
        improvable = np.flatnonzero(point > session.bounds + TOLERANCE)
        column = int(random.choice(improvable if len(improvable) else len(point)))
        tightened = session.values[column]
        released = session.values[int(random.integers(len(point)))]

        caps = dict(zip(session.values, point.tolist(), strict=True))
        stride = 1 + int(random.exponential(session.front.spans()[column] / (len(session.front) + _EXTRA_POINTS)))
        caps[tightened] = max(session.bounds[column], point[column] - stride)
        del caps[released]
        for value in list(caps):
            if len(caps) > 2 and value != tightened and random.random() < _FREED_SHARE:
                del caps[value]

        weights = {value: _TIE_WEIGHT / session.units[value] for value in session.values}
        weights[released] = _MAIN_WEIGHT / session.units[released]
        lead = next(filter(depends_on_time, (tightened, released, *caps)), released)
        return Scalarization(lead, weights, caps, firmness=thread.varied(1.0, -1, 1.5))


class EpsilonConstraintOnOptions(EpsilonConstraint):
    """The same, in two stages. A cap on a workload often takes many changes of machine at once."""

    def search(self, operators: Operators, constraints: Scalarization, genes: Genes, effort: float) -> None:
        search_options_then_sequences(operators, constraints, genes, effort)


def search_options_then_sequences(operators: Operators, wanted: Scalarization, genes: Genes, effort: float) -> None:
    """Meet a scalarization as far as options decide it, then find the best sequences that keep those values."""
    thread, session = operators.thread, operators.thread.session
    weights = {
        value: max(weight, _LEAST_OPTION_WEIGHT / session.units[value])
        for value, weight in wanted.weights.items()
        if depends_on_options_only(value)
    }
    caps = {value: cap for value, cap in wanted.caps.items() if value in weights}
    objective = Scalarization(next(iter(weights)), weights, caps, firmness=2).objective(session.units)
    heat = thread.varied(_OPTIONS_HEAT, -1, 2)
    genes = balanced(thread, objective, genes, min(1.0, _OPTIONS_SHARE * effort), heat)

    values = thread.evaluate(objective, genes).values
    lead = next(filter(depends_on_time, (wanted.lead, *session.values)), wanted.lead)
    held = {value: values[value] for value in weights}
    holding = Scalarization(lead, session.single_criterion(lead).weights, held, firmness=thread.varied(2.0, -1, 1))
    operators.improve(holding, genes, effort)
