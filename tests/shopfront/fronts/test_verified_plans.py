import pytest

from shopfront.fronts.verified_plans import UnsoundPlanError, add_verified_plan, state_bounds
from shopfront.shop.model import Slot
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.result_pb2 import Result
from tests.support.shops import instance, job, step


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
    assert len(result.plans) == 1
    assert result.gaps["makespan"] == 0.25
