"""The memetic algorithm around simulated annealing, for sums over jobs in a shop that is small for its budget."""

import math

from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.search.operators.annealing import heat_share
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.memetic import Memetic

_SLICES_AN_OPERATION = 0.03
# With fewer runs than this, one line of ever longer rounds does better.
_FEWEST_RUNS = 150
_MEMBERS_A_ROOT, _MOST_MEMBERS = 0.6, 40
# In mean durations: the first temperature of a founder and of a child, and the last of both.
_FOUNDER_HEAT, _CHILD_HEAT, _COLD = 0.5, 0.25, 0.05


def population_pays(session: Session, share: float) -> bool:
    """Not with setups: recombination breaks up the runs of good changeovers."""
    return not session.problem.has_setups and _runs(session, share) >= _FEWEST_RUNS


def _slices_a_run(session: Session) -> int:
    return math.ceil(_SLICES_AN_OPERATION * session.problem.size)


def _runs(session: Session, share: float) -> float:
    return share * session.slices() / _slices_a_run(session)


class AnnealingMemetic(Memetic):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        size = min(_MOST_MEMBERS, _MEMBERS_A_ROOT * _runs(session, share) ** 0.5)
        super().__init__(session, scalarization, share, int(size))

    def improve(
        self, operators: Operators, genes: Genes, settings: Floats, until: float, *, is_child: bool
    ) -> Candidate:
        thread = operators.thread
        share = heat_share(thread.problem, self.scalarization.lead, self.best.cost if self.best else math.inf)
        hot = thread.varied(_CHILD_HEAT if is_child else _FOUNDER_HEAT, -0.5, 0.5)
        slices = _slices_a_run(self.session)
        return operators.annealing.improve(self.objective, genes, slices, hot * share, _COLD * share)
