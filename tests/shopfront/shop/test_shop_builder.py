import math

import pytest

from shopfront import InvalidInputError
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from tests.support.shops import HOURLY, instance, job, shifts, step

ONE = job("A", step({"m": 1}))
FIRST = "jobs[0].operations[0]"


def faults_of(bad):
    with pytest.raises(InvalidInputError) as raised:
        build_shop(bad)
    return dict(raised.value.faults)


@pytest.mark.parametrize(
    ("bad", "path", "words"),
    [
        (Instance(), "jobs", "empty"),
        (
            instance(job("A", step({"m": -3}))),
            f"{FIRST}.options[0].duration",
            'job "A", operation "1": duration -3 is negative',
        ),
        (instance(job("A", step({"m": 2**30 + 1}))), f"{FIRST}.options[0].duration", "limit"),
        (instance(ONE, ONE), "jobs[1].id", 'duplicate job id "A"'),
        (instance(job("A", step({"m": 1}, id="x"), step({"m": 1}, id="x"))), "jobs[0].operations[1].id", "duplicate"),
        (instance(job("", step({"m": 1}))), "jobs[0].id", "no id"),
        (instance(ONE, job("B")), "jobs[1].operations", "no operations"),
        (instance(job("A", step({})), ONE | {"id": "B"}), f"{FIRST}.options", "no options"),
        (instance(job("A", {"options": [{"machine": "m"}] * 2})), f"{FIRST}.options[1].machine", "duplicate option"),
        (instance(ONE | {"weight": -1}), "jobs[0].weight", "negative"),
        (instance(ONE | {"weight": "NaN"}), "jobs[0].weight", "not a number"),
        (instance(ONE | {"dueTime": "2027-01-01T00:00:00Z"}), "jobs[0].due_time", "needs a clock"),
        (instance(ONE | {"release": 2**30 + 1}), "jobs[0].release", "horizon"),
        (instance(ONE, calendars=shifts(("06:00", "14:00"))), "calendars[0]", "needs a clock"),
        (instance(ONE, clock=HOURLY, calendars=shifts(("6 am", "14:00"))), "calendars[0].shifts[0].start", '"6 am"'),
        (
            instance(ONE, clock=HOURLY, calendars=shifts(("06:00", "14:00"), days=["MONDY"])),
            "calendars[0].shifts[0].days[0]",
            '"MONDAY"?',
        ),
        (
            instance(ONE, clock=HOURLY, calendars=shifts(holidays=["2027-02-30"])),
            "calendars[0].holidays[0]",
            "not a date",
        ),
        (instance(ONE, clock={"timeZone": "../../etc/passwd"}), "clock.time_zone", "IANA"),
        (instance(ONE, clock={"unit": "0s"}), "clock.unit", "positive"),
        (instance(ONE, machines={"m": {"calendar": "x"}}), "machines[0].calendar", 'calendar "x" is not defined'),
        (instance(ONE, machines={"m": {"setupTable": "x"}}), "machines[0].setup_table", "not defined"),
        (
            instance(ONE, machines={"m": {"downtime": [{"start": 5, "end": 2}]}}),
            "machines[0].downtime[0].end",
            "before its start",
        ),
        (
            instance(ONE, setupTables=[{"id": "t", "changeovers": [{}, {}]}]),
            "setup_tables[0].changeovers[1]",
            "duplicate",
        ),
        (instance(job("A", step({"m": 1}, after=[{"job": "B"}]))), f"{FIRST}.after[0].job", 'job "B" is not defined'),
        (
            instance(job("A", step({"m": 1}, after=[{"operation": "9"}]))),
            f"{FIRST}.after[0].operation",
            'no operation "9"',
        ),
        (
            instance(job("A", step({"m": 1}, pin={"machine": "n"})), machines={"n": {}}),
            f"{FIRST}.pin.machine",
            "not among its options",
        ),
        (instance(job("A", step({"m": 1}, progress={"machine": "m"}))), f"{FIRST}.progress", "needs an end"),
        (instance(job("A", step({"m": 1}, baseline={"machine": "x"}))), f"{FIRST}.baseline.machine", "not defined"),
    ],
)
def test_a_fault_names_its_place_and_cause(bad, path, words):
    assert words in faults_of(bad)[path]


def test_all_faults_come_at_once_and_a_near_name_is_offered():
    bad = instance(job("A", step({"Lathe-3": -1}), weight=-2))
    bad.jobs[0].operations[0].options.add(machine="lathe 3", cost=math.inf)
    faults = faults_of(bad)
    assert len(faults) == 4
    assert 'Did you mean "Lathe-3"?' in faults[f"{FIRST}.options[1].machine"]


def test_control_characters_in_ids_are_shown_not_sent():
    (cause,) = faults_of(instance(job("\x1b[2J\n", step({"m": -1})))).values()
    assert cause.isprintable()


def test_input_that_is_wrong_throughout_is_not_listed_for_ever():
    assert len(faults_of(instance(job("A", *[step({"m": -1})] * 3000)))) == 1001


def test_counts_past_a_limit_are_refused():
    assert "limit of 5,000" in faults_of(Instance(machines=[{}] * 5001))["machines"]
    assert "limit of 100,000" in faults_of(Instance(jobs=[{"operations": [{}] * 100_001}]))["jobs"]


def test_links_to_whole_jobs_cannot_multiply_without_limit():
    parts = job("parts", *[step({"m": 1})] * 1500, unordered=True)
    users = job("users", *[step({"m": 1}, after=[{"job": "parts"}])] * 1500, unordered=True)
    assert "precedence links" in faults_of(instance(parts, users))["jobs"]


def test_rounding_never_grants_time():
    half_past = "2027-05-03T05:30:00Z"
    running = step(
        {"m": 1}, progress={"machine": "m", "startTime": "2027-05-03T01:30:00Z", "endTime": "2027-05-03T02:30:00Z"}
    )
    waiting = step({"m": 1}, pin={"startTime": half_past}, baseline={"machine": "m", "startTime": half_past})
    order = job("A", running, waiting, releaseTime=half_past, dueTime=half_past, deadlineTime=half_past)
    down = {"downtime": [{"startTime": "2027-05-03T07:30:00Z", "endTime": "2027-05-03T08:30:00Z"}]}
    shop = build_shop(instance(order, clock=HOURLY, nowTime=half_past, machines={"m": down}))
    assert shop.now == 6
    assert shop.jobs[0].release == 6
    assert shop.jobs[0].due == 5
    assert shop.jobs[0].deadline == 5
    assert shop.operations[1].pin_start == 6
    assert shop.operations[1].baseline_start == 5
    assert shop.operations[0].begun.start == 1
    assert shop.operations[0].begun.end == 3
    assert shop.machines[0].hours.windows(6, 12) == [(6, 7), (9, 12)]
