"""GMD's search (section 5): steepest descents and short random walks, under the strategies T1 to T4."""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.archive import TOLERANCE, Archive, admit
from shopfront_solver.kernels.cells import BREACH, MAKESPAN, TOTAL_COMPLETION
from shopfront_solver.kernels.chance import Dice, below
from shopfront_solver.kernels.jit import entry, inlined, kernel
from shopfront_solver.kernels.layout import (
    NONE,
    Floats,
    Goal,
    Plan,
    Problem,
    Records,
    record,
)
from shopfront_solver.kernels.published.paths import Paths, gather, list_moves, trace
from shopfront_solver.kernels.sequences import relocate
from shopfront_solver.kernels.timing import time_all
from shopfront_solver.kernels.values import tally_times

# `walk` is the number of random moves left: 0 in the improving phase. `current` indexes the criteria.
STATE = record(wide="strategy blocks_only shortest_walk longest_walk walk current evaluations")
# `gained` is 1 where the last move improved the local value, and 2 where it improved the global one too.
CRITERION = record(real="local best", wide="forbidden gained")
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
def _take_stock(plan: Plan, descent: Descent, archive: Archive) -> None:
    """Update the local and global values, and put the plan through the three-step test of section 5.1."""
    count, is_reference, is_covered = len(descent.criteria), False, False
    for column in range(count):
        criterion, value = descent.criteria[column], plan.values[archive.criteria[column]]
        criterion.gained = int(value < criterion.local - TOLERANCE) + int(value < criterion.best - TOLERANCE)
        criterion.local, criterion.best = min(criterion.local, value), min(criterion.best, value)
        covers = True
        for other in range(count):
            if criterion.gained == GLOBAL:
                descent.references[column, other] = plan.values[archive.criteria[other]]
            covers &= descent.references[column, other] <= plan.values[archive.criteria[other]] + TOLERANCE
        is_reference |= criterion.gained == GLOBAL
        is_covered |= covers
    if (is_reference or not is_covered) and plan.values[BREACH] == 0:
        admit(archive, plan)


@inlined
def _draw(descent: Descent, dice: Dice, least_gain: int, other_than: int) -> int:
    """A random criterion that is not forbidden and has gained so much, or NONE."""
    chosen, seen = NONE, 0
    for column in range(len(descent.criteria)):
        criterion = descent.criteria[column]
        if column != other_than and not criterion.forbidden and criterion.gained >= least_gain:
            seen += 1
            chosen = column if below(dice, seen) == 0 else chosen
    return chosen


@kernel
def _steepest(
    problem: Problem, plan: Plan, paths: Paths, descent: Descent, dice: Dice, value: int
) -> tuple[int, int, int]:
    """The move with the best estimate, if that promises a gain."""
    state, best, least, ties = descent.state[0], (NONE, NONE, NONE), plan.values[value] - 2 * TOLERANCE, 0
    for index in range(gather(problem, plan, paths, value, state.blocks_only != 0)):
        for number in range(list_moves(problem, plan, paths, value, paths.candidates[index])):
            move = paths.moves[number]
            state.evaluations += 1
            if move.estimate <= least:
                ties, least = ties + 1 if move.estimate == least else 1, move.estimate
                if below(dice, ties) == 0:
                    best = move.operation, move.option, move.behind
    return best


@kernel
def _any_move(
    problem: Problem, plan: Plan, paths: Paths, descent: Descent, dice: Dice, value: int
) -> tuple[int, int, int]:
    """A random feasible move of a random operation of the neighbourhood, or of N1 where N2 has none."""
    for blocks_only in range(descent.state[0].blocks_only, -1, -1):
        candidates = gather(problem, plan, paths, value, blocks_only != 0)
        for _ in range(3 * candidates):
            count = list_moves(problem, plan, paths, value, paths.candidates[below(dice, candidates)])
            if count > 0:
                move = paths.moves[below(dice, count)]
                return move.operation, move.option, move.behind
    return NONE, NONE, NONE


@kernel
def _after_descending(descent: Descent, dice: Dice) -> None:
    state, criteria = descent.state[0], descent.criteria
    improved = criteria[state.current].gained > 0
    if state.strategy > 1:
        for column in range(len(criteria)):
            if criteria[column].gained > 0 or (improved and state.strategy > 2):
                criteria[column].forbidden = 0
        criteria[state.current].forbidden = not improved
    following = _draw(descent, dice, GLOBAL, state.current) if state.strategy == 4 else NONE
    if following == NONE and improved and state.strategy <= 2:
        following = state.current
    elif following == NONE and state.strategy > 1:
        following = _draw(descent, dice, 0, NONE)
    if following == NONE:
        state.walk = state.shortest_walk + below(dice, state.longest_walk - state.shortest_walk + 1)
    else:
        state.current = following


@kernel
def _after_walking(descent: Descent, dice: Dice) -> None:
    state, criteria = descent.state[0], descent.criteria
    for column in range(len(criteria)):
        if criteria[column].gained > 0:
            criteria[column].forbidden = 0
    if state.strategy == 1:
        following = state.current if criteria[state.current].gained > 0 else NONE
    else:
        following = _draw(descent, dice, GLOBAL, NONE) if state.strategy == 4 else NONE
        following = _draw(descent, dice, LOCAL, NONE) if following == NONE else following
    state.walk -= 1
    if following != NONE:
        state.walk, state.current = 0, following
    elif state.walk == 0:
        for column in range(len(criteria)):
            criteria[column].forbidden, criteria[column].local = 0, np.inf
        state.current = _draw(descent, dice, 0, state.current if state.strategy == 1 and len(criteria) > 1 else NONE)


@kernel
def _make_move(
    problem: Problem, plan: Plan, goal: Goal, paths: Paths, operation: int, option: int, behind: int
) -> None:
    relocate(problem, plan, goal, operation, option, behind)
    time_all(problem, plan)
    tally_times(problem, plan)
    trace(problem, plan, paths)


@entry
def descend(
    problem: Problem,
    plan: Plan,
    goal: Goal,
    paths: Paths,
    descent: Descent,
    archive: Archive,
    dice: Dice,
    iterations: int,
) -> None:
    state = descent.state[0]
    trace(problem, plan, paths)
    for _ in range(iterations):
        value, walking = archive.criteria[state.current], state.walk > 0
        if walking:
            operation, option, behind = _any_move(problem, plan, paths, descent, dice, value)
        else:
            operation, option, behind = _steepest(problem, plan, paths, descent, dice, value)
        before, step = plan.values[value], plan.steps[max(0, operation)]
        old_option, old_previous = step.option, step.previous
        if operation != NONE:
            _make_move(problem, plan, goal, paths, operation, option, behind)
        _take_stock(plan, descent, archive)
        if walking:
            _after_walking(descent, dice)
            continue
        if plan.values[value] > before + TOLERANCE:
            # The estimate misled, so the plan before was the local optimum.
            _make_move(problem, plan, goal, paths, operation, old_option, old_previous)
        _after_descending(descent, dice)
        if state.walk > 0 and plan.values[archive.criteria[state.current]] == 0:
            # Section 5.5: with no job late there is no move for tardiness.
            for column in range(len(archive.criteria)):
                if archive.criteria[column] == MAKESPAN or archive.criteria[column] == TOTAL_COMPLETION:
                    state.current = column
