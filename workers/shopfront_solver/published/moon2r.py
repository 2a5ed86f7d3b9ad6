"""`moon2r`: Shimizu and Tanaka's (2003) annealing on a value function that an RBF network has learned."""

import numpy as np

from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.models.rbf import SLOPE_BEYOND_NADIR, SLOPE_BEYOND_UTOPIA, Rbf
from shopfront.v1.parameters_pb2 import Moon2rParameters
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import NONE, Indices
from shopfront_solver.kernels.published.greedy_assignment import build_earliest
from shopfront_solver.kernels.published.moon2r_annealing import LEARNED, JobOrder, ValueFunction, anneal_jobs
from shopfront_solver.published.genetic_operators import operations_by_job
from shopfront_solver.search.search_thread import SearchThread

# So many random orders are enough for a rough nadir.
_NADIR_SAMPLES = 20
# A move tries every option, and costs about as much as 100 of those on top.
_OPTIONS_A_SLICE = 200_000
_MOVE_OVERHEAD = 100


def value_function(model: Rbf, criteria: Indices) -> ValueFunction:
    """The model in the kernel's form. `criteria` says where a solution holds each of the model's criteria."""
    network = model.network
    # A centre is a pair of trials. The second half of the input is always the reference, so that factor is constant.
    first_halves, second_halves = np.hsplit(network.centres, 2)
    squared_distances = np.square(second_halves - model.scaled(model.reference)).sum(axis=1)
    folded_weights = network.weights * np.exp(-squared_distances / network.width**2)
    centres, groups = np.unique(first_halves, axis=0, return_inverse=True)
    weights = np.bincount(groups, folded_weights).astype(float)
    slopes = (SLOPE_BEYOND_NADIR, SLOPE_BEYOND_UTOPIA)
    return ValueFunction(criteria, model.utopia, model.spans, LEARNED, centres, weights, network.width, *slopes)


def utility_function(judge: VirtualDecisionMaker, criteria: Indices) -> ValueFunction:
    """The true utility in the kernel's form, for direct optimization. Outside its box it slopes as a network does."""
    no_centres = np.zeros((0, len(criteria)))
    slopes = (SLOPE_BEYOND_NADIR, SLOPE_BEYOND_UTOPIA)
    return ValueFunction(
        criteria, judge.utopia, judge.spans, float(judge.norm), no_centres, judge.weights, 1.0, *slopes
    )


def random_job_order(thread: SearchThread, parameters: Moon2rParameters) -> JobOrder:
    """Of the jobs that have work left. Each operation begins on the machine that ends it first."""
    operations, job_of = operations_by_job(thread.problem)
    return JobOrder(
        jobs=thread.random.permutation(np.unique(job_of)),
        machine_genes=np.full(thread.problem.size, NONE),
        members=operations,
        firsts=np.searchsorted(job_of, np.arange(len(thread.problem.jobs) + 1)),
        anneals_machines=parameters.machines != "earliest",
        fills_gaps=parameters.placement != "last",
    )


def _neutral_preference(thread: SearchThread) -> Preference:
    """The paper's virtual decision maker with equal weights, between the bounds and the worst of some random orders."""
    session, objective = thread.session, thread.session.plain_objective
    operations, job_of = operations_by_job(thread.problem)
    nadir = session.bounds
    for _ in range(_NADIR_SAMPLES):
        job_places = thread.random.permutation(len(thread.problem.jobs))
        sequence = operations[np.argsort(job_places[job_of], kind="stable")]
        build_earliest(thread.problem, thread.solution, objective, sequence)
        sample = thread.share_solution(objective, thread.genes())
        nadir = np.maximum(nadir, sample.values[session.values])
    weights = np.full(len(session.values), 1 / len(session.values))
    return VirtualDecisionMaker(weights, norm=1, utopia=session.bounds, nadir=nadir).preference(session.criteria)


def anneal(thread: SearchThread, function: ValueFunction, parameters: Moon2rParameters) -> None:
    """Take a random order of the jobs through all the steps, and heat it again whenever it has frozen."""
    session = thread.session
    order = random_job_order(thread, parameters)
    arguments = (thread.problem, thread.solution, session.plain_objective, thread.archive, function, order, thread.rng)
    moves_a_slice = 1 + _OPTIONS_A_SLICE // (len(thread.problem.options) + _MOVE_OVERHEAD)
    temperature = parameters.temperature
    value = -np.inf
    still_steps = 0
    for _ in range(parameters.steps):
        value_before = value
        for done in range(0, parameters.moves, moves_a_slice):
            moves = min(moves_a_slice, parameters.moves - done)
            value = thread.run(anneal_jobs, *arguments, moves, temperature)
            session.budget.evaluations += moves
            if not len(session.front):
                # No plan has met the rules, so keep the best attempt.
                thread.share_solution(session.plain_objective, thread.genes())
        temperature *= parameters.cooling
        still_steps = still_steps + 1 if value == value_before else 0
        if 0 < parameters.reheat_after <= still_steps:
            temperature = parameters.temperature
            still_steps = 0


def search(thread: SearchThread, options: SolveOptions) -> None:
    """Anneal on the value function of the run's preference."""
    session = thread.session
    preference = session.preference or session.preference_or(_neutral_preference(thread))
    assert isinstance(preference.model, Rbf)
    function = value_function(preference.model, np.array(session.values, np.uint32)[preference.columns])
    anneal(thread, function, options.moon2r)
