import numpy as np
import pytest

from shopfront import InvalidInputError, rank
from shopfront.preferences.ranking import MODELS
from shopfront.v1.result_pb2 import Result
from tests.support.preferences import in_input_order, preference, table

TRIALS = {
    "trials": [{"values": [0, 0]}, {"values": [9, 9]}, {"values": [2, 7]}],
    "judgments": [{"first": 0, "second": 1, "choice": "CHOICE_FIRST", "strength": 9}],
}
SAMPLES = {
    "weighted": {},
    "lexicographic": {},
    "rmp": {"profiles": [{"levels": [4, 4]}]},
    "promethee": {},
    "rbf": TRIALS,
}


@pytest.mark.parametrize("kind", MODELS)
class TestEveryModel:
    def test_one_plan_ties_and_constant_criteria_are_ordinary(self, kind):
        model = preference(2, **{kind: SAMPLES[kind]})
        for rows, ranks in (([[3, 3]], [1]), ([[3, 3], [3, 3]], [1, 1]), ([[7, 5], [1, 5], [7, 5]], [2, 1, 2])):
            ranked = in_input_order(model, rows)
            assert [each.rank for each in ranked] == ranks
            assert all(each.reason and np.isfinite(each.score) for each in ranked)

    @pytest.mark.parametrize("seed", range(5))
    def test_a_dominated_alternative_never_comes_first(self, kind, seed):
        rows = np.random.default_rng(seed).integers(-3, 13, (30, 2))
        first = rank(preference(2, **{kind: SAMPLES[kind]}), table(rows)).alternatives[0].alternative.values
        assert not ((rows <= first).all(axis=1) & (rows < first).any(axis=1)).any()

    def test_a_criterion_that_the_run_lacks_is_named(self, kind):
        result = Result(criteria=["makespan"], plans=[{"values": {"makespan": 3}}])
        with pytest.raises(InvalidInputError, match=r'preference.criteria\[1\]: the run lacks criterion "setup_time"'):
            rank(preference(["makespan", "setup_time"], **{kind: SAMPLES[kind]}), result)


def test_weights_are_prices_unless_normalized():
    rows = [[0, 1000], [10, 0]]
    assert [each.score for each in in_input_order(preference(2, weighted={"weights": [3, 1]}), rows)] == [-1000, -30]
    assert [
        each.rank for each in in_input_order(preference(2, weighted={"weights": [3, 1], "normalize": True}), rows)
    ] == [1, 2]


def test_a_tolerance_lets_the_next_criterion_decide():
    rows = [[10, 9], [11, 2], [13, 0]]
    assert [each.rank for each in in_input_order(preference(2, lexicographic={}), rows)] == [1, 2, 3]
    tolerant = in_input_order(preference(2, lexicographic={"tolerances": [2, 0]}), rows)
    assert [each.rank for each in tolerant] == [2, 1, 3]
    assert tolerant[0].reason == "ties on c0, but loses on c1 by 7"


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({}, "no model"),
        ({"weighted": {"weights": [1, -2]}}, "weighted.weights[1]: -2 for c1 is negative"),
        ({"weighted": {"weights": [0, 0]}}, "above 0"),
        ({"weighted": {"weights": [1]}}, "1 numbers for 2 criteria"),
        ({"weighted": {"weights": [1, "Infinity"]}}, "finite"),
        ({"weighted": {}, "maximized": ["c7"]}, "maximized[0]"),
        ({"rmp": {}}, "1 to 50 profiles"),
        (
            {"rmp": {"profiles": [{"levels": [1, 5]}, {"levels": [2, 4]}]}},
            "rmp.profiles[1]: the profiles cannot be ordered by dominance",
        ),
        (
            {"promethee": {"functions": [{}, {"indifference": 5, "preference": 2}]}},
            "functions[1]: the thresholds are in the wrong order",
        ),
        ({"promethee": {"functions": [{}, {"sigma": 0}]}}, "sigma"),
        ({"rbf": TRIALS | {"judgments": [{"first": 0, "second": 5, "choice": "CHOICE_FIRST"}]}}, "rbf.judgments[0]"),
        ({"rbf": TRIALS | {"judgments": [{"second": 1, "choice": "CHOICE_FIRST", "strength": 10}]}}, "from 1 to 9"),
        ({"rbf": TRIALS | {"utopia": [10, 0]}}, "worse than nadir"),
    ],
)
def test_a_bad_model_is_named(model, words):
    with pytest.raises(InvalidInputError) as raised:
        rank(preference(2, **model), table([[1, 2]]))
    assert words in str(raised.value)
