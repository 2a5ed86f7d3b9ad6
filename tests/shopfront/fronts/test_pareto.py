import numpy as np
import pytest

from shopfront.fronts.pareto import nearest_ideal_first, non_dominated, thinned
from shopfront.fronts.results import UnsoundPlanError, add_verified_plan, state_bounds
from shopfront.shop.indexing import build_shop
from shopfront.shop.model import Slot
from shopfront.v1.result_pb2 import Result
from tests.support.shops import instance, job, step


def test_dominated_and_repeated_points_go():
    points = np.array([[2, 2], [1, 3], [2, 3], [2, 2 + 1e-9], [3, 1]])
    assert non_dominated(points).tolist() == [0, 1, 4]
    assert non_dominated(points[:, :1]).tolist() == [1]


def test_nearness_is_on_the_fronts_own_scale():
    assert nearest_ideal_first(np.array([[0, 1000, 5], [1, 0, 5], [0.4, 400, 5]])).tolist() == [2, 0, 1]


@pytest.mark.parametrize("seed", range(10))
def test_thinning_keeps_the_first_and_the_best_of_each(seed):
    points = np.random.default_rng(seed).random((50, 3))
    kept = thinned(points, 7).tolist()
    assert len(set(kept)) == 7
    assert {0, *points.argmin(axis=0)} <= set(kept)
    assert thinned(points, 1).tolist() == [0]


def test_the_gate_lets_no_broken_plan_false_value_or_false_bound_out():
    shop, result = build_shop(instance(job("A", step({"m": 2}), step({"m": 2})))), Result(criteria=["makespan"])
    sound = [Slot(0, 0, 2), Slot(0, 2, 4)]
    with pytest.raises(UnsoundPlanError):
        add_verified_plan(result, shop, [Slot(0, 0, 2), Slot(0, 1, 3)])
    with pytest.raises(UnsoundPlanError):
        add_verified_plan(result, shop, sound, [3])
    add_verified_plan(result, shop, sound, [4])
    with pytest.raises(UnsoundPlanError):
        state_bounds(result, {"makespan": 5})
    state_bounds(result, {"makespan": 3})
    assert (len(result.plans), result.gaps["makespan"]) == (1, 0.25)
