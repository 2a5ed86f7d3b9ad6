"""Indicators of a front's quality. Each takes mutually non-dominated points."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import moocore
import numpy as np

from shopfront.fronts.pareto import Points, non_dominated, rounded

_MARGIN = 1.1
_MOST_EXACT_CRITERIA = 6


class Setting:
    """What the fronts under comparison give together: a scale, and the reference front."""

    def __init__(self, fronts: list[Points]) -> None:
        everything = np.vstack(fronts)
        self.best, self.worst = everything.min(axis=0), everything.max(axis=0)
        self.reference = everything[non_dominated(everything)]

    def scaled(self, points: Points) -> Points:
        scaled: Points = (points - self.best) / np.where(self.worst > self.best, self.worst - self.best, 1)
        return scaled


def hypervolume(front: Points, setting: Setting) -> float:
    """The share of the box from the best values to 1.1 times the worst that the front dominates."""
    places, count = setting.scaled(front) / _MARGIN, front.shape[1]
    if count == 1:
        return float(1 - places.min())
    measure = moocore.hypervolume if count <= _MOST_EXACT_CRITERIA else moocore.hv_approx
    return float(measure(places, ref=np.ones(count)))


def mean_box(front: Points, setting: Setting) -> float:
    """Equation 2 of García-León et al., which they call the hypervolume: the mean box, as a share of the origin's."""
    sides = np.divide(setting.worst - front, setting.worst, out=np.ones(front.shape), where=setting.worst != 0)
    return float(sides.prod(axis=1).mean())


def _shortfalls(front: Points, setting: Setting) -> Iterator[Points]:
    places = setting.scaled(front)
    return (places - target for target in setting.scaled(setting.reference))


def igd_plus(front: Points, setting: Setting) -> float:
    return float(np.mean([np.linalg.norm(np.maximum(gaps, 0), axis=1).min() for gaps in _shortfalls(front, setting)]))


def epsilon(front: Points, setting: Setting) -> float:
    """The additive kind: how far the front must shift to cover the reference."""
    return float(max(gaps.max(axis=1).min() for gaps in _shortfalls(front, setting)))


def spacing(front: Points, _: Setting) -> float:
    """The standard deviation of the city-block distances to nearest neighbours."""
    if len(front) < 2:
        return 0.0
    return float(np.std([np.partition(np.abs(front - point).sum(axis=1), 1)[1] for point in front]))


def net_front_contribution(front: Points, setting: Setting) -> float:
    return len({*map(tuple, rounded(front))} & {*map(tuple, rounded(setting.reference))}) / len(setting.reference)


class Indicator(NamedTuple):
    measure: Callable[[Points, Setting], float]
    more_is_better: bool


INDICATORS = {
    "hypervolume": Indicator(hypervolume, True),
    "mean_box": Indicator(mean_box, True),
    "igd_plus": Indicator(igd_plus, False),
    "epsilon": Indicator(epsilon, False),
    "mid": Indicator(lambda front, _: float(np.linalg.norm(front, axis=1).mean()), False),
    "spread": Indicator(lambda front, _: float(np.linalg.norm(np.ptp(front, axis=0))), True),
    "spacing": Indicator(spacing, False),
    "solutions": Indicator(lambda front, _: len(front), True),
    "nfc": Indicator(net_front_contribution, True),
}


def duel(first: Points, second: Points) -> tuple[float, float, int]:
    """Each front's coverage of the other, and the weak outperformance of the first: 1, 0 or -1."""
    no_worse, no_better = np.ones((2, len(first), len(second)), bool)
    for mine, theirs in zip(rounded(first).T, rounded(second).T, strict=True):
        no_worse &= mine[:, np.newaxis] <= theirs
        no_better &= mine[:, np.newaxis] >= theirs
    outperformance = int((no_worse & ~no_better).any()) - int((no_better & ~no_worse).any())
    return float(no_worse.any(axis=0).mean()), float(no_better.any(axis=1).mean()), outperformance
