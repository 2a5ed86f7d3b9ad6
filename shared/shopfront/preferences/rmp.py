"""Ranking with multiple reference profiles (Rolland, 2013), with the measures of Bezoui, Olteanu and Sevaux (2023)."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.pareto import Points, dense_ranks
from shopfront.preferences.base import Model, Wish, Words
from shopfront.v1.preference_pb2 import Preference, Ranking

MAX_PROFILES = 50
_MOST_REGIONS = 20_000
_TOLERANCE = 1e-9
_TARGETS_DRAWN = 300


class Rmp(Model):
    def __init__(self, preference: Preference, faults: Faults) -> None:
        super().__init__(preference, faults)
        self.weights(preference.rmp.weights, "rmp.weights", faults)
        given = preference.rmp.profiles[:MAX_PROFILES]
        if not 1 <= len(preference.rmp.profiles) <= MAX_PROFILES:
            faults.add("rmp.profiles", f"there must be 1 to {MAX_PROFILES} profiles.")
        levels = [self.numbers(profile.levels, f"rmp.profiles[{n}].levels", faults) for n, profile in enumerate(given)]
        faults.raise_any()
        self.profiles: Points = np.array(levels) * self.signs
        for (one, first), (other, second) in combinations(enumerate(self.profiles), 2):
            if (first < second).any() and (first > second).any():
                stricter, laxer = (
                    self.criteria[int((second < first).argmax())],
                    self.criteria[int((second > first).argmax())],
                )
                cause = f"against profiles[{one}] it asks more of {stricter} but less of {laxer}"
                faults.add(f"rmp.profiles[{other}]", f"the profiles cannot be ordered by dominance: {cause}.")
        # Each criterion's levels from the most demanding, and then "any value".
        self._ladders = np.vstack([np.sort(self.profiles, axis=0), np.full(len(self.criteria), np.inf)])

    def reached_weights(self, points: Points) -> Points:
        return np.round((points[:, np.newaxis] <= self.profiles + _TOLERANCE) @ self.importance, 9)

    def keys(self, points: Points, scores: Points) -> Points:
        return self.reached_weights(points)

    def _corners(self, rungs: np.typing.NDArray[np.intp]) -> Points:
        """The worst point of each region."""
        return np.take_along_axis(self._ladders, rungs, axis=0)

    def _rungs(self, points: Points) -> np.typing.NDArray[np.intp]:
        rungs: np.typing.NDArray[np.intp] = (points[:, np.newaxis] > self._ladders + _TOLERANCE).sum(axis=1)
        return rungs

    @cached_property
    def _categories(self) -> np.typing.NDArray[np.intp] | None:
        """Each region's category, from 1 for the worst, if the regions are few enough to list."""
        shape = (len(self._ladders),) * len(self.criteria)
        if len(self._ladders) ** len(self.criteria) > _MOST_REGIONS:
            return None
        regions = np.indices(shape).reshape(len(shape), -1).T
        return (dense_ranks(self.reached_weights(self._corners(regions))) + 1).reshape(shape)

    def categories(self, points: Points) -> np.typing.NDArray[np.intp]:
        table = self._categories
        return np.zeros(len(points), np.intp) if table is None else table[tuple(self._rungs(points).T)]

    def scores(self, points: Points) -> Points:
        """RMP(s): the category over the number of categories, or else, roughly, the reached weights as digits."""
        if self._categories is not None:
            return self.categories(points) / float(self._categories.max())
        places = 1e-4 ** np.arange(len(self.profiles))
        return self.reached_weights(points) @ places / float(places.sum())

    def distances(self, points: Points) -> tuple[Points, Points]:
        """Δ(s) and ΔRMP(s). Beyond the laxest profile, the points' own worst values stand in for a level."""
        rungs, rows = self._rungs(points), np.arange(len(points))
        above = np.minimum(self._corners(rungs), np.maximum(points.max(axis=0), self._ladders[-2]))
        below = np.where(rungs > 0, self._corners(np.maximum(rungs - 1, 0)), points)
        # A criterion that meets every level has none left to come near.
        shares = np.divide(points - below, above - below, out=np.full(points.shape, np.inf), where=rungs > 0)
        nearest, improved = shares.argmin(axis=1), points.copy()
        improved[rows, nearest] = below[rows, nearest]
        return np.minimum(shares[rows, nearest], 1), self.scores(improved) - self.scores(points)

    def reasons(self, points: Points, words: Words) -> list[str]:
        misses = points[:, np.newaxis] - self.profiles
        is_missed = (misses > _TOLERANCE) & (self.importance > 0)
        count, reasons = int((self.importance > 0).sum()), []
        for row, profile in enumerate(is_missed.any(axis=2).argmax(axis=1).tolist()):
            missed = np.flatnonzero(is_missed[row, profile]).tolist()
            if not missed:
                reasons.append("meets all of your targets")
                continue
            met = count - len(missed)
            earlier = "your top targets" if profile == 1 else f"your first {profile} sets of targets"
            start = (
                f"meets all of {earlier} and {met} of the next {count}"
                if profile
                else f"meets {met} of your {count} top targets"
            )
            gaps = (
                f"{words.names[column]} by {words.amount(column, misses[row, profile, column])}" for column in missed
            )
            reasons.append(f"{start}; misses {', '.join(gaps)}")
        return reasons

    def add_details(self, ranking: Ranking, points: Points) -> None:
        columns = (self.reached_weights(points), self.categories(points), *self.distances(points))
        details = list(zip(*(column.tolist() for column in columns), strict=True))
        for ranked in ranking.alternatives:
            weights, ranked.rmp.category, ranked.rmp.distance, ranked.rmp.score_gain = details[ranked.index]
            ranked.rmp.reached_weights.extend(weights)

    def wish(self, points: Points, order: Sequence[int], bounds: Points, random: np.random.Generator) -> Wish:
        """Caps at a region that would beat the best plan's, the likelier the nearer the front comes to it."""
        best, spans, count = points[order[0]], np.maximum(np.ptp(points, axis=0), 1), len(self.criteria)
        sources = np.where(
            random.random(_TARGETS_DRAWN) < 0.3, order[0], random.integers(len(points), size=_TARGETS_DRAWN)
        )
        changes = random.choice([-1, 0, 1, 3], size=(_TARGETS_DRAWN, count), p=[0.35, 0.35, 0.2, 0.1])
        targets = self._corners(
            np.unique(np.clip(self._rungs(points[sources]) + changes, 0, len(self.profiles)), axis=0)
        )
        ranks = dense_ranks(self.reached_weights(np.vstack([targets, best])))
        targets = targets[(ranks[:-1] > ranks[-1]) & (targets >= bounds).all(axis=1)]
        if not len(targets):
            return Wish(order[0], self.importance / spans, self._corners(self._rungs(best[np.newaxis]))[0])
        excess = (np.maximum(0, points - targets[:, np.newaxis]) / spans).sum(axis=2)
        chances = (excess.min(axis=1) + 0.01) ** -2
        chosen = random.choice(len(targets), p=chances / chances.sum())
        start = int((excess[chosen] * random.uniform(1, 2, len(points))).argmin())
        return Wish(start, np.zeros(count), targets[chosen])
