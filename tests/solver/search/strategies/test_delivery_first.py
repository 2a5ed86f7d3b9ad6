import pytest

from shopfront import read_instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.preference_pb2 import Preference
from shopfront_solver import reschedule, solve
from shopfront_solver.search.strategies import delivery_first
from tests.support.processes import EXAMPLES
from tests.support.shops import classic_shop, instance, job, random_shop, step

pytestmark = pytest.mark.usefixtures("kernels")
QUICK = {"iteration_limit": 40, "threads": 1}
# Painting both white orders in a row saves a changeover, and makes the black one late.
PAINT_SHOP = instance(
    job("white", step({"booth": 50}, family="white"), due=50),
    job("black", step({"booth": 50}, family="black"), due=150),
    job("stock", step({"booth": 200}, family="white"), due=5000),
    machines={"booth": {"setupTable": "t"}},
    setupTables=[{"id": "t", "defaultDuration": 15}],
)


def tardiness(result):
    return [plan.values["weighted_tardiness"] for plan in result.plans]


@pytest.mark.parametrize("algorithm", ["auto", "cp-sat"])
def test_without_criteria_no_order_is_late_to_save_a_setup(algorithm):
    first = solve(PAINT_SHOP, algorithm=algorithm, **QUICK).plans[0]
    assert first.values["weighted_tardiness"] == 0
    assert first.reason.startswith("puts delivery first: no order is late")


def test_named_criteria_keep_the_order_by_nearness_to_the_ideal():
    result = solve(PAINT_SHOP, criteria=["weighted_tardiness", "makespan", "setup_time"], **QUICK)
    assert result.plans[0].values["setup_time"] == 15
    assert result.plans[0].reason == ""


def test_a_preference_keeps_its_own_order():
    preference = Preference(criteria=["setup_time", "weighted_tardiness"], lexicographic={})
    assert solve(PAINT_SHOP, preference=preference, **QUICK).plans[0].values["setup_time"] == 15


def test_a_server_knows_that_no_criteria_were_named(client):
    assert tardiness(client.solve(PAINT_SHOP, **QUICK))[0] == 0


def test_the_example_plant_has_no_late_order():
    assert tardiness(solve(read_instance(EXAMPLES / "pump-works.json"), iteration_limit=100, threads=1))[0] == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_first_plan_delivers_about_as_well_as_a_search_for_delivery_alone(seed):
    shop = random_shop(seed, 150, 6, timed_rules=False)
    options = QUICK | {"iteration_limit": 100}
    found = tardiness(solve(shop, **options))
    assert found[0] <= 1.02 * min(found)
    assert found[0] <= 1.15 * tardiness(solve(shop, criteria=["weighted_tardiness"], **options))[0]


@pytest.mark.parametrize("jobs", [3, 40])
def test_a_rush_order_passes_orders_that_can_wait(jobs):
    shop = classic_shop(1, jobs=jobs, steps=4, machines=4)
    for order in shop.jobs:
        order.due = 50_000
    first = solve(shop, **QUICK).plans[0]
    rush = job("rush", step({"M0": 10}), step({"M1": 10}), due=85)
    replanned = reschedule(shop, first, News(now=1, added_jobs=[rush]), **QUICK).result.plans[0]
    assert replanned.values["weighted_tardiness"] == 0
    assert replanned.values["machine_changes"] <= 2


def test_a_replan_spares_changeovers_though_its_criteria_leave_them_out(monkeypatch):
    shop = classic_shop(1, jobs=30, steps=6, machines=6)
    shop.setup_tables.add(id="t", default_duration=10)
    for machine in shop.machines:
        machine.setup_table = "t"
    for number, order in enumerate(shop.jobs):
        order.due += 300
        for operation in order.operations:
            operation.family = "abcd"[number % 4]
    first = solve(shop, **QUICK).plans[0]

    def changeovers():
        outages = [{"machine": machine.id, "downtime": {"start": 20, "end": 200}} for machine in shop.machines[:4]]
        replans = [reschedule(shop, first, News(now=20, outages=[each]), **QUICK).result for each in outages]
        return sum(placed.HasField("setup_start") for each in replans for placed in each.plans[0].operations)

    sparing = changeovers()
    monkeypatch.setattr(delivery_first, "_sparing_setups", lambda _, scalarization: scalarization)
    assert sparing < changeovers()
