"""A random shop lives through a month of daily exports, reports, breakdowns and rush orders."""

import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from shopfront import evaluate
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.result_pb2 import StopReason
from shopfront_solver import solve
from tests.support.replans import QUICK, outage, replanned, report, revised
from tests.support.shops import instance, job, shifts, step

FIRST_DAY = datetime(2027, 3, 15, tzinfo=UTC)  # The clocks change within the month.
MACHINES, FAMILIES = ("M0", "M1", "M2"), ("", "a", "b")
DAYS = 30


def stamp(hour):
    return (FIRST_DAY + timedelta(hours=hour)).isoformat()


def hour_of(timestamp):
    return (timestamp.ToDatetime(UTC) - FIRST_DAY) // timedelta(hours=1)


class Erp:
    """The open orders, in hours from the first day. It knows nothing of outages or progress."""

    def __init__(self, rng):
        self.rng, self.orders, self.count = rng, {}, 0
        changeovers = [
            {"fromFamily": old, "toFamily": new, "duration": rng.randint(0, 5)}
            for old in FAMILIES
            for new in FAMILIES
            if rng.random() < 0.5
        ]
        self.plant = {
            "machines": {
                "M0": {"setupTable": "t", "initialFamily": "a"},
                "M1": {"calendar": "hours", "setupTable": "t"},
                "M2": {"calendar": "hours"},
            },
            "calendars": shifts(("06:00", "22:00"), days=["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY"]),
            "setupTables": [{"id": "t", "defaultDuration": 3, "changeovers": changeovers}],
        }

    def take_order(self, now, slack):
        rng, self.count = self.rng, self.count + 1
        steps = [
            step(
                {machine: rng.choice([0, 1, 2, 3, 5, 8, 13]) for machine in rng.sample(MACHINES, rng.randint(1, 2))},
                family=rng.choice(FAMILIES),
                lagAfter=rng.choice([0, 0, 0, 2, 30]),
            )
            for _ in range(rng.randint(1, 4))
        ]
        dates = {"dueTime": stamp(now + slack), "releaseTime": stamp(now + rng.choice([0, 0, 20]))}
        order = self.orders[f"J{self.count}"] = job(f"J{self.count}", *steps, weight=rng.choice([1, 5]), **dates)
        return order

    def close(self, finished):
        """Finished orders leave sooner or later, and so do the finished first steps of some others."""
        for name, order in list(self.orders.items()):
            steps = order["operations"]
            if all((name, each["id"]) in finished for each in steps):
                if len(self.orders) > 1 and self.rng.random() < 0.7:
                    del self.orders[name]
            elif (name, steps[0]["id"]) in finished and self.rng.random() < 0.3:
                del steps[0]

    def export(self, origin):
        clock = {"originTime": stamp(origin), "unit": "3600s", "timeZone": "Europe/Berlin"}
        return instance(*self.orders.values(), clock=clock, **self.plant)

    def open_steps(self):
        return {(name, each["id"]) for name, order in self.orders.items() for each in order["operations"]}


def times_of(plan):
    return {(p.job, p.operation): (p.machine, hour_of(p.start_time), hour_of(p.end_time)) for p in plan.operations}


def progress_in(shop):
    return {(j.id, o.id): o.progress for j in shop.jobs for o in j.operations if o.HasField("progress")}


def news_of_the_day(rng, erp, times, facts, yesterday, now):
    """The news, and whether it corrects the time since yesterday. Reports are entered in `facts`."""
    news = {"nowTime": stamp(now), "reports": [], "outages": [], "addedJobs": [], "repairs": []}
    recent = [
        key
        for key, (_, start, end) in times.items()
        if start < now and end > max(start, yesterday) and key in erp.open_steps()
    ]
    for key in rng.sample(recent, min(len(recent), rng.choice([0, 0, 1, 2]))):
        (machine, start, _), kind = times[key], rng.choice(["running", "done", "not begun"])
        if kind == "not begun" and key not in facts:
            news["reports"].append(report("/".join(key)))
            continue
        start = start if key in facts else rng.randint(max(start - 1, 0), min(start + 2, now - 1))
        end = rng.randint(max(start + 1, yesterday), now) if kind == "done" else None
        state = {"remaining": rng.randint(1, 9)} if end is None else {"endTime": stamp(end)}
        news["reports"].append(report("/".join(key), machine, startTime=stamp(start), **state))
        facts[key] = (machine, start, end)
    began = now - rng.choice([0, 0, 7])
    if rng.random() < 0.3:
        news["outages"].append(
            outage(rng.choice(MACHINES), startTime=stamp(began), endTime=stamp(now + rng.randint(1, 40)))
        )
    if rng.random() < 0.2:
        news["repairs"].append({"machine": rng.choice(MACHINES)})
    if rng.random() < 0.3:
        news["addedJobs"].append(erp.take_order(now, slack=12))
    return news, bool(news["reports"] or (news["outages"] and began < now))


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
