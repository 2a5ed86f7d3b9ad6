"""Simulated annealing with exact evaluation, for any objective in any shop."""

import math
from typing import NamedTuple

import numpy as np

from shopfront.shop.criteria import Basis
from shopfront_solver.kernels import annealing_moves, measures
from shopfront_solver.kernels.arrays import NONE, Genes, Indices, Objective, Problem, Records, Solution, record
from shopfront_solver.kernels.delta_evaluation import DeltaEvaluator, checkpoint, commit, retime, roll_back
from shopfront_solver.kernels.evaluation import objective_cost, option_change_cost
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.job_terms import counts_toward
from shopfront_solver.kernels.load_balancing import other_option
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.sequences import encode
from shopfront_solver.kernels.timing import ready_time

# focus_share: how many of the moves are drawn from a critical path.
STATE = record(float64="temperature cooling best_cost focus_share", int64="focus_size evaluations")
# share: cumulative, of all proposals. work: rows retimed. gain: cost removed by the accepted moves.
KIND = record(float64="share work gain")
# Tracing a critical path costs about as much as a few moves.
_MOVES_PER_PATH = 24
# Off the critical path, one in so many changes to a dearer option is still evaluated.
_HOPELESS_ODDS = 4
# What drawing a move costs, in rows retimed.
_PROPOSAL_WORK = 5


class Annealer(NamedTuple):
    state: Records  # one record
    kinds: Records
    focus: Indices  # the operations of a critical path
    cursors: Indices  # for each machine, the row at which the last look-up ended
    rows: Indices  # scratch of the block moves


def new_annealer(problem: Problem) -> Annealer:
    cursors = np.arange(problem.size, problem.size + len(problem.machines), dtype=np.uint32)
    return Annealer(
        np.zeros(1, STATE),
        np.zeros(annealing_moves.MOVE_KINDS, KIND),
        np.zeros(problem.size, np.uint32),
        cursors,
        np.zeros(2 * annealing_moves.BLOCK_REACH + 1, np.uint32),
    )


@inlined
def _is_costly_job(problem: Problem, solution: Solution, value: int, job: int) -> bool:
    """Whether a job's completion counts toward a value."""
    if value == measures.VIOLATION:
        return bool(solution.completions[job] > problem.jobs[job].deadline)
    return counts_toward(problem, solution, value, job)


@kernel
def _costly_operation(problem: Problem, solution: Solution, objective: Objective, rng: RandomState) -> int:
    """An operation whose lateness costs something under the objective, or NONE."""
    value = measures.VIOLATION if solution.values[measures.VIOLATION] > 0 else objective.terms[0].value
    if value == measures.VIOLATION or value == measures.PLAN_DELAY:
        offset = random_below(rng, problem.size)
        for index in range(problem.size):
            operation = (offset + index) % problem.size
            spec = problem.operations[operation]
            if solution.steps[operation].start > (
                spec.latest_start if value == measures.VIOLATION else spec.baseline_start
            ):
                return operation
    if value == measures.VIOLATION or measures.BASES[value] == Basis.COMPLETIONS:
        job = random_below(rng, len(problem.jobs))
        for _ in range(len(problem.jobs)):
            job = job + 1 if job + 1 < len(problem.jobs) else 0
            if _is_costly_job(problem, solution, value, job):
                for link in span(problem.jobs[job].first_last, problem.jobs[job].end_last):
                    if solution.steps[problem.links[link]].end == solution.completions[job]:
                        return int(problem.links[link])
    return NONE


@kernel
def _trace_critical_path(problem: Problem, solution: Solution, annealer: Annealer, operation: int) -> None:
    """Collect the chain of operations that holds one up."""
    steps, size = solution.steps, 0
    while 0 <= operation < problem.size:
        annealer.focus[size] = operation
        size += 1
        step, spec = steps[operation], problem.operations[operation]
        ready = ready_time(problem, solution, operation)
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
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    annealer: Annealer,
    rng: RandomState,
    cost: float,
) -> float:
    """Propose one move, and return the cost of the plan that stands afterwards, or infinity if that is the old one."""
    state, section, cursors = annealer.state[0], evaluator.state[0], annealer.cursors
    # Drawing the threshold first lets a bound reject the move before it is fully evaluated.
    allowance = -state.temperature * math.log(random_uniform(rng))
    focused = state.focus_size > 0 and random_uniform(rng) < state.focus_share
    if focused:
        operation = annealer.focus[random_below(rng, state.focus_size)]
    else:
        operation = solution.order[section.first + random_below(rng, section.end - section.first)]
    draw, kind = random_uniform(rng), 0
    while annealer.kinds[kind].share < draw:
        kind += 1
    old_option = solution.steps[operation].option
    option = other_option(problem, rng, operation, old_option) if kind == annealing_moves.REASSIGN else old_option
    if option != old_option:
        # Off the critical path, an operation has little to offer in time for what its option costs.
        hopeless = not focused and random_below(rng, _HOPELESS_ODDS) > 0
        sound = not (hopeless and option_change_cost(problem, solution, objective, old_option, option) > allowance)
        sound = sound and annealing_moves.reassign(
            problem, solution, objective, evaluator, cursors, rng, operation, option
        )
    elif kind == annealing_moves.EXCHANGE:
        sound = annealing_moves.exchange(problem, solution, objective, evaluator, cursors, rng, operation)
    elif kind == annealing_moves.JOB:
        sound = annealing_moves.move_job(problem, solution, objective, evaluator, cursors, rng, operation)
    elif kind == annealing_moves.BLOCKS:
        sound = annealing_moves.swap_blocks(problem, solution, evaluator, annealer.rows, rng, operation)
    elif kind == annealing_moves.FAMILY_RUN:
        sound = annealing_moves.move_family_run(problem, solution, objective, evaluator, cursors, rng, operation)
    else:
        sound = annealing_moves.shift(problem, solution, objective, evaluator, cursors, rng, operation)
    annealer.kinds[kind].work += _PROPOSAL_WORK
    if section.touched_count == 0:
        return np.inf
    state.evaluations += 1
    new_cost = retime(problem, solution, objective, evaluator, cost + allowance) if sound else np.inf
    annealer.kinds[kind].work += section.touched_count
    if new_cost > cost + allowance:
        roll_back(problem, solution, evaluator)
        return np.inf
    annealer.kinds[kind].gain += max(0.0, cost - new_cost)
    commit(problem, solution, evaluator)
    return new_cost


@entry
def anneal(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    annealer: Annealer,
    archive: Archive,
    best: Genes,
    rng: RandomState,
    count: int,
) -> None:
    """Propose so many moves in the evaluator's section.

    Where that is the whole plan, values are exact: plans go to the archive, and the objective's best into `best`.
    """
    state = annealer.state[0]
    whole = evaluator.state[0].first == 0 and evaluator.state[0].end == problem.size
    state.focus_size = 0
    checkpoint(solution, evaluator)
    cost = objective_cost(objective, solution.values)
    for proposal in range(count):
        if whole and proposal % _MOVES_PER_PATH == 0:
            _trace_critical_path(problem, solution, annealer, _costly_operation(problem, solution, objective, rng))
        state.temperature *= state.cooling
        new_cost = _try_move(problem, solution, objective, evaluator, annealer, rng, cost)
        if new_cost == np.inf:
            continue
        cost = new_cost
        if whole:
            offer(archive, solution)
            if cost < state.best_cost - 1e-9:
                state.best_cost = cost
                encode(solution, best)
