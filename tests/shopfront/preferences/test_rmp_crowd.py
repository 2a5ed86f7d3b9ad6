import numpy as np
import pytest

from shopfront.fronts.pareto import dense_ranks
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.ranking import best_first, build_model
from shopfront.preferences.rmp_crowd import Crowd
from shopfront.preferences.simulated import demanding_rmp
from shopfront.v1.preference_pb2 import Preference


def ranks_by(preference, points):
    return best_first(build_model(preference), points)[1].astype(int)


def answers_of(ranks, count, random):
    first = random.integers(len(ranks), size=count)
    second = (first + random.integers(1, len(ranks), size=count)) % len(ranks)
    return Comparisons(first, second, np.sign(ranks[second] - ranks[first]), np.full(count, 3))


@pytest.mark.parametrize(("criteria", "count"), [(1, 3), (2, 0), (3, 12), (5, 40), (12, 70)])
def test_the_crowd_judges_as_its_members_do_once_they_are_real_models(criteria, count):
    random, names = np.random.default_rng(criteria), [f"c{column}" for column in range(criteria)]
    points = random.integers(0, 30, (40, criteria)).astype(float)
    points[:, 1:2] = 7  # a constant criterion is ordinary input
    answers = answers_of(ranks_by(demanding_rmp(names, points, random), points), count, random)
    crowd = Crowd(points, answers)
    for index in range(0, len(crowd.misfits), len(crowd.misfits) // 20):
        ranks = ranks_by(Preference(criteria=names, rmp=crowd.member(index)), points)
        assert (dense_ranks(ranks[:, np.newaxis]) == dense_ranks(-crowd.values[:, [index]])).all()
        assert (np.sign(ranks[answers.second] - ranks[answers.first]) != answers.sign).sum() == crowd.misfits[index]


def test_one_wrong_answer_is_outvoted():
    points = np.array([[0.0, 2], [1, 1], [2, 0]])
    answers = Comparisons(np.zeros(6, int), np.full(6, 2), np.array([-1, 1, 1, 1, 1, 1]), np.full(6, 3))
    crowd = Crowd(points, answers)
    assert (crowd.values[0] > crowd.values[2]).mean() > 0.95
