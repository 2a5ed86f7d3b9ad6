"""Chooses the graded question that would tell most about which plan is best."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points, scaled, thinned
from shopfront.preferences.answers import Comparisons, Pair
from shopfront.preferences.learning.gaussian_process import NOISE
from shopfront.preferences.learning.value_posterior import ValuePosterior
from shopfront.preferences.models.rbf import MAX_TRIALS

# To stay quick on a large front, questions are about so many well-spread plans and so many of the best so far.
_SPREAD_PLANS = 60
_LEADING_PLANS = 40
# Samples of the posterior, to estimate each plan's chance of being best. All plans share a little chance on top.
_SAMPLES = 400
_SHARED_CHANCE = 0.05
# Keeps the covariance positive definite despite rounding.
_JITTER = 1e-9
# The trials that nobody judged, and how many of those are simply the best plans so far.
_EXTRA_TRIALS = 14
_LEADING_TRIALS = 3
# Each refinement takes its trials from this share of the plans, those nearest the leader.
_REFINED_SHARES = (1 / 2, 1 / 4, 1 / 8)


class RbfQuestions:
    """What the answers so far say about some points."""

    def __init__(self, points: Points, answers: Comparisons) -> None:
        self._points = points
        self._answers = answers
        self._posterior = ValuePosterior(scaled(points), answers)
        self._best_first = np.argsort(-self._posterior.mean, kind="stable")

    def _leading_and_spread(self, leading: int, spread: int) -> NDArray[np.intp]:
        """The `leading` best rows, then `spread` rows from all over the front. A row may be in both."""
        rows = self._best_first
        return np.concatenate([rows[:leading], rows[thinned(self._points[rows], spread)]])

    def extra_trials(self) -> Iterator[NDArray[np.intp]]:
        """Rows to add to the judged ones, which carry the posterior to where the network would otherwise guess.

        The first set is from all over the front, and each later one is nearer to the leader.
        """
        yield self._leading_and_spread(_LEADING_TRIALS, _EXTRA_TRIALS - _LEADING_TRIALS)
        places = scaled(self._points)
        nearest_first = np.argsort(np.linalg.norm(places - places[self._best_first[0]], axis=1), kind="stable")
        for share in _REFINED_SHARES:
            rows = nearest_first[: max(_EXTRA_TRIALS, int(share * len(places)))]
            yield rows[thinned(self._points[rows], _EXTRA_TRIALS)]

    def regret(self, row: int) -> float:
        """How far a row's expected value is below the leader's."""
        return float(self._posterior.mean.max() - self._posterior.mean[row])

    def next_question(self) -> Pair | None:
        """The new pair whose answer would most reduce the uncertainty among the plans that may be best, if any."""
        judged, asked = self._answers.compared_rows, self._answers.asked_pairs()
        rows = np.union1d(self._leading_and_spread(_LEADING_PLANS, _SPREAD_PLANS), judged)
        merits = self._variance_reductions(rows)
        is_new = ~np.isin(rows, judged)
        new_trials = is_new[:, np.newaxis].astype(int) + is_new
        room = MAX_TRIALS - _EXTRA_TRIALS - len(judged)
        merits[new_trials > room] = -1
        merits[np.tri(len(rows), dtype=bool)] = -1  # each pair only once
        for cell in np.argsort(-merits, axis=None, kind="stable")[: len(asked) + 1]:
            first, second = divmod(cell, len(rows))
            pair = int(rows[first]), int(rows[second])
            if merits[first, second] >= 0 and frozenset(pair) not in asked:
                return pair
        return None

    def _variance_reductions(self, rows: NDArray[np.intp]) -> Points:
        """For each pair of rows, by how much its answer would lower the variance among the likely best."""
        covariance = self._posterior.covariance(rows)
        chances = _chances_of_being_best(self._posterior.mean[rows], covariance)
        against_rivals = covariance - chances @ covariance
        explained = against_rivals.T @ (chances[:, np.newaxis] * against_rivals)
        return _moments_of_differences(explained) / (_moments_of_differences(covariance) + NOISE**2)


def _chances_of_being_best(mean: Points, covariance: Points) -> Points:
    """By sampling, with a fixed seed so that the same answers give the same question."""
    count = len(mean)
    root = np.linalg.cholesky(covariance + _JITTER * np.eye(count))
    samples = mean[:, np.newaxis] + root @ np.random.default_rng(0).standard_normal((count, _SAMPLES))
    chances: Points = np.bincount(samples.argmax(axis=0), minlength=count) / _SAMPLES + _SHARED_CHANCE / count
    chances /= chances.sum()
    return chances


def _moments_of_differences(moments: Points) -> Points:
    """From the second moments of some variables, those of every pair's difference."""
    return np.maximum(0, np.diag(moments)[:, np.newaxis] + np.diag(moments) - 2 * moments)
