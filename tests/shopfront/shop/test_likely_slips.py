import pytest

from shopfront.shop.likely_slips import run_notices
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.run_pb2 import SolveOptions
from tests.support.preferences import preference
from tests.support.shops import instance, job, step


def shop_with(family, default=0, **fields):
    table = {
        "id": "t",
        "defaultDuration": default,
        "changeovers": [{"fromFamily": "Steel", "toFamily": "Alu", "duration": 9}],
    }
    steps = step({"lathe": 1}, family=family), step({"bench": 1}, family="no setups here")
    return build_shop(
        instance(job("A", *steps, **fields), machines={"lathe": {"setupTable": "t"}}, setupTables=[table])
    )


@pytest.mark.parametrize(
    ("family", "default", "words"),
    [
        ("Steel", 0, None),
        ("Brass", 5, None),
        ("Brass", 0, 'No changeover names the family "Brass" of job "A", operation "1".'),
        ("Stel", 0, 'Did you mean "Steel"?'),
        ("steel ", 5, 'Did you mean "Steel"?'),
        ("", 0, "has no family"),
    ],
)
def test_a_family_that_would_lose_its_changeovers_is_named(family, default, words):
    found = run_notices(shop_with(family, default), SolveOptions())
    assert [words in notice for notice in found] == ([True] if words else [])


def test_criteria_that_cannot_tell_plans_apart_are_named():
    options = SolveOptions(criteria=["makespan", "tardy_jobs", "max_tardiness", "setup_time"])
    assert run_notices(shop_with("Alu", due=3), options) == []
    assert [
        notice.split()[-6] for notice in run_notices(build_shop(instance(job("A", step({"m": 1})))), options)
    ] == options.criteria[1:]


@pytest.mark.parametrize(("weighed", "count"), [(["makespan"], 1), (["makespan", "plan_delay"], 0)])
def test_a_preference_that_ignores_disturbance_is_named(weighed, count):
    options = SolveOptions(
        criteria=["makespan", "plan_delay", "machine_changes"], preference=preference(weighed, weighted={})
    )
    assert len(run_notices(shop_with("Alu"), options)) == count
