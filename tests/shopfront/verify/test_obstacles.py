import pytest

from shopfront.bounds.lower_bounds import lower_bounds
from shopfront.shop.criteria import CRITERIA
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.plan_pb2 import Rule
from shopfront.verify.obstacles import find_obstacles
from tests.support.oracle import valid_values
from tests.support.shops import HOURLY, instance, job, random_shop, random_shop_data, shifts, step

DAYS_ONLY = {"clock": HOURLY, "calendars": shifts(("06:00", "14:00")), "machines": {"m": {"calendar": "hours"}}}


@pytest.mark.parametrize(
    ("impossible", "rule", "words"),
    [
        (
            instance(
                job("A", step({"m": 1}, after=[{"job": "B"}])),
                job("B", step({"m": 1}, after=[{"job": "A"}]), step({"m": 1})),
            ),
            Rule.RULE_PRECEDENCE,
            ['job "A", operation "1"', 'job "B", operation "1"', 'job "B", operation "2"', "cycle"],
        ),
        (instance(job("A", step({"m": 1}, after=[{"operation": "1"}]))), Rule.RULE_PRECEDENCE, ["itself"]),
        (
            instance(job("A", step({"m": 9}, uninterrupted=True), step({"m": 1})), **DAYS_ONLY),
            Rule.RULE_UNINTERRUPTED,
            ["9 h", "every window"],
        ),
        (
            instance(job("A", step({"m": 5}, pin={"start": 0})), job("B", step({"m": 1}, pin={"start": 4}))),
            Rule.RULE_PIN,
            ['"A"', '"B"', "clashes"],
        ),
        (instance(job("A", step({"m": 1}, pin={"start": 3})), **DAYS_ONLY), Rule.RULE_PIN, ["closed"]),
        (
            instance(job("A", step({"m": 5}), step({"m": 1}, pin={"start": 3}))),
            Rule.RULE_PIN,
            ["predecessors", "until 5"],
        ),
        (instance(job("A", step({"m": 5}), release=2, deadline=6)), Rule.RULE_DEADLINE, ['"A"', "ends at 7"]),
        (instance(job("A", step({"m": 2**30}), step({"m": 1}))), Rule.RULE_HORIZON, ['operation "2"', "horizon"]),
    ],
)
def test_what_cannot_be_planned_is_named(impossible, rule, words):
    (obstacle,) = find_obstacles(build_shop(impossible))
    assert obstacle.rule == rule
    assert all(word in obstacle.description for word in words), obstacle.description


@pytest.mark.parametrize("seed", range(150))
def test_obstacles_and_bounds_never_rule_out_a_real_plan(seed):
    shop, plans = build_shop(random_shop(seed)), valid_values(random_shop_data(seed))
    if find_obstacles(shop):
        assert not plans
    else:
        bounds = lower_bounds(shop, list(CRITERIA))
        assert not [name for values in plans for name in CRITERIA if bounds[name] > values[name] + 1e-9]
