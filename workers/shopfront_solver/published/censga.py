"""`censga`: Rahmati's controlled-elitism NSGA-II, with the operators of Wang et al. (2010).

An individual is a row of `choices`, each operation's option, and a row of `job_sequences`.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from shopfront.v1.parameters_pb2 import CensgaParameters
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Genes, Indices, Problem
from shopfront_solver.kernels.published.active_decoding import decode_actively
from shopfront_solver.published.evolution import Population, evolve
from shopfront_solver.published.genetic_operators import (
    Rows,
    changed_options,
    crowding_distances,
    evaluate_population,
    fitness_points,
    front_numbers,
    least_crowded,
    operations_by_job,
    random_choices,
    uniform_crossover,
)
from shopfront_solver.search.search_thread import SearchThread

JobSequences = NDArray[np.int32]
"""The paper's operation sequence vectors: a job's n-th appearance in a row stands for its n-th operation."""

# From section III.B.
_FASTER_MACHINE_CHANCE = 0.8


def initial_choices(problem: Problem, count: int, random: np.random.Generator) -> Indices:
    """`count` assignments that take, of two random machines, mostly the faster. Options are sorted by duration."""
    one = random_choices(problem, count, random)
    other = changed_options(problem, one, random)
    takes_faster = random.random(one.shape) < _FASTER_MACHINE_CHANCE
    return np.where(takes_faster, np.minimum(one, other), np.maximum(one, other))


def ipox(
    first: JobSequences, second: JobSequences, in_first_set: NDArray[np.bool_]
) -> tuple[JobSequences, JobSequences]:
    """Improved precedence operation crossover, row by row. `in_first_set` has a column for each job.

    Each child keeps one set of jobs in its own parent's places, and takes the rest in the other parent's order.
    """
    in_first_parent = np.take_along_axis(in_first_set, first, axis=1)
    in_second_parent = np.take_along_axis(in_first_set, second, axis=1)
    one, other = first.copy(), second.copy()
    one[~in_first_parent] = second[~in_second_parent]
    other[in_second_parent] = first[in_first_parent]
    return one, other


def quotas(front_sizes: Rows, places: int, rate: float) -> Rows:
    """Equation 5: how many each front keeps. Unused places pass to the next front, and from the last to the first."""
    count = len(front_sizes)
    shares = (1 - rate) / (1 - rate**count) * rate ** np.arange(count)
    allowed_so_far = np.round(places * np.cumsum(shares)).astype(np.intp)
    kept = np.zeros(count, np.intp)
    for front, size in enumerate(front_sizes):
        kept[front] = min(size, allowed_so_far[front] - kept.sum())
    for front, size in enumerate(front_sizes):
        kept[front] = min(size, kept[front] + places - kept.sum())
    return kept


def _survivors(fronts: Rows, distances: Floats, parameters: CensgaParameters) -> Rows:
    """Controlled elitism: each front's least crowded rows, up to its quota."""
    counts = quotas(np.bincount(fronts), parameters.population, parameters.reduction_rate)
    kept = [least_crowded(np.flatnonzero(fronts == front), distances, count) for front, count in enumerate(counts)]
    return np.concatenate(kept)


def _tournament(fronts: Rows, distances: Floats, count: int, random: np.random.Generator) -> Rows:
    """The winners of `count` binary tournaments: by front, then by crowding distance."""
    one, other = random.integers(len(fronts), size=(2, count))
    wins = (fronts[one] < fronts[other]) | ((fronts[one] == fronts[other]) & (distances[one] >= distances[other]))
    winners: Rows = np.where(wins, one, other)
    return winners


def _cross(thread: SearchThread, rate: float, choices: Indices, job_sequences: JobSequences) -> None:
    """Pair the first half of the rows with the second half, and replace some pairs by their children."""
    random = thread.random
    half = len(choices) // 2
    first = np.flatnonzero(random.random(half) < rate)
    second = first + half
    draws = random.random((len(first), len(thread.problem.jobs)))
    # Neither set of jobs may be empty, so the least draw is always in, and the largest is out.
    is_least = draws == draws.min(axis=1, keepdims=True)
    in_first_set = is_least | (draws < draws.max(axis=1, keepdims=True).clip(max=0.5))
    job_sequences[first], job_sequences[second] = ipox(job_sequences[first], job_sequences[second], in_first_set)
    choices[first], choices[second] = uniform_crossover(choices[first], choices[second], random)


def _mutate(thread: SearchThread, rate: float, choices: Indices, job_sequences: JobSequences) -> None:
    """In some rows, swap two places of the sequence and give one operation another machine."""
    random, problem = thread.random, thread.problem
    mutants = np.flatnonzero(random.random(len(choices)) < rate)
    places, other_places, operations = random.integers(problem.size, size=(3, len(mutants)))
    here, there = (mutants, places), (mutants, other_places)
    job_sequences[here], job_sequences[there] = job_sequences[there], job_sequences[here]
    choices[mutants, operations] = changed_options(problem, choices[mutants, operations], random)


def _operation_sequences(problem: Problem, job_sequences: JobSequences) -> Indices:
    operations, _ = operations_by_job(problem)
    narrow = job_sequences.astype(np.min_scalar_type(len(problem.jobs)))  # which numpy sorts by radix
    sequences = np.empty(job_sequences.shape, np.uint32)
    np.put_along_axis(sequences, np.argsort(narrow, axis=1, kind="stable"), operations, axis=1)
    return sequences


def _genes_of(thread: SearchThread, choices: Indices, job_sequences: JobSequences, row: int) -> Genes:
    """The active schedule of one row. It takes no iteration, so it serves after the search has ended."""
    arguments = (thread.problem, thread.solution, thread.session.plain_objective, thread.archive)
    sequences = _operation_sequences(thread.problem, job_sequences[[row]])
    decode_actively(*arguments, choices[[row]], sequences, np.zeros((1, measures.VALUE_COUNT)))
    return thread.genes()


def populations(thread: SearchThread, parameters: CensgaParameters) -> Iterator[Population]:
    """A random population, and then each generation's."""
    problem, random = thread.problem, thread.random
    size = parameters.population
    _, job_of = operations_by_job(problem)

    def evaluate(choices: Indices, job_sequences: JobSequences) -> Floats:
        return evaluate_population(thread, choices, _operation_sequences(problem, job_sequences))

    choices = initial_choices(problem, size, random)
    job_sequences = random.permuted(np.tile(job_of.astype(np.int32), (size, 1)), axis=1)
    values = evaluate(choices, job_sequences)
    for generation in range(parameters.generations + 1):
        points = fitness_points(thread.session, values)
        fronts = front_numbers(points)
        distances = crowding_distances(points, fronts)
        kept = _survivors(fronts, distances, parameters)
        values, choices, job_sequences = values[kept], choices[kept], job_sequences[kept]
        yield Population(values, partial(_genes_of, thread, choices, job_sequences))
        if generation == parameters.generations:
            return
        even_size = size + size % 2
        parents = _tournament(fronts[kept], distances[kept], even_size, random)
        child_choices, child_sequences = choices[parents], job_sequences[parents]
        _cross(thread, parameters.crossover_rate, child_choices, child_sequences)
        _mutate(thread, parameters.mutation_rate, child_choices, child_sequences)
        values = np.vstack([values, evaluate(child_choices, child_sequences)])
        choices = np.vstack([choices, child_choices])
        job_sequences = np.vstack([job_sequences, child_sequences])


def search(thread: SearchThread, options: SolveOptions) -> None:
    """Evolve a random population for the given number of generations."""
    evolve(thread, populations(thread, options.censga), options.censga.result)
