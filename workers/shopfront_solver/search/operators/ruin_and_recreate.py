"""Runs ruin and recreate, for shops whose makespan is decided by how long work and setups occupy the machines."""

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import ORDER, Genes, Objective
from shopfront_solver.kernels.ruin_and_recreate import new_recreator, ruin_and_recreate
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

# In mean times that an operation and its setup take.
_HOT, _COLD = 0.8, 0.15
# The places that one slice looks at, for about SLICE_SECONDS, and the operations that an iteration reinserts.
_PLACES_A_SLICE = 4_000_000
_REINSERTED = 6


def recreated(thread: SearchThread, objective: Objective, genes: Genes, until: float) -> Candidate:
    """The plan whose most occupied machine is least so, from a starting plan until a share of the budget is used."""
    problem, solution = thread.problem, thread.solution
    recreator = new_recreator(problem)
    recreator.state["best_longest"] = np.inf
    best = genes.copy()
    values = thread.evaluate(objective, genes).values
    recreator.best_keys[:] = solution.positions[: problem.size]
    scale = thread.varied((values[measures.TOTAL_WORKLOAD] + values[measures.SETUP_TIME]) / problem.size, -1, 0.5)
    places = len(problem.options) * (1 / problem.size + 1 / problem.real_machines)
    iterations = max(1, int(_PLACES_A_SLICE / (_REINSERTED * (places + _REINSERTED**2))))
    for progress in thread.progress_until(until):
        recreator.state["temperature"] = scale * _HOT * (_COLD / _HOT) ** progress
        thread.run(ruin_and_recreate, problem, solution, recreator, best, thread.rng, iterations)
        thread.session.budget.evaluations += iterations
        current = thread.genes()
        current[ORDER] = np.argsort(recreator.keys[: problem.size], kind="stable")
        thread.evaluate(objective, current)
    best[ORDER] = np.argsort(recreator.best_keys, kind="stable")
    return thread.evaluate(objective, best)
