import pytest

from tests.support.replans import (
    NOT_BEGUN,
    operation_in,
    outage,
    placed_in,
    progress_of,
    replanned,
    report,
    revised,
    saved,
)
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


def routing(first=2, machines=None, **fields):
    """Order A goes through m, n and p, and order B follows it on m."""
    steps = step({"m": first}), step({"n": 2}), step({"p": 2})
    return instance(job("A", *steps, **fields), job("B", step({"m": 2})), machines=machines)


SHOP = routing()
PLAN = saved(SHOP, ("A", "1", "m", 0), ("A", "2", "n", 2), ("A", "3", "p", 4), ("B", "1", "m", 2))
NOTHING_BEGUN = dict.fromkeys(("A/1", "A/2", "A/3", "B/1"), NOT_BEGUN)


def after_quiet_replans(*presents):
    shop, earlier = SHOP, PLAN
    for now in presents:
        shop, result = replanned(shop, earlier, now=now)
        earlier = result.plans[0]
    return shop, earlier


def test_only_what_nobody_reported_is_marked_assumed():
    shop = revised(SHOP, PLAN, now=3, reports=[report("A/1", "m", end=2)]).instance
    assert not operation_in(shop, "A/1").progress.assumed
    assert operation_in(shop, "A/2").progress.assumed


@pytest.mark.parametrize("presents", [(), (8,), (1, 3, 5, 8)], ids=["first replan", "second", "fifth"])
class TestAssumedProgressGivesWay:
    def test_to_a_report_that_an_earlier_step_still_runs(self, presents):
        news = {"now": 9, "reports": [report("A/1", "m", remaining=5)]}
        assert progress_of(revised(*after_quiet_replans(*presents), **news)) == NOTHING_BEGUN | {"A/1": (0, 14)}
        assert placed_in(replanned(*after_quiet_replans(*presents), **news).result, "A/3").end == 18

    def test_to_a_report_that_an_earlier_step_has_not_begun(self, presents):
        assert progress_of(revised(*after_quiet_replans(*presents), now=9, reports=[report("A/1")])) == NOTHING_BEGUN

    def test_to_a_past_outage(self, presents):
        revision = revised(*after_quiet_replans(*presents), now=9, outages=[outage("m", start=1, end=6)])
        assert progress_of(revision) == {"A/1": (0, 7), "A/2": (7, 9), "A/3": NOT_BEGUN, "B/1": (7, 9)}

    def test_to_a_later_release_of_the_order(self, presents):
        shop, earlier = after_quiet_replans(*presents)
        assert progress_of(revised(routing(release=20), earlier, now=9, carry_from=shop)) == NOTHING_BEGUN

    def test_to_a_later_release_of_one_step(self, presents):
        shop, earlier = after_quiet_replans(*presents)
        export = routing()
        operation_in(export, "A/2").release = 8
        found = progress_of(revised(export, earlier, now=9, carry_from=shop))
        assert found == {"A/1": (0, 2), "A/2": (8, 10), "A/3": NOT_BEGUN, "B/1": (2, 4)}

    def test_to_a_longer_duration(self, presents):
        shop, earlier = after_quiet_replans(*presents)
        found = progress_of(revised(routing(first=8), earlier, now=9, carry_from=shop))
        assert found == {"A/1": (0, 8), "A/2": (8, 10), "A/3": NOT_BEGUN, "B/1": (8, 10)}

    def test_to_a_pin_that_lies_ahead(self, presents):
        pin = {"job": "A", "operation": "3", "pin": {"start": 30}}
        assert progress_of(revised(*after_quiet_replans(*presents), now=9, pinChanges=[pin]))["A/3"] is NOT_BEGUN

    def test_but_not_where_a_later_step_is_reported(self, presents):
        shop, earlier = after_quiet_replans(*presents)
        news = {"now": 9, "reports": [report("A/3", "p", start=4, remaining=1)]}
        found = progress_of(revised(routing(release=20), earlier, carry_from=shop, **news))
        assert found["A/1"] == (0, 2)
        assert found["A/2"] == (2, 4)


def test_work_is_not_taken_as_begun_during_downtime():
    export = routing(machines={"m": {"downtime": [{"start": 0, "end": 12}]}})
    assert progress_of(revised(export, PLAN, now=9)) == NOTHING_BEGUN


def test_what_was_reported_as_not_begun_stays_so_if_the_old_plan_is_given_again():
    shop = revised(SHOP, PLAN, now=9, reports=[report("A/1")]).instance
    assert progress_of(revised(shop, PLAN, now=9)) == NOTHING_BEGUN


def test_reported_work_runs_on_from_its_report_and_a_later_outage_delays_only_its_end():
    shop, result = replanned(SHOP, PLAN, now=3, reports=[report("A/1", "m", start=1, remaining=4)])
    shop, result = replanned(shop, result.plans[0], now=8)
    assert operation_in(shop, "A/1").progress.end == 7
    later = revised(shop, result.plans[0], now=9, outages=[outage("m", start=0, end=6)])
    assert progress_of(later)["A/1"] == (1, 10)
    assert not operation_in(later.instance, "A/1").progress.assumed


def test_a_step_that_began_out_of_order_does_not_free_the_next_from_the_one_it_skipped():
    news = {"now": 9, "reports": [report("A/1"), report("A/2", "n", start=2, end=4)]}
    assert progress_of(revised(SHOP, PLAN, **news))["A/3"] is NOT_BEGUN
    result = replanned(SHOP, PLAN, **news).result
    assert placed_in(result, "A/3").start == placed_in(result, "A/1").end


def test_a_rush_order_that_is_reported_running_has_interrupted_the_planned_work():
    shop = instance(job("A", step({"m": 10})))
    news = {"addedJobs": [job("R", step({"m": 3}))], "reports": [report("R/1", "m", start=4, remaining=2)]}
    shop, result = replanned(shop, saved(shop, ("A", "1", "m", 0)), now=5, **news)
    assert operation_in(shop, "A/1").progress.remaining == 6
    assert progress_of(revised(shop, result.plans[0], now=6)) == {"A/1": (0, 13), "R/1": (4, 7)}
    assert progress_of(revised(shop, result.plans[0], now=20)) == {"A/1": (0, 13), "R/1": (4, 7)}


def test_work_whose_follower_began_early_was_quicker_than_planned():
    found = progress_of(revised(SHOP, PLAN, now=3, reports=[report("B/1", "m", start=1, remaining=1)]))
    assert found["A/1"] == (0, 1)


def test_work_that_was_quicker_than_planned_stays_so_when_its_follower_has_left():
    shop, result = replanned(SHOP, PLAN, now=3, reports=[report("B/1", "m", start=1, end=3)])
    export = routing()
    del export.jobs[1]
    for now in (4, 5):
        shop, result = replanned(export, result.plans[0], now=now, carry_from=shop)
        assert placed_in(result, "A/1").end == 1


def test_a_cancelled_order_is_not_planned_again_when_its_assumed_work_gives_way():
    shop, result = replanned(SHOP, PLAN, now=3, cancelledJobs=["B"])
    later = revised(shop, result.plans[0], now=4, reports=[report("A/1", "m", remaining=1)])
    assert "B/1" not in progress_of(later)
