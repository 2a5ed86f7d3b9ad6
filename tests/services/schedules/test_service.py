"""Schedules, their settings and their history."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from shopfront import Client, ConflictError, InvalidInputError, NotFoundError, StateError
from shopfront.store.connection import connect
from shopfront.store.retention import expire
from shopfront.v1.schedule_pb2 import DraftState
from shopfront_services.methods import SERVICES
from tests.support.preferences import preference
from tests.support.processes import Serve, eventually
from tests.support.replans import outage
from tests.support.schedules import news, published_schedule, ready_draft, small_plant, starts_in

BREAKDOWN = news(outages=[outage("Saw", end=3)])


def test_the_client_has_a_call_for_every_rpc_of_the_service():
    calls = {name.replace("_", "") for name in dir(Client)}
    assert {rpc.name.lower() for rpc in SERVICES["schedules"].methods} <= calls


def test_a_published_plan_has_its_shop_and_the_verifiers_values(client):
    schedule = published_schedule(client)
    evaluation = client.evaluate("", schedule.published.plan)
    assert evaluation.valid
    assert dict(schedule.published.values) == dict(evaluation.values)
    assert [each.id for each in client.get_instance(schedule.instance).jobs] == ["A", "B"]


def test_of_callers_who_publish_at_once_exactly_one_wins(client):
    schedule, callers = published_schedule(client), 4
    for number in range(2, 6):
        drafts = [ready_draft(client, schedule.name, news=news(now=number)).name for _ in range(callers - 1)]
        together = threading.Barrier(callers)

        def publish(draft, together=together):
            together.wait()
            try:
                return client.publish_draft(draft).published.draft
            except ConflictError:
                return None

        with ThreadPoolExecutor(callers) as pool:
            # Two of them publish the same draft.
            (winner,) = filter(None, pool.map(publish, [*drafts, drafts[0]]))
        published = client.get_schedule(schedule.name).published
        assert (published.number, published.draft) == (number, winner)
        states = {name: client.get_draft(name).state for name in drafts}
        assert states.pop(winner) == DraftState.DRAFT_STATE_PUBLISHED
        assert set(states.values()) == {DraftState.DRAFT_STATE_OUTDATED}


def test_a_repeated_request_publishes_once(client):
    draft = ready_draft(client, published_schedule(client).name, news=BREAKDOWN)
    numbers = [client.publish_draft(draft.name, request_id="once").published.number for _ in range(2)]
    assert numbers == [2, 2]


def test_a_stale_etag_is_refused_by_every_call_that_takes_one(client):
    stale = published_schedule(client)
    draft = ready_draft(client, stale.name, news=BREAKDOWN)
    current = client.update_schedule(stale)
    for call in (
        lambda: client.update_schedule(stale),
        lambda: client.publish_draft(draft.name, etag=stale.etag),
        lambda: client.restore_schedule_version(stale.published.name, etag=stale.etag),
        lambda: client.delete_schedule(stale.name, force=True, etag=stale.etag),
    ):
        with pytest.raises(ConflictError):
            call()
    assert client.publish_draft(draft.name, etag=current.etag).published.number == 2


def test_restoring_brings_back_the_plan_and_the_shop_and_keeps_the_history(client):
    first = published_schedule(client)
    second = client.publish_draft(ready_draft(client, first.name, news=BREAKDOWN).name, note="The saw broke")
    assert starts_in(client, second.published.plan) != starts_in(client, first.published.plan)
    third = client.restore_schedule_version(first.published.name)
    assert starts_in(client, third.published.plan) == starts_in(client, first.published.plan)
    assert third.instance == first.instance
    notes = [version.note for version in client.list_schedule_versions(first.name)]
    assert notes == ["Version 1 restored", "The saw broke", "A new export"]


def test_a_version_keeps_the_preference_under_which_it_was_planned(client):
    model = preference(["makespan"], weighted={})
    schedule = published_schedule(client, preference=model)
    schedule.ClearField("preference")
    assert not client.update_schedule(schedule, ["preference"]).HasField("preference")
    assert client.get_schedule_version(schedule.published.name).preference.criteria == ["makespan"]


def test_only_so_many_versions_are_kept_and_never_less_than_the_one_in_force(client):
    first = schedule = published_schedule(client, max_versions=2)
    for _ in range(2):
        schedule = client.restore_schedule_version(schedule.published.name)
    assert [version.number for version in client.list_schedule_versions(first.name)] == [3, 2]
    with pytest.raises(StateError, match="in force"):
        client.delete_schedule_version(schedule.published.name)
    assert client.evaluate("", schedule.published.plan).valid


def test_a_watch_hears_of_drafts_and_publications_and_ends_with_the_schedule(client):
    schedule = published_schedule(client)
    watch = client.watch_schedule(schedule.name)
    assert next(watch) == schedule
    draft = ready_draft(client, schedule.name, news=BREAKDOWN)
    assert next(watch).etag == schedule.etag
    client.publish_draft(draft.name)
    assert next(watch).published.number == 2
    client.delete_schedule(schedule.name, force=True)
    with pytest.raises(NotFoundError):
        next(watch)


@pytest.mark.parametrize(
    ("settings", "place"),
    [
        ({"freeze": timedelta(hours=-1)}, "schedule.freeze_duration"),
        ({"max_versions": -1}, "schedule.max_versions"),
        ({"criteria": ["speed"]}, "schedule.options.criteria[0]"),
        ({"preference": preference(["speed"], weighted={})}, "schedule.preference.criteria[0]"),
        ({"reading": {"time_zone": "Mars/Olympus"}}, "schedule.import_options.time_zone"),
    ],
)
def test_a_bad_setting_is_refused_when_it_is_set(client, settings, place):
    with pytest.raises(InvalidInputError) as raised:
        client.create_schedule(**settings)
    assert raised.value.faults[0].place == place


def test_what_a_schedule_uses_cannot_be_deleted(client):
    schedule = published_schedule(client)
    draft = ready_draft(client, schedule.name, news=BREAKDOWN)
    client.delete_draft(schedule.published.draft)
    for call in (
        lambda: client.delete_instance(schedule.instance),
        lambda: client.delete_run(draft.run.name),
        lambda: client.delete_schedule(schedule.name),
    ):
        with pytest.raises(StateError):
            call()
    assert client.evaluate("", schedule.published.plan).valid


@pytest.mark.usefixtures("kernels")
def test_retention_takes_all_that_is_outdated_and_deleting_the_schedule_takes_the_rest(tmp_path):
    with Serve(tmp_path) as serve, Client(serve.address) as client, connect(serve.redis_url) as redis:
        first = published_schedule(client)
        outdated, chosen = (ready_draft(client, first.name, news=BREAKDOWN) for _ in range(2))
        second = client.publish_draft(chosen.name)
        what_if = ready_draft(client, first.name, small_plant())
        for _ in range(2):
            expire(redis, 0, 0)
        assert [draft.name for draft in client.list_drafts(first.name)] == [what_if.name]
        assert {each.name for each in client.list_instances()} == {
            first.instance,
            second.instance,
            what_if.run.instance,
        }
        assert client.evaluate("", first.published.plan).valid
        with pytest.raises(NotFoundError):
            client.get_run(outdated.run.name)
        client.publish_draft(what_if.name)
        client.restore_schedule_version(first.published.name)

        client.create_draft(first.name, time_limit=3600, iteration_limit=10**9)
        client.delete_schedule(first.name, force=True)
        eventually(lambda: not list(client.list_runs()) and not list(client.list_instances()))
        assert [key for key in redis.keys("shopfront:tenant:*") if b"/" in key] == []
