"""The two decoders of Bezoui et al.'s chromosome, which is an assignment alone: a short search, or CP-SAT."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from shopfront_solver.exact.safe_horizon import safe_horizon
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Indices
from shopfront_solver.published.genetic_operators import decoded
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.operators.tabu import TabuSearch, tabu_suits
from shopfront_solver.search.scalarization import depends_on_options_only
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate
from shopfront_solver.search.warm_start import genes_from

if TYPE_CHECKING:
    from shopfront_solver.exact.cp_sat_queries import CpSatQueries

_PATIENCE = 60
_ANNEALING_MOVES = 1500
_EXACT_SECONDS = 1.0
_REMEMBERED_GENES = 5_000_000


class Sequencer:
    """Minimizes the first criterion that sequences can change: in the paper, the makespan."""

    def __init__(self, thread: SearchThread, *, exact: bool) -> None:
        session = thread.session
        self._thread, self._exact = thread, exact
        self._lead = next((value for value in session.values if not depends_on_options_only(value)), measures.MAKESPAN)
        self._objective = session.single_criterion(self._lead).objective(session.units)
        self._most_work_first = np.argsort(-session.encoding.features.work_left, kind="stable").astype(np.uint32)
        self._tabu = TabuSearch(thread, keeps_options=True) if tabu_suits(session.encoding, self._objective) else None
        self._annealing = Annealing(thread, keeps_options=True)
        self._annealing.moves_per_slice = _ANNEALING_MOVES
        self._known: dict[bytes, Floats] = {}

    def values(self, choices: Indices) -> Floats:
        if len(self._known) * len(choices) > _REMEMBERED_GENES:
            self._known.clear()
        if (key := choices.tobytes()) not in self._known:
            found = self._search(choices)
            self._known[key] = (self._solve(found) if self._exact else found).values
        return self._known[key]

    def _search(self, choices: Indices) -> Candidate:
        decoded(self._thread, choices[np.newaxis], self._most_work_first[np.newaxis])
        if self._tabu:
            return self._tabu.improve(self._objective, self._thread.genes(), _PATIENCE, bias=0)
        return self._annealing.improve(self._objective, self._thread.genes(), slices=1, hot=0.1, cold=0.01)

    @cached_property
    def _queries(self) -> "CpSatQueries":
        from shopfront_solver.exact.cp_sat_queries import CpSatQueries

        session = self._thread.session
        criteria = [name for name, value in zip(session.criteria, session.values, strict=True) if value == self._lead]
        horizon = safe_horizon(session.encoding) or session.encoding.reach
        return CpSatQueries(
            session.encoding.shop, criteria or ["makespan"], horizon, session.budget.raise_if_cut_short, is_whole=False
        )

    def _solve(self, hint: Candidate) -> Candidate:
        """The paper's auxiliary problem. If it is not solved in a second, the best plan by then."""
        thread, session = self._thread, self._thread.session
        queries, slots = self._queries, session.encoding.slots(thread.solution)
        answer = thread.run(
            queries.ask, 0, (), slots, _EXACT_SECONDS, 1, 0, session.budget.is_cut_short, keep_machines=True
        )
        exact = [thread.evaluate(self._objective, genes_from(session.encoding, places)) for places in answer.plans]
        return min([*exact, hint], key=lambda found: found.cost)
