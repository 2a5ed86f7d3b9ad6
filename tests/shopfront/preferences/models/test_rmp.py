import json
from itertools import pairwise

import numpy as np
import pytest

from tests.support.preferences import in_input_order, preference

TWO_PROFILES = preference(2, rmp={"weights": [0.4, 0.6], "profiles": [{"levels": [1, 1]}, {"levels": [2, 2]}]})


def test_the_order_of_regions_in_bezoui_et_al():
    printed = [(1, 1), (2, 1), (3, 1), (1, 2), (1, 3), (2, 2), (3, 2), (2, 3), (3, 3)]
    ranked = in_input_order(TWO_PROFILES, printed)
    assert [each.rmp.category for each in ranked] == list(range(9, 0, -1))
    assert [each.score for each in ranked] == pytest.approx(np.arange(9, 0, -1) / 9)


def test_the_distance_to_the_next_level_and_what_it_would_gain():
    inside, outside, _ = in_input_order(TWO_PROFILES, [[1.25, 1.75], [6, 3], [6, 6]])
    for ranked in (inside, outside):
        assert ranked.rmp.distance == pytest.approx(0.25)
        assert ranked.rmp.score_gain == pytest.approx(2 / 9)


def test_a_criterion_that_meets_every_level_is_near_to_none():
    one, both, _ = in_input_order(TWO_PROFILES, [[0.51, 1.2], [0.5, 0.5], [3, 3]])
    assert one.rmp.distance == pytest.approx(0.2)
    assert one.rmp.score_gain == pytest.approx(3 / 9)
    assert both.rmp.distance == pytest.approx(1)
    assert both.rmp.score_gain == pytest.approx(0)


@pytest.mark.parametrize("seed", range(3))
def test_distances_and_gains_follow_the_papers_definitions_on_uneven_levels(seed):
    random = np.random.default_rng(seed)
    levels = np.sort(random.uniform(0, [10, 100, 1000], (4, 3)), axis=0)
    profiles = [{"levels": row} for row in random.permutation(levels).tolist()]
    model = preference(3, rmp={"weights": [0.2, 0.35, 0.45], "profiles": profiles})
    points = random.uniform(levels[0], 1.2 * levels[-1], (20, 3))
    bounds = np.vstack([levels, np.maximum(levels[-1], points.max(axis=0))])
    for point, ranked in zip(points, in_input_order(model, points), strict=True):
        distance, column, level = min(
            ((point[column] - better) / (worse - better), column, better)
            for column in range(3)
            for better, worse in pairwise(bounds[:, column])
            if better < point[column] <= worse
        )
        (improved,) = in_input_order(model, [np.where(np.arange(3) == column, level, point)])
        assert ranked.rmp.distance == pytest.approx(distance)
        assert ranked.rmp.score_gain == pytest.approx(improved.score - ranked.score)


def test_sums_of_weights_tie_despite_rounding():
    model = preference(3, rmp={"weights": [0.1, 0.2, 0.3], "profiles": [{"levels": [0, 0, 0]}]})
    assert [each.rank for each in in_input_order(model, [[0, 0, 1], [1, 1, 0]])] == [1, 1]


def test_a_model_with_too_many_regions_to_list_still_ranks():
    model = preference(17, rmp={"profiles": [{"levels": [level] * 17} for level in (3, 1, 2)]})
    ranked = in_input_order(model, [[value] * 17 for value in (4, 2, 1, 3)])
    assert [each.rank for each in ranked] == [4, 2, 1, 3]
    assert all(each.rmp.category == 0 for each in ranked)


def test_the_srmp_reference(shared):
    for case in json.loads((shared / "reference" / "srmp.json").read_text()):
        profiles = [{"levels": case["profiles"][number - 1]} for number in case["lexicographic_order_1based"]]
        model = preference(3, maximized=["c0", "c1", "c2"], rmp={"weights": case["weights"], "profiles": profiles})
        expected = case["expected_value_higher_is_better"]
        assert [max(expected) + 1 - each.rank for each in in_input_order(model, case["performance"])] == expected
