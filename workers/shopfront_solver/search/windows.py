"""Annealing in rolling windows, for plants in which a move's effects are too many to follow."""

import numpy as np

from shopfront_solver.kernels.layout import CHOICES, ORDER, Goal, Problem
from shopfront_solver.search.improving import Annealing
from shopfront_solver.search.session import Found, Lane

# Up to here, following every changed time to the end of the plan does better than pricing.
_LARGEST_WITHOUT = 2500
_OPERATIONS_A_MACHINE = 8
_MOVES_AN_OPERATION = 10


def window_size(problem: Problem) -> int:
    return int(np.clip(_OPERATIONS_A_MACHINE * problem.real_machines, 300, 2000))


def needs_windows(problem: Problem) -> bool:
    return problem.size > _LARGEST_WITHOUT


class Sweep:
    """One plan that all threads improve together, each in a window of its own.

    A window is a stretch of the topological order. Threads work on disjoint stretches, so their results can be spliced.
    """

    def __init__(self, goal: Goal, start: Found) -> None:
        self.goal = goal
        self.current = self.best = start
        self._next = 0

    def start_anywhere(self, lane: Lane) -> None:
        self._next = int(lane.random.integers(lane.problem.size)) - window_size(lane.problem) // 2

    def step(self, lane: Lane, annealing: Annealing, temperature: float) -> None:
        size = lane.problem.size
        width = int(window_size(lane.problem) * lane.random.uniform(0.7, 1.3))
        if self._next >= size:
            self._next = -int(lane.random.integers(width * 3 // 4))
        first, end = max(0, self._next), min(size, self._next + width)
        self._next += width
        lane.evaluate(self.goal, self.current.genes)
        lane.sort_by_time()
        inside = np.zeros(size, bool)
        inside[lane.plan.order[first:end]] = True
        began_from = self.current
        slices = max(1, round(_MOVES_AN_OPERATION * (end - first) / annealing.moves_per_slice))
        annealing.improve_window(self.goal, first, end, slices, temperature)
        genes = lane.genes()
        if self.current is not began_from:
            # Another thread's window has been taken in meanwhile.
            theirs = self.current.genes
            places = np.flatnonzero(inside[theirs[ORDER]])
            if places[-1] - places[0] >= len(places):
                return
            order = theirs[ORDER].copy()
            order[places] = genes[ORDER, first:end]
            genes = np.stack([np.where(inside, genes[CHOICES], theirs[CHOICES]), order])
        found = lane.evaluate(self.goal, genes)
        # Prices are estimates, so the true cost decides.
        allowance = temperature * lane.problem.mean_duration * np.sqrt(end - first)
        if found.cost <= self.current.cost + allowance:
            self.current = found
            if found.cost < self.best.cost:
                self.best = found
