"""Decodes a sequence of operations into an active plan: each goes into the first gap that holds it."""

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.sequences import clear, foot, join
from shopfront_solver.kernels.timing import fit, ready_time, setup_between, time_all


@kernel
def _insert(problem: Problem, solution: Solution, operation: int, option: int) -> None:
    steps, machine, duration = solution.steps, problem.options[option].machine, problem.options[option].duration
    step, ready = steps[operation], ready_time(problem, solution, operation)
    step.option, step.machine, step.duration = option, machine, duration
    behind = steps[foot(problem, machine)].previous
    while behind < problem.size and steps[behind].start >= ready + duration:
        behind = steps[behind].previous
    while True:
        setup, ahead_of = setup_between(problem, machine, behind, operation)[0], steps[behind].next
        step.start, step.end, step.window = fit(problem, solution, operation, behind, ready, setup, duration)
        if ahead_of >= problem.size:
            break
        start, next_setup = steps[ahead_of].start, setup_between(problem, machine, operation, ahead_of)[0]
        if (
            step.end <= start
            and fit(problem, solution, ahead_of, operation, start, next_setup, steps[ahead_of].duration)[0] == start
        ):
            break
        behind = ahead_of
    join(problem, solution, behind, operation)
    join(problem, solution, operation, ahead_of)


@kernel
def _order_from_links(problem: Problem, solution: Solution) -> None:
    """Kahn's algorithm, counting what each operation still waits for in `positions`."""
    waiting, count = solution.positions, 0
    for operation in range(problem.size):
        spec = problem.operations[operation]
        waiting[operation] = int(spec.predecessor < problem.size) + int(
            solution.steps[operation].previous < problem.size
        )
        waiting[operation] += len(span(spec.more_predecessors, spec.more_successors))
        if waiting[operation] == 0:
            solution.order[count] = operation
            count += 1
    for position in range(problem.size):
        operation = solution.order[position]
        spec, solution.positions[operation] = problem.operations[operation], position
        for link in span(spec.more_successors - 2, spec.end_links):
            follower = solution.steps[operation].next if link == spec.more_successors - 2 else spec.successor
            if link >= spec.more_successors:
                follower = problem.links[link]
            if follower < problem.size:
                waiting[follower] -= 1
                if waiting[follower] == 0:
                    solution.order[count] = follower
                    count += 1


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
    """Each row of `choices` and topological `sequences` gives a row of `values`. The plan is left as the last one."""
    for row in range(len(choices)):
        clear(problem, solution)
        for index in range(problem.size):
            _insert(problem, solution, sequences[row, index], choices[row, sequences[row, index]])
        _order_from_links(problem, solution)
        if problem.has_setups:
            # An insertion can shorten the next setup.
            time_all(problem, solution)
        tally_choices(problem, solution, objective)
        tally_times(problem, solution)
        offer(archive, solution)
        for value in range(measures.VALUE_COUNT):
            values[row, value] = solution.values[value]
