from itertools import pairwise

import pytest

from shopfront import InvalidInputError, explain
from shopfront.v1.explanation_pb2 import HoldCause
from shopfront_solver import solve
from tests.support.shops import instance, job, plan, random_shop, step

SHOP = instance(
    job("first", step({"m": 4}, family="x"), release=1),
    job("part", step({"m": 3}, family="y", lagAfter=2)),
    job("late", step({"n": 2}, after=[{"job": "part"}]), due=10),
    machines={"m": {"setupTable": "t"}, "n": {"downtime": [{"start": 10, "end": 14}]}},
    setupTables=[{"id": "t", "defaultDuration": 2}],
)
PLAN = plan(("first", "1", "m", 1), ("part", "1", "m", 7), ("late", "1", "n", 15))


def test_the_chain_names_each_kind_of_hold():
    (late,) = explain(SHOP, PLAN).jobs
    assert late.job == "late"
    assert late.completion == 17
    assert late.tardiness == 7
    assert late.earliest_completion == 7
    assert [(HoldCause.Name(hold.cause).removeprefix("HOLD_CAUSE_"), hold.job, hold.end) for hold in late.chain] == [
        ("RELEASE", "first", 1),
        ("QUEUE", "first", 5),
        ("SETUP", "part", 7),
        ("PREDECESSOR", "part", 10),
        ("LAG", "part", 12),
        ("CLOSED", "late", 14),
        ("IDLE", "late", 15),
        ("WORK", "late", 17),
    ]


def test_utilization_counts_setups_against_open_time():
    explanation = explain(SHOP, PLAN)
    assert [(use.processing, use.setup, use.open) for use in explanation.machines] == [(7, 2, 17), (2, 0, 13)]
    assert explanation.bottleneck == "m"
    assert explanation.machines[0].utilization == round(9 / 17, 4)


def test_an_invalid_plan_or_an_unknown_job_is_refused():
    with pytest.raises(InvalidInputError, match="is missing"):
        explain(SHOP, plan(("first", "1", "m", 1)))
    with pytest.raises(InvalidInputError, match='Did you mean "late"'):
        explain(SHOP, PLAN, jobs=["latte"])


@pytest.mark.parametrize("seed", range(30))
def test_chains_of_our_own_plans_have_no_gap_and_no_idling(kernels, seed):
    shop = random_shop(seed, 14, 3, timed_rules=False)
    (best,) = solve(shop, criteria=["makespan"], iteration_limit=2, threads=1).plans
    for each in explain(shop, best, jobs=[order.id for order in shop.jobs]).jobs:
        assert each.earliest_completion <= each.completion
        assert all(before.end == after.start for before, after in pairwise(each.chain))
        assert HoldCause.HOLD_CAUSE_IDLE not in {hold.cause for hold in each.chain}
        assert not each.chain or each.chain[-1].end == each.completion
