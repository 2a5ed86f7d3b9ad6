from itertools import count

import pytest

from shopfront import InvalidInputError
from shopfront.algorithms import PUBLISHED
from shopfront.shop.criteria import CRITERIA
from shopfront.shop.shop_builder import build_shop
from shopfront.verify.obstacles import find_obstacles
from shopfront.verify.verifier import verify
from shopfront_solver import solve
from tests.support.shops import HOURLY, instance, job, points, shifts, step
from tests.support.staffed_shops import KINDS, random_staffed_shop

QUICK = {"threads": 1, "iteration_limit": 6, "seed": 1}


def makespan(shop):
    return points(solve(shop, criteria=["makespan"], **QUICK))[0][0]


@pytest.mark.parametrize("number", range(len(CRITERIA)))
def test_a_larger_shop_gets_verified_plans_for_any_criteria(number):
    # Among so many operations, random calendars or waits would nearly always rule one out.
    kinds = [kind for kind in KINDS if kind != "waits"]
    shops = (
        random_staffed_shop(seed, 130, 6, timed_rules=False, calendars=False, kinds=kinds) for seed in count(9 * number)
    )
    # So would a setup that needs the only jig, which the work that it prepares holds too.
    shops = (shop for shop in shops if all(need.resource != "jig" for need in shop.setup_tables[0].needs))
    shop = next(shop for shop in shops if not find_obstacles(build_shop(shop)))
    names = list(CRITERIA)
    result = solve(shop, criteria=[names[number], names[(number + 5) % len(names)]], **QUICK)
    assert result.plans
    assert not any(verify(build_shop(shop), plan).violations for plan in result.plans)


def test_a_maximum_wait_holds_the_step_before_it_back_over_a_night():
    furnace = {"furnace": {"calendar": "hours"}}
    chain = job("A", step({"saw": 2}, maxWaitAfter=1), step({"furnace": 3}))
    shop = instance(chain, machines=furnace, clock=HOURLY, calendars=shifts(("08:00", "16:00")))
    saw, _ = solve(shop, criteria=["makespan"], **QUICK).plans[0].operations
    assert 7 <= saw.end <= 8


def test_the_successor_of_begun_work_with_a_maximum_wait_is_hurried():
    heated = step({"furnace": 1}, maxWaitAfter=1, progress={"machine": "furnace", "end": 0})
    others = [job(f"J{n}", step({"press": 2}), due=2 * n + 2, weight=1) for n in range(120)]
    shop = instance(job("hot", heated, step({"press": 1})), *others)
    assert solve(shop, criteria=["makespan"], **QUICK).plans[0].operations[1].start <= 1


def test_a_part_is_made_first_though_its_user_is_more_urgent():
    part = [{"material": "part", "quantity": 1}]
    users = [job(f"U{n}", step({"M": 1}, consumes=part), due=0) for n in range(60)]
    makers = [job(f"P{n}", step({"M": 1}, produces=part)) for n in range(60)]
    assert solve(instance(*users, *makers, materials=[{"id": "part"}]), **QUICK).plans


def test_work_over_very_many_shifts_finds_room_in_the_ledger():
    long = job("A", step({"M": 300}, needs=[{"resource": "ada"}]))
    resources = [{"id": "ada", "calendar": "hours"}]
    assert (
        makespan(instance(long, resources=resources, clock=HOURLY, calendars=shifts(("00:00", "01:00"))))
        == 299 * 24 + 1
    )


def test_an_earlier_option_keeps_its_person_from_a_later_one():
    slow = {"machine": "M", "duration": 9, "needs": [{"resource": "ada"}]}
    fast = {"machine": "M", "duration": 2, "needs": [{"skill": "weld"}]}
    resources = [{"id": "ada", "skills": ["weld"]}, {"id": "ben", "skills": ["weld"], "downtime": [{"end": 4}]}]
    assert makespan(instance(job("A", {"options": [slow, fast]}), resources=resources)) == 6


def test_a_plan_to_start_from_keeps_its_people():
    resources = [{"id": name, "skills": ["weld"]} for name in ("ada", "ben")]
    shop = instance(
        job("A", step({"M": 2}, needs=[{"skill": "weld"}], baseline={"machine": "M", "resources": ["ben"]})),
        resources=resources,
    )

    assert solve(shop, criteria=["plan_delay"], **QUICK).plans[0].operations[0].resources == ["ben"]


@pytest.mark.parametrize("algorithm", PUBLISHED)
def test_a_published_algorithm_refuses_side_constraints_by_name(algorithm):
    shop = instance(job("A", step({"M": 1}, needs=[{"resource": "ada"}])), resources=[{"id": "ada"}])
    with pytest.raises(InvalidInputError, match=f"{algorithm} cannot take this run: it has people or tools"):
        solve(shop, algorithm=algorithm, **QUICK)
