from itertools import permutations

import numpy as np
import pytest

from shopfront_solver.published.carlier import carlier, length_of

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(30))
def test_carlier_is_optimal(seed):
    problem = np.random.default_rng(seed).integers(1, [[40], [12], [40]], (3, 6)).tolist()
    length, order = carlier(*problem)
    assert length == length_of(order, *problem)
    assert length == min(length_of(each, *problem) for each in permutations(range(6)))
