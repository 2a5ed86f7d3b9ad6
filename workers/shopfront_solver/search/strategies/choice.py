"""Chooses the strategy for one objective, by what the objective and the shop's rules allow."""

from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.tabu import tabu_suits
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.memetic import MemeticSearch
from shopfront_solver.search.strategies.options_first import OptionsFirst
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.rolling_annealing import RollingAnnealing
from shopfront_solver.search.strategies.single_objective import SingleObjective

# Beyond this, one iteration of the tabu search takes too long for a population of them.
_LARGEST_FOR_TABU = 3000


def strategy_for(session: Session, scalarization: Scalarization, share: float) -> SingleObjective:
    problem = session.problem
    if problem.size <= _LARGEST_FOR_TABU and tabu_suits(session.encoding, scalarization.objective(session.units)):
        return MemeticSearch(session, scalarization, share)
    if needs_rolling_horizon(problem):
        return RollingAnnealing(session, scalarization, share)
    if depends_on_options_only(scalarization.lead):
        return OptionsFirst(session, scalarization, share)
    return RepeatedAnnealing(session, scalarization, share)
