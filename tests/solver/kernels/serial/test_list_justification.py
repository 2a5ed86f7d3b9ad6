import random

import pytest

from shopfront.shop.shop_builder import build_shop
from shopfront.verify.obstacles import find_obstacles
from shopfront_solver.kernels import measures
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.serial.list_mirroring import has_mirror
from shopfront_solver.search.serial.list_search import with_justified_list
from tests.support.search_threads import thread_for, verdict_on
from tests.support.shops import instance, job, step
from tests.support.staffed_shops import random_staffed_shop


def first_and_justified(shop):
    thread = thread_for(shop, iterations=10)
    objective = thread.session.plain_objective
    assert has_mirror(thread.session.encoding)
    first = Operators(thread).first_plan(objective)
    return thread, first, with_justified_list(thread, objective, first.genes, 0.2)


@pytest.mark.parametrize("seed", range(20))
def test_plans_by_way_of_the_mirror_meet_the_rules_that_it_leaves_out(seed):
    kinds = ["people", "tools", "setters", "centres", "shares"]
    shops = (
        random_staffed_shop(f"{seed} {n}", 25, 3, kinds=kinds, calendars=False, timed_rules=False) for n in range(99)
    )
    shop = next(each for each in shops if build_shop(each).side_constraints and not find_obstacles(build_shop(each)))
    thread, first, found = first_and_justified(shop)
    verdict = verdict_on(thread, found)
    assert not verdict.violations
    assert verdict.values["makespan"] == found.values[measures.MAKESPAN] <= first.values[measures.MAKESPAN]


def test_a_project_is_packed_tighter_than_by_a_rule():
    rng = random.Random(1)

    def task():
        return step(
            {"site": rng.randint(1, 10)}, needs=[{"resource": name, "amount": rng.randint(1, 9)} for name in "ab"]
        )

    jobs = [job(f"J{n}", task(), task(), task()) for n in range(20)]
    resources = [{"id": name, "capacity": 20} for name in "ab"]
    _, first, found = first_and_justified(instance(*jobs, machines={"site": {"capacity": 60}}, resources=resources))
    assert found.cost < 0.95 * first.cost
