import random

import pytest

from shopfront.shop import right_shift
from shopfront.shop.criteria import CRITERIA
from shopfront.shop.latest_timing import latest_slots
from shopfront.shop.plan_builder import queue_entries, spell_out
from shopfront.shop.shop_builder import build_shop
from shopfront.shop.task import Task
from shopfront.verify.verifier import verify
from tests.support.random_plans import planned_staffed_shop
from tests.support.shops import HOURLY, instance, job, shifts, step
from tests.support.staffed_shops import placed, plan_of

ADA = [{"resource": "ada"}]
JIG = [{"resource": "jig"}]
STAFF = [{"id": "ada"}, {"id": "jig", "tool": True}]


def shifted(data, *rows):
    shop = build_shop(data)
    verdict = verify(shop, plan_of(*rows))
    assert verdict.violations == []
    slots = latest_slots(shop, verdict.slots, ["total_tardiness"])
    assert verify(shop, spell_out(shop, slots)).violations == []
    return slots


def starts(data, *rows):
    return [slot.start for slot in shifted(data, *rows)]


def test_two_orders_that_share_a_person_do_not_both_end_at_their_due_date():
    data = instance(*(job(name, step({name: 10}, needs=ADA), due=100) for name in "AB"), resources=STAFF)
    assert starts(data, placed("A", "1", "A", 0, "ada"), placed("B", "1", "B", 10, "ada")) == [80, 90]


def test_work_passes_other_work_of_its_person():
    orders = job("A", step({"m": 10}, needs=ADA), due=100), job("B", step({"n": 10}, needs=ADA), due=50)
    rows = placed("A", "1", "m", 0, "ada"), placed("B", "1", "n", 10, "ada")
    assert starts(instance(*orders, resources=STAFF), *rows) == [90, 40]


def test_a_machine_is_loaded_in_the_last_hour_of_the_shift_and_runs_on_alone():
    order = job("A", step({"m": 5}, needs=[{"resource": "ada", "forFirst": 1}]), due=24)
    resources = [{"id": "ada", "calendar": "hours"}]
    data = instance(order, resources=resources, clock=HOURLY, calendars=shifts(("06:00", "14:00")))
    assert starts(data, placed("A", "1", "m", 6, "ada")) == [13]


def test_a_work_centre_fills_its_places_from_the_due_date_back():
    data = instance(*(job(name, step({"m": 10}), due=100) for name in "ABC"), machines={"m": {"capacity": 2}})
    rows = placed("A", "1", "m", 0), placed("B", "1", "m", 0), placed("C", "1", "m", 10)
    assert starts(data, *rows) == [80, 90, 90]


def test_a_chain_without_waits_moves_as_one():
    data = instance(job("A", step({"m": 10}, maxWaitAfter=0), step({"n": 10}, maxWaitAfter=0), step({"m": 5}), due=100))
    assert starts(data, placed("A", "1", "m", 0), placed("A", "2", "n", 10), placed("A", "3", "m", 20)) == [75, 85, 95]


def test_a_chain_goes_only_as_far_as_its_first_step_can():
    chain = job("A", step({"m": 10}, maxWaitAfter=3), step({"n": 10}), due=100)
    data = instance(chain, job("B", step({"m": 10}), due=50))
    assert starts(data, placed("A", "1", "m", 0), placed("A", "2", "n", 10), placed("B", "1", "m", 10)) == [30, 43, 40]


def test_chains_that_cross_on_two_machines_move_together():
    data = instance(
        job("A", step({"m": 10}, maxWaitAfter=0), step({"n": 10}), due=100),
        job("B", step({"n": 10}, maxWaitAfter=0), step({"m": 10}), due=70),
    )
    rows = placed("A", "1", "m", 0), placed("A", "2", "n", 10), placed("B", "1", "n", 0), placed("B", "2", "m", 10)
    assert starts(data, *rows) == [50, 60, 50, 60]


def test_the_successor_of_begun_work_stays_within_its_wait():
    first = step({"m": 10}, maxWaitAfter=5, progress={"machine": "m", "start": 0, "remaining": 10})
    data = instance(job("A", first, step({"n": 10}), due=100))
    assert starts(data, placed("A", "1", "m", 0), placed("A", "2", "n", 10)) == [0, 15]


def test_a_transfer_share_lets_a_step_run_into_the_next():
    data = instance(job("A", step({"m": 20}, transferShare=0.25), step({"n": 30}), due=100))
    assert starts(data, placed("A", "1", "m", 0), placed("A", "2", "n", 5)) == [65, 70]


def test_a_part_is_made_just_before_it_is_consumed():
    part = [{"material": "part", "quantity": 1}]
    orders = job("make", step({"m": 10}, produces=part), due=500), job("use", step({"n": 10}, consumes=part), due=100)
    data = instance(*orders, materials=[{"id": "part"}])
    assert starts(data, placed("make", "1", "m", 0), placed("use", "1", "n", 10)) == [80, 90]


def test_a_delivery_frees_the_order_that_made_the_part_before():
    part = [{"material": "part", "quantity": 1}]
    orders = job("make", step({"m": 10}, produces=part), due=500), job("use", step({"n": 10}, consumes=part), due=100)
    data = instance(*orders, materials=[{"id": "part", "receipts": [{"arrival": 50, "quantity": 1}]}])
    assert starts(data, placed("make", "1", "m", 0), placed("use", "1", "n", 10)) == [490, 90]


def shop_with_setter(needs, **ada):
    return instance(
        job("A", step({"m": 10}, family="new", needs=needs), due=100),
        machines={"m": {"setupTable": "t", "initialFamily": "old"}},
        setupTables=[{"id": "t", "defaultDuration": 5, "needs": ADA}],
        resources=[{"id": "ada", **ada}, STAFF[1]],
    )


def test_a_staffed_setup_moves_with_its_work():
    (slot,) = shifted(shop_with_setter(JIG), placed("A", "1", "m", 5, "jig", setup_start=0, setup_resources=["ada"]))
    assert (slot.setup_start, slot.start) == (85, 90)


def test_a_setup_is_done_before_its_setter_leaves():
    data = shop_with_setter([], downtime=[{"start": 60, "end": 200}])
    (slot,) = shifted(data, placed("A", "1", "m", 5, setup_start=0, setup_resources=["ada"]))
    assert (slot.setup_start, slot.start) == (55, 90)


def sequences(shop, slots):
    return [
        entry for entry in queue_entries(shop, slots) if shop.machines[slots[entry.operation].machine].capacity == 1
    ]


def harm(shop, early, late, criteria):
    """What is wrong with the late slots, if anything."""
    before, after = (verify(shop, spell_out(shop, slots)) for slots in (early, late))
    found = [violation.description for violation in after.violations]
    found += [name for name in criteria if after.values[name] > before.values[name]]
    found += ["another sequence"] * (sequences(shop, early) != sequences(shop, late))
    for order in shop.jobs:
        was, now = (max(slots[index].end for index in order.operations) for slots in (early, late))
        found += [f"{order.id} is later"] * (now > max(was, order.due or 0))
    for first, second, wait in shop.max_waits:
        found += ["a longer wait"] * (late[second].start > max(early[second].start, late[first].end + wait))
    return found


def timed_late(seed, **features):
    _, shop, early = planned_staffed_shop(seed, 8 + seed % 3 * 4, timed_rules=seed % 4 == 0, **features)
    criteria = random.Random(seed).sample(list(CRITERIA), 1 + seed % 2)
    return shop, early, latest_slots(shop, early, criteria), criteria


@pytest.mark.parametrize("seed", range(60))
def test_the_latest_timing_does_no_harm(seed):
    assert harm(*timed_late(seed)) == []


@pytest.mark.parametrize("seed", range(20))
def test_work_that_is_pulled_back_too_often_returns_to_a_valid_place(seed, monkeypatch):
    monkeypatch.setattr(right_shift, "_MOST_PLACEMENTS", 1)
    assert harm(*timed_late(seed, kinds=("people", "setters", "waits"))) == []


@pytest.mark.parametrize("seed", range(40))
def test_no_operation_could_start_at_its_next_open_moment(seed):
    shop, early, late, criteria = timed_late(seed)
    for index, slot in enumerate(late):
        # A producer stays ahead of the consumer that it is pegged to, even where another could serve that one.
        if not shop.operations[index].begun and not shop.operations[index].produces:
            task = Task.of_work(shop, index, slot)
            start = end = slot.start + 1
            if task.duration:
                work = task.work_from(start)
                start, end = work.start, work.end
            later = [*late[:index], slot._replace(start=start, end=end), *late[index + 1 :]]
            assert harm(shop, early, later, criteria), shop.label(index)
