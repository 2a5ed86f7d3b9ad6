"""Annealing on the choice of options alone, for the criteria that ignore time. It is many times faster without it."""

import math

from shopfront_solver.kernels.arrays import CHOICES, NONE, Genes, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import choose_option, objective_cost
from shopfront_solver.kernels.jit import entry, inlined
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform

# Longer ejection chains are seldom accepted.
_CHAIN = 3
# Draws among a machine's options to find an operation that is on it.
_TRIES = 8


@inlined
def other_option(problem: Problem, rng: RandomState, operation: int, option: int) -> int:
    """Another option of an operation if it has one, more often a short one."""
    first = problem.operations[operation].first_option
    others = problem.operations[operation].end_option - first - 1
    if others == 0:
        return option
    drawn: int = first + min(random_below(rng, others), random_below(rng, others))
    return drawn + (drawn >= option)


@inlined
def option_on(problem: Problem, operation: int, machine: int) -> int:
    option: int = problem.operations[operation].first_option
    while option < problem.operations[operation].end_option:
        if problem.options[option].machine == machine:
            return option
        option += 1
    return NONE


@inlined
def _occupant(problem: Problem, solution: Solution, rng: RandomState, machine: int) -> int:
    """A random operation that is on a machine, or NONE if a few tries find none."""
    first = problem.machines[machine].first_listed
    for _ in range(_TRIES):
        option = problem.links[first + random_below(rng, problem.machines[machine].end_listed - first)]
        operation: int = problem.options[option].operation
        if solution.steps[operation].option == option:
            return operation
    return NONE


@entry
def balance(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    best: Genes,
    rng: RandomState,
    moves: int,
    hot: float,
    cold: float,
) -> float:
    """Write the best choice of options into `best` and return its cost. The plan must be loaded again afterwards.

    A move is an ejection chain: an operation changes machine, pushes one off that machine, and so on.
    """
    cost = best_cost = objective_cost(objective, solution.values)
    left_options, temperature, cooling = solution.carried, hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        threshold = cost - temperature * math.log(random_uniform(rng))
        operation = random_below(rng, problem.size)
        origin, length, new_cost = solution.steps[operation].machine, 0, cost
        while operation != NONE and length < min(_CHAIN, problem.size):
            old = solution.steps[operation].option
            new = option_on(problem, operation, origin) if length > 0 and random_below(rng, 2) else NONE
            if new == NONE or new == old:
                new = other_option(problem, rng, operation, old)
            if new == old:
                break
            operation_pushed = _occupant(problem, solution, rng, problem.options[new].machine)
            choose_option(problem, solution, objective, operation, new)
            left_options[length] = old
            length += 1
            new_cost = objective_cost(objective, solution.values)
            operation = operation_pushed if new_cost > threshold else NONE
        if new_cost > threshold:
            for index in range(length - 1, -1, -1):
                choose_option(
                    problem, solution, objective, problem.options[left_options[index]].operation, left_options[index]
                )
            continue
        cost = new_cost
        if cost < best_cost - 1e-9:
            best_cost = cost
            for index in range(problem.size):
                best[CHOICES, index] = solution.steps[index].option
    return best_cost
