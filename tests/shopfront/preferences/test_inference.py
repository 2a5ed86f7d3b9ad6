import numpy as np
import pytest

from shopfront import infer
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.decision_makers import demanding_rmp
from tests.support.preferences import curved_front, in_input_order, table


def answers_of(seed, count):
    front, random = curved_front(seed, 20), np.random.default_rng(seed)
    truth = demanding_rmp(["c0", "c1", "c2"], front, random)
    del truth.rmp.profiles[2:]
    ranks = [each.rank for each in in_input_order(truth, front)]
    pairs = [random.choice(20, 2, replace=False) for _ in range(count)]
    return table(front), [graded_answer(i, j, np.sign(ranks[j] - ranks[i])) for i, j in pairs]


@pytest.mark.parametrize("seed", range(3))
def test_inference_reproduces_consistent_answers(seed):
    alternatives, answers = answers_of(seed, 14)
    inference = infer(["c0", "c1", "c2"], alternatives, answers, max_profiles=2, time_limit=60)
    ranks = [each.rank for each in in_input_order(inference.preference, [a.values for a in alternatives])]
    assert [graded_answer(a.first, a.second, np.sign(ranks[a.second] - ranks[a.first])) for a in answers] == answers
    assert not inference.unfitted_answers


def test_inference_reports_the_answer_that_it_cannot_fit():
    answers = [graded_answer(0, 1, 1), graded_answer(2, 1, 1), graded_answer(0, 2, 1)]
    assert infer(["c0", "c1"], table([[1, 5], [4, 2], [5, 6]]), answers, time_limit=60).unfitted_answers == [1]
