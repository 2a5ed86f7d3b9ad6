"""Turns a shop into the kernels' arrays, and a kernel's plan back into slots."""

from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from shopfront.shop.calendars import FOREVER, merged
from shopfront.shop.columns import ABSENT, Columns, Integers, integers
from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, Slot
from shopfront.shop.open_hours import OpenHours
from shopfront_solver.kernels import arrays
from shopfront_solver.kernels.arrays import NEVER, NONE, Genes, Objective, Problem, Records, Solution
from shopfront_solver.kernels.sequences import load
from shopfront_solver.kernels.timing import HASH_FACTOR
from shopfront_solver.search.operators.rule_features import Features

_MOST_MATRIX_CELLS = 2_000_000


def records(kind: np.dtype[np.void], count: int, **columns: object) -> Records:
    array = np.zeros(count, kind)
    for name, column in columns.items():
        array[name] = column
    return array


class Encoding:
    """A shop without obstacles, as a Problem. Operations to plan are numbered in a topological order.

    Calendars are expanded up to `reach`, and a plan that ends later counts as breaking a rule. `stretch` moves it.
    """

    gene_rows = 2

    def __init__(self, shop: Shop, stretch: int = 1) -> None:
        self.memo: dict[type, object] = {}  # what operators derive from it, by their class
        self.shop, self.empty, self._columns = shop, EmptyShop.of(shop), Columns.of(shop)
        order = integers(shop.topological_order)
        self.indices = order[~self._columns.is_begun[order]]  # of each row's operation in the shop
        self.rows = np.full(len(shop.operations), NONE)  # of each of the shop's operations
        self.rows[self.indices] = np.arange(len(self.indices))
        names = {*self._columns.family_names, *(m.family for m in shop.machines if m.family is not None)}
        self._families = {name: number for number, name in enumerate(sorted(names))}
        self._links: list[Integers] = []

        options, self.option_machines = self._options()
        self.serial_work = self._serial_work(options)
        self.reach = self._reach(options, stretch)
        machines, windows, changeovers = self._machines(options)
        operations = self._operations(options, len(machines))
        jobs = self._jobs(operations)
        shortest = options["duration"][operations["first_option"][: len(self.indices)]]
        self.problem = Problem(
            operations,
            options,
            np.concatenate(self._links).astype(np.uint32),
            jobs,
            machines,
            windows,
            changeovers,
            *_setup_matrices(machines, changeovers, len(self._families)),
            size=len(self.indices),
            real_machines=len(shop.machines),
            family_count=len(self._families),
            has_setups=any(machine.setups for machine in shop.machines),
            branches=bool((operations["more_predecessors"] < operations["end_links"]).any()),
            mean_duration=max(1.0, float(shortest.mean())) if len(shortest) else 1.0,
        )

    @cached_property
    def features(self) -> Features:
        return Features(self.problem, self.reach)

    def _listed(self, owners: Integers, entries: Integers, owner_count: int) -> tuple[Integers, Integers]:
        """Append entries to the links, grouped by owner. Returns where each owner's begin and end."""
        counts = np.bincount(owners, minlength=owner_count)
        ends = sum(map(len, self._links)) + np.cumsum(counts)
        self._links.append(entries[np.argsort(owners, kind="stable")])
        return ends - counts, ends

    def _options(self) -> tuple[Records, Integers]:
        """Each operation's options, shortest first, and the real machine of each."""
        columns, usable = self._columns, self._usable_options()
        keys = (columns.option_costs, columns.option_durations, self.rows[columns.option_operations])
        usable = usable[np.lexsort([key[usable] for key in keys])]
        machines, durations = columns.option_machines[usable], columns.option_durations[usable]
        owners = columns.option_operations[usable]
        return self._option_records(owners, machines, durations, columns.option_costs[usable]), machines

    def _option_records(self, owners: Integers, machines: Integers, durations: Integers, costs: ArrayLike) -> Records:
        """`owners` are the indices of the options' operations in the shop."""
        baselines = self._columns.baseline_machines[owners]
        own_machines = len(self.shop.machines) + np.cumsum(durations == 0) - 1
        return records(
            arrays.OPTION,
            len(owners),
            operation=self.rows[owners],
            machine=np.where(durations == 0, own_machines, machines),
            duration=durations,
            cost=costs,
            changes_machine=(baselines != ABSENT) & (baselines != machines),
        )

    def _usable_options(self) -> Integers:
        """Without those that have no window long enough for their operation, or cannot meet its pin."""
        shop, columns = self.shop, self._columns
        allowed = columns.allowed_options()
        owners = columns.option_operations[allowed]
        is_usable = np.ones(len(allowed), bool)
        # The latest start in the empty shop stands for all: what finds a window after that finds one after any.
        last_ready = max(*self.empty.starts, *(machine.free_from for machine in shop.machines))
        longest = np.zeros(len(shop.machines), np.int64)
        unbroken = allowed[columns.uninterrupted[owners]]
        np.maximum.at(longest, columns.option_machines[unbroken], columns.option_durations[unbroken])
        may_not_fit = np.array([not self._fits(number, last_ready, int(most)) for number, most in enumerate(longest)])
        is_doubtful = columns.pin_starts[owners] != ABSENT
        is_doubtful |= columns.uninterrupted[owners] & may_not_fit[columns.option_machines[allowed]]
        for index in np.unique(owners[is_doubtful]).tolist():
            pin = shop.operations[index].pin_start
            slots = self.empty.slots(index)
            machines = [slot.machine for slot in slots if slot.end <= shop.horizon and pin in (None, slot.start)]
            own = slice(*np.searchsorted(owners, [index, index + 1]))
            is_usable[own] = np.isin(columns.option_machines[allowed[own]], machines)
        return allowed[is_usable]

    def _fits(self, machine: int, ready: int, unbroken: int) -> bool:
        return (
            not unbroken
            or self.shop.machines[machine].hours.earliest_start(ready, unbroken) + unbroken <= self.shop.horizon
        )

    def _serial_work(self, options: Records) -> int:
        """The open time that all the work takes at worst, one operation after another."""
        shop = self.shop
        tables = {id(machine.setups): machine.setups for machine in shop.machines if machine.setups}.values()
        setups = [charge.duration for table in tables for charge in (table.default, *table.changeovers.values())]
        setups += [machine.under_way.remaining for machine in shop.machines if machine.under_way]
        self.longest_setup = max(setups, default=0)
        longest = np.zeros(len(self.indices), np.int64)
        np.maximum.at(longest, options["operation"], options["duration"])
        return int((longest + self._columns.lags[self.indices] + self.longest_setup).sum())

    def _reach(self, options: Records, stretch: int) -> int:
        shop = self.shop
        calendars = {machine.hours for machine in shop.machines if not machine.hours.always_open}
        if not calendars or not len(self.indices):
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
            arrays.MACHINE, count, free_from=shop.now, first_window=NONE, table=NONE, under_way_family=NONE
        )
        option_numbers = np.arange(len(options))
        machines["first_listed"], machines["end_listed"] = self._listed(options["machine"], option_numbers, count)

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
        return machines, np.array(windows, arrays.WINDOW), changeover_hash_table(listed)

    def _operations(self, options: Records, machine_count: int) -> Records:
        shop, columns, indices, size = self.shop, self._columns, self.indices, len(self.indices)
        operations = records(arrays.OPERATION, size + 2 * machine_count + 2, family=NONE)
        initial = [NONE if machine.family is None else self._families[machine.family] for machine in shop.machines]
        operations["family"][size : size + len(initial)] = initial

        own = operations[:size]
        own["job"], own["uninterrupted"] = columns.jobs[indices], columns.uninterrupted[indices]
        own["family"] = integers([self._families[name] for name in columns.family_names])[columns.families[indices]]
        own["first_option"] = np.searchsorted(options["operation"], np.arange(size))
        own["end_option"] = np.searchsorted(options["operation"], np.arange(size), side="right")
        own["release"] = self._releases()[indices]
        own["latest_start"] = np.where(columns.pin_starts == ABSENT, NEVER, columns.pin_starts)[indices]
        own["baseline_start"] = np.where(columns.baseline_machines == ABSENT, NEVER, columns.baseline_starts)[indices]
        own["predecessor"], own["successor"] = len(operations) - 2, len(operations) - 1
        self._link(own)
        return operations

    def _releases(self) -> Integers:
        """When the present, its release, its pin and its begun predecessors let each operation start."""
        columns = self._columns
        releases = np.maximum(np.maximum(columns.releases, columns.pin_starts), self.shop.now)
        hand_ons = self._begun_hand_ons() + columns.lags
        np.maximum.at(releases, columns.link_successors, hand_ons[columns.link_predecessors])
        return releases

    def _begun_hand_ons(self) -> Integers:
        """When each begun operation lets its successors start, but for its lag."""
        return self._columns.begun_ends

    def _link(self, own: Records) -> None:
        """Name each operation's first predecessor and successor in its record, and list the others."""
        columns, lags = self._columns, self._columns.lags[self.indices]
        is_open = ~columns.is_begun[columns.link_predecessors]
        before, after = self.rows[columns.link_predecessors[is_open]], self.rows[columns.link_successors[is_open]]
        # Own work first, since moves of a whole job follow the first link.
        outgoing = np.argsort(own["job"][before] != own["job"][after], kind="stable")
        first_in = np.unique(after, return_index=True)[1]
        first_out = outgoing[np.unique(before[outgoing], return_index=True)[1]]
        own["predecessor"][after[first_in]] = before[first_in]
        own["wait"][after[first_in]] = lags[before[first_in]]
        own["successor"][before[first_out]] = after[first_out]
        own["lag"][before] = lags[before]

        # Each operation's further predecessors come directly before its further successors.
        more_in = np.setdiff1d(np.arange(len(after)), first_in)
        more_out = outgoing[~np.isin(outgoing, first_out)]
        owners = np.concatenate([2 * after[more_in], 2 * before[more_out] + 1])
        firsts, ends = self._listed(owners, np.concatenate([before[more_in], after[more_out]]), 2 * len(own))
        own["more_predecessors"], own["more_successors"], own["end_links"] = firsts[::2], firsts[1::2], ends[1::2]

    def _jobs(self, operations: Records) -> Records:
        """Also marks the operations that may end their job: those that no work of the same job follows."""
        jobs, columns = self.shop.jobs, self._columns
        may_end = ~columns.is_begun
        in_one_job = columns.jobs[columns.link_predecessors] == columns.jobs[columns.link_successors]
        may_end[columns.link_predecessors[in_one_job]] = False
        operations["ends_job"][self.rows[may_end]] = 1
        first_last, end_last = self._listed(columns.jobs[may_end], self.rows[may_end], len(jobs))
        return records(
            arrays.JOB,
            len(jobs),
            first_last=first_last,
            end_last=end_last,
            weight=[job.weight for job in jobs],
            release=[job.release for job in jobs],
            due=[NEVER if job.due is None else job.due for job in jobs],
            deadline=[self.reach if job.deadline is None else min(job.deadline, self.reach) for job in jobs],
            begun_end=np.maximum(np.maximum.reduceat(columns.begun_ends, columns.first_of_job), -NEVER),
        )

    def load(self, solution: Solution, objective: Objective, genes: Genes) -> None:
        """Give a solution the times and the values of the plan that genes define."""
        load(self.problem, solution, objective, genes)

    def slots(self, solution: Solution, genes: Genes) -> list[Slot]:
        """Where a plan has each of the shop's operations, from its genes and the solution that they are loaded in."""
        steps = solution.steps[: len(self.indices)]
        table = np.zeros((3, len(self.rows)), np.int64)
        table[:, self.indices] = self.option_machines[steps["option"]], steps["start"], steps["end"]
        slots = list(map(Slot, *table.tolist()))
        for index in np.flatnonzero(self._columns.is_begun).tolist():
            if begun := self.shop.operations[index].begun:
                slots[index] = Slot(begun.machine, begun.start, begun.end, begun.resources)
        return slots


def _setup_matrices(machines: Records, changeovers: Records, families: int) -> tuple[Records, Records]:
    """The durations and costs of all setups, by the hash table's keys. Empty where they would not stay in a cache."""
    tables, owners = np.unique(machines["table"][machines["table"] != NONE], return_index=True)
    if len(tables) * families**2 > _MOST_MATRIX_CELLS:
        return np.zeros(0, np.int32), np.zeros(0)
    specs, listed = machines[machines["table"] != NONE][owners], changeovers[changeovers["key"] != NONE]
    is_change = 1 - np.eye(families if len(tables) else 0, dtype=np.int32).ravel()
    durations = np.outer(specs["default_setup"], is_change).ravel()
    costs = np.outer(specs["default_setup_cost"], is_change).ravel()
    durations[listed["key"]] = listed["duration"]
    costs[listed["key"]] = listed["cost"]
    return durations, costs


def changeover_hash_table(listed: dict[int, tuple[int, float]]) -> Records:
    """Open addressing, at most a quarter full. A matrix would not do: every operation may have a family of its own."""
    mask = (1 << (4 * len(listed)).bit_length()) - 1
    cells: list[tuple[float, int, int]] = [(0.0, NONE, 0)] * (mask + 1)
    for key, (duration, cost) in listed.items():
        cell = (key * HASH_FACTOR >> 16) & mask
        while cells[cell][1] != NONE:
            cell = (cell + 1) & mask
        cells[cell] = (cost, key, duration)
    return np.array(cells, arrays.CHANGEOVER)
