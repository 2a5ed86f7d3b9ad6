import pytest

from shopfront import InvalidInputError
from shopfront.explanation.explainer import valid_slots
from shopfront.formats.tables.file_writers import csv_bytes
from shopfront.schedules.dispatch import TASK_WORDS, DispatchList
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.schedule_service_pb2 import DispatchFilter
from tests.support.random_plans import planned_staffed_shop
from tests.support.replans import at_work, clock_at, saved_staffed
from tests.support.shops import instance, job, step

SHOP = instance(
    job("done", step({"Saw": 1}, progress={"machine": "Saw", "start": 0, "end": 1})),
    job("=A1", step({"Saw": 4}, progress={"machine": "Saw", "start": 1, "remaining": 2}), due=3),
    job(
        "B",
        step({"Saw": 3}, family="red", needs=[{"resource": "Ada"}]),
        step({"Mill": 6}, needs=[{"resource": "Ada", "forFirst": 1}]),
    ),
    machines={"Saw": {"setupTable": "t", "initialFamily": "blue"}},
    setupTables=[{"id": "t", "defaultDuration": 1}],
    resources=[{"id": "Ada"}],
    clock={**clock_at(3), "timeZone": "Europe/Berlin"},
    now=2,
)
PLAN = saved_staffed(
    SHOP,
    at_work("done/1", "Saw", 0),
    at_work("=A1/1", "Saw", 1),
    at_work("B/1", "Saw", 5, "Ada"),
    at_work("B/2", "Mill", 8, "Ada"),
)


def listed(**asked):
    shop = build_shop(SHOP)
    return DispatchList(shop, valid_slots(shop, PLAN), DispatchFilter(**asked))


def tasks(**asked):
    return [(each.job, TASK_WORDS[each.task], each.start, each.end) for each in listed(**asked).entries()]


def test_a_machines_list_has_running_work_and_setups_and_nothing_that_is_done():
    assert tasks(machine="saw") == [("=A1", "run", 1, 4), ("B", "set up", 4, 5), ("B", "run", 5, 8)]


def test_a_persons_list_has_only_the_time_for_which_they_are_needed():
    assert tasks(resource="Ada") == [("B", "run", 5, 8), ("B", "load", 8, 9)]


def test_a_task_counts_if_any_of_it_lies_in_the_span():
    assert tasks(machine="Saw", start=4, end=6) == [("B", "set up", 4, 5), ("B", "run", 5, 8)]


def test_the_table_is_in_local_time_and_an_id_is_no_formula():
    row = csv_bytes(listed(machine="Saw").table()).decode("utf-8-sig").splitlines()[1]
    assert row.startswith("Saw,2027-05-03 03:00,2027-05-03 06:00,run,'=A1,1,2,")
    assert "running, order is late" in row


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"machine": "Sw"}, 'Did you mean "Saw"'),
        ({"resource": "Bob"}, "Bob"),
        ({"start": 5, "end": 4}, "before it begins"),
    ],
)
def test_a_bad_filter_is_refused(asked, cause):
    with pytest.raises(InvalidInputError, match=cause):
        listed(**asked)


@pytest.mark.parametrize("seed", range(30))
def test_in_random_shops_all_open_work_is_listed_once_and_spans_lose_nothing(seed):
    _, shop, slots = planned_staffed_shop(seed)

    def keys(**asked):
        entries = DispatchList(shop, slots, DispatchFilter(**asked)).entries()
        return [(each.resource, each.job, each.operation, TASK_WORDS[each.task]) for each in entries]

    still_to_do = [
        key
        for key, index in shop.operation_index.items()
        if not (begun := shop.operations[index].begun) or begun.remaining
    ]
    assert sorted((job, operation) for _, job, operation, task in keys() if task == "run") == sorted(still_to_do)
    for by_resource in (False, bool(shop.resources)):
        halves = keys(by_resource=by_resource, end=shop.now + 9) + keys(by_resource=by_resource, start=shop.now + 9)
        assert set(halves) == set(keys(by_resource=by_resource))
