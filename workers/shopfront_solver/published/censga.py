"""`censga`: Rahmati's controlled-elitism NSGA-II, with the operators of Wang et al. (2010)."""

import numpy as np
from numpy.typing import NDArray

from shopfront.v1.parameters_pb2 import CensgaParameters
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import Floats, Indices, Problem
from shopfront_solver.published import genetic_operators
from shopfront_solver.published.genetic_operators import Rows
from shopfront_solver.search.search_thread import SearchThread

OperationSequences = NDArray[np.int32]
"""Operation sequence vectors: a job's n-th turn stands for its n-th operation."""

_SHORTER_CHANCE = 0.8


def first_choices(problem: Problem, count: int, random: np.random.Generator) -> Indices:
    """Section III.B: of two random machines, the faster one four times in five. Options are sorted by duration."""
    firsts, counts = genetic_operators.option_ranges(problem)
    one = (firsts + random.integers(counts, size=(count, problem.size))).astype(np.uint32)
    other = genetic_operators.changed_options(problem, one, random)
    return np.where(random.random(one.shape) < _SHORTER_CHANCE, np.minimum(one, other), np.maximum(one, other))


def ipox(
    first: OperationSequences, second: OperationSequences, in_first_set: NDArray[np.bool_]
) -> tuple[OperationSequences, OperationSequences]:
    """Row by row: each child keeps one set of jobs in its own parent's places, and the rest in the other's order."""
    stays, moves = (np.take_along_axis(in_first_set, parent, axis=1) for parent in (first, second))
    one, other = first.copy(), second.copy()
    one[~stays], other[moves] = second[~moves], first[stays]
    return one, other


def quotas(sizes: Rows, places: int, rate: float) -> Rows:
    """Equation 5: how many each front keeps. Unused places pass to the next front, and from the last to the first."""
    shares = (1 - rate) / (1 - rate ** len(sizes)) * rate ** np.arange(len(sizes))
    allowed, kept = np.round(places * np.cumsum(shares)).astype(np.intp), np.zeros(len(sizes), np.intp)
    for front, size in enumerate(sizes):
        kept[front] = min(size, allowed[front] - kept.sum())
    for front, size in enumerate(sizes):
        kept[front] = min(size, kept[front] + places - kept.sum())
    return kept


def _tournament(fronts: Rows, distances: Floats, count: int, random: np.random.Generator) -> Rows:
    one, other = random.integers(len(fronts), size=(2, count))
    wins = (fronts[one] < fronts[other]) | ((fronts[one] == fronts[other]) & (distances[one] >= distances[other]))
    winners: Rows = np.where(wins, one, other)
    return winners


def _offspring(
    thread: SearchThread, parameters: CensgaParameters, choices: Indices, job_sequences: OperationSequences
) -> tuple[Indices, OperationSequences]:
    """Of parents that are paired first half with second half."""
    random, problem, half = thread.random, thread.problem, len(choices) // 2
    first = np.flatnonzero(random.random(half) < parameters.crossover_rate)
    second = first + half
    draws = random.random((len(first), len(problem.jobs)))
    # Neither set of jobs may be empty.
    in_first_set = (draws < draws.max(axis=1, keepdims=True).clip(max=0.5)) | (
        draws == draws.min(axis=1, keepdims=True)
    )
    job_sequences[first], job_sequences[second] = ipox(job_sequences[first], job_sequences[second], in_first_set)
    choices[first], choices[second] = genetic_operators.uniform_crossover(choices[first], choices[second], random)
    mutants = np.flatnonzero(random.random(len(choices)) < parameters.mutation_rate)
    here, there, operations = random.integers(problem.size, size=(3, len(mutants)))
    job_sequences[mutants, here], job_sequences[mutants, there] = (
        job_sequences[mutants, there],
        job_sequences[mutants, here],
    )
    choices[mutants, operations] = genetic_operators.changed_options(problem, choices[mutants, operations], random)
    return choices, job_sequences


def search(thread: SearchThread, options: SolveOptions) -> None:
    parameters = options.censga
    random, size = thread.random, parameters.population
    members, jobs = genetic_operators.job_members(thread.problem)

    def evaluate(choices: Indices, job_sequences: OperationSequences) -> Floats:
        sequences = np.empty(job_sequences.shape, np.uint32)
        narrow = job_sequences.astype(np.min_scalar_type(len(thread.problem.jobs)))  # which numpy sorts by radix
        np.put_along_axis(sequences, np.argsort(narrow, axis=1, kind="stable"), members, axis=1)
        return genetic_operators.decoded(thread, choices, sequences)

    choices, job_sequences = (
        first_choices(thread.problem, size, random),
        random.permuted(np.tile(jobs.astype(np.int32), (size, 1)), axis=1),
    )
    values = evaluate(choices, job_sequences)
    for _ in range(parameters.generations):
        points = genetic_operators.fitness_points(thread.session, values)
        fronts = genetic_operators.front_numbers(points)
        distances = genetic_operators.crowding(points, fronts)
        kept = enumerate(quotas(np.bincount(fronts), size, parameters.reduction_rate))
        rows = np.concatenate(
            [
                genetic_operators.least_crowded(np.flatnonzero(fronts == n), distances, count)
                for n, count in kept
                if count
            ]
        )
        parents = rows[_tournament(fronts[rows], distances[rows], size + size % 2, random)]
        new_choices, new_job_sequences = _offspring(thread, parameters, choices[parents], job_sequences[parents])
        values = np.vstack([values[rows], evaluate(new_choices, new_job_sequences)])
        choices, job_sequences = (
            np.vstack([choices[rows], new_choices]),
            np.vstack([job_sequences[rows], new_job_sequences]),
        )
