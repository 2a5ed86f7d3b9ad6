import random

import pytest

from shopfront import evaluate
from shopfront.shop.shop_builder import build_shop
from shopfront_solver import solve
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.operators.dispatching import Dispatching, DispatchingRule
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.tie_breaking import SequenceTieBreaker
from tests.support.oracle import valid_values
from tests.support.shops import instance, job, random_shop, random_shop_data, step

pytestmark = pytest.mark.usefixtures("kernels")
QUICK = {"iteration_limit": 30, "threads": 1}


def sequence(result):
    return [placed.job for placed in sorted(result.plans[0].operations, key=lambda placed: placed.start)]


@pytest.mark.parametrize("algorithm", ["auto", "cp-sat", "nsga2"])
@pytest.mark.parametrize("count", [3, 12])
def test_heavier_orders_go_first_however_long_they_are(count, algorithm):
    rng = random.Random(count)
    weights = rng.sample(range(1, 100), count)
    shop = instance(*(job(f"{weight}", step({"m": rng.randint(5, 900)}), weight=weight) for weight in weights))
    assert sequence(solve(shop, algorithm=algorithm, **QUICK)) == [str(w) for w in sorted(weights, reverse=True)]


@pytest.mark.parametrize("criteria", [None, ["makespan"], ["tardy_jobs"]], ids=str)
@pytest.mark.parametrize("count", [3, 400])
def test_more_urgent_orders_go_first_although_none_is_late(count, criteria):
    rng = random.Random(count)
    dues = rng.sample(range(50_000, 500_000, 500), count)
    shop = instance(*(job(f"{due}", step({"m": rng.randint(5, 90)}), due=due) for due in dues))
    assert sequence(solve(shop, criteria=criteria, **QUICK)) == [str(due) for due in sorted(dues)]


@pytest.mark.parametrize("criteria", [["weighted_tardiness"], ["total_workload"]], ids=str)
def test_the_cheaper_machine_wins_even_if_orders_must_queue_for_it(criteria):
    options = [{"machine": "outside", "duration": 60, "cost": 11}, {"machine": "own", "duration": 60, "cost": 10}]
    shop = instance(*(job(f"J{n}", {"options": options}, due=9000) for n in range(6)))
    assert {placed.machine for placed in solve(shop, criteria=criteria, **QUICK).plans[0].operations} == {"own"}


@pytest.mark.parametrize("seed", range(30))
def test_no_equal_plan_of_a_tiny_shop_is_cheaper(seed):
    shop = random_shop(seed, timed_rules=False)
    found = evaluate(shop, solve(shop, criteria=["weighted_tardiness"], **QUICK).plans[0]).values
    plans = valid_values(random_shop_data(seed, timed_rules=False))
    equals = [values for values in plans if values["weighted_tardiness"] == found["weighted_tardiness"]]
    assert found["processing_cost"] == min(values["processing_cost"] for values in equals)


def test_a_tie_breaker_that_is_out_of_time_leaves_the_plan_alone():
    shop = build_shop(instance(*(job(f"J{n}", step({"m": 5}), due=900 - n) for n in range(6))))
    session = Session(Encoding(shop), {"makespan": 0}, Budget(1, 0), threads=1, seed=[0])
    unhurried = SequenceTieBreaker(session, by_weight=True)
    genes = Dispatching(SearchThread(session, 0)).build_now(session.plain_objective, DispatchingRule(due=-1)).genes
    assert (unhurried.improved(genes, 1e6) != genes).any()
    assert SequenceTieBreaker(session, by_weight=True, seconds=0).improved(genes, 1e6) is genes
