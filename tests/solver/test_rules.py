"""One tiny shop for each rule of work under way, releases and overtime, with its optimum worked out."""

import pytest

from shopfront import InvalidInputError, evaluate, explain
from shopfront.v1.plan_pb2 import Rule
from shopfront.v1.result_pb2 import Outcome
from shopfront_solver import solve
from tests.support.shops import HOURLY, instance, job, plan, shifts, step

pytestmark = pytest.mark.usefixtures("kernels")


def done(machine, start, end, **fields):
    return step({machine: end - start}, progress={"machine": machine, "start": start, "end": end}, **fields)


def running(machine, start, remaining, **fields):
    return step({machine: 9}, progress={"machine": machine, "start": start, "remaining": remaining}, **fields)


def press(*families, table="t"):
    """It has 2 units left of a changeover to blue, which would take 7."""
    machine = {"setupTable": table, "initialFamily": "red", "setupUnderWay": {"family": "blue", "remaining": 2}}
    orders = [job(f"J{number}", step({"m": 1}, family=family)) for number, family in enumerate(families)]
    tables = [{"id": "t", "defaultDuration": 7, "defaultCost": 50}]
    return instance(*orders, machines={"m": machine}, setupTables=tables)


def with_overtime(*spans, overtime, duration=10, downtime=(), **calendar):
    calendars = shifts(*spans, overtime=overtime, **calendar)
    machines = {"m": {"calendar": "hours", "downtime": list(downtime)}}
    return instance(job("A", step({"m": duration})), clock=HOURLY, calendars=calendars, machines=machines)


INTERRUPTED = instance(
    job("A", running("m", 0, 4), due=0),
    job("B", running("m", 2, 2)),
    job("C", running("m", 1, 1)),
    now=3,
)
EVENING = [{"start": 14, "end": 17}]
SHOPS = {
    "a step waits for its own release": (instance(job("A", step({"m": 2}), step({"n": 3}, release=9))), 12),
    "an early release of a step does not undo its job's": (instance(job("A", step({"m": 2}, release=1), release=5)), 7),
    "a changeover under way goes on": (press("blue"), 3),
    "a changeover under way serves the first operation only": (press("blue", "green"), 11),
    "a changeover under way needs no setup table": (press("blue", table=""), 3),
    "another family pays its whole changeover": (press("green"), 8),
    "a deadline lapses once all has begun": (instance(job("A", running("m", 0, 5), deadline=2), now=4), 9),
    "a successor waits for a skipped step": (
        instance(job("A", step({"m": 6}), done("n", 0, 1), done("n", 1, 2), step({"p": 1})), now=2),
        9,
    ),
    "a successor waits for an overtaken running step": (
        instance(job("A", running("m", 0, 5), done("n", 0, 1), step({"p": 1})), now=2),
        8,
    ),
    "a successor waits for a skipped part": (
        instance(job("P", step({"m": 6})), job("A", done("n", 0, 1, after=[{"job": "P"}]), step({"p": 1})), now=2),
        9,
    ),
    "interrupted work resumes in turn": (INTERRUPTED, 10),
    "overtime lengthens a shift": (with_overtime(("06:00", "14:00"), overtime=EVENING), 16),
    "downtime closes overtime": (
        with_overtime(("06:00", "14:00"), overtime=EVENING, downtime=[{"start": 14, "end": 15}]),
        17,
    ),
    "overtime opens a holiday": (
        with_overtime(("06:00", "14:00"), overtime=EVENING, duration=3, holidays=["2027-05-03"]),
        17,
    ),
    "overtime opens a holiday without shifts": (
        with_overtime(overtime=EVENING, duration=4, holidays=["2027-05-03"]),
        25,
    ),
    "overtime shrinks to whole units": (
        with_overtime(
            ("06:00", "14:00"),
            overtime=[
                {"startTime": "2027-05-03T01:30:00Z", "endTime": "2027-05-03T03:30:00Z"},
                {"startTime": "2027-05-03T04:10:00Z", "endTime": "2027-05-03T04:50:00Z"},
            ],
            duration=2,
        ),
        7,
    ),
}


@pytest.mark.parametrize("algorithm", ["auto", "cp-sat"])
@pytest.mark.parametrize("name", SHOPS)
def test_the_least_makespan_is_found_and_proved(name, algorithm):
    shop, optimum = SHOPS[name]
    result = solve(shop, criteria=["makespan"], algorithm=algorithm, time_limit=600, threads=1)
    assert result.plans[0].values["makespan"] == optimum
    assert result.outcome == Outcome.OUTCOME_OPTIMAL


def test_a_changeover_under_way_costs_nothing_more():
    assert solve(press("blue"), criteria=["setup_cost"]).plans[0].values["setup_cost"] == 0


def test_a_deadline_holds_while_a_step_has_not_begun():
    shop = instance(job("A", running("m", 0, 5), step({"m": 1}), deadline=2), now=4)
    assert solve(shop).outcome == Outcome.OUTCOME_INFEASIBLE


def test_interrupted_work_resumes_latest_first():
    placed = solve(INTERRUPTED).plans[0].operations
    assert {each.job: each.end for each in placed} == {"B": 5, "C": 6, "A": 10}
    assert [(segment.start, segment.end) for segment in placed[0].segments] == [(0, 3), (6, 10)]


def test_interrupted_work_is_explained_by_what_interrupted_it():
    chain = explain(INTERRUPTED, solve(INTERRUPTED).plans[0]).jobs[0].chain
    assert [(hold.job, hold.end) for hold in chain] == [("B", 5), ("C", 6), ("A", 10)]


@pytest.mark.parametrize(
    ("name", "rows", "rule"),
    [
        ("a step waits for its own release", [("A", "1", "m", 0), ("A", "2", "n", 8)], Rule.RULE_RELEASE),
        ("a changeover under way goes on", [("J0", "1", "m", 1)], Rule.RULE_SETUP),
        (
            "a successor waits for an overtaken running step",
            [("A", "1", "m", 0), ("A", "2", "n", 0), ("A", "3", "p", 6)],
            Rule.RULE_PRECEDENCE,
        ),
    ],
)
def test_the_verifier_catches_a_start_one_unit_too_early(name, rows, rule):
    assert [violation.rule for violation in evaluate(SHOPS[name][0], plan(*rows)).violations] == [rule]


@pytest.mark.parametrize(
    ("overtime", "words"), [({"start": 5}, "needs an end"), ({"start": 5, "end": 4}, "before its start")]
)
def test_bad_overtime_is_named(overtime, words):
    with pytest.raises(InvalidInputError) as raised:
        solve(with_overtime(overtime=[overtime]))
    assert words in dict(raised.value.faults)["calendars[0].overtime[0].end"]
