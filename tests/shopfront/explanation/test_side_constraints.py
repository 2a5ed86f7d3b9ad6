from itertools import pairwise

import pytest

from shopfront import explain
from shopfront.explanation.bottleneck import kind_name
from shopfront.explanation.explainer import Explainer, cause_name
from shopfront.shop.latest_timing import latest_slots
from tests.support.random_plans import planned_staffed_shop
from tests.support.shops import HOURLY, instance, job, shifts, step
from tests.support.staffed_shops import placed, plan_of

ADA = [{"resource": "ada"}]
PART = [{"material": "part", "quantity": 1}]


def chain(shop, plan, order="B"):
    return explain(shop, plan, jobs=[order]).jobs[0].chain


def links(holds):
    return [(cause_name(hold), hold.job, hold.resource or hold.material, hold.end) for hold in holds]


def bottleneck(shop, plan):
    found = explain(shop, plan).overall_bottleneck
    return kind_name(found), found.id


def sharing(resource, need=None):
    """Two orders on two machines, one after the other since both need the resource."""
    needs = [{"resource": resource["id"], **(need or {})}]
    shop = instance(*(job(name, step({name.lower(): 4}, needs=needs)) for name in "AB"), resources=[resource])
    second = (need or {}).get("forFirst", 4)
    return shop, plan_of(placed("A", "1", "a", 0, resource["id"]), placed("B", "1", "b", second, resource["id"]))


RESOURCES = {
    "person": ({"id": "x"}, None),
    "crew": ({"id": "x", "capacity": 3}, {"amount": 2}),
    "tool": ({"id": "x", "tool": True}, None),
}


@pytest.mark.parametrize("kind", RESOURCES)
def test_a_busy_resource_is_named_with_the_work_that_has_it(kind):
    holds = chain(*sharing(*RESOURCES[kind]))
    assert links(holds) == [("resource", "A", "x", 4), ("work", "B", "", 8)]
    assert holds[0].description == f'waits for {kind} "x", busy with job "A", operation "1" on machine "a"'


@pytest.mark.parametrize("kind", RESOURCES)
def test_a_resource_that_is_busier_than_any_machine_is_the_bottleneck(kind):
    assert bottleneck(*sharing(*RESOURCES[kind])) == (kind, "x")


def test_the_bottleneck_field_still_names_a_machine():
    assert explain(*sharing({"id": "x"})).bottleneck == "a"


def test_a_busy_person_for_whom_nobody_waits_is_not_the_bottleneck():
    shop = instance(
        job("A", step({"m": 1}, needs=ADA), step({"n": 9})),
        resources=[{"id": "ada", "downtime": [{"start": 1, "end": 99}]}],
    )
    assert bottleneck(shop, plan_of(placed("A", "1", "m", 0, "ada"), placed("A", "2", "n", 1))) == ("machine", "n")


def test_only_the_loading_is_waited_for():
    assert links(chain(*sharing({"id": "x"}, {"forFirst": 1}))) == [("resource", "A", "x", 1), ("work", "B", "", 5)]


def test_a_resource_is_measured_against_its_supply():
    crew = {"id": "x", "capacity": 3, "downtime": [{"start": 6, "end": 20, "amount": 1}]}
    (use,) = explain(*sharing(crew, {"amount": 2})).resources
    assert (use.processing, use.supply) == (16, 22)
    assert use.utilization == round(16 / 22, 4)


def test_a_shift_delays_and_interrupts_work():
    shop = instance(
        job("B", step({"m": 10}, needs=ADA)),
        resources=[{"id": "ada", "calendar": "hours"}],
        machines={"m": {"downtime": [{"start": 20, "end": 24}]}},
        clock=HOURLY,
        calendars=shifts(("06:00", "14:00")),
    )
    assert links(chain(shop, plan_of(placed("B", "1", "m", 6, "ada")))) == [
        ("shift", "B", "ada", 6),
        ("work", "B", "", 14),
        ("shift", "B", "ada", 20),
        ("closed", "B", "", 24),
        ("shift", "B", "ada", 30),
        ("work", "B", "", 32),
    ]


def test_a_crew_that_is_short_handed_is_named():
    crew = {"id": "crew", "capacity": 2, "downtime": [{"start": 0, "end": 5, "amount": 1}]}
    shop = instance(job("B", step({"m": 1}, needs=[{"resource": "crew", "amount": 2}])), resources=[crew])
    assert chain(shop, plan_of(placed("B", "1", "m", 5, "crew")))[0].description == (
        'waits until 2 of crew "crew" are there'
    )


SETTER_SHOP = instance(
    *(job(name, step({name.lower(): 1}, family="new")) for name in "AB"),
    machines={name: {"setupTable": "t", "initialFamily": "old"} for name in "ab"},
    setupTables=[{"id": "t", "defaultDuration": 3, "needs": ADA}],
    resources=[{"id": "ada"}],
)
SETTER_PLAN = plan_of(
    placed("A", "1", "a", 3, setup_start=0, setup_resources=["ada"]),
    placed("B", "1", "b", 6, setup_start=3, setup_resources=["ada"]),
)


def test_a_setup_waits_for_its_setter():
    holds = chain(SETTER_SHOP, SETTER_PLAN)
    assert links(holds) == [("resource", "A", "ada", 3), ("setup", "B", "", 6), ("work", "B", "", 7)]
    assert holds[0].description.startswith('the setup of machine "b" waits for person "ada", busy with the setup for')


def test_setups_count_against_their_setter():
    assert explain(SETTER_SHOP, SETTER_PLAN).resources[0].setup == 6


CENTRE_SHOP = instance(
    job("A", step({"m": 4})), job("B", step({"m": 2})), job("C", step({"m": 6})), machines={"m": {"capacity": 2}}
)
CENTRE_PLAN = plan_of(placed("A", "1", "m", 0), placed("C", "1", "m", 0), placed("B", "1", "m", 4))


def test_work_waits_for_the_first_place_that_a_centre_frees():
    assert links(chain(CENTRE_SHOP, CENTRE_PLAN)) == [("work_centre", "A", "", 4), ("work", "B", "", 6)]


def test_a_centre_is_measured_against_all_its_places():
    assert explain(CENTRE_SHOP, CENTRE_PLAN).machines[0].utilization == 1
    assert bottleneck(CENTRE_SHOP, CENTRE_PLAN) == ("work centre", "m")


def delivered_at(arrival):
    """An order that is ready for the part at 10, after queueing for 8."""
    shop = instance(
        job("A", step({"m": 8})),
        job("B", step({"m": 2}), step({"n": 1}, consumes=PART), due=0),
        materials=[{"id": "part", "stock": 0.5, "receipts": [{"arrival": arrival, "quantity": 2}]}],
    )
    return shop, plan_of(placed("A", "1", "m", 0), placed("B", "1", "m", 8), placed("B", "2", "n", arrival))


def test_a_delivery_is_blamed_only_from_when_the_work_was_ready():
    holds = chain(*delivered_at(12))
    assert links(holds)[1:3] == [("work", "B", "", 10), ("material", "B", "part", 12)]
    assert holds[2].description == 'waits for the delivery of material "part" at 12'


@pytest.mark.parametrize(("arrival", "expected"), [(12, ("machine", "m")), (30, ("material", "part"))])
def test_a_material_is_the_bottleneck_if_it_is_waited_for_longest(arrival, expected):
    assert bottleneck(*delivered_at(arrival)) == expected


def test_a_materials_stock_is_accounted_for():
    (use,) = explain(*delivered_at(12)).materials
    assert (use.stock, use.received, use.consumed, use.lowest_stock) == (0.5, 2, 1, 0.5)


def test_the_chain_follows_the_work_that_makes_a_material():
    orders = job("A", step({"m": 2}), step({"m": 3}, produces=PART)), job("B", step({"n": 1}, consumes=PART))
    plan = plan_of(placed("A", "1", "m", 0), placed("A", "2", "m", 2), placed("B", "1", "n", 5))
    assert links(chain(instance(*orders, materials=[{"id": "part"}]), plan)) == [
        ("predecessor", "A", "", 2),
        ("material", "A", "part", 5),
        ("work", "B", "", 6),
    ]


def test_a_maximum_wait_names_what_the_next_step_waits_for():
    shop = instance(job("A", step({"n": 9})), job("B", step({"m": 2}, maxWaitAfter=0), step({"n": 1})))
    holds = chain(shop, plan_of(placed("A", "1", "n", 0), placed("B", "1", "m", 7), placed("B", "2", "n", 9)))
    assert links(holds)[0] == ("max_wait", "B", "", 7)
    assert holds[0].description.endswith('must follow at once and waits for machine "n"')


def test_a_quick_step_is_held_back_by_the_parts_that_it_is_handed():
    shop = instance(job("B", step({"m": 8}, transferShare=0.25), step({"n": 1})))
    holds = chain(shop, plan_of(placed("B", "1", "m", 0), placed("B", "2", "n", 7)))
    assert links(holds) == [("work", "B", "", 2), ("transfer", "B", "", 7), ("work", "B", "", 8)]


def chains(shop, slots):
    explainer = Explainer(shop, slots)
    return [explainer.job(number) for number in range(len(shop.jobs))]


@pytest.mark.parametrize("seed", range(30))
def test_a_chain_runs_without_a_gap_from_the_present_to_the_completion(seed):
    _, shop, slots = planned_staffed_shop(seed, 12)
    for each in chains(shop, latest_slots(shop, slots, []) if seed % 2 else slots):
        assert all(before.end == after.start for before, after in pairwise(each.chain))
        assert each.earliest_completion <= each.completion
        if each.completion > shop.now:
            assert each.chain[-1].end == each.completion
            assert each.chain[0].start <= shop.now


@pytest.mark.parametrize("seed", range(30))
def test_work_that_starts_as_early_as_it_fits_is_never_called_idle(seed):
    # Not materials: what is placed later may produce stock for an earlier time.
    kinds = ("people", "tools", "setters", "centres", "shares")
    _, shop, slots = planned_staffed_shop(seed, 12, kinds=kinds, timed_rules=False)
    assert [hold.description for each in chains(shop, slots) for hold in each.chain if cause_name(hold) == "idle"] == []


def test_a_queue_that_is_over_before_the_person_is_back_is_not_blamed():
    shop = instance(
        job("A", step({"m": 4})),
        job("B", step({"m": 2}, needs=ADA)),
        resources=[{"id": "ada", "downtime": [{"end": 9}]}],
    )
    holds = chain(shop, plan_of(placed("A", "1", "m", 0), placed("B", "1", "m", 9, "ada")))
    assert [(hold.job, hold.resource, hold.end) for hold in holds] == [("B", "ada", 9), ("B", "", 11)]
