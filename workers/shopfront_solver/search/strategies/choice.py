"""Lists the strategies that an objective and a shop's rules allow, and lets them race."""

from shopfront_solver.kernels import measures
from shopfront_solver.search.operators.job_order import with_annealed_job_order
from shopfront_solver.search.operators.justification import justified
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.ruin_and_recreate import recreated
from shopfront_solver.search.operators.tabu import tabu_suits
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only, depends_on_time, is_maximum
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.list_annealing import ListAnnealing
from shopfront_solver.search.strategies.options_first import OptionsFirst
from shopfront_solver.search.strategies.race import Race
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.restarts import Restarts
from shopfront_solver.search.strategies.rolling_annealing import RollingAnnealing
from shopfront_solver.search.strategies.single_objective import SingleObjective
from shopfront_solver.search.strategies.tabu_memetic import TabuMemetic

# Ruin and recreate gains from several fresh starts. The others need all the time that they can get for one.
_RECREATING_ROUNDS = 6
# With less of a run, as for one end of a front, the heats would be too short to tell the contenders apart.
_LEAST_SHARE_TO_RACE = 0.5
# Beyond this, tabu search is often too slow for a population, so it is used only if it wins a race.
_LARGEST_FOR_UNTRIED_TABU = 3000


def strategy_for(session: Session, scalarization: Scalarization, share: float) -> SingleObjective:
    problem, lead = session.problem, scalarization.lead
    arguments = (session, scalarization, share)
    if session.is_serial:
        return OptionsFirst(*arguments) if depends_on_options_only(lead) else ListAnnealing(*arguments)
    contenders: list[SingleObjective] = []
    is_race = share >= _LEAST_SHARE_TO_RACE
    affords_tabu = is_race or problem.size <= _LARGEST_FOR_UNTRIED_TABU
    if affords_tabu and tabu_suits(session.encoding, scalarization.objective(session.units)):
        contenders.append(TabuMemetic(*arguments))
    if needs_rolling_horizon(problem):
        contenders.append(RollingAnnealing(*arguments))
    elif depends_on_options_only(lead):
        return OptionsFirst(*arguments)
    else:
        contenders.append(RepeatedAnnealing(*arguments))
    if not is_race:
        return contenders[0]
    if depends_on_time(lead):
        contenders.append(Restarts(*arguments, with_annealed_job_order, rounds=1))
    if is_maximum(lead):
        contenders.append(Restarts(*arguments, justified, rounds=1))
    if lead == measures.MAKESPAN and (problem.has_setups or len(problem.options) > problem.size):
        contenders.append(Restarts(*arguments, recreated, _RECREATING_ROUNDS))
    return Race(contenders) if len(contenders) > 1 else contenders[0]
