import pytest
from google.protobuf.json_format import MessageToDict

from shopfront.replan.changes import MOST_LISTED, plan_changes
from tests.support.replans import outage, replanned, revised, saved
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")
SHOP = instance(
    job("A", step({"m": 2}), due=2), job("B", step({"n": 2}), due=1), job("C", step({"p": 2, "q": 2}), due=2)
)
PLAN = saved(SHOP, ("A", "1", "m", 0), ("B", "1", "n", 0), ("C", "1", "p", 0))


def test_a_replan_says_which_orders_turned_and_which_operations_moved():
    news = {
        "outages": [outage("m", end=5)],
        "jobChanges": [{"job": "B", "due": 9}],
        "pinChanges": [{"job": "C", "operation": "1", "pin": {"machine": "q"}}],
    }
    assert MessageToDict(replanned(SHOP, PLAN, **news).result.changes) == {
        "newlyLateJobs": [{"job": "A", "completion": 7, "tardiness": "5"}],
        "newlyLateJobCount": 1,
        "newlyOnTimeJobs": [{"job": "B", "completion": 2}],
        "newlyOnTimeJobCount": 1,
        "movedOperations": [{"job": "C", "operation": "1", "fromMachine": "p", "toMachine": "q"}],
        "movedOperationCount": 1,
    }


def test_an_order_becomes_late_by_its_new_due_date_too():
    changes = replanned(SHOP, PLAN, jobChanges=[{"job": "A", "due": 1}]).result.changes
    assert [each.job for each in changes.newly_late_jobs] == ["A"]


def test_a_kept_plan_says_that_nothing_moved():
    result = replanned(SHOP, PLAN, now=1).result
    assert result.HasField("changes")
    assert MessageToDict(result.changes) == {}


def test_the_lists_are_cut_short_and_the_counts_are_not():
    count = MOST_LISTED + 5
    shop = instance(*(job(f"J{n}", step({"m": 1}), due=n + 1) for n in range(count)))
    revision = revised(shop, saved(shop, *((f"J{n}", "1", "m", n) for n in range(count))))
    delayed = saved(revision.instance, *((f"J{n}", "1", "m", n + 1) for n in range(count)))
    changes = plan_changes(revision.instance, revision.shop, delayed)
    assert len(changes.newly_late_jobs) == MOST_LISTED
    assert changes.newly_late_job_count == count
