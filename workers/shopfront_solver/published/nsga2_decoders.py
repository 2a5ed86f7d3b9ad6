"""The two decoders of Bezoui et al.'s chromosome, which is an assignment alone: a short search, or CP-SAT."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from shopfront_solver.exact.safe_horizon import safe_horizon
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Indices
from shopfront_solver.published.genetic_operators import evaluate_population
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.operators.tabu import TabuSearch, tabu_suits
from shopfront_solver.search.scalarization import depends_on_options_only
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate
from shopfront_solver.search.warm_start import genes_of_slots

if TYPE_CHECKING:
    from shopfront_solver.exact.cp_sat_queries import CpSatQueries

# Every individual is decoded, so each search is short: the tabu search's moves without a gain, the annealing's moves
# and temperatures where a tabu search does not suit, and CP-SAT's effort.
_PATIENCE = 60
_ANNEALING_MOVES = 1500
_HOT, _COLD = 0.1, 0.01
_EXACT_SECONDS = 1.0
# Bounds the memory of the cache of decoded assignments.
_MOST_CACHED_GENES = 5_000_000


class Decoder:
    """Sequences an assignment to minimize the first criterion that sequences can change: in the paper, the makespan."""

    def __init__(self, thread: SearchThread, *, exact: bool) -> None:
        session = thread.session
        self._thread = thread
        self._is_exact = exact
        self._lead = next((value for value in session.values if not depends_on_options_only(value)), measures.MAKESPAN)
        self._objective = session.single_criterion(self._lead).objective(session.units)
        self._most_work_first = np.argsort(-session.encoding.features.work_left, kind="stable").astype(np.uint32)
        self._tabu = TabuSearch(thread, keeps_options=True) if tabu_suits(session.encoding, self._objective) else None
        self._annealing = Annealing(thread, keeps_options=True)
        self._annealing.moves_per_slice = _ANNEALING_MOVES
        self._cache: dict[bytes, Floats] = {}

    def values(self, choices: Indices) -> Floats:
        """The values of the best plan that it finds with these options."""
        if len(self._cache) * len(choices) > _MOST_CACHED_GENES:
            self._cache.clear()
        key = choices.tobytes()
        if key not in self._cache:
            found = self._local_search(choices)
            if self._is_exact:
                found = self._exact_search(hint=found)
            self._cache[key] = found.values
        return self._cache[key]

    def _local_search(self, choices: Indices) -> Candidate:
        """Improve the active schedule that gives priority to the most work left."""
        evaluate_population(self._thread, choices[np.newaxis], self._most_work_first[np.newaxis])
        genes = self._thread.genes()
        if self._tabu:
            return self._tabu.improve(self._objective, genes, _PATIENCE, bias=0)
        return self._annealing.improve(self._objective, genes, slices=1, hot=_HOT, cold=_COLD)

    @cached_property
    def _queries(self) -> "CpSatQueries":
        from shopfront_solver.exact.cp_sat_queries import CpSatQueries

        session, encoding = self._thread.session, self._thread.session.encoding
        criterion = dict(zip(session.values, session.criteria, strict=True)).get(self._lead, "makespan")
        horizon = safe_horizon(encoding.shop) or encoding.reach
        check_stop = session.budget.raise_if_cut_short
        return CpSatQueries(encoding.shop, [criterion], horizon, check_stop, is_horizon_safe=False)

    def _exact_search(self, hint: Candidate) -> Candidate:
        """The paper's auxiliary problem, from the thread's solution. If it is not solved in time, the best by then."""
        thread, session = self._thread, self._thread.session
        result = thread.run(
            self._queries.minimize,
            column=0,
            effort=_EXACT_SECONDS,
            should_stop=session.budget.is_cut_short,
            hint=session.encoding.slots(thread.solution, hint.genes),
            keep_machines=True,
        )
        exact = [thread.evaluate(self._objective, genes_of_slots(session.encoding, plan)) for plan in result.plans]
        return min([*exact, hint], key=lambda found: found.cost)
