"""A random shop lives through a month of daily exports, reports, breakdowns and rush orders."""

import random
from itertools import pairwise

import pytest

from shopfront import evaluate
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.result_pb2 import StopReason
from shopfront_solver import solve
from tests.support.erp import DAYS, FIRST_DAY, MACHINES, Erp, hour_of, news_of_the_day, progress_in, stamp, times_of
from tests.support.replans import QUICK, replanned, revised


def check_assumed_work(shop, times, facts):
    """Assumed work has had the time that it needs, unless a report cut it short, and no two pieces overlap."""
    from_the_start = type(shop)()
    from_the_start.CopyFrom(shop)
    from_the_start.now_time.FromDatetime(FIRST_DAY)
    indexed, origin = build_shop(from_the_start), hour_of(shop.clock.origin_time)
    reported_starts = {start for _, start, _ in facts.values()}
    spans = {machine: [] for machine in MACHINES}
    for key, progress in progress_in(shop).items():
        (machine, start, end), options = times[key], indexed.operations[indexed.operation_index[key]].options
        if progress.assumed and options and end not in reported_starts:
            number = indexed.machine_index[machine]
            worked = indexed.machines[number].hours.open_between(start - origin, end - origin)
            assert worked >= options[number].duration or any(job == key[0] for job, _ in facts), f"{key} lost work"
            if end > start and not any(job == key[0] for job, _ in facts):
                spans[machine].append((start, end))
    for machine, booked in spans.items():
        assert all(one[1] <= other[0] for one, other in pairwise(sorted(booked))), f"{machine} did two things at once"


@pytest.mark.parametrize("seed", range(3))
def test_a_month_of_replans_loses_and_invents_nothing(kernels, seed):
    rng = random.Random(seed)
    erp, facts, now = Erp(rng), {}, 0
    for _ in range(5):
        erp.take_order(now, slack=rng.randint(24, 150))
    shop = erp.export(origin=0)
    earlier = solve(shop, **QUICK).plans[0]
    for day in range(1, DAYS + 1):
        yesterday, now, before = now, 24 * day + rng.randint(0, 8), times_of(earlier)
        begun = progress_in(shop)
        erp.close({key for key in begun if before[key][2] <= yesterday})
        origin = rng.choice([0, 24 * day, now])
        quiet = revised(erp.export(origin), earlier, carry_from=shop, nowTime=stamp(now))
        assert quiet.kept_slots is not None, f"day {day}: an export without news called for a search"

        for _ in range(rng.randint(0, 2)):
            erp.take_order(now, slack=rng.randint(24, 150))
        export = erp.export(origin)
        news, corrects_the_past = news_of_the_day(rng, erp, before, facts, yesterday, now)
        shop, result = replanned(export, earlier, carry_from=shop, **news)
        assert result.plans, f"day {day} has no plan"
        assert all(evaluate(shop, each).valid for each in result.plans)
        earlier = rng.choice(result.plans)
        times, progress, open_work = times_of(earlier), progress_in(shop), erp.open_steps()

        assert open_work <= times.keys(), "work was lost"
        assert all(times[key][2] <= now for key in times.keys() - open_work), "work that has left is done again"
        for key in facts.keys() & open_work:
            machine, start, end = facts[key]
            assert times[key][:2] == (machine, start), f"the report on {key} has changed"
            assert end in (None, times[key][2]), f"the reported end of {key} has changed"
        assert {key for key in open_work & progress.keys() if not progress[key].assumed} == facts.keys() & open_work
        if not corrects_the_past:
            followed = {key for key in before.keys() & open_work if before[key][1] < now}
            assert followed == progress.keys() & open_work, f"day {day}: work was undone or invented"
        check_assumed_work(shop, times, facts)

        again = replanned(shop, earlier)
        assert again.result.stop_reason == StopReason.STOP_REASON_PLAN_KEPT
        assert again.result.plans[0].operations == earlier.operations
        assert progress_in(again.instance) == progress
