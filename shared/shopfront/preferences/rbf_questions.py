"""Chooses the graded question that would tell most about which plan is best."""

import numpy as np

from shopfront.fronts.pareto import Points, scaled, thinned
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.latent import NOISE, Belief
from shopfront.preferences.rbf import MAX_TRIALS

_SPREAD = 60
_LEADERS = 40
_DRAWS = 400
_EXTRA_TRIALS = 14


class Inquiry:
    def __init__(self, points: Points, answers: Comparisons) -> None:
        self._belief = belief = Belief(scaled(points), answers)
        self._judged = np.union1d(answers.first, answers.second)
        by_value = np.argsort(-belief.mean, kind="stable")
        self._spread = by_value[thinned(points[by_value], _SPREAD)]
        self._rows = np.unique([*self._spread, *by_value[:_LEADERS], *self._judged])
        # Trials that nobody judged carry the belief to where the network would otherwise have to guess.
        self.extra_trials: list[int] = [
            *by_value[:3].tolist(),
            *by_value[thinned(points[by_value], _EXTRA_TRIALS - 3)].tolist(),
        ]

    def question(self, asked: set[frozenset[int]]) -> tuple[int, int] | None:
        """The pair whose answer would most reduce the uncertainty among the plans that may be best."""
        rows, covariance = self._rows, self._belief.covariance(self._rows)
        root = np.linalg.cholesky(covariance + 1e-9 * np.eye(len(rows)))
        draws = self._belief.mean[rows, np.newaxis] + root @ np.random.default_rng(0).standard_normal(
            (len(rows), _DRAWS)
        )
        chances = np.bincount(draws.argmax(axis=0), minlength=len(rows)) / _DRAWS + 0.05 / len(rows)
        chances /= chances.sum()
        against_rivals = covariance - chances @ covariance
        told = against_rivals.T @ (chances[:, np.newaxis] * against_rivals)
        merits = _of_differences(told) / (_of_differences(covariance) + NOISE**2)
        is_new = ~np.isin(rows, self._judged)
        room = MAX_TRIALS - _EXTRA_TRIALS - len(self._judged)
        merits[(is_new[:, np.newaxis].astype(int) + is_new > room) | np.tri(len(rows), dtype=bool)] = -1
        for flat in np.argsort(-merits, axis=None, kind="stable")[: len(asked) + 1]:
            pair = int(rows[flat // len(rows)]), int(rows[flat % len(rows)])
            if merits.flat[flat] >= 0 and frozenset(pair) not in asked:
                return pair
        return None


def _of_differences(moments: Points) -> Points:
    """Second moments of every pair's difference."""
    return np.maximum(0, np.diag(moments)[:, np.newaxis] + np.diag(moments) - 2 * moments)
