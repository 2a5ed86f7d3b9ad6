import random

import pytest

from shopfront import InvalidInputError, evaluate
from shopfront.shop.criteria import CRITERIA
from shopfront.shop.latest_timing import latest_slots
from shopfront.shop.model import Slot
from shopfront.shop.plan_builder import queue_entries, spell_out
from shopfront.shop.shop_builder import build_shop
from shopfront.verify.verifier import verify
from shopfront_solver import solve
from tests.support.shops import instance, job, random_shop, step

pytestmark = pytest.mark.usefixtures("kernels")
QUICK = {"iteration_limit": 3, "threads": 1}
TWO_STEPS = instance(job("A", step({"m": 60}, lagAfter=10), step({"n": 120}), due=1000))


def starts(result):
    return [placed.start for placed in result.plans[0].operations]


def test_work_starts_as_late_as_its_due_date_allows():
    assert starts(solve(TWO_STEPS, criteria=["weighted_tardiness"], timing="latest")) == [810, 880]


def test_a_server_times_work_alike(client):
    assert starts(client.solve(TWO_STEPS, criteria=["weighted_tardiness"], timing="latest")) == [810, 880]


def test_the_makespan_holds_work_back_when_it_is_a_criterion():
    assert starts(solve(TWO_STEPS, timing="latest")) == [0, 70]


def test_a_heavy_order_that_is_due_later_does_not_force_a_light_one_early():
    shop = instance(job("light", step({"m": 10}), due=100), job("heavy", step({"m": 10}), due=500, weight=50))
    assert starts(solve(shop, criteria=["weighted_tardiness"], timing="latest")) == [90, 490]


def test_an_unknown_timing_is_named():
    with pytest.raises(InvalidInputError, match='unknown timing "late"'):
        solve(TWO_STEPS, timing="late")


def completions(shop, slots):
    return [max(slots[index].end for index in order.operations) for order in shop.jobs]


def does_no_harm(shop, early, late, criteria):
    """Whether the late slots are valid, keep the sequences and the criteria, and make no job later than allowed."""
    before, after = (verify(shop, spell_out(shop, slots)) for slots in (early, late))
    allowed = [
        max(end, end if order.due is None else order.due)
        for order, end in zip(shop.jobs, completions(shop, early), strict=True)
    ]
    return (
        not after.violations
        and list(queue_entries(shop, early)) == list(queue_entries(shop, late))
        and all(after.values[name] <= before.values[name] for name in criteria)
        and all(end <= limit for end, limit in zip(completions(shop, late), allowed, strict=True))
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_latest_timing_does_no_harm_and_nothing_could_start_later(seed):
    data = random_shop(seed, 8, 3, timed_rules=seed % 2 == 0)
    for order in data.jobs:
        order.due = 5 * order.due + 20
    criteria = random.Random(seed).sample(list(CRITERIA), 1 + seed % 2)
    result = solve(data, criteria=criteria, **QUICK)
    if not result.plans:
        assert result.violations
        return
    assert evaluate(data, solve(data, criteria=criteria, timing="latest", **QUICK).plans[0]).valid
    shop = build_shop(data)
    early = verify(shop, result.plans[0]).slots
    late = latest_slots(shop, early, criteria)
    assert does_no_harm(shop, early, late, criteria)
    for index, operation in enumerate(shop.operations):
        machine, start, _ = late[index][:3]
        if not operation.begun:
            hours, duration = shop.machines[machine].hours, operation.options[machine].duration
            start = (
                hours.earliest_start(start + 1, duration if operation.uninterrupted else 1) if duration else start + 1
            )
            later = [*late[:index], Slot(machine, start, hours.finish(start, duration)), *late[index + 1 :]]
            assert not does_no_harm(shop, early, later, criteria)
