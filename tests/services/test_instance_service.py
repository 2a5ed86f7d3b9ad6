import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from shopfront import InvalidInputError, NotFoundError, StateError
from shopfront.v1 import instance_service_pb2 as pb
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub
from shopfront.v1.plan_pb2 import Plan
from tests.support.processes import EXAMPLES
from tests.support.shops import classic_shop, instance, job, random_shop, step

ALL_WRONG = instance(job("A", *[step({"m": -1})] * 300))


@pytest.fixture
def stub(stack):
    with grpc.insecure_channel(stack.address) as channel:
        yield InstanceServiceStub(channel)


def test_an_instance_comes_back_whole_until_it_is_deleted(client):
    shop = random_shop(1, 20)
    brief = client.create_instance(shop)
    assert brief.size.operations == 20
    assert len(brief.jobs) == 0
    shop.MergeFrom(brief)
    assert client.get_instance(brief.name) == shop
    client.delete_instance(brief.name)
    with pytest.raises(NotFoundError):
        client.get_instance(brief.name)


def test_an_instance_does_not_vanish_under_a_run(client):
    run = client.create_run(classic_shop(0), iteration_limit=1)
    client.wait(run.name)
    with pytest.raises(StateError, match=run.name):
        client.delete_instance(run.instance)
    client.delete_run(run.name)
    client.delete_instance(run.instance)


def test_a_request_id_makes_a_create_safe_to_repeat(client):
    assert client.create_instance(classic_shop(0), request_id="a:b/*") == client.create_instance(
        classic_shop(0), request_id="a:b/*"
    )


def test_a_stock_client_gets_the_field_violations_that_fit_and_ours_gets_all(stub, client):
    with pytest.raises(grpc.RpcError) as raised:
        stub.CreateInstance(pb.CreateInstanceRequest(instance=ALL_WRONG))
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    info, request = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    assert [
        detail.Unpack(into)
        for detail, into in zip(rpc_status.from_call(raised.value).details, (info, request), strict=True)
    ]
    assert info.reason == "INVALID_INPUT"
    assert info.metadata["fault_count"] == "300"
    assert request.field_violations[0].field == "instance.jobs[0].operations[0].options[0].duration"
    assert len(stub.ValidateInstance(pb.ValidateInstanceRequest(instance=ALL_WRONG)).faults) == 300
    with pytest.raises(InvalidInputError) as ours:
        client.create_instance(ALL_WRONG)
    assert len(ours.value.faults) == 300


def test_an_import_names_the_fields_of_its_request_and_no_flags(client):
    notices = client.import_instance(EXAMPLES / "work-orders.csv").notices
    assert any("options.time_zone" in notice for notice in notices)
    assert not any("--" in notice for notice in notices)


def test_a_preview_stores_nothing_and_answers_with_all_faults_of_a_refused_file(stub, client):
    def preview(duration):
        rows = "".join(f"J{number},Saw,{duration}\n" for number in range(300))
        file = {"name": "shop.csv", "content": f"Job,Machine,Time\n{rows}".encode()}
        return stub.ImportInstance(pb.ImportInstanceRequest(files=[file], preview=True))

    before = list(client.list_instances())
    read, refused = preview(5), preview("soon")
    assert read.instance.size.jobs == read.report.summary.job_count == 300
    assert not refused.HasField("instance")
    assert [fault.row for fault in refused.report.faults] == list(range(2, 302))
    assert list(client.list_instances()) == before


def test_fields_of_a_later_release_are_refused_and_not_ignored(client):
    shop = classic_shop(0)
    shop.machines[0].MergeFromString(b"\x98\x06\x01")
    assert "Machine.99" in client.validate_instance(shop).faults[0].description
    for call in (client.create_instance, lambda shop: client.evaluate(shop, Plan())):
        with pytest.raises(InvalidInputError, match=r"Machine\.99"):
            call(shop)


def test_validation_names_obstacles_and_stores_nothing(stub, client):
    before, late = list(client.list_instances()), instance(job("A", step({"m": 5}), deadline=1))
    assert "deadline" in stub.ValidateInstance(pb.ValidateInstanceRequest(instance=late)).violations[0].description
    assert stub.CreateInstance(pb.CreateInstanceRequest(instance=late, validate_only=True)).name == ""
    assert list(client.list_instances()) == before


def test_import(stub, client):
    imported = client.import_instance(
        EXAMPLES / "work-orders.csv", time_zone="Europe/Berlin", origin="2027-04-05 06:00"
    )
    assert imported.instance.display_name == "work-orders"
    assert imported.instance.size.jobs == 6
    assert "ignored" in imported.notices[0]
    with pytest.raises(InvalidInputError, match=r"options\.time_zone"):
        client.import_instance(EXAMPLES / "work-orders.csv", time_zone="Mars")
    with pytest.raises(grpc.RpcError, match="truncated"):
        stub.ImportInstance(
            pb.ImportInstanceRequest(
                files=[{"name": "small.fjs", "content": (EXAMPLES / "small.fjs").read_bytes()[:-9]}]
            )
        )


def test_pages_neither_skip_nor_repeat_while_instances_come_and_go(stub, client):
    made = [client.create_instance(classic_shop(seed, jobs=1)).name for seed in range(5)]
    first = stub.ListInstances(pb.ListInstancesRequest(page_size=2))
    client.delete_instance(made[-1])
    client.create_instance(classic_shop(9, jobs=1))
    second = stub.ListInstances(pb.ListInstancesRequest(page_size=3, page_token=first.next_page_token))
    assert [each.name for each in (*first.instances, *second.instances)] == made[::-1]
    for bad in ({"page_token": "nonsense"}, {"page_token": "é"}, {"page_size": -1}):
        with pytest.raises(grpc.RpcError, match="page_"):
            stub.ListInstances(pb.ListInstancesRequest(**bad))


def test_a_stock_client_can_fetch_an_instance_of_more_than_4_mib(stub, client):
    shop = instance(*(job(f"J{n}", step({"m": 1}, family="f" * 5000)) for n in range(1000)))
    name, jobs, token = client.create_instance(shop).name, [], None
    assert (
        stub.GetInstance(pb.GetInstanceRequest(name=name, view=pb.INSTANCE_VIEW_WITHOUT_JOBS)).machines == shop.machines
    )
    while token != "":
        page = stub.ListJobs(pb.ListJobsRequest(parent=name, page_token=token))
        jobs, token = [*jobs, *page.jobs], page.next_page_token
    assert jobs == list(shop.jobs)
    assert list(client.list_jobs(name)) == jobs


@pytest.mark.parametrize(
    ("name", "error"), [("", InvalidInputError), ("runs/1", InvalidInputError), ("instances/*:users", NotFoundError)]
)
def test_a_malformed_name_never_reaches_the_store(client, name, error):
    with pytest.raises(error):
        client.get_instance(name)
