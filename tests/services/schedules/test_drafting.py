"""What a draft plans, and what the published plan answers."""

from datetime import UTC, datetime, timedelta

import pytest
from google.protobuf.json_format import ParseDict

from shopfront import ConflictError, InvalidInputError, NotFoundError, StateError, evaluate
from shopfront.v1.instance_pb2 import Job
from shopfront.v1.result_pb2 import StopReason
from shopfront.v1.schedule_pb2 import DraftState
from tests.support.processes import eventually
from tests.support.replans import outage
from tests.support.schedules import news, published_schedule, ready_draft, small_plant, starts_in
from tests.support.shops import hard_shop, job, step

BREAKDOWN = news(outages=[outage("Saw", end=3)])
RUSH = job("rush", step({"Saw": 2}), due=4, weight=100)


def best_of(draft):
    return draft.run.result.plans[0].name


def test_a_draft_says_what_would_change_and_changes_nothing(client):
    schedule = published_schedule(client)
    draft = ready_draft(client, schedule.name, news=BREAKDOWN)
    assert (draft.state, draft.summary) == (DraftState.DRAFT_STATE_READY, '"Saw" down')
    assert {each.job for each in client.compare_plans(schedule.name, best_of(draft)).changes.newly_late_jobs} == {"A"}
    after = client.get_schedule(schedule.name)
    assert (after.etag, after.published) == (schedule.etag, schedule.published)


def test_a_fresh_export_keeps_the_outages_that_the_schedule_knows(client):
    schedule = published_schedule(client)
    client.publish_draft(ready_draft(client, schedule.name, news=BREAKDOWN).name)
    draft = ready_draft(client, schedule.name, small_plant(job("C", step({"Saw": 1}), due=1, weight=100)))
    assert starts_in(client, best_of(draft))["C/1"] == ("Saw", 3)


def test_an_export_without_news_keeps_the_plan(client):
    draft = client.create_draft(published_schedule(client).name, small_plant(), news(now=2))
    assert draft.run.result.stop_reason == StopReason.STOP_REASON_PLAN_KEPT


def test_a_later_present_keeps_the_plan_unless_the_draft_is_to_search_on(client):
    name = published_schedule(client).name
    kept, searched = (ready_draft(client, name, news=news(now=2), search_on=each) for each in (False, True))
    assert kept.run.result.stop_reason == StopReason.STOP_REASON_PLAN_KEPT
    assert searched.run.result.stop_reason != StopReason.STOP_REASON_PLAN_KEPT


def test_files_are_read_as_the_schedule_says(client, tmp_path):
    (path := tmp_path / "orders.csv").write_text("job,operation,Xyz,duration\nA,cut,Saw,5\n")
    schedule = client.create_schedule(reading={"columns": {"Xyz": "machine"}}, iteration_limit=1)
    draft = ready_draft(client, schedule.name, path=path)
    assert starts_in(client, best_of(draft)) == {"A/cut": ("Saw", 0)}
    assert any("Xyz" in notice for notice in draft.import_notices)


def test_a_draft_builds_on_another_until_the_schedule_moves_on(client):
    schedule = published_schedule(client)
    base = ready_draft(client, schedule.name, news=BREAKDOWN)
    both = ready_draft(client, schedule.name, news=news(addedJobs=[RUSH]), base_plan=best_of(base))
    assert starts_in(client, best_of(both))["rush/1"] == ("Saw", 3)
    client.publish_draft(both.name)
    with pytest.raises(ConflictError):
        client.create_draft(schedule.name, base_plan=best_of(base))


def test_a_freeze_holds_off_a_rush_order_unless_the_draft_lifts_it(client):
    schedule = published_schedule(client, freeze=timedelta(hours=4))
    rush = news(now=1, addedJobs=[RUSH])
    held = ready_draft(client, schedule.name, news=rush)
    for plan in held.run.result.plans:
        assert starts_in(client, plan.name)["B/1"] == ("Saw", 4)
    client.publish_draft(held.name)
    lifted = ready_draft(client, schedule.name, freeze=timedelta(0))
    assert starts_in(client, best_of(lifted))["rush/1"] == ("Saw", 4)


def test_a_draft_without_a_plan_cannot_be_published_and_one_that_relaxes_can(client):
    schedule = published_schedule(client, small_plant(job("C", step({"Mill": 1}), deadline=2)))
    down = news(outages=[outage("Mill", end=5)])
    stuck = ready_draft(client, schedule.name, news=down)
    assert stuck.state == DraftState.DRAFT_STATE_NO_PLAN
    with pytest.raises(StateError, match="deadline"):
        client.publish_draft(stuck.name)
    relaxed = client.publish_draft(ready_draft(client, schedule.name, news=down, relax=True).name)
    assert client.evaluate("", relaxed.published.plan).valid


def test_a_draft_is_published_once_its_search_is_stopped_and_discarding_one_stops_it(client):
    name = client.create_schedule(time_limit=3600, threads=1).name
    kept, dropped = (client.create_draft(name, hard_shop()) for _ in range(2))
    eventually(lambda: client.get_draft(kept.name).run.progress.plan_count)
    with pytest.raises(StateError, match="still planning"):
        client.publish_draft(kept.name)
    client.delete_draft(dropped.name)
    client.wait(kept.run.name, should_stop=lambda: True)
    assert client.publish_draft(kept.name).published.number == 1
    eventually(lambda: dropped.run.name not in {run.name for run in client.list_runs()})
    with pytest.raises(NotFoundError):
        client.get_draft(dropped.name)


def test_a_repeated_request_makes_one_draft(client):
    name = published_schedule(client).name
    assert len({client.create_draft(name, news=BREAKDOWN, request_id=name).name for _ in range(2)}) == 1


def test_bad_news_and_a_foreign_export_are_refused_and_store_nothing(client):
    name = published_schedule(client).name
    with pytest.raises(InvalidInputError, match=r'news\.outages\[0\]\.machine.*Did you mean "Saw"'):
        client.create_draft(name, news=news(outages=[outage("Sawe", end=3)]))
    with pytest.raises(InvalidInputError, match="from scratch"):
        client.create_draft(name, hard_shop())
    assert len(list(client.list_drafts(name))) == 1
    assert ready_draft(client, name, hard_shop(), from_scratch=True).state == DraftState.DRAFT_STATE_READY


def test_a_promise_changes_nothing_and_a_draft_keeps_it(client):
    schedule = published_schedule(client)
    order, wanted = ParseDict(job("N", step({"Saw": 2})), Job()), datetime(2027, 5, 3, 6, tzinfo=UTC)
    promise = client.promise_date(schedule.name, order, wanted=wanted, include_plans=True)
    assert (promise.earliest.completion, promise.expedited.completion) == (10, 6)
    assert evaluate(promise.instance, promise.expedited.plan).valid
    assert client.get_schedule(schedule.name) == schedule
    draft = client.draft_promised_order(schedule.name, order, wanted=wanted)
    assert draft.base_version == promise.version
    plan = client.publish_draft(draft.name).published.plan
    assert starts_in(client, plan) == {
        f"{p.job}/{p.operation}": (p.machine, p.start) for p in promise.expedited.plan.operations
    }


def test_dispatch_lists_come_from_the_plan_in_force_or_from_a_version(client):
    name = published_schedule(client).name
    client.publish_draft(ready_draft(client, name, news=BREAKDOWN).name)
    assert [(each.job, each.start) for each in client.list_dispatch_entries(name, machine="Saw", version=1)] == [
        ("A", 0),
        ("B", 4),
    ]
    assert [each.start for each in client.list_dispatch_entries(name, machine="Saw", end=5)] == [3]
    file = client.export_dispatch_list(name, format="csv", machine="Saw")
    assert file.name == "dispatch-version-2.csv"
    assert b"Saw,2027-05-03 03:00" in file.content


def test_a_schedule_without_a_plan_says_so(client):
    name = client.create_schedule().name
    for call in (lambda: list(client.list_dispatch_entries(name)), lambda: client.promise_date(name, Job())):
        with pytest.raises(StateError, match="no published plan"):
            call()


def test_a_present_that_has_passed_is_pointed_out_unless_the_caller_named_it(client):
    name = published_schedule(client, small_plant(clock={"originTime": "2020-01-06T00:00:00Z", "unit": "3600s"})).name
    assert "has passed" in ready_draft(client, name, news=BREAKDOWN).run.result.notices[0]
    assert not ready_draft(client, name, news=news(now=1, outages=[outage("Saw", end=3)])).run.result.notices
    assert "has passed" in client.promise_date(name, ParseDict(RUSH, Job())).notices[-1]
