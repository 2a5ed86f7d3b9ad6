"""What graded judgments say about a planner's value function: a smooth and a min-max account, averaged by evidence.

It estimates the pairs that were not judged, and tells which question would teach most.
"""

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.learning.gaussian_process import GaussianProcess
from shopfront.preferences.learning.min_max_posterior import MinMaxPosterior

# Before any answer. Most planners let a gain on one criterion make up for a loss on another.
_MIN_MAX_CHANCE = 0.2


class ValuePosterior:
    """The posterior at some points, scaled from 0 at utopia to 1 at nadir."""

    def __init__(self, points: Points, judgments: Comparisons) -> None:
        self._smooth = GaussianProcess(points, judgments)
        self._min_max = MinMaxPosterior(points, judgments)
        for_smooth = np.log(1 - _MIN_MAX_CHANCE) + self._smooth.log_evidence
        for_min_max = np.log(_MIN_MAX_CHANCE) + self._min_max.log_evidence
        self.min_max_chance = float(np.exp(for_min_max - np.logaddexp(for_smooth, for_min_max)))
        # Only differences of values are observed, so the two accounts are put on one level.
        disagreement = self._min_max.mean - self._smooth.mean
        self._disagreement = disagreement - disagreement.mean()
        self.mean: Points = self._smooth.mean + self.min_max_chance * self._disagreement

    def covariance(self, rows: NDArray[np.intp]) -> Points:
        """The posterior covariance among the values of some rows: that within each account, and that between them."""
        chance = self.min_max_chance
        within = (1 - chance) * self._smooth.covariance(rows) + chance * self._min_max.covariance(rows)
        between: Points = chance * (1 - chance) * np.outer(self._disagreement[rows], self._disagreement[rows])
        return within + between
