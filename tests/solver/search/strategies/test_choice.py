import pytest

from shopfront_solver import solve
from shopfront_solver.search.budget import SearchOver
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.strategies.annealing_memetic import AnnealingMemetic
from shopfront_solver.search.strategies.choice import strategy_for
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.smoothing_memetic import SmoothingMemetic
from shopfront_solver.search.strategies.swept_annealing import SweptAnnealing
from tests.support.search_threads import thread_for, verdict_on
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize(("iterations", "usual"), [(20, RepeatedAnnealing), (2000, AnnealingMemetic)])
def test_a_sum_gets_a_population_only_if_there_is_time_for_one(iterations, usual):
    session = thread_for(classic_shop(1), ["total_tardiness"], iterations).session
    assert type(strategy_for(session, session.single_criterion(session.values[0]), 1.0)._usual) is usual


@pytest.mark.parametrize(("kind", "criterion"), [(AnnealingMemetic, "total_tardiness"), (SmoothingMemetic, "makespan")])
def test_a_population_is_founded_and_breeds_within_the_budget(kind, criterion):
    thread = thread_for(classic_shop(1), [criterion], iterations=60)
    session, operators = thread.session, Operators(thread)
    memetic = kind(session, session.single_criterion(session.values[0]), 1.0)
    first = operators.first_plan(memetic.objective)
    memetic.adopt(thread, first)
    steps = 0
    try:
        while True:
            memetic.step(operators)
            steps += 1
    except SearchOver:
        pass
    assert steps > 2 * memetic.population.size == 2 * len(memetic.population.members)
    assert verdict_on(thread, memetic.best).values[criterion] < first.values[session.values[0]]


@pytest.mark.parametrize(("iterations", "usual"), [(5, RepeatedAnnealing), (100, SweptAnnealing)])
def test_a_sum_in_a_plant_gets_sweeps_only_if_there_is_time_for_them(iterations, usual):
    session = thread_for(classic_shop(1, jobs=110), ["total_tardiness"], iterations).session
    assert type(strategy_for(session, session.single_criterion(session.values[0]), 1.0)._usual) is usual


@pytest.mark.parametrize("jobs", [110, 430])
def test_a_swept_search_repeats_on_two_threads_and_beats_its_first_plans(jobs):
    def best(iterations):
        options = {"criteria": ["total_completion"], "threads": 2, "time_limit": 600, "iteration_limit": iterations}
        return solve(classic_shop(1, jobs=jobs), **options).plans[0]

    plan = best(240)
    assert plan == best(240)
    assert plan.values["total_completion"] < best(20).values["total_completion"]
