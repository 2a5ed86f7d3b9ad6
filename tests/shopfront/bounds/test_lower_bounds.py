import random

import pytest

from shopfront.bounds.lower_bounds import is_telling, lower_bounds
from shopfront.shop.criteria import CRITERIA
from shopfront.shop.shop_builder import build_shop
from tests.support.oracle import valid_values
from tests.support.shops import HOURLY, instance, job, shifts, shop_data, step

SUMS = ["total_completion", "weighted_completion", "total_flow_time", "total_tardiness", "weighted_tardiness"]


def bound(shop, criterion):
    return lower_bounds(build_shop(shop), [criterion])[criterion]


@pytest.mark.parametrize("criterion", SUMS)
def test_a_queue_for_two_machines_is_bounded_within_a_tenth(criterion):
    shop = instance(*(job(f"J{n}", step({"m": 10, "n": 10}), due=0) for n in range(100)))
    optimum = 2 * sum(range(10, 501, 10))
    assert 0.9 * optimum <= bound(shop, criterion) <= optimum


def test_closed_time_counts_against_a_work_centre():
    orders = [job(f"J{n}", step({"m": 8}), due=0) for n in range(50)]
    shop = instance(*orders, clock=HOURLY, calendars=shifts(("00:00", "08:00")), machines={"m": {"calendar": "hours"}})
    optimum = sum(24 * day + 8 for day in range(50))
    assert 0.9 * optimum <= bound(shop, "total_tardiness") <= optimum


def test_a_family_is_set_up_in_every_work_centre_that_needs_it():
    machines = {name: {"setupTable": "t", "initialFamily": "red"} for name in ("lathe 1", "lathe 2", "mill")}
    orders = [
        job(family, step({"lathe 1": 5, "lathe 2": 5}, family=family), step({"mill": 5}, family=family))
        for family in ("red", "green", "blue")
    ]
    shop = instance(*orders, machines=machines, setupTables=[{"id": "t", "defaultDuration": 7}])
    assert bound(shop, "setup_time") == 4 * 7


@pytest.mark.parametrize("seed", range(25))
def test_no_plan_of_a_crowded_tiny_shop_is_below_a_bound(seed):
    rng = random.Random(seed)

    def work():
        return step({m: rng.randint(1, 9) for m in rng.sample("mn", rng.randint(1, 2))}, family=rng.choice("abc"))

    orders = [
        job(f"J{n}", work(), due=rng.randint(0, 9), release=rng.randint(0, 3), weight=rng.choice([0.5, 3]))
        for n in range(5)
    ]
    listed = [
        {"fromFamily": a, "toFamily": b, "duration": rng.randint(0, 5)}
        for a in "abc"
        for b in "abc"
        if rng.random() < 0.8
    ]
    fields = {
        "machines": {"m": {"setupTable": "t", "initialFamily": "a"}, "n": {"setupTable": "t"}},
        "setupTables": [{"id": "t", "defaultDuration": 2, "defaultCost": 1, "changeovers": listed}],
        "clock": HOURLY | {"timeZone": "UTC"},
    }
    plans = valid_values(shop_data(*orders, **fields))
    bounds = lower_bounds(build_shop(instance(*orders, **fields)), list(CRITERIA))
    assert [name for name in CRITERIA if bounds[name] > min(values[name] for values in plans) + 1e-9] == []


@pytest.mark.parametrize(
    ("value", "best", "is_shown"), [(0, 500, False), (20, 500, False), (200, 500, True), (0, 0, True)]
)
def test_a_trivial_bound_is_not_shown(value, best, is_shown):
    assert is_telling(value, best) == is_shown
