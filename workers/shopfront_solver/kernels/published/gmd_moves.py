"""GMD's view of a plan (section 3): levels, a tail to each job, the two neighbourhoods, and estimates of moves.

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

NO_PATH = -(2**40)
MOVE = record(int64="operation option behind", float64="estimate")
AVOIDING, PASSED, QUEUE = range(3)


class Paths(NamedTuple):
    tails: NDArray[np.int64]  # from each row's start to each job's completion
    job_tails: NDArray[np.int64]  # the same from its end, through its job successor only
    levels: Integers
    vectors: NDArray[np.int64]  # scratch: rows of one number for each job
    candidates: Indices
    moves: Records  # of one operation


def new_paths(problem: Problem) -> Paths:
    shape = (len(problem.operations), len(problem.jobs))
    return Paths(
        np.full(shape, NO_PATH),
        np.full(shape, NO_PATH),
        levels=np.zeros(shape[0], np.int64),
        vectors=np.zeros((3, shape[1]), np.int64),
        candidates=np.zeros(problem.size, np.uint32),
        moves=np.zeros(problem.size + len(problem.machines), MOVE),
    )


@kernel
def trace(problem: Problem, solution: Solution, paths: Paths) -> None:
    for position in range(problem.size):
        forward, backward = solution.order[position], solution.order[problem.size - 1 - position]
        before = paths.levels[problem.operations[forward].predecessor]
        paths.levels[forward] = 1 + max(before, paths.levels[solution.steps[forward].previous])
        spec, step = problem.operations[backward], solution.steps[backward]
        own, onward, successor, queue = (
            paths.tails[backward],
            paths.job_tails[backward],
            paths.tails[spec.successor],
            paths.tails[step.next],
        )
        lag, duration = spec.lag, step.duration
        for job in range(len(own)):
            onward[job] = lag + successor[job]
        if spec.ends_job:
            onward[spec.job] = max(0, onward[spec.job])
        for job in range(len(own)):
            own[job] = duration + max(onward[job], queue[job])


@inlined
def _is_critical(solution: Solution, paths: Paths, row: int, job: int) -> bool:
    return bool(solution.steps[row].start + paths.tails[row, job] == solution.completions[job])


@inlined
def _is_critical_arc(problem: Problem, solution: Solution, paths: Paths, before: int, after: int, job: int) -> bool:
    if max(before, after) >= problem.size or problem.operations[before].job == problem.operations[after].job:
        return False
    return solution.steps[before].end == solution.steps[after].start and _is_critical(solution, paths, after, job)


@kernel
def gather(problem: Problem, solution: Solution, paths: Paths, criterion: int, blocks_only: bool) -> int:
    """List the operations that may move. N1: those critical for any job. N2: those in blocks of jobs that matter."""
    count, matters = 0, paths.vectors[AVOIDING]
    for job in range(len(problem.jobs)):
        matters[job] = not blocks_only or counts_toward(problem, solution, criterion, job)
    for operation in range(problem.size):
        step = solution.steps[operation]
        for job in range(len(problem.jobs)):
            if matters[job] and _is_critical(solution, paths, operation, job):
                in_block = _is_critical_arc(problem, solution, paths, step.previous, operation, job)
                if not blocks_only or in_block or _is_critical_arc(problem, solution, paths, operation, step.next, job):
                    paths.candidates[count] = operation
                    count += 1
                    break
    return count


@inlined
def _no_path(problem: Problem, solution: Solution, paths: Paths, source: int, target: int) -> bool:
    """Sufficient: along any path heads and levels grow, and the tail to the target's own job shrinks."""
    if max(source, target) >= problem.size:
        return True
    job = problem.operations[target].job
    return source != target and bool(
        solution.steps[target].start < solution.steps[source].end
        or paths.levels[target] <= paths.levels[source]
        or paths.tails[source, job] < paths.tails[target, job] + solution.steps[source].duration
    )


@inlined
def _estimate(problem: Problem, paths: Paths, criterion: int, operation: int, end: int, queue: Integers) -> float:
    """From the paths that avoid the operation, those through the work that it passed, and the new ones through it."""
    passed, onward, total = paths.vectors[PASSED], paths.job_tails[operation], 0.0
    for job in range(len(problem.jobs)):
        spec, completion = problem.jobs[job], max(passed[job], end + max(onward[job], queue[job]))
        term = job_weight(criterion, spec) * job_term(criterion, spec, completion)
        total = max(total, term) if measures.FOLDS[criterion] == Fold.MAXIMUM and job > 0 else total + term
    return total


@inlined
def _note_avoiding(problem: Problem, solution: Solution, paths: Paths, operation: int) -> None:
    """A job's completion stays if the operation is not critical for it. Else paths through its own level remain."""
    avoiding = paths.vectors[AVOIDING]
    for job in range(len(avoiding)):
        is_critical = _is_critical(solution, paths, operation, job)
        avoiding[job] = problem.jobs[job].begun_end if is_critical else solution.completions[job]
    for other in range(problem.size):
        if paths.levels[other] == paths.levels[operation] and other != operation:
            _raise_to(avoiding, solution.steps[other].start, paths.tails[other])


@inlined
def _raise_to(vector: Integers, time: int, tails: Integers) -> None:
    for job in range(len(vector)):
        vector[job] = max(vector[job], time + tails[job])


@inlined
def _restart(paths: Paths) -> None:
    for job in range(paths.vectors.shape[1]):
        paths.vectors[PASSED, job] = paths.vectors[AVOIDING, job]


@inlined
def _record(paths: Paths, count: int, operation: int, option: int, behind: int, estimate: float) -> int:
    move = paths.moves[count]
    move.operation, move.option, move.behind, move.estimate = operation, option, behind, estimate
    return count + 1


@kernel
def list_moves(problem: Problem, solution: Solution, paths: Paths, criterion: int, operation: int) -> int:
    """Put an operation's moves that are sure to make no cycle into `paths.moves`, and return how many they are."""
    steps, spec, step, count = solution.steps, problem.operations[operation], solution.steps[operation], 0
    ready, passed, queue = ready_time(problem, solution, operation), paths.vectors[PASSED], paths.vectors[QUEUE]
    _note_avoiding(problem, solution, paths, operation)

    # Forward on its machine: what it passes starts earlier.
    _restart(paths)
    other, free = step.next, steps[step.previous].end
    while other < problem.size and _no_path(problem, solution, paths, spec.successor, other):
        free = max(free, ready_time(problem, solution, other)) + steps[other].duration
        _raise_to(passed, free, paths.job_tails[other])
        estimate = _estimate(
            problem, paths, criterion, operation, max(ready, free) + step.duration, paths.tails[steps[other].next]
        )
        count, other = _record(paths, count, operation, step.option, other, estimate), steps[other].next

    # Backward: what it passes no longer leads through it.
    _restart(paths)
    for job in range(len(queue)):
        queue[job] = paths.tails[step.next, job]
    other = step.previous
    while other < problem.size and _no_path(problem, solution, paths, other, spec.predecessor):
        for job in range(len(queue)):
            queue[job] = steps[other].duration + max(queue[job], paths.job_tails[other, job])
        _raise_to(passed, ready_time(problem, solution, other), queue)
        other = steps[other].previous
        estimate = _estimate(problem, paths, criterion, operation, max(ready, steps[other].end) + step.duration, queue)
        count = _record(paths, count, operation, step.option, other, estimate)

    # To another machine: its neighbours close up.
    _restart(paths)
    if step.next < problem.size:
        _raise_to(
            passed, max(steps[step.previous].end, ready_time(problem, solution, step.next)), paths.tails[step.next]
        )
    for option in span(spec.first_option, spec.end_option):
        behind, duration = head(problem, problem.options[option].machine), problem.options[option].duration
        while option != step.option and _no_path(problem, solution, paths, spec.successor, behind):
            ahead_of = steps[behind].next
            if _no_path(problem, solution, paths, ahead_of, spec.predecessor):
                estimate = _estimate(
                    problem,
                    paths,
                    criterion,
                    operation,
                    max(ready, steps[behind].end) + duration,
                    paths.tails[ahead_of],
                )
                count = _record(paths, count, operation, option, behind, estimate)
            if ahead_of >= problem.size:
                break
            behind = ahead_of
    return count
