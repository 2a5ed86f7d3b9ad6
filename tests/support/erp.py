"""An ERP system over a month: its daily exports, and the news of the shop floor."""

from datetime import UTC, datetime, timedelta

from tests.support.replans import outage, report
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
