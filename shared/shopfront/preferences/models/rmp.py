"""Ranking with multiple reference profiles (Rolland, 2013), with the measures of Bezoui, Olteanu and Sevaux (2023).

The profiles' levels cut each criterion into intervals, and so the space into regions whose points all tie. A region is
written as the number of levels that it misses on each criterion. Regions that tie form a category.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points, dense_ranks
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.v1.preference_pb2 import Ranking

Regions = NDArray[np.intp]

MAX_PROFILES = 50
MAX_LEARNED_PROFILES = 5
TOLERANCE = 1e-9
# Sums of weights that agree to so many digits differ only by rounding, and tie.
_WEIGHT_DIGITS = 9
# Listing more regions, to number their categories, would take too long.
_MOST_REGIONS = 20_000
# In the approximate score, each profile counts this much of the one before.
_LATER_PROFILE_SHARE = 1e-4


@dataclass(eq=False)
class Rmp(PreferenceModel):
    profiles: Points  # a row of levels for each, in the order in which they are consulted

    @cached_property
    def _sorted_levels(self) -> Points:
        """Each criterion's levels from the most demanding, and then infinity, which any value reaches."""
        return np.vstack([np.sort(self.profiles, axis=0), np.full(len(self.criteria), np.inf)])

    def reached_weights(self, points: Points) -> Points:
        """For each point and profile, the total weight of the criteria that reach the profile's level."""
        is_reached = points[:, np.newaxis] <= self.profiles + TOLERANCE
        return np.round(is_reached @ self.importance, _WEIGHT_DIGITS)

    def sort_keys(self, points: Points, scores: Points) -> Points:
        return self.reached_weights(points)

    def regions_of(self, points: Points) -> Regions:
        regions: Regions = (points[:, np.newaxis] > self._sorted_levels + TOLERANCE).sum(axis=1)
        return regions

    def worst_corners(self, regions: Regions) -> Points:
        """The worst point of each region."""
        return np.take_along_axis(self._sorted_levels, regions, axis=0)

    @cached_property
    def _category_table(self) -> NDArray[np.intp] | None:
        """Each region's category, from 1 for the worst, if the regions are few enough to list."""
        intervals, criteria = self._sorted_levels.shape
        if intervals**criteria > _MOST_REGIONS:
            return None
        shape = (intervals,) * criteria
        regions = np.indices(shape).reshape(criteria, -1).T
        ranks = dense_ranks(self.reached_weights(self.worst_corners(regions)))
        return (ranks + 1).reshape(shape)

    def categories(self, points: Points) -> NDArray[np.intp]:
        """Each point's category, or 0 if the categories are not listed."""
        if self._category_table is None:
            return np.zeros(len(points), np.intp)
        categories: NDArray[np.intp] = self._category_table[tuple(self.regions_of(points).T)]
        return categories

    def scores(self, points: Points) -> Points:
        """RMP(s): the category over the number of categories, or else, roughly, the reached weights as digits."""
        if self._category_table is not None:
            return self.categories(points) / float(self._category_table.max())
        shares = _LATER_PROFILE_SHARE ** np.arange(len(self.profiles))
        return self.reached_weights(points) @ shares / float(shares.sum())

    def distances_and_gains(self, points: Points) -> tuple[Points, Points]:
        """Δ(s) and ΔRMP(s): how far each point is from its nearest missed level, and what reaching that would gain.

        Beyond the laxest profile, the points' own worst values stand in for a level.
        """
        regions = self.regions_of(points)
        laxest = self._sorted_levels[-2]
        above = np.minimum(self.worst_corners(regions), np.maximum(points.max(axis=0), laxest))
        below = np.where(regions > 0, self.worst_corners(np.maximum(regions - 1, 0)), points)
        # A criterion that meets every level has none left to come near.
        shares = np.divide(points - below, above - below, out=np.full(points.shape, np.inf), where=regions > 0)
        nearest = np.arange(len(points)), shares.argmin(axis=1)
        improved = points.copy()
        improved[nearest] = below[nearest]
        return np.minimum(shares[nearest], 1), self.scores(improved) - self.scores(points)

    def add_details(self, ranking: Ranking, points: Points) -> None:
        weights = self.reached_weights(points).tolist()
        categories = self.categories(points).tolist()
        distances, gains = self.distances_and_gains(points)
        for ranked in ranking.alternatives:
            ranked.rmp.reached_weights.extend(weights[ranked.index])
            ranked.rmp.category = categories[ranked.index]
            ranked.rmp.distance = distances[ranked.index]
            ranked.rmp.score_gain = gains[ranked.index]
