"""Simulated annealing with exact evaluation, for any goal in any shop."""

import math
from typing import NamedTuple

import numpy as np

from shopfront.shop.criteria import Basis
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels import moves
from shopfront_solver.kernels.archive import Archive, offer
from shopfront_solver.kernels.balancing import other_option
from shopfront_solver.kernels.chance import Dice, below, uniform
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.job_terms import counts_toward
from shopfront_solver.kernels.layout import NONE, Genes, Goal, Indices, Plan, Problem, Records, record
from shopfront_solver.kernels.sequences import encode
from shopfront_solver.kernels.timing import ready_time
from shopfront_solver.kernels.trial import Trial, begin, keep, settle, take_back
from shopfront_solver.kernels.values import goal_cost, option_change_cost

# focus_share: how many of the moves are drawn from a critical path.
STATE = record(real="temperature cooling best_cost focus_share", wide="focus_size evaluations")
# share: cumulative, of all proposals. work: rows retimed. gain: cost removed by the accepted moves.
KIND = record(real="share work gain")
_MOVES_PER_PATH = 24


class Annealer(NamedTuple):
    state: Records  # one record
    kinds: Records
    focus: Indices
    cursors: Indices


def new_annealer(problem: Problem) -> Annealer:
    cursors = np.arange(problem.size, problem.size + len(problem.machines), dtype=np.uint32)
    return Annealer(np.zeros(1, STATE), np.zeros(moves.MOVE_KINDS, KIND), np.zeros(problem.size, np.uint32), cursors)


@inlined
def _blame(problem: Problem, plan: Plan, value: int, job: int) -> bool:
    """Whether a job's completion counts toward a value."""
    if value == at.BREACH:
        return bool(plan.completions[job] > problem.jobs[job].deadline)
    return counts_toward(problem, plan, value, job)


@kernel
def _culprit(problem: Problem, plan: Plan, goal: Goal, dice: Dice) -> int:
    """An operation whose lateness costs something under the goal, or NONE."""
    value = at.BREACH if plan.values[at.BREACH] > 0 else goal.terms[0].value
    if value == at.BREACH or value == at.PLAN_DELAY:
        offset = below(dice, problem.size)
        for index in range(problem.size):
            operation = (offset + index) % problem.size
            spec = problem.operations[operation]
            if plan.steps[operation].start > (spec.latest_start if value == at.BREACH else spec.baseline_start):
                return operation
    if value == at.BREACH or at.BASES[value] == Basis.COMPLETIONS:
        job = below(dice, len(problem.jobs))
        for _ in range(len(problem.jobs)):
            job = job + 1 if job + 1 < len(problem.jobs) else 0
            if _blame(problem, plan, value, job):
                for link in span(problem.jobs[job].first_last, problem.jobs[job].end_last):
                    if plan.steps[problem.links[link]].end == plan.completions[job]:
                        return int(problem.links[link])
    return NONE


@kernel
def _trace_focus(problem: Problem, plan: Plan, annealer: Annealer, operation: int) -> None:
    """Collect the chain of operations that holds one up."""
    steps, size = plan.steps, 0
    while 0 <= operation < problem.size:
        annealer.focus[size] = operation
        size += 1
        step, spec = steps[operation], problem.operations[operation]
        ready = ready_time(problem, plan, operation)
        operation = step.previous
        if ready > steps[step.previous].end + step.setup:
            operation = spec.predecessor if ready > spec.release else NONE
            for link in span(spec.more_predecessors, spec.more_successors):
                other = problem.links[link]
                if steps[other].end + problem.operations[other].lag == ready:
                    operation = other
    annealer.state[0].focus_size = size


@inlined
def _try_move(
    problem: Problem, plan: Plan, goal: Goal, trial: Trial, annealer: Annealer, dice: Dice, cost: float
) -> float:
    """Propose one move, and return the cost of the plan that stands afterwards, or infinity if that is the old one."""
    state, window, cursors = annealer.state[0], trial.state[0], annealer.cursors
    # Drawing the threshold first lets a bound reject the move before it is fully evaluated.
    allowance = -state.temperature * math.log(uniform(dice))
    focused = state.focus_size > 0 and uniform(dice) < state.focus_share
    if focused:
        operation = annealer.focus[below(dice, state.focus_size)]
    else:
        operation = plan.order[window.first + below(dice, window.end - window.first)]
    draw, kind = uniform(dice), 0
    while annealer.kinds[kind].share < draw:
        kind += 1
    old_option = plan.steps[operation].option
    option = other_option(problem, dice, operation, old_option) if kind == moves.REASSIGN else old_option
    if option != old_option:
        # Off the critical path, an operation has little to offer in time for what its option costs.
        hopeless = not focused and below(dice, 4) > 0
        sound = not (hopeless and option_change_cost(problem, plan, goal, old_option, option) > allowance)
        sound = sound and moves.reassign(problem, plan, goal, trial, cursors, dice, operation, option)
    elif kind == moves.EXCHANGE:
        sound = moves.exchange(problem, plan, goal, trial, cursors, dice, operation)
    elif kind == moves.JOB:
        sound = moves.move_job(problem, plan, goal, trial, cursors, dice, operation)
    elif kind == moves.FAMILY_RUN:
        sound = moves.move_family_run(problem, plan, goal, trial, cursors, dice, operation)
    else:
        sound = moves.shift(problem, plan, goal, trial, cursors, dice, operation)
    annealer.kinds[kind].work += 5
    if window.touched_count == 0:
        return np.inf
    state.evaluations += 1
    new_cost = settle(problem, plan, goal, trial, cost + allowance) if sound else np.inf
    annealer.kinds[kind].work += window.touched_count
    if new_cost > cost + allowance:
        take_back(problem, plan, trial)
        return np.inf
    annealer.kinds[kind].gain += max(0.0, cost - new_cost)
    keep(problem, plan, trial)
    return new_cost


@entry
def anneal(
    problem: Problem,
    plan: Plan,
    goal: Goal,
    trial: Trial,
    annealer: Annealer,
    archive: Archive,
    best: Genes,
    dice: Dice,
    count: int,
) -> None:
    """Propose so many moves in the trial's window.

    Where that is the whole plan, values are exact: plans go to the archive, and the goal's best into `best`.
    """
    state = annealer.state[0]
    whole = trial.state[0].first == 0 and trial.state[0].end == problem.size
    state.focus_size = 0
    begin(plan, trial)
    cost = goal_cost(goal, plan.values)
    for proposal in range(count):
        if whole and proposal % _MOVES_PER_PATH == 0:
            _trace_focus(problem, plan, annealer, _culprit(problem, plan, goal, dice))
        state.temperature *= state.cooling
        new_cost = _try_move(problem, plan, goal, trial, annealer, dice, cost)
        if new_cost == np.inf:
            continue
        cost = new_cost
        if whole:
            offer(archive, plan)
            if cost < state.best_cost - 1e-9:
                state.best_cost = cost
                encode(plan, best)
