"""The lexicographic order, with a tolerance on each criterion."""

from dataclasses import dataclass

import numpy as np

from shopfront.fronts.pareto import Points
from shopfront.preferences.models.preference_model import PreferenceModel

# The order has no weights, but a search needs some to share its effort: each is this much of the one before.
_IMPORTANCE_DECAY = 0.3
_ROUNDING_ERROR = 1e-9


def decaying_importance(count: int) -> Points:
    """Weights for `count` criteria in order of priority, summing to 1."""
    weights: Points = _IMPORTANCE_DECAY ** np.arange(count)
    weights /= weights.sum()
    return weights


@dataclass(eq=False)
class Lexicographic(PreferenceModel):
    tolerances: Points

    def tiers(self, points: Points) -> Points:
        """For each point and criterion, its tier by the criteria up to that one, from 0 for the best.

        Ties within a tolerance are not transitive, so each tier runs from the best value that is left.
        """
        tiers = np.zeros(points.shape)
        groups = np.zeros(len(points), int)  # the tiers by the earlier criteria
        for column, tolerance in enumerate(self.tolerances):
            rows = np.lexsort((points[:, column], groups))
            sorted_tiers = []
            tier = last_group = -1
            limit = -np.inf
            for group, value in zip(groups[rows].tolist(), points[rows, column].tolist(), strict=True):
                if group != last_group or value > limit:
                    tier += 1
                    last_group = group
                    limit = value + tolerance + _ROUNDING_ERROR
                sorted_tiers.append(tier)
            tiers[rows, column] = groups[rows] = sorted_tiers
        return tiers

    def scores(self, points: Points) -> Points:
        return -self.tiers(points)[:, -1]
