"""MOON2R's annealing: insertion moves on an order of whole jobs, judged by an RBF value function."""

import math
from typing import NamedTuple

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Indices, Integers, Objective, Problem, Solution
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.published.greedy_assignment import place_earliest
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform


class ValueFunction(NamedTuple):
    """V(f, reference), with the reference's half of each basis function folded into its weight."""

    criteria: Indices
    utopia: Floats
    spans: Floats
    centres: Floats
    weights: Floats
    width: float
    beyond_nadir: float
    beyond_utopia: float


class JobOrder(NamedTuple):
    jobs: Integers
    members: Indices  # the operations, job by job, each job's in topological order
    firsts: Integers  # where each job's begin
    sequence: Indices  # scratch


@kernel
def _value(function: ValueFunction, values: Floats) -> float:
    total = -values[measures.VIOLATION]
    for basis in range(len(function.weights)):
        squares = 0.0
        for column in range(len(function.criteria)):
            place = (values[function.criteria[column]] - function.utopia[column]) / function.spans[column]
            squares += (min(1.0, max(0.0, place)) - function.centres[basis, column]) ** 2
            if basis == 0:
                total -= function.beyond_nadir * max(0.0, place - 1) + function.beyond_utopia * min(0.0, place)
        total += function.weights[basis] * math.exp(-squares / function.width**2)
    return float(total)


@kernel
def _try(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    archive: Archive,
    function: ValueFunction,
    order: JobOrder,
) -> float:
    position = 0
    for index in range(len(order.jobs)):
        for member in span(order.firsts[order.jobs[index]], order.firsts[order.jobs[index] + 1]):
            order.sequence[position] = order.members[member]
            position += 1
    place_earliest(problem, solution, objective, order.sequence)
    offer(archive, solution)
    return _value(function, solution.values)


@kernel
def _reinsert(jobs: Integers, source: int, target: int) -> None:
    moved, direction = jobs[source], 1 if target > source else -1
    for index in range(source, target, direction):
        jobs[index] = jobs[index + direction]
    jobs[target] = moved


@entry
def anneal_jobs(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    archive: Archive,
    function: ValueFunction,
    order: JobOrder,
    rng: RandomState,
    moves: int,
    temperature: float,
) -> float:
    """Make so many moves at one temperature, and return the value of the order that stands."""
    value, count = _try(problem, solution, objective, archive, function, order), len(order.jobs)
    for _ in range(moves if count > 1 else 0):
        source = random_below(rng, count)
        target = (source + 1 + random_below(rng, count - 1)) % count
        _reinsert(order.jobs, source, target)
        new_value = _try(problem, solution, objective, archive, function, order)
        if new_value >= value + temperature * math.log(random_uniform(rng)):
            value = new_value
        else:
            _reinsert(order.jobs, target, source)
    return value
