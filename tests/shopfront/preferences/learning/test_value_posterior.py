import numpy as np
import pytest

from shopfront.errors import Faults
from shopfront.preferences.answers import comparisons_of, graded_answer
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.learning.value_posterior import ValuePosterior


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("norm", "min_max_chance"), [(1, 0), (2, 0), (np.inf, 1)])
def test_judgments_tell_a_min_max_planner_from_one_who_trades_off(norm, min_max_chance, seed):
    points = np.random.default_rng(seed).random((31, 3))
    utility = VirtualDecisionMaker(np.array([0.3, 0.3, 0.4]), norm, np.zeros(3), np.ones(3)).utility(points)
    answers = [graded_answer(row, row + 1, utility[row] - utility[row + 1]) for row in range(30)]
    posterior = ValuePosterior(points, comparisons_of(answers, len(points), "answers", Faults()))
    assert posterior.min_max_chance == pytest.approx(min_max_chance, abs=0.05)
    assert np.std(posterior.mean - utility) < 1 / 16
