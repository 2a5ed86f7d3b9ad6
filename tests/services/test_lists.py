"""Labels, filters, and pages that stay small."""

import uuid
from datetime import UTC

import grpc
import pytest
from google.protobuf.json_format import MessageToJson

from shopfront import InvalidInputError
from shopfront.store import names
from shopfront.store.resources import Instances
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.instance_service_pb2 import ListInstancesRequest
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub
from shopfront.v1.news_pb2 import News
from shopfront.v1.preference_service_pb2 import ListPreferencesRequest
from shopfront.v1.preference_service_pb2_grpc import PreferenceServiceStub
from shopfront.v1.run_pb2 import RunState
from shopfront.v1.run_service_pb2 import GetRunRequest, ListRunsRequest
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from shopfront_services import pages
from shopfront_services.list_filters import ListFilter
from tests.support.preferences import preference
from tests.support.processes import EXAMPLES, shopfront
from tests.support.shops import classic_shop, hard_shop

HUGE = "x" * 5 * 2**20


@pytest.fixture
def own():
    """A label that sets one test's resources apart."""
    return {"test": uuid.uuid4().hex}


def labelled(**labels):
    shop = classic_shop(0, jobs=1)
    shop.labels.update(labels)
    return shop


def names_of(resources):
    return [each.name for each in resources]


def test_instances_are_listed_by_all_of_their_labels_and_by_time(client, own):
    first, second, third = (client.create_instance(labelled(**own, line=line)) for line in ("<é>", "", "<é>"))
    imported = client.import_instance(EXAMPLES / "small.fjs", labels=own).instance
    middle = second.create_time.ToDatetime(UTC)
    assert list(client.list_instances(labels=own)) == [imported, third, second, first]
    assert list(client.list_instances(labels={**own, "line": "<é>"})) == [third, first]
    assert list(client.list_instances(labels={**own, "line": ""})) == [second]
    assert list(client.list_instances(labels=own, created_since=middle)) == [imported, third, second]
    assert list(client.list_instances(labels=own, created_before=middle)) == [first]


def test_runs_are_listed_by_state_and_label_from_python_and_the_command(client, stack, own):
    done = client.create_run(classic_shop(0), labels=own, iteration_limit=1)
    replan = client.reschedule("", client.wait(done.name).plans[0].name, News(), labels=own)
    cancelled = client.create_run(hard_shop(), labels=own, time_limit=3600, threads=1)
    client.wait(cancelled.name, should_stop=lambda: True)
    client.wait(replan.name)
    assert names_of(client.list_runs(labels=own)) == names_of([cancelled, replan, done])
    assert names_of(client.list_runs(labels=own, states=[RunState.RUN_STATE_SUCCEEDED])) == names_of([replan, done])
    flags = ["--label", f"test={own['test']}", "--state", "cancelled,failed", "--since", "2020-01-01"]
    listing = shopfront("runs", "list", *flags, "--server", stack.address).stdout
    assert [run.name in listing for run in (cancelled, replan, done)] == [True, False, False]


def test_a_run_from_the_command_has_its_shops_labels(client, stack, own, tmp_path):
    (path := tmp_path / "shop.json").write_text(MessageToJson(labelled(**own)))
    shopfront("solve", path, "--iteration-limit", 1, "--server", stack.address, check=True)
    assert len(list(client.list_runs(labels=own))) == 1


@pytest.mark.parametrize("flags", [["--state", "done"], ["--label", "plant"], ["--before", "soon"]])
def test_a_bad_filter_is_named_by_its_flag(flags):
    refused = shopfront("runs", "list", *flags, "--server", "127.0.0.1:1")
    assert refused.returncode == 2
    assert refused.stderr.startswith(f"error: {flags[0]}: ")


@pytest.mark.parametrize(
    "labels", [{"": "a"}, {"a=b": "c"}, {"k" * 64: ""}, {"a": "v" * 256}, {"a": "\n"}, dict.fromkeys(map(str, range(33)), "")]
)  # fmt: skip
def test_bad_labels_are_refused_at_their_field(client, labels):
    with pytest.raises(InvalidInputError, match=r"^instance\.labels"):
        client.create_instance(labelled(**labels))
    with pytest.raises(InvalidInputError, match=r"^run\.labels"):
        client.create_run(classic_shop(0), labels=labels)


@pytest.mark.parametrize("page_size", [1, 2, 50])
def test_filtered_pages_give_each_match_once_though_each_looks_only_so_far(redis, monkeypatch, page_size):
    monkeypatch.setattr(pages, "_MOST_SCANNED", 4)
    instances, wanted = Instances(redis, "plant"), (0, 1, 2, 13, 19)
    made = [
        instances.create(names.creation("instances", ""), Instance(labels={"wanted": str(number in wanted)}))
        for number in range(20)
    ]
    request, found = ListInstancesRequest(page_size=page_size, labels={"wanted": "True"}), []
    while True:
        conditions = ListFilter(request)
        page, request.page_token = pages.page_of_collection(request, instances, conditions.matches, conditions.scope)
        found += page
        if not request.page_token:
            break
        with pytest.raises(InvalidInputError, match="page_token"):
            pages.page_of_collection(request, instances)
    assert found == [made[number] for number in reversed(wanted)]


def test_a_huge_title_bursts_no_page_and_no_run(client, stack):
    shop, model = classic_shop(0, jobs=1), preference(["makespan"], weighted={})
    shop.display_name = shop.parent = model.display_name = HUGE
    stored, model_name = client.create_instance(shop).name, client.create_preference(model).name
    run = client.create_run(stored, display_name=HUGE, preference=model_name, iteration_limit=1)
    with grpc.insecure_channel(stack.address) as channel:
        assert InstanceServiceStub(channel).ListInstances(ListInstancesRequest()).instances[0].name == stored
        assert (
            PreferenceServiceStub(channel).ListPreferences(ListPreferencesRequest()).preferences[0].name == model_name
        )
        assert RunServiceStub(channel).ListRuns(ListRunsRequest()).runs[0].display_name.endswith("x…")
        assert RunServiceStub(channel).GetRun(GetRunRequest(name=run.name)).name == run.name
    assert client.get_instance(stored).display_name == HUGE


def test_a_huge_title_that_release_one_has_stored_is_cut_too(redis):
    instances = Instances(redis, "plant")
    name = instances.create(names.creation("instances", ""), Instance()).name
    redis.hset(instances.key(name), "brief", Instance(name=name, display_name=HUGE).SerializeToString())
    (brief,), _ = pages.page_of_collection(ListInstancesRequest(), instances)
    assert len(brief.display_name) == 1000
