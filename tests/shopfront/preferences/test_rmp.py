import json

import numpy as np
import pytest

from shopfront import infer, rank
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.simulated import demanding_rmp
from shopfront.v1.result_pb2 import Result
from tests.support.preferences import curved_front, in_input_order, preference, table

TWO_PROFILES = preference(2, rmp={"weights": [0.4, 0.6], "profiles": [{"levels": [1, 1]}, {"levels": [2, 2]}]})


def test_the_order_of_regions_in_bezoui_et_al():
    printed = [(1, 1), (2, 1), (3, 1), (1, 2), (1, 3), (2, 2), (3, 2), (2, 3), (3, 3)]
    ranked = in_input_order(TWO_PROFILES, printed)
    assert [each.rmp.category for each in ranked] == list(range(9, 0, -1))
    assert [each.score for each in ranked] == pytest.approx(np.arange(9, 0, -1) / 9)


def test_the_distance_to_the_next_level_and_what_it_would_gain():
    inside, outside, _ = in_input_order(TWO_PROFILES, [[1.25, 1.75], [6, 3], [6, 6]])
    assert (inside.rmp.distance, inside.rmp.score_gain) == pytest.approx((0.25, 2 / 9))
    assert (outside.rmp.distance, outside.rmp.score_gain) == pytest.approx((0.25, 2 / 9))


def test_a_criterion_that_meets_every_level_is_near_to_none():
    one, both, _ = in_input_order(TWO_PROFILES, [[0.51, 1.2], [0.5, 0.5], [3, 3]])
    assert (one.rmp.distance, one.rmp.score_gain, both.rmp.distance, both.rmp.score_gain) == pytest.approx(
        (0.2, 3 / 9, 1, 0)
    )


def test_sums_of_weights_tie_despite_rounding():
    model = preference(3, rmp={"weights": [0.1, 0.2, 0.3], "profiles": [{"levels": [0, 0, 0]}]})
    assert [each.rank for each in in_input_order(model, [[0, 0, 1], [1, 1, 0]])] == [1, 1]


def test_a_model_with_too_many_regions_to_list_still_ranks():
    model = preference(17, rmp={"profiles": [{"levels": [level] * 17} for level in (3, 1, 2)]})
    ranked = in_input_order(model, [[value] * 17 for value in (4, 2, 1, 3)])
    assert [(each.rank, each.rmp.category) for each in ranked] == [(4, 0), (2, 0), (1, 0), (3, 0)]


def test_the_reason_is_in_a_planners_words():
    criteria = ["makespan", "tardy_jobs", "setup_time"]
    result = Result(
        criteria=criteria, time_unit="min", plans=[{"values": dict(zip(criteria, (90, 1, 42), strict=True))}]
    )
    (ranked,) = rank(preference(criteria, rmp={"profiles": [{"levels": [90, 2, 30]}]}), result).alternatives
    assert ranked.reason == "meets 2 of your 3 top targets; misses setup time by 12 min"


def test_the_srmp_reference(shared):
    for case in json.loads((shared / "reference" / "srmp.json").read_text()):
        profiles = [{"levels": case["profiles"][number - 1]} for number in case["lexicographic_order_1based"]]
        model = preference(3, maximized=["c0", "c1", "c2"], rmp={"weights": case["weights"], "profiles": profiles})
        expected = case["expected_value_higher_is_better"]
        assert [max(expected) + 1 - each.rank for each in in_input_order(model, case["performance"])] == expected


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
