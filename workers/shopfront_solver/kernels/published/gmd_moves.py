"""GMD's view of a solution (section 3): levels, a tail to each job, the two neighbourhoods, and estimates of moves.

The paper takes its feasibility test and its estimate from another one, so both are derived here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.criteria import Fold
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Indices, Integers, Problem, Records, Solution, record
from shopfront_solver.kernels.jit import inlined, kernel, span
from shopfront_solver.kernels.job_terms import counts_toward, job_term, job_weight
from shopfront_solver.kernels.sequences import head
from shopfront_solver.kernels.timing import ready_time

# So far below zero that no sum of durations makes it look like a path.
NO_PATH = -(2**40)
MOVE = record(int64="operation option behind", float64="estimate")
# The rows of `Paths.scratch`. While an operation's moves are estimated, they hold for each job: the longest path that
# avoids the operation; the same, or through the work that it has passed; and the tail of the work that will follow it.
AVOIDING, PASSED, FOLLOWING = range(3)


class Paths(NamedTuple):
    """The longest paths in a solution's graph, and room for the moves that they suggest."""

    tails: NDArray[np.int64]  # from each row's start to each job's completion
    job_tails: NDArray[np.int64]  # the same from its end, through its job successor only
    levels: Integers  # the most operations on any path that ends with each row
    scratch: NDArray[np.int64]
    movable: Indices  # the operations of the neighbourhood
    moves: Records  # of one operation


def new_paths(problem: Problem) -> Paths:
    rows, jobs = len(problem.operations), len(problem.jobs)
    return Paths(
        tails=np.full((rows, jobs), NO_PATH),
        job_tails=np.full((rows, jobs), NO_PATH),
        levels=np.zeros(rows, np.int64),
        scratch=np.zeros((3, jobs), np.int64),
        movable=np.zeros(problem.size, np.uint32),
        moves=np.zeros(problem.size + len(problem.machines), MOVE),
    )


@kernel
def update_paths(problem: Problem, solution: Solution, paths: Paths) -> None:
    """Compute the levels forward through the order, and the tails backward."""
    for position in range(problem.size):
        forward = solution.order[position]
        job_level = paths.levels[problem.operations[forward].predecessor]
        machine_level = paths.levels[solution.steps[forward].previous]
        paths.levels[forward] = 1 + max(job_level, machine_level)

        backward = solution.order[problem.size - 1 - position]
        spec, step = problem.operations[backward], solution.steps[backward]
        tails, job_tails = paths.tails[backward], paths.job_tails[backward]
        successor_tails, next_tails = paths.tails[spec.successor], paths.tails[step.next]
        lag, duration = spec.lag, step.duration
        for job in range(len(tails)):
            job_tails[job] = lag + successor_tails[job]
        if spec.ends_job:
            job_tails[spec.job] = max(0, job_tails[spec.job])
        for job in range(len(tails)):
            tails[job] = duration + max(job_tails[job], next_tails[job])


@inlined
def _is_critical(solution: Solution, paths: Paths, row: int, job: int) -> bool:
    """Whether a row lies on a longest path to a job's completion."""
    return bool(solution.steps[row].start + paths.tails[row, job] == solution.completions[job])


@inlined
def _is_critical_arc(problem: Problem, solution: Solution, paths: Paths, before: int, after: int, job: int) -> bool:
    """Whether two neighbours on a machine, of different jobs, both lie on such a path."""
    if max(before, after) >= problem.size or problem.operations[before].job == problem.operations[after].job:
        return False
    return solution.steps[before].end == solution.steps[after].start and _is_critical(solution, paths, after, job)


@kernel
def list_movable(problem: Problem, solution: Solution, paths: Paths, criterion: int, blocks_only: bool) -> int:
    """Put the operations that may move into `paths.movable`, and return how many they are.

    N1 has those that are critical for any job. N2, `blocks_only`, has those in critical blocks of jobs that count.
    """
    job_counts = paths.scratch[AVOIDING]  # that row is free until moves are listed
    for job in range(len(problem.jobs)):
        job_counts[job] = not blocks_only or counts_toward(problem, solution, criterion, job)
    count = 0
    for operation in range(problem.size):
        step = solution.steps[operation]
        for job in range(len(problem.jobs)):
            if not (job_counts[job] and _is_critical(solution, paths, operation, job)):
                continue
            if (
                not blocks_only
                or _is_critical_arc(problem, solution, paths, step.previous, operation, job)
                or _is_critical_arc(problem, solution, paths, operation, step.next, job)
            ):
                paths.movable[count] = operation
                count += 1
                break
    return count


@inlined
def _no_path(problem: Problem, solution: Solution, paths: Paths, source: int, target: int) -> bool:
    """True only if no path leads from `source` to `target`. It may miss some such cases.

    Along any path heads and levels grow, and the tail to the target's own job shrinks.
    """
    if max(source, target) >= problem.size:
        return True
    job = problem.operations[target].job
    return source != target and bool(
        solution.steps[target].start < solution.steps[source].end
        or paths.levels[target] <= paths.levels[source]
        or paths.tails[source, job] < paths.tails[target, job] + solution.steps[source].duration
    )


@inlined
def _estimate(problem: Problem, paths: Paths, criterion: int, operation: int, end: int, following: Integers) -> float:
    """The criterion's value if the operation ends at `end`, ahead of work with the tails `following`.

    It takes the paths that avoid the operation, those through the work that it passed, and the new ones through it.
    """
    passed, job_tails = paths.scratch[PASSED], paths.job_tails[operation]
    total = 0.0
    for job in range(len(problem.jobs)):
        spec = problem.jobs[job]
        completion = max(passed[job], end + max(job_tails[job], following[job]))
        term = job_weight(criterion, spec) * job_term(criterion, spec, completion)
        total = max(total, term) if measures.FOLDS[criterion] == Fold.MAXIMUM and job > 0 else total + term
    return total


@inlined
def _find_avoiding_paths(problem: Problem, solution: Solution, paths: Paths, operation: int) -> None:
    """Fill the row AVOIDING.

    A job's completion stays if the operation is not critical for it. Else the paths through its own level remain.
    """
    avoiding = paths.scratch[AVOIDING]
    for job in range(len(avoiding)):
        is_critical = _is_critical(solution, paths, operation, job)
        avoiding[job] = problem.jobs[job].begun_end if is_critical else solution.completions[job]
    for other in range(problem.size):
        if paths.levels[other] == paths.levels[operation] and other != operation:
            _include_paths(avoiding, solution.steps[other].start, paths.tails[other])


@inlined
def _include_paths(completions: Integers, time: int, tails: Integers) -> None:
    """Raise each job's completion to at least `time` plus the tail to that job."""
    for job in range(len(completions)):
        completions[job] = max(completions[job], time + tails[job])


@inlined
def _reset_passed(paths: Paths) -> None:
    for job in range(paths.scratch.shape[1]):
        paths.scratch[PASSED, job] = paths.scratch[AVOIDING, job]


@inlined
def _add_move(paths: Paths, count: int, operation: int, option: int, behind: int, estimate: float) -> int:
    """Append to the `count` moves that are listed, and return the new count."""
    move = paths.moves[count]
    move.operation = operation
    move.option = option
    move.behind = behind
    move.estimate = estimate
    return count + 1


@kernel
def list_moves(problem: Problem, solution: Solution, paths: Paths, criterion: int, operation: int) -> int:
    """Put an operation's moves that are sure to make no cycle into `paths.moves`, and return how many they are."""
    steps = solution.steps
    spec, step = problem.operations[operation], steps[operation]
    passed, following = paths.scratch[PASSED], paths.scratch[FOLLOWING]
    ready = ready_time(problem, solution, operation)
    count = 0
    _find_avoiding_paths(problem, solution, paths, operation)

    # Forward on its machine: what it passes starts earlier.
    _reset_passed(paths)
    other = step.next
    free = steps[step.previous].end
    while other < problem.size and _no_path(problem, solution, paths, spec.successor, other):
        free = max(free, ready_time(problem, solution, other)) + steps[other].duration
        _include_paths(passed, free, paths.job_tails[other])
        end = max(ready, free) + step.duration
        estimate = _estimate(problem, paths, criterion, operation, end, paths.tails[steps[other].next])
        count = _add_move(paths, count, operation, step.option, other, estimate)
        other = steps[other].next

    # Backward: what it passes no longer leads through it.
    _reset_passed(paths)
    for job in range(len(following)):
        following[job] = paths.tails[step.next, job]
    other = step.previous
    while other < problem.size and _no_path(problem, solution, paths, other, spec.predecessor):
        for job in range(len(following)):
            following[job] = steps[other].duration + max(following[job], paths.job_tails[other, job])
        _include_paths(passed, ready_time(problem, solution, other), following)
        other = steps[other].previous
        end = max(ready, steps[other].end) + step.duration
        estimate = _estimate(problem, paths, criterion, operation, end, following)
        count = _add_move(paths, count, operation, step.option, other, estimate)

    # To another machine: its neighbours close up.
    _reset_passed(paths)
    if step.next < problem.size:
        next_start = max(steps[step.previous].end, ready_time(problem, solution, step.next))
        _include_paths(passed, next_start, paths.tails[step.next])
    for option in span(spec.first_option, spec.end_option):
        behind = head(problem, problem.options[option].machine)
        duration = problem.options[option].duration
        while option != step.option and _no_path(problem, solution, paths, spec.successor, behind):
            ahead_of = steps[behind].next
            if _no_path(problem, solution, paths, ahead_of, spec.predecessor):
                end = max(ready, steps[behind].end) + duration
                estimate = _estimate(problem, paths, criterion, operation, end, paths.tails[ahead_of])
                count = _add_move(paths, count, operation, option, behind, estimate)
            if ahead_of >= problem.size:
                break
            behind = ahead_of
    return count
