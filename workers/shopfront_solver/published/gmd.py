"""`gmd`: the local search of García-León, Dauzère-Pérès and Mati (2019) for regular criteria."""

import numpy as np

from shopfront.shop.criteria import Fold
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Indices
from shopfront_solver.kernels.published.gmd_moves import new_paths
from shopfront_solver.kernels.published.gmd_search import descend, new_descent
from shopfront_solver.kernels.published.greedy_assignment import build_earliest
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session

_TAILS_A_SLICE = 400_000


def initial_sequence(session: Session) -> Indices:
    """Section 5.3: the jobs by weight, due date and mean work, each giving its next operation in turn."""
    problem, features = session.problem, session.encoding.features
    owners, jobs = problem.operations["job"][: problem.size], problem.jobs
    weights = jobs["weight"] * (Fold.WEIGHTED_SUM in measures.FOLDS[session.values])
    by_job = (np.bincount(owners, features.durations, len(jobs)), jobs["due"], weights)
    return np.lexsort((owners, *(key[owners] for key in by_job), features.depths)).astype(np.uint32)


def search(thread: SearchThread, options: SolveOptions) -> None:
    parameters = options.gmd
    session, problem, objective = thread.session, thread.problem, thread.session.plain_objective
    build_earliest(problem, thread.solution, objective, initial_sequence(session))
    thread.share_solution(objective, thread.genes())
    paths, descent = new_paths(problem), new_descent(len(session.values))
    state = descent.state[0]
    state["strategy"], state["blocks_only"] = int(parameters.strategy[1]), parameters.neighbourhood == "N2"
    state["shortest_walk"], state["longest_walk"] = parameters.min_diversification, parameters.max_diversification
    state["current"] = thread.random.integers(len(session.values))
    iterations = 1 + _TAILS_A_SLICE // (problem.size * len(problem.jobs) + 200)
    while True:
        thread.run(descend, problem, thread.solution, objective, paths, descent, thread.archive, thread.rng, iterations)
        session.budget.evaluations += int(state["evaluations"])
        state["evaluations"] = 0
