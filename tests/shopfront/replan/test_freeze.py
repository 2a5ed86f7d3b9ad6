import random

from shopfront import evaluate
from shopfront.fronts.verified_plans import add_verified_plan
from shopfront.replan.earlier_plan import read_earlier_plan
from shopfront.replan.freeze import freeze, thaw
from shopfront.v1.result_pb2 import Result
from shopfront_solver import solve
from tests.support.random_plans import planned_staffed_shop
from tests.support.replans import QUICK, operation_in, outage, report, revised, saved
from tests.support.shops import instance, job, step

ROWS = [("A", "1", "M", 0), ("B", "1", "M", 4), ("C", "1", "M", 10), ("D", "1", "M", 14)]


def frozen(shop, published, until, **news):
    """The revised instance with its freeze, and the notices."""
    revision = revised(shop, published, **news)
    earlier = read_earlier_plan(published, revision.instance, revision.shop.clock)
    return revision.instance, freeze(revision.instance, revision.shop, earlier, until)


def four_in_a_row(**fields_of_b):
    return instance(*(job(name, step({"M": 4, "N": 4}, **(fields_of_b if name == "B" else {}))) for name in "ABCD"))


def pinned_starts(shop):
    return {order.id: order.operations[0].pin.start for order in shop.jobs if order.operations[0].pin.start_frozen}


def test_work_that_starts_within_the_span_is_pinned_and_later_work_is_not():
    shop, notices = frozen(four_in_a_row(), saved(four_in_a_row(), *ROWS), 14, now=1)
    assert pinned_starts(shop) == {"B": 4, "C": 10}
    assert notices == ["Frozen until 14: 2 of the published plan's operations."]


def test_a_breakdown_frees_only_the_work_that_it_hits():
    shop, notices = frozen(
        four_in_a_row(), saved(four_in_a_row(), *ROWS), 20, now=1, outages=[outage("M", start=4, end=6)]
    )
    assert pinned_starts(shop) == {"C": 10, "D": 14}
    assert 'job "B"' in notices[1]


def test_an_overrun_frees_the_work_that_it_pushes():
    shop, _ = frozen(
        four_in_a_row(), saved(four_in_a_row(), *ROWS), 20, now=1, reports=[report("A/1", "M", start=0, remaining=6)]
    )
    assert pinned_starts(shop) == {}


def test_thawing_keeps_the_pins_that_a_person_has_set():
    own = four_in_a_row(pin={"machine": "M"})
    shop, _ = frozen(own, saved(own, *ROWS), 14, now=1)
    thaw(shop)
    assert operation_in(shop, "B/1").pin == operation_in(own, "B/1").pin
    assert not operation_in(shop, "C/1").HasField("pin")


def test_a_freeze_is_no_news_to_the_next_replan(kernels):
    shop, _ = frozen(four_in_a_row(), saved(four_in_a_row(), *ROWS), 14, now=1)
    again = revised(shop, solve(shop, **QUICK).plans[0], now=2)
    assert again.kept_slots is not None
    assert pinned_starts(again.instance) == {}


def test_in_random_shops_a_freeze_never_takes_away_the_last_plan(kernels):
    checked = 0
    for seed in range(40):
        rng = random.Random(seed)
        data, shop, slots = planned_staffed_shop(seed, timed_rules=False)
        add_verified_plan(result := Result(), shop, slots)
        now = shop.now + rng.randint(0, 5)
        news = {"now": now, "outages": [outage(rng.choice(shop.machines).id, end=now + rng.randint(1, 9))]}
        if solve(revised(data, result.plans[0], **news).instance, **QUICK).plans:
            held, notices = frozen(data, result.plans[0], now + rng.randint(5, 40), **news)
            plans = solve(held, **QUICK).plans
            assert plans, seed
            assert evaluate(held, plans[0]).valid
            checked += bool(notices)
    assert checked > 20
