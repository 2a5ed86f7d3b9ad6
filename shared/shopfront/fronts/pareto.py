"""Dominance, order and thinning of points, one row a plan and one column a criterion."""

from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.floating[Any]]


def rounded(points: Points) -> Points:
    """The points without the noise that summing doubles in different orders leaves."""
    return np.round(points, 6)


def non_dominated(points: Points) -> NDArray[np.intp]:
    """The rows that no other dominates; of equal rows, the first."""
    distinct, rows = np.unique(rounded(points), axis=0, return_index=True)
    if points.shape[1] == 1 or len(distinct) < 2:
        return rows[:1]
    return np.sort(rows[moocore.is_nondominated(distinct)])


def is_dominated(points: Points) -> NDArray[np.bool_]:
    """For each row, whether another is at least as good on every criterion and better on one."""
    if points.shape[1] == 1:
        return np.asarray(points[:, 0] > points.min())
    return ~np.asarray(moocore.is_nondominated(points, keep_weakly=True), bool)


def dense_ranks(keys: Points) -> NDArray[np.intp]:
    """Each row's rank, from 0 for the least, comparing column by column. Equal rows share a rank."""
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def scaled(points: Points) -> Points:
    """Each criterion from 0 at its best to 1 at its worst. A constant one is 0."""
    spans = np.ptp(points, axis=0)
    result: Points = (points - points.min(axis=0)) / np.where(spans > 0, spans, 1)
    return result


def nearest_ideal_first(points: Points) -> NDArray[np.intp]:
    """Rows by their distance from the ideal point on the front's own scale; ties go to the earlier criteria."""
    distances = np.round(np.linalg.norm(scaled(points), axis=1), 9)
    return np.lexsort((*points.T[::-1], distances))


def thinned(points: Points, count: int) -> NDArray[np.intp]:
    """The sorted indices of `count` rows to keep: the first, each criterion's best, then the most distant ones."""
    if len(points) <= count:
        return np.arange(len(points))
    kept = list(dict.fromkeys([0, *points.argmin(axis=0).tolist()]))[:count]
    places = scaled(points)
    distances = np.min([np.square(places - places[row]).sum(axis=1) for row in kept], axis=0)
    while len(kept) < count:
        distances[kept] = -1
        kept.append(int(distances.argmax()))
        distances = np.minimum(distances, np.square(places - places[kept[-1]]).sum(axis=1))
    return np.sort(kept)
