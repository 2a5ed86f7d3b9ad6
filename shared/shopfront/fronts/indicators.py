"""Indicators of a front's quality. Each takes mutually non-dominated points."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import moocore
import numpy as np

from shopfront.fronts.pareto import Points, non_dominated, rounded

# The hypervolume's reference point lies beyond the worst values, so that the extreme points count too.
_MARGIN = 1.1
# With more criteria, the exact hypervolume takes too long and is estimated.
_MOST_EXACT_CRITERIA = 6


class ReferenceSet:
    """What the fronts under comparison give together: a scale, and the reference front."""

    def __init__(self, fronts: list[Points]) -> None:
        everything = np.vstack(fronts)
        self.best, self.worst = everything.min(axis=0), everything.max(axis=0)
        self.front = everything[non_dominated(everything)]

    def scaled(self, points: Points) -> Points:
        """The points with each criterion from 0 at the best value of any front to 1 at the worst."""
        scaled: Points = (points - self.best) / np.where(self.worst > self.best, self.worst - self.best, 1)
        return scaled


def hypervolume(front: Points, reference_set: ReferenceSet) -> float:
    """The share of the box from the best values to 1.1 times the worst that the front dominates."""
    places, count = reference_set.scaled(front) / _MARGIN, front.shape[1]
    if count == 1:
        return float(1 - places.min())
    measure = moocore.hypervolume if count <= _MOST_EXACT_CRITERIA else moocore.hv_approx
    return float(measure(places, ref=np.ones(count)))


def mean_box(front: Points, reference_set: ReferenceSet) -> float:
    """Equation 2 of García-León et al., which they call the hypervolume: the mean box, as a share of the origin's."""
    sides = np.divide(
        reference_set.worst - front, reference_set.worst, out=np.ones(front.shape), where=reference_set.worst != 0
    )
    return float(sides.prod(axis=1).mean())


def _shortfalls(front: Points, reference_set: ReferenceSet) -> Iterator[Points]:
    """For each point of the reference front, how far each point of the front lies behind it, scaled."""
    places = reference_set.scaled(front)
    return (places - target for target in reference_set.scaled(reference_set.front))


def igd_plus(front: Points, reference_set: ReferenceSet) -> float:
    """The mean distance from a reference point to the front, counting only the criteria on which the front is worse."""
    return float(
        np.mean([np.linalg.norm(np.maximum(gaps, 0), axis=1).min() for gaps in _shortfalls(front, reference_set)])
    )


def epsilon(front: Points, reference_set: ReferenceSet) -> float:
    """The additive epsilon indicator: how far the front must shift to cover the reference front."""
    return float(max(gaps.max(axis=1).min() for gaps in _shortfalls(front, reference_set)))


def mean_ideal_distance(front: Points, _: ReferenceSet) -> float:
    """The mean distance of the points from the origin."""
    return float(np.linalg.norm(front, axis=1).mean())


def spread(front: Points, _: ReferenceSet) -> float:
    """The diagonal of the smallest box around the front."""
    return float(np.linalg.norm(np.ptp(front, axis=0)))


def spacing(front: Points, _: ReferenceSet) -> float:
    """The standard deviation of the city-block distances to nearest neighbours."""
    if len(front) < 2:
        return 0.0
    return float(np.std([np.partition(np.abs(front - point).sum(axis=1), 1)[1] for point in front]))


def net_front_contribution(front: Points, reference_set: ReferenceSet) -> float:
    """The share of the reference front's points that the front has."""
    own = set(map(tuple, rounded(front)))
    reference = set(map(tuple, rounded(reference_set.front)))
    return len(own & reference) / len(reference_set.front)


class Indicator(NamedTuple):
    measure: Callable[[Points, ReferenceSet], float]
    more_is_better: bool


INDICATORS = {
    "hypervolume": Indicator(hypervolume, more_is_better=True),
    "mean_box": Indicator(mean_box, more_is_better=True),
    "igd_plus": Indicator(igd_plus, more_is_better=False),
    "epsilon": Indicator(epsilon, more_is_better=False),
    "mid": Indicator(mean_ideal_distance, more_is_better=False),
    "spread": Indicator(spread, more_is_better=True),
    "spacing": Indicator(spacing, more_is_better=False),
    "solutions": Indicator(lambda front, _: len(front), more_is_better=True),
    "nfc": Indicator(net_front_contribution, more_is_better=True),
}


def coverage_and_outperformance(first: Points, second: Points) -> tuple[float, float, int]:
    """Each front's coverage of the other, and the weak outperformance of the first: 1, 0 or -1."""
    no_worse, no_better = np.ones((2, len(first), len(second)), bool)
    for mine, theirs in zip(rounded(first).T, rounded(second).T, strict=True):
        no_worse &= mine[:, np.newaxis] <= theirs
        no_better &= mine[:, np.newaxis] >= theirs
    outperformance = int((no_worse & ~no_better).any()) - int((no_better & ~no_worse).any())
    return float(no_worse.any(axis=0).mean()), float(no_better.any(axis=1).mean()), outperformance
