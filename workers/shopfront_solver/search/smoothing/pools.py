"""Groups interchangeable machines and resources into pools of sequences, and options into the modes that use those."""

from collections import defaultdict
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from shopfront.shop.columns import Integers, integers
from shopfront.shop.resources import Need
from shopfront_solver.kernels.arrays import NONE
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.modes import Needs

# Each slot, and each way to staff an option, makes a sweep slower.
_MOST_SLOTS = 4
_MOST_TEAMS = 64


class Pool(NamedTuple):
    slot: int
    owners: list[int]  # of each sequence: its machine or resource, or NONE if it only fills a slot


class NotSequencesError(Exception):
    """The resources are shared in a way that sequences cannot express."""


class Pools:
    """Of interchangeable machines, only the first one's options become modes."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self.pools: list[Pool] = []
        problem = encoding.problem
        self._numbers: dict[Needs, int] = {(): 0}
        self._need_lists = np.zeros(len(problem.options), np.int64)  # of each option, as a number
        if isinstance(encoding, SerialEncoding):
            self._need_lists[:] = [self._numbers.setdefault(mode.needs, len(self._numbers)) for mode in encoding.modes]

        self.ranks = np.zeros(len(problem.options), np.int64)  # of each option, among those on its machine
        self.stand_ins = np.arange(len(problem.options))  # of each option: the same on the first machine of its pool
        machine_pools = self._pool_machines()
        self.resource_pools = self._pool_resources()  # of each resource that is needed
        teams = [self._teams(needs) for needs in self._numbers]
        self._assign_slots([team for own in teams for team in own])
        self.slot_count = 1 + max(pool.slot for pool in self.pools)

        kept = np.flatnonzero(self.stand_ins == np.arange(len(problem.options)))
        team_counts = integers([len(own) for own in teams])
        counts = team_counts[self._need_lists[kept]]
        self.options = np.repeat(kept, counts)  # of each mode
        within = np.arange(len(self.options)) - np.repeat(np.cumsum(counts) - counts, counts)
        mode_teams = (np.cumsum(team_counts) - team_counts)[self._need_lists[self.options]] + within
        team_pools, team_slots = self._tables([team for own in teams for team in own])
        self.need_slots = team_slots[mode_teams]  # for each mode and need
        self.mode_pools = team_pools[mode_teams]  # for each mode and slot
        self.mode_pools[:, 0] = machine_pools[problem.options["machine"][self.options]]
        self.shared_sequences = sum(len(pool.owners) for pool in self.pools)
        self._fill_empty_slots()

    def _places(self, machine: int) -> int:
        """How many operations a machine holds at once, or 0 if that limits nothing."""
        encoding = self._encoding
        if machine >= encoding.problem.real_machines:
            return 0
        if isinstance(encoding, SerialEncoding) and encoding.constraints.sites[machine]["profile"] == NONE:
            return int(encoding.shop.machines[machine].capacity == 1)
        return encoding.shop.machines[machine].capacity

    def _pool_machines(self) -> Integers:
        """Each machine's pool. Machines are interchangeable if all their options are alike."""
        problem = self._encoding.problem
        traits = [problem.options[field] for field in ("operation", "duration", "cost", "changes_machine")]
        table = np.column_stack([*traits, self._need_lists])
        machine_pools = np.full(len(problem.machines), NONE)
        firsts: dict[bytes, tuple[int, Integers]] = {}
        for machine, (first, end) in enumerate(problem.machines[["first_listed", "end_listed"]].tolist()):
            options = problem.links[first:end].astype(np.int64)
            self.ranks[options] = np.arange(len(options))
            if len(options) and (places := self._places(machine)):
                pool, stand_ins = firsts.setdefault(table[options].tobytes(), (len(self.pools), options))
                if pool == len(self.pools):
                    self.pools.append(Pool(0, []))
                self.pools[pool].owners.extend([machine] * places)
                machine_pools[machine] = pool
                self.stand_ins[options] = stand_ins
        return machine_pools

    def _pool_resources(self) -> dict[int, int]:
        """Resources are interchangeable if they meet the same needs. Each must be taken in one amount."""
        needs_met: dict[int, set[Need]] = defaultdict(set)
        for need in {need for needs in self._numbers for need in needs}:
            for resource in need.candidates:
                needs_met[resource].add(need)
        pools: dict[frozenset[Need], int] = {}
        for resource, needs in sorted(needs_met.items()):
            amounts = {need.amount for need in needs}
            if len(amounts) > 1 or 0 in amounts:
                raise NotSequencesError
            pool = pools.setdefault(frozenset(needs), len(self.pools))
            if pool == len(self.pools):
                self.pools.append(Pool(0, []))
            places = self._encoding.shop.resources[resource].supply.capacity // amounts.pop()
            self.pools[pool].owners.extend([resource] * min(places, self._encoding.problem.size))
        if not self.pools or not all(pool.owners for pool in self.pools):
            raise NotSequencesError
        return {resource: pools[frozenset(needs)] for resource, needs in needs_met.items()}

    def _teams(self, needs: Needs) -> list[tuple[int, ...]]:
        """The ways to meet some needs, as a pool for each."""
        choices = [sorted({self.resource_pools[resource] for resource in need.candidates}) for need in needs]
        if not 0 < prod(map(len, choices)) <= _MOST_TEAMS:
            raise NotSequencesError
        return list(product(*choices))

    def _assign_slots(self, teams: list[tuple[int, ...]]) -> None:
        """Pools that work together get different slots."""
        partners: dict[int, set[int]] = defaultdict(set)
        for team in teams:
            if len(set(team)) < len(team):
                raise NotSequencesError
            for pool in team:
                partners[pool].update(team)
        for pool in sorted(partners):
            free = set(range(1, _MOST_SLOTS)) - {self.pools[partner].slot for partner in partners[pool]}
            if not free:
                raise NotSequencesError
            self.pools[pool] = self.pools[pool]._replace(slot=min(free))

    def _tables(self, teams: list[tuple[int, ...]]) -> tuple[Integers, Integers]:
        """For each team: its pool in each slot, and the slot of each of its needs."""
        pools = np.full((len(teams), self.slot_count), NONE)
        slots = np.zeros((len(teams), max(map(len, teams))), np.int64)
        for number, team in enumerate(teams):
            for need, pool in enumerate(team):
                slots[number, need] = self.pools[pool].slot
                pools[number, self.pools[pool].slot] = pool
        return pools, slots

    def _fill_empty_slots(self) -> None:
        """An operation that needs nothing in a slot has a sequence to itself there, which spares the kernel a test."""
        operations = self._encoding.problem.options["operation"][self.options]
        for slot in range(self.slot_count):
            is_empty = self.mode_pools[:, slot] == NONE
            users, numbers = np.unique(operations[is_empty], return_inverse=True)
            self.mode_pools[is_empty, slot] = len(self.pools) + numbers
            self.pools += [Pool(slot, [NONE])] * len(users)
