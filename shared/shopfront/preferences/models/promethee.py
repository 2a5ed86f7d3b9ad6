"""PROMETHEE I and II (Brans and Vincke, 1985)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from shopfront.fronts.pareto import Points
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.v1.preference_pb2 import PreferenceFunction, Ranking, Shape

TOLERANCE = 1e-9
# The partial order grows with the square of the alternatives, so it is listed only up to so many.
_MOST_IN_PARTIAL_ORDER = 200
# So many values are compared with all others at a time, which stays in the processor's cache.
_BLOCK_SIZE = 64
# Flows that agree to so many digits differ only by rounding.
_FLOW_DIGITS = 12


class Thresholds(NamedTuple):
    indifference: float
    preference: float
    sigma: float


class Flows(NamedTuple):
    """Unweighted, for each point and criterion: how much it beats the others, and how much they beat it."""

    positive: Points
    negative: Points

    @property
    def net(self) -> Points:
        return self.positive - self.negative


def _step(lead: Points, threshold: float) -> Points:
    return 1.0 * (lead > threshold + TOLERANCE)


def _ramp(lead: Points, start: float, end: float) -> Points:
    return np.clip((lead - start) / (end - start), 0, 1) if end > start else _step(lead, start)


# The paper's six preference functions, from a lead on one criterion to a degree of preference between 0 and 1.
SHAPES: dict[int, Callable[[Points, Thresholds], Points]] = {
    Shape.SHAPE_USUAL: lambda lead, _: _step(lead, 0),
    Shape.SHAPE_U: lambda lead, t: _step(lead, t.indifference),
    Shape.SHAPE_V: lambda lead, t: _ramp(lead, 0, t.preference),
    Shape.SHAPE_LEVEL: lambda lead, t: (_step(lead, t.indifference) + _step(lead, t.preference)) / 2,
    Shape.SHAPE_LINEAR: lambda lead, t: _ramp(lead, t.indifference, t.preference),
    Shape.SHAPE_GAUSSIAN: lambda lead, t: 1 - np.exp(np.square(np.maximum(lead, 0)) / (-2 * t.sigma**2)),
}


@dataclass(eq=False)
class Promethee(PreferenceModel):
    functions: list[PreferenceFunction]
    # One ranking needs the same points' flows for its scores, its reasons and its details.
    _last_flows: tuple[Points, Flows] | None = field(default=None, init=False)

    def _preference_function(self, column: int, values: Points) -> Callable[[Points], Points]:
        """A criterion's function. Thresholds that are not set follow the standard deviation of `values`."""
        function = self.functions[column]
        spread = float(values.std()) or 1.0
        preference = function.preference if function.HasField("preference") else 2 * spread + function.indifference
        indifference = function.indifference if function.HasField("indifference") else min(spread, preference) / 10
        thresholds = Thresholds(indifference, preference, function.sigma or spread)
        shape = SHAPES[function.shape or Shape.SHAPE_LINEAR]
        return lambda lead: shape(lead, thresholds)

    def flows(self, points: Points) -> Flows:
        if (last := self._last_flows) and last[0] is points:
            return last[1]
        flows = Flows(np.zeros(points.shape), np.zeros(points.shape))
        for column in range(len(self.criteria)):
            flows.positive[:, column], flows.negative[:, column] = self._criterion_flows(column, points[:, column])
        self._last_flows = points, flows
        return flows

    def _criterion_flows(self, column: int, values: Points) -> tuple[Points, Points]:
        """The positive and the negative flow of each value of one criterion."""
        degree_of = self._preference_function(column, values)
        distinct, indices, counts = np.unique(values, return_inverse=True, return_counts=True)
        shares = counts / max(1, len(values) - 1)
        wins, losses = np.zeros(len(distinct)), np.zeros(len(distinct))
        for first in range(0, len(distinct), _BLOCK_SIZE):
            block = slice(first, first + _BLOCK_SIZE)
            # Only larger values are beaten.
            degrees = degree_of(distinct[first:] - distinct[block, np.newaxis])
            wins[block] = degrees @ shares[first:]
            losses[first:] += shares[block] @ degrees
        return wins[indices], losses[indices]

    def scores(self, points: Points) -> Points:
        """The net flows of PROMETHEE II."""
        return self.flows(points).net @ self.importance

    def scores_against(self, probes: Points, points: Points) -> Points:
        scores = np.zeros(len(probes))
        for column, weight in enumerate(self.importance):
            degree_of = self._preference_function(column, points[:, column])
            leads = points[:, column] - probes[:, [column]]
            scores += weight * (degree_of(leads) - degree_of(-leads)).mean(axis=1)
        return scores

    def add_details(self, ranking: Ranking, points: Points) -> None:
        flows = self.flows(points)
        self._add_partial_order(ranking, flows)
        self._add_weight_ranges(ranking, flows)

    def _add_partial_order(self, ranking: Ranking, flows: Flows) -> None:
        """PROMETHEE I: one alternative outranks another if it is better by one flow and no worse by the other."""
        positive = np.round(flows.positive @ self.importance, _FLOW_DIGITS)
        negative = np.round(flows.negative @ self.importance, _FLOW_DIGITS)
        for ranked in ranking.alternatives:
            row = ranked.index
            ranked.promethee.positive_flow = positive[row]
            ranked.promethee.negative_flow = negative[row]
            if len(positive) <= _MOST_IN_PARTIAL_ORDER:
                better = (positive[row] > positive) | (negative[row] < negative)
                worse = (positive[row] < positive) | (negative[row] > negative)
                ranked.promethee.outranks.extend(np.flatnonzero(better & ~worse).tolist())
                ranked.promethee.incomparable.extend(np.flatnonzero(better & worse).tolist())

    def _add_weight_ranges(self, ranking: Ranking, flows: Flows) -> None:
        """For each criterion, the range of its weight over which the winner stays."""
        net = flows.net
        leads = net[ranking.alternatives[0].index] - net
        for column, weight in enumerate(self.importance):
            # The winner's lead over each rival is linear in this weight, from `at_zero` to `at_one`.
            at_one = leads[:, column]
            others = np.delete(self.importance, column)
            at_zero = np.delete(leads, column, axis=1) @ (others / others.sum()) if others.any() else at_one
            crossing = at_zero / np.where(at_zero != at_one, at_zero - at_one, 1)
            lowest = crossing[at_zero < -TOLERANCE].max(initial=0)
            highest = crossing[at_one < -TOLERANCE].min(initial=1)
            ranking.weight_ranges.add(criterion=self.criteria[column], weight=weight, lowest=lowest, highest=highest)
