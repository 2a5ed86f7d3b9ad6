import numpy as np
import pytest

from shopfront import rank
from shopfront.fronts.alternatives import plan_alternatives
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.registry import MODELS
from shopfront_solver import solve
from tests.support.preferences import preference
from tests.support.shops import hard_shop, points

CRITERIA = ["total_tardiness", "total_workload", "max_workload"]
EFFORT = {"iteration_limit": 200, "threads": 1, "max_plans": 1000}


@pytest.fixture(scope="module")
def elsewhere(kernels):
    """A search with the same effort that was steered toward the workloads."""
    return solve(hard_shop(), preference=preference(CRITERIA, weighted={"weights": [0, 1, 5]}), **EFFORT)


@pytest.mark.parametrize("kind", MODELS)
def test_each_model_ranks_the_front_with_reasons_and_steers_toward_what_it_prefers(elsewhere, kind):
    best, worst = np.min(points(elsewhere), axis=0), np.max(points(elsewhere), axis=0)
    profiles = [{"levels": [share * best[0], *worst[1:]]} for share in (0.99, 0.95, 0.9, 0.8)]
    fields = {"weighted": {"weights": [1, 0.3, 1]}, "rmp": {"profiles": profiles}, "promethee": {"weights": [8, 1, 1]}}
    model = VirtualDecisionMaker(np.array([0.9, 0.05, 0.05]), 1, best * [0.5, 1, 1], worst).preference(CRITERIA)
    if kind != "rbf":
        model = preference(CRITERIA, **{kind: fields.get(kind, {})})
    steered = solve(hard_shop(), preference=model, **EFFORT)
    assert steered.criteria == CRITERIA
    assert [(each.index, each.reason) for each in rank(model, steered).alternatives] == list(
        enumerate(p.reason for p in steered.plans)
    )
    both = [each for result in (steered, elsewhere) for each in plan_alternatives(result, CRITERIA)]
    assert all(each.index < len(steered.plans) for each in rank(model, both).alternatives if each.rank == 1)
