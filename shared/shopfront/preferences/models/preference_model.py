"""What every preference model does. Inside a model all criteria are minimized: maximized ones are negated."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from shopfront.fronts.pareto import Points
from shopfront.v1.preference_pb2 import Ranking

# Scores that agree to so many digits of the largest one differ only by rounding, and tie.
_SCORE_DIGITS = 10


@dataclass(eq=False)
class PreferenceModel(ABC):
    """Orders points, which have a row for each alternative and a column for each of the model's criteria."""

    criteria: list[str]
    signs: Points  # -1 for a maximized criterion, else 1
    importance: Points  # of each criterion; sums to 1

    @abstractmethod
    def scores(self, points: Points) -> Points:
        """A score for each point. Higher is better."""

    def scores_against(self, probes: Points, points: Points) -> Points:
        """The score that each probe would get if it were judged against `points`."""
        return self.scores(probes)

    def sort_keys(self, points: Points, scores: Points) -> Points:
        """A row for each point. Rows are compared column by column, higher first, and equal rows tie."""
        largest = np.abs(scores).max() or 1
        return np.round(scores / largest, _SCORE_DIGITS)[:, np.newaxis]

    def add_details(self, ranking: Ranking, points: Points) -> None:  # noqa: B027 (most models have none)
        """Add the figures that only this model has to a ranking of the points."""
