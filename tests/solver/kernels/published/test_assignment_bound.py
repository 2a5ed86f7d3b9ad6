import numpy as np
import pytest

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.published.assignment_bound import makespan_bound, new_scratch
from shopfront_solver.published.genetic_operators import evaluate_population, random_choices
from tests.support.search_threads import thread_for
from tests.support.shops import instance, job, random_shop, step

pytestmark = pytest.mark.usefixtures("kernels")


def bounds_and_makespans(shop):
    thread = thread_for(shop)
    problem = thread.problem
    order = np.argsort(thread.session.encoding.features.depths, kind="stable").astype(np.uint32)
    assignments = random_choices(problem, 20, thread.random)
    bounds = [makespan_bound(problem, choices, order, *new_scratch(problem)) for choices in assignments]
    return np.array(bounds), evaluate_population(thread, assignments, np.tile(order, (20, 1)))[:, measures.MAKESPAN]


def test_a_machines_load_counts_with_its_least_head_and_tail():
    first = job("A", step({"a": 2}), step({"shared": 10}), step({"a": 4}))
    second = job("B", step({"b": 3}), step({"shared": 10}), step({"b": 1}))
    assert bounds_and_makespans(instance(first, second))[0][0] == 2 + 20 + 1


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_is_shorter_than_its_assignments_bound(seed):
    bounds, makespans = bounds_and_makespans(random_shop(seed, 8, 3, timed_rules=False, calendars=bool(seed % 2)))
    assert (bounds <= makespans).all()
