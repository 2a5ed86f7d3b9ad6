"""A preference as a search uses it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.aims import Aim
from shopfront.preferences.ranking import order_by
from shopfront.preferences.registry import kind_of, model_for_plans
from shopfront.preferences.steering import SearchDirection
from shopfront.preferences.wording import Wording
from shopfront.v1.preference_pb2 import Preference


class RunPreference:
    """A model that judges some of a run's criteria. The methods take points with a column for each of the run's."""

    def __init__(self, preference: Preference, criteria: Sequence[str]) -> None:
        self.model = model_for_plans(preference, criteria)
        self.columns = [list(criteria).index(name) for name in self.model.criteria]  # those that the model judges
        self._kind = kind_of(preference)

    def best_first(self, points: Points) -> NDArray[np.intp]:
        """The rows in the model's order. Ties go to the nearest to the ideal point on all the run's criteria."""
        return order_by(self.model, points[:, self.columns], ties_by=points).rows

    def reasons(self, points: Points, time_unit: str) -> list[str]:
        """A reason for each row."""
        return self._kind.reasons(self.model, points[:, self.columns], Wording(self.model.criteria, time_unit))

    def warnings(self) -> list[str]:
        """What a planner should know before trusting the model."""
        return self._kind.warnings(self.model)

    def aim(self, points: Points, bounds: Points, boldness: float, random: np.random.Generator) -> Aim:
        """What one long search should minimize, given a front and the lower bounds. The aim is for `columns`."""
        judged = points[:, self.columns]
        order = order_by(self.model, judged).rows.tolist()
        return self._kind.aim(self.model, judged, order, bounds[self.columns], boldness, random)

    def search_direction(self, points: Points, bounds: Points, random: np.random.Generator) -> SearchDirection:
        """Where to look next, given a front and the lower bounds. Its weights and caps are for `columns`."""
        judged = points[:, self.columns]
        order = order_by(self.model, judged).rows.tolist()
        return self._kind.direction(self.model, judged, order, bounds[self.columns], random)
