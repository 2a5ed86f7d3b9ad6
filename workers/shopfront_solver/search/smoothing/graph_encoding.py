"""Turns a plan into a graph of sequences, and the graph's best plan back into options, picks and an order."""

from contextlib import suppress
from typing import cast

import numpy as np

from shopfront.shop.columns import Integers, integers
from shopfront_solver.kernels.arrays import CHOICES, NEVER, NONE, ORDER, Genes, Records
from shopfront_solver.kernels.serial.arrays import PICKS
from shopfront_solver.kernels.smoothing import arrays
from shopfront_solver.kernels.smoothing.annealing import link_in_order
from shopfront_solver.kernels.smoothing.arrays import Direction, Graph, Snapshot
from shopfront_solver.kernels.sorting import new_sorter
from shopfront_solver.search.encoding import Encoding, records
from shopfront_solver.search.longest_paths import final_tails, has_tails
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.smoothing.pools import NotSequencesError, Pools

_ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024)


def has_only_sequences(encoding: Encoding) -> bool:
    """Whether a shop's rules leave nothing but routings and the sequences on machines and resources."""
    if encoding.problem.has_setups or not has_tails(encoding):
        return False
    if not isinstance(encoding, SerialEncoding):
        return True
    constraints = encoding.constraints
    has_more = len(constraints.flows) or len(constraints.waits) or constraints.modes["transfer"].any()
    has_more = has_more or encoding.empty_ledger.has_calendars or (constraints.needs["length"] < NEVER).any()
    return not has_more and GraphEncoding.of(encoding) is not None


class GraphEncoding:
    """What all threads' graphs of a shop have in common."""

    def __init__(self, encoding: Encoding) -> None:
        self._problem = problem = encoding.problem
        self.pools = pools = Pools(encoding)
        self._pick_count = encoding.constraints.pick_count if isinstance(encoding, SerialEncoding) else 0
        self._operations = problem.options["operation"][pools.options].astype(np.int64)  # of each mode
        self._first_modes = np.searchsorted(self._operations, np.arange(problem.size + 1))
        self._owners = integers([owner for pool in pools.pools for owner in pool.owners])  # of each sequence
        sizes = integers([len(pool.owners) for pool in pools.pools])
        self._pool_records = records(arrays.POOL, len(sizes), first_sequence=np.cumsum(sizes) - sizes, size=sizes)
        self._sequences = records(
            arrays.SEQUENCE,
            len(self._owners),
            pool=np.repeat(np.arange(len(sizes)), sizes),
            slot=np.repeat([pool.slot for pool in pools.pools], sizes),
        )
        self._resource_pools = np.full(len(encoding.shop.resources) + 1, NONE)
        self._resource_pools[list(pools.resource_pools)] = list(pools.resource_pools.values())
        self._links = np.array(encoding.features.links, np.int64).reshape(-1, 2)

    @staticmethod
    def of(encoding: Encoding) -> "GraphEncoding | None":
        if GraphEncoding not in encoding.memo:
            encoding.memo[GraphEncoding] = None
            with suppress(NotSequencesError):
                encoding.memo[GraphEncoding] = GraphEncoding(encoding)
        return cast(GraphEncoding | None, encoding.memo[GraphEncoding])

    def new_graph(self, lead: int) -> Graph:
        """Without a plan. Its longest path is the lead's value, but for a constant."""
        problem, pools, size, count = self._problem, self.pools, self._problem.size, len(self._owners)
        releases, tails = problem.operations["release"][:size].astype(np.int64), final_tails(problem, lead)
        is_machine = (self._sequences["slot"] == 0) & (self._owners != NONE)
        free_from = problem.machines["free_from"][self._owners * is_machine].astype(np.int64)
        origins = np.full((2, size + 2 * count), -NEVER)
        origins[0, :size] = releases - releases.min()
        origins[0, size : size + count] = np.where(is_machine, free_from - releases.min(), -NEVER)
        origins[1, :size] = np.where(tails > -NEVER, np.maximum(-NEVER, tails - tails.max()), -NEVER)
        before, after = self._links.T
        durations = problem.options["duration"][pools.options]
        return Graph(
            np.zeros(1, arrays.STATE),
            forward=self._direction(origins[0], before, after, first_end=size),
            backward=self._direction(origins[1], after, before, first_end=size + count),
            tasks=records(arrays.TASK, size, first_mode=self._first_modes[:-1], end_mode=self._first_modes[1:]),
            modes=records(arrays.MODE, len(durations), duration=durations),
            mode_pools=pools.mode_pools.astype(np.uint32).ravel(),
            pools=self._pool_records,
            sequences=self._sequences.copy(),
            node_sequences=np.zeros((size + 2 * count) * pools.slot_count, np.uint32),
            slot_count=pools.slot_count,
            order=np.zeros(size, np.uint32),
            swept=np.zeros(2 * size, np.int32),
            allowances=_ALLOWANCES,
            sorter=new_sorter(size),
        )

    def _direction(self, origins: Integers, tails: Integers, heads: Integers, first_end: int) -> Direction:
        """With an arc from each tail to its head."""
        by_head = np.argsort(heads, kind="stable")
        bounds = np.searchsorted(heads[by_head], np.arange(len(origins) + 1))
        rows = records(
            arrays.ROW, len(origins), origin=origins, time=origins, first_arc=bounds[:-1], end_arc=bounds[1:]
        )
        lags = self._problem.operations["lag"][self._links[by_head, 0]]
        arcs = records(arrays.ARC, len(tails), row=tails[by_head], lag=lags)
        return Direction(rows, arcs, np.zeros(len(origins) * self.pools.slot_count, np.uint32), first_end)

    def load(self, graph: Graph, genes: Genes, steps: Records) -> Snapshot:
        """Give a graph the plan of some genes, whose times are in `steps`. Returns room for its best plan."""
        size, pools = self._problem.size, self.pools
        fit = (pools.options == pools.stand_ins[genes[CHOICES]][self._operations]) * (1 + self._pick_count)
        for need in range(self._pick_count):
            picks = np.minimum(genes[PICKS + need], len(self._resource_pools) - 1)
            taken = pools.mode_pools[np.arange(len(fit)), pools.need_slots[:, need]]
            fit += taken == self._resource_pools[picks][self._operations]
        graph.tasks["mode"] = np.lexsort((-fit, self._operations))[self._first_modes[:-1]]
        graph.tasks["duration"] = graph.modes["duration"][graph.tasks["mode"]]
        graph.order[:] = genes[ORDER][np.argsort(steps["start"][genes[ORDER]], kind="stable")]
        graph.forward.rows["time"][:size] = steps["end"][:size] - self._problem.operations["release"][:size].min()
        link_in_order(graph)
        graph.state["shortest"] = np.iinfo(np.int64).max
        nodes = np.zeros(size * pools.slot_count, np.uint32)
        return Snapshot(np.zeros(size, np.int64), graph.order.copy(), graph.tasks["mode"].copy(), nodes)

    def choices_and_order(self, plan: Snapshot) -> Genes:
        problem, options = self._problem, self.pools.options[plan.modes]
        machines = self._owners[plan.node_sequences[:: self.pools.slot_count]]
        listed = problem.machines["first_listed"][machines] + self.pools.ranks[options]
        choices = np.where(machines == NONE, options, problem.links[listed * (machines != NONE)])
        order = plan.order[np.argsort(plan.starts[plan.order], kind="stable")]
        return np.stack([choices.astype(np.uint32), order])

    def picks(self, plan: Snapshot) -> Integers:
        """For each operation, who meets each need up to the last one that can leave a choice."""
        slots = self.pools.need_slots[plan.modes, : self._pick_count]
        sequences = np.take_along_axis(plan.node_sequences.reshape(len(slots), -1), slots, axis=1)
        return np.where(slots > 0, self._owners[sequences], NONE)
