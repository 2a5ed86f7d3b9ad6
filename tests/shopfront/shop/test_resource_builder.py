import pytest

from shopfront import InvalidInputError
from shopfront.shop.shop_builder import build_shop
from tests.support.shops import instance, job, step
from tests.support.staffed_shops import random_staffed_shop

OPERATION = "jobs[0].operations[0]"


def only_fault(operation=None, **fields):
    fields = {"resources": [{"id": "welder"}], "materials": [{"id": "steel"}], **fields}
    with pytest.raises(InvalidInputError) as caught:
        build_shop(instance(job("A", step({"M": 1}) | (operation or {})), **fields))
    (fault,) = caught.value.faults
    return fault


@pytest.mark.parametrize(
    ("operation", "place", "words"),
    [
        ({"needs": [{"resource": "weldr"}]}, "needs[0].resource", 'Did you mean "welder"?'),
        ({"needs": [{}]}, "needs[0]", "a resource or a skill"),
        ({"needs": [{"resource": "welder", "amount": -1}]}, "needs[0].amount", "negative"),
        ({"needs": [{"resource": "welder", "amount": "NaN"}]}, "needs[0].amount", "not a number"),
        ({"needs": [{"resource": "welder", "forFirst": 0}]}, "needs[0].for_first", "less than 1"),
        ({"needs": [{"resource": "welder"}] * 17}, "needs", "limit of 16"),
        ({"consumes": [{"material": "stel", "quantity": 1}]}, "consumes[0].material", 'Did you mean "steel"?'),
        ({"produces": [{"material": "steel", "quantity": "Infinity"}]}, "produces[0].quantity", "past the limit"),
        ({"maxWaitAfter": -1}, "max_wait_after", "negative"),
        ({"transferShare": 0}, "transfer_share", "above 0"),
        ({"transferShare": 0.5, "maxWaitAfter": 1}, "transfer_share", "exclude each other"),
        ({"progress": {"machine": "M", "remaining": 1, "resources": ["x"]}}, "progress.resources[0]", "not defined"),
        ({"progress": {"machine": "M", "remaining": 1, "resources": ["welder"]}}, "progress.resources", "0 needs"),
        ({"options": [{"machine": "M", "needs": [{"resource": "welder"}]}] * 2}, "options[1].machine", "duplicate"),
    ],
)
def test_a_wrong_field_of_an_operation_is_named(operation, place, words):
    fault = only_fault(operation)
    assert fault.place == f"{OPERATION}.{place}"
    assert words in fault.cause


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"resources": [{"id": "a"}, {"id": "a"}]}, "resources[1].id"),
        ({"resources": [{"id": "a", "capacity": 2, "crews": [{}]}]}, "resources[0].crews"),
        ({"resources": [{"id": "a", "crews": [{"calendar": "night"}]}]}, "resources[0].crews[0].calendar"),
        ({"resources": [{"id": "a", "downtime": [{"end": 1, "amount": -1}]}]}, "resources[0].downtime[0].amount"),
        ({"resources": [{"id": "a", "skills": [""]}]}, "resources[0].skills[0]"),
        ({"resources": [{"id": str(n)} for n in range(5001)]}, "resources"),
        ({"materials": [{"id": "a", "stock": -1}]}, "materials[0].stock"),
        ({"materials": [{"id": str(n)} for n in range(50_001)]}, "materials"),
        ({"machines": {"M": {"capacity": 0}}}, "machines[0].capacity"),
        ({"machines": {"M": {"downtime": [{"end": 1, "amount": 1}]}}}, "machines[0].downtime[0].amount"),
        ({"setupTables": [{"id": "t", "needs": [{"resource": "x"}]}]}, "setup_tables[0].needs[0].resource"),
    ],
)
def test_a_wrong_field_of_the_plant_is_named(fields, place):
    assert only_fault(**fields).place == place


def test_running_work_without_reported_resources_holds_the_named_ones_that_it_still_needs():
    needs = [{"skill": "weld"}, {"resource": "jig"}, {"resource": "loader", "forFirst": 1}]
    resources = [{"id": "welder", "skills": ["weld"]}, {"id": "jig"}, {"id": "loader"}]
    running = step({"M": 5}, needs=needs, progress={"machine": "M", "remaining": 2})
    shop = build_shop(instance(job("A", running), resources=resources))
    assert [shop.resources[use.resource].id for use in shop.operations[0].begun.uses] == ["jig"]


@pytest.mark.parametrize("seed", range(20))
def test_a_resource_is_open_where_its_supply_is_above_zero(seed):
    shop = build_shop(random_staffed_shop(seed))
    for resource in shop.resources:
        supplied = {time for start, end, _ in resource.supply.levels(shop.now, 2000) for time in range(start, end)}
        opened = {time for start, end in resource.supply.hours.windows(shop.now, 2000) for time in range(start, end)}
        assert supplied == opened
