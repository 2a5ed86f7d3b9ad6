"""The posterior over min-max value functions, which judge a plan by its worst weighted shortfall from utopia.

Such a function has a sharp ridge, on which its best plans lie. A smooth prior needs far too many answers to find it.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons

# Importance sampling: so many functions are drawn from the prior, and so many of them again by their likelihood.
_PRIOR_SAMPLES = 3000
_POSTERIOR_SAMPLES = 200
# How much of the scale a planner uses for utopia's lead over nadir.
_SCALE_USED = (0.6, 1.2)
# The standard deviation of a judgment: its rounding, and the distance to the nearest function that was drawn.
_NOISE = 0.05
# The chance of a slip, which may be any lead from -1 to 1.
_SLIP_CHANCE = 0.05


@cache
def _prior_weights(criteria: int) -> Points:
    """A row for each function. The seed is fixed, so that the same answers give the same model."""
    random = np.random.default_rng(0)
    weights = random.dirichlet(np.ones(criteria), _PRIOR_SAMPLES)
    scaled: Points = weights / weights.max(axis=1, keepdims=True) * random.uniform(*_SCALE_USED, (_PRIOR_SAMPLES, 1))
    return scaled


def _values(points: Points, weights: Points) -> Points:
    """A row for each point, and a column for each function."""
    shortfalls = np.outer(points[:, 0], weights[:, 0])
    for column in range(1, points.shape[1]):
        np.maximum(shortfalls, np.outer(points[:, column], weights[:, column]), out=shortfalls)
    return -shortfalls


class MinMaxPosterior:
    """The posterior at some points, scaled from 0 at utopia to 1 at nadir."""

    def __init__(self, points: Points, judgments: Comparisons) -> None:
        weights = _prior_weights(points.shape[1])
        judged, rows = np.unique([judgments.first, judgments.second], return_inverse=True)
        first, second = rows.reshape(2, -1)
        values = _values(points[judged], weights)
        errors = values[first] - values[second] - judgments.leads[:, np.newaxis]
        densities = np.exp(-np.square(errors / _NOISE) / 2) / (_NOISE * np.sqrt(2 * np.pi))
        log_likelihoods = np.log((1 - _SLIP_CHANCE) * densities + _SLIP_CHANCE / 2).sum(axis=0)
        likelihoods = np.exp(log_likelihoods - log_likelihoods.max())
        self.log_evidence = float(log_likelihoods.max() + np.log(likelihoods.mean()))

        quantiles = (np.arange(_POSTERIOR_SAMPLES) + 0.5) / _POSTERIOR_SAMPLES
        drawn = np.searchsorted(np.cumsum(likelihoods), quantiles * likelihoods.sum())
        self._samples = _values(points, weights[drawn])
        self.mean: Points = self._samples.mean(axis=1)

    def covariance(self, rows: NDArray[np.intp]) -> Points:
        """The posterior covariance among the values of some rows of the points."""
        deviations = self._samples[rows] - self.mean[rows, np.newaxis]
        return deviations @ deviations.T / _POSTERIOR_SAMPLES
