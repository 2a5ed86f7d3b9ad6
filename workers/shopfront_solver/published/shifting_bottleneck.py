"""The shifting bottleneck procedure (Adams, Balas and Zawack, 1988), on a given assignment.

It sees releases, lags and precedences. Calendars and setups come in when its order is decoded.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import Indices, Problem
from shopfront_solver.published.carlier import carlier

Sequences = dict[int, list[int]]
"""For some machines, their operations in order."""

# After each new machine, the sequenced ones are solved again in at most so many rounds.
_REOPTIMIZATION_ROUNDS = 3


class _LongestPaths(NamedTuple):
    order: list[int]  # topological
    heads: list[int]
    tails: list[int]
    makespan: int


class ShiftingBottleneck:
    def __init__(self, problem: Problem, links: list[tuple[int, int]], choices: Indices) -> None:
        """`links` are the precedences, and `choices` has each operation's option."""
        options, specs = problem.options[choices], problem.operations[: problem.size]
        machines = options["machine"]
        self._durations: list[int] = options["duration"].tolist()
        self._releases: list[int] = np.maximum(specs["release"], problem.machines["free_from"][machines]).tolist()
        self._routing_arcs = [(before, after, int(specs["lag"][before])) for before, after in links]
        self._queues = {int(machine): np.flatnonzero(machines == machine).tolist() for machine in np.unique(machines)}
        self._sequences: Sequences = {}

    def sequence_bottleneck(self, is_out_of_time: Callable[[], bool]) -> bool:
        """Sequence the machine whose one-machine problem is longest, then the earlier ones again. False once done."""
        paths = self._acyclic_paths(self._sequences)
        lengths, orders = {}, {}
        for machine in self._queues:
            if machine not in self._sequences and not is_out_of_time():
                lengths[machine], orders[machine] = self._solve_machine(machine, paths)
        if not lengths:
            return False
        bottleneck = max(lengths, key=lengths.__getitem__)
        self._sequences[bottleneck] = orders[bottleneck]
        if self._longest_paths(self._sequences) is None:
            # The one-machine problem does not see paths between its own operations. The order of the heads does.
            self._sequences[bottleneck] = sorted(self._queues[bottleneck], key=paths.heads.__getitem__)
        self._reoptimize(is_out_of_time)
        return True

    def order(self) -> Indices:
        """All operations by head, which also sequences any machine for which there was no time."""
        paths = self._acyclic_paths(self._sequences)
        return np.array(sorted(paths.order, key=paths.heads.__getitem__), np.uint32)

    def _longest_paths(self, sequences: Sequences) -> _LongestPaths | None:
        """Through the routings and the given sequences, or None if those make a cycle."""
        durations, size = self._durations, len(self._durations)
        machine_arcs = [(before, after, 0) for rows in sequences.values() for before, after in pairwise(rows)]
        followers: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        waiting = [0] * size
        for before, after, lag in self._routing_arcs + machine_arcs:
            followers[before].append((after, lag))
            waiting[after] += 1
        heads = self._releases.copy()
        order = [row for row in range(size) if not waiting[row]]
        for row in order:  # which grows meanwhile
            for after, lag in followers[row]:
                heads[after] = max(heads[after], heads[row] + durations[row] + lag)
                waiting[after] -= 1
                if not waiting[after]:
                    order.append(after)
        if len(order) < size:
            return None
        tails = [0] * size
        for row in reversed(order):
            tails[row] = max((lag + durations[after] + tails[after] for after, lag in followers[row]), default=0)
        makespan = max(map(sum, zip(heads, durations, tails, strict=True)))
        return _LongestPaths(order, heads, tails, makespan)

    def _acyclic_paths(self, sequences: Sequences) -> _LongestPaths:
        """The same for sequences that are known to make no cycle."""
        paths = self._longest_paths(sequences)
        assert paths is not None
        return paths

    def _solve_machine(self, machine: int, paths: _LongestPaths) -> tuple[int, list[int]]:
        """The length of a machine's one-machine problem, and its operations in the best order."""
        rows = self._queues[machine]
        heads = [paths.heads[row] for row in rows]
        durations = [self._durations[row] for row in rows]
        tails = [paths.tails[row] for row in rows]
        length, order = carlier(heads, durations, tails)
        return length, [rows[task] for task in order]

    def _reoptimize(self, is_out_of_time: Callable[[], bool]) -> None:
        """Solve each sequenced machine again, given the others, while that shortens the makespan."""
        makespan = self._acyclic_paths(self._sequences).makespan
        for _ in range(_REOPTIMIZATION_ROUNDS):
            makespan_before = makespan
            for machine in list(self._sequences):
                if is_out_of_time():
                    return
                others = {other: rows for other, rows in self._sequences.items() if other != machine}
                _, rows = self._solve_machine(machine, self._acyclic_paths(others))
                tried = {**others, machine: rows}
                paths = self._longest_paths(tried)
                if paths and paths.makespan <= makespan:
                    self._sequences = tried
                    makespan = paths.makespan
            if makespan == makespan_before:
                return
