import pytest

from shopfront.shop.plan_builder import spell_out
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.plan_pb2 import Rule
from shopfront.verify.verifier import verify
from tests.support.shops import HOURLY, instance, job, shifts, step
from tests.support.staffed_shops import placed, plan_of

ADA = {"resource": "ada"}
DAY_AND_NIGHT = {"clock": HOURLY, "calendars": shifts(("00:00", "04:00"), id="a") + shifts(("04:00", "08:00"), id="b")}


def verdict(shop, *rows):
    return verify(build_shop(shop), plan_of(*rows))


def broken(shop, *rows):
    return [violation.rule for violation in verdict(shop, *rows).violations]


def two_jobs(need, resources, duration=3, **fields):
    jobs = [job(name, step({f"M{name}": duration}, needs=[need])) for name in "AB"]
    return instance(*jobs, resources=resources, **fields)


def starting(first, second, name="ada"):
    return placed("A", "1", "MA", first, name), placed("B", "1", "MB", second, name)


@pytest.mark.parametrize(
    ("need", "resource", "earliest"),
    [
        (ADA, {}, 3),
        ({**ADA, "forFirst": 1}, {}, 1),
        ({**ADA, "amount": 0.501}, {}, 3),
        (ADA, {"capacity": 2, "downtime": [{"start": 1, "end": 2, "amount": 1}]}, 2),
    ],
)
def test_a_second_operation_must_wait_until_there_is_enough(need, resource, earliest):
    shop = two_jobs(need, [{"id": "ada", **resource}])
    assert broken(shop, *starting(0, earliest)) == []
    assert broken(shop, *starting(0, earliest - 1)) == [Rule.RULE_CAPACITY]


def test_halves_and_tenths_add_up_exactly():
    jobs = [job(str(n), step({f"M{n}": 1}, needs=[{**ADA, "amount": a}])) for n, a in enumerate([0.1, 0.2, 0.7])]
    rows = [placed(str(n), "1", f"M{n}", 0, "ada") for n in range(3)]
    assert broken(instance(*jobs, resources=[{"id": "ada"}]), *rows) == []


def test_an_overload_names_the_resource_the_time_and_the_amounts():
    (violation,) = verdict(two_jobs(ADA, [{"id": "ada"}]), *starting(0, 2)).violations
    assert violation.resource == "ada"
    assert violation.description == (
        'job "B", operation "1" and the work beside it need 2 of resource "ada" at 2, but there is only 1.'
    )


@pytest.mark.parametrize(
    ("resource", "end"), [({"calendar": "a"}, 26), ({"crews": [{"calendar": "a"}, {"calendar": "b"}]}, 6)]
)
def test_crews_hand_work_over_and_a_person_does_not(resource, end):
    shop = instance(job("A", step({"M": 6}, needs=[ADA])), resources=[{"id": "ada", **resource}], **DAY_AND_NIGHT)
    assert verdict(shop, placed("A", "1", "M", 0, "ada")).values["makespan"] == end


def test_work_cannot_start_while_its_resource_is_away():
    shop = instance(job("A", step({"M": 1}, needs=[ADA])), resources=[{"id": "ada", "calendar": "b"}], **DAY_AND_NIGHT)
    (violation,) = verdict(shop, placed("A", "1", "M", 0, "ada")).violations
    assert violation.description.endswith('while resource "ada" is closed.')


@pytest.mark.parametrize(("is_tool", "rules"), [(False, []), (True, [Rule.RULE_CAPACITY])])
def test_only_a_tool_is_held_through_a_pause(is_tool, rules):
    shop = two_jobs(ADA, [{"id": "ada", "tool": is_tool}], machines={"MA": {"downtime": [{"start": 1, "end": 9}]}})
    assert broken(shop, *starting(0, 2)) == rules


@pytest.mark.parametrize("names", [(), ("ben",), ("nobody",), ("ada", "ada")])
def test_resources_that_fit_no_option_are_refused(names):
    resources = [{"id": "ada", "skills": ["weld"]}, {"id": "ben"}]
    shop = instance(job("A", step({"M": 1}, needs=[{"skill": "weld"}])), resources=resources)
    assert broken(shop, placed("A", "1", "M", 0, *names)) == [Rule.RULE_NEED]


@pytest.mark.parametrize(("name", "duration"), [("ada", 7), ("ben", 2)])
def test_the_option_is_the_first_that_the_resources_fit(name, duration):
    options = [
        {"machine": "M", "duration": 7, "needs": [ADA]},
        {"machine": "M", "duration": 2, "needs": [{"skill": "s"}]},
    ]
    shop = instance(job("A", {"options": options}), resources=[{"id": n, "skills": ["s"]} for n in ("ada", "ben")])
    assert verdict(shop, placed("A", "1", "M", 0, name)).values["total_workload"] == duration


def changeovers(table_needs=(), needs=(), **resource):
    machines = {name: {"setupTable": "t", "initialFamily": "old"} for name in ("MA", "MB")}
    return instance(
        *(job(name, step({f"M{name}": 1}, needs=list(needs))) for name in "AB"),
        machines=machines,
        setupTables=[{"id": "t", "defaultDuration": 2, "needs": list(table_needs)}],
        resources=[{"id": "ada", **resource}],
    )


@pytest.mark.parametrize(
    ("second", "rules"),
    [
        ({"setup_start": 2, "setup_resources": ["ada"]}, []),
        ({"setup_start": 1, "setup_resources": ["ada"]}, [Rule.RULE_CAPACITY]),
        ({"setup_start": 2}, [Rule.RULE_NEED]),
        ({"setup_resources": ["ada"]}, [Rule.RULE_SETUP]),
    ],
)
def test_a_setter_does_one_changeover_at_a_time(second, rules):
    first = placed("A", "1", "MA", 2, setup_start=0, setup_resources=["ada"])
    assert broken(changeovers([ADA]), first, placed("B", "1", "MB", 9, **second)) == rules


@pytest.mark.parametrize(("setup_start", "rules"), [(6, []), (3, [Rule.RULE_CAPACITY])])
def test_a_tool_is_held_from_the_start_of_its_setup(setup_start, rules):
    rows = placed("A", "1", "MA", 5, "ada", setup_start=0), placed("B", "1", "MB", 9, "ada", setup_start=setup_start)
    assert broken(changeovers(needs=[ADA], tool=True), *rows) == rules


@pytest.mark.parametrize(("last_start", "rules"), [(3, []), (2, [Rule.RULE_CAPACITY])])
def test_a_work_centre_holds_its_capacity(last_start, rules):
    shop = instance(*(job(name, step({"M": 3})) for name in "ABC"), machines={"M": {"capacity": 2}})
    assert broken(shop, placed("A", "1", "M", 0), placed("B", "1", "M", 1), placed("C", "1", "M", last_start)) == rules


@pytest.mark.parametrize(("start", "rules"), [(4, []), (3, [Rule.RULE_CAPACITY])])
def test_running_work_may_overload_a_resource_but_new_work_may_not_add_to_it(start, rules):
    running = [job(n, step({n: 4}, needs=[ADA], progress={"machine": n, "remaining": 4})) for n in "AB"]
    shop = instance(*running, job("C", step({"C": 1}, needs=[ADA])), resources=[{"id": "ada"}])
    assert (
        broken(shop, placed("A", "1", "A", 0), placed("B", "1", "B", 0), placed("C", "1", "C", start, "ada")) == rules
    )


@pytest.mark.parametrize(("start", "rules"), [(5, []), (4, [Rule.RULE_STOCK])])
def test_stock_counts_receipts_and_production_before_consumption(start, rules):
    shop = instance(
        job("A", step({"MA": 5}, produces=[{"material": "bar", "quantity": 1}])),
        job("B", step({"MB": 1}, consumes=[{"material": "bar", "quantity": 2.5}])),
        materials=[{"id": "bar", "stock": 0.5, "receipts": [{"arrival": 4, "quantity": 1}]}],
    )
    assert broken(shop, placed("A", "1", "MA", 0), placed("B", "1", "MB", start)) == rules


@pytest.mark.parametrize(
    ("first", "second_duration", "start", "rules"),
    [
        ({"maxWaitAfter": 2}, 1, 12, []),
        ({"maxWaitAfter": 2}, 1, 13, [Rule.RULE_MAX_WAIT]),
        ({"maxWaitAfter": 2, "progress": {"machine": "M1", "end": 10}}, 1, 13, []),
        ({"transferShare": 0.25, "lagAfter": 1}, 9, 4, []),
        ({"transferShare": 0.25, "lagAfter": 1}, 9, 3, [Rule.RULE_PRECEDENCE]),
        ({"transferShare": 0.25, "lagAfter": 1}, 2, 9, []),
        ({"transferShare": 0.25, "lagAfter": 1}, 2, 8, [Rule.RULE_PRECEDENCE]),
    ],
)
def test_a_successor_keeps_its_maximum_wait_and_its_transfer_share(first, second_duration, start, rules):
    shop = instance(job("A", step({"M1": 10}, **first), step({"M2": second_duration})))
    assert broken(shop, placed("A", "1", "M1", 0), placed("A", "2", "M2", start)) == rules


def test_the_verdicts_slots_spell_the_same_plan_out():
    shop = build_shop(changeovers([ADA]))
    rows = [placed(n, "1", f"M{n}", 9, setup_start=s, setup_resources=["ada"], end=10) for n, s in (("A", 0), ("B", 3))]
    assert spell_out(shop, verify(shop, plan_of(*rows)).slots) == plan_of(*rows)
