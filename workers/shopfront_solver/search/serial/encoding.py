"""Turns a shop with side constraints into the kernels' arrays, and timetables into slots and back."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from shopfront.shop.columns import Integers, integers
from shopfront.shop.model import Shop, Slot, StaffedOption
from shopfront.shop.resources import Need, fits
from shopfront.shop.work import hand_on_time, transfer_units
from shopfront_solver.kernels.arrays import CHOICES, NEVER, NONE, ORDER, Genes, Objective, Records, Solution
from shopfront_solver.kernels.serial import arrays
from shopfront_solver.kernels.serial.arrays import (
    ENDS,
    PICKS,
    PREVIOUS,
    SETUP_STARTS,
    STARTS,
    WANTED_OPTIONS,
    Constraints,
    Ledger,
    gene_rows,
)
from shopfront_solver.kernels.serial.timetables import load_timetable
from shopfront_solver.search.encoding import Encoding, records
from shopfront_solver.search.serial.empty_ledger import EmptyLedger
from shopfront_solver.search.serial.modes import Modes, Needs
from shopfront_solver.search.serial.pieces import piece_numbers, stock_to_begin


class SerialEncoding(Encoding):
    """The problem's options are modes, and genes hold a whole timetable."""

    def __init__(self, shop: Shop, stretch: int = 1) -> None:
        self._modes = Modes(shop)
        self.modes: list[StaffedOption] = []  # of each of the problem's options
        self.setup_needs = [
            self._setup_needs(machine.setups.needs) if machine.setups else () for machine in shop.machines
        ]
        super().__init__(shop, stretch)
        self.empty_ledger = EmptyLedger(shop, self.reach, self._needed_resources)
        self._need_ranges: dict[Needs, tuple[int, int]] = {}
        self._needs: list[tuple[int, int, int, int]] = []
        self._candidate_ranges: dict[tuple[int, ...], tuple[int, int]] = {}
        self.candidates: list[int] = []
        self._flows: list[tuple[int, int]] = []
        modes, sites = self._mode_records(), self._sites()
        tasks, waits = self._tasks()
        pieces, members = self._pieces(tasks)
        self.constraints = Constraints(
            modes,
            sites,
            tasks,
            np.array(self._needs, arrays.NEED),
            np.array(self._flows, arrays.FLOW),
            waits,
            pieces,
            members,
            pick_count=_pick_count({mode.needs for mode in self.modes}),
            setup_pick_count=_pick_count(set(self.setup_needs)),
            reach=self.reach,
        )
        self.gene_rows = gene_rows(self.constraints)

    def _setup_needs(self, needs: Needs) -> Needs:
        able = self._modes.able(needs)
        return able if all(need.candidates for need in able) else needs

    def _options(self) -> tuple[Records, Integers]:
        operations = self.shop.operations
        listed = [self._modes.of(operations[index]) for index in self.indices.tolist()]
        self.modes = [mode for own in listed for mode in own]
        owners = np.repeat(self.indices, [len(own) for own in listed])
        machines = integers([mode.machine for mode in self.modes])
        durations = integers([mode.duration for mode in self.modes])
        return self._option_records(owners, machines, durations, [mode.cost for mode in self.modes]), machines

    @cached_property
    def _needed_resources(self) -> set[int]:
        all_needs = {*(mode.needs for mode in self.modes), *self.setup_needs}
        return {resource for needs in all_needs for need in needs for resource in need.candidates}

    def _reach(self, options: Records, stretch: int) -> int:
        """Resources' calendars count too. How far is enough shows only in a first plan."""
        shop = self.shop
        reach = super()._reach(options, stretch)
        if all(shop.resources[resource].supply.hours.always_open for resource in self._needed_resources):
            return reach
        latest = max([shop.now, *self.empty.completions])
        busiest = int(np.bincount(options["machine"], options["duration"]).max(initial=0))
        own = min(shop.horizon, latest + 2 * stretch * (latest - shop.now + busiest + 1))
        return own if reach == shop.horizon else max(own, reach)

    def _begun_hand_ons(self) -> Integers:
        hand_ons = super()._begun_hand_ons().copy()
        for index, operation in enumerate(self.shop.operations):
            if operation.begun and operation.transfer_share is not None:
                hand_ons[index] = hand_on_time(self.shop, index, Slot(*operation.begun[:3]))
        return hand_ons

    def _need_range(self, needs: Needs) -> tuple[int, int]:
        if needs not in self._need_ranges:
            self._need_ranges[needs] = (len(self._needs), len(self._needs) + len(needs))
            self._needs += [(need.amount, *self._candidate_range(need), min(need.first, NEVER)) for need in needs]
        return self._need_ranges[needs]

    def _candidate_range(self, need: Need) -> tuple[int, int]:
        candidates = need.candidates or (self.empty_ledger.nobody,)
        if candidates not in self._candidate_ranges:
            self._candidate_ranges[candidates] = (len(self.candidates), len(self.candidates) + len(candidates))
            self.candidates += candidates
        return self._candidate_ranges[candidates]

    def _mode_records(self) -> Records:
        operations, owners = self.shop.operations, self.indices[self.problem.options["operation"]].tolist()
        shares = (operations[index].transfer_share for index in owners)
        rows = [
            (*self._need_range(mode.needs), 0 if share is None else transfer_units(share, mode.duration))
            for mode, share in zip(self.modes, shares, strict=True)
        ]
        return np.array(rows, arrays.MODE)

    def _sites(self) -> Records:
        sites = records(arrays.SITE, len(self.problem.machines), calendar=NONE, profile=NONE)
        options = self.problem.options
        users = np.bincount(np.unique(options[["operation", "machine"]])["machine"], minlength=len(sites))
        for number, machine in enumerate(self.shop.machines):
            site = sites[number]
            site["calendar"] = self.empty_ledger.calendar(machine.hours)
            if machine.setups:
                site["has_sequence"] = 1
                site["first_need"], site["end_need"] = self._need_range(self.setup_needs[number])
            elif users[number] + self.empty_ledger.occupant_count(number) > machine.capacity:
                site["profile"] = self.empty_ledger.machine_profile(number)
        return sites

    def _tasks(self) -> tuple[Records, Records]:
        """A record for each row of the problem, and the maximum waits that they refer to."""
        shop, columns, size = self.shop, self._columns, self.problem.size
        tasks = records(arrays.TASK, len(self.problem.operations), wished_start=NEVER, piece=NEVER)
        least_ends = np.full(len(shop.operations), -NEVER)
        last_parts = (columns.begun_ends + columns.lags)[columns.link_predecessors]
        np.maximum.at(least_ends, columns.link_successors, last_parts)
        tasks["least_end"][:size] = np.minimum(NEVER, least_ends[self.indices])
        tasks["tail"][:size] = self._tails()
        self._list_flows(tasks)

        ties = []
        for before, after, wait in shop.max_waits:
            if begun := shop.operations[before].begun:
                task = tasks[self.rows[after]]
                task["wished_start"] = min(task["wished_start"], begun.end + wait)
            else:
                ties.append((int(self.rows[after]), int(self.rows[before]), wait))
        ties.sort()
        waiting = integers([after for after, _, _ in ties])
        tasks["first_wait"][:size] = np.searchsorted(waiting, np.arange(size))
        tasks["end_wait"][:size] = np.searchsorted(waiting, np.arange(size), side="right")
        links = self.features.links if ties else []
        tasks["piece"][:size] = piece_numbers(size, links, [(before, after) for after, before, _ in ties])
        return tasks, np.array([tie[1:] for tie in ties], arrays.WAIT)

    def _tails(self) -> list[int]:
        specs = self.problem.operations[: self.problem.size]
        shortest = self.problem.options["duration"][specs["first_option"]].tolist()
        lags, indices = specs["lag"].tolist(), self.indices.tolist()
        tails = [0] * len(specs)
        for row, successor in self.features.links if tails else ():
            overlaps = self.shop.operations[indices[row]].transfer_share is not None
            tails[row] = min(
                NEVER, max(tails[row], lags[row] + tails[successor] + (0 if overlaps else shortest[successor]))
            )
        return tails

    def _list_flows(self, tasks: Records) -> None:
        """What nobody consumes is not followed."""
        operations = [self.shop.operations[index] for index in self.indices.tolist()]
        consumed = {material for operation in operations for material, _ in operation.consumes}
        for task, operation in zip(tasks, operations, strict=False) if consumed else ():
            if operation.consumes or operation.produces:
                task["first_consumed"] = len(self._flows)
                task["first_produced"] = self._add_flows(operation.consumes)
                task["end_produced"] = self._add_flows([item for item in operation.produces if item[0] in consumed])

    def _add_flows(self, items: Sequence[tuple[int, int]]) -> int:
        """Returns the end of the flows."""
        self._flows += [(quantity, self.empty_ledger.stock_profile(material)) for material, quantity in items]
        return len(self._flows)

    def _pieces(self, tasks: Records) -> tuple[Records, Records]:
        own = tasks[: self.problem.size]
        members = np.argsort(own["piece"], kind="stable")
        own["member"][members] = np.arange(len(members))
        counts = np.bincount(own["piece"])
        pieces = records(
            arrays.PIECE, len(counts), first_member=np.cumsum(counts) - counts, end_member=np.cumsum(counts)
        )
        for number in np.unique(own["piece"][own["first_produced"] > own["first_consumed"]]).tolist():
            piece = pieces[number]
            indices = self.indices[members[piece["first_member"] : piece["end_member"]]].tolist()
            piece["first_flow"] = len(self._flows)
            piece["end_flow"] = self._add_flows(list(stock_to_begin(self.shop.operations[i] for i in indices).items()))
        return pieces, members.astype(np.uint32)

    @cached_property
    def _may_share(self) -> bool:
        """Whether one resource may meet two needs of the same work or setup."""
        lists = [*{mode.needs for mode in self.modes if len(mode.needs) > 1}]
        # A setup also holds the tools of its operation.
        tools = Need(tuple(each for each in self._needed_resources if self.shop.resources[each].is_tool), 0)
        lists += [(*needs, tools) for needs in set(self.setup_needs)]
        candidates = [[each for need in needs for each in need.candidates] for needs in lists]
        return any(len(set(own)) < len(own) for own in candidates)

    def new_ledger(self, room: int) -> Ledger:
        listed = np.array(self.candidates, np.uint32)
        return self.empty_ledger.ledger(listed, room, self.problem.mean_duration, may_share=self._may_share)

    def load(self, solution: Solution, objective: Objective, genes: Genes) -> None:
        load_timetable(self.problem, self.constraints, solution, objective, genes)

    def slots(self, solution: Solution, genes: Genes) -> list[Slot]:
        slots = super().slots(solution, genes)
        shop, table, pick_count = self.shop, genes.view(np.int32), self.constraints.pick_count
        setups = solution.steps["setup"][: self.problem.size].tolist()
        picks = table[PICKS:].T.tolist()
        rows = zip(self.indices.tolist(), table[CHOICES].tolist(), setups, table[SETUP_STARTS].tolist(), strict=True)
        for row, (index, option, setup, setup_start) in enumerate(rows):
            mode, slot = self.modes[option], slots[index]
            resources = _picked(mode.needs, picks[row])
            setters = _picked(self.setup_needs[mode.machine], picks[row][pick_count:]) if setup else ()
            is_staffed = setup and (self.setup_needs[mode.machine] or any(shop.resources[r].is_tool for r in resources))
            slots[index] = Slot(
                slot.machine, slot.start, slot.end, resources, setup_start if is_staffed else None, setters
            )
        return slots

    def option_for(self, row: int, machine: int, resources: Sequence[int]) -> int | None:
        """The option of a row on a machine that the resources fit, or else the shortest there."""
        first, end = self.problem.operations[["first_option", "end_option"]][row].item()
        there = [option for option in range(first, end) if self.modes[option].machine == machine]
        return next(
            (option for option in there if fits(self.modes[option].needs, resources)), there[0] if there else None
        )

    def genes_of(self, slots: Sequence[Slot]) -> Genes:
        """The timetable of a valid plan, just as it is."""
        size, constraints = self.problem.size, self.constraints
        table = np.zeros((self.gene_rows, size), np.int32)
        own = [slots[index] for index in self.indices.tolist()]
        table[STARTS], table[ENDS] = [slot.start for slot in own], [slot.end for slot in own]
        table[ORDER] = np.argsort(table[STARTS], kind="stable")
        first_setter = PICKS + constraints.pick_count
        lasts: dict[int, int] = {}
        for row in table[ORDER].tolist():
            slot = own[row]
            option = self.option_for(row, slot.machine, slot.resources)
            assert option is not None
            table[CHOICES, row] = option
            machine = int(self.problem.options["machine"][option])
            table[PREVIOUS, row], lasts[machine] = lasts.get(machine, size + machine), row
            table[SETUP_STARTS, row] = slot.start if slot.setup_start is None else slot.setup_start
            picks, setters = (
                slot.resources[: constraints.pick_count],
                slot.setup_resources[: constraints.setup_pick_count],
            )
            table[PICKS : PICKS + len(picks), row] = picks
            table[first_setter : first_setter + len(setters), row] = setters
        table[WANTED_OPTIONS] = table[CHOICES]
        table[first_setter + constraints.setup_pick_count :] = table[PICKS:first_setter]
        return table.view(np.uint32)


def _pick_count(lists: set[Needs]) -> int:
    """How many needs there are, at most, up to the last one that leaves a choice."""
    return max((n for needs in lists for n, need in enumerate(needs, start=1) if len(need.candidates) > 1), default=0)


def _picked(needs: Needs, picks: Sequence[int]) -> tuple[int, ...]:
    """A need without any candidate is left out, which the verifier will name."""
    return tuple(
        picks[index] if len(need.candidates) > 1 else need.candidates[0]
        for index, need in enumerate(needs)
        if need.candidates
    )
