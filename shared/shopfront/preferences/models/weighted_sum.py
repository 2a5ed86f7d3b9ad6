"""The weighted sum."""

from dataclasses import dataclass

import numpy as np

from shopfront.fronts.pareto import Points
from shopfront.preferences.models.preference_model import PreferenceModel


@dataclass(eq=False)
class Weighted(PreferenceModel):
    weights: Points  # as they were given
    normalize: bool  # whether they apply to the points' own range, and not to a criterion's units

    def prices(self, points: Points) -> Points:
        """What one unit of each criterion costs."""
        if not self.normalize:
            return self.weights
        spans = np.ptp(points, axis=0)
        return self.importance / np.where(spans > 0, spans, 1)

    def scores(self, points: Points) -> Points:
        return self.scores_against(points, points)

    def scores_against(self, probes: Points, points: Points) -> Points:
        origin = self.normalize * points.min(axis=0)
        scores: Points = -(probes - origin) @ self.prices(points)
        return scores
