"""One thread's operators, and the choice among them for a short search."""

import math

from shopfront_solver.kernels.arrays import Genes
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.operators.dispatching import Dispatching
from shopfront_solver.search.operators.rolling_horizon import RollingHorizon, needs_rolling_horizon
from shopfront_solver.search.operators.tabu import TabuSearch, rows_of, tabu_suits
from shopfront_solver.search.scalarization import (
    Scalarization,
    depends_on_options_only,
)
from shopfront_solver.search.search_thread import SearchThread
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
_USUAL_TENURE = 60


class Operators:
    def __init__(self, thread: SearchThread) -> None:
        self.thread = thread
        self.tabu = TabuSearch(thread)
        self.annealing = Annealing(thread)
        self.dispatching = Dispatching(thread)

    def improve(self, scalarization: Scalarization, genes: Genes, effort: float, *, anneal: bool = False) -> Candidate:
        """A search of about `effort` slices from a good plan, by the operator that suits the objective and the shop.

        `anneal` rules the tabu search out.
        """
        thread, random = self.thread, self.thread.random
        objective = scalarization.objective(thread.session.units)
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
            tenure = int(thread.varied(_USUAL_TENURE, -1, 1))
            return self.tabu.improve(objective, genes, patience, bias, samples, tenure)
        hot = thread.varied(min(_HOTTEST, _HEAT_A_ROOT_SLICE * effort**0.5), -1.5, 1)
        return self.annealing.improve(objective, genes, math.ceil(effort), hot, _COLDEST)
