"""The non-dominated plans that all threads of a search share."""

from dataclasses import dataclass

import numpy as np

from shopfront.fronts.pareto import thinned
from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.kernels.pareto_archive import TOLERANCE

# One lucky plan should not win its strategy all the effort.
_LARGEST_GAIN = 0.1
# Thinning leaves some room, so that it is not needed again at once.
_KEPT_SHARE = 0.875


@dataclass(eq=False, slots=True)
class Member:
    genes: Genes
    visits: int = 0  # how often a search has started from it


class ParetoFront:
    """A row of `points` and a member for each plan. Past its capacity it is thinned."""

    def __init__(self, criteria: int, capacity: int) -> None:
        self.points: Floats = np.zeros((0, criteria))
        self.members: list[Member] = []
        self.capacity = capacity
        self.is_thinned = False

    def __len__(self) -> int:
        return len(self.members)

    def spans(self) -> Floats:
        """The extent of each criterion, and never 0."""
        spans: Floats = np.maximum(np.ptp(self.points, axis=0), np.maximum(1.0, 0.01 * np.abs(self.points).min(axis=0)))
        return spans

    def add(self, points: Floats, genes: list[Genes]) -> float:
        """Take in mutually non-dominated plans. Returns how far they advance the front, on its own scale."""
        gain = float(len(points))
        if self.members:
            leads = self.points[np.newaxis] - points[:, np.newaxis]
            fresh = leads.max(axis=2).min(axis=1) > TOLERANCE
            if not fresh.any():
                return 0.0
            leads, points, genes = leads[fresh], points[fresh], [genes[row] for row in np.flatnonzero(fresh)]
            gain = float((leads / self.spans()).max(axis=2).min(axis=1).clip(max=_LARGEST_GAIN).sum())
            self._keep(np.flatnonzero((leads.min(axis=2) < -TOLERANCE).all(axis=0)))
        self.points = np.concatenate([self.points, points])
        self.members += map(Member, genes)
        if len(self) > self.capacity:
            self._keep(thinned(self.points, int(self.capacity * _KEPT_SHARE)))
            self.is_thinned = True
        return gain

    def _keep(self, rows: np.typing.NDArray[np.intp]) -> None:
        self.points, self.members = self.points[rows], [self.members[row] for row in rows]
