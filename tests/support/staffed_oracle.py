"""The best plans of a tiny shop with side constraints, timed one unit at a time, without the search or CP-SAT.

For each choice of options, resources and machine sequences, everything begins as early as it can. While a rule is
broken, one of the activities that break it must start later, and each is tried. That reaches every plan that no other
beats in all its starts, also where work must be delayed for a maximum wait. Four operations take about 0.1 s.
"""

from collections import Counter, defaultdict
from functools import cache
from itertools import permutations, product
from math import ceil, inf
from typing import NamedTuple

from google.protobuf.json_format import ParseDict

from shopfront.shop.criteria import CRITERIA, Tally
from shopfront.shop.model import Slot
from shopfront.shop.plan_builder import spell_out
from shopfront.shop.resources import Use, thousandths, uses_of
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.verify.verifier import verify
from tests.support.oracle import open_units

# Nothing starts later than this.
_GIVE_UP = 400


class Found(NamedTuple):
    values: dict
    slots: list


def optimum(data, criterion):
    """The least value of a criterion, or None if there is no plan."""
    return least_values(data, [criterion]).get(criterion)


def least_values(data, criteria=tuple(CRITERIA)):
    """The least value of each criterion by itself. Empty if there is no plan."""
    plans = best_of_each(data, criteria)
    return {name: min(plan.values[name] for plan in plans) for name in criteria} if plans else {}


def best_of_each(data, criteria=tuple(CRITERIA)):
    """Valid plans, among them an optimal one for each criterion."""
    least = dict.fromkeys(criteria, inf)
    plans = []
    for plan in _Enumeration(data, criteria, lambda values: any(values[c] < least[c] - 1e-9 for c in criteria)):
        least.update({name: min(least[name], plan.values[name]) for name in criteria})
        plans.append(plan)
    return plans


def front_values(data, criteria):
    """The values of valid plans, among them the whole front, for `pareto_set`."""
    found = []

    def is_new(values):
        return not any(all(other[name] <= values[name] for name in criteria) for other in found)

    for plan in _Enumeration(data, criteria, is_new):
        found.append(plan.values)
    return found


class _Work(NamedTuple):
    units: list  # those that are worked
    end: int
    booked: Counter  # amounts by resource and unit


class _Choice(NamedTuple):
    """How an operation is done."""

    option: object
    uses: tuple
    previous: int | None = None  # on its machine
    setup: int = 0
    setup_cost: float = 0
    setters: tuple | None = None  # None unless the setup has needs or holds a tool


class _Enumeration:
    """Yields the valid plans that are `wanted`. A plan that is not wanted must not become so by starting later."""

    def __init__(self, data, criteria, is_wanted):
        self.shop = shop = build_shop(ParseDict(data, Instance()))
        self.criteria = criteria
        self.is_wanted = is_wanted
        self.machine_is_open = [open_units(data, machine) for machine in data["machines"]]
        self.supply = [_supply(data, resource) for resource in data.get("resources", [])]
        self.work = cache(self._work)
        self.fit = cache(self._fit)
        self.new = [index for index in shop.topological_order if not shop.operations[index].begun]
        self.begun = {index: each.begun for index, each in enumerate(shop.operations) if each.begun}
        self.held = Counter()
        self.begun_hand_ons = {}
        for index, begun in self.begun.items():
            self._settle(index, begun)

    def _settle(self, index, begun):
        shop, operation = self.shop, self.shop.operations[index]
        self.begun_hand_ons[index] = begun.end
        if shop.machines[begun.machine].capacity > 1:
            self.held.update({(~begun.machine, unit): 1 for unit in range(shop.now, begun.end)})
        if begun.remaining:
            work = self.work(begun.machine, begun.uses, begun.resumes or shop.now, begun.remaining)
            self.held.update(work.booked)
            whole = operation.listed_duration(begun.machine, begun.remaining)
            if operation.transfer_share:
                missing = _share_of(operation, whole) - whole + begun.remaining
                self.begun_hand_ons[index] = work.units[:missing][-1] + 1 if missing > 0 else shop.now

    def _work(self, machine, uses, time, duration):
        units, booked = [], Counter()
        while len(units) < duration and time < 2 * _GIVE_UP:
            needed = [use for use in uses if use.first > len(units)]
            goes_on = self.machine_is_open[machine](time) and all(self.supply[use.resource](time) for use in needed)
            for use in needed:
                if goes_on or self.shop.resources[use.resource].is_tool:
                    booked[use.resource, time] += use.amount
            units += [time] * goes_on
            time += 1
        return _Work(units, time, booked)

    def is_over(self, key, amount):
        """Whether so much new work overloads a resource in a unit. A work centre's number is complemented."""
        resource, unit = key
        supply = self.supply[resource](unit) if resource >= 0 else self.shop.machines[~resource].capacity
        return amount > 0 and 0 < supply < amount + self.held[key]

    def _fit(self, machine, uses, ready, duration, unbroken):
        """The first start from `ready` on that is right if no other new work is there."""
        for start in range(ready, _GIVE_UP):
            if not duration:
                return start
            if self.machine_is_open[machine](start) and all(self.supply[use.resource](start) for use in uses):
                work = self.work(machine, uses, start, duration)
                is_whole = work.end == start + duration if unbroken else len(work.units) == duration
                if is_whole and not any(self.is_over(*item) for item in work.booked.items()):
                    return start
        return _GIVE_UP

    def __iter__(self):
        if len(self.shop.topological_order) < len(self.shop.operations):
            return
        for choices in product(*map(self._choices, self.new)):
            for sequenced in self._sequences(dict(zip(self.new, choices, strict=True))):
                yield from _Timing(self, sequenced)

    def _choices(self, index):
        operation = self.shop.operations[index]
        options = operation.listed_options()
        staffings = {(each.machine, who) for each in options for who in product(*(n.candidates for n in each.needs))}
        choices = []
        for machine, who in sorted(staffings):
            option = operation.option_fitting(machine, who)
            uses = uses_of(option.needs, who)
            first = self.fit(machine, uses, self.shop.now, option.duration, operation.uninterrupted)
            if operation.pin_machine in (None, machine) and first < _GIVE_UP:
                choices.append(_Choice(option, uses))
        return choices

    def _sequences(self, choices):
        queues = defaultdict(list)
        for index, choice in choices.items():
            if choice.option.duration and self.shop.machines[choice.option.machine].capacity == 1:
                queues[choice.option.machine].append(index)
        for orders in product(*(self._orders(machine, queue, choices) for machine, queue in queues.items())):
            yield choices | {index: choice for order in orders for index, choice in order}

    def _orders(self, number, queue, choices):
        shop, machine = self.shop, self.shop.machines[number]
        for order in permutations(queue):
            if any(b in shop.operations[a].predecessors for n, a in enumerate(order) for b in order[n + 1 :]):
                continue
            ways = []
            for previous, index in zip((None, *order), order, strict=False):
                family = machine.family if previous is None else shop.operations[previous].family
                setup = machine.setup(family, shop.operations[index].family, is_first=previous is None)
                choice = choices[index]._replace(previous=previous, setup=setup.duration, setup_cost=setup.cost)
                crews = [None]
                if setup.duration and (machine.setups.needs or self.tools(choice)):
                    needs = machine.setups.needs
                    crews = [uses_of(needs, who) for who in product(*(need.candidates for need in needs))]
                ways.append([(index, choice._replace(setters=setters)) for setters in crews])
            yield from product(*ways)

    def tools(self, choice):
        return tuple(Use(use.resource, use.amount) for use in choice.uses if self.shop.resources[use.resource].is_tool)


class _Timing:
    """The valid timings of one set of choices. An activity is an operation's index, or its complement for its setup."""

    def __init__(self, enumeration, choices):
        self.all = enumeration
        self.shop = enumeration.shop
        self.choices = choices

    def __iter__(self):
        shop = self.shop
        first = {index: max(shop.now, shop.operations[index].release) for index in self.choices}
        first |= {~index: shop.now for index, choice in self.choices.items() if choice.setters is not None}
        untried, seen = [first], set()
        while untried:
            starts = untried.pop()
            if not self._settle(starts) or (key := tuple(starts.values())) in seen:
                continue
            seen.add(key)
            values = self._values(starts)
            if values is None or not self.all.is_wanted(values):
                continue
            delays = self._shortage(starts) or self._overload(starts)
            if delays:
                untried += [starts | {activity: start} for activity, start in delays]
            else:
                yield self._verified(starts, values)

    def _work(self, activity, start):
        choice = self.choices[max(activity, ~activity)]
        if activity < 0:
            return self.all.work(choice.option.machine, choice.setters + self.all.tools(choice), start, choice.setup)
        return self.all.work(choice.option.machine, choice.uses, start, choice.option.duration)

    def _end(self, index, starts):
        return self._work(index, starts[index]).end if index in starts else self.all.begun[index].end

    def _hand_on(self, index, starts):
        if index not in starts:
            return self.all.begun_hand_ons[index]
        operation, work = self.shop.operations[index], self._work(index, starts[index])
        if operation.transfer_share and work.units:
            return work.units[: max(1, _share_of(operation, len(work.units)))][-1] + 1
        return work.end

    def _settle(self, starts):
        """Delay all that leaves no choice. False if that breaks a pin, or never ends."""
        before = None
        while starts != before:
            before = dict(starts)
            for index in self.choices:
                starts[index] = self._earliest(index, starts)
                pin = self.shop.operations[index].pin_start
                if starts[index] >= _GIVE_UP or pin not in (None, starts[index]):
                    return False
        return True

    def _earliest(self, index, starts):
        shop, operation, choice = self.shop, self.shop.operations[index], self.choices[index]
        machine, duration = choice.option.machine, choice.option.duration
        start, end = max(starts[index], operation.pin_start or 0), 0
        for other in operation.predecessors:
            start = max(start, self._hand_on(other, starts) + shop.operations[other].lag)
            end = max(end, self._end(other, starts) + shop.operations[other].lag)
        end = max([end, *(starts[after] - wait for before, after, wait in shop.max_waits if before == index)])
        free = shop.machines[machine].free_from if choice.previous is None else self._end(choice.previous, starts)
        if choice.setters is not None:
            uses = choice.setters + self.all.tools(choice)
            starts[~index] = self.all.fit(machine, uses, max(free, starts[~index]), choice.setup, False)
            start = max(start, self._work(~index, starts[~index]).end)
        elif duration:
            start = max(start, self.all.work(machine, (), free, choice.setup).end)
        while True:
            start = self.all.fit(machine, choice.uses, start, duration, operation.uninterrupted)
            if start >= _GIVE_UP or self._work(index, start).end >= end:
                return start
            start += 1

    def _values(self, starts):
        """None if a deadline is missed."""
        shop = self.shop
        completions = [max(self._end(index, starts) for index in job.operations) for job in shop.jobs]
        if any(
            job.deadline is not None and end > job.deadline for job, end in zip(shop.jobs, completions, strict=True)
        ):
            return None
        tally = Tally(shop, completions, [machine.remaining for machine in shop.machines])
        for index, choice in self.choices.items():
            operation = shop.operations[index]
            tally.loads[choice.option.machine] += choice.option.duration
            tally.processing_cost += choice.option.cost
            tally.setup_time += choice.setup
            tally.setup_cost += choice.setup_cost
            if operation.baseline_machine is not None:
                tally.plan_delay += max(0, starts[index] - operation.baseline_start)
                tally.machine_changes += choice.option.machine != operation.baseline_machine
        return {name: CRITERIA[name].measure(tally) for name in self.all.criteria}

    def _shortage(self, starts):
        """If a stock runs out: those that have taken from it, the last of which must wait until all have enough."""
        for number, material in enumerate(self.shop.materials):
            operations = self.shop.operations
            taken = {index: q for index in self.choices for each, q in operations[index].consumes if each == number}
            for time in sorted(starts[index] for index in taken):
                takers = [index for index in taken if starts[index] <= time]
                missing = sum(map(taken.get, takers)) - material.stock
                if self._arrival(number, missing, starts) > time:
                    return [(index, self._arrival(number, missing, starts, self._behind(index))) for index in takers]
        return None

    def _arrival(self, material, quantity, starts, without=()):
        """When so much has been added to a stock."""
        added = [(0, 0), *self.shop.materials[material].receipts]
        for index, operation in enumerate(self.shop.operations):
            if index not in without and (not operation.begun or operation.begun.remaining):
                added += [(self._end(index, starts), q) for each, q in operation.produces if each == material]
        return min((time for time, _ in added if sum(q for at, q in added if at <= time) >= quantity), default=_GIVE_UP)

    def _behind(self, first):
        """The operations that cannot end before one has started."""
        behind = {first}
        for _, (index, choice) in product(self.choices, self.choices.items()):
            if behind & {choice.previous, *self.shop.operations[index].predecessors}:
                behind.add(index)
        return {index for index in behind if self.choices[index].option.duration}

    def _booked(self, activity, starts):
        index = max(activity, ~activity)
        choice, work = self.choices[index], self._work(activity, starts[activity])
        booked = work.booked.copy()
        if activity < 0:
            for tool, unit in product(self.all.tools(choice), range(work.end, starts[index])):
                booked[tool.resource, unit] += tool.amount
        elif self.shop.machines[choice.option.machine].capacity > 1:
            booked.update((~choice.option.machine, unit) for unit in range(starts[index], work.end))
        return booked

    def _overload(self, starts):
        """If a unit is overloaded: those that use it, each with its next start that leaves it a share of that unit."""
        booked = {activity: self._booked(activity, starts) for activity in starts}
        overloads = [key for key, amount in sum(booked.values(), Counter()).items() if self.all.is_over(key, amount)]
        if not overloads:
            return None
        # Any would do. The last unit of the first clash takes the fewest steps.
        users = {key: [activity for activity, own in booked.items() if own[key]] for key in overloads}
        first = min(overloads, key=lambda key: key[1])
        key = max(key for key in overloads if key[0] == first[0] and users[key] == users[first])
        delays = []
        for activity in users[key]:
            start = starts[activity] + 1
            while start <= key[1] and self._booked(activity, starts | {activity: start})[key] >= booked[activity][key]:
                start += 1
            delays.append((activity, start))
        return delays

    def _verified(self, starts, values):
        slots = {index: Slot(*begun[:3], begun.resources) for index, begun in self.all.begun.items()}
        for index, choice in self.choices.items():
            who, setters = (tuple(use.resource for use in uses or ()) for uses in (choice.uses, choice.setters))
            times = starts[index], self._end(index, starts)
            slots[index] = Slot(choice.option.machine, *times, who, starts.get(~index), setters)
        slots = [slots[index] for index in range(len(slots))]
        plan = spell_out(self.shop, slots)
        plan.values.update(values)
        verdict = verify(self.shop, plan)
        assert not verdict.violations, verdict.violations
        return Found(verdict.values, slots)


def _share_of(operation, duration):
    return ceil(operation.transfer_share * duration - 1e-6)


def _supply(data, resource):
    """A function for how much there is of a resource during a unit, in thousandths."""
    downtime = resource.get("downtime", [])
    closed = [span for span in downtime if "amount" not in span]
    crews = [
        (open_units(data, {**crew, "downtime": closed}), crew.get("capacity", 1))
        for crew in resource.get("crews") or [resource]
    ]

    @cache
    def supply(unit):
        away = sum(span.get("amount", 0) for span in downtime if span["start"] <= unit < span["end"])
        return max(0, thousandths(sum(capacity for is_open, capacity in crews if is_open(unit)) - away))

    return supply
