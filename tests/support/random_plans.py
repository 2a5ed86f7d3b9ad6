"""Valid plans of small random shops, made without the search: work is placed in a random order, as early as it fits."""

import random

from shopfront import InvalidInputError
from shopfront.shop.model import Slot
from shopfront.shop.occupancy import Occupancy
from shopfront.shop.plan_builder import spell_out
from shopfront.shop.resources import uses_of
from shopfront.shop.shop_builder import build_shop
from shopfront.shop.work import hand_on_time, setup_work, work_from, work_in
from shopfront.verify.verifier import verify
from tests.support.staffed_shops import random_staffed_shop

LONGEST_WAIT = 200


class StuckError(Exception):
    pass


def planned_staffed_shop(seed, size=8, machines=3, **features):
    """The first random shop of a seed for which a plan is found: its instance, its shop and the plan's slots."""
    for attempt in range(1000):
        data = random_staffed_shop(f"{seed} {attempt}", size, machines, **features)
        for order in data.jobs:
            order.due = 5 * order.due + 20
        try:
            shop = build_shop(data)
        except InvalidInputError:
            continue  # Running work holds people who are never there together.
        if shop.side_constraints and (slots := random_slots(shop, f"{seed} {attempt}")):
            return data, shop, slots
    raise StuckError


def random_slots(shop, seed):
    """A valid plan's slots, or None. A missed maximum wait delays its first operation in the next attempt."""
    held_until = [0] * len(shop.operations)
    for _ in range(8):
        try:
            slots = Dispatcher(shop, random.Random(seed), held_until).slots()
        except StuckError:
            return None
        missed = [
            before
            for before, after, wait in shop.max_waits
            if slots[after].start > slots[before].end + wait and not shop.operations[before].begun
        ]
        for before, after, wait in shop.max_waits:
            if before in missed:
                late_by = slots[after].start - slots[before].end - wait
                held_until[before] = max(held_until[before], slots[before].start + late_by)
        if not missed:
            return None if verify(shop, spell_out(shop, slots)).violations else slots
    return None


class Dispatcher:
    def __init__(self, shop, rng, held_until):
        self.shop, self.rng, self.held_until = shop, rng, held_until
        self.occupancy = Occupancy(shop)
        self.placed = {}
        self.last_on = {}
        self.stock_changes = [[(0, material.stock), *material.receipts] for material in shop.materials]

    def slots(self):
        operations = self.shop.operations
        for index, operation in enumerate(operations):
            if begun := operation.begun:
                slot = Slot(*begun[:3], begun.resources)
                work = work_in(self.shop, index, slot)
                self.keep(index, slot, work.bookings if work else [])
        while waiting := [index for index in range(len(operations)) if index not in self.placed]:
            ready = [index for index in waiting if set(operations[index].predecessors) <= set(self.placed)]
            self.place(self.rng.choice(ready))
        return [self.placed[index] for index in range(len(operations))]

    def keep(self, index, slot, bookings):
        operation = self.shop.operations[index]
        self.placed[index] = slot
        self.occupancy.book(bookings + self.occupancy.place_in_centre(slot))
        for material, quantity in () if operation.begun else operation.consumes:
            self.stock_changes[material].append((slot.start, -quantity))
        for material, quantity in () if operation.begun and not operation.begun.remaining else operation.produces:
            self.stock_changes[material].append((slot.end, quantity))

    def staff(self, needs):
        return tuple(self.rng.choice(need.candidates) for need in needs)

    def place(self, index):
        shop, operation = self.shop, self.shop.operations[index]
        option = self.rng.choice(
            [each for each in operation.listed_options() if each.machine in operation.allowed_options()]
        )
        resources = self.staff(option.needs)
        option = operation.option_fitting(option.machine, resources)
        machine = shop.machines[option.machine]
        setters = self.staff(machine.setups.needs if machine.setups else ())
        ready = max(shop.now, operation.release, operation.pin_start or 0, self.held_until[index])
        for start in range(ready, ready + LONGEST_WAIT):
            slot, bookings = Slot(option.machine, start, start, resources), []
            if option.duration:
                work = work_from(shop, option.machine, uses_of(option.needs, resources), start, option.duration)
                if work.start != start or work.end > shop.horizon or (operation.uninterrupted and work.stretches[1:]):
                    continue
                slot, bookings = slot._replace(end=work.end), work.bookings
            is_free = not self.occupancy.first_clash(bookings + self.occupancy.place_in_centre(slot))
            if not (is_free and self.follows_predecessors(index, slot) and self.has_stock(operation, start)):
                continue
            if option.duration and machine.capacity == 1:
                if not (set_up := self.with_setup(index, slot, setters)):
                    continue
                slot, bookings = set_up[0], bookings + set_up[1]
                self.last_on[slot.machine] = index
            return self.keep(index, slot, bookings)
        raise StuckError

    def follows_predecessors(self, index, slot):
        shop = self.shop
        return all(
            slot.start >= hand_on_time(shop, other, self.placed[other]) + shop.operations[other].lag
            and slot.end >= self.placed[other].end + shop.operations[other].lag
            for other in shop.operations[index].predecessors
        )

    def has_stock(self, operation, start):
        return all(
            sum(change for time, change in self.stock_changes[material] if time <= max(start, moment)) >= quantity
            for material, quantity in operation.consumes
            for moment, _ in self.stock_changes[material]
        )

    def with_setup(self, index, slot, setters):
        """The slot with its earliest setup and what that books, or None if the machine is not ready in time."""
        shop, machine, last = self.shop, self.shop.machines[slot.machine], self.last_on.get(slot.machine)
        free, family = machine.free_from, machine.family
        if last is not None:
            free, family = self.placed[last].end, shop.operations[last].family
        setup = machine.setup(family, shop.operations[index].family, is_first=last is None).duration
        if machine.hours.finish(free, setup) > slot.start:
            return None
        if not (setup and (setters or any(shop.resources[each].is_tool for each in slot.resources))):
            return slot, []
        for start in range(free, slot.start):
            staffed = slot._replace(setup_start=start, setup_resources=setters)
            work = setup_work(shop, index, staffed, setup)
            if work.start == start and work.end <= slot.start and not self.occupancy.first_clash(work.bookings):
                return staffed, work.bookings
        return None
