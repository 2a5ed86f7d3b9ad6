"""GMD's search (section 5): steepest descents and short random walks, under the strategies T1 to T4."""

from typing import NamedTuple

import numpy as np

from shopfront.shop.criteria import Term
from shopfront_solver.kernels.arrays import NONE, Floats, Objective, Problem, Records, Solution, record
from shopfront_solver.kernels.evaluation import tally_times
from shopfront_solver.kernels.jit import entry, inlined, kernel
from shopfront_solver.kernels.measures import MAKESPAN, TERMS, TOTAL_COMPLETION, VIOLATION
from shopfront_solver.kernels.pareto_archive import TOLERANCE, Archive, admit
from shopfront_solver.kernels.published.gmd_moves import Paths, list_movable, list_moves, update_paths
from shopfront_solver.kernels.random_numbers import RandomState, random_below
from shopfront_solver.kernels.sequences import relocate
from shopfront_solver.kernels.timing import time_all

# The paper's strategies for choosing the criterion to improve next.
T1, T2, T3, T4 = 1, 2, 3, 4
# What a move did for a criterion: nothing, its best value since the last full walk, or its best value of all.
NO_GAIN, LOCAL_GAIN, GLOBAL_GAIN = 0, 1, 2
# A random operation may have no feasible move. After so many draws for each, there is probably none at all.
_DRAWS_AN_OPERATION = 3

# `walk_left` is the number of random moves still to make: 0 in the improving phase. `current` indexes the criteria.
# `has_cleared` says that the forbidden criteria were cleared for want of late jobs, and nothing has gained since.
CONTROL = record(int64="strategy blocks_only shortest_walk longest_walk walk_left current has_cleared evaluations")
CRITERION = record(float64="local_best global_best", int64="forbidden gain")


class GmdState(NamedTuple):
    """What the search keeps from one slice to the next."""

    control: Records  # one record
    criteria: Records
    references: Floats  # for each criterion, the point of its reference schedule


def new_gmd_state(criterion_count: int) -> GmdState:
    criteria = np.zeros(criterion_count, CRITERION)
    criteria["local_best"] = criteria["global_best"] = np.inf
    return GmdState(np.zeros(1, CONTROL), criteria, np.full((criterion_count, criterion_count), np.inf))


@kernel
def _update_bests_and_archive(solution: Solution, state: GmdState, archive: Archive) -> None:
    """Update each criterion's gain and best values, and archive the solution if it passes the test of section 5.1."""
    count = len(state.criteria)
    is_reference = is_covered = False
    for column in range(count):
        criterion = state.criteria[column]
        value = solution.values[archive.criteria[column]]
        criterion.gain = int(value < criterion.local_best - TOLERANCE) + int(value < criterion.global_best - TOLERANCE)
        if criterion.gain > NO_GAIN:
            state.control[0].has_cleared = 0
        criterion.local_best = min(criterion.local_best, value)
        criterion.global_best = min(criterion.global_best, value)
        reference_covers = True
        for other in range(count):
            other_value = solution.values[archive.criteria[other]]
            if criterion.gain == GLOBAL_GAIN:
                state.references[column, other] = other_value
            reference_covers &= state.references[column, other] <= other_value + TOLERANCE
        is_reference |= criterion.gain == GLOBAL_GAIN
        is_covered |= reference_covers
    if (is_reference or not is_covered) and solution.values[VIOLATION] == 0:
        admit(archive, solution)


@inlined
def _random_criterion(state: GmdState, rng: RandomState, least_gain: int, other_than: int) -> int:
    """The column of a random criterion that is not forbidden and has at least that gain, or NONE."""
    chosen = NONE
    seen = 0
    for column in range(len(state.criteria)):
        criterion = state.criteria[column]
        if column != other_than and not criterion.forbidden and criterion.gain >= least_gain:
            seen += 1
            if random_below(rng, seen) == 0:
                chosen = column
    return chosen


@kernel
def _best_move(
    problem: Problem, solution: Solution, paths: Paths, state: GmdState, rng: RandomState, criterion: int
) -> tuple[int, int, int]:
    """The operation, option and place of the move with the best estimate. All are NONE if none promises a gain."""
    control = state.control[0]
    best = (NONE, NONE, NONE)
    least = solution.values[criterion] - 2 * TOLERANCE
    ties = 0
    for index in range(list_movable(problem, solution, paths, criterion, control.blocks_only != 0)):
        for number in range(list_moves(problem, solution, paths, criterion, paths.movable[index])):
            move = paths.moves[number]
            control.evaluations += 1
            if move.estimate <= least:
                ties = ties + 1 if move.estimate == least else 1
                least = move.estimate
                if random_below(rng, ties) == 0:
                    best = move.operation, move.option, move.behind
    return best


@kernel
def _random_move(
    problem: Problem, solution: Solution, paths: Paths, state: GmdState, rng: RandomState, criterion: int
) -> tuple[int, int, int]:
    """A random feasible move of a random operation of the neighbourhood, or of N1 where N2 has none."""
    for blocks_only in range(state.control[0].blocks_only, -1, -1):
        movable_count = list_movable(problem, solution, paths, criterion, blocks_only != 0)
        for _ in range(_DRAWS_AN_OPERATION * movable_count):
            operation = paths.movable[random_below(rng, movable_count)]
            move_count = list_moves(problem, solution, paths, criterion, operation)
            if move_count > 0:
                move = paths.moves[random_below(rng, move_count)]
                return move.operation, move.option, move.behind
    return NONE, NONE, NONE


@kernel
def _choose_after_descent(state: GmdState, rng: RandomState) -> None:
    """After a move of the improving phase: choose the next criterion, or start a walk if the strategy has none."""
    control, criteria = state.control[0], state.criteria
    improved = criteria[control.current].gain > NO_GAIN
    if control.strategy != T1:
        for column in range(len(criteria)):
            if criteria[column].gain > NO_GAIN or (improved and control.strategy >= T3):
                criteria[column].forbidden = 0
        criteria[control.current].forbidden = not improved
    chosen = _random_criterion(state, rng, GLOBAL_GAIN, control.current) if control.strategy == T4 else NONE
    if chosen == NONE and improved and control.strategy <= T2:
        chosen = control.current
    elif chosen == NONE and control.strategy != T1:
        chosen = _random_criterion(state, rng, NO_GAIN, NONE)
    if chosen == NONE:
        lengths = control.longest_walk - control.shortest_walk + 1
        control.walk_left = control.shortest_walk + random_below(rng, lengths)
    else:
        control.current = chosen


@kernel
def _choose_after_random_move(state: GmdState, rng: RandomState) -> None:
    """Leave the walk for a criterion that has gained. At the walk's end, start afresh on a random one."""
    control, criteria = state.control[0], state.criteria
    for column in range(len(criteria)):
        if criteria[column].gain > NO_GAIN:
            criteria[column].forbidden = 0
    if control.strategy == T1:
        chosen = control.current if criteria[control.current].gain > NO_GAIN else NONE
    else:
        chosen = _random_criterion(state, rng, GLOBAL_GAIN, NONE) if control.strategy == T4 else NONE
        if chosen == NONE:
            chosen = _random_criterion(state, rng, LOCAL_GAIN, NONE)
    control.walk_left -= 1
    if chosen != NONE:
        control.walk_left = 0
        control.current = chosen
    elif control.walk_left == 0:
        for column in range(len(criteria)):
            criteria[column].forbidden = 0
            criteria[column].local_best = np.inf
        excluded = control.current if control.strategy == T1 and len(criteria) > 1 else NONE
        control.current = _random_criterion(state, rng, NO_GAIN, excluded)


@kernel
def _pass_over_zero_tardiness(solution: Solution, state: GmdState, archive: Archive) -> None:
    """Section 5.5: with no job late, allow all criteria and take the total completion time, or else the makespan.

    A descent does so only once between two gains. Otherwise it could never forbid all criteria, and never end.
    """
    control = state.control[0]
    criterion = archive.criteria[control.current]
    is_of_due_dates = TERMS[criterion] == Term.TARDINESS or TERMS[criterion] == Term.TARDY
    if not is_of_due_dates or solution.values[criterion] > 0:
        return
    if control.walk_left == 0 and (control.strategy == T1 or control.has_cleared):
        return
    chosen = NONE
    for column in range(len(state.criteria)):
        if archive.criteria[column] == TOTAL_COMPLETION or (archive.criteria[column] == MAKESPAN and chosen == NONE):
            chosen = column
    if chosen != NONE:
        for column in range(len(state.criteria)):
            state.criteria[column].forbidden = 0
        control.current = chosen
        control.has_cleared = 1


@kernel
def _make_move(
    problem: Problem, solution: Solution, objective: Objective, paths: Paths, operation: int, option: int, behind: int
) -> None:
    relocate(problem, solution, objective, operation, option, behind)
    time_all(problem, solution)
    tally_times(problem, solution)
    update_paths(problem, solution, paths)


@entry
def run_gmd(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    paths: Paths,
    state: GmdState,
    archive: Archive,
    rng: RandomState,
    moves: int,
) -> None:
    """Continue the search from `solution` and `state` for a number of moves, archiving what it finds."""
    control = state.control[0]
    update_paths(problem, solution, paths)
    for _ in range(moves):
        criterion = archive.criteria[control.current]
        is_walking = control.walk_left > 0
        if is_walking:
            operation, option, behind = _random_move(problem, solution, paths, state, rng, criterion)
        else:
            operation, option, behind = _best_move(problem, solution, paths, state, rng, criterion)
        old_value = solution.values[criterion]
        step = solution.steps[max(0, operation)]
        old_option, old_previous = step.option, step.previous
        if operation != NONE:
            _make_move(problem, solution, objective, paths, operation, option, behind)
        if not is_walking and solution.values[criterion] > old_value + TOLERANCE:
            # The estimate misled, so the solution before was the local optimum. The move leaves no trace.
            _make_move(problem, solution, objective, paths, operation, old_option, old_previous)
        _update_bests_and_archive(solution, state, archive)
        if is_walking:
            _choose_after_random_move(state, rng)
        else:
            _choose_after_descent(state, rng)
        _pass_over_zero_tardiness(solution, state, archive)
