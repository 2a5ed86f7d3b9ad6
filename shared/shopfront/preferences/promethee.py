"""PROMETHEE I and II (Brans and Vincke, 1985)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.pareto import Points
from shopfront.preferences.base import Model, Words
from shopfront.v1.preference_pb2 import Preference, PreferenceFunction, Ranking, Shape

_MOST_RELATED = 200
_BLOCK = 64
_TOLERANCE = 1e-9


class Thresholds(NamedTuple):
    indifference: float
    preference: float
    sigma: float


def _ramp(lead: Points, start: float, end: float) -> Points:
    return np.clip((lead - start) / (end - start), 0, 1) if end > start else 1.0 * (lead > start + _TOLERANCE)


_SHAPES: dict[int, Callable[[Points, Thresholds], Points]] = {
    Shape.SHAPE_USUAL: lambda lead, _: _ramp(lead, 0, 0),
    Shape.SHAPE_U: lambda lead, t: _ramp(lead, t.indifference, t.indifference),
    Shape.SHAPE_V: lambda lead, t: _ramp(lead, 0, t.preference),
    Shape.SHAPE_LEVEL: lambda lead, t: (_ramp(lead, t.indifference, 0) + _ramp(lead, t.preference, 0)) / 2,
    Shape.SHAPE_LINEAR: lambda lead, t: _ramp(lead, t.indifference, t.preference),
    Shape.SHAPE_GAUSSIAN: lambda lead, t: 1 - np.exp(np.square(np.maximum(lead, 0)) / (-2 * t.sigma**2)),
}


class Promethee(Model):
    def __init__(self, preference: Preference, faults: Faults) -> None:
        super().__init__(preference, faults)
        self.weights(preference.promethee.weights, "promethee.weights", faults)
        self._functions = list(preference.promethee.functions) or [PreferenceFunction()] * len(self.criteria)
        if len(self._functions) != len(self.criteria):
            faults.add(
                "promethee.functions", f"there are {len(self._functions)} functions for {len(self.criteria)} criteria."
            )
        for index, function in enumerate(self._functions):
            _check(function, f"promethee.functions[{index}]", faults)
        self._last_flows: tuple[Points, tuple[Points, Points]] | None = None

    def intensity(self, column: int, values: Points) -> Callable[[Points], Points]:
        """A criterion's preference function, with the thresholds that the values give where none are set."""
        function, spread = self._functions[column], float(values.std()) or 1.0
        preference = function.preference if function.HasField("preference") else 2 * spread + function.indifference
        indifference = function.indifference if function.HasField("indifference") else min(spread, preference) / 10
        thresholds = Thresholds(indifference, preference, function.sigma or spread)
        return lambda lead: _SHAPES[function.shape or Shape.SHAPE_LINEAR](lead, thresholds)

    def flows(self, points: Points) -> tuple[Points, Points]:
        """Positive and negative flows for each point and criterion, unweighted."""
        if (last := self._last_flows) and last[0] is points:
            return last[1]
        positive, negative = np.zeros(points.shape), np.zeros(points.shape)
        for column in range(len(self.criteria)):
            intensity = self.intensity(column, points[:, column])
            values, places, counts = np.unique(points[:, column], return_inverse=True, return_counts=True)
            wins, losses, shares = np.zeros(len(values)), np.zeros(len(values)), counts / max(1, len(points) - 1)
            # Only larger values are beaten, and blocks stay in the processor's cache.
            for first in range(0, len(values), _BLOCK):
                block = slice(first, first + _BLOCK)
                preferred = intensity(values[first:] - values[block, np.newaxis])
                wins[block] = preferred @ shares[first:]
                losses[first:] += shares[block] @ preferred
            positive[:, column], negative[:, column] = wins[places], losses[places]
        self._last_flows = points, (positive, negative)
        return positive, negative

    def scores(self, points: Points) -> Points:
        positive, negative = self.flows(points)
        return (positive - negative) @ self.importance

    def scores_beside(self, probes: Points, points: Points) -> Points:
        scores = np.zeros(len(probes))
        for column, weight in enumerate(self.importance):
            intensity, leads = self.intensity(column, points[:, column]), points[:, column] - probes[:, [column]]
            scores += weight * (intensity(leads) - intensity(-leads)).mean(axis=1)
        return scores

    def reasons(self, points: Points, words: Words) -> list[str]:
        positive, negative = self.flows(points)
        shares, shortfalls = (positive - negative) * self.importance, points - points.min(axis=0)
        reasons = []
        for row, (best, worst) in enumerate(
            zip(shares.argmax(axis=1).tolist(), shares.argmin(axis=1).tolist(), strict=True)
        ):
            parts = [f"beats the others mainly on {words.names[best]}"] if shares[row, best] > _TOLERANCE else []
            if shares[row, worst] < -_TOLERANCE:
                parts.append(
                    f"loses mainly on {words.names[worst]}, {words.amount(worst, shortfalls[row, worst])} from the best"
                )
            reasons.append("; ".join(parts) or "is level with the others on every criterion")
        return reasons

    def add_details(self, ranking: Ranking, points: Points) -> None:
        by_criterion = self.flows(points)
        positive, negative = (np.round(flows @ self.importance, 12) for flows in by_criterion)
        for ranked in ranking.alternatives:
            standing, row = ranked.promethee, ranked.index
            standing.positive_flow, standing.negative_flow = positive[row], negative[row]
            if len(points) <= _MOST_RELATED:
                better = (positive[row] > positive) | (negative[row] < negative)
                worse = (positive[row] < positive) | (negative[row] > negative)
                standing.outranks.extend(np.flatnonzero(better & ~worse).tolist())
                standing.incomparable.extend(np.flatnonzero(better & worse).tolist())
        net = by_criterion[0] - by_criterion[1]
        leads = net[ranking.alternatives[0].index] - net
        for column, weight in enumerate(self.importance):
            # The winner's lead over each rival is linear in this weight, from `at_none` to `at_all`.
            at_all = leads[:, column]
            others = np.delete(self.importance, column)
            at_none = np.delete(leads, column, axis=1) @ (others / others.sum()) if others.any() else at_all
            crossing = at_none / np.where(at_none != at_all, at_none - at_all, 1)
            lowest, highest = (
                crossing[at_none < -_TOLERANCE].max(initial=0),
                crossing[at_all < -_TOLERANCE].min(initial=1),
            )
            ranking.weight_ranges.add(criterion=self.criteria[column], weight=weight, lowest=lowest, highest=highest)


def _check(function: PreferenceFunction, path: str, faults: Faults) -> None:
    if function.shape and function.shape not in _SHAPES:
        faults.add(f"{path}.shape", f"{function.shape} is not a shape.")
    for field in Thresholds._fields:
        if not 0 <= (threshold := getattr(function, field)) < 1e30:
            faults.add(f"{path}.{field}", f"{threshold:g} is negative or not finite.")
    if function.HasField("sigma") and 0 <= function.sigma < 1e-100:
        faults.add(f"{path}.sigma", "it must be above 0.")
    if function.HasField("preference") and function.indifference > function.preference:
        order = f"indifference {function.indifference:g} is above preference {function.preference:g}"
        faults.add(path, f"the thresholds are in the wrong order: {order}.")
