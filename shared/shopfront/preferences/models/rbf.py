"""The value function of MOON2R (Shimizu and Tanaka, 2003): a network from two alternatives to the first one's lead."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from shopfront.fronts.pareto import Points, is_dominated, thinned
from shopfront.preferences.answers import SCALE_STEPS, Comparisons
from shopfront.preferences.consistency import consistency_of
from shopfront.preferences.learning.rbf_network import RbfNetwork, gaussians
from shopfront.preferences.learning.value_posterior import ValuePosterior
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.v1.preference_pb2 import Ranking

MAX_TRIALS = 40
# The network knows nothing outside its trials' box, so there the value falls, or rises a little, at a fixed slope.
SLOPE_BEYOND_NADIR = 1.0
SLOPE_BEYOND_UTOPIA = 0.1
# The grid on which the least leave-one-out error is sought.
_WIDTHS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_RIDGES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
# Each pair of these is a centre, and training inverts a matrix with a row for each centre.
_MOST_CENTRE_TRIALS = 18
# A network's values that agree to so many digits differ only by rounding, and tie.
_SCORE_DIGITS = 7
# Each step of the fixed-point iteration at least halves its error.
_GOLDEN_RATIO_STEPS = 30


def trial_solutions(utopia: Points, nadir: Points, count: int) -> Points:
    """`count` points: utopia, nadir, and others spread evenly between them by Roberts's low-discrepancy sequence."""
    dimensions = len(utopia)
    golden_ratio = 2.0
    for _ in range(_GOLDEN_RATIO_STEPS):
        golden_ratio = (1 + golden_ratio) ** (1 / (dimensions + 1))
    strides = golden_ratio ** -np.arange(1.0, dimensions + 1)
    shares = (0.5 + np.outer(np.arange(count - 2), strides)) % 1
    return np.vstack([utopia, nadir, utopia + shares * (nadir - utopia)])


@dataclass(eq=False)
class Rbf(PreferenceModel):
    trials: Points
    judgments: Comparisons  # of the trials
    utopia: Points
    nadir: Points
    reference: Points  # a point's value is its lead over this one
    width: float | None  # None to choose it by leave-one-out error
    ridge: float | None  # the same

    @cached_property
    def spans(self) -> Points:
        return np.where(self.nadir > self.utopia, self.nadir - self.utopia, np.maximum(1, np.abs(self.nadir)))

    def scaled(self, points: Points) -> Points:
        """From 0 at utopia to 1 at nadir, as the network takes them."""
        return (points - self.utopia) / self.spans

    @cached_property
    def network(self) -> RbfNetwork:
        """Every ordered pair of trials is a pattern, and a centre too as far as that stays quick."""
        trials, reference = self.scaled(self.trials), self.scaled(self.reference)
        # Values are read off against the reference, so the network must have seen it.
        if not np.isclose(trials, reference).all(axis=1).any():
            trials = np.vstack([trials, reference])
        leads = lead_matrix(trials, self.judgments)
        centres = trials[thinned(trials, _MOST_CENTRE_TRIALS)]
        widths = [self.width] if self.width else _WIDTHS
        ridges = [self.ridge] if self.ridge else _RIDGES
        width, ridge = min(product(widths, ridges), key=lambda pair: leave_one_out_error(trials, centres, leads, *pair))
        return RbfNetwork(ordered_pairs(trials), leads.ravel(), ordered_pairs(centres), width, ridge)

    def scores(self, points: Points) -> Points:
        """The paper's V(f, reference)."""
        scaled = self.scaled(points)
        inside = np.clip(scaled, 0, 1)
        references = np.broadcast_to(self.scaled(self.reference), inside.shape)
        values = self.network.predict(np.hstack([inside, references]))
        beyond = scaled - inside
        penalties = np.where(beyond > 0, SLOPE_BEYOND_NADIR * beyond, SLOPE_BEYOND_UTOPIA * beyond)
        scores: Points = values - penalties.sum(axis=1)
        return scores

    def sort_keys(self, points: Points, scores: Points) -> Points:
        """A fitted network need not be monotone, so what is dominated comes last."""
        return np.column_stack([~is_dominated(points), np.round(scores, _SCORE_DIGITS)])

    def add_details(self, ranking: Ranking, points: Points) -> None:
        ranking.consistency.CopyFrom(consistency_of(self.judgments))


def lead_matrix(trials: Points, judgments: Comparisons) -> Points:
    """Each scaled trial's lead over each other one: as judged, or else as the judgments suggest."""
    sums, counts = np.zeros((2, len(trials), len(trials)))
    np.add.at(sums, (judgments.first, judgments.second), judgments.leads)
    np.add.at(counts, (judgments.first, judgments.second), 1)
    # A judgment also says the opposite of the reversed pair.
    sums = sums - sums.T
    counts = counts + counts.T
    means = sums / np.maximum(counts, 1)
    # Each pair counts once. Of two judgments that disagree, the posterior would take one for a slip.
    first, second = np.nonzero(np.triu(counts))
    steps = np.rint(SCALE_STEPS * means[first, second]).astype(np.intp)
    values = ValuePosterior(trials, Comparisons(first, second, np.sign(steps), 1 + np.abs(steps))).mean
    return np.where(counts > 0, means, values[:, np.newaxis] - values)


def ordered_pairs(points: Points) -> Points:
    """A row for every ordered pair of points, with the two side by side."""
    return np.hstack([np.repeat(points, len(points), axis=0), np.tile(points, (len(points), 1))])


def leave_one_out_error(trials: Points, centres: Points, leads: Points, width: float, ridge: float) -> float:
    """The mean squared error on each pair of trials of a network that was trained on all the other pairs.

    The design matrix is a Kronecker square, so one small SVD gives it.
    """
    basis, singular_values, _ = np.linalg.svd(gaussians(trials, centres, width), full_matrices=False)
    squares = np.square(np.outer(singular_values, singular_values))
    shrinkage = squares / (squares + ridge)
    fitted = basis @ (shrinkage * (basis.T @ leads @ basis)) @ basis.T
    leverage = np.square(basis) @ shrinkage @ np.square(basis).T
    return float(np.mean(np.square((leads - fitted) / np.maximum(1 - leverage, 1e-9))))
