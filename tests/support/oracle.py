"""Every plan of a tiny shop, timed one unit at a time. It shares nothing with the search or with OpenHours."""

from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from google.protobuf.json_format import ParseDict

from shopfront.shop.calendars import DAYS
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Rule
from shopfront.verify.verifier import verify
from tests.support.shops import HOURLY, plan

_GIVE_UP = 2000


def open_units(data, machine):
    """A test of whether a machine or crew is open for a whole unit, for hourly units and shifts on the half hour."""
    clock = data.get("clock", HOURLY)
    origin, zone = datetime.fromisoformat(clock["originTime"]), ZoneInfo(clock.get("timeZone", "UTC"))
    calendar = next((each for each in data.get("calendars", []) if each["id"] == machine.get("calendar")), {})
    holidays = calendar.get("holidays", [])

    def is_worked(moment):
        local = moment.astimezone(zone)
        time, today = local.strftime("%H:%M"), local.date()
        for shift in calendar.get("shifts", []):
            overnight = shift["end"] <= shift["start"]
            days = [today] * (shift["start"] <= time and (overnight or time < shift["end"]))
            days += [today - timedelta(days=1)] * (overnight and time < shift["end"])
            if any(DAYS[day.weekday()] in shift["days"] and day.isoformat() not in holidays for day in days):
                return True
        return not calendar.get("shifts") and today.isoformat() not in holidays

    @cache
    def is_open(unit):
        down = any(span["start"] <= unit < span["end"] for span in machine.get("downtime", []))
        extra = any(span["start"] <= unit < span["end"] for span in calendar.get("overtime", []))
        return not down and (extra or all(is_worked(origin + timedelta(hours=unit + part)) for part in (0, 0.5)))

    return is_open


def _worked(is_open, time, duration):
    while duration:
        duration -= is_open(time)
        time += 1
    return time


def valid_values(data):
    """The values of every valid plan in which nothing could start earlier in the same order."""
    shop = build_shop(ParseDict(data, Instance()))
    hours = [open_units(data, machine) for machine in data["machines"]]
    seen, found = set(), []

    def placements(index, slots, states):
        operation = shop.operations[index]
        ready = max(shop.now, operation.release, operation.pin_start or 0)
        ready = max([ready, *(slots[other][2] + shop.operations[other].lag for other in operation.predecessors)])
        for machine, (duration, _) in operation.options.items():
            if duration == 0:
                yield (machine, ready, ready), states
                continue
            is_open, (free, family, is_first) = hours[machine], states[machine]
            setup = shop.machines[machine].setup(family, operation.family, is_first=is_first)
            start = max(ready, _worked(is_open, free, setup.duration))
            while start < _GIVE_UP and not all(
                map(is_open, range(start, start + (duration if operation.uninterrupted else 1)))
            ):
                start += 1
            if start < _GIVE_UP:
                end = _worked(is_open, start, duration)
                yield (machine, start, end), {**states, machine: (end, operation.family, False)}

    def extend(slots, states):
        if (key := frozenset(slots.items())) in seen:
            return
        seen.add(key)
        waiting = [index for index in range(len(shop.operations)) if index not in slots]
        for index in waiting:
            if all(other in slots for other in shop.operations[index].predecessors):
                for slot, later_states in placements(index, slots, states):
                    extend({**slots, index: slot}, later_states)
        if not waiting:
            rows = [
                (shop.jobs[o.job].id, o.id, shop.machines[slots[i][0]].id, *slots[i][1:])
                for i, o in enumerate(shop.operations)
            ]
            verdict = verify(shop, plan(*rows))
            assert {violation.rule for violation in verdict.violations} <= {Rule.RULE_PIN, Rule.RULE_DEADLINE}
            if not verdict.violations:
                found.append(verdict.values)

    begun = {index: operation.begun[:3] for index, operation in enumerate(shop.operations) if operation.begun}
    extend(begun, {number: (machine.free_from, machine.family, True) for number, machine in enumerate(shop.machines)})
    return found


def pareto_set(values, criteria):
    found = {tuple(round(each[name], 6) for name in criteria) for each in values}
    return sorted(p for p in found if not any(q != p and all(a <= b for a, b in zip(q, p, strict=True)) for q in found))
