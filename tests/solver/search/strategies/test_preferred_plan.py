import numpy as np
import pytest

from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.registry import MODELS
from shopfront_solver import solve
from shopfront_solver.search.strategies.preferred_plan import needs_one_long_search
from tests.support.preferences import preference
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop, hard_shop

pytestmark = pytest.mark.usefixtures("kernels")

CRITERIA = ["total_tardiness", "total_workload"]
EFFORT = {"iteration_limit": 60, "threads": 1, "seed": 1}


def large_shop():
    return classic_shop(2, jobs=90, steps=8, machines=12)


@pytest.fixture(scope="module")
def ideal_and_nadir(kernels):
    ends = solve(large_shop(), criteria=CRITERIA, max_plans=1000, **EFFORT).plans
    values = np.array([[plan.values[name] for name in CRITERIA] for plan in ends])
    return values.min(axis=0), values.max(axis=0)


def model_that_favours(kind, column, ideal, nadir):
    weights = np.where(np.arange(2) == column, 0.95, 0.05)
    if kind == "rbf":
        return VirtualDecisionMaker(weights, 1, 2 * ideal - nadir, nadir).preference(CRITERIA)
    if kind == "lexicographic":
        return preference([CRITERIA[column], CRITERIA[1 - column]], lexicographic={})
    if kind == "rmp":
        levels = [ideal + (nadir - ideal) * np.where(weights > 0.5, share, 2) for share in (0.3, 0.1, 0.0)]
        return preference(CRITERIA, rmp={"profiles": [{"levels": each.tolist()} for each in levels]})
    return preference(CRITERIA, **{kind: {"weights": weights.tolist()}})


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize("column", [0, 1])
def test_the_recommended_plan_of_a_large_shop_is_near_the_favoured_end(ideal_and_nadir, kind, column):
    ideal, nadir = ideal_and_nadir
    first = solve(large_shop(), preference=model_that_favours(kind, column, ideal, nadir), **EFFORT).plans[0]
    assert first.values[CRITERIA[column]] <= ideal[column] + 0.2 * (nadir - ideal)[column]


def test_small_shops_and_those_that_tabu_search_serves_keep_their_short_searches():
    assert needs_one_long_search(thread_for(large_shop(), CRITERIA).session)
    assert not needs_one_long_search(thread_for(hard_shop(), CRITERIA).session)
    assert not needs_one_long_search(thread_for(large_shop(), ["makespan", "total_workload"]).session)
