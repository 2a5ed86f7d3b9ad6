"""One thread's operators, and the choice among them for a short search."""

import math
from functools import cached_property

from shopfront_solver.kernels.arrays import Genes, Objective
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.operators.dispatching import Dispatching, usual_rule
from shopfront_solver.search.operators.rolling_horizon import RollingHorizon, needs_rolling_horizon
from shopfront_solver.search.operators.tabu import USUAL_TENURE, TabuSearch, rows_of, tabu_suits
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.booked_timetable import FREELY, GENTLY, can_be_booked, reinserted, reinsertion_pays
from shopfront_solver.search.serial.list_rules import usual_list_rule
from shopfront_solver.search.serial.list_search import ListSearch
from shopfront_solver.search.session import Candidate

# Temperatures are in mean durations. A longer search can afford to start hotter.
_SECTION_TEMPERATURE = 0.02
_HEAT_A_ROOT_SLICE = 0.04
_HOTTEST, _COLDEST = 0.35, 0.01
# The patience that makes a tabu search last about one slice, in rows retimed.
_PATIENCE_ROWS = 300_000
# How many operations off the critical path a tabu search tries for the sake of the workloads.
_SAMPLES = 12
_LARGEST_BIAS = 0.5


class Operators:
    def __init__(self, thread: SearchThread) -> None:
        self.thread = thread

    @cached_property
    def tabu(self) -> TabuSearch:
        return TabuSearch(self.thread)

    @cached_property
    def annealing(self) -> Annealing:
        return Annealing(self.thread)

    @cached_property
    def dispatching(self) -> Dispatching:
        return Dispatching(self.thread)

    @cached_property
    def lists(self) -> ListSearch:
        """In a shop with side constraints, this takes the place of the others."""
        return ListSearch(self.thread)

    def first_plan(self, objective: Objective) -> Candidate:
        """A plan by the usual rule for the objective's lead, even if the search is over."""
        lead = objective.terms["value"][0]
        if self.thread.session.is_serial:
            return self.lists.build_now(objective, usual_list_rule(lead))
        return self.dispatching.build_now(objective, usual_rule(lead))

    def improve(self, scalarization: Scalarization, genes: Genes, effort: float, *, anneal: bool = False) -> Candidate:
        """A search of about `effort` slices from a good plan, by the operator that suits the objective and the shop.

        `anneal` rules the tabu search out.
        """
        thread, random = self.thread, self.thread.random
        objective = scalarization.objective(thread.session.units)
        if thread.session.is_serial:
            if reinsertion_pays(thread.problem) and can_be_booked(thread.session.encoding, genes):
                is_replan = thread.session.delivery and thread.session.delivery.is_replan
                return reinserted(thread, objective, genes, math.ceil(effort), GENTLY if is_replan else FREELY)
            return self.lists.improve(objective, genes, math.ceil(effort), self._heat(effort) / 2, _COLDEST)
        if needs_rolling_horizon(thread.problem):
            horizon = RollingHorizon(objective, thread.evaluate(objective, genes))
            horizon.start_anywhere(thread)
            for _ in range(math.ceil(effort)):
                horizon.step(thread, self.annealing, _SECTION_TEMPERATURE)
            return horizon.best
        if not anneal and tabu_suits(thread.session.encoding, objective):
            patience = int(effort * _PATIENCE_ROWS / rows_of(thread.problem))
            samples = _SAMPLES * any(map(depends_on_options_only, scalarization.weights))
            bias = random.uniform(0, _LARGEST_BIAS)
            tenure = int(thread.varied(USUAL_TENURE, -1, 1))
            return self.tabu.improve(objective, genes, patience, bias, samples, tenure)
        return self.annealing.improve(objective, genes, math.ceil(effort), self._heat(effort), _COLDEST)

    def _heat(self, effort: float) -> float:
        return self.thread.varied(min(_HOTTEST, _HEAT_A_ROOT_SLICE * effort**0.5), -1.5, 1)
