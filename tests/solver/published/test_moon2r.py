import numpy as np
import pytest

from examples.paper_shops import flow_shop
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.registry import build_model
from shopfront_solver.kernels.published.moon2r_annealing import anneal_jobs
from shopfront_solver.published import moon2r
from tests.support.search_threads import thread_for

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("nadir", [60, 600])
def test_the_compiled_value_function_is_the_models(nadir):
    criteria = ["total_tardiness", "setup_cost"]
    thread = thread_for(flow_shop(2, 2, 10, 0), criteria)
    judge = VirtualDecisionMaker(np.array([0.3, 0.7]), 2, np.array([90.0, 0]), np.array([600.0, nadir]))
    model = build_model(judge.preference(criteria))
    function = moon2r.value_function(model, thread.archive.criteria)
    order = moon2r.random_job_order(thread)
    arguments = (thread.problem, thread.solution, thread.session.plain_objective, thread.archive)
    value = anneal_jobs(*arguments, function, order, thread.rng, 0, 1.0)
    assert value == pytest.approx(model.scores(thread.solution.values[np.newaxis, thread.session.values])[0], abs=1e-6)
