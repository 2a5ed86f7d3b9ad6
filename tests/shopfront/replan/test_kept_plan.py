import pytest

from tests.support.replans import as_of_release_one, at, clock_at, outage, replanned, report, revised, saved
from tests.support.shops import instance, job, shifts, step


def export(day=3, per_hour=1, a=None, b=None, b_step=None, machine=None, setup=1, until="22:00", without_a=False):
    """A runs on Monday, and B on Tuesday after a stop for maintenance."""
    first = job("A", step({"m": 4 * per_hour}), **{"dueTime": at(3, 12), **(a or {})})
    second_step = step({"m": 2 * per_hour}, releaseTime=at(4, 6), pin={"machine": "m"}) | (b_step or {})
    second = job("B", second_step, **{"dueTime": at(4, 20), **(b or {})})
    stop = {"startTime": at(4, 6), "endTime": at(4, 10)}
    return instance(
        *([second] if without_a else [first, second]),
        machines={"m": {"calendar": "hours", "setupTable": "t", "downtime": [stop], **(machine or {})}, "n": {}},
        clock=clock_at(day, unit=f"{3600 // per_hour}s"),
        calendars=shifts(("06:00", until)),
        setupTables=[{"id": "t", "defaultDuration": setup * per_hour}],
    )


PLAN = saved(export(), ("A", "1", "m", 6), ("B", "1", "m", 34), criteria=["weighted_tardiness", "makespan"])


def is_kept(shop, earlier=PLAN, **news):
    return revised(shop, earlier, **{"nowTime": at(4, 0), **news}).kept_slots is not None


@pytest.mark.parametrize(
    "fields", [{}, {"day": 4}, {"day": 1}, {"per_hour": 2}, {"without_a": True}, {"a": {"weight": 9}}], ids=str
)
def test_a_plan_is_kept_if_nothing_that_matters_has_changed_in_the_export(fields):
    assert is_kept(export(**fields))


@pytest.mark.parametrize(
    "fields",
    [
        {"b": {"dueTime": at(4, 19)}},
        {"b": {"weight": 3}},
        {"b": {"deadlineTime": at(9)}},
        {"b_step": step({"m": 1})},
        {"b_step": step({"m": 2, "n": 2})},
        {"b_step": {"releaseTime": at(4, 2)}},
        {"b_step": {"pin": {}}},
        {"machine": {"downtime": []}},
        {"setup": 2},
        {"until": "23:00"},
    ],
    ids=str,
)
def test_a_change_in_the_export_calls_for_a_search_though_the_plan_is_still_valid(fields):
    assert not is_kept(export(day=4, **fields))


@pytest.mark.parametrize(
    "news",
    [
        {"jobChanges": [{"job": "B", "weight": 2}]},
        {"jobChanges": [{"job": "B", "removeDue": True}]},
        {"pinChanges": [{"job": "B", "operation": "1"}]},
        {"repairs": [{"machine": "m", "endTime": at(4, 8)}]},
    ],
    ids=str,
)
def test_news_that_opens_a_better_plan_calls_for_a_search(news):
    assert not is_kept(export(), **news)


@pytest.mark.parametrize(
    "news",
    [
        {"outages": [outage("m", startTime=at(4, 14), endTime=at(4, 15))]},
        {"reports": [report("A/1", "m", start=7, end=12)]},
        {"jobChanges": [{"job": "B", "weight": 1}]},
    ],
    ids=str,
)
def test_news_that_touches_nothing_ahead_keeps_the_plan(news):
    assert is_kept(export(), **news)


@pytest.mark.parametrize(("due", "expected"), [(at(4, 20), True), (at(4, 8), False)])
def test_a_plan_of_release_one_is_judged_by_the_values_that_it_states(due, expected):
    assert is_kept(export(day=4, b={"dueTime": due}), as_of_release_one(PLAN)) == expected


def test_an_order_whose_due_date_is_pulled_forward_goes_first(kernels):
    def orders(long_due, short_due):
        return instance(job("L", step({"m": 8}), due=long_due), job("S", step({"m": 1}), due=short_due))

    earlier = saved(orders(8, 300), ("L", "1", "m", 0), ("S", "1", "m", 8))
    result = replanned(orders(300, 2), earlier).result
    assert min(each.values["weighted_tardiness"] for each in result.plans) == 0
