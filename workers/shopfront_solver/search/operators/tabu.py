"""Runs the tabu search from a starting plan until it stalls."""

import numpy as np

from shopfront.shop.criteria import Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NEVER, Genes, Objective, Problem
from shopfront_solver.kernels.tabu_search import new_tabu, tabu_search
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.longest_paths import final_tails, has_tails, job_offsets
from shopfront_solver.search.scalarization import depends_on_options_only, depends_on_time, is_maximum
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

USUAL_TENURE = 60

# The rows that one slice retimes, for about SLICE_SECONDS.
_ROWS_A_SLICE = 700_000
# What an iteration costs beside retiming, in rows.
_FIXED_ROWS = 30
# A term with less than this share of the lead's weight only breaks ties, and need not be estimated.
_NEGLIGIBLE_WEIGHT = 0.05
_TENURE_GROWTH = 1.5
_LONGEST_TENURE = 500


def rows_of(problem: Problem) -> int:
    """The work of one iteration, in rows retimed."""
    return problem.size + _FIXED_ROWS


def tabu_suits(encoding: Encoding, objective: Objective) -> bool:
    """Tabu search needs tails, and can estimate only its lead and the values that ignore time."""
    if not has_tails(encoding):
        return False
    terms, values = objective.terms, objective.terms["value"]
    matters = (terms["penalty"] > 0) | (terms["weight"] > _NEGLIGIBLE_WEIGHT * terms["weight"][0])
    matters &= ~np.isin(values, (measures.VIOLATION, measures.DOWNSTREAM_COST))  # in such a shop they stay 0
    return is_maximum(values[0]) and all(map(depends_on_options_only, values[1:][matters[1:]]))


class TabuSearch:
    def __init__(self, thread: SearchThread, *, keeps_options: bool = False) -> None:
        self.thread = thread
        self._keeps_options = keeps_options
        self.tabu = new_tabu(thread.problem)

    def improve(
        self,
        objective: Objective,
        genes: Genes,
        patience: int,
        bias: float,
        samples: int = 0,
        tenure: int = 100,
        *,
        until: float = 1.0,
    ) -> Candidate:
        """Search until `patience` iterations have brought no better plan, or a share of the budget is used.

        Returns the best plan. The kernel's STATE explains `bias`, `samples` and `tenure`.
        """
        thread, state = self.thread, self.tabu.state[0]
        self._reset(objective.terms["value"][0])
        state["patience"] = patience
        state["bias"] = bias
        state["samples"] = samples
        state["tenure"] = tenure
        best = genes.copy()
        thread.evaluate(objective, genes)
        thread.sort_by_time()
        arguments = (thread.problem, thread.solution, objective, self.tabu, thread.archive, best, thread.rng)
        iterations = max(2, _ROWS_A_SLICE // rows_of(thread.problem))
        for _ in thread.progress_until(until):
            best_cost = float(state["best_cost"])
            has_stalled = thread.run(tabu_search, *arguments, iterations)
            thread.session.budget.evaluations += int(state["evaluations"])
            state["evaluations"] = 0
            if has_stalled:
                break
            # A slice without any gain may be going round in a cycle, which a longer tenure breaks.
            is_stuck = state["best_cost"] >= best_cost and state["tenure"] < _LONGEST_TENURE
            state["tenure"] = state["tenure"] * _TENURE_GROWTH if is_stuck else tenure
        return thread.evaluate(objective, best)

    def _reset(self, lead: int) -> None:
        """Forget the last search, and make the longest path's length the value of the lead."""
        problem, tabu = self.thread.problem, self.tabu
        tabu.final_tails[:] = final_tails(problem, lead)
        tabu.forbidden_until[:] = 0
        tabu.state[:] = 0
        state = tabu.state[0]
        least = 0 if measures.TERMS[lead] == Term.TARDINESS else -NEVER
        state["floor"] = max((problem.jobs["begun_end"] + job_offsets(problem, lead)).max(), least)
        state["tallies_times"] = any(depends_on_time(value) and value != lead for value in self.thread.session.values)
        state["best_cost"] = np.inf
        state["keeps_options"] = self._keeps_options
