import numpy as np
import pytest

from shopfront.fronts.delivery_first import DeliveryFirst
from shopfront.fronts.pareto import non_dominated
from shopfront.shop.shop_builder import build_shop
from tests.support.shops import HOURLY, instance, job, step

FRESH = ["weighted_tardiness", "makespan", "setup_time"]
REPLAN = ["weighted_tardiness", "plan_delay", "machine_changes"]
# 400 operations of 100 hours, planned 50 hours apart.
SHOP = build_shop(
    instance(
        *(job(f"J{n}", step({"m": 100}, baseline={"machine": "m", "start": 50 * n}), due=0) for n in range(400)),
        clock=HOURLY,
    )
)


def recommended(criteria, *points):
    return points[DeliveryFirst(SHOP, criteria).order(np.array(points, float))[0]]


def test_no_saving_makes_up_for_a_late_order_when_none_need_be():
    assert recommended(FRESH, (1, 100, 0), (0, 900, 900)) == (0, 900, 900)


def test_a_percent_of_tardiness_buys_a_third_of_the_setups():
    assert recommended(FRESH, (10_000, 900, 900), (10_100, 900, 600), (12_000, 900, 0)) == (10_100, 900, 600)


def test_a_percent_of_tardiness_is_too_much_for_a_percent_of_the_setups():
    assert recommended(FRESH, (10_000, 900, 900), (10_100, 900, 891)) == (10_000, 900, 900)


def test_without_due_dates_the_makespan_is_the_delivery():
    assert recommended(["makespan", "total_workload"], (1000, 9000), (1100, 5000)) == (1000, 9000)


@pytest.mark.parametrize("tardiness", [50, 500_000])
def test_a_shop_is_not_reshuffled_for_a_trifle(tardiness):
    repaired, reshuffled = (tardiness + 20 + tardiness // 200, 100, 0), (tardiness, 300_000, 200)
    assert recommended(REPLAN, repaired, reshuffled) == repaired


@pytest.mark.parametrize("backlog", [0, 50, 500_000])
def test_a_rush_order_is_not_left_late_to_spare_the_others_a_delay(backlog):
    waiting, passing = (backlog + 90, 0, 0), (backlog, 4000, 0)
    assert recommended(REPLAN, waiting, passing) == passing


@pytest.mark.parametrize("seed", range(20))
def test_the_first_plan_is_within_two_percent_of_the_best_delivery(seed):
    points = np.random.default_rng(seed).uniform([10_000, 0, 0], [11_000, 5000, 5000], (60, 3))
    points = points[non_dominated(points)]
    assert recommended(FRESH, *points)[0] <= 1.02 * points[:, 0].min()


def test_far_plans_are_not_offered_but_for_the_best_of_a_criterion():
    points = np.array([(0, 900, 900), (300, 900, 700), (9000, 900, 500), (20_000, 900, 400)], float)
    assert DeliveryFirst(SHOP, FRESH).worth_offering(points).tolist() == [True, True, False, True]


def test_near_twins_are_not_offered():
    points = np.array([(0, 900, 900), (0, 899, 903), (0, 800, 1200), (90, 900, 500)], float)
    assert DeliveryFirst(SHOP, FRESH).worth_offering(points).tolist() == [True, False, True, True]


def test_the_reasons_name_what_is_traded():
    points = np.array([(10_000, 900, 900), (10_100, 900, 600)], float)
    assert DeliveryFirst(SHOP, FRESH).reasons(points) == [
        "saves 100 of weighted tardiness against plan 1, but adds 300 h of setup time",
        "puts delivery first: its weighted tardiness is only 100 above the least found, and for that it saves 300 h of setup time",
    ]
