import pytest

from shopfront import InvalidInputError
from tests.support.replans import absence, at_work, outage, report, revised, saved_staffed
from tests.support.shops import instance, job, step

STEP = step({"saw": 4}, id="10", needs=[{"skill": "cut"}])
SHOP = instance(
    job("wo-1", STEP),
    job("wo-2", step({"Mill": 1, "mill": 1})),
    resources=[{"id": "Ada Berg", "skills": ["cut"]}],
    materials=[{"id": "bar"}],
)
PLAN = saved_staffed(SHOP, at_work("wo-1/10", "saw", 0, "Ada Berg"), at_work("wo-2/1", "mill", 5))


def news(order, other, operation, machine, person, skill, material):
    added = step({machine: 1}, needs=[{"skill": skill}], after=[{"job": order, "operation": operation}])
    return {
        "now": 2,
        "reports": [report(f"{order}/{operation}", machine, remaining=1, resources=[person])],
        "outages": [outage(machine, end=4), absence(person, end=5)],
        "jobChanges": [{"job": order, "weight": 3}],
        "cancelledJobs": [other],
        "addedJobs": [job("new", added)],
        "stockCounts": [{"material": material, "stock": 2}],
    }


def test_ids_match_as_in_spreadsheets_with_a_notice():
    exact = revised(SHOP, PLAN, **news("wo-1", "wo-2", "10", "saw", "Ada Berg", "cut", "bar"))
    loose = revised(SHOP, PLAN, **news("WO-1", "Wo-2", "10.0", "SAW", "ada  berg", "Cut", "BAR"))
    assert loose.instance == exact.instance
    assert 'Took job "WO-1" for "wo-1".' in loose.replan.notices


def test_an_exact_id_wins_over_one_that_is_alike():
    shop = revised(SHOP, PLAN, outages=[outage("Mill", end=4)]).instance
    assert [machine.id for machine in shop.machines if machine.downtime] == ["Mill"]


def test_a_name_that_is_like_two_ids_is_refused():
    with pytest.raises(InvalidInputError, match='machine "MILL" is not defined'):
        revised(SHOP, PLAN, outages=[outage("MILL", end=4)])
