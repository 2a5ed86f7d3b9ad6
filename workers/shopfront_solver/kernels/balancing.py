"""Annealing on the choice of options alone, for the criteria that ignore time. It is many times faster without it."""

import math

from shopfront_solver.kernels.chance import Dice, below, uniform
from shopfront_solver.kernels.jit import entry, inlined
from shopfront_solver.kernels.layout import CHOICES, NONE, Genes, Goal, Plan, Problem
from shopfront_solver.kernels.values import choose_option, goal_cost

_CHAIN = 3
_TRIES = 8


@inlined
def other_option(problem: Problem, dice: Dice, operation: int, option: int) -> int:
    """Another option of an operation if it has one, more often a short one."""
    first = problem.operations[operation].first_option
    others = problem.operations[operation].end_option - first - 1
    if others == 0:
        return option
    drawn: int = first + min(below(dice, others), below(dice, others))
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
def _occupant(problem: Problem, plan: Plan, dice: Dice, machine: int) -> int:
    """A random operation that is on a machine, or NONE if a few tries find none."""
    first = problem.machines[machine].first_listed
    for _ in range(_TRIES):
        option = problem.links[first + below(dice, problem.machines[machine].end_listed - first)]
        operation: int = problem.options[option].operation
        if plan.steps[operation].option == option:
            return operation
    return NONE


@entry
def balance(
    problem: Problem, plan: Plan, goal: Goal, best: Genes, dice: Dice, moves: int, hot: float, cold: float
) -> float:
    """Write the best choice of options into `best` and return its cost. The plan must be loaded again afterwards.

    A move is an ejection chain: an operation changes machine, pushes one off that machine, and so on.
    """
    cost = best_cost = goal_cost(goal, plan.values)
    left_options, temperature, cooling = plan.carried, hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        threshold = cost - temperature * math.log(uniform(dice))
        operation = below(dice, problem.size)
        origin, length, new_cost = plan.steps[operation].machine, 0, cost
        while operation != NONE and length < min(_CHAIN, problem.size):
            old = plan.steps[operation].option
            new = option_on(problem, operation, origin) if length > 0 and below(dice, 2) else NONE
            if new == NONE or new == old:
                new = other_option(problem, dice, operation, old)
            if new == old:
                break
            operation_pushed = _occupant(problem, plan, dice, problem.options[new].machine)
            choose_option(problem, plan, goal, operation, new)
            left_options[length] = old
            length += 1
            new_cost = goal_cost(goal, plan.values)
            operation = operation_pushed if new_cost > threshold else NONE
        if new_cost > threshold:
            for index in range(length - 1, -1, -1):
                choose_option(problem, plan, goal, problem.options[left_options[index]].operation, left_options[index])
            continue
        cost = new_cost
        if cost < best_cost - 1e-9:
            best_cost = cost
            for index in range(problem.size):
                best[CHOICES, index] = plan.steps[index].option
    return best_cost
