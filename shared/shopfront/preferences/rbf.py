"""The value function of MOON2R (Shimizu and Tanaka, 2003): a network from two alternatives to the first one's lead."""

from functools import cached_property

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.alternatives import points_of
from shopfront.fronts.pareto import Points, is_dominated, thinned
from shopfront.preferences.answers import comparisons_of
from shopfront.preferences.base import Model
from shopfront.preferences.consistency import consistency_of
from shopfront.preferences.latent import Belief
from shopfront.preferences.network import RbfNetwork, gaussians
from shopfront.v1.preference_pb2 import Preference, Ranking

MAX_TRIALS = 40
_WIDTHS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_RIDGES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
_MOST_CENTRE_TRIALS = 18
# The network knows nothing outside its trials' box, so there the value falls, or rises a little, at a fixed slope.
BEYOND_NADIR, BEYOND_UTOPIA = 1.0, 0.1


def trial_solutions(utopia: Points, nadir: Points, count: int) -> Points:
    """Utopia, nadir, and points spread evenly between them by Roberts's low-discrepancy sequence."""
    golden = 2.0
    for _ in range(30):
        golden = (1 + golden) ** (1 / (len(utopia) + 1))
    shares = (0.5 + np.outer(np.arange(count - 2), golden ** -np.arange(1.0, len(utopia) + 1))) % 1
    return np.vstack([utopia, nadir, utopia + shares * (nadir - utopia)])


class Rbf(Model):
    def __init__(self, preference: Preference, faults: Faults) -> None:
        super().__init__(preference, faults)
        self._model = model = preference.rbf
        trials = points_of(model.trials, len(self.criteria), "rbf.trials", MAX_TRIALS, faults) * self.signs
        self.judgments = comparisons_of(model.judgments, len(trials), "rbf.judgments", faults)
        if len(trials) < 2:
            faults.add("rbf.trials", "there must be at least two.")

        def point(field: str, default: Points) -> Points:
            given = getattr(model, field)
            return self.numbers(given, f"rbf.{field}", faults) * self.signs if given else default

        self.utopia, nadir = point("utopia", trials.min(axis=0)), point("nadir", trials.max(axis=0))
        for column in np.flatnonzero(self.utopia > nadir):
            faults.add(f"rbf.utopia[{column}]", f"utopia is worse than nadir on {self.criteria[column]}.")
        given_fields = {field.name for field, _ in model.ListFields()}
        for field, lowest, highest in (("width", 1e-3, 100), ("ridge", 1e-9, 1e6)):
            if field in given_fields and not lowest <= getattr(model, field) <= highest:
                faults.add(f"rbf.{field}", f"{getattr(model, field):g} is not between {lowest:g} and {highest:g}.")
        self.spans: Points = np.where(nadir > self.utopia, nadir - self.utopia, np.maximum(1, np.abs(nadir)))
        self._trials, self.reference = self._scaled(trials), self._scaled(point("reference", nadir))
        # Values are read off against the reference, so the network must have seen it.
        if not np.isclose(self._trials, self.reference).all(axis=1).any():
            self._trials = np.vstack([self._trials, self.reference])

    def _scaled(self, points: Points) -> Points:
        return (points - self.utopia) / self.spans

    def _lead_matrix(self) -> Points:
        """Each trial's lead over each other one: as judged, or else as the judgments suggest."""
        judgments, values = self.judgments, Belief(self._trials, self.judgments).mean
        leads: Points = values[:, np.newaxis] - values
        sums, times = np.zeros((2, *leads.shape))
        np.add.at(sums, (judgments.first, judgments.second), judgments.leads)
        np.add.at(times, (judgments.first, judgments.second), 1)
        sums, times = sums - sums.T, times + times.T
        # With few judgments the estimate is the better figure even for the judged pairs, being less rounded.
        is_mostly_judged = 2 * np.count_nonzero(times) >= len(values) * (len(values) - 1)
        return np.where(times > 0, sums / np.maximum(times, 1), leads) if is_mostly_judged else leads

    @cached_property
    def network(self) -> RbfNetwork:
        """Every ordered pair of trials is a pattern, and a centre too as far as that stays quick."""
        leads, trials, centres = (
            self._lead_matrix(),
            self._trials,
            self._trials[thinned(self._trials, _MOST_CENTRE_TRIALS)],
        )
        widths = [self._model.width] if self._model.width else _WIDTHS
        ridges = [self._model.ridge] if self._model.ridge else _RIDGES
        _, width, ridge = min((_left_out_error(trials, centres, leads, w, r), w, r) for w in widths for r in ridges)
        return RbfNetwork(_pairs(trials), leads.ravel(), _pairs(centres), width, ridge)

    def scores(self, points: Points) -> Points:
        """V(f, reference)."""
        places = self._scaled(points)
        inside = np.clip(places, 0, 1)
        values = self.network.predict(np.hstack([inside, np.broadcast_to(self.reference, inside.shape)]))
        beyond = places - inside
        scores: Points = values - np.where(beyond > 0, BEYOND_NADIR * beyond, BEYOND_UTOPIA * beyond).sum(axis=1)
        return scores

    def keys(self, points: Points, scores: Points) -> Points:
        """A fitted network need not be monotone, so what is dominated comes last."""
        return np.column_stack([~is_dominated(points), np.round(scores, 7)])

    def warnings(self) -> list[str]:
        consistency = consistency_of(self.judgments)
        doubt = f"The preference's judgments disagree: their consistency index is {consistency.index:.2f}, above 0.1."
        return [] if consistency.acceptable else [doubt]

    def add_details(self, ranking: Ranking, points: Points) -> None:
        ranking.consistency.CopyFrom(consistency_of(self.judgments))


def _pairs(points: Points) -> Points:
    return np.hstack([np.repeat(points, len(points), axis=0), np.tile(points, (len(points), 1))])


def _left_out_error(trials: Points, centres: Points, leads: Points, width: float, ridge: float) -> float:
    """The mean squared leave-one-out error. The design matrix is a Kronecker square, so one small SVD gives it."""
    basis, strengths, _ = np.linalg.svd(gaussians(trials, centres, width), full_matrices=False)
    squares = np.square(np.outer(strengths, strengths))
    kept = squares / (squares + ridge)
    fitted = basis @ (kept * (basis.T @ leads @ basis)) @ basis.T
    leverage = np.square(basis) @ kept @ np.square(basis).T
    return float(np.mean(np.square((leads - fitted) / np.maximum(1 - leverage, 1e-9))))
