"""A belief about a planner's value function, from few graded judgments: a Gaussian process on their differences.

It estimates the pairs that were not judged, and tells which question would teach most.
"""

import numpy as np

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.network import gaussians

# Rounding to the 1-9 scale alone leaves an error of 0.036.
NOISE = 0.04
_SLOPE_SPREAD = 0.9
_CURVE = 0.15
_BEND = 0.06
_BEND_WIDTH = 1.0
_DOUBT_ROUNDS = 4
# Among more, a slip is outvoted anyway.
_FEW_JUDGMENTS = 150


class Belief:
    """Over the given points, scaled from 0 at utopia to 1 at nadir. It starts from equal, linear weights."""

    def __init__(self, places: Points, judgments: Comparisons) -> None:
        self._places, self._slope = places, _SLOPE_SPREAD / places.shape[1]
        everything, leads = np.arange(len(places)), judgments.leads
        prior = -places.mean(axis=1)
        self._cross = self._prior(everything, judgments.first) - self._prior(everything, judgments.second)
        between = self._cross[judgments.first] - self._cross[judgments.second]
        surprises, noise = leads - prior[judgments.first] + prior[judgments.second], np.full(len(leads), NOISE**2)
        for _ in range(_DOUBT_ROUNDS if len(leads) <= _FEW_JUDGMENTS else 1):
            self._precision = np.linalg.inv(between + np.diag(noise))
            pulls = self._precision @ surprises
            # A judgment far from what all the others predict is probably a slip, and counts for less.
            deviations = np.square(pulls) / np.diag(self._precision) * noise / NOISE**2
            noise = np.sqrt(noise * NOISE**2 * np.clip(deviations / 4, 1, 400))
        self.mean: Points = prior + self._cross @ pulls

    def _prior(self, rows: np.typing.NDArray[np.intp], columns: np.typing.NDArray[np.intp]) -> Points:
        """A slope and a curve along each criterion, and a little of any smooth shape."""
        one, other = self._places[rows] - 0.5, self._places[columns] - 0.5
        covariance: Points = self._slope**2 * one @ other.T + _CURVE**2 * np.square(one) @ np.square(other).T
        covariance += _BEND**2 * gaussians(one, other, _BEND_WIDTH)
        return covariance

    def covariance(self, rows: np.typing.NDArray[np.intp]) -> Points:
        return self._prior(rows, rows) - self._cross[rows] @ self._precision @ self._cross[rows].T
