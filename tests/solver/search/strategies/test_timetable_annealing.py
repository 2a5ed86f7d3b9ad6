import pytest

from shopfront.shop.shop_builder import build_shop
from shopfront.v1.news_pb2 import News
from shopfront_solver import reschedule, solve
from shopfront_solver.search.serial import booked_timetable
from shopfront_solver.search.warm_start import (
    baseline_placements,
    genes_from,
    giving_way,
    plan_placements,
    sketch_of,
    sketch_placements,
)
from tests.support.search_threads import thread_for, verdict_on
from tests.support.staffed_shops import staffed_plant

pytestmark = pytest.mark.usefixtures("kernels")

DELIVERY = "weighted_tardiness"
COUNTED = {"threads": 1, "time_limit": 600}


@pytest.fixture(scope="module", params=[1, 2])
def plant(request):
    return staffed_plant(request.param)


@pytest.fixture(scope="module")
def plan(plant):
    return solve(plant, criteria=[DELIVERY], iteration_limit=80, **COUNTED).plans[0]


def starts_of(thread, genes):
    thread.evaluate(thread.session.plain_objective, genes)
    return [slot.start for slot in thread.session.encoding.slots(thread.solution, genes)]


def breakdown(length):
    return News(now=100, outages=[{"machine": "B1", "downtime": {"end": 100 + length}}])


def test_reinsertion_beats_annealing_of_lists_in_a_busy_plant(plant, plan, monkeypatch):
    monkeypatch.setattr(booked_timetable, "_LARGEST_FOR_LISTS", 10**6)
    by_lists = solve(plant, criteria=[DELIVERY], iteration_limit=80, **COUNTED).plans[0]
    assert plan.values[DELIVERY] < 0.95 * by_lists.values[DELIVERY]


def test_two_threads_repeat_exactly(plant):
    first, second = (solve(plant, iteration_limit=40, threads=2, time_limit=600, seed=3) for _ in range(2))
    assert first.plans == second.plans


def test_a_warm_start_is_the_plan_itself_whether_it_comes_as_a_plan_or_a_sketch(plant, plan):
    thread, planned = thread_for(plant), [placed.start for placed in plan.operations]
    encoding = thread.session.encoding
    genes = genes_from(encoding, plan_placements(build_shop(plant), plan))
    assert sorted(starts_of(thread, genes)) == sorted(planned)
    sketch = sketch_of(encoding, thread.solution, genes)
    assert starts_of(thread, genes_from(encoding, sketch_placements(sketch))) == list(sketch.starts)


def test_only_the_work_that_a_breakdown_hits_gives_way(plant, plan):
    thread = thread_for(reschedule(plant, plan, breakdown(60), iteration_limit=1, **COUNTED).instance)
    encoding = thread.session.encoding
    places = baseline_placements(encoding.shop)
    genes = giving_way(encoding, places)
    assert not verdict_on(thread, thread.evaluate(thread.session.plain_objective, genes)).violations
    starts = starts_of(thread, genes)
    assert 0 < sum(starts[index] != place.start for index, place in places.items()) < 0.25 * len(places)


def test_a_replan_mends_the_plan_and_does_not_make_it_anew(plant, plan):
    values = reschedule(plant, plan, breakdown(60), iteration_limit=60, **COUNTED).result.plans[0].values
    assert values["machine_changes"] < 0.15 * len(plan.operations)
    assert values[DELIVERY] < 1.25 * plan.values[DELIVERY]
