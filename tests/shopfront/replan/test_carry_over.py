import pytest

from shopfront import InvalidInputError
from tests.support.replans import at, clock_at, operation_in, outage, placed_in, replanned, report, revised, saved
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


def export(day=3, per_hour=1, *more, b_machines=("m", "n"), a_fields=None):
    first = job("A", step({"p": 4 * per_hour}, **(a_fields or {})))
    second = job("B", step(dict.fromkeys(b_machines, 4 * per_hour)), releaseTime=at(5))
    return instance(first, second, *more, machines={"m": {}}, clock=clock_at(day, unit=f"{3600 // per_hour}s"))


@pytest.fixture(scope="module")
def monday(kernels):
    """At 02:00 machine m breaks down until Tuesday noon, A is found to need 30 hours more, and B is pinned to n."""
    news = {
        "outages": [outage("m", end=36)],
        "reports": [report("A/1", "p", start=1, remaining=30)],
        "pinChanges": [{"job": "B", "operation": "1", "pin": {"machine": "n", "start": 50}}],
    }
    shop, result = replanned(export(), saved(export(), ("A", "1", "p", 0), ("B", "1", "m", 48)), now=2, **news)
    return {"carry_from": shop, "earlier": result.plans[0]}


@pytest.mark.parametrize(("day", "per_hour"), [(3, 1), (4, 1), (4, 4)])
def test_a_fresh_export_inherits_the_outage_the_report_and_the_pin(monday, day, per_hour):
    shop = export(day, per_hour, job("R", step({"m": 1}), dueTime=at(4)))
    result = replanned(shop, **monday, nowTime=at(4, 6)).result
    assert placed_in(result, "R/1").start_time.ToJsonString() == at(4, 12)
    assert placed_in(result, "A/1").start_time.ToJsonString() == at(3, 1)
    assert placed_in(result, "A/1").end_time.ToJsonString() == at(4, 8)
    assert placed_in(result, "B/1").start_time.ToJsonString() == at(5, 2)


def test_an_export_without_the_last_revised_instance_gets_a_hint(monday):
    assert "--carry-from" in revised(export(4), monday["earlier"]).replan.notices[0]
    assert not revised(monday["carry_from"], monday["earlier"], outages=[outage("n", end=99)]).replan.notices


def test_carrying_adds_nothing_twice(monday):
    revision = revised(monday["carry_from"], **monday)
    assert revision.instance.machines == monday["carry_from"].machines
    assert operation_in(revision.instance, "A/1") == operation_in(monday["carry_from"], "A/1")
    assert revision.kept_slots is not None


def test_progress_in_the_export_is_newer_than_a_carried_report(monday):
    shop = export(4, a_fields={"progress": {"machine": "p", "start": -23, "end": -3}})
    assert operation_in(revised(shop, **monday).instance, "A/1").progress.end == -3


def test_a_pin_to_a_machine_that_is_no_option_any_more_is_dropped_with_a_notice(monday):
    revision = revised(export(4, b_machines=["m"]), **monday)
    assert not operation_in(revision.instance, "B/1").HasField("pin")
    assert revision.replan.notices[0].startswith('The pin of job "B", operation "1" was dropped')


def test_a_carried_outage_can_end_early(monday):
    shop = export(4, 1, job("R", step({"m": 1}), dueTime=at(4)))
    result = replanned(shop, **monday, nowTime=at(4, 6), repairs=[{"machine": "m"}]).result
    assert placed_in(result, "R/1").start_time.ToJsonString() == at(4, 6)


@pytest.mark.parametrize(
    ("carried", "words"),
    [
        (instance(job("A", step({"p": 1}))), "only one of it and the instance has dates"),
        (instance(job("Z", step({"p": 1})), clock=clock_at(3)), "no operation in common"),
        (instance(job("A", step({"p": -1})), clock=clock_at(3)), "negative"),
    ],
)
def test_the_wrong_instance_to_carry_from_is_refused(monday, carried, words):
    with pytest.raises(InvalidInputError, match=f"^carry_from.*{words}"):
        revised(export(), monday["earlier"], carry_from=carried)


def test_time_cannot_go_back_behind_the_carried_instance(monday):
    with pytest.raises(InvalidInputError, match="cannot go back"):
        revised(export(), **monday, now=1)


def test_listed_work_that_only_the_plan_has_finished_gets_a_notice():
    earlier = saved(export(), ("A", "1", "p", 0), ("B", "1", "m", 48))
    [notice] = revised(export(4), earlier, carry_from=export()).replan.notices
    assert notice.startswith('The export still lists work that the plan had finished by now, of "A". ')


@pytest.mark.parametrize(
    "news",
    [{"now": 2}, {"now": 9, "reports": [report("A/1", "p", end=5)]}, {"now": 9, "reports": [report("A/1")]}],
    ids=["running", "reported as done", "reported as not begun"],
)
def test_listed_work_that_is_running_or_reported_gets_no_such_notice(news):
    earlier = saved(export(), ("A", "1", "p", 0), ("B", "1", "m", 48))
    assert not revised(export(), earlier, carry_from=export(), **news).replan.notices
