"""`gmd`: the local search of García-León, Dauzère-Pérès and Mati (2019) for regular criteria."""

import numpy as np

from shopfront.shop.criteria import Fold
from shopfront.v1.parameters_pb2 import GmdParameters
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Indices
from shopfront_solver.kernels.published.gmd_moves import new_paths
from shopfront_solver.kernels.published.gmd_search import GmdState, new_gmd_state, run_gmd
from shopfront_solver.kernels.published.greedy_assignment import build_earliest
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session

# A move computes a tail for each operation and job, and costs about as much as 200 of those on top.
_TAILS_A_SLICE = 400_000
_MOVE_OVERHEAD = 200


def initial_sequence(session: Session) -> Indices:
    """Section 5.3: the jobs by weight, due date and mean work, each giving its next operation in turn."""
    problem, features = session.problem, session.encoding.features
    job_of = problem.operations["job"][: problem.size]
    weights_count = Fold.WEIGHTED_SUM in measures.FOLDS[session.values]
    weights = problem.jobs["weight"] * weights_count
    work = np.bincount(job_of, features.durations, len(problem.jobs))
    # The last key is the first that counts.
    keys = (job_of, work[job_of], problem.jobs["due"][job_of], weights[job_of], features.depths)
    return np.lexsort(keys).astype(np.uint32)


def start(thread: SearchThread, parameters: GmdParameters) -> GmdState:
    """Give the thread its greedy solution, and return the state of a search that begins there on a random criterion."""
    session = thread.session
    build_earliest(thread.problem, thread.solution, session.plain_objective, initial_sequence(session))
    thread.share_solution(session.plain_objective, thread.genes())
    state = new_gmd_state(len(session.values))
    control = state.control[0]
    control["strategy"] = int(parameters.strategy.removeprefix("T"))
    control["blocks_only"] = parameters.neighbourhood == "N2"
    control["shortest_walk"] = parameters.min_diversification
    control["longest_walk"] = parameters.max_diversification
    control["current"] = thread.random.integers(len(session.values))
    return state


def search(thread: SearchThread, options: SolveOptions) -> None:
    """Search from a greedy start until the budget ends."""
    session, problem = thread.session, thread.problem
    objective = session.plain_objective
    state = start(thread, options.gmd)
    control = state.control[0]
    paths = new_paths(problem)
    moves = 1 + _TAILS_A_SLICE // (problem.size * len(problem.jobs) + _MOVE_OVERHEAD)
    while True:
        thread.run(run_gmd, problem, thread.solution, objective, paths, state, thread.archive, thread.rng, moves)
        session.budget.evaluations += int(control["evaluations"])
        control["evaluations"] = 0
