"""Lists the strategies that an objective and a shop's rules allow, and lets them race."""

from collections.abc import Iterator

from shopfront_solver.kernels import measures
from shopfront_solver.search.operators.job_order import with_annealed_job_order
from shopfront_solver.search.operators.justification import justified
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.ruin_and_recreate import recreated
from shopfront_solver.search.operators.smoothing import smoothed_afresh, smoothing_suits
from shopfront_solver.search.operators.tabu import tabu_suits
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only, depends_on_time, is_maximum
from shopfront_solver.search.serial.booked_timetable import reinsertion_pays
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_mirroring import has_mirror
from shopfront_solver.search.serial.list_search import with_justified_list
from shopfront_solver.search.serial.piece_tours import has_rigid_pieces, toured
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.annealing_memetic import AnnealingMemetic, population_pays
from shopfront_solver.search.strategies.list_annealing import ListAnnealing
from shopfront_solver.search.strategies.options_first import OptionsFirst
from shopfront_solver.search.strategies.race import Race
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.restarts import Restarts
from shopfront_solver.search.strategies.rolling_annealing import RollingAnnealing
from shopfront_solver.search.strategies.single_objective import SingleObjective
from shopfront_solver.search.strategies.smoothing_memetic import SmoothingMemetic
from shopfront_solver.search.strategies.swept_annealing import SweptAnnealing, sweeps_pay
from shopfront_solver.search.strategies.tabu_memetic import TabuMemetic
from shopfront_solver.search.strategies.timetable_annealing import TimetableAnnealing

# Some operators gain from several fresh starts. The others need all the time that they can get for one.
_SHORT_ROUNDS = 6
# With less of a run, as for one end of a front, the heats would be too short to tell the contenders apart.
_LEAST_SHARE_TO_RACE = 0.5
# Beyond this, tabu search is often too slow for a population, so it is used only if it wins a race.
_LARGEST_FOR_UNTRIED_TABU = 3000
# Beyond this, too few lists are placed to improve a sum over jobs by much.
_LARGEST_FOR_SUMS_BY_LISTS = 600


def strategy_for(session: Session, scalarization: Scalarization, share: float) -> SingleObjective:
    contenders = (_with_side_constraints if session.is_serial else _for_machines_only)(session, scalarization, share)
    usual = next(contenders)
    others = list(contenders) if share >= _LEAST_SHARE_TO_RACE else []
    return Race([usual, *others]) if others else usual


def annealing_for(
    session: Session, scalarization: Scalarization, share: float
) -> ListAnnealing | RollingAnnealing | RepeatedAnnealing:
    """The strategy that serves any objective in the session's shop."""
    if session.is_serial:
        lists = TimetableAnnealing if reinsertion_pays(session.problem) else ListAnnealing
        return lists(session, scalarization, share)
    kind = RollingAnnealing if needs_rolling_horizon(session.problem) else RepeatedAnnealing
    return kind(session, scalarization, share)


def _for_machines_only(session: Session, scalarization: Scalarization, share: float) -> Iterator[SingleObjective]:
    """The usual choice comes first."""
    problem, lead = session.problem, scalarization.lead
    arguments = (session, scalarization, share)
    affords_tabu = share >= _LEAST_SHARE_TO_RACE or problem.size <= _LARGEST_FOR_UNTRIED_TABU
    if affords_tabu and tabu_suits(session.encoding, scalarization.objective(session.units)):
        yield TabuMemetic(*arguments)
    is_swept = sweeps_pay(session, lead, share)
    if is_swept:
        yield SweptAnnealing(*arguments)
    if needs_rolling_horizon(problem):
        if not is_swept:
            yield RollingAnnealing(*arguments)
    elif depends_on_options_only(lead):
        yield OptionsFirst(*arguments)
    elif lead in measures.SUMS and share >= _LEAST_SHARE_TO_RACE and population_pays(session, share):
        yield AnnealingMemetic(*arguments)
    elif not smoothing_suits(session.encoding, lead):
        yield RepeatedAnnealing(*arguments)
    if smoothing_suits(session.encoding, lead):
        yield SmoothingMemetic(*arguments)
        yield Restarts(*arguments, smoothed_afresh, rounds=1)
    if depends_on_time(lead):
        yield Restarts(*arguments, with_annealed_job_order, rounds=1)
    if is_maximum(lead):
        yield Restarts(*arguments, justified, rounds=1)
    if lead == measures.MAKESPAN and (problem.has_setups or len(problem.options) > problem.size):
        yield Restarts(*arguments, recreated, _SHORT_ROUNDS)


def _with_side_constraints(session: Session, scalarization: Scalarization, share: float) -> Iterator[SingleObjective]:
    """The usual choice comes first."""
    encoding, lead = session.encoding, scalarization.lead
    assert isinstance(encoding, SerialEncoding)
    arguments = (session, scalarization, share)
    if depends_on_options_only(lead):
        yield OptionsFirst(*arguments)
        return
    is_large = session.problem.size > _LARGEST_FOR_SUMS_BY_LISTS
    is_smoothed = smoothing_suits(encoding, lead)
    is_justified = not is_smoothed and lead == measures.MAKESPAN and has_mirror(encoding)
    if is_smoothed:
        yield SmoothingMemetic(*arguments)
    if is_justified:
        yield Restarts(*arguments, with_justified_list, rounds=1)
    # Beside either of those, a third contender would only take a small shop's time.
    if reinsertion_pays(session.problem) and (is_large or not (is_smoothed or is_justified)):
        yield TimetableAnnealing(*arguments)
    if is_maximum(lead) or not is_large:
        yield ListAnnealing(*arguments)
    if lead == measures.MAKESPAN and has_rigid_pieces(encoding):
        yield Restarts(*arguments, toured, _SHORT_ROUNDS)
