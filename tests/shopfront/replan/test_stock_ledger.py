"""Stock is brought up to the present, and holds work up where it was missing."""

import pytest

from shopfront import InvalidInputError
from shopfront.v1.instance_pb2 import Instance
from tests.support.replans import NOT_BEGUN, at, clock_at, progress_of, report, revised, saved
from tests.support.shops import instance, job, step


def bars(quantity):
    return [{"material": "bar", "quantity": quantity}]


A = job("A", step({"m": 4}, consumes=bars(3), produces=[{"material": "part", "quantity": 1}]))
B = job("B", step({"n": 4}, consumes=bars(5)))
C = job("C", step({"m": 2}, consumes=[{"material": "part", "quantity": 1}]))


def shop_with(stock, *receipts, parts=0, jobs=(A, B, C), **fields):
    listed = [{"arrival": arrival, "quantity": quantity} for arrival, quantity in receipts]
    materials = [{"id": "bar", "stock": stock, "receipts": listed}, {"id": "part", "stock": parts}]
    return instance(*jobs, materials=materials, machines={"m": {}, "n": {}}, **fields)


SHOP = shop_with(4, (6, 5))
PLAN = saved(SHOP, ("A", "1", "m", 0), ("B", "1", "n", 6), ("C", "1", "m", 20))


def stocks(revision):
    return [material.stock for material in revision.instance.materials]


def receipts(revision):
    return [(arrival, quantity / 1000) for arrival, quantity in revision.shop.materials[0].receipts]


def slip(expected, arrival):
    return [{"material": "bar", "expected": expected, "arrival": arrival}]


@pytest.mark.parametrize(
    ("now", "expected", "to_come"),
    [(0, [4, 0], [(6, 5)]), (1, [1, 0], [(6, 5)]), (4, [1, 1], [(6, 5)]), (6, [6, 1], []), (7, [1, 1], [])],
)
def test_stock_follows_what_has_begun_ended_and_arrived(now, expected, to_come):
    revision = revised(SHOP, PLAN, now=now)
    assert stocks(revision) == expected
    assert receipts(revision) == to_come
    assert revision.kept_slots is not None


def test_many_small_steps_give_the_stock_of_one_large_step():
    shop = SHOP
    for now in (0, 1, 1, 4, 6, 6, 7, 21):
        revision = revised(shop, PLAN, now=now)
        assert stocks(revision) == stocks(revised(SHOP, PLAN, now=now))
        shop = revision.instance


def test_assumed_work_that_gives_way_returns_what_it_took_and_takes_back_what_it_made():
    assert stocks(revised(revised(SHOP, PLAN, now=5).instance, PLAN, reports=[report("A/1")])) == [4, 0]


def test_a_delivery_that_slips_holds_up_the_work_that_needs_it():
    revision = revised(SHOP, PLAN, now=12, deliveries=slip(6, 9))
    assert progress_of(revision)["B/1"] == (9, 13)


def test_a_delivery_that_was_taken_to_have_arrived_can_still_slip():
    revision = revised(revised(SHOP, PLAN, now=8).instance, PLAN, deliveries=slip(6, 30))
    assert progress_of(revision)["B/1"] is NOT_BEGUN
    assert stocks(revision) == [1, 1]
    assert receipts(revision) == [(30, 5)]


@pytest.mark.parametrize(
    ("told", "expected"),
    [
        ({"expected": 6, "quantity": 4}, [(6, 4)]),
        ({"arrival": 6, "quantity": 4}, [(6, 4)]),
        ({"expected": 6, "quantity": 0}, []),
        ({"expected": 6, "arrival": 9, "quantity": 7}, [(9, 7)]),
        ({"arrival": 9, "quantity": 2}, [(6, 5), (9, 2)]),
    ],
)
def test_a_delivery_changes_once_however_often_it_is_told(told, expected):
    news = {"now": 2, "deliveries": [{"material": "bar", **told}]}
    once = revised(SHOP, PLAN, **news)
    assert receipts(once) == expected
    assert revised(once.instance, PLAN, **news).instance.materials == once.instance.materials


def test_a_delivery_without_a_time_is_in_stock_now():
    assert stocks(revised(SHOP, PLAN, deliveries=bars(2))) == [6, 0]


def test_a_count_replaces_the_stock_and_later_replans_go_on_from_it():
    counted = revised(SHOP, PLAN, now=5, stockCounts=[{"material": "bar", "stock": 2.5}])
    assert stocks(counted) == [2.5, 1]
    assert stocks(revised(counted.instance, PLAN, now=8)) == [2.5, 1]


def test_a_count_now_includes_work_that_is_reported_to_begin_now():
    news = {"stockCounts": [{"material": "bar", "stock": 1}], "reports": [report("A/1", "m", remaining=4)]}
    counted = revised(SHOP, PLAN, **news)
    assert stocks(counted) == [1, 0]
    assert stocks(revised(counted.instance, PLAN, now=2)) == [1, 0]


def test_an_earlier_count_holds_up_the_work_since():
    revision = revised(SHOP, PLAN, now=8, stockCounts=[{"material": "bar", "stock": 4, "counted": 6}])
    assert progress_of(revision)["B/1"] is NOT_BEGUN
    assert stocks(revision) == [4, 1]


def test_a_stock_that_is_edited_in_the_revised_instance_counts_as_it_stands():
    shop = revised(SHOP, PLAN, now=5).instance
    shop.materials[0].stock = 0
    revision = revised(shop, PLAN, now=8)
    assert progress_of(revision)["A/1"] == (0, 4)
    assert stocks(revision) == [0, 1]


def test_a_cancelled_order_keeps_what_it_has_used_and_frees_the_rest():
    cancelled = revised(SHOP, PLAN, now=2, cancelledJobs=["A", "B", "C"])
    assert stocks(cancelled) == [1, 0]
    assert stocks(revised(cancelled.instance, PLAN, now=9)) == [6, 1]


def test_assumed_work_gives_way_to_reported_work_that_took_its_material():
    shop = shop_with(5, (6, 3), now=0)
    revision = revised(shop, PLAN, now=3, reports=[report("B/1", "n", start=2, remaining=3)])
    assert progress_of(revision)["A/1"] is NOT_BEGUN
    assert stocks(revision) == [0, 0]


def test_reported_work_that_used_more_than_there_was_is_named_once_and_an_early_delivery_explains_it():
    early = revised(SHOP, PLAN, now=3, reports=[report("A/1", "m", remaining=1), report("B/1", "n", remaining=3)])
    assert stocks(early) == [0, 0]
    assert 'used 4 more of material "bar"' in early.replan.notices[0]
    assert revised(early.instance, PLAN, now=4).replan.notices == []
    assert stocks(revised(early.instance, PLAN, now=4, deliveries=slip(6, 2))) == [1, 1]


def test_running_work_that_is_reported_finished_at_the_present_of_the_stock_adds_its_output():
    running = job("A", {**A["operations"][0], "progress": {"machine": "m", "start": 0, "remaining": 1}})
    shop = shop_with(1, (6, 5), jobs=(running, B, C), now=3)
    assert stocks(revised(shop, PLAN, reports=[report("A/1", "m", end=3)])) == [1, 1]
    assert stocks(revised(shop, PLAN, reports=[report("A/1")])) == [4, 0]


def test_work_of_no_duration_may_use_what_is_made_at_the_same_moment():
    jobs = job("U", step({"m": 0}, consumes=bars(1))), job("M", step({"m": 0}, produces=bars(1)))
    shop = shop_with(0, jobs=jobs)
    revision = revised(shop, saved(shop, ("U", "1", "m", 0), ("M", "1", "m", 0)), now=1)
    assert progress_of(revision) == {"U/1": (0, 0), "M/1": (0, 0)}
    assert stocks(revision) == [0, 0]


@pytest.mark.parametrize("is_carried", [False, True])
def test_the_stock_of_a_fresh_export_is_the_truth(is_carried):
    carried = revised(SHOP, PLAN, now=2).instance if is_carried else None
    export = shop_with(0.5, parts=1, jobs=(B, C), now=8)
    assert stocks(revised(export, PLAN, carry_from=carried)) == [0.5, 1]
    assert stocks(revised(export, PLAN, carry_from=carried, now=21)) == [0.5, 0]


@pytest.mark.parametrize("is_carried", [False, True])
def test_an_export_without_a_present_has_the_planned_stock_if_it_agrees_and_else_that_of_today(is_carried):
    carried = revised(SHOP, PLAN, now=2).instance if is_carried else None
    assert stocks(revised(SHOP, PLAN, carry_from=carried, now=8)) == [1, 1]
    today = revised(shop_with(1, parts=1), PLAN, carry_from=carried, now=8)
    assert stocks(today) == [1, 1]
    assert "taken as today's" in today.replan.notices[0]


def test_a_receipt_that_is_later_in_the_same_file_holds_work_up():
    assert progress_of(revised(shop_with(4, (30, 5)), PLAN, now=8))["B/1"] is NOT_BEGUN


@pytest.mark.parametrize("arrival", [6, 30], ids=["overdue", "later"])
def test_a_delivery_that_a_fresh_export_still_awaits_has_held_work_up(arrival):
    revision = revised(shop_with(1, (arrival, 5), parts=1, now=8), PLAN)
    assert progress_of(revision) == {"A/1": (0, 4), "B/1": NOT_BEGUN, "C/1": NOT_BEGUN}
    assert stocks(revision)[0] + sum(quantity for _, quantity in receipts(revision)) == 6


def test_a_delivery_like_the_last_one_is_a_new_one_if_a_new_order_needs_it():
    export = shop_with(1, (30, 5), parts=1, jobs=(A, B, C, {**B, "id": "D"}), now=8)
    assert progress_of(revised(export, PLAN))["B/1"] == (6, 10)


def test_a_delivery_like_the_last_one_is_a_new_one_if_the_stock_shows_that_the_last_one_came():
    earlier = saved(shop_with(4, (6, 50)), ("A", "1", "m", 0), ("B", "1", "n", 6), ("C", "1", "m", 20))
    assert progress_of(revised(shop_with(44, (30, 50), parts=1, now=8), earlier))["B/1"] == (6, 10)


@pytest.mark.parametrize("listed", [(), ((30, 5),), ((30, 4),)], ids=["unknown", "known", "known, and smaller"])
def test_news_of_a_slip_beside_a_fresh_export_holds_work_up_and_counts_once(listed):
    revision = revised(shop_with(1, *listed, parts=1, now=8), PLAN, deliveries=slip(6, 30))
    assert progress_of(revision)["B/1"] is NOT_BEGUN
    assert receipts(revision) == list(listed or [(30, 5)])


def test_the_ledger_outlasts_another_origin_and_unit():
    shop = shop_with(4, (6, 5), clock=clock_at(3))
    earlier = saved(shop, ("A", "1", "m", 0), ("B", "1", "n", 6), ("C", "1", "m", 20))
    export = shop_with(1, parts=1, jobs=(job("B", step({"n": 240}, consumes=bars(5))),), clock=clock_at(3, 8, "60s"))
    told = [{"material": "bar", "expectedTime": at(3, 6), "arrivalTime": at(3, 9)}]
    assert receipts(revised(export, earlier, deliveries=told)) == [(60, 5)]


@pytest.mark.parametrize(
    ("news", "place", "words"),
    [
        ({"deliveries": [{"material": "bars", "quantity": 1}]}, r"deliveries\[0\].material", 'Did you mean "bar"'),
        ({"deliveries": slip(7, 9)}, r"deliveries\[0\].expected", "no delivery at 7. Deliveries are known at 6"),
        ({"deliveries": [{"material": "bar", "arrival": 9}]}, r"deliveries\[0\].quantity", "how much"),
        ({"deliveries": bars("NaN")}, r"deliveries\[0\].quantity", "not a number"),
        ({"stockCounts": [{"material": "bar"}]}, r"stock_counts\[0\].stock", "no stock"),
        ({"stockCounts": [{"material": "bar", "stock": -1}]}, r"stock_counts\[0\].stock", "negative"),
        ({"stockCounts": [{"material": "bar", "stock": 1, "counted": 9}]}, r"stock_counts\[0\].counted", "not between"),
        ({"stockCounts": [{"material": "bar", "stock": 1}] * 2}, r"stock_counts\[1\]", "twice"),
    ],
)
def test_bad_news_of_stock_is_placed(news, place, words):
    with pytest.raises(InvalidInputError, match=f"^news.{place}: .*{words}"):
        revised(SHOP, PLAN, now=2, **news)


def test_a_damaged_stock_origin_is_placed():
    shop = Instance()
    shop.CopyFrom(SHOP)
    shop.materials[0].stock_origin.stock = float("nan")
    with pytest.raises(InvalidInputError, match=r"^instance.materials\[0\].stock_origin"):
        revised(shop, PLAN)
