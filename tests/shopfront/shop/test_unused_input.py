import pytest

from shopfront.shop.likely_slips import run_notices
from shopfront.shop.shop_builder import build_shop
from shopfront.shop.unused_input import unused_input
from shopfront.v1.run_pb2 import SolveOptions
from tests.support.shops import HOURLY, instance, job, shifts, step

PLAIN, LAGGED = step({"m": 1}), step({"m": 1}, lagAfter=5)
RUNNING = {"machine": "m", "start": 0, "remaining": 1}
TABLE = {"setupTables": [{"id": "t", "defaultDuration": 1}]}


def with_overtime(*spans, start, end, calendar="hours", **fields):
    calendars = shifts(*spans, overtime=[{"start": start, "end": end}], **fields)
    return instance(job("A", PLAIN), machines={"m": {"calendar": calendar}}, calendars=calendars, clock=HOURLY)


def being_set_up_for(family):
    machine = {"setupTable": "t", "setupUnderWay": {"family": family, "remaining": 1}}
    return instance(job("A", step({"m": 1}, family="red")), machines={"m": machine}, **TABLE)


@pytest.mark.parametrize(
    ("shop", "words"),
    [
        (instance(job("A", PLAIN, LAGGED)), 'The lag after job "A", operation "2" has no effect'),
        (instance(job("A", LAGGED, LAGGED, LAGGED, unordered=True)), "The same holds for 2 more."),
        (instance(job("A", step({"m": 1}, pin={"start": 9}, progress=RUNNING))), "since that work has begun"),
        (instance(job("A", PLAIN, due=9, deadline=5)), "its deadline is earlier"),
        (with_overtime(start=2, end=4), "open then anyway"),
        (with_overtime(("06:00", "14:00"), start=7, end=9), "open then anyway"),
        (with_overtime(("06:00", "14:00"), start=14, end=16, calendar=""), "no machine has that calendar"),
        (instance(job("A", step({"m": 1}, family="a"), step({"m": 1}, family="b"))), "no machine has changeovers"),
        (instance(job("A", PLAIN), machines={"m": {"initialFamily": "red"}}), 'initial family of machine "m"'),
        (being_set_up_for("blue"), 'no work of the family "blue"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_input_without_effect_gets_one_notice(shop, words):
    (notice,) = unused_input(build_shop(shop))
    assert words in notice


@pytest.mark.parametrize(
    "shop",
    [
        instance(job("A", LAGGED, PLAIN)),
        instance(job("A", LAGGED), job("B", step({"m": 1}, after=[{"job": "A"}]))),
        instance(job("A", step({"m": 1}, pin={"machine": "m", "start": 0}, progress=RUNNING))),
        instance(job("A", PLAIN, due=5, deadline=9)),
        with_overtime(start=2, end=4, holidays=["2027-05-03"]),
        with_overtime(("06:00", "14:00"), start=13, end=16),
        instance(job("A", PLAIN), machines={"m": {"initialFamily": "red", "setupTable": "t"}}, **TABLE),
        being_set_up_for("red"),
    ],
)
def test_input_that_has_an_effect_gets_none(shop):
    assert unused_input(build_shop(shop)) == []


@pytest.mark.parametrize(
    ("criterion", "is_named"), [("makespan", True), ("weighted_tardiness", False), ("weighted_completion", False)]
)
def test_weights_that_no_criterion_counts_are_named(criterion, is_named):
    shop = build_shop(instance(job("A", PLAIN, weight=5, due=1), job("B", PLAIN)))
    assert any("weights" in notice for notice in run_notices(shop, SolveOptions(criteria=[criterion]))) == is_named
