"""A lower bound on the makespan of all the plans that share an assignment."""

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels.arrays import NEVER, Indices, Problem
from shopfront_solver.kernels.jit import entry

# The rows of the scratch arrays: of each operation, and of each machine with the least of its operations'.
HEAD, TAIL, LOAD = range(3)


def new_scratch(problem: Problem) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The arrays `by_operation` and `by_machine` of `makespan_bound`."""
    return np.zeros((2, problem.size), np.int64), np.zeros((3, len(problem.machines)), np.int64)


@entry
def makespan_bound(
    problem: Problem,
    choices: Indices,
    order: Indices,
    by_operation: NDArray[np.int64],
    by_machine: NDArray[np.int64],
) -> int:
    """The longest routing, or the most of any machine's least head, load and least tail. `order` is topological."""
    for position in range(problem.size):
        forward = order[position]
        before = problem.operations[forward].predecessor
        head = problem.operations[forward].release
        if before < problem.size:
            head = max(head, by_operation[HEAD, before] + problem.options[choices[before]].duration)
        by_operation[HEAD, forward] = head

        backward = order[problem.size - 1 - position]
        after = problem.operations[backward].successor
        tail = 0
        if after < problem.size:
            tail = by_operation[TAIL, after] + problem.options[choices[after]].duration
        by_operation[TAIL, backward] = tail

    for machine in range(len(problem.machines)):
        by_machine[HEAD, machine] = by_machine[TAIL, machine] = NEVER
        by_machine[LOAD, machine] = 0
    bound = -NEVER
    for operation in range(problem.size):
        option = problem.options[choices[operation]]
        head, tail = by_operation[HEAD, operation], by_operation[TAIL, operation]
        bound = max(bound, head + option.duration + tail)
        by_machine[HEAD, option.machine] = min(by_machine[HEAD, option.machine], head)
        by_machine[TAIL, option.machine] = min(by_machine[TAIL, option.machine], tail)
        by_machine[LOAD, option.machine] += option.duration
    for machine in range(len(problem.machines)):
        if by_machine[LOAD, machine] > 0:
            bound = max(bound, by_machine[HEAD, machine] + by_machine[LOAD, machine] + by_machine[TAIL, machine])
    return bound
