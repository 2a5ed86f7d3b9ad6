"""Simulated annealing on the list and on what is wanted of each operation. It serves any objective in any shop.

Moves sweep along the list, so that each is placed only from its own position on.
"""

import math
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import (
    NEVER,
    NONE,
    Genes,
    Indices,
    Integers,
    Objective,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.evaluation import objective_cost
from shopfront_solver.kernels.jit import entry, inlined, signed, span
from shopfront_solver.kernels.load_balancing import other_option
from shopfront_solver.kernels.pareto_archive import Archive
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.serial.arrays import Constraints, Ledger, Placer
from shopfront_solver.kernels.serial.list_decoding import place_list
from shopfront_solver.kernels.serial.list_justification import Mirror, justify_list
from shopfront_solver.kernels.serial.timetables import offer_timetable, tally, write_timetable
from shopfront_solver.kernels.sorting import reinsert

SHIFT_PIECE, SHIFT_JOB, SWAP_JOBS, CHANGE_OPTION, CHANGE_PICK, JUSTIFY, MOVE_KINDS = range(7)
# `share` is cumulative. `work` counts the operations placed, and `gain` the cost that accepted moves have saved.
KIND = record(float64="share work gain")
# guide: the weight of the operations' mean end, which shows progress where the objective is flat.
STATE = record(float64="temperature guide cost best_cost", int64="position evaluations")
# So many moves sweep along the list once.
_MOVES_A_SWEEP = 50
# The share of changes that leave the choice to the placement again.
_FREEING_SHARE = 0.3


class ListAnnealer(NamedTuple):
    state: Records  # one record
    kinds: Records
    accepted: Indices  # the list of the current plan
    choices: Indices  # its options
    ends: Integers  # and its operations' ends


def new_list_annealer(problem: Problem, constraints: Constraints) -> ListAnnealer:
    return ListAnnealer(
        np.zeros(1, STATE),
        np.zeros(MOVE_KINDS, KIND),
        accepted=np.zeros(len(constraints.pieces), np.uint32),
        choices=np.zeros(problem.size, np.uint32),
        ends=np.zeros(problem.size, np.int64),
    )


@inlined
def _job_of(problem: Problem, constraints: Constraints, piece: int) -> int:
    return signed(problem.operations[constraints.members[constraints.pieces[piece].first_member]].job)


@inlined
def _shift_job(
    problem: Problem, constraints: Constraints, pieces: Indices, job: int, first: int, distance: int
) -> None:
    """Move each piece of a job from a position on by a distance, as far as their order and that position allow."""
    limit = len(pieces) - 1 if distance > 0 else first
    for step in range(len(pieces) - first):
        source = len(pieces) - 1 - step if distance > 0 else first + step
        if _job_of(problem, constraints, pieces[source]) == job:
            target = min(limit, source + distance) if distance > 0 else max(limit, source + distance)
            reinsert(pieces, source, target)
            limit = target - 1 if distance > 0 else target + 1


@inlined
def _change_list(
    problem: Problem, constraints: Constraints, pieces: Indices, rng: RandomState, kind: int, position: int
) -> None:
    """Change the list from a position on, between there and a place that is more often near than far."""
    room = len(pieces) - 1 - position
    distance = min(room, int((1 if kind == SHIFT_PIECE else 4) * (room + 1.0) ** random_uniform(rng)))
    goes_later = random_below(rng, 2) == 0
    if kind == SHIFT_PIECE:
        reinsert(pieces, position + (0 if goes_later else distance), position + (distance if goes_later else 0))
        return
    early, late = (
        _job_of(problem, constraints, pieces[position]),
        _job_of(problem, constraints, pieces[position + distance]),
    )
    if kind == SWAP_JOBS or goes_later:
        _shift_job(problem, constraints, pieces, early, position, distance)
    if kind == SWAP_JOBS or not goes_later:
        _shift_job(problem, constraints, pieces, late, position, -distance)


@inlined
def _other_pick(constraints: Constraints, ledger: Ledger, rng: RandomState, option: int, index: int) -> int:
    mode = constraints.modes[option]
    if mode.first_need + index >= mode.end_need or random_uniform(rng) < _FREEING_SHARE:
        return NONE
    need = constraints.needs[mode.first_need + index]
    candidates = span(need.first_candidate, need.end_candidate)
    return signed(ledger.candidates[need.first_candidate + random_below(rng, len(candidates))])


@inlined
def _guided_cost(problem: Problem, solution: Solution, annealer: ListAnnealer, cost: float) -> float:
    ends = 0
    for operation in range(problem.size if annealer.state[0].guide else 0):
        ends += solution.steps[operation].end
    guided: float = cost + annealer.state[0].guide * ends / problem.size
    return guided


@inlined
def _accept(
    problem: Problem,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    annealer: ListAnnealer,
    cost: float,
    best: Genes,
) -> None:
    state = annealer.state[0]
    for position in range(len(placer.pieces)):
        annealer.accepted[position] = placer.pieces[position]
    for operation in range(problem.size):
        annealer.choices[operation] = solution.steps[operation].option
        annealer.ends[operation] = solution.steps[operation].end
    if cost < state.best_cost - 1e-9:
        state.best_cost = cost
        write_timetable(solution, ledger, placer, best)


@entry
def anneal_list(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    objective: Objective,
    ledger: Ledger,
    placer: Placer,
    annealer: ListAnnealer,
    mirror: Mirror,
    archive: Archive,
    best: Genes,
    rng: RandomState,
    work: int,
) -> None:
    """Make moves until about so many operations have been placed, and keep the objective's best plan in `best`.

    While the state's cost is infinite, the placer's list is taken as the current plan.
    """
    state, pieces, count = annealer.state[0], placer.pieces, len(placer.pieces)
    lead = objective.terms[0]
    while work > 0:
        is_move, kind, draw = state.cost < np.inf, 0, random_uniform(rng)
        while annealer.kinds[kind].share < draw:
            kind += 1
        state.position = (state.position + random_below(rng, 2 + 2 * count // _MOVES_A_SWEEP)) % count
        position = state.position if is_move and kind != JUSTIFY else 0
        piece = constraints.pieces[pieces[position]]
        operation = constraints.members[
            piece.first_member + random_below(rng, len(span(piece.first_member, piece.end_member)))
        ]
        old_option, pick, old_pick = placer.wanted_options[operation], NONE, NONE
        if is_move and kind == CHANGE_OPTION:
            is_freed = old_option != NONE and random_uniform(rng) < _FREEING_SHARE
            other = other_option(problem, rng, operation, annealer.choices[operation])
            placer.wanted_options[operation] = NONE if is_freed else other
        elif is_move and kind == CHANGE_PICK:
            pick = random_below(rng, constraints.pick_count)
            old_pick = placer.wanted_picks[operation, pick]
            placer.wanted_picks[operation, pick] = _other_pick(
                constraints, ledger, rng, annealer.choices[operation], pick
            )
            if placer.wanted_picks[operation, pick] == old_pick:
                work -= 1
                continue
        elif is_move and kind == JUSTIFY:
            justify_list(mirror, pieces, annealer.ends, annealer.choices, rng)
            work -= count
        elif is_move:
            _change_list(problem, constraints, pieces, rng, kind, position)

        threshold = state.cost - state.temperature * math.log(random_uniform(rng))
        cutoff = 2 * NEVER
        if is_move and lead.value == measures.MAKESPAN and lead.weight > 0 and len(objective.terms) == 3:
            # Beside the makespan, only the terms that are never negative count.
            cutoff = int(min(threshold / lead.weight + 1, 2.0 * NEVER))
        depth = placer.depths[min(position, placer.state[0].decoded)]
        is_whole = place_list(problem, constraints, solution, ledger, placer, position, count, cutoff)
        work -= 1 + placer.state[0].depth - depth
        annealer.kinds[kind].work += placer.state[0].depth - depth
        state.evaluations += 1
        if is_whole:
            tally(problem, constraints, solution, objective, ledger, placer)
            offer_timetable(archive, solution, ledger, placer)
            cost = objective_cost(objective, solution.values)
            guided = _guided_cost(problem, solution, annealer, cost)
            if guided <= threshold or cost < state.best_cost - 1e-9:
                annealer.kinds[kind].gain += max(0.0, state.cost - guided) if is_move else 0.0
                state.cost = guided
                _accept(problem, solution, ledger, placer, annealer, cost, best)
                continue
        for index in range(position, count):
            pieces[index] = annealer.accepted[index]
        placer.state[0].decoded = min(placer.state[0].decoded, position)
        placer.wanted_options[operation] = old_option
        if pick != NONE:
            placer.wanted_picks[operation, pick] = old_pick
