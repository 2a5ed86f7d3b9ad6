import numpy as np
import pytest

from examples.paper_shops import flow_shop
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.preferences.registry import build_model
from shopfront.v1.parameters_pb2 import Moon2rParameters
from shopfront_solver import solve
from shopfront_solver.kernels.published.moon2r_annealing import anneal_jobs
from shopfront_solver.published import moon2r
from tests.support.search_threads import thread_for
from tests.support.shops import instance, job, points, step

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("nadir", [60, 600])
def test_the_compiled_value_function_is_the_models(nadir):
    criteria = ["total_tardiness", "setup_cost"]
    thread = thread_for(flow_shop(2, 2, 10, 0), criteria)
    judge = VirtualDecisionMaker(np.array([0.3, 0.7]), 2, np.array([90.0, 0]), np.array([600.0, nadir]))
    model = build_model(judge.preference(criteria))
    function = moon2r.value_function(model, thread.archive.criteria)
    order = moon2r.random_job_order(thread, Moon2rParameters())
    arguments = (thread.problem, thread.solution, thread.session.plain_objective, thread.archive)
    value = anneal_jobs(*arguments, function, order, thread.rng, 0, 1.0)
    assert value == pytest.approx(model.scores(thread.solution.values[np.newaxis, thread.session.values])[0], abs=1e-6)


@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_the_compiled_utility_is_the_decision_makers(norm):
    thread = thread_for(flow_shop(2, 2, 10, 0), ["total_tardiness", "setup_cost"])
    judge = VirtualDecisionMaker(np.array([0.3, 0.7]), norm, np.zeros(2), np.array([600.0, 900]))
    function = moon2r.utility_function(judge, thread.archive.criteria)
    order = moon2r.random_job_order(thread, Moon2rParameters())
    arguments = (thread.problem, thread.solution, thread.session.plain_objective, thread.archive)
    value = anneal_jobs(*arguments, function, order, thread.rng, 0, 1.0)
    assert value == pytest.approx(judge.utility(thread.solution.values[thread.session.values]))


def least(criterion, shop, **parameters):
    parameters |= {"steps": 20, "moves": 20}
    return points(solve(shop, algorithm="moon2r", criteria=[criterion], threads=1, parameters=parameters))[0][0]


def test_annealed_machines_can_choose_one_that_ends_later():
    shop = instance(*(job(name, step({"fast": 2, "slow": 3})) for name in "ABC"))
    assert least("total_workload", shop) == 6
    assert least("total_workload", shop, machines="earliest") == 7


def test_gaps_let_two_jobs_cross_which_one_order_of_jobs_cannot():
    shop = instance(job("A", step({"m": 5}), step({"n": 5})), job("B", step({"n": 5}), step({"m": 5})))
    assert least("makespan", shop) == 10
    assert least("makespan", shop, placement="last") == 20


@pytest.mark.parametrize(("reheat_after", "temperatures"), [(0, [8, 4, 2, 1, 0.5]), (2, [8, 4, 2, 8, 4])])
def test_a_frozen_annealing_is_heated_again(reheat_after, temperatures, monkeypatch):
    seen = []

    def stand_still(*arguments):
        seen.append(arguments[-1])
        return 0.5

    monkeypatch.setattr(moon2r, "anneal_jobs", stand_still)
    parameters = {"steps": 5, "temperature": 8, "cooling": 0.5, "reheat_after": reheat_after}
    solve(flow_shop(1, 1, 7, 0), algorithm="moon2r", threads=1, parameters=parameters)
    assert seen == temperatures
