"""What one long search should minimize for each kind of model, where there is no time to feel the way step by step.

Each function takes the front's points, their rows from the model's best to its worst, and each criterion's lower bound.
Its `boldness`, from 0 to 1, is the share of the time that is left to get there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopfront.fronts.pareto import Points, dense_ranks
from shopfront.preferences.models.lexicographic import Lexicographic
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.preferences.models.rmp import Rmp
from shopfront.preferences.steering import gains_around, spans_of

# A long search goes far, so slopes are taken over long steps: these shares of the front's range.
_STEP_SHARES = (0.1, 0.25, 0.5)
# A model may be flat around its best point, so this share of the weights follows the criteria's importance.
_IMPORTANCE_SHARE = 0.15
# For RMP: how many points are hoped for.
_HOPES = 2000
# The best region may lie at an end of the front, so this share of the hopes starts there. Effort often goes to one
# criterion alone, as a Dirichlet distribution below 1 has it.
_ENDS_SHARE, _EFFORT_SPREAD = 0.25, 0.5
# A search that serves one criterion may pass the best value so far by this share of it.
_BEYOND_THE_IDEAL = 0.2
_LEAST_ROOM = 0.05


class Aim(NamedTuple):
    """Minimize a weighted sum, in which a criterion counts for little once it has reached its level."""

    weights: Points
    levels: Points  # minus infinity where there is none


def gradient_aim(
    model: PreferenceModel,
    points: Points,
    order: Sequence[int],
    bounds: Points,
    boldness: float,
    random: np.random.Generator,
) -> Aim:
    """For any model: its slope around its best point."""
    spans = spans_of(points)
    gains = sum(gains_around(model, points, order[0], share * spans) / share for share in _STEP_SHARES)
    shares = (1 - _IMPORTANCE_SHARE) * gains / (np.sum(gains) or 1) + _IMPORTANCE_SHARE * model.importance
    return Aim(shares / spans, np.full(len(spans), -np.inf))


def lexicographic_aim(
    model: Lexicographic,
    points: Points,
    order: Sequence[int],
    bounds: Points,
    boldness: float,
    random: np.random.Generator,
) -> Aim:
    """The first criterion alone."""
    return Aim(np.eye(len(model.criteria))[0], np.full(len(model.criteria), -np.inf))


def rmp_aim(
    model: Rmp, points: Points, order: Sequence[int], bounds: Points, boldness: float, random: np.random.Generator
) -> Aim:
    """The best region that a blend of two points would reach if it came part of the way toward utopia."""
    ideal, count = points.min(axis=0), len(model.criteria)
    utopia = np.maximum(bounds, ideal - _BEYOND_THE_IDEAL * np.abs(ideal))
    first = points[np.array(order)[(len(order) ** random.random(_HOPES)).astype(int) - 1]]
    at_ends = random.random(_HOPES) < _ENDS_SHARE
    first[at_ends] = points[random.choice(points.argmin(axis=0), at_ends.sum())]
    second = points[random.integers(len(points), size=_HOPES)]
    blends = first + random.random((_HOPES, 1)) ** 2 * (second - first)
    efforts = random.dirichlet(np.full(count, _EFFORT_SPREAD), _HOPES)
    hopes = blends - boldness * np.sqrt(efforts) * (blends - utopia)
    best = hopes[[dense_ranks(model.reached_weights(hopes)).argmax()]]
    levels = model.worst_corners(model.regions_of(best))[0]
    # All levels must be met, and the nearer one is to the ideal, the harder that is.
    room = np.maximum(0, np.minimum(levels, points.max(axis=0)) - ideal) + _LEAST_ROOM * spans_of(points)
    return Aim(1 / room, levels)
