"""MOON2R's annealing: moves on an order of whole jobs and on their machines, judged by a value function."""

import math
from typing import NamedTuple

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE, Floats, Indices, Integers, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.gap_placement import complete, place
from shopfront_solver.kernels.jit import entry, inlined, kernel, signed, span
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.published.greedy_assignment import append_earliest
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.sequences import clear
from shopfront_solver.kernels.sorting import reinsert

# The `norm` of a value function that is a network.
LEARNED = 0.0
# What a move does to its job, each as likely as the others where the job has a choice of machines.
_INSERTION, _MACHINE, _BOTH = range(3)


class ValueFunction(NamedTuple):
    """A network's V(f, reference), or for the paper's direct optimization the utility of its equation 6.

    A network has a weight for each centre, into which the reference's half of the basis function is folded. A utility
    has a weight for each criterion.
    """

    criteria: Indices
    utopia: Floats
    spans: Floats
    norm: float  # the utility's p, or LEARNED
    centres: Floats
    weights: Floats
    width: float
    slope_beyond_nadir: float
    slope_beyond_utopia: float


class JobOrder(NamedTuple):
    """What is annealed, and what it takes to turn that into a solution."""

    jobs: Integers
    machine_genes: Integers  # of each operation: its option, or NONE for the one that ends first
    members: Indices  # the operations, job by job, each job's in topological order
    firsts: Integers  # where each job's operations begin in `members`
    anneals_machines: bool
    fills_gaps: bool


@inlined
def _scaled(function: ValueFunction, values: Floats, column: int) -> float:
    """A criterion's value, from 0 at utopia to 1 at nadir."""
    return float((values[function.criteria[column]] - function.utopia[column]) / function.spans[column])


@inlined
def _scaled_inside(function: ValueFunction, values: Floats, column: int) -> float:
    return min(1.0, max(0.0, _scaled(function, values, column)))


@inlined
def _network_output(function: ValueFunction, values: Floats) -> float:
    total = 0.0
    for basis in range(len(function.weights)):
        squares = 0.0
        for column in range(len(function.criteria)):
            squares += (_scaled_inside(function, values, column) - function.centres[basis, column]) ** 2
        total += function.weights[basis] * math.exp(-squares / function.width**2)
    return total


@inlined
def _utility(function: ValueFunction, values: Floats) -> float:
    total = worst_shortfall = heaviest = 0.0
    for column in range(len(function.criteria)):
        weight, shortfall = function.weights[column], _scaled_inside(function, values, column)
        total += weight * (1 - shortfall) ** function.norm
        worst_shortfall = max(worst_shortfall, weight * shortfall)
        heaviest = max(heaviest, weight)
    return 1 - worst_shortfall / heaviest if math.isinf(function.norm) else float(total ** (1 / function.norm))


@kernel
def _value(function: ValueFunction, values: Floats) -> float:
    """The value of a solution with these `values`: higher is better, and a broken rule costs its size."""
    total = _network_output(function, values) if function.norm == LEARNED else _utility(function, values)
    for column in range(len(function.criteria)):
        scaled = _scaled(function, values, column)
        total -= function.slope_beyond_nadir * max(0.0, scaled - 1) + function.slope_beyond_utopia * min(0.0, scaled)
    return float(total - values[measures.VIOLATION])


@kernel
def _build(problem: Problem, solution: Solution, objective: Objective, order: JobOrder) -> None:
    """Place the jobs one after another."""
    clear(problem, solution)
    position = 0
    for index in range(len(order.jobs)):
        job = order.jobs[index]
        for member in span(order.firsts[job], order.firsts[job + 1]):
            operation = order.members[member]
            spec, gene = problem.operations[operation], order.machine_genes[operation]
            first, end = (signed(spec.first_option), signed(spec.end_option)) if gene == NONE else (gene, gene + 1)
            if order.fills_gaps:
                place(problem, solution, operation, first, end)
            else:
                append_earliest(problem, solution, position, first, end)
            position += 1
    if order.fills_gaps:
        complete(problem, solution, objective)
    else:
        tally_choices(problem, solution, objective)
        tally_times(problem, solution)


@inlined
def _other_gene(rng: RandomState, gene: int, first_option: int, option_count: int) -> int:
    """Any of an operation's options or NONE, but not the gene that it has."""
    old = option_count if gene == NONE else gene - first_option
    new = (old + 1 + random_below(rng, option_count)) % (option_count + 1)
    return NONE if new == option_count else first_option + new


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
    """Try `moves` at one temperature, offer each solution to the archive, and return the value of what stands."""
    _build(problem, solution, objective, order)
    offer(archive, solution)
    value = _value(function, solution.values)
    count = len(order.jobs)
    for _ in range(moves):
        source = target = random_below(rng, count)
        job = order.jobs[source]
        operation = order.members[order.firsts[job] + random_below(rng, order.firsts[job + 1] - order.firsts[job])]
        spec, old_gene = problem.operations[operation], order.machine_genes[operation]
        option_count = signed(spec.end_option) - signed(spec.first_option)
        kind = random_below(rng, _BOTH + 1) if order.anneals_machines and option_count > 1 else _INSERTION
        if kind != _INSERTION:
            order.machine_genes[operation] = _other_gene(rng, old_gene, spec.first_option, option_count)
        if kind != _MACHINE:
            target = (source + 1 + random_below(rng, count - 1)) % count
            reinsert(order.jobs, source, target)
        _build(problem, solution, objective, order)
        offer(archive, solution)
        new_value = _value(function, solution.values)
        if new_value >= value + temperature * math.log(random_uniform(rng)):
            value = new_value
        else:
            reinsert(order.jobs, target, source)
            order.machine_genes[operation] = old_gene
    return value
