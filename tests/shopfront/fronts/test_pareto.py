import numpy as np
import pytest

from shopfront.fronts.pareto import nearest_ideal_first, non_dominated, thinned


def test_dominated_and_repeated_points_go():
    points = np.array([[2, 2], [1, 3], [2, 3], [2, 2 + 1e-9], [3, 1]])
    assert non_dominated(points).tolist() == [0, 1, 4]
    assert non_dominated(points[:, :1]).tolist() == [1]


def test_nearness_is_on_the_fronts_own_scale():
    assert nearest_ideal_first(np.array([[0, 1000, 5], [1, 0, 5], [0.4, 400, 5]])).tolist() == [2, 0, 1]


@pytest.mark.parametrize("seed", range(10))
def test_thinning_keeps_the_first_and_the_best_of_each(seed):
    points = np.random.default_rng(seed).random((50, 3))
    kept = thinned(points, 7).tolist()
    assert len(set(kept)) == 7
    assert {0, *points.argmin(axis=0)} <= set(kept)
    assert thinned(points, 1).tolist() == [0]
