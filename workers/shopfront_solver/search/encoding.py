"""Turns a shop into the kernels' arrays, and a kernel's plan back into slots."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from shopfront.shop.calendars import FOREVER, merged
from shopfront.shop.earliest import EmptyShop
from shopfront.shop.hours import OpenHours
from shopfront.shop.model import Shop, Slot
from shopfront.shop.precedence import last_operations
from shopfront_solver.kernels import layout
from shopfront_solver.kernels.layout import NEVER, NONE, Plan, Problem, Records
from shopfront_solver.kernels.timing import HASH_FACTOR
from shopfront_solver.search.features import Features


def records(kind: np.dtype[np.void], count: int, **columns: object) -> Records:
    array = np.zeros(count, kind)
    for name, column in columns.items():
        array[name] = column
    return array


class Encoding:
    """A shop without obstacles, as a Problem. Operations to plan are numbered in a topological order.

    Calendars are expanded up to `reach`, and a plan that ends later counts as breaking a rule. `stretch` moves it.
    """

    def __init__(self, shop: Shop, stretch: int = 1) -> None:
        self.shop = shop
        self.empty = EmptyShop.of(shop)
        self.indices = [index for index in shop.topological_order if not shop.operations[index].begun]
        self.rows = {index: row for row, index in enumerate(self.indices)}
        names = {shop.operations[index].family for index in self.indices} | {m.family for m in shop.machines}
        self._families = {name: number for number, name in enumerate(sorted(names - {None}, key=str))}
        self._links: list[int] = []

        options, self.option_machines = self._options()
        self.serial_work = self._serial_work(options)
        self.reach = self._reach(options, stretch)
        machines, windows, changeovers = self._machines(options)
        operations, jobs = self._operations(options, len(machines)), self._jobs()
        for job in jobs:
            operations["ends_job"][self._links[job["first_last"] : job["end_last"]]] = 1
        shortest = options["duration"][operations["first_option"][: len(self.indices)]]
        self.problem = Problem(
            operations,
            options,
            np.array(self._links, np.uint32),
            jobs,
            machines,
            windows,
            changeovers,
            size=len(self.indices),
            real_machines=len(shop.machines),
            family_count=len(self._families),
            has_setups=any(machine.setups for machine in shop.machines),
            branches=bool((operations["more_predecessors"] < operations["end_links"]).any()),
            mean_duration=max(1.0, float(shortest.mean())) if self.indices else 1.0,
        )

    @cached_property
    def features(self) -> Features:
        return Features(self.problem, self.reach)

    def _listed(self, rows: Sequence[int]) -> int:
        """Append to the links, and return where they end."""
        self._links += rows
        return len(self._links)

    def _options(self) -> tuple[Records, layout.Integers]:
        shop, found, real_machines = self.shop, [], []
        own_machine = len(shop.machines)
        for row, index in enumerate(self.indices):
            operation = shop.operations[index]
            allowed = operation.allowed_options()
            if operation.uninterrupted or operation.pin_start is not None:
                slots = [slot for slot in self.empty.slots(index) if slot.end <= shop.horizon]
                allowed = {s.machine: allowed[s.machine] for s in slots if operation.pin_start in (None, s.start)}
            for (duration, cost), machine in sorted((charge, machine) for machine, charge in allowed.items()):
                changes = operation.baseline_machine not in (None, machine)
                found.append((cost, row, machine if duration else own_machine, duration, changes))
                real_machines.append(machine)
                own_machine += not duration
        return np.array(found, layout.OPTION), np.array(real_machines, np.int64)

    def _serial_work(self, options: Records) -> int:
        """The open time that all the work takes at worst, one operation after another."""
        shop = self.shop
        tables = {id(machine.setups): machine.setups for machine in shop.machines if machine.setups}.values()
        setups = [charge.duration for table in tables for charge in (table.default, *table.changeovers.values())]
        setups += [machine.under_way.remaining for machine in shop.machines if machine.under_way]
        self.longest_setup = max(setups, default=0)
        longest = np.zeros(len(self.indices), np.int64)
        np.maximum.at(longest, options["operation"], options["duration"])
        return int(longest.sum()) + sum(shop.operations[index].lag + self.longest_setup for index in self.indices)

    def _reach(self, options: Records, stretch: int) -> int:
        shop = self.shop
        calendars = {machine.hours for machine in shop.machines if not machine.hours.always_open}
        if not calendars or not self.indices:
            return shop.horizon
        busiest = np.bincount(options["machine"], options["duration"] + float(self.longest_setup)).max()
        work = stretch * 2 * max(1, min(self.serial_work, int(busiest)))
        latest = max([*self.empty.completions, *(machine.free_from for machine in shop.machines)])
        used = {shop.machines[machine].hours for machine in np.unique(self.option_machines)}
        ends = [hours.finish(latest, min(work, shop.horizon)) for hours in used]
        return min(shop.horizon, max(ends))

    def _machines(self, options: Records) -> tuple[Records, Records, Records]:
        shop = self.shop
        count = max(len(shop.machines), int(options["machine"].max(initial=0)) + 1)
        machines = records(
            layout.MACHINE, count, free_from=shop.now, first_window=NONE, table=NONE, under_way_family=NONE
        )
        machines["end_listed"] = np.cumsum(np.bincount(options["machine"], minlength=count))
        machines["first_listed"][1:] = machines["end_listed"][:-1]
        self._listed(np.argsort(options["machine"], kind="stable").tolist())

        windows: list[tuple[int, int, int]] = []
        window_ranges: dict[OpenHours, tuple[int, int]] = {}
        tables: dict[int, int] = {}
        listed: dict[int, tuple[int, float]] = {}
        for spec, machine in zip(machines, shop.machines, strict=False):
            spec["free_from"], spec["begun_load"] = machine.free_from, machine.remaining
            if not machine.hours.always_open:
                if machine.hours not in window_ranges:
                    spans = merged([*machine.hours.windows(shop.now, self.reach), (self.reach, FOREVER)])
                    before = accumulate((end - start for start, end in spans), initial=0)
                    window_ranges[machine.hours] = (len(windows), len(windows) + len(spans) - 1)
                    windows += [(*span, open_before) for span, open_before in zip(spans, before, strict=False)]
                first, spec["last_window"] = window_ranges[machine.hours]
                while windows[first][1] <= machine.free_from:
                    first += 1
                spec["first_window"] = first
            if machine.under_way and machine.under_way.family in self._families:
                spec["under_way_family"] = self._families[machine.under_way.family]
                spec["under_way_setup"] = machine.under_way.remaining
            if machine.setups:
                if id(machine.setups) not in tables:
                    tables[id(machine.setups)] = table = len(tables)
                    size, families = len(self._families), self._families
                    for (old, new), charge in machine.setups.changeovers.items():
                        if old in families and new in families:
                            listed[(table * size + families[old]) * size + families[new]] = charge
                spec["table"] = tables[id(machine.setups)]
                spec["default_setup"], spec["default_setup_cost"] = machine.setups.default
        return machines, np.array(windows, layout.WINDOW), _hash_table(listed)

    def _operations(self, options: Records, machine_count: int) -> Records:
        shop, rows, size = self.shop, self.rows, len(self.indices)
        no_predecessor, no_successor = size + 2 * machine_count, size + 2 * machine_count + 1
        firsts = np.searchsorted(options["operation"], np.arange(size + 1)).tolist()
        found = []
        for row, index in enumerate(self.indices):
            operation = shop.operations[index]
            release = max(shop.now, operation.release)
            predecessors = []
            for other in operation.predecessors:
                if begun := shop.operations[other].begun:
                    release = max(release, begun.end + shop.operations[other].lag)
                else:
                    predecessors.append(rows[other])
            # Own work first, since moves of a whole job follow the first link.
            successors = [rows[s] for s in shop.successors[index]]
            if len(successors) > 1:
                successors.sort(key=lambda other: shop.operations[self.indices[other]].job != operation.job)
            found.append(
                (
                    operation.job,
                    predecessors[0] if predecessors else no_predecessor,
                    successors[0] if successors else no_successor,
                    firsts[row],
                    firsts[row + 1],
                    len(self._links),
                    self._listed(predecessors[1:]),
                    self._listed(successors[1:]),
                    release if operation.pin_start is None else max(release, operation.pin_start),
                    shop.operations[self.indices[predecessors[0]]].lag if predecessors else 0,
                    operation.lag if successors else 0,
                    self._families[operation.family],
                    operation.uninterrupted,
                    0,
                    NEVER if operation.pin_start is None else operation.pin_start,
                    NEVER if operation.baseline_machine is None else operation.baseline_start,
                )
            )
        sentinels = records(layout.OPERATION, 2 * machine_count + 2, family=NONE)
        initial = [NONE if machine.family is None else self._families[machine.family] for machine in shop.machines]
        sentinels["family"][: len(initial)] = initial
        return np.concatenate([np.array(found, layout.OPERATION), sentinels], dtype=layout.OPERATION)

    def _jobs(self) -> Records:
        shop, found = self.shop, []
        for number, job in enumerate(shop.jobs):
            lasts = [self.rows[index] for index in last_operations(shop, number) if index in self.rows]
            begun_ends = [begun.end for index in job.operations if (begun := shop.operations[index].begun)]
            found.append(
                (
                    job.weight,
                    len(self._links),
                    self._listed(lasts),
                    job.release,
                    NEVER if job.due is None else job.due,
                    self.reach if job.deadline is None else min(job.deadline, self.reach),
                    max(begun_ends, default=-NEVER),
                )
            )
        return np.array(found, layout.JOB)

    def slots(self, plan: Plan) -> list[Slot]:
        """Where a loaded plan has each of the shop's operations."""
        steps = plan.steps[: len(self.indices)]
        columns = (self.option_machines[steps["option"]], steps["start"], steps["end"])
        planned = dict(zip(self.indices, map(Slot, *(column.tolist() for column in columns)), strict=True))
        operations = self.shop.operations
        return [Slot(*o.begun[:3]) if o.begun else planned[index] for index, o in enumerate(operations)]


def _hash_table(listed: dict[int, tuple[int, float]]) -> Records:
    """Open addressing, at most a quarter full. A matrix would not do: every operation may have a family of its own."""
    mask = (1 << (4 * len(listed)).bit_length()) - 1
    cells: list[tuple[float, int, int]] = [(0.0, NONE, 0)] * (mask + 1)
    for key, (duration, cost) in listed.items():
        cell = (key * HASH_FACTOR >> 16) & mask
        while cells[cell][1] != NONE:
            cell = (cell + 1) & mask
        cells[cell] = (cost, key, duration)
    return np.array(cells, layout.CHANGEOVER)
