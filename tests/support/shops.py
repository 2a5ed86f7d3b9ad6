"""Instances for tests: terse builders, and seeded random shops."""

import random

from google.protobuf.json_format import ParseDict

from shopfront.shop.calendars import DAYS
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan

# A Monday.
HOURLY = {"originTime": "2027-05-03T00:00:00Z", "unit": "3600s"}


def step(options, **fields):
    """`options` maps machines to durations."""
    return {"options": [{"machine": machine, "duration": duration} for machine, duration in options.items()], **fields}


def job(name, *steps, **fields):
    return {"id": name, "operations": [{"id": str(n), **each} for n, each in enumerate(steps, start=1)], **fields}


def shop_data(*jobs, machines=None, **fields):
    """Machines that options name are defined, with whatever `machines` says of them."""
    named = {option["machine"]: {} for each in jobs for o in each["operations"] for option in o.get("options", [])}
    return {
        "machines": [{"id": name, **spec} for name, spec in (named | (machines or {})).items()],
        "jobs": list(jobs),
        **fields,
    }


def instance(*jobs, **fields):
    return ParseDict(shop_data(*jobs, **fields), Instance())


def shifts(*spans, days=DAYS, **fields):
    listed = [{"days": list(days), "start": start, "end": end} for start, end in spans]
    return [{"id": "hours", "shifts": listed, **fields}]


def plan(*rows):
    """Rows of job, operation, machine, start and, if stated, end."""
    fields = ("job", "operation", "machine", "start", "end")
    return Plan(operations=[dict(zip(fields, row, strict=False)) for row in rows])


def points(result):
    return sorted(tuple(round(each.values[name], 6) for name in result.criteria) for each in result.plans)


def classic_shop(seed, jobs=10, steps=6, machines=6):
    rng = random.Random(seed)

    def options():
        return {f"M{m}": rng.randint(1, 30) for m in rng.sample(range(machines), rng.randint(1, min(3, machines)))}

    return instance(
        *(job(f"J{j}", *(step(options()) for _ in range(steps)), due=rng.randint(30, 25 * steps)) for j in range(jobs))
    )


def hard_shop():
    """One that no search proves optimal, so that a run on it lasts until it is stopped."""
    return classic_shop(1, jobs=20, steps=12, machines=12)


def random_shop_data(seed, size=5, machines=2, *, timed_rules=True, calendars=True):
    """Every feature of the contract, each by chance. The clock is hourly and crosses a change of daylight saving."""
    rng = random.Random(seed)

    def chance(share):
        return rng.random() < share

    names, families, now = [f"M{m}" for m in range(machines)], ["", "a", "b"], rng.choice([0, 0, 4])
    data = {"now": now, "machines": [{"id": name} for name in names], "jobs": []}
    data["clock"] = {
        "originTime": rng.choice(["2027-03-27T11:00:00Z", "2027-10-30T09:00:00Z"]),
        "unit": "3600s",
        "timeZone": "Europe/Berlin",
    }
    spans = rng.sample(
        [("06:00", "11:30"), ("11:30", "15:00"), ("16:00", "21:00"), ("22:00", "05:00")], rng.randint(0, 3)
    )
    data["calendars"] = shifts(*spans, days=rng.sample(DAYS, 6), holidays=["2027-03-29", "2027-11-01"] * chance(0.5))
    changeovers = [
        {"fromFamily": old, "toFamily": new, "duration": rng.randint(0, 4), "cost": rng.randint(0, 9) / 2}
        for old in families
        for new in families
        if chance(0.4)
    ]
    data["setupTables"] = [
        {"id": "t", "defaultDuration": rng.randint(0, 2), "defaultCost": 1.5, "changeovers": changeovers}
    ]
    for machine in data["machines"]:
        if calendars and chance(0.4):
            machine["calendar"] = "hours"
        if calendars and chance(0.3):
            machine["downtime"] = [
                {"start": (start := rng.randint(0, 15)), "end": start + rng.randint(0, 4)} for _ in range(2)
            ]
        if chance(0.5):
            machine |= {"setupTable": "t", **({"initialFamily": rng.choice(families)} if chance(0.5) else {})}
    while size:
        count = rng.randint(1, min(size, 3))
        size -= count
        spec = {"release": rng.choice([0, 0, 3]), "weight": rng.choice([1, 2, 0.5, 0]), "unordered": chance(0.25)}
        if chance(0.8):
            spec["due"] = rng.randint(-2, 20)
        if timed_rules and chance(0.15):
            spec["deadline"] = rng.randint(12, 60) + 3 * size
        steps = []
        for number in range(count):
            eligible = rng.sample(names, rng.randint(1, 2))
            options = [
                {"machine": m, "duration": rng.choice([0, 1, 2, 3, 3, 4, 4]), "cost": rng.randint(0, 8) / 4}
                for m in eligible
            ]
            each = {
                "options": options,
                "family": rng.choice(families),
                "lagAfter": rng.choice([0, 0, 2]),
                "uninterrupted": chance(0.2) and (timed_rules or min(o["duration"] for o in options) < 4),
            }
            each["after"] = [{"operation": str(earlier + 1)} for earlier in range(number) if chance(0.4)]
            if data["jobs"] and chance(0.2):
                each["after"].append(
                    {"job": rng.choice(data["jobs"])["id"], **({"operation": "1"} if chance(0.5) else {})}
                )
            if chance(0.1):
                each["pin"] = {"machine": eligible[0]}
            if timed_rules and chance(0.08):
                each["pin"] = {**each.get("pin", {}), "start": rng.randint(4, 20)}
            if now and chance(0.25):
                state = {"end": rng.randint(2, 5)} if chance(0.5) else {"remaining": rng.randint(0, 3)}
                each["progress"] = {"machine": rng.choice(names), "start": rng.randint(0, 2), **state}
            if chance(0.4):
                each["baseline"] = {"machine": rng.choice(names), "start": rng.randint(0, 12)}
            steps.append(each)
        data["jobs"].append(job(f"J{len(data['jobs'])}", *steps, **spec))
    for machine in data["machines"]:
        if "setupTable" in machine and chance(0.4):
            machine["setupUnderWay"] = {"family": rng.choice(families), "remaining": rng.randint(0, 3)}
    for each in (each for order in data["jobs"] for each in order["operations"]):
        if chance(0.1):
            each["release"] = rng.randint(0, 9)
    if chance(0.4):
        starts = [rng.randint(0, 50) for _ in range(2)]
        data["calendars"][0]["overtime"] = [{"start": start, "end": start + rng.randint(0, 6)} for start in starts]
    return data


def random_shop(seed, *sizes, **features):
    return ParseDict(random_shop_data(seed, *sizes, **features), Instance())
