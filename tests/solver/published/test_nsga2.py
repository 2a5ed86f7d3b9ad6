import numpy as np
import pytest

from shopfront_solver.published import nsga2

pytestmark = pytest.mark.usefixtures("kernels")


def test_the_roulette_puts_the_front_before_rmp_and_alpha_sharpens_it():
    fronts, secondary = np.array([0, 0, 1]), np.array([0.5, 0.1, 0.9])
    assert nsga2.roulette_fitness(fronts, secondary, 1) == pytest.approx([0.75, 0.55, 0.45])
    assert nsga2.roulette_fitness(fronts, secondary, 2) == pytest.approx(np.square([0.75, 0.55, 0.45]))


def test_survival_goes_by_front_then_in_proportion_to_rmp_score_then_by_crowding():
    fronts, scores = np.array([0] * 2 + [1] * 10 + [2]), np.array([0.1] * 2 + [0.75] * 5 + [0.25] * 5 + [1])
    assert nsga2.survivors(fronts, scores, np.arange(13.0), 6).tolist() == [0, 1, 4, 5, 6, 11]
    assert nsga2.survivors(fronts, scores, np.arange(13.0), 10).tolist() == [0, 1, 2, 3, 4, 5, 6, 9, 10, 11]
