import pytest

from shopfront import evaluate
from tests.support.replans import operation_in, outage, placed_in, replanned, report, saved
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")
DEADLINES = instance(job("A", step({"m": 1}), deadline=3), job("B", step({"n": 1}), deadline=3))
PLAN = saved(DEADLINES, ("A", "1", "m", 0), ("B", "1", "n", 0))


def relaxed(result):
    return [f"{rule.job}/{rule.operation}".rstrip("/") for rule in result.relaxed_rules]


def test_without_relaxing_there_is_no_plan_and_the_way_out_is_named():
    result = replanned(DEADLINES, PLAN, outages=[outage("m", end=6)]).result
    assert not result.plans
    assert "--relax" in result.notices[-1]


def test_a_deadline_across_a_breakdown_becomes_a_due_date_and_the_other_stays_a_rule():
    shop, result = replanned(DEADLINES, PLAN, outages=[outage("m", end=6)], relax=True)
    assert placed_in(result, "A/1").start == 6
    assert relaxed(result) == ["A"]
    assert shop.jobs[0].due == 3
    assert [order.HasField("deadline") for order in shop.jobs] == [False, True]
    assert evaluate(shop, result.plans[0]).valid


def test_nothing_is_relaxed_without_need():
    shop, result = replanned(DEADLINES, PLAN, outages=[outage("m", end=1)], relax=True)
    assert relaxed(result) == []
    assert shop.jobs[0].deadline == 3


@pytest.mark.parametrize(
    "news", [{"now": 4, "reports": [report("A/1")]}, {"outages": [outage("m", end=4)]}], ids=["past", "in an outage"]
)
def test_a_pin_that_cannot_be_met_keeps_its_machine_and_the_later_rules_stay(news):
    steps = step({"m": 2, "n": 2}, pin={"machine": "m", "start": 2}), step({"n": 1}, pin={"start": 9})
    shop = instance(job("A", *steps, deadline=10))
    shop, result = replanned(shop, saved(shop, ("A", "1", "m", 2), ("A", "2", "n", 9)), relax=True, **news)
    assert relaxed(result) == ["A/1"]
    assert operation_in(shop, "A/1").pin.machine == "m"
    assert result.plans[0].values["plan_delay"] == 2


def test_of_deadlines_that_are_possible_alone_but_not_together_only_one_gives_way():
    shop = instance(*(job(name, step({"m": 2}), deadline=6) for name in "ABC"), job("D", step({"n": 2}), deadline=2))
    earlier = saved(shop, ("A", "1", "m", 0), ("B", "1", "m", 2), ("C", "1", "m", 4), ("D", "1", "n", 0))
    assert "--relax" in replanned(shop, earlier, outages=[outage("m", end=1)]).result.notices[-1]
    shop, result = replanned(shop, earlier, outages=[outage("m", end=1)], relax=True)
    assert len(relaxed(result)) == 1
    assert [order.id for order in shop.jobs if not order.HasField("deadline")] == relaxed(result)
    assert [evaluate(shop, each).valid for each in result.plans] == [True] * max(1, len(result.plans))


def test_a_pin_and_a_deadline_that_exclude_each_other_cost_one_rule():
    shop = instance(job("A", step({"m": 3}), deadline=5), job("B", step({"m": 3}, pin={"start": 3})))
    earlier = saved(shop, ("A", "1", "m", 0), ("B", "1", "m", 3))
    shop, result = replanned(shop, earlier, outages=[outage("m", end=1)], relax=True)
    assert len(relaxed(result)) == 1
    assert evaluate(shop, result.plans[0]).valid


def test_what_no_relaxing_can_mend_is_still_no_plan():
    loop = job("L", step({"m": 1}, after=[{"operation": "2"}]), step({"m": 1}))
    result = replanned(DEADLINES, PLAN, addedJobs=[loop], relax=True).result
    assert "cycle" in result.violations[0].description
    assert not result.notices
