"""The weighted sum and the lexicographic order."""

from collections.abc import Sequence

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.pareto import Points
from shopfront.preferences.base import Model, Wish, Words
from shopfront.v1.preference_pb2 import Preference


class Weighted(Model):
    def __init__(self, preference: Preference, faults: Faults) -> None:
        super().__init__(preference, faults)
        self._weights = self.weights(preference.weighted.weights, "weighted.weights", faults)
        self._normalize = preference.weighted.normalize

    def _prices(self, points: Points) -> Points:
        spans = np.ptp(points, axis=0)
        return self.importance / np.where(spans > 0, spans, 1) if self._normalize else self._weights

    def scores(self, points: Points) -> Points:
        return self.scores_beside(points, points)

    def scores_beside(self, probes: Points, points: Points) -> Points:
        scores: Points = -(probes - self._normalize * points.min(axis=0)) @ self._prices(points)
        return scores

    def reasons(self, points: Points, words: Words) -> list[str]:
        scores = self.scores(points)
        leads = points - points[scores.argmax()]
        reasons = []
        for lead, column, score in zip(leads, (leads * self._prices(points)).argmax(axis=1), scores, strict=True):
            if score >= scores.max():
                reasons.append(f"has the least weighted sum, {-score + 0:,.6g}")
            else:
                loss = f"{words.names[column]}, {words.amount(column, lead[column])} worse"
                reasons.append(f"costs {scores.max() - score:,.4g} more than the best, mostly for {loss}")
        return reasons


class Lexicographic(Model):
    def __init__(self, preference: Preference, faults: Faults) -> None:
        super().__init__(preference, faults)
        self._tolerances = self.amounts(preference.lexicographic.tolerances, "lexicographic.tolerances", faults, 0.0)
        self.importance = 0.3 ** np.arange(len(self.criteria))
        self.importance /= self.importance.sum()

    def _tiers(self, points: Points) -> Points:
        """Ties within a tolerance are not transitive, so each tier runs from the best value that is left."""
        tiers, groups = np.zeros(points.shape), np.zeros(len(points), int)
        for column, tolerance in enumerate(self._tolerances):
            rows = np.lexsort((points[:, column], groups))
            tier, last_group, limit, found = -1, -1, -np.inf, []
            for group, value in zip(groups[rows].tolist(), points[rows, column].tolist(), strict=True):
                if group != last_group or value > limit:
                    tier, last_group, limit = tier + 1, group, value + tolerance + 1e-9
                found.append(tier)
            tiers[rows, column] = groups[rows] = found
        return tiers

    def scores(self, points: Points) -> Points:
        return -self._tiers(points)[:, -1]

    def reasons(self, points: Points, words: Words) -> list[str]:
        tiers = self._tiers(points)
        leaders = [points[tiers[:, column] == 0, column].min() for column in range(len(self.criteria))]
        verb = "is within your tolerance of the best" if self._tolerances.any() else "is best"
        reasons = []
        for point, column, beaten in zip(points, (tiers > 0).argmax(axis=1).tolist(), tiers[:, -1] > 0, strict=True):
            if beaten:
                ties = f"ties on {words.listed(range(column))}, but " if column else ""
                reasons.append(
                    f"{ties}loses on {words.names[column]} by {words.amount(column, point[column] - leaders[column])}"
                )
            else:
                reasons.append(f"{verb} on {', then on '.join(words.names)}")
        return reasons

    def wish(self, points: Points, order: Sequence[int], bounds: Points, random: np.random.Generator) -> Wish:
        """Improve one criterion while holding the earlier ones."""
        best, tiers = points[order[0]], self._tiers(points)
        chances = np.sqrt(self.importance) * (best > bounds) + 1e-9
        column = int(random.choice(len(best), p=chances / chances.sum()))
        caps = np.full(len(best), np.inf)
        for earlier in range(column):
            caps[earlier] = points[tiers[:, earlier] == 0, earlier].min() + self._tolerances[earlier]
        caps[column] = max(bounds[column], points[tiers[:, column] == 0, column].min() - 1)
        return Wish(order[0], (np.arange(len(best)) == column).astype(float), caps)
