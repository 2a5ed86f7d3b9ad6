"""Chooses options for the criteria that ignore time, such as the workloads."""

import math
from itertools import pairwise

import numpy as np

from shopfront_solver.kernels.arrays import Genes, Objective
from shopfront_solver.kernels.load_balancing import balance
from shopfront_solver.search.search_thread import SearchThread

_MOVES_A_SLICE = 100_000
# Well below one unit of time, so that the last round is a descent.
_FINAL_TEMPERATURE = 0.05


def balanced(thread: SearchThread, objective: Objective, genes: Genes, slices: float, heat: float) -> Genes:
    """The same order, with the best options that annealing finds from a temperature of `heat` mean durations."""
    best, problem = genes.copy(), thread.problem
    hottest = heat * problem.mean_duration
    rounds = math.ceil(slices)
    moves = int(_MOVES_A_SLICE * slices / rounds)
    for hot, cold in pairwise(np.geomspace(hottest, min(hottest / 2, _FINAL_TEMPERATURE), rounds + 1)):
        thread.evaluate(objective, thread.retimed(objective, best.copy()))
        thread.run(balance, problem, thread.solution, objective, best, thread.rng, moves, hot, cold)
        thread.session.budget.evaluations += moves
    return thread.retimed(objective, best)
