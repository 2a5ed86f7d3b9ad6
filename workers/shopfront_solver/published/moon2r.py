"""`moon2r`: Shimizu and Tanaka's (2003) annealing on a value function that an RBF network has learned."""

import numpy as np

from shopfront.preferences.rbf import BEYOND_NADIR, BEYOND_UTOPIA, Rbf
from shopfront.preferences.simulated import VirtualDecisionMaker
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import Indices
from shopfront_solver.kernels.published.greedy_assignment import build_earliest
from shopfront_solver.kernels.published.moon2r_annealing import JobOrder, ValueFunction, anneal_jobs
from shopfront_solver.published.genetic_operators import job_members
from shopfront_solver.search.search_thread import SearchThread

_SAMPLES = 20
_ROWS_A_SLICE = 200_000


def value_function(model: Rbf, criteria: Indices) -> ValueFunction:
    network = model.network
    own, other = np.hsplit(network.centres, 2)
    centres, groups = np.unique(own, axis=0, return_inverse=True)
    folded = network.weights * np.exp(-np.square(other - model.reference).sum(axis=1) / network.width**2)
    weights = np.bincount(groups, folded).astype(float)
    return ValueFunction(
        criteria, model.utopia, model.spans, centres, weights, network.width, BEYOND_NADIR, BEYOND_UTOPIA
    )


def job_order(thread: SearchThread) -> JobOrder:
    members, owners = job_members(thread.problem)
    firsts = np.searchsorted(owners, np.arange(len(thread.problem.jobs) + 1))
    return JobOrder(thread.random.permutation(np.unique(owners)), members, firsts, members.copy())


def _neutral(thread: SearchThread) -> Preference:
    """The paper's virtual decision maker with equal weights, between the bounds and the worst of some random orders."""
    session, (members, owners), samples = thread.session, job_members(thread.problem), []
    for _ in range(_SAMPLES):
        turns = thread.random.permutation(len(thread.problem.jobs))[owners]
        build_earliest(
            thread.problem, thread.solution, session.plain_objective, members[np.argsort(turns, kind="stable")]
        )
        samples.append(thread.share_solution(session.plain_objective, thread.genes()).values[session.values])
    weights = np.full(len(session.values), 1 / len(session.values))
    return VirtualDecisionMaker(weights, 1, session.bounds, np.max([*samples, session.bounds], axis=0)).preference(
        session.criteria
    )


def search(thread: SearchThread, options: SolveOptions) -> None:
    parameters = options.moon2r
    session, order = thread.session, job_order(thread)
    model, columns = session.guide or session.guide_or(_neutral(thread))
    assert isinstance(model, Rbf)
    function = value_function(model, np.array(session.values, np.uint32)[columns])
    arguments = (thread.problem, thread.solution, session.plain_objective, thread.archive, function, order, thread.rng)
    batch = 1 + _ROWS_A_SLICE // (len(thread.problem.options) + 100)
    for step in range(parameters.steps):
        for done in range(0, parameters.moves, batch):
            moves = min(batch, parameters.moves - done)
            thread.run(anneal_jobs, *arguments, moves, parameters.temperature * parameters.cooling**step)
            session.budget.evaluations += moves
            if not len(session.front):
                thread.share_solution(session.plain_objective, thread.genes())
