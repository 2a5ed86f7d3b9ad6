import pytest
from google.protobuf.json_format import ParseDict

from shopfront import InvalidInputError, StateError, evaluate
from shopfront.v1.news_pb2 import News
from tests.support.replans import QUICK, at, clock_at, outage, placed_in, saved
from tests.support.shops import instance, job, step


def news(**fields):
    return ParseDict(fields, News())


@pytest.mark.parametrize("is_stored", [True, False])
def test_a_fresh_export_carries_the_breakdown_and_the_result_says_what_moved(client, is_stored):
    done, long = job("A", step({"m": 2})), job("B", step({"m": 40}), dueTime=at(5))
    monday = instance(done, long, clock=clock_at(3))
    earlier = saved(monday, ("A", "1", "m", 0), ("B", "1", "m", 2))
    first = client.reschedule(monday, earlier, news(now=4, outages=[outage("m", end=30)]), **QUICK)
    result = client.wait(first.name)
    assert [each.job for each in result.changes.newly_late_jobs] == ["B"]

    carried = first.instance if is_stored else client.get_instance(first.instance)
    tuesday = instance(long, job("C", step({"m": 1})), clock=clock_at(4))
    second = client.reschedule(tuesday, result.plans[0].name, news(now=1), carry_from=carried, **QUICK)
    assert placed_in(client.wait(second.name), "C/1").start_time.ToJsonString() == at(5, 20)


def test_a_run_that_relaxes_by_searching_ends_on_the_instance_that_its_plans_are_valid_for(client):
    shop = instance(*(job(name, step({"m": 2}), deadline=4) for name in "AB"), job("C", step({"n": 2}), deadline=2))
    earlier = saved(shop, ("A", "1", "m", 0), ("B", "1", "m", 2), ("C", "1", "n", 0))
    breakdowns = news(outages=[outage("m", end=1), outage("n", end=1)])
    assert "--relax" in client.wait(client.reschedule(shop, earlier, breakdowns, **QUICK).name).notices[-1]

    run = client.reschedule(shop, earlier, breakdowns, relax=True, **QUICK)
    result = client.wait(run.name)
    relaxed = client.get_instance(client.get_run(run.name).instance)
    assert [rule.job for rule in result.relaxed_rules] in (["C", "A"], ["C", "B"])
    assert evaluate(relaxed, result.plans[0]).valid
    assert client.evaluate("", result.plans[0].name).valid
    assert relaxed.parent == run.instance
    client.delete_instance(run.instance)
    with pytest.raises(StateError):
        client.delete_instance(relaxed.name)


def test_a_bad_instance_to_carry_from_is_called_that(client):
    shop = instance(job("A", step({"m": 2})))
    with pytest.raises(InvalidInputError, match=r"^carry_from\.jobs"):
        client.reschedule(shop, saved(shop, ("A", "1", "m", 0)), News(), carry_from=instance(job("A", step({"m": -2}))))


@pytest.mark.parametrize("is_stored", [True, False])
def test_a_plan_is_judged_at_its_own_present_where_the_instance_only_assumed_one(client, is_stored):
    order = job("A", step({"m": 2}))
    earlier = saved(instance(order, clock=clock_at(3), now=9, nowAssumed=True), ("A", "1", "m", 9))
    next_day = instance(order, clock=clock_at(4), now=9, nowAssumed=True)
    assert client.evaluate(client.create_instance(next_day).name if is_stored else next_day, earlier).valid
