from shopfront.schedules.difference import Judged, difference
from shopfront.shop.shop_builder import build_shop
from shopfront.verify.verifier import verify
from tests.support.replans import at, clock_at, saved
from tests.support.shops import instance, job, step


def judged(shop, *rows):
    indexed = build_shop(shop)
    return Judged(indexed, verify(indexed, saved(shop, *rows)))


def test_it_names_what_became_late_what_moved_and_what_came_and_went():
    a, b = job("A", step({"M": 2, "N": 4}), due=3), job("B", step({"M": 2}), due=2)
    base = judged(
        instance(a, b, job("gone", step({"N": 1}))), ("A", "1", "M", 0), ("B", "1", "M", 2), ("gone", "1", "N", 0)
    )
    plan = judged(
        instance(a, b, job("new", step({"M": 1}))), ("A", "1", "N", 0), ("B", "1", "M", 0), ("new", "1", "M", 2)
    )
    found = difference(plan, base)
    assert [(each.job, each.tardiness) for each in found.changes.newly_late_jobs] == [("A", 1)]
    assert [each.job for each in found.changes.newly_on_time_jobs] == ["B"]
    assert [(each.job, each.delay) for each in found.shifted_jobs] == [("A", 2), ("B", -2)]
    assert [(each.job, each.to_machine) for each in found.changes.moved_operations] == [("A", "N")]
    assert (found.added_jobs, found.removed_jobs) == (["new"], ["gone"])
    assert found.shifted_operation_count == 1


def test_the_same_plan_on_another_clock_is_no_change():
    hours = instance(job("A", step({"M": 2}), dueTime=at(4, 1)), clock=clock_at(3))
    minutes = instance(job("A", step({"M": 120}), dueTime=at(4, 1)), clock=clock_at(4, unit="60s"))
    found = difference(judged(minutes, ("A", "1", "M", 0)), judged(hours, ("A", "1", "M", 24)))
    assert (found.shifted_job_count, found.shifted_operation_count, found.changes.newly_late_job_count) == (0, 0, 0)
