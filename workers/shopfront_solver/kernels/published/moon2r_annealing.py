"""MOON2R's annealing: insertion moves on an order of whole jobs, judged by an RBF value function."""

import math
from typing import NamedTuple

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Indices, Integers, Objective, Problem, Solution
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.job_order_annealing import reinsert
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
    slope_beyond_nadir: float
    slope_beyond_utopia: float


class JobOrder(NamedTuple):
    """The order of the jobs, and what it takes to turn that into a sequence of operations."""

    jobs: Integers
    members: Indices  # the operations, job by job, each job's in topological order
    firsts: Integers  # where each job's operations begin in `members`
    sequence: Indices  # scratch


@kernel
def _value(function: ValueFunction, values: Floats) -> float:
    """The value of a solution with these `values`: higher is better, and a broken rule costs its size."""
    total = -values[measures.VIOLATION]
    for basis in range(len(function.weights)):
        squares = 0.0
        for column in range(len(function.criteria)):
            scaled = (values[function.criteria[column]] - function.utopia[column]) / function.spans[column]
            squares += (min(1.0, max(0.0, scaled)) - function.centres[basis, column]) ** 2
            if basis == 0:
                beyond_nadir = function.slope_beyond_nadir * max(0.0, scaled - 1)
                beyond_utopia = function.slope_beyond_utopia * min(0.0, scaled)
                total -= beyond_nadir + beyond_utopia
        total += function.weights[basis] * math.exp(-squares / function.width**2)
    return float(total)


@kernel
def _evaluate_order(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    archive: Archive,
    function: ValueFunction,
    order: JobOrder,
) -> float:
    """Build the solution of an order of the jobs, offer it to the archive, and return its value."""
    position = 0
    for index in range(len(order.jobs)):
        job = order.jobs[index]
        for member in span(order.firsts[job], order.firsts[job + 1]):
            order.sequence[position] = order.members[member]
            position += 1
    place_earliest(problem, solution, objective, order.sequence)
    offer(archive, solution)
    return _value(function, solution.values)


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
    """Try `moves` insertions at one temperature, and return the value of the order that stands."""
    value = _evaluate_order(problem, solution, objective, archive, function, order)
    count = len(order.jobs)
    for _ in range(moves if count > 1 else 0):
        source = random_below(rng, count)
        target = (source + 1 + random_below(rng, count - 1)) % count
        reinsert(order.jobs, source, target)
        new_value = _evaluate_order(problem, solution, objective, archive, function, order)
        if new_value >= value + temperature * math.log(random_uniform(rng)):
            value = new_value
        else:
            reinsert(order.jobs, target, source)
    return value
