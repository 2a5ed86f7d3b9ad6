"""The part of the criteria's space that a front does not cover, as boxes (Klamroth, Lacour and Vanderpooten, 2015)."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats
from shopfront_solver.kernels.pareto_archive import TOLERANCE

# Each box takes a query, so a proof with more would not end in any usual time.
_MOST_BOXES = 2000


def local_upper_bounds(points: Floats, bounds: Floats) -> Floats | None:
    """Corners such that every plan that the points lack lies strictly below one. None if they are too many.

    `bounds` has a lower bound for each criterion, below which no box is needed.
    """
    corners = np.full((1, len(bounds)), np.inf)
    for point in points:
        # A box that holds the point is split into one box for each criterion on which the point can be beaten.
        holds_point = (point < corners - TOLERANCE).all(axis=1)
        kept = corners[~holds_point]
        pieces = [np.empty((0, len(bounds)))]
        for column in np.flatnonzero(point > bounds + TOLERANCE):
            piece = corners[holds_point].copy()
            piece[:, column] = point[column]
            pieces.append(piece)
        new = np.unique(np.concatenate(pieces), axis=0)
        if len(kept) + len(new) > _MOST_BOXES:
            return None
        # A new box is needed only if none but itself encloses it.
        enclosing = (new[:, np.newaxis] <= np.concatenate([kept, new])).all(axis=2).sum(axis=1)
        corners = np.concatenate([kept, new[enclosing == 1]])
    return corners
