"""Where each kind of model would have a search look next.

Each function takes the front's points, their rows from the model's best to its worst, and each criterion's lower bound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopfront.fronts.pareto import Points, dense_ranks
from shopfront.preferences.models.lexicographic import Lexicographic
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.preferences.models.rmp import Rmp

# The mean of the exponential draw of a start's place in the order: mostly one of the best few.
_MEAN_START_PLACE = 2
# The step of a finite difference, as a share of the front's range. It varies, since a model may be flat at one scale.
_STEP_SHARES = (0.02, 0.2)
# The share of the steepest slope that the criteria get by their importance, so that a flat one still counts.
_SLOPE_FLOOR = 0.02
# Noise on the weights, so that repeated searches do not all end at one point.
_WEIGHT_NOISE = 0.2
# Keeps a draw possible when every criterion is at its bound.
_LEAST_CHANCE = 1e-9
# RMP's target regions are drawn near the front's points: so many, and this share of them near the best point.
_TARGETS_DRAWN = 300
_NEAR_BEST_SHARE = 0.3
# On each criterion a target asks for one level more, the same, or one or three fewer, with these chances.
_LEVEL_CHANGES = (-1, 0, 1, 3)
_LEVEL_CHANGE_CHANCES = (0.35, 0.35, 0.2, 0.1)
# A target's chance goes with the inverse square of its distance. This keeps the nearest from taking every draw.
_DISTANCE_OFFSET = 0.01


class SearchDirection(NamedTuple):
    """Start from one row of the front, and minimize a weighted sum below some caps."""

    start: int
    weights: Points
    caps: Points  # infinite where there is none


def gradient_direction(
    model: PreferenceModel, points: Points, order: Sequence[int], bounds: Points, random: np.random.Generator
) -> SearchDirection:
    """For any model: its slope around one of its best points, as weights."""
    place = int(random.exponential(_MEAN_START_PLACE))
    start = order[min(len(order) - 1, place)]
    steps = spans_of(points) * random.uniform(*_STEP_SHARES)
    gains = gains_around(model, points, start, steps)
    slopes = (gains + _SLOPE_FLOOR * (gains.max() or 1) * model.importance) / steps
    weights = slopes * random.lognormal(0, _WEIGHT_NOISE, len(steps))
    return SearchDirection(start, weights, caps=np.full(len(steps), np.inf))


def gains_around(model: PreferenceModel, points: Points, row: int, steps: Points) -> Points:
    """For each criterion, by how much a point scores higher a step below its value than a step above."""
    probes = points[row] + np.vstack([-np.diag(steps), np.diag(steps)])
    better, worse = np.split(model.scores_against(probes, points), 2)
    gains: Points = np.maximum(better - worse, 0)
    return gains


def lexicographic_direction(
    model: Lexicographic, points: Points, order: Sequence[int], bounds: Points, random: np.random.Generator
) -> SearchDirection:
    """Improve one criterion of the best point, while holding the earlier ones within their tolerances."""
    count = len(model.criteria)
    can_improve = points[order[0]] > bounds
    chances = np.sqrt(model.importance) * can_improve + _LEAST_CHANCE
    column = int(random.choice(count, p=chances / chances.sum()))
    best_values = np.where(model.tiers(points) == 0, points, np.inf).min(axis=0)
    caps = np.full(count, np.inf)
    caps[:column] = best_values[:column] + model.tolerances[:column]
    caps[column] = max(bounds[column], best_values[column] - 1)
    weights = np.zeros(count)
    weights[column] = 1
    return SearchDirection(order[0], weights, caps)


def rmp_direction(
    model: Rmp, points: Points, order: Sequence[int], bounds: Points, random: np.random.Generator
) -> SearchDirection:
    """Caps at a region that would beat the best point's, the likelier the nearer the front comes to it."""
    best = points[[order[0]]]
    spans = spans_of(points)
    targets = _nearby_corners(model, points, order[0], random)
    ranks = dense_ranks(model.reached_weights(np.vstack([targets, best])))
    beats_best = ranks[:-1] > ranks[-1]
    targets = targets[beats_best & (targets >= bounds).all(axis=1)]
    if not len(targets):
        own_corner = model.worst_corners(model.regions_of(best))[0]
        return SearchDirection(order[0], model.importance / spans, own_corner)
    distances = (np.maximum(0, points - targets[:, np.newaxis]) / spans).sum(axis=2)  # by target and point
    chances = (distances.min(axis=1) + _DISTANCE_OFFSET) ** -2
    chosen = random.choice(len(targets), p=chances / chances.sum())
    # Any point up to twice as far as the nearest may be the start.
    start = int((distances[chosen] * random.uniform(1, 2, len(points))).argmin())
    return SearchDirection(start, np.zeros(len(model.criteria)), targets[chosen])


def _nearby_corners(model: Rmp, points: Points, best_row: int, random: np.random.Generator) -> Points:
    """The worst corners of distinct random regions near those of the points."""
    is_near_best = random.random(_TARGETS_DRAWN) < _NEAR_BEST_SHARE
    rows = np.where(is_near_best, best_row, random.integers(len(points), size=_TARGETS_DRAWN))
    changes = random.choice(_LEVEL_CHANGES, size=(_TARGETS_DRAWN, len(model.criteria)), p=_LEVEL_CHANGE_CHANCES)
    regions = np.clip(model.regions_of(points[rows]) + changes, 0, len(model.profiles))
    return model.worst_corners(np.unique(regions, axis=0))


def spans_of(points: Points) -> Points:
    spans: Points = np.maximum(np.ptp(points, axis=0), 1)
    return spans
