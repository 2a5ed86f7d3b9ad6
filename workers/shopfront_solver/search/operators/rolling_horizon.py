"""Annealing in one section of a plan after another, for plants in which a move's effects are too many to follow."""

import numpy as np

from shopfront_solver.kernels.arrays import CHOICES, ORDER, Genes, Objective, Problem
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

# Up to here, following every changed time to the end of the plan does better than pricing.
_LARGEST_WITHOUT = 2500
# A section holds a few operations of each machine.
_OPERATIONS_A_MACHINE = 8
_SMALLEST_SECTION, _LARGEST_SECTION = 300, 2000
# Widths vary, so that the same operations do not always meet at a section's edge.
_WIDTH_FACTORS = (0.7, 1.3)
_MOVES_AN_OPERATION = 10


def section_size(problem: Problem) -> int:
    return int(np.clip(_OPERATIONS_A_MACHINE * problem.real_machines, _SMALLEST_SECTION, _LARGEST_SECTION))


def needs_rolling_horizon(problem: Problem) -> bool:
    return problem.size > _LARGEST_WITHOUT


class RollingHorizon:
    """One plan that all threads improve together, each in a section of its own.

    A section is a stretch of the topological order. Threads work on disjoint ones, so their results can be spliced.
    """

    def __init__(self, objective: Objective, start: Candidate) -> None:
        self.objective = objective
        self.current = self.best = start
        self._next = 0

    def start_anywhere(self, thread: SearchThread) -> None:
        self._next = int(thread.random.integers(thread.problem.size)) - section_size(thread.problem) // 2

    def step(self, thread: SearchThread, annealing: Annealing, temperature: float) -> None:
        """Anneal the next section, and keep the result unless the true cost has risen too much."""
        first, end = self._next_section(thread)
        began_from = self.current
        thread.evaluate(self.objective, began_from.genes)
        thread.sort_by_time()
        slices = max(1, round(_MOVES_AN_OPERATION * (end - first) / annealing.moves_per_slice))
        annealing.improve_section(self.objective, first, end, slices, temperature)
        genes: Genes | None = thread.genes()
        if self.current is not began_from:
            genes = _spliced(thread.genes(), first, end, self.current.genes)
        if genes is None:
            return
        found = thread.evaluate(self.objective, genes)
        # Prices are estimates, so the true cost decides.
        allowance = temperature * thread.problem.mean_duration * np.sqrt(end - first)
        if found.cost <= self.current.cost + allowance:
            self.current = found
            if found.cost < self.best.cost:
                self.best = found

    def _next_section(self, thread: SearchThread) -> tuple[int, int]:
        size = thread.problem.size
        width = int(section_size(thread.problem) * thread.random.uniform(*_WIDTH_FACTORS))
        if self._next >= size:
            self._next = -int(thread.random.integers(width * 3 // 4))
        first = self._next
        self._next += width
        return max(0, first), min(size, first + width)


def _spliced(ours: Genes, first: int, end: int, theirs: Genes) -> Genes | None:
    """Another thread's newer plan with our section in it, or None if that thread has mixed the section with its own."""
    is_inside = np.zeros(ours.shape[1], bool)
    is_inside[ours[ORDER, first:end]] = True
    positions = np.flatnonzero(is_inside[theirs[ORDER]])
    if positions[-1] - positions[0] >= len(positions):
        return None
    order = theirs[ORDER].copy()
    order[positions] = ours[ORDER, first:end]
    return np.stack([np.where(is_inside, ours[CHOICES], theirs[CHOICES]), order])
