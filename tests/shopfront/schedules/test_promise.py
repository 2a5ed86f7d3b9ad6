import random

import pytest
from google.protobuf.json_format import ParseDict

from shopfront import InvalidInputError, evaluate
from shopfront.fronts.verified_plans import add_verified_plan
from shopfront.schedules.acceptance import accepted
from shopfront.schedules.promise import promise_date
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Job
from shopfront.v1.promise_pb2 import Inquiry
from shopfront.v1.result_pb2 import Result
from tests.support.random_plans import planned_staffed_shop
from tests.support.replans import at_work, saved, saved_staffed
from tests.support.shops import instance, job, step

NEW = job("N", step({"M": 3}))


def promised(shop, rows, order=NEW, frozen=0, **fields):
    inquiry = ParseDict({"job": order, **fields}, Inquiry())
    return promise_date(shop, build_shop(shop), saved(shop, *rows), inquiry, frozen)


def two_in_a_row(first, second):
    """A runs from 0 to 5 and B from 5 to 10, with these fields."""
    shop = instance(job("A", step({"M": 5}), **first), job("B", step({"M": 5}), **second))
    return shop, [("A", "1", "M", 0), ("B", "1", "M", 5)]


@pytest.mark.parametrize(
    ("first", "second", "completion"),
    [
        ({"due": 8}, {"due": 13}, 3),
        ({"due": 7}, {"due": 13}, 8),
        ({"due": 8}, {"due": 12}, 13),
        ({}, {}, 3),
        ({"due": 2}, {"due": 13}, 8),  # A is late already, and gets no later.
        ({"due": 20, "deadline": 7}, {}, 8),
    ],
)
def test_the_order_takes_the_slack_of_the_others_and_no_more(first, second, completion):
    promise = promised(*two_in_a_row(first, second))
    assert promise.earliest.completion == completion
    assert promise.earliest.harmed_job_count == 0


def test_an_order_with_slack_gives_up_its_turn_although_the_next_has_none():
    assert promised(*two_in_a_row({"due": 20}, {"due": 10})).earliest.completion == 3


def test_other_work_changes_its_machine_to_make_room():
    shop = instance(job("A", step({"M": 5, "Spare": 5}), due=5))
    offer = promised(shop, [("A", "1", "M", 0)]).earliest
    assert (offer.completion, offer.moved_operation_count) == (3, 1)


def test_other_work_that_only_changes_hands_counts_as_reassigned_and_not_as_moved():
    people = [{"id": "Ada", "skills": ["weld"]}, {"id": "Ben", "skills": ["weld"]}]
    welding = job("A", step({"Booth": 5}, needs=[{"skill": "weld"}]), due=5)
    shop = instance(welding, machines={"M": {}}, resources=people)
    inquiry = ParseDict({"job": job("N", step({"M": 3}, needs=[{"resource": "Ada"}]))}, Inquiry())
    offer = promise_date(
        shop, build_shop(shop), saved_staffed(shop, at_work("A/1", "Booth", 0, "Ada")), inquiry
    ).earliest
    assert offer.reassigned_operation_count == 1
    assert offer.moved_operation_count == 0


def test_in_a_full_queue_one_light_order_pays_and_not_all():
    weights = [10, 10, 1, 10, 10, 10, 10, 10]
    shop = instance(*(job(f"J{n}", step({"M": 3}), due=3 * n + 3, weight=w) for n, w in enumerate(weights)))
    offer = promised(shop, [(f"J{n}", "1", "M", 3 * n) for n in range(8)], wanted=12).expedited
    assert [each.job for each in offer.harmed_jobs] == ["J2"]


def test_a_shortage_of_material_is_named():
    shop = instance(
        job("A", step({"M": 5}, consumes=[{"material": "bar", "quantity": 1}])), materials=[{"id": "bar", "stock": 1}]
    )
    promise = promised(
        shop, [("A", "1", "M", 0)], job("N", step({"M": 3}, consumes=[{"material": "bar", "quantity": 1}]))
    )
    assert not promise.HasField("earliest")
    assert 'material "bar" is short' in promise.obstacles[0].description


def test_nothing_moves_if_a_gap_is_as_good():
    shop = instance(job("A", step({"M": 5}), due=50))
    offer = promised(shop, [("A", "1", "M", 4)]).earliest
    assert (offer.completion, offer.shifted_operation_count) == (3, 0)


def test_begun_and_frozen_work_stays():
    assert promised(*two_in_a_row({}, {}), now=1).earliest.completion == 8
    assert promised(*two_in_a_row({}, {}), now=1, frozen=5).earliest.completion == 13


def test_a_wanted_date_that_is_met_anyway_costs_nothing():
    promise = promised(*two_in_a_row({"due": 5}, {"due": 10}), wanted=13)
    assert promise.meets_wanted
    assert not promise.HasField("expedited")


def test_a_wanted_date_names_the_orders_that_pay_for_it():
    promise = promised(*two_in_a_row({"due": 5}, {"due": 11, "weight": 2}), wanted=8)
    assert promise.meets_wanted
    assert promise.earliest.completion == 13
    assert [(each.job, each.tardiness) for each in promise.expedited.harmed_jobs] == [("B", 2)]
    assert promise.expedited.added_weighted_tardiness == 4
    assert promise.expedited.newly_late_job_count == 1


def test_a_date_out_of_reach_gets_the_nearest_and_breaks_no_deadline():
    promise = promised(*two_in_a_row({"deadline": 5}, {"due": 10}), wanted=4)
    assert not promise.meets_wanted
    assert promise.expedited.completion == 8


@pytest.mark.parametrize(
    ("order", "fields", "place"),
    [
        (job("A", step({"M": 1})), {}, "job.id"),
        (job("N", step({"Nowhere": 1})), {}, "job.operations[0].options[0].machine"),
        (job("N"), {}, "job.operations"),
        (job("N", step({"M": 1}, progress={"machine": "M", "remaining": 1})), {}, "job.operations[0].progress"),
        (NEW, {"now": -1}, "now"),
        (NEW, {"wantedTime": "2027-01-01T00:00:00Z"}, "wanted_time"),
    ],
)
def test_a_bad_inquiry_is_refused_at_its_place(order, fields, place):
    with pytest.raises(InvalidInputError) as raised:
        promised(*two_in_a_row({}, {}), order, **fields)
    assert raised.value.faults[0].place == place


def repeat_of(rng, shop):
    """A new order with the steps of one that the shop has."""
    order = Job(id="new")
    for each in rng.choice(shop.jobs).operations:
        if each.options:
            order.operations.append(each)
            for field in ("progress", "pin", "baseline", "after"):
                order.operations[-1].ClearField(field)
    return order


def ends_of(plan):
    ends = {}
    for each in plan.operations:
        ends[each.job] = max(each.end, ends.get(each.job, each.end))
    return ends


def test_in_random_shops_every_offer_is_valid_states_all_its_harm_and_can_be_accepted():
    offers = harmful = 0
    for seed in range(60):
        rng = random.Random(seed)
        data, shop, slots = planned_staffed_shop(seed, size=rng.choice([6, 12]))
        add_verified_plan(result := Result(), shop, slots)
        published, order = result.plans[0], repeat_of(rng, data)
        if not order.operations:
            continue
        now, frozen = shop.now + rng.choice([0, 0, 3]), rng.choice([0, 0, 4])
        inquiry = Inquiry(job=order, now=now, wanted=now + rng.randint(1, 25))
        promise = promise_date(data, shop, published, inquiry, frozen)
        before = ends_of(published)
        for kind in filter(promise.HasField, ("earliest", "expedited")):
            offer = getattr(promise, kind)
            assert evaluate(promise.instance, offer.plan).valid, seed
            after = ends_of(offer.plan)
            harmed = {
                each.id
                for each in shop.jobs
                if each.due is not None and after[each.id] > max(each.due, before[each.id])
            }
            assert harmed == {each.job for each in offer.harmed_jobs}, seed
            assert kind == "expedited" or not harmed, seed
            assert offer.completion == after["new"], seed
            for old, new in zip(published.operations, offer.plan.operations, strict=False):
                if old.start < now + frozen:
                    assert (new.machine, new.start) == (old.machine, old.start), seed
                else:
                    assert new.start >= now, seed
            assert min(each.start for each in offer.operations) >= now, seed
            offers, harmful = offers + 1, harmful + bool(harmed)
        if promise.HasField("earliest") or promise.HasField("expedited"):
            kept = accepted(promise, inquiry)
            assert max(kept.kept_slots[index].end for index in kept.shop.jobs[-1].operations) == offer.completion, seed
    assert offers > 40
    assert harmful > 0


def test_the_same_question_gets_the_same_answer():
    data, shop, slots = planned_staffed_shop(3, size=12)
    add_verified_plan(result := Result(), shop, slots)
    inquiry = Inquiry(job=repeat_of(random.Random(3), data), wanted=shop.now + 5)
    first, second = (promise_date(data, shop, result.plans[0], inquiry) for _ in range(2))
    assert first.HasField("earliest")
    assert first == second
