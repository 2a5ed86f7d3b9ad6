"""The part of the criteria's space that a front does not cover, as boxes (Klamroth, Lacour and Vanderpooten, 2015)."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats
from shopfront_solver.kernels.pareto_archive import TOLERANCE

_MOST_BOXES = 2000


def uncovered(points: Floats, bounds: Floats) -> Floats | None:
    """Corners such that every plan that the points lack lies strictly below one. None if they are too many."""
    corners = np.full((1, len(bounds)), np.inf)
    for point in points:
        is_cut = (point < corners - TOLERANCE).all(axis=1)
        kept, pieces = corners[~is_cut], [corners[:0]]
        for column in np.flatnonzero(point > bounds + TOLERANCE):
            pieces.append(corners[is_cut].copy())
            pieces[-1][:, column] = point[column]
        fresh = np.unique(np.concatenate(pieces), axis=0)
        if len(kept) + len(fresh) > _MOST_BOXES:
            return None
        enclosing = (fresh[:, np.newaxis] <= np.concatenate([kept, fresh])).all(axis=2).sum(axis=1)
        corners = np.concatenate([kept, fresh[enclosing == 1]])
    return corners
