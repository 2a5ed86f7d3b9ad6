"""Delta evaluation: make a move, pass on only the times that change, then commit it or roll it back."""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import (
    Floats,
    Indices,
    Integers,
    Objective,
    Problem,
    Records,
    Solution,
    new_solution,
    record,
)
from shopfront_solver.kernels.evaluation import (
    completion_of,
    count_job,
    count_start,
    find_maxima,
    objective_cost,
)
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.job_terms import job_term
from shopfront_solver.kernels.sequences import relocate, relocate_block
from shopfront_solver.kernels.timing import fit, open_time, ready_time

STATE = record(
    # first, end: the section of the order in which moves are made. Work behind it is priced instead of retimed.
    # lowest, highest: the stretch of the order that the moves since the last commit have changed.
    int64="first end lowest highest touched_count reassigned",
    float64="softness",
)
_LARGEST_EXPONENT = 30.0  # which keeps a price finite
PRICE = record(float64="price", int64="anchor")


class DeltaEvaluator(NamedTuple):
    """The solution as it was at the last commit, and the rows that have changed since."""

    state: Records  # one record
    kept_steps: Records
    kept_order: Indices
    kept_completions: Integers
    kept_values: Floats
    touched: Indices
    is_touched: Indices
    pending: Integers  # a bit for each position whose times may have changed
    prices: Records  # what a later end of each operation costs, around the end that it had when the section opened


def new_delta_evaluator(problem: Problem) -> DeltaEvaluator:
    kept, rows = new_solution(problem), len(problem.operations)
    return DeltaEvaluator(
        np.zeros(1, STATE),
        kept.steps,
        kept.order,
        kept.completions,
        kept.values,
        touched=np.zeros(rows, np.uint32),
        is_touched=np.zeros(rows, np.uint32),
        pending=np.zeros(problem.size // 64 + 1, np.int64),
        prices=np.zeros(problem.size, PRICE),
    )


@kernel
def checkpoint(solution: Solution, evaluator: DeltaEvaluator) -> None:
    """Make the solution as it stands the one to roll back to."""
    for row in range(len(solution.steps)):
        evaluator.kept_steps[row] = solution.steps[row]
    for position in range(len(solution.order)):
        evaluator.kept_order[position] = solution.order[position]
    for job in range(len(solution.completions)):
        evaluator.kept_completions[job] = solution.completions[job]
    for value in range(measures.VALUE_COUNT):
        evaluator.kept_values[value] = solution.values[value]
    _clear_changes(solution, evaluator)


@inlined
def _clear_changes(solution: Solution, evaluator: DeltaEvaluator) -> None:
    state = evaluator.state[0]
    state.lowest = len(solution.order)
    state.highest = -1
    state.touched_count = 0
    state.reassigned = 0


@inlined
def _touch(evaluator: DeltaEvaluator, row: int) -> None:
    state = evaluator.state[0]
    if not evaluator.is_touched[row]:
        evaluator.is_touched[row] = 1
        evaluator.touched[state.touched_count] = row
        state.touched_count += 1


@kernel
def move(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    operation: int,
    option: int,
    behind: int,
) -> bool:
    """Relocate an operation as part of a move. False if that makes a cycle or leaves the section."""
    state, step, positions = evaluator.state[0], solution.steps[operation], solution.positions
    if behind == operation:
        behind = step.previous
    if behind == step.previous:
        return True
    ahead_of = solution.steps[behind].next
    if positions[behind] >= state.end or positions[ahead_of] < state.first:
        return False
    for row in (step.previous, step.next, ahead_of):
        _touch(evaluator, row)
    _touch(evaluator, operation)
    _touch(evaluator, behind)
    state.lowest = min(state.lowest, positions[operation], positions[ahead_of])
    state.highest = max(state.highest, positions[operation], positions[behind])
    state.reassigned |= option != step.option
    return relocate(problem, solution, objective, operation, option, behind)


@kernel
def move_block(
    problem: Problem, solution: Solution, evaluator: DeltaEvaluator, first: int, last: int, behind: int
) -> bool:
    """Move a block behind a later operation on its machine, all in the section. False if that makes a cycle."""
    state, steps = evaluator.state[0], solution.steps
    for row in (steps[first].previous, steps[last].next, steps[behind].next):
        _touch(evaluator, row)
    for row in (first, last, behind):
        _touch(evaluator, row)
    state.lowest = min(state.lowest, solution.positions[first])
    state.highest = max(state.highest, solution.positions[behind])
    return relocate_block(problem, solution, first, last, behind)


@inlined
def _mark_pending(solution: Solution, evaluator: DeltaEvaluator, row: int) -> int:
    """Note that a row must be retimed, and return its position. Sentinels get -1."""
    position: int = solution.positions[row]
    if not 0 <= position < len(solution.order):
        return -1
    evaluator.pending[position >> 6] |= 1 << (position & 63)
    return position


@inlined
def _downstream_cost(problem: Problem, evaluator: DeltaEvaluator, operation: int, window: int, end: int) -> float:
    """Convex, since a delay soon makes other paths critical while a gain soon stops at them."""
    state, price = evaluator.state[0], evaluator.prices[operation]
    delay = (open_time(problem, window, end) - price.anchor) / state.softness
    cost: float = price.price * state.softness * math.exp(min(_LARGEST_EXPONENT, delay))
    return cost


@inlined
def _recount_job(problem: Problem, solution: Solution, job: int) -> bool:
    """Account for a job's new completion. True if a maximum may have fallen."""
    values, spec = solution.values, problem.jobs[job]
    old, new = solution.completions[job], completion_of(problem, solution, job)
    solution.completions[job] = new
    count_job(problem, values, job, old, -1.0)
    count_job(problem, values, job, new, 1.0)
    may_have_fallen = False
    for index in range(len(measures.MAXIMA)):
        value = measures.MAXIMA[index]
        was, now = job_term(value, spec, old), job_term(value, spec, new)
        may_have_fallen |= now < was and was == values[value]
        values[value] = max(values[value], now)
    return may_have_fallen


@inlined
def retime(
    problem: Problem, solution: Solution, objective: Objective, evaluator: DeltaEvaluator, threshold: float
) -> float:
    """Retime after a move and return the cost, or infinity as soon as it is sure to pass the threshold."""
    state, pending, values = evaluator.state[0], evaluator.pending, solution.values
    word, furthest = len(pending), -1
    for index in range(state.touched_count):
        position = _mark_pending(solution, evaluator, evaluator.touched[index])
        if position >= 0:
            word, furthest = min(word, position >> 6), max(furthest, position)
    # Past this position nothing can get earlier, so the cost can only rise.
    last_gain, maxima_stale = furthest, False
    while word <= furthest >> 6:
        if pending[word] == 0:
            word += 1
            continue
        position = (word << 6) + trailing_zeros(pending[word])
        pending[word] &= pending[word] - 1
        operation = solution.order[position]
        step, spec = solution.steps[operation], problem.operations[operation]
        ready = ready_time(problem, solution, operation)
        start, end, window = fit(problem, solution, operation, step.previous, ready, step.setup, step.duration)
        old_start, old_end, old_window = step.start, step.end, step.window
        if start == old_start and end == old_end and window == old_window:
            continue
        _touch(evaluator, operation)
        step.start, step.end, step.window = start, end, window
        if position >= state.end:
            values[measures.DOWNSTREAM_COST] += _downstream_cost(problem, evaluator, operation, window, end)
            values[measures.DOWNSTREAM_COST] -= _downstream_cost(problem, evaluator, operation, old_window, old_end)
            continue
        if max(start, old_start) > min(spec.baseline_start, spec.latest_start):
            count_start(values, spec, old_start, -1.0)
            count_start(values, spec, start, 1.0)
        reach = max(_mark_pending(solution, evaluator, step.next), _mark_pending(solution, evaluator, spec.successor))
        link = spec.more_successors
        while link < spec.end_links:
            reach = max(reach, _mark_pending(solution, evaluator, problem.links[link]))
            link += 1
        furthest = max(furthest, reach)
        if end < old_end:
            last_gain = max(last_gain, reach)
        if spec.ends_job:
            maxima_stale |= _recount_job(problem, solution, spec.job)
            if position >= last_gain and not maxima_stale and objective_cost(objective, values) > threshold:
                for rest in range(word, (furthest >> 6) + 1):
                    pending[rest] = 0
                return np.inf
    if maxima_stale:
        find_maxima(problem, solution)
    return objective_cost(objective, values)


@inlined
def commit(problem: Problem, solution: Solution, evaluator: DeltaEvaluator) -> None:
    """Make the changed solution the one to roll back to."""
    state = evaluator.state[0]
    for index in range(state.touched_count):
        row = evaluator.touched[index]
        evaluator.is_touched[row] = 0
        evaluator.kept_steps[row] = solution.steps[row]
        job = problem.operations[row].job
        evaluator.kept_completions[job] = solution.completions[job]
    for position in range(state.lowest, state.highest + 1):
        evaluator.kept_order[position] = solution.order[position]
    for value in range(measures.VALUE_COUNT):
        evaluator.kept_values[value] = solution.values[value]
    _clear_changes(solution, evaluator)


@inlined
def roll_back(problem: Problem, solution: Solution, evaluator: DeltaEvaluator) -> None:
    """Restore the solution of the last commit."""
    state = evaluator.state[0]
    for index in range(state.touched_count):
        row = evaluator.touched[index]
        evaluator.is_touched[row] = 0
        step, kept = solution.steps[row], evaluator.kept_steps[row]
        if state.reassigned and step.option != kept.option:
            solution.loads[step.machine] -= step.duration
            solution.loads[kept.machine] += kept.duration
        solution.steps[row] = kept
        job = problem.operations[row].job
        solution.completions[job] = evaluator.kept_completions[job]
    for position in range(state.lowest, state.highest + 1):
        solution.order[position] = evaluator.kept_order[position]
        solution.positions[solution.order[position]] = position
    for value in range(measures.VALUE_COUNT):
        solution.values[value] = evaluator.kept_values[value]
    _clear_changes(solution, evaluator)
