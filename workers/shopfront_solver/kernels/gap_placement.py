"""Serial placement: operations are taken in an order of priority, and each goes into the earliest gap that holds it.

Unlike a move of one operation, a change of priorities can change the order of whole jobs on every machine at once.
Whatever else may limit an operation's start belongs in `find_gap`.
"""

import numpy as np

from shopfront_solver.kernels.arrays import NONE, Indices, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import inlined, kernel, span
from shopfront_solver.kernels.sequences import clear, foot, join
from shopfront_solver.kernels.timing import fit, ready_time, setup_between, time_all

# Gaps further back on a machine are not looked at, which keeps a pass linear in the shop's size.
_LOOK_BACK = 200


@inlined
def find_gap(problem: Problem, solution: Solution, option: int, ready: int) -> int:
    """The row on an option's machine behind which its operation can start first without delaying anything."""
    steps, spec = solution.steps, problem.options[option]
    ahead_of = found = steps[foot(problem, spec.machine)].previous
    for _ in range(_LOOK_BACK):
        after = steps[ahead_of]
        if ahead_of >= problem.size or after.start < ready + spec.duration:
            break
        behind = after.previous
        is_wide = after.start - steps[behind].end >= spec.duration
        if is_wide and _fits_between(problem, solution, option, ready, behind, ahead_of):
            found = behind
        ahead_of = behind
    return int(found)


@inlined
def _fits_between(problem: Problem, solution: Solution, option: int, ready: int, behind: int, ahead_of: int) -> bool:
    spec, after = problem.options[option], solution.steps[ahead_of]
    if not problem.has_setups and after.window == NONE:
        return True
    step = solution.steps[spec.operation]
    setup = setup_between(problem, spec.machine, behind, spec.operation)[0]
    step.machine = spec.machine
    step.start, step.end, step.window = fit(problem, solution, spec.operation, behind, ready, setup, spec.duration)
    if step.end > after.start:
        return False
    next_setup = setup_between(problem, spec.machine, spec.operation, ahead_of)[0]
    return bool(
        fit(problem, solution, ahead_of, spec.operation, after.start, next_setup, after.duration)[0] == after.start
    )


@kernel
def place(problem: Problem, solution: Solution, operation: int, first_option: int, end_option: int) -> None:
    """Put an operation into a gap, by the one of a range of its options that ends first."""
    steps, ready = solution.steps, ready_time(problem, solution, operation)
    best_score, best_option, best_behind, best_times = np.inf, first_option, 0, (0, 0, 0)
    for option in range(first_option, end_option):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        if ready + duration > best_score:
            break
        behind = find_gap(problem, solution, option, ready)
        setup = setup_between(problem, machine, behind, operation)[0]
        times = fit(problem, solution, operation, behind, ready, setup, duration)
        # Among equal ends, the machine that would stand idle least.
        idle = max(0, times[0] - steps[behind].end)
        score = times[1] + idle / (idle + problem.mean_duration)
        if score < best_score:
            best_score, best_option, best_behind, best_times = score, option, behind, times
    step, spec = steps[operation], problem.options[best_option]
    step.option = best_option
    step.machine = spec.machine
    step.duration = spec.duration
    step.start, step.end, step.window = best_times
    ahead_of = steps[best_behind].next
    join(problem, solution, best_behind, operation)
    join(problem, solution, operation, ahead_of)


@kernel
def place_all(problem: Problem, solution: Solution, by_priority: Indices) -> None:
    """Place every operation, and directly before it any of its predecessors that come later in the list.

    The solution's order and values are not updated.
    """
    clear(problem, solution)
    marks, waiting = solution.marks, solution.carried
    marks[-1] += 1
    marks[len(problem.operations) - 2] = marks[-1]
    for index in range(problem.size):
        waiting[0], count = by_priority[index], int(marks[by_priority[index]] != marks[-1])
        while count:
            operation = waiting[count - 1]
            unplaced = _unplaced_predecessor(problem, solution, operation)
            if unplaced != NONE:
                waiting[count] = unplaced
                count += 1
                continue
            spec = problem.operations[operation]
            place(problem, solution, operation, spec.first_option, spec.end_option)
            marks[operation] = marks[-1]
            count -= 1


@inlined
def _unplaced_predecessor(problem: Problem, solution: Solution, operation: int) -> int:
    spec, marks = problem.operations[operation], solution.marks
    if marks[spec.predecessor] != marks[-1]:
        return int(spec.predecessor)
    for link in span(spec.more_predecessors, spec.more_successors):
        if marks[problem.links[link]] != marks[-1]:
            return int(problem.links[link])
    return NONE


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
def sort_topologically(problem: Problem, solution: Solution) -> None:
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


@kernel
def complete(problem: Problem, solution: Solution, objective: Objective) -> None:
    """Give a solution in which everything is placed its order and its values."""
    sort_topologically(problem, solution)
    if problem.has_setups:
        # An insertion can shorten the next setup.
        time_all(problem, solution)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)
