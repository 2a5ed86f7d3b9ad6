import pytest

from shopfront import evaluate
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.plan_pb2 import Rule
from tests.support.shops import HOURLY, instance, job, plan, step

SHOP = instance(
    job(
        "A",
        {"options": [{"machine": "m", "duration": 3, "cost": 2.5}], "family": "x", "lagAfter": 1},
        step({"n": 2}, uninterrupted=True, baseline={"machine": "m", "start": 4}),
        release=2,
        due=8,
        weight=3,
        deadline=30,
    ),
    job("B", step({"m": 2, "n": 2}, family="y", pin={"machine": "m"}), due=20),
    job("C", step({"n": 9}, progress={"machine": "n", "start": 0, "remaining": 2}), step({"n": 1}, pin={"start": 14})),
    machines={"m": {"setupTable": "t"}, "n": {"downtime": [{"start": 10, "end": 12}]}},
    setupTables=[{"id": "t", "defaultDuration": 2, "defaultCost": 7}],
    clock=HOURLY,
    now=1,
)
SOUND = {
    "A1": ("A", "1", "m", 2, 5),
    "A2": ("A", "2", "n", 7, 9),
    "B1": ("B", "1", "m", 7, 9),
    "C1": ("C", "1", "n", 0, 3),
    "C2": ("C", "2", "n", 14, 15),
}


def rules_broken(checked):
    return {Rule.Name(violation.rule).removeprefix("RULE_") for violation in evaluate(SHOP, checked).violations}


def test_every_criterion_of_a_plan_worked_out_by_hand():
    verdict = evaluate(SHOP, plan(*SOUND.values()))
    assert verdict.valid
    assert dict(verdict.values) == {
        "makespan": 15,
        "total_completion": 33,
        "weighted_completion": 51,
        "total_flow_time": 31,
        "max_tardiness": 1,
        "total_tardiness": 1,
        "weighted_tardiness": 3,
        "tardy_jobs": 1,
        "weighted_tardy_jobs": 3,
        "total_workload": 10,
        "max_workload": 5,
        "workload_variance": 0,
        "setup_time": 2,
        "setup_cost": 7,
        "processing_cost": 2.5,
        "plan_delay": 3,
        "machine_changes": 1,
    }
    assert set(verdict.values) == set(CRITERIA)


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"B1": None}, "COVERAGE"),
        ({"again": SOUND["B1"]}, "COVERAGE"),
        ({"stranger": ("Z", "1", "m", 20, 21)}, "COVERAGE"),
        ({"B1": ("B", "1", "m")}, "COVERAGE"),
        ({"A1": ("A", "1", "n", 3, 6)}, "MACHINE"),
        ({"A1": ("A", "1", "nowhere", 2, 5)}, "MACHINE"),
        ({"A1": ("A", "1", "m", 1, 4)}, "RELEASE"),
        ({"A2": ("A", "2", "n", 5, 7)}, "PRECEDENCE"),
        ({"B1": ("B", "1", "m", 7, 8)}, "OPEN_TIME"),
        ({"A2": ("A", "2", "n", 9, 13)}, "UNINTERRUPTED"),
        ({"B1": ("B", "1", "m", 4, 6)}, "OVERLAP"),
        ({"B1": ("B", "1", "m", 6, 8)}, "SETUP"),
        ({"B1": ("B", "1", "n", 3, 5)}, "PIN"),
        ({"C2": ("C", "2", "n", 15, 16)}, "PIN"),
        ({"A2": ("A", "2", "n", 29, 31)}, "DEADLINE"),
        ({"C1": ("C", "1", "n", 1, 3)}, "PROGRESS"),
        ({"B1": ("B", "1", "m", 2**31 - 3, 2**31 - 1)}, "HORIZON"),
    ],
)
def test_each_rule_is_caught_alone(changes, rule):
    assert rules_broken(plan(*filter(None, (SOUND | changes).values()))) == {rule}


def test_work_cannot_start_on_a_closed_machine_or_on_top_of_running_work():
    assert "OPEN_TIME" in rules_broken(plan(*(SOUND | {"A2": ("A", "2", "n", 11, 14)}).values()))
    assert "OVERLAP" in rules_broken(plan(*(SOUND | {"B1": ("B", "1", "n", 2, 4)}).values()))


def test_what_a_plan_states_must_be_true():
    value, stamp, segment, setup = (plan(*SOUND.values()) for _ in range(4))
    value.values["makespan"] = 14
    stamp.operations[0].start_time.FromJsonString("2027-05-03T03:00:00Z")
    segment.operations[0].segments.add(start=2, end=4)
    setup.operations[2].setup_start = 6
    assert [rules_broken(each) for each in (value, stamp, segment, setup)] == [{"STATEMENT"}] * 3 + [{"SETUP"}]


def test_a_start_as_a_timestamp_is_enough():
    brief = plan(*(row[:3] for row in SOUND.values()))
    for placed, row in zip(brief.operations, SOUND.values(), strict=True):
        placed.start_time.FromJsonString(f"2027-05-03T{row[3]:02}:00:00Z")
    assert evaluate(SHOP, brief) == evaluate(SHOP, plan(*SOUND.values()))
