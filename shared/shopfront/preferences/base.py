"""What every preference model does. Inside a model all criteria are minimized: maximized ones are negated."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.pareto import Points, scaled
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.preference_pb2 import Preference, Ranking

_LARGEST_NUMBER = 1e30


class Wish(NamedTuple):
    """Where a search should look next: from which row, under which weights, and below which caps (inf for none)."""

    start: int
    weights: Points
    caps: Points


class Words:
    """Criteria and amounts as a planner would say them."""

    def __init__(self, criteria: Sequence[str], time_unit: str) -> None:
        self.names = [CRITERIA[name].words if name in CRITERIA else name for name in criteria]
        is_time = (name in CRITERIA and CRITERIA[name].is_time for name in criteria)
        self._units = [f" {time_unit}" if timed and time_unit else "" for timed in is_time]

    def amount(self, column: int, amount: float) -> str:
        digits = f"{amount:,.2f}".rstrip("0").rstrip(".") if abs(amount) >= 0.1 else f"{amount:.2g}"
        return digits + self._units[column]

    def listed(self, columns: Sequence[int]) -> str:
        *most, last = (self.names[column] for column in columns)
        return f"{', '.join(most)} and {last}" if most else last


class Model:
    """A validated model. Constructors add what is wrong to `faults`, by path within the Preference."""

    def __init__(self, preference: Preference, faults: Faults) -> None:
        self.criteria = list(preference.criteria)
        self.signs: Points = np.array([-1.0 if name in preference.maximized else 1.0 for name in self.criteria])
        self.importance: Points = np.full(len(self.criteria), 1 / len(self.criteria))

    def scores(self, points: Points) -> Points:
        """Higher is better."""
        raise NotImplementedError

    def keys(self, points: Points, scores: Points) -> Points:
        """A row for each point. Rows are compared column by column, higher first, and equal rows tie."""
        return np.round(scores / (np.abs(scores).max() or 1), 10)[:, np.newaxis]

    def reasons(self, points: Points, words: Words) -> list[str]:
        """By default: where each is best, and what it gives up most, by the model's importances."""
        shortfalls, regrets = points - points.min(axis=0), scaled(points) * self.importance
        reasons = []
        for shortfall, worst, regret in zip(
            shortfalls.tolist(), regrets.argmax(axis=1).tolist(), regrets.max(axis=1), strict=True
        ):
            best = [column for column, amount in enumerate(shortfall) if amount == 0]
            parts = [f"is best on {words.listed(best)}"] if best else []
            if regret > 0:
                parts.append(
                    f"gives up most on {words.names[worst]}, {words.amount(worst, shortfall[worst])} from the best"
                )
            reasons.append("; ".join(parts) or "differs only where you give no weight")
        return reasons

    def warnings(self) -> list[str]:
        """What a planner should know before trusting this model."""
        return []

    def add_details(self, ranking: Ranking, points: Points) -> None:
        """Add what only this model can tell to a ranking of the points."""

    def wish(self, points: Points, order: Sequence[int], bounds: Points, random: np.random.Generator) -> Wish:
        """By default: the model's slope around one of its best plans, as weights."""
        start = order[min(len(order) - 1, int(random.exponential(2)))]
        steps = np.maximum(np.ptp(points, axis=0), 1) * random.uniform(0.02, 0.2)
        probes = points[start] + np.vstack([-np.diag(steps), np.diag(steps)])
        better, worse = np.split(self.scores_beside(probes, points), 2)
        slopes = np.maximum(better - worse, 0)
        slopes = (slopes + 0.02 * (slopes.max() or 1) * self.importance) / steps
        return Wish(start, slopes * random.lognormal(0, 0.2, len(steps)), np.full(len(steps), np.inf))

    def scores_beside(self, probes: Points, points: Points) -> Points:
        """The scores that other points would get beside these."""
        return self.scores(probes)

    def numbers(self, given: Sequence[float], path: str, faults: Faults, default: float | None = None) -> Points:
        """One finite number for each criterion."""
        count = len(self.criteria)
        if not given and default is not None:
            return np.full(count, default)
        if len(given) != count:
            faults.add(path, f"there are {len(given)} numbers for {count} criteria.")
        elif not all(abs(number) < _LARGEST_NUMBER for number in given):
            faults.add(path, "every number must be finite.")
        else:
            return np.array(given, float)
        return np.ones(count)

    def amounts(self, given: Sequence[float], path: str, faults: Faults, default: float) -> Points:
        amounts = self.numbers(given, path, faults, default)
        for column in np.flatnonzero(amounts < 0):
            faults.add(f"{path}[{column}]", f"{amounts[column]:g} for {self.criteria[column]} is negative.")
        return np.abs(amounts)

    def weights(self, given: Sequence[float], path: str, faults: Faults) -> Points:
        """Sets `importance` to the weights scaled to a sum of 1, and returns them as given."""
        weights = self.amounts(given, path, faults, 1.0)
        if total := math.fsum(weights):
            self.importance = weights / total
        else:
            faults.add(path, "at least one weight must be above 0.")
        return weights
