import random

import pytest
from google.protobuf.json_format import ParseDict

from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Rule
from shopfront.verify.obstacles import find_obstacles
from tests.support.shops import HOURLY, instance, job, shifts, step
from tests.support.staffed_oracle import optimum
from tests.support.staffed_shops import random_staffed_data

STAFF = {
    "clock": HOURLY,
    "calendars": shifts(("06:00", "14:00"), id="early") + shifts(("14:00", "22:00"), id="late"),
    "resources": [
        {"id": "ada", "skills": ["weld"], "calendar": "early"},
        {"id": "ben", "skills": ["weld"], "calendar": "late"},
        {"id": "crew", "crews": [{"calendar": "early", "capacity": 3}, {"calendar": "late", "capacity": 2}]},
    ],
}


def needing(*needs, **fields):
    return instance(job("A", step({"m": 9}, needs=list(needs), **fields)), **STAFF)


def painting(initial):
    table = {"id": "colours", "defaultDuration": 1, "needs": [{"skill": "set"}]}
    machines = {"m": {"setupTable": "colours", "initialFamily": initial}}
    return instance(job("A", step({"m": 1}, family="red")), machines=machines, setupTables=[table], **STAFF)


def consuming(quantity):
    bar = {"id": "bar", "stock": 2, "receipts": [{"arrival": 5, "quantity": 1.5}]}
    return instance(
        job("A", step({"m": 1}, consumes=[{"material": "bar", "quantity": quantity}])),
        job("B", step({"m": 1}, produces=[{"material": "bar", "quantity": 1}])),
        materials=[bar],
    )


@pytest.mark.parametrize(
    ("impossible", "rule", "words"),
    [
        (needing({"skill": "Weld"}), Rule.RULE_NEED, 'the skill "Weld", which nobody has. Did you mean "weld"?'),
        (
            needing({"resource": "crew", "amount": 4}),
            Rule.RULE_CAPACITY,
            '4 of resource "crew" at once, but there are never more than 3',
        ),
        (needing({"skill": "weld"}, {"skill": "weld"}), Rule.RULE_CAPACITY, '2 of the skill "weld" at once'),
        (
            needing({"resource": "ada"}, {"resource": "ben"}),
            Rule.RULE_OPEN_TIME,
            'resource "ada" and resource "ben", whose hours never meet',
        ),
        (needing({"resource": "ada"}, uninterrupted=True), Rule.RULE_UNINTERRUPTED, '"m" with resource "ada"'),
        (painting("blue"), Rule.RULE_NEED, 'a setup for family "red", and that needs the skill "set"'),
        (
            consuming(7),
            Rule.RULE_STOCK,
            '"bar" is short by 2.5: the work consumes 7, against 2 in stock, 1.5 on order, 1 to be made.',
        ),
        (
            instance(job("A", step({"m": 1}, lagAfter=3, maxWaitAfter=2), step({"m": 1}))),
            Rule.RULE_MAX_WAIT,
            "must wait 3",
        ),
    ],
)
def test_what_rules_out_every_plan_is_named(impossible, rule, words):
    (obstacle,) = find_obstacles(build_shop(impossible))
    assert obstacle.rule == rule
    assert words in obstacle.description


@pytest.mark.parametrize("possible", [needing({"resource": "crew", "amount": 3}), painting("red"), consuming(4.5)])
def test_just_enough_is_no_obstacle(possible):
    assert not find_obstacles(build_shop(possible))


@pytest.mark.parametrize("seed", range(40))
def test_a_shop_with_an_obstacle_has_no_plan(seed):
    rng = random.Random(seed)
    data = random_staffed_data(seed, 3, timed_rules=False)
    for material in data.get("materials", ()):
        del material["receipts"][rng.randrange(3) :]
    for resource in data["resources"]:
        resource["skills"] = [skill for skill in resource["skills"] if rng.random() < 0.5]
    if rng.random() < 0.5:
        data["setupTables"][0]["needs"] = [{"skill": "nobody's"}]
    if find_obstacles(build_shop(ParseDict(data, Instance()))):
        assert optimum(data, "makespan") is None
