"""Decodes a sequence of operations into an active schedule: each goes into the first gap that holds it."""

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.sequences import clear, foot, join
from shopfront_solver.kernels.timing import fit, ready_time, setup_between, time_all


@kernel
def _insert_in_first_gap(problem: Problem, solution: Solution, operation: int, option: int) -> None:
    """Put an operation on an option's machine, at the first place where it delays nothing."""
    steps, step = solution.steps, solution.steps[operation]
    machine, duration = problem.options[option].machine, problem.options[option].duration
    ready = ready_time(problem, solution, operation)
    step.option = option
    step.machine = machine
    step.duration = duration
    # No gap before work that starts too early can hold it, so find the last such work from the machine's end.
    behind = steps[foot(problem, machine)].previous
    while behind < problem.size and steps[behind].start >= ready + duration:
        behind = steps[behind].previous
    while True:
        ahead_of = steps[behind].next
        setup = setup_between(problem, machine, behind, operation)[0]
        step.start, step.end, step.window = fit(problem, solution, operation, behind, ready, setup, duration)
        if ahead_of >= problem.size:
            break
        next_start, next_duration = steps[ahead_of].start, steps[ahead_of].duration
        if step.end <= next_start:
            next_setup = setup_between(problem, machine, operation, ahead_of)[0]
            if fit(problem, solution, ahead_of, operation, next_start, next_setup, next_duration)[0] == next_start:
                break
        behind = ahead_of
    join(problem, solution, behind, operation)
    join(problem, solution, operation, ahead_of)


@inlined
def _release(problem: Problem, solution: Solution, follower: int, count: int) -> int:
    """Count one wait of a row as over, and append it to the order if that was its last. Returns the order's length."""
    if follower < problem.size:
        solution.positions[follower] -= 1
        if solution.positions[follower] == 0:
            solution.order[count] = follower
            return count + 1
    return count


@kernel
def _sort_topologically(problem: Problem, solution: Solution) -> None:
    """Make the order fit the routings and the machines' sequences, by Kahn's algorithm.

    Until an operation has its place, `positions` counts what it still waits for.
    """
    count = 0
    for operation in range(problem.size):
        spec = problem.operations[operation]
        waits = len(span(spec.more_predecessors, spec.more_successors))
        waits += int(spec.predecessor < problem.size)
        waits += int(solution.steps[operation].previous < problem.size)
        solution.positions[operation] = waits
        if waits == 0:
            solution.order[count] = operation
            count += 1
    for position in range(problem.size):
        operation = solution.order[position]
        spec = problem.operations[operation]
        solution.positions[operation] = position
        count = _release(problem, solution, solution.steps[operation].next, count)
        count = _release(problem, solution, spec.successor, count)
        for link in span(spec.more_successors, spec.end_links):
            count = _release(problem, solution, problem.links[link], count)


@entry
def decode_actively(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    archive: Archive,
    choices: NDArray[np.uint32],
    sequences: NDArray[np.uint32],
    values: Floats,
) -> None:
    """Fill a row of `values` for each row of `choices` and of topological `sequences`. `solution` keeps the last."""
    for row in range(len(choices)):
        clear(problem, solution)
        for index in range(problem.size):
            operation = sequences[row, index]
            _insert_in_first_gap(problem, solution, operation, choices[row, operation])
        _sort_topologically(problem, solution)
        if problem.has_setups:
            # An insertion can shorten the next setup.
            time_all(problem, solution)
        tally_choices(problem, solution, objective)
        tally_times(problem, solution)
        offer(archive, solution)
        for value in range(measures.VALUE_COUNT):
            values[row, value] = solution.values[value]
