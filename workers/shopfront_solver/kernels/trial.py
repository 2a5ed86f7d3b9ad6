"""Trying a move exactly: make it, pass on only the times that change, then keep it or take it back."""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.job_terms import job_term
from shopfront_solver.kernels.layout import Floats, Goal, Indices, Integers, Plan, Problem, Records, new_plan, record
from shopfront_solver.kernels.sequences import relocate
from shopfront_solver.kernels.timing import fit, open_time, ready_time
from shopfront_solver.kernels.values import (
    completion_of,
    count_job,
    count_start,
    find_maxima,
    goal_cost,
)

STATE = record(
    # first, end: the window of the order in which moves are made. Work behind it is priced instead of retimed.
    # lowest, highest: the stretch of the order that the trial has changed.
    wide="first end lowest highest touched_count reassigned",
    real="softness",
)
PRICE = record(real="price", wide="anchor")


class Trial(NamedTuple):
    state: Records  # one record
    kept_steps: Records
    kept_order: Indices
    kept_completions: Integers
    kept_values: Floats
    touched: Indices
    is_touched: Indices
    pending: Integers  # a bit for each position whose times may have changed
    prices: Records  # what a later end of each operation costs, around the end that it had when the window opened


def new_trial(problem: Problem) -> Trial:
    kept, rows = new_plan(problem), len(problem.operations)
    return Trial(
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
def begin(plan: Plan, trial: Trial) -> None:
    """Make the plan as it stands the one to which trials return."""
    for row in range(len(plan.steps)):
        trial.kept_steps[row] = plan.steps[row]
    for position in range(len(plan.order)):
        trial.kept_order[position] = plan.order[position]
    for job in range(len(plan.completions)):
        trial.kept_completions[job] = plan.completions[job]
    for value in range(at.VALUE_COUNT):
        trial.kept_values[value] = plan.values[value]
    _forget(plan, trial)


@inlined
def _forget(plan: Plan, trial: Trial) -> None:
    state = trial.state[0]
    state.lowest, state.highest, state.touched_count, state.reassigned = len(plan.order), -1, 0, 0


@inlined
def _touch(trial: Trial, row: int) -> None:
    state = trial.state[0]
    if not trial.is_touched[row]:
        trial.is_touched[row] = 1
        trial.touched[state.touched_count] = row
        state.touched_count += 1


@kernel
def move(problem: Problem, plan: Plan, goal: Goal, trial: Trial, operation: int, option: int, behind: int) -> bool:
    """Relocate an operation as part of the trial. False if that makes a cycle or leaves the window."""
    state, step, positions = trial.state[0], plan.steps[operation], plan.positions
    if behind == operation:
        behind = step.previous
    if behind == step.previous:
        return True
    ahead_of = plan.steps[behind].next
    if positions[behind] >= state.end or positions[ahead_of] < state.first:
        return False
    for row in (step.previous, step.next, ahead_of):
        _touch(trial, row)
    _touch(trial, operation)
    _touch(trial, behind)
    state.lowest = min(state.lowest, positions[operation], positions[ahead_of])
    state.highest = max(state.highest, positions[operation], positions[behind])
    state.reassigned |= option != step.option
    return relocate(problem, plan, goal, operation, option, behind)


@inlined
def _mark(plan: Plan, trial: Trial, row: int) -> int:
    """Note that a row must be retimed, and return its position. Sentinels get -1."""
    position: int = plan.positions[row]
    if not 0 <= position < len(plan.order):
        return -1
    trial.pending[position >> 6] |= 1 << (position & 63)
    return position


@inlined
def _spill(problem: Problem, trial: Trial, operation: int, window: int, end: int) -> float:
    """Convex, since a delay soon makes other paths critical while a gain soon stops at them."""
    state, price = trial.state[0], trial.prices[operation]
    delay = (open_time(problem, window, end) - price.anchor) / state.softness
    spill: float = price.price * state.softness * math.exp(min(30.0, delay))
    return spill


@inlined
def _recount_job(problem: Problem, plan: Plan, job: int) -> bool:
    """Account for a job's new completion. True if a maximum may have fallen."""
    values, spec = plan.values, problem.jobs[job]
    old, new = plan.completions[job], completion_of(problem, plan, job)
    plan.completions[job] = new
    count_job(problem, values, job, old, -1.0)
    count_job(problem, values, job, new, 1.0)
    may_have_fallen = False
    for index in range(len(at.MAXIMA)):
        value = at.MAXIMA[index]
        was, now = job_term(value, spec, old), job_term(value, spec, new)
        may_have_fallen |= now < was and was == values[value]
        values[value] = max(values[value], now)
    return may_have_fallen


@inlined
def settle(problem: Problem, plan: Plan, goal: Goal, trial: Trial, threshold: float) -> float:
    """Retime after the trial's moves and return the cost, or infinity as soon as it is sure to pass the threshold."""
    state, pending, values = trial.state[0], trial.pending, plan.values
    word, furthest = len(pending), -1
    for index in range(state.touched_count):
        position = _mark(plan, trial, trial.touched[index])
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
        operation = plan.order[position]
        step, spec = plan.steps[operation], problem.operations[operation]
        ready = ready_time(problem, plan, operation)
        start, end, window = fit(problem, plan, operation, step.previous, ready, step.setup, step.duration)
        old_start, old_end, old_window = step.start, step.end, step.window
        if start == old_start and end == old_end and window == old_window:
            continue
        _touch(trial, operation)
        step.start, step.end, step.window = start, end, window
        if position >= state.end:
            values[at.SPILL] += _spill(problem, trial, operation, window, end)
            values[at.SPILL] -= _spill(problem, trial, operation, old_window, old_end)
            continue
        if max(start, old_start) > min(spec.baseline_start, spec.latest_start):
            count_start(values, spec, old_start, -1.0)
            count_start(values, spec, start, 1.0)
        reach = max(_mark(plan, trial, step.next), _mark(plan, trial, spec.successor))
        link = spec.more_successors
        while link < spec.end_links:
            reach = max(reach, _mark(plan, trial, problem.links[link]))
            link += 1
        furthest = max(furthest, reach)
        if end < old_end:
            last_gain = max(last_gain, reach)
        if spec.ends_job:
            maxima_stale |= _recount_job(problem, plan, spec.job)
            if position >= last_gain and not maxima_stale and goal_cost(goal, values) > threshold:
                for rest in range(word, (furthest >> 6) + 1):
                    pending[rest] = 0
                return np.inf
    if maxima_stale:
        find_maxima(problem, plan)
    return goal_cost(goal, values)


@inlined
def keep(problem: Problem, plan: Plan, trial: Trial) -> None:
    state = trial.state[0]
    for index in range(state.touched_count):
        row = trial.touched[index]
        trial.is_touched[row] = 0
        trial.kept_steps[row] = plan.steps[row]
        job = problem.operations[row].job
        trial.kept_completions[job] = plan.completions[job]
    for position in range(state.lowest, state.highest + 1):
        trial.kept_order[position] = plan.order[position]
    for value in range(at.VALUE_COUNT):
        trial.kept_values[value] = plan.values[value]
    _forget(plan, trial)


@inlined
def take_back(problem: Problem, plan: Plan, trial: Trial) -> None:
    state = trial.state[0]
    for index in range(state.touched_count):
        row = trial.touched[index]
        trial.is_touched[row] = 0
        step, kept = plan.steps[row], trial.kept_steps[row]
        if state.reassigned and step.option != kept.option:
            plan.loads[step.machine] -= step.duration
            plan.loads[kept.machine] += kept.duration
        plan.steps[row] = kept
        job = problem.operations[row].job
        plan.completions[job] = trial.kept_completions[job]
    for position in range(state.lowest, state.highest + 1):
        plan.order[position] = trial.kept_order[position]
        plan.positions[plan.order[position]] = position
    for value in range(at.VALUE_COUNT):
        plan.values[value] = trial.kept_values[value]
    _forget(plan, trial)
