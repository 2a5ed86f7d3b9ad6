import numpy as np
import pytest

from shopfront_solver.published import genetic_operators

pytestmark = pytest.mark.usefixtures("kernels")


def test_crowding_is_measured_within_each_front():
    points = np.array([[0, 10], [1, 6], [4, 2], [10, 0], [11, 11]], float)
    fronts = genetic_operators.front_numbers(points)
    assert fronts.tolist() == [0, 0, 0, 0, 1]
    assert genetic_operators.crowding_distances(points, fronts) == pytest.approx(
        [np.inf, 0.4 + 0.8, 0.9 + 0.6, np.inf, np.inf]
    )
