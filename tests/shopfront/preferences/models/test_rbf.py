import numpy as np
import pytest

from shopfront import RbfNetwork, infer, rank
from shopfront.errors import Faults
from shopfront.preferences.answers import comparisons_of, graded_answer
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.models.rbf import lead_matrix, leave_one_out_error, ordered_pairs
from shopfront.preferences.registry import build_model
from tests.support.preferences import curved_front, table


def test_the_quick_leave_one_out_error_equals_leaving_each_pattern_out():
    random = np.random.default_rng(1)
    trials = random.random((5, 2))
    leads = random.normal(size=(5, 5))
    errors = []
    for index, (pattern, lead) in enumerate(zip(ordered_pairs(trials), leads.ravel(), strict=True)):
        network = RbfNetwork(ordered_pairs(trials), leads.ravel(), ordered_pairs(trials[:4]), 0.7, 0.01)
        network.remove_pattern(index)
        errors.append(network.predict(pattern[np.newaxis])[0] - lead)
    assert leave_one_out_error(trials, trials[:4], leads, 0.7, 0.01) == pytest.approx(np.mean(np.square(errors)))


@pytest.mark.parametrize("norm", [1, 2])
def test_the_network_learns_a_virtual_decision_makers_values_to_one_step_of_the_scale(norm):
    judge = VirtualDecisionMaker(np.array([0.3, 0.7]), norm, np.zeros(2), np.full(2, 100))
    points = curved_front(0, 80, 2)
    model = judge.preference(["delay", "cost"])
    assert build_model(model).scores(points) == pytest.approx(judge.utility(points), abs=1 / 8)
    assert rank(model, table(points)).consistency.acceptable


def test_a_pair_that_is_judged_twice_counts_as_the_mean_of_both():
    def scores(*answers):
        model = infer(["x", "y"], table([[0, 9], [9, 0]]), answers, model="rbf").preference
        return build_model(model).scores(np.array([[0.0, 9], [9, 0]]))

    assert np.diff(scores(graded_answer(0, 1, 0.75), graded_answer(1, 0, 0.25))) == pytest.approx(
        np.diff(scores(graded_answer(0, 1, 0.25))), abs=0.05
    )


@pytest.mark.parametrize("judged_pairs", [1, 4, 11])
def test_the_network_is_trained_on_the_given_judgments_however_few(judged_pairs):
    random = np.random.default_rng(judged_pairs)
    answers = [graded_answer(row, row + 1, random.uniform(-1, 1)) for row in range(judged_pairs)]
    judgments = comparisons_of(answers, 12, "answers", Faults())
    leads = lead_matrix(random.random((12, 3)), judgments)
    assert leads[judgments.first, judgments.second].tolist() == judgments.leads.tolist()
    assert leads == pytest.approx(-leads.T)
