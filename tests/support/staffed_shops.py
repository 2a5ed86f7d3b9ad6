"""Seeded random shops with side constraints, and terse builders for their plans."""

import random

from google.protobuf.json_format import ParseDict

from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from tests.support.shops import instance, job, random_shop_data, shifts, step

KINDS = ("people", "tools", "setters", "centres", "materials", "waits", "shares")


def placed(job, operation, machine, start, *resources, **fields):
    return {"job": job, "operation": operation, "machine": machine, "start": start, "resources": resources, **fields}


def plan_of(*rows):
    return Plan(operations=rows)


def random_staffed_data(seed, size=5, machines=2, *, kinds=KINDS, **features):
    """A random shop of `random_shop_data`, with each of those kinds of side constraint by chance."""
    data = random_shop_data(seed, size, machines, **features)
    rng = random.Random(f"staffed {seed}")
    steps = [each for order in data["jobs"] for each in order["operations"]]
    used = [kind for kind in kinds if rng.random() < 0.6] or [rng.choice(kinds)]
    _add_resources(data, rng, features.get("calendars", True))
    for kind in used:
        _ADDERS[kind](data, steps, rng)
    for each in steps:
        if "progress" in each and rng.random() < 0.5:
            _report_resources(each, rng)
    return data


def random_staffed_shop(seed, *sizes, **features):
    return ParseDict(random_staffed_data(seed, *sizes, **features), Instance())


def staffed_plant(seed, orders=50):
    """A busy plant of five stages with three machines each, in which setters and fixtures are scarce."""
    rng = random.Random(seed)
    machines = {f"{stage}{n}": {"setupTable": "any"} if stage in "BD" else {} for stage in "ABCDE" for n in range(3)}

    def order(number):
        family, work = rng.choice("wxyz"), rng.randint(10, 40)
        needs = {"B": [{"resource": f"fixture {family}"}], "C": [{"skill": "fit"}]}
        steps = [
            step(
                {f"{stage}{n}": work + rng.randint(0, 15) for n in rng.sample(range(3), 2)},
                family=family,
                needs=needs.get(stage, []),
            )
            for stage in "ABCDE"
        ]
        return job(f"J{number}", *steps, due=rng.randint(150, 12 * orders), weight=rng.choice([1, 2, 4]))

    resources = [{"id": "setter"}, *({"id": f"fitter {n}", "skills": ["fit"]} for n in range(3))]
    resources += [{"id": f"fixture {family}", "tool": True} for family in "wxyz"]
    tables = [{"id": "any", "defaultDuration": 20, "needs": [{"resource": "setter"}]}]
    return instance(*map(order, range(orders)), machines=machines, setupTables=tables, resources=resources)


def _add_resources(data, rng, has_calendars):
    data["calendars"] += shifts(("05:00", "14:00"), id="early") + shifts(("13:00", "23:00"), id="late")

    def calendar():
        return {"calendar": rng.choice(["early", "late"])} if has_calendars and rng.random() < 0.4 else {}

    data["resources"] = [
        {"id": "ada", "skills": ["weld", "set"], **calendar()},
        {"id": "ben", "skills": ["weld", "fit"], **calendar()},
        {"id": "crew", "skills": ["fit"], "crews": [{"capacity": 1, **calendar()}, {"capacity": 1.5, **calendar()}]},
        {"id": "jig", "tool": True, "skills": ["hold"], "capacity": rng.choice([1, 1, 2])},
        {"id": "vice", "tool": True, "skills": ["hold"], **calendar()},
    ]
    for resource in data["resources"]:
        if has_calendars and rng.random() < 0.3:
            start = rng.randint(0, 15)
            amount = {"amount": rng.choice([0.5, 1])} if rng.random() < 0.5 else {}
            resource["downtime"] = [{"start": start, "end": start + rng.randint(0, 5), **amount}]


def _person(rng):
    need = rng.choice([{"resource": "ada"}, {"resource": "crew"}, {"skill": "weld"}, {"skill": "fit"}])
    if rng.random() < 0.25:
        need["amount"] = 0.5
    if rng.random() < 0.25:
        need["forFirst"] = rng.randint(1, 3)
    return need


def _add_people(data, steps, rng):
    for each in steps:
        if rng.random() < 0.6:
            each.setdefault("needs", []).append(_person(rng))
        if rng.random() < 0.3:
            option = each["options"][0]
            each["options"].append({**option, "duration": rng.randint(1, 4), "needs": [{"skill": "weld"}]})
            option["needs"] = [{"resource": "ben"}]


def _add_tools(data, steps, rng):
    for each in steps:
        if rng.random() < 0.5:
            need = rng.choice([{"resource": "jig"}, {"skill": "hold"}, {"resource": "vice", "forFirst": 2}])
            each.setdefault("needs", []).append(need)


def _add_setters(data, steps, rng):
    data["setupTables"][0]["needs"] = [_person(rng), *[{"resource": "jig"}] * (rng.random() < 0.2)]


def _add_centres(data, steps, rng):
    machine = rng.choice(data["machines"])
    machine["capacity"] = rng.choice([2, 2, 3, 100])
    for field in ("setupTable", "setupUnderWay", "initialFamily"):
        machine.pop(field, None)


def _add_materials(data, steps, rng):
    data["materials"] = []
    for name in ("bar", "part")[: rng.randint(1, 2)]:
        missing = 0
        for each in steps:
            for field, sign in (("consumes", 1), ("produces", -1)):
                if rng.random() < (0.4 if sign > 0 else 0.2):
                    quantity = rng.choice([1, 2, 0.5])
                    each.setdefault(field, []).append({"material": name, "quantity": quantity})
                    missing += sign * quantity * ("progress" not in each) * (sign > 0 or rng.random() < 0.5)
        stock = rng.randint(0, 2)
        halves = [max(0, missing - stock) / 2] * 2
        receipts = [{"arrival": rng.randint(0, 20), "quantity": quantity} for quantity in halves]
        data["materials"].append({"id": name, "stock": stock, "receipts": receipts})


def _add_waits(data, steps, rng):
    for each in steps:
        if rng.random() < 0.35:
            each["maxWaitAfter"] = each["lagAfter"] + rng.choice([0, 0, 1, 4, 20])


def _add_shares(data, steps, rng):
    for each in steps:
        if "maxWaitAfter" not in each and rng.random() < 0.4:
            each["transferShare"] = rng.choice([0.1, 0.25, 0.5, 1])


def _report_resources(each, rng):
    machine = each["progress"]["machine"]
    option = next((option for option in each["options"] if option["machine"] == machine), {})
    skilled = {"weld": ["ada", "ben"], "fit": ["ben", "crew"], "hold": ["jig", "vice"]}
    if needs := each.get("needs", []) + option.get("needs", []):
        each["progress"]["resources"] = [need.get("resource") or rng.choice(skilled[need["skill"]]) for need in needs]


_ADDERS = {
    "people": _add_people,
    "tools": _add_tools,
    "setters": _add_setters,
    "centres": _add_centres,
    "materials": _add_materials,
    "waits": _add_waits,
    "shares": _add_shares,
}
