"""The two decoders of Bezoui et al.'s chromosome, which is an assignment alone: a short search, or CP-SAT."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from shopfront_solver.exact.safe_horizon import safe_horizon
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Indices, Objective
from shopfront_solver.kernels.published.active_decoding import decode_actively
from shopfront_solver.kernels.published.assignment_bound import makespan_bound, new_scratch
from shopfront_solver.kernels.sequences import load
from shopfront_solver.kernels.tabu_search import tabu_search
from shopfront_solver.published.genetic_operators import evaluate_population
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.operators.tabu import TabuSearch, rows_of, tabu_suits
from shopfront_solver.search.scalarization import cost_of, depends_on_options_only
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate
from shopfront_solver.search.warm_start import genes_of_slots

if TYPE_CHECKING:
    from shopfront_solver.exact.cp_sat_queries import CpSatQueries

# Every individual is decoded, so each search is short: the tabu search's moves without a gain and its tenure, the
# annealing's moves and temperatures where a tabu search does not suit, and CP-SAT's effort.
_PATIENCE = 60
_TENURE = 100
_ANNEALING_MOVES = 1500
_HOT, _COLD = 0.1, 0.01
_EXACT_SECONDS = 1.0
# The rows that the tabu searches of one slice retime together, and the moves that one of them takes as a rule.
_ROWS_A_SLICE = 700_000
_USUAL_MOVES = 2 * _PATIENCE
# Bounds the memory of the cache of decoded assignments.
_MOST_CACHED_GENES = 2_000_000


class _ShortTabuSearch(TabuSearch):
    """Set up once for thousands of searches, each of which takes less time than the set-up."""

    def __init__(self, thread: SearchThread, objective: Objective) -> None:
        super().__init__(thread, keeps_options=True)
        self._objective = objective
        self._reset(objective.terms["value"][0])
        self.tabu.state["patience"] = _PATIENCE
        self.tabu.state["tenure"] = _TENURE
        self._first_state = self.tabu.state.copy()
        self._most_moves = max(2, _ROWS_A_SLICE // rows_of(thread.problem))

    def improve_solution(self) -> None:
        """Replace the thread's solution by the best that a search from it finds. Call it within a slice."""
        thread, tabu = self.thread, self.tabu
        tabu.state[:] = self._first_state
        tabu.forbidden_until[:] = 0
        best = thread.genes()
        thread.sort_by_time()
        arguments = (thread.problem, thread.solution, self._objective)
        tabu_search(*arguments, tabu, thread.archive, best, thread.rng, self._most_moves)
        load(*arguments, best)


class Decoder:
    """Sequences an assignment to minimize the first criterion that sequences can change: in the paper, the makespan.

    It starts from the active schedule that gives priority to the most work left.
    """

    def __init__(self, thread: SearchThread, *, exact: bool) -> None:
        session = thread.session
        self._thread = thread
        self._is_exact = exact
        sequenced = [value for value in session.values if not depends_on_options_only(value)] or [measures.MAKESPAN]
        self._lead = sequenced[0]
        self._only_makespan_counts = sequenced == [measures.MAKESPAN]
        self._objective = session.single_criterion(self._lead).objective(session.units)
        self._most_work_first = np.argsort(-session.encoding.features.work_left, kind="stable").astype(np.uint32)
        suits = tabu_suits(session.encoding, self._objective)
        self._tabu = _ShortTabuSearch(thread, self._objective) if suits else None
        self._annealing = Annealing(thread, keeps_options=True)
        self._annealing.moves_per_slice = _ANNEALING_MOVES
        self._scratch = new_scratch(thread.problem)
        self._cache: dict[bytes, Candidate] = {}

    def decode(self, assignments: Indices) -> list[Candidate]:
        """For each row of options, the best plan that it finds with them."""
        thread = self._thread
        if len(self._cache) * thread.problem.size > _MOST_CACHED_GENES:
            self._cache.clear()
        keys = [choices.tobytes() for choices in assignments]
        new_rows = list({key: row for row, key in enumerate(keys) if key not in self._cache}.values())
        rows_a_slice = 1
        if self._tabu and not self._is_exact:
            rows_a_slice += _ROWS_A_SLICE // (_USUAL_MOVES * rows_of(thread.problem))
        for first in range(0, len(new_rows), rows_a_slice):
            rows = new_rows[first : first + rows_a_slice]
            if self._tabu:
                plans = thread.run(self._by_tabu_search, self._tabu, assignments[rows])
                thread.session.budget.evaluations += len(rows)
            else:
                plans = [self._by_annealing(assignments[row]) for row in rows]
            for row, plan in zip(rows, plans, strict=True):
                needs_proof = self._is_exact and not self._is_optimal(assignments[row], plan.values)
                self._cache[keys[row]] = self._exact_search(hint=plan) if needs_proof else plan
        return [self._cache[key] for key in keys]

    def _is_optimal(self, choices: Indices, values: Floats) -> bool:
        """Whether a bound shows that no other sequences are better."""
        bound = makespan_bound(self._thread.problem, choices, self._most_work_first, *self._scratch)
        is_shortest = values[measures.MAKESPAN] <= bound and not values[measures.VIOLATION]
        return self._only_makespan_counts and bool(is_shortest)

    def _by_tabu_search(self, tabu: _ShortTabuSearch, assignments: Indices) -> list[Candidate]:
        """One slice of the search."""
        thread, objective = self._thread, self._objective
        arguments = (thread.problem, thread.solution, objective, thread.archive)
        order = self._most_work_first[np.newaxis]
        plans = []
        for choices in assignments:
            values = np.zeros(measures.VALUE_COUNT)
            decode_actively(*arguments, choices[np.newaxis], order, values[np.newaxis])
            if not self._is_optimal(choices, values):
                tabu.improve_solution()
                values[:] = thread.solution.values
            plans.append(Candidate(thread.genes(), values, cost_of(objective, values)))
        return plans

    def _by_annealing(self, choices: Indices) -> Candidate:
        evaluate_population(self._thread, choices[np.newaxis], self._most_work_first[np.newaxis])
        return self._annealing.improve(self._objective, self._thread.genes(), slices=1, hot=_HOT, cold=_COLD)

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
