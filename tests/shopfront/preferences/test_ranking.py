import numpy as np
import pytest

from shopfront import InvalidInputError, rank
from shopfront.preferences.registry import MODELS
from shopfront.v1.result_pb2 import Result
from tests.support.preferences import RBF_FIELDS, in_input_order, preference, table

SAMPLES = {
    "weighted": {},
    "lexicographic": {},
    "rmp": {"profiles": [{"levels": [4, 4]}]},
    "promethee": {},
    "rbf": RBF_FIELDS,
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
