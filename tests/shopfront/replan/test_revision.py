import random

import pytest
from google.protobuf.json_format import MessageToDict, ParseDict

from shopfront import InvalidInputError, evaluate
from shopfront.replan.revision import revise
from shopfront.v1.news_pb2 import News
from shopfront.v1.result_pb2 import StopReason
from shopfront_solver import reschedule, solve
from tests.support.shops import instance, job, plan, random_shop, step

SHOP = instance(job("A", step({"m": 4}), step({"n": 4}), due=8), job("B", step({"m": 4, "n": 5}), step({"n": 2})))
PLAN = plan(("A", "1", "m", 0, 4), ("A", "2", "n", 4, 8), ("B", "1", "m", 4, 8), ("B", "2", "n", 8, 10))


def revised(shop=SHOP, **news):
    return revise(shop, PLAN, ParseDict(news, News()))


def states(revision):
    operations = (o for order in revision.instance.jobs for o in order.operations)
    return [MessageToDict(o.progress) if o.HasField("progress") else o.baseline.start for o in operations]


def test_unreported_work_has_followed_the_plan():
    revision = revised(now=5)
    done = {"machine": "m", "start": 0, "end": 4, "assumed": True}
    running = {"start": 4, "remaining": 3, "assumed": True}
    assert states(revision) == [done, {"machine": "n", **running}, {"machine": "m", **running}, 8]
    assert revision.kept_slots is not None


def test_work_behind_an_overrun_has_not_begun():
    revision = revised(now=5, reports=[{"job": "A", "operation": "1", "progress": {"machine": "m", "remaining": 2}}])
    assert states(revision) == [{"machine": "m", "start": 0, "remaining": 2}, 4, 4, 8]
    assert revision.kept_slots is None


@pytest.mark.parametrize(
    ("now", "progress", "start"),
    [
        (6, {"remaining": 1}, 4),
        (9, {"end": 9}, 4),
        (3, {"remaining": 1}, 3),
        (6, {"end": 2}, 2),
        (6, {"start": 5, "end": 6}, 5),
    ],
)
def test_a_report_without_a_start_keeps_the_planned_one_where_it_can(now, progress, start):
    def report(**fields):
        return [{"job": "B", "operation": "1", "progress": {"machine": "m", **fields}}]

    first = revised(now=now, reports=report(**progress))
    assert states(first)[2]["start"] == start
    assert states(revised(first.instance, now=now + 1, reports=report(remaining=3)))[2]["start"] == start


@pytest.mark.parametrize("shop", [SHOP, revised(now=5).instance], ids=["planned", "begun"])
def test_work_that_is_reported_on_another_machine_leaves_that_machines_past_alone(shop):
    report = {"job": "B", "operation": "1", "progress": {"machine": "n", "remaining": 3}}
    assert states(revised(shop, now=9, reports=[report]))[1:3] == [
        {"machine": "n", "start": 4, "end": 8, "assumed": True},
        {"machine": "n", "start": 9, "remaining": 3},
    ]


def test_an_order_that_comes_back_is_cancelled_no_more():
    without = revised(cancelledJobs=["B"]).instance
    again = revise(without, plan(("A", "1", "m", 0, 4)), News(added_jobs=[SHOP.jobs[1]]))
    assert without.cancelled_jobs == ["B"]
    assert again.instance.cancelled_jobs == []


def test_work_reported_as_not_begun_holds_its_successors():
    assert states(revised(now=9, reports=[{"job": "B", "operation": "1"}]))[2:] == [4, 8]


def test_a_past_outage_has_delayed_the_work_that_it_hit():
    revision = revised(now=6, outages=[{"machine": "m", "downtime": {"start": 2, "end": 5}}])
    assert states(revision) == [{"machine": "m", "start": 0, "remaining": 1, "assumed": True}, 4, 4, 8]


def test_running_work_runs_on_between_two_replans():
    later = revise(revised(now=5).instance, PLAN, News(now=9))
    assert [state.get("end") for state in states(later)] == [4, 8, 8, None]


def test_a_cancelled_job_keeps_only_its_begun_work_and_is_due_no_more():
    kept = revised(now=2, cancelledJobs=["A"]).instance.jobs[0]
    assert [o.id for o in kept.operations] == ["1"]
    assert not kept.HasField("due")
    assert [order.id for order in revised(cancelledJobs=["B"]).instance.jobs] == ["A"]


@pytest.mark.parametrize(
    ("news", "path", "words"),
    [
        ({"now": -1}, "news.now", "cannot go back"),
        ({"cancelledJobs": ["C"]}, "news.cancelled_jobs[0]", "not defined"),
        ({"cancelledJobs": ["A", "B"]}, "news.cancelled_jobs", "empty"),
        ({"outages": [{"machine": "x", "downtime": {"end": 3}}]}, "news.outages[0].machine", "not defined"),
        ({"outages": [{"machine": "m"}]}, "news.outages[0].downtime.end", "needs an end"),
        ({"reports": [{"job": "A", "operation": "7"}]}, "news.reports[0].operation", "not defined"),
        (
            {"reports": [{"job": "A", "operation": "1", "progress": {"machine": "x", "end": 1}}]},
            "news.reports[0].progress.machine",
            "not defined",
        ),
        ({"addedJobs": [job("A", step({"m": 9}))]}, "news.added_jobs[0].id", "duplicate"),
        (
            {"addedJobs": [job("C", step({"m": -9}))]},
            "news.added_jobs[0].operations[0].options[0].duration",
            "negative",
        ),
        (
            {"addedJobs": [job("C", step({"m": 1}, after=[{"job": "B"}]))], "cancelledJobs": ["B"]},
            "news.cancelled_jobs",
            "needs the cancelled",
        ),
    ],
)
def test_bad_news_is_placed_in_the_news(news, path, words):
    with pytest.raises(InvalidInputError) as raised:
        revised(**news)
    assert words in dict(raised.value.faults)[path]


@pytest.mark.parametrize("seed", range(40))
def test_the_same_news_twice_changes_nothing_more(kernels, seed):
    rng, shop, quick = (
        random.Random(seed),
        random_shop(seed, 14, 3, timed_rules=False),
        {"iteration_limit": 3, "threads": 1},
    )
    first = solve(shop, criteria=["makespan"], **quick).plans[0]
    now, hit = shop.now + rng.randint(0, 9), rng.choice(first.operations)
    news = {
        "now": now,
        "outages": [{"machine": hit.machine, "downtime": {"start": now - rng.randint(0, 2), "end": now + 6}}],
        "addedJobs": [job("rush", step({"M0": 2, "M1": 3}), due=now + 5)],
        "cancelledJobs": [shop.jobs[-1].id],
        "reports": [
            {
                "job": hit.job,
                "operation": hit.operation,
                "progress": {"machine": hit.machine, "start": now - 1, "remaining": 2},
            }
        ],
    }
    once = reschedule(shop, first, ParseDict(news, News()), **quick)
    assert all(evaluate(once.instance, each).valid for each in once.result.plans)
    twice = reschedule(once.instance, once.result.plans[0], ParseDict(news, News()), **quick)
    assert twice.result.stop_reason == StopReason.STOP_REASON_PLAN_KEPT
    assert twice.result.plans[0].operations == once.result.plans[0].operations
    assert twice.result.plans[0].values["plan_delay"] == 0
    assert twice.result.plans[0].values["machine_changes"] == 0
    assert revise(twice.instance, twice.result.plans[0], ParseDict(news, News())).instance == twice.instance
