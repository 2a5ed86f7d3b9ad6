"""The shifting bottleneck procedure (Adams, Balas and Zawack, 1988), on a given assignment.

It sees releases, lags and precedences. Calendars and setups come in when its order is decoded.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import Indices, Problem
from shopfront_solver.published.one_machine import carlier

_REOPTIMIZATIONS = 3


class _Timing(NamedTuple):
    order: list[int]
    heads: list[int]
    tails: list[int]
    length: int


class ShiftingBottleneck:
    def __init__(self, problem: Problem, links: list[tuple[int, int]], choices: Indices) -> None:
        options, specs = problem.options[choices], problem.operations[: problem.size]
        self._durations: list[int] = options["duration"].tolist()
        self._releases: list[int] = np.maximum(
            specs["release"], problem.machines["free_from"][options["machine"]]
        ).tolist()
        self._arcs = [(before, after, int(specs["lag"][before])) for before, after in links]
        self._queues = {int(m): np.flatnonzero(options["machine"] == m).tolist() for m in np.unique(options["machine"])}
        self.sequences: dict[int, list[int]] = {}

    def _timing(self, sequences: dict[int, list[int]]) -> _Timing | None:
        """Longest paths through the routings and the given sequences, or None if those make a cycle."""
        durations, waiting = self._durations, [0] * len(self._durations)
        followers: list[list[tuple[int, int]]] = [[] for _ in durations]
        for before, after, lag in (
            *self._arcs,
            *((a, b, 0) for order in sequences.values() for a, b in pairwise(order)),
        ):
            followers[before].append((after, lag))
            waiting[after] += 1
        order, heads, tails = (
            [row for row, count in enumerate(waiting) if not count],
            self._releases.copy(),
            [0] * len(durations),
        )
        for row in order:
            for after, lag in followers[row]:
                heads[after] = max(heads[after], heads[row] + durations[row] + lag)
                waiting[after] -= 1
                if not waiting[after]:
                    order.append(after)
        for row in reversed(order):
            tails[row] = max((lag + durations[after] + tails[after] for after, lag in followers[row]), default=0)
        length = max(map(sum, zip(heads, durations, tails, strict=True)))
        return _Timing(order, heads, tails, length) if len(order) == len(durations) else None

    def _sure_timing(self, sequences: dict[int, list[int]]) -> _Timing:
        timing = self._timing(sequences)
        assert timing is not None
        return timing

    def _solve(self, machine: int, timing: _Timing) -> tuple[int, list[int]]:
        rows = self._queues[machine]
        length, order = carlier(
            *([column[row] for row in rows] for column in (timing.heads, self._durations, timing.tails))
        )
        return length, [rows[task] for task in order]

    def _reoptimize(self, length: int, is_late: Callable[[], bool]) -> None:
        for _ in range(_REOPTIMIZATIONS):
            before = length
            for machine in list(self.sequences):
                if is_late():
                    return
                others = {other: order for other, order in self.sequences.items() if other != machine}
                tried = {**others, machine: self._solve(machine, self._sure_timing(others))[1]}
                if (timing := self._timing(tried)) and timing.length <= length:
                    self.sequences, length = tried, timing.length
            if length == before:
                return

    def fix_bottleneck(self, is_late: Callable[[], bool]) -> bool:
        """Sequence the machine whose one-machine problem is longest, then the earlier ones again. False once done."""
        timing = self._sure_timing(self.sequences)
        solved = {m: self._solve(m, timing) for m in self._queues if m not in self.sequences and not is_late()}
        if not solved:
            return False
        machine = max(solved, key=lambda machine: solved[machine][0])
        self.sequences[machine] = solved[machine][1]
        if self._timing(self.sequences) is None:
            # The one-machine problem does not see paths between its own operations. The order of the heads does.
            self.sequences[machine] = sorted(self._queues[machine], key=timing.heads.__getitem__)
        self._reoptimize(self._sure_timing(self.sequences).length, is_late)
        return True

    def order(self) -> Indices:
        """By head, which also sequences any machine for which there was no time."""
        timing = self._sure_timing(self.sequences)
        return np.array(sorted(timing.order, key=timing.heads.__getitem__), np.uint32)
