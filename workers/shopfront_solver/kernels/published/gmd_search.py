"""GMD's search (section 5): steepest descents and short random walks, under the strategies T1 to T4."""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import (
    NONE,
    Floats,
    Objective,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.evaluation import tally_times
from shopfront_solver.kernels.jit import entry, inlined, kernel
from shopfront_solver.kernels.measures import MAKESPAN, TOTAL_COMPLETION, VIOLATION
from shopfront_solver.kernels.pareto_archive import TOLERANCE, Archive, admit
from shopfront_solver.kernels.published.gmd_moves import Paths, gather, list_moves, trace
from shopfront_solver.kernels.random_numbers import RandomState, random_below
from shopfront_solver.kernels.sequences import relocate
from shopfront_solver.kernels.timing import time_all

# `walk` is the number of random moves left: 0 in the improving phase. `current` indexes the criteria.
STATE = record(int64="strategy blocks_only shortest_walk longest_walk walk current evaluations")
# `gained` is 1 where the last move improved the local value, and 2 where it improved the global one too.
CRITERION = record(float64="local best", int64="forbidden gained")
LOCAL, GLOBAL = 1, 2


class Descent(NamedTuple):
    state: Records  # one record
    criteria: Records
    references: Floats  # for each criterion, the point of its reference schedule


def new_descent(criteria: int) -> Descent:
    descent = Descent(np.zeros(1, STATE), np.zeros(criteria, CRITERION), np.full((criteria, criteria), np.inf))
    descent.criteria["local"] = descent.criteria["best"] = np.inf
    return descent


@kernel
def _take_stock(solution: Solution, descent: Descent, archive: Archive) -> None:
    """Update the local and global values, and put the plan through the three-step test of section 5.1."""
    count, is_reference, is_covered = len(descent.criteria), False, False
    for column in range(count):
        criterion, value = descent.criteria[column], solution.values[archive.criteria[column]]
        criterion.gained = int(value < criterion.local - TOLERANCE) + int(value < criterion.best - TOLERANCE)
        criterion.local, criterion.best = min(criterion.local, value), min(criterion.best, value)
        covers = True
        for other in range(count):
            if criterion.gained == GLOBAL:
                descent.references[column, other] = solution.values[archive.criteria[other]]
            covers &= descent.references[column, other] <= solution.values[archive.criteria[other]] + TOLERANCE
        is_reference |= criterion.gained == GLOBAL
        is_covered |= covers
    if (is_reference or not is_covered) and solution.values[VIOLATION] == 0:
        admit(archive, solution)


@inlined
def _draw(descent: Descent, rng: RandomState, least_gain: int, other_than: int) -> int:
    """A random criterion that is not forbidden and has gained so much, or NONE."""
    chosen, seen = NONE, 0
    for column in range(len(descent.criteria)):
        criterion = descent.criteria[column]
        if column != other_than and not criterion.forbidden and criterion.gained >= least_gain:
            seen += 1
            chosen = column if random_below(rng, seen) == 0 else chosen
    return chosen


@kernel
def _steepest(
    problem: Problem, solution: Solution, paths: Paths, descent: Descent, rng: RandomState, value: int
) -> tuple[int, int, int]:
    """The move with the best estimate, if that promises a gain."""
    state, best, least, ties = descent.state[0], (NONE, NONE, NONE), solution.values[value] - 2 * TOLERANCE, 0
    for index in range(gather(problem, solution, paths, value, state.blocks_only != 0)):
        for number in range(list_moves(problem, solution, paths, value, paths.candidates[index])):
            move = paths.moves[number]
            state.evaluations += 1
            if move.estimate <= least:
                ties, least = ties + 1 if move.estimate == least else 1, move.estimate
                if random_below(rng, ties) == 0:
                    best = move.operation, move.option, move.behind
    return best


@kernel
def _any_move(
    problem: Problem, solution: Solution, paths: Paths, descent: Descent, rng: RandomState, value: int
) -> tuple[int, int, int]:
    """A random feasible move of a random operation of the neighbourhood, or of N1 where N2 has none."""
    for blocks_only in range(descent.state[0].blocks_only, -1, -1):
        candidates = gather(problem, solution, paths, value, blocks_only != 0)
        for _ in range(3 * candidates):
            count = list_moves(problem, solution, paths, value, paths.candidates[random_below(rng, candidates)])
            if count > 0:
                move = paths.moves[random_below(rng, count)]
                return move.operation, move.option, move.behind
    return NONE, NONE, NONE


@kernel
def _after_descending(descent: Descent, rng: RandomState) -> None:
    state, criteria = descent.state[0], descent.criteria
    improved = criteria[state.current].gained > 0
    if state.strategy > 1:
        for column in range(len(criteria)):
            if criteria[column].gained > 0 or (improved and state.strategy > 2):
                criteria[column].forbidden = 0
        criteria[state.current].forbidden = not improved
    following = _draw(descent, rng, GLOBAL, state.current) if state.strategy == 4 else NONE
    if following == NONE and improved and state.strategy <= 2:
        following = state.current
    elif following == NONE and state.strategy > 1:
        following = _draw(descent, rng, 0, NONE)
    if following == NONE:
        state.walk = state.shortest_walk + random_below(rng, state.longest_walk - state.shortest_walk + 1)
    else:
        state.current = following


@kernel
def _after_walking(descent: Descent, rng: RandomState) -> None:
    state, criteria = descent.state[0], descent.criteria
    for column in range(len(criteria)):
        if criteria[column].gained > 0:
            criteria[column].forbidden = 0
    if state.strategy == 1:
        following = state.current if criteria[state.current].gained > 0 else NONE
    else:
        following = _draw(descent, rng, GLOBAL, NONE) if state.strategy == 4 else NONE
        following = _draw(descent, rng, LOCAL, NONE) if following == NONE else following
    state.walk -= 1
    if following != NONE:
        state.walk, state.current = 0, following
    elif state.walk == 0:
        for column in range(len(criteria)):
            criteria[column].forbidden, criteria[column].local = 0, np.inf
        state.current = _draw(descent, rng, 0, state.current if state.strategy == 1 and len(criteria) > 1 else NONE)


@kernel
def _make_move(
    problem: Problem, solution: Solution, objective: Objective, paths: Paths, operation: int, option: int, behind: int
) -> None:
    relocate(problem, solution, objective, operation, option, behind)
    time_all(problem, solution)
    tally_times(problem, solution)
    trace(problem, solution, paths)


@entry
def descend(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    paths: Paths,
    descent: Descent,
    archive: Archive,
    rng: RandomState,
    iterations: int,
) -> None:
    state = descent.state[0]
    trace(problem, solution, paths)
    for _ in range(iterations):
        value, walking = archive.criteria[state.current], state.walk > 0
        if walking:
            operation, option, behind = _any_move(problem, solution, paths, descent, rng, value)
        else:
            operation, option, behind = _steepest(problem, solution, paths, descent, rng, value)
        before, step = solution.values[value], solution.steps[max(0, operation)]
        old_option, old_previous = step.option, step.previous
        if operation != NONE:
            _make_move(problem, solution, objective, paths, operation, option, behind)
        _take_stock(solution, descent, archive)
        if walking:
            _after_walking(descent, rng)
            continue
        if solution.values[value] > before + TOLERANCE:
            # The estimate misled, so the plan before was the local optimum.
            _make_move(problem, solution, objective, paths, operation, old_option, old_previous)
        _after_descending(descent, rng)
        if state.walk > 0 and solution.values[archive.criteria[state.current]] == 0:
            # Section 5.5: with no job late there is no move for tardiness.
            for column in range(len(archive.criteria)):
                if archive.criteria[column] == MAKESPAN or archive.criteria[column] == TOTAL_COMPLETION:
                    state.current = column
