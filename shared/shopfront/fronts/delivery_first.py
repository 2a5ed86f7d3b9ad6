"""The recommendation for a caller who states no preference: delivery first, then the best compromise on the rest."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.wording import Wording
from shopfront.shop.columns import ABSENT, Columns
from shopfront.shop.criteria import STABILITY
from shopfront.shop.model import Shop

# The first of these that a run has is its measure of delivery.
_DELIVERY_CRITERIA = ("weighted_tardiness", "total_tardiness", "makespan")
# The recommended plan delivers within this share of the best.
_TOLERANCE = 0.02
# Using up the whole tolerance must save at least this share of another criterion.
_SAVING = 0.2
# In a smaller shop, moving a few operations is a large share of the plan but still no upheaval.
_SMALLEST_UPHEAVAL = 200
# Further plans are offered while they lose at most this share of delivery, or the time of so many operations.
_OFFERED_SHARE = 0.25
_OFFERED_OPERATIONS = 4
# To be offered, a plan must beat each one before it by this share on some criterion.
_NOTABLE = 0.01
_NOTABLE_STABILITY = 0.1
# Without any tolerance, this share of an operation stands in, so that prices rank plans that deliver equally well.
_LEAST_TOLERANCE = 1e-3
# Smaller differences are the noise of summing doubles.
_ROUNDING = 1e-6


class DeliveryFirst:
    """Ranks the points of a front, one row a plan and one column a criterion, for one shop."""

    def __init__(self, shop: Shop, criteria: Sequence[str]) -> None:
        columns = Columns.of(shop)
        self._criteria, self._words = list(criteria), Wording(criteria, shop.clock.unit_name)
        name = next((name for name in _DELIVERY_CRITERIA if name in criteria), criteria[0])
        self.column = self._criteria.index(name)
        self._is_tardiness = name.endswith("_tardiness")
        self.is_replan = bool(set(STABILITY) & set(criteria))
        # The makespan counts from the origin, but only its part after now can be planned.
        self._zeros: Points = np.array([shop.now if name == "makespan" else 0.0 for name in criteria])

        self._duration = max(1.0, float(columns.option_durations.sum()) / max(1, len(columns.option_durations)))
        weight = float(np.mean([job.weight for job in shop.jobs])) if name == "weighted_tardiness" else 1.0
        self._one_operation = self._duration * (weight or 1.0)  # one average job, late by one average operation

        baseline_starts = columns.baseline_starts[(columns.baseline_machines != ABSENT) & ~columns.is_begun]
        count = max(_SMALLEST_UPHEAVAL, len(baseline_starts))
        mean_wait = float(np.maximum(0, baseline_starts - shop.now).sum()) / max(1, len(baseline_starts))
        # What it would come to if the whole plan were upset.
        self._upheavals = {"machine_changes": count, "plan_delay": count * (mean_wait + self._duration)}

    def _tolerance(self, best: Points) -> float:
        """How much worse than the best-delivering point the recommended one may deliver."""
        least = max(0.0, float(best[self.column] - self._zeros[self.column]))
        # A few percent of little tardiness is a trifle, not worth a reshuffle. Having no late job never is.
        trifle = self._one_operation if self.is_replan and self._is_tardiness and least > 0 else 0.0
        return max(_TOLERANCE * least, trifle)

    def _best(self, points: Points) -> Points:
        best: Points = points[points[:, self.column].argmin()]
        return best

    def limit(self, points: Points) -> float:
        """The worst delivery that can be recommended."""
        best = self._best(points)
        return float(best[self.column]) + self._tolerance(best)

    def offered_loss(self, points: Points) -> float:
        """The most delivery that a plan may lose against the best, and still be a trade-off that someone might take."""
        least = float(self._best(points)[self.column] - self._zeros[self.column])
        return max(_OFFERED_SHARE * least, _OFFERED_OPERATIONS * self._one_operation)

    def prices(self, points: Points, tolerance: float | None = None) -> Points:
        """How much delivery a unit of each criterion is worth. Another tolerance gives those of bolder trade-offs."""
        best = self._best(points)
        own_sizes = np.maximum(best - self._zeros, self._duration)
        sizes = [self._upheavals.get(name, size) for name, size in zip(self._criteria, own_sizes, strict=True)]
        tolerance = max(
            self._tolerance(best) if tolerance is None else tolerance, _LEAST_TOLERANCE * self._one_operation
        )
        prices: Points = tolerance / (_SAVING * np.array(sizes))
        prices[self.column] = 1.0
        return prices

    def order(self, points: Points) -> NDArray[np.intp]:
        """The rows within the tolerance, the best compromise first, then the others by their delivery."""
        delivery = points[:, self.column]
        is_outside = delivery > self.limit(points) + _ROUNDING
        costs = np.round((points - points.min(axis=0)) @ self.prices(points), 9)
        return np.lexsort((*points.T[::-1], costs, np.where(is_outside, delivery, -np.inf)))

    def worth_offering(self, points: Points) -> NDArray[np.bool_]:
        """The rows that lose little delivery and are no near twin of a better one, and each criterion's best row."""
        delivery, order = points[:, self.column], self.order(points)
        shares = [_NOTABLE_STABILITY if name in STABILITY else _NOTABLE for name in self._criteria]
        notable = np.abs(points[order[0]] - self._zeros) * shares
        is_offered = np.zeros(len(points), bool)
        for row in order[delivery[order] <= delivery.min() + self.offered_loss(points)]:
            is_offered[row] = (points[row] < points[is_offered] - notable).any(axis=1).all()
        is_offered[points.argmin(axis=0)] = True
        return is_offered

    def reasons(self, points: Points) -> list[str]:
        """For each row, the words that follow "Plan N"."""
        first = int(self.order(points)[0])
        reasons = [self._against_first(point - points[first]) for point in points]
        reasons[first] = self._why_first(points[first], points)
        return reasons

    def _why_first(self, point: Points, points: Points) -> str:
        words, best = self._words, self._best(points)
        name, loss = words.names[self.column], point[self.column] - best[self.column]
        if self._is_tardiness and point[self.column] <= _ROUNDING:
            reason = "puts delivery first: no order is late"
        elif loss <= _ROUNDING:
            reason = f"puts delivery first: no plan that was found has less {name}"
        else:
            reason = (
                f"puts delivery first: its {name} is only {words.amount(self.column, loss)} above the least found, "
                f"and for that it saves {self._amounts(best - point)}"
            )
        if loss <= _ROUNDING and (points[:, self.column] <= self.limit(points) + _ROUNDING).sum() > 1:
            others = [column for column in range(len(point)) if column != self.column]
            reason += f". Of the plans that deliver about as well, it has the best balance of {words.listed(others)}"
        return reason

    def _against_first(self, differences: Points) -> str:
        return f"saves {self._amounts(-differences)} against plan 1, but adds {self._amounts(differences)}"

    def _amounts(self, differences: Points) -> str:
        """The positive differences in words, as in "70 min of setup time and 3 machine changes"."""
        parts = []
        for column in np.flatnonzero(differences > _ROUNDING).tolist():
            name = self._words.names[column]
            if self._criteria[column] not in ("machine_changes", "tardy_jobs"):
                noun = f"of {name}"
            elif differences[column] == 1:
                noun = name.removesuffix("s")
            else:
                noun = name
            parts.append(f"{self._words.amount(column, differences[column])} {noun}")
        return " and ".join(parts) or "nothing"
