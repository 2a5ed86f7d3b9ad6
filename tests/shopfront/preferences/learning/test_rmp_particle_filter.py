import numpy as np
import pytest

from shopfront.fronts.pareto import dense_ranks
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.decision_makers import demanding_rmp
from shopfront.preferences.learning.rmp_particle_filter import RmpParticleFilter
from shopfront.preferences.ranking import order_by
from shopfront.preferences.registry import build_model
from shopfront.v1.preference_pb2 import Preference


def ranks_by(preference, points):
    return order_by(build_model(preference), points).ranks.astype(int)


def answers_of(ranks, count, random):
    first = random.integers(len(ranks), size=count)
    second = (first + random.integers(1, len(ranks), size=count)) % len(ranks)
    return Comparisons(first, second, np.sign(ranks[second] - ranks[first]), np.full(count, 3))


@pytest.mark.parametrize(("criteria", "count"), [(1, 3), (2, 0), (3, 12), (5, 40), (12, 70)])
def test_the_particles_judge_the_same_once_they_are_real_models(criteria, count):
    random, names = np.random.default_rng(criteria), [f"c{column}" for column in range(criteria)]
    points = random.integers(0, 30, (40, criteria)).astype(float)
    points[:, 1:2] = 7  # a constant criterion is ordinary input
    answers = answers_of(ranks_by(demanding_rmp(names, points, random), points), count, random)
    posterior = RmpParticleFilter(points, answers)
    for index in range(0, len(posterior.misfits), len(posterior.misfits) // 20):
        ranks = ranks_by(Preference(criteria=names, rmp=posterior.model_of(index)), points)
        assert (dense_ranks(ranks[:, np.newaxis]) == dense_ranks(-posterior.values[:, [index]])).all()
        assert (np.sign(ranks[answers.second] - ranks[answers.first]) != answers.sign).sum() == posterior.misfits[index]


def test_one_wrong_answer_is_outvoted():
    points = np.array([[0.0, 2], [1, 1], [2, 0]])
    answers = Comparisons(np.zeros(6, int), np.full(6, 2), np.array([-1, 1, 1, 1, 1, 1]), np.full(6, 3))
    posterior = RmpParticleFilter(points, answers)
    assert (posterior.values[0] > posterior.values[2]).mean() > 0.95
