"""Follows the search move by move, and holds it to the rules of sections 5.2 to 5.7."""

from typing import NamedTuple

import numpy as np
import pytest

from shopfront.v1.parameters_pb2 import GmdParameters
from shopfront_solver.kernels.published.gmd_moves import new_paths
from shopfront_solver.kernels.published.gmd_search import GLOBAL_GAIN, NO_GAIN, run_gmd
from shopfront_solver.published import gmd
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")
STRATEGIES = ["T1", "T2", "T3", "T4"]
CRITERIA = ["makespan", "total_completion", "max_tardiness", "total_tardiness"]


class Move(NamedTuple):
    criterion: int
    is_descent: bool
    # The rest is the state after it.
    next_criterion: int
    is_walking: bool
    criteria: np.ndarray
    values: np.ndarray

    @property
    def has_improved(self):
        return self.criteria["gain"][self.criterion] > NO_GAIN

    @property
    def other_records(self):
        return set(np.flatnonzero(self.criteria["gain"] == GLOBAL_GAIN)) - {self.criterion}


def moves_of(strategy, due=0, seed=1):
    shop = classic_shop(seed)
    for job in shop.jobs:
        job.due = due
    thread = thread_for(shop, CRITERIA)
    parameters = GmdParameters(strategy=strategy, neighbourhood="N2", min_diversification=4, max_diversification=10)
    state = gmd.start(thread, parameters)
    control, session = state.control[0], thread.session
    arguments = (thread.problem, thread.solution, session.plain_objective, new_paths(thread.problem), state)
    for _ in range(600):
        before = int(control["current"]), control["walk_left"] == 0
        thread.run(run_gmd, *arguments, thread.archive, thread.rng, 1)
        values = thread.solution.values[session.values]
        yield Move(*before, int(control["current"]), control["walk_left"] > 0, state.criteria.copy(), values)


def descents_of(strategy):
    return [move for move in moves_of(strategy) if move.is_descent]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_only_t1_walks_as_soon_as_one_criterion_is_stuck(strategy):
    stuck = [move for move in descents_of(strategy) if not move.has_improved]
    assert stuck
    assert all(move.is_walking for move in stuck) == (strategy == "T1")
    if strategy != "T1":
        assert all(move.is_walking == move.criteria["forbidden"].all() for move in stuck)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_only_t1_and_t2_stay_with_a_criterion_while_it_improves(strategy):
    stays = [move.next_criterion == move.criterion for move in descents_of(strategy) if move.has_improved]
    assert stays
    assert all(stays) == (strategy in ("T1", "T2"))


@pytest.mark.parametrize("strategy", ["T2", "T3", "T4"])
def test_a_gain_allows_all_criteria_again_except_in_t2(strategy):
    still_forbidden = [move.criteria["forbidden"].any() for move in descents_of(strategy) if move.has_improved]
    assert any(still_forbidden) == (strategy == "T2")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_only_t4_always_turns_to_another_criterion_that_has_set_a_record(strategy):
    turns = [move.next_criterion in move.other_records for move in descents_of(strategy) if move.other_records]
    assert turns
    assert all(turns) == (strategy == "T4")


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("seed", range(3))
def test_a_move_that_is_undone_sets_no_local_best(strategy, seed):
    expected = np.full(len(CRITERIA), np.inf)
    for move in moves_of(strategy, seed=seed):
        is_afresh = not move.is_descent and np.isinf(move.criteria["local_best"]).all()
        expected = move.criteria["local_best"] if is_afresh else np.minimum(expected, move.values)
        assert move.criteria["local_best"].tolist() == expected.tolist()


@pytest.mark.parametrize("strategy", ["T2", "T3", "T4"])
def test_with_no_job_late_all_criteria_are_allowed_again_and_the_search_still_walks(strategy):
    moves = list(moves_of(strategy, due=10_000))
    # Nothing else clears them after a move that gained nothing.
    cleared = [
        move for move in moves if move.is_descent and not move.has_improved and not move.criteria["forbidden"].any()
    ]
    assert {CRITERIA[move.next_criterion] for move in cleared} == {"total_completion"}
    assert {CRITERIA[move.next_criterion] for move in moves if move.is_walking} <= {"makespan", "total_completion"}
    assert sum(move.is_walking for move in moves) > len(moves) / 10
