"""A Gaussian process over a planner's value function, observed through graded judgments of differences."""

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.learning.rbf_network import gaussians

# The standard deviation of a judgment. Rounding to the 1-9 scale alone leaves an error of 0.036.
NOISE = 0.04
# The standard deviations of the kernel's three parts. Most planners are nearly linear, so that part is the largest.
_LINEAR_SCALE = 0.9
_QUADRATIC_SCALE = 0.15
_SMOOTH_SCALE = 0.06
_SMOOTH_WIDTH = 1.0
# A judgment more than two standard deviations from what all the others predict is probably a slip. Over a few rounds
# its variance is raised, by this factor at most. Among many judgments a slip is outvoted anyway.
_OUTLIER_SQUARED_DEVIATION = 4
_LARGEST_VARIANCE_FACTOR = 400
_REWEIGHTING_ROUNDS = 4
_MOST_REWEIGHTED_JUDGMENTS = 150


class GaussianProcess:
    """The posterior at some points, scaled from 0 at utopia to 1 at nadir. The prior has equal, linear weights."""

    def __init__(self, points: Points, judgments: Comparisons) -> None:
        self._points = points
        first, second, leads = judgments.first, judgments.second, judgments.leads
        rows = np.arange(len(points))
        prior_mean = -points.mean(axis=1)
        # The prior covariance of each point's value with each judgment, and that among the judgments.
        self._cross_covariance = self._kernel(rows, first) - self._kernel(rows, second)
        judgment_covariance = self._cross_covariance[first] - self._cross_covariance[second]
        residuals = leads - prior_mean[first] + prior_mean[second]
        variances = np.full(len(leads), NOISE**2)
        for _ in range(_REWEIGHTING_ROUNDS if len(leads) <= _MOST_REWEIGHTED_JUDGMENTS else 1):
            self._precision = np.linalg.inv(judgment_covariance + np.diag(variances))
            coefficients = self._precision @ residuals
            squared_deviations = np.square(coefficients) / np.diag(self._precision) * variances / NOISE**2
            factors = np.clip(squared_deviations / _OUTLIER_SQUARED_DEVIATION, 1, _LARGEST_VARIANCE_FACTOR)
            # The geometric mean with the last round's damps the iteration.
            variances = np.sqrt(variances * NOISE**2 * factors)
        self.mean: Points = prior_mean + self._cross_covariance @ coefficients
        log_determinant = np.linalg.slogdet(self._precision / (2 * np.pi))[1]
        # A variance that was raised to suit its judgment explains it too well, and pays for that.
        slip_cost = np.log(variances / NOISE**2).sum() / 2
        self.log_evidence = float((log_determinant - residuals @ coefficients) / 2 - slip_cost)

    def _kernel(self, rows: NDArray[np.intp], other_rows: NDArray[np.intp]) -> Points:
        """The prior covariance: a slope and a curve along each criterion, and a little of any smooth shape."""
        one, other = self._points[rows] - 0.5, self._points[other_rows] - 0.5
        slope_scale = _LINEAR_SCALE / self._points.shape[1]
        linear = slope_scale**2 * one @ other.T
        quadratic = _QUADRATIC_SCALE**2 * np.square(one) @ np.square(other).T
        smooth = _SMOOTH_SCALE**2 * gaussians(one, other, _SMOOTH_WIDTH)
        covariance: Points = linear + quadratic + smooth
        return covariance

    def covariance(self, rows: NDArray[np.intp]) -> Points:
        """The posterior covariance among the values of some rows of the points."""
        explained = self._cross_covariance[rows] @ self._precision @ self._cross_covariance[rows].T
        return self._kernel(rows, rows) - explained
