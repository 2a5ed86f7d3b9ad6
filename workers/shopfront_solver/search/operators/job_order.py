"""Runs annealing on the order of the jobs."""

import numpy as np

from shopfront_solver.kernels.arrays import NEVER, Genes, Objective
from shopfront_solver.kernels.job_order_annealing import anneal_job_order, new_job_annealer
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

# In mean durations. Moving a job changes the end of a plan by far less than its own length.
_HOT, _COLD = 0.05, 0.005
# The options that one slice looks at, for about SLICE_SECONDS.
_OPTIONS_A_SLICE = 800_000


def with_annealed_job_order(thread: SearchThread, objective: Objective, genes: Genes, until: float) -> Candidate:
    """The best plan of the orders on the way from a starting plan's, until that share of the budget is used."""
    problem, solution = thread.problem, thread.solution
    annealer = new_job_annealer(problem, thread.session.encoding.features.depths)
    best = genes.copy()
    annealer.state["best_cost"] = thread.evaluate(objective, genes).cost
    first_starts = np.full(len(problem.jobs), NEVER)
    np.minimum.at(first_starts, problem.operations["job"][: problem.size], solution.steps["start"][: problem.size])
    annealer.jobs[:] = np.argsort(first_starts, kind="stable")
    moves = max(1, _OPTIONS_A_SLICE // (len(problem.options) + 4 * problem.size))
    for progress in thread.progress_until(until):
        annealer.state["temperature"] = problem.mean_duration * _HOT * (_COLD / _HOT) ** progress
        thread.run(anneal_job_order, problem, solution, objective, annealer, best, thread.rng, moves)
        thread.session.budget.evaluations += moves
    return thread.evaluate(objective, best)
