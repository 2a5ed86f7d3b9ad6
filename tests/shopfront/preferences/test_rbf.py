import json
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from shopfront import RbfNetwork, infer, rank
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.consistency import priorities
from shopfront.preferences.ranking import build_model
from shopfront.preferences.rbf import _left_out_error, _pairs
from shopfront.preferences.simulated import VirtualDecisionMaker
from tests.support.preferences import curved_front, table

# The upper triangle of Shimizu and Tanaka's table 2.
TABLE_2 = "9 3 7 5 3 7 4 6  1/7 1/3 1/5 1/7 1/3 1/6 1/4  4 3 1 4 2 3  1/3 1/4 1 1/3 1  1/3 3 1/2 2  5 2 4  1/4 1/2  3"


def consistency_of(ratios, size):
    leads = [(ratio - 1) / 8 if ratio >= 1 else (1 - 1 / ratio) / 8 for ratio in map(Fraction, ratios)]
    answers = [graded_answer(i, j, lead) for (i, j), lead in zip(combinations(range(size), 2), leads, strict=True)]
    return infer(["c0", "c1", "c2"], table(curved_front(0, size)), answers, model="rbf").consistency


def test_the_consistency_of_the_papers_matrix():
    consistency = consistency_of(TABLE_2.split(), 9)
    assert (consistency.index, consistency.acceptable) == (pytest.approx(0.0413, abs=1e-4), True)


def test_a_reversed_judgment_is_the_first_to_be_doubted():
    consistency = consistency_of(TABLE_2.replace("5 2 4", "1/5 2 4").split(), 9)
    assert (consistency.acceptable, consistency.doubts[0].judgment) == (False, 30)
    assert consistency.doubts[0].suggested.choice == graded_answer(5, 6, 1).choice


def test_the_ahp_reference(shared):
    for case in json.loads((shared / "reference" / "ahp.json").read_text())["cases"]:
        matrix, expected = (
            np.array([[float(Fraction(x)) for x in row] for row in case["matrix"]]),
            case["recomputed_not_published"],
        )
        weights, largest = priorities(matrix)
        assert largest == pytest.approx(expected["lambda_max"], abs=1e-5)
        assert weights == pytest.approx(case.get("weights", weights), abs=1e-3)
        upper = [case["matrix"][i][j] for i, j in combinations(range(len(matrix)), 2)]
        assert consistency_of(upper, len(matrix)).index == pytest.approx(expected["CI"], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_each_incremental_operation_equals_training_afresh(seed):
    random = np.random.default_rng(seed)
    network = RbfNetwork(random.random((12, 4)), random.random(12), random.random((8, 4)), width=0.8, ridge=1e-3)
    operations = (
        lambda: network.add_pattern(random.random(4), 0.3),
        lambda: network.remove_pattern(3),
        lambda: network.add_basis(random.random(4)),
        lambda: network.remove_basis(2),
    )
    for number in random.permutation(12):
        before = network.predict(np.full((1, 4), 0.5))
        operations[number % 4]()
        assert network.weights == pytest.approx(
            RbfNetwork(network.inputs, network.outputs, network.centres, 0.8, 1e-3).weights, abs=1e-6
        )
        assert network.predict(np.full((1, 4), 0.5)) != before


def test_the_quick_leave_one_out_error_equals_leaving_each_pattern_out():
    random = np.random.default_rng(1)
    trials, leads, errors = random.random((5, 2)), random.normal(size=(5, 5)), []
    for index, (pattern, lead) in enumerate(zip(_pairs(trials), leads.ravel(), strict=True)):
        network = RbfNetwork(_pairs(trials), leads.ravel(), _pairs(trials[:4]), 0.7, 0.01)
        network.remove_pattern(index)
        errors.append(network.predict(pattern[np.newaxis])[0] - lead)
    assert _left_out_error(trials, trials[:4], leads, 0.7, 0.01) == pytest.approx(np.mean(np.square(errors)))


@pytest.mark.parametrize("norm", [1, 2])
def test_the_network_learns_a_virtual_decision_makers_values_to_one_step_of_the_scale(norm):
    judge, points = (
        VirtualDecisionMaker(np.array([0.3, 0.7]), norm, np.zeros(2), np.full(2, 100)),
        curved_front(0, 80, 2),
    )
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
