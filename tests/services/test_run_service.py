import grpc
import pytest

from shopfront import InvalidInputError, NotFoundError, StateError, evaluate, read_instance, read_message
from shopfront.v1 import run_service_pb2 as pb
from shopfront.v1.news_pb2 import News
from shopfront.v1.result_pb2 import Outcome, StopReason
from shopfront.v1.run_pb2 import RunState
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from shopfront_solver import solve
from tests.support.processes import EXAMPLES, eventually
from tests.support.shops import HOURLY, classic_shop, hard_shop, instance, job, points, step

QUICK = {"iteration_limit": 10, "threads": 1}


@pytest.fixture
def stub(stack):
    with grpc.insecure_channel(stack.address) as channel:
        yield RunServiceStub(channel)


def test_a_worker_gives_what_the_process_gives(client):
    remote, local = client.solve(hard_shop(), seed=3, **QUICK), solve(hard_shop(), seed=3, **QUICK)
    assert [each.operations for each in remote.plans] == [each.operations for each in local.plans]
    assert remote.lower_bounds == local.lower_bounds
    assert remote.outcome == local.outcome


def test_watching_cancelling_and_deleting(client, stub):
    run, seen = client.create_run(hard_shop(), time_limit=3600, threads=1), []
    for latest in client.watch_run(run.name):
        seen.append(latest)
        if latest.progress.plan_count and not latest.cancel_requested:
            with pytest.raises(StateError, match="Cancel it first"):
                client.delete_run(run.name)
            with pytest.raises(StateError, match="not ended"):
                client.get_result(run.name)
            client.cancel_run(run.name)
    last = seen[-1]
    assert [each.revision for each in seen] == sorted({each.revision for each in seen})
    assert last.state == RunState.RUN_STATE_CANCELLED
    assert last.result.stop_reason == StopReason.STOP_REASON_CANCELLED
    assert evaluate(hard_shop(), client.get_result(run.name).plans[0]).valid
    assert list(stub.WatchRun(pb.WatchRunRequest(name=run.name, after_revision=last.revision))) == [last]
    assert client.cancel_run(run.name) == last
    client.delete_run(run.name)
    with pytest.raises(NotFoundError):
        list(client.watch_run(run.name))


def test_plans_come_as_summaries_singly_and_in_pages(client, stub):
    run = client.create_run(hard_shop(), max_plans=5, **QUICK)
    whole = client.wait(run.name).plans
    first = stub.ListPlans(pb.ListPlansRequest(parent=run.name, page_size=3))
    rest = stub.ListPlans(pb.ListPlansRequest(parent=run.name, page_token=first.next_page_token))
    assert [(each.name, each.values, len(each.operations)) for each in (*first.plans, *rest.plans)] == [
        (each.name, each.values, 0) for each in whole
    ]
    assert stub.GetPlan(pb.GetPlanRequest(name=f"{run.name}/plans/2")) == whole[1]
    with pytest.raises(grpc.RpcError, match="NOT_FOUND"):
        stub.GetPlan(pb.GetPlanRequest(name=f"{run.name}/plans/6"))


def test_a_stock_client_can_fetch_a_plan_of_more_than_4_mib(client, stub, stack):
    shop = instance(job("J" * 2000, *[step({"m": 1})] * 2500), clock=HOURLY)
    whole, operations, token = client.solve(shop, criteria=["makespan"]).plans[0], [], None
    assert whole.ByteSize() > 4 * 2**20
    request = pb.ListPlansRequest(parent=whole.name.partition("/plans")[0], view=pb.PLAN_VIEW_FULL)
    page = stub.ListPlans(request)
    assert page.oversized_plans == [whole.name]
    assert page.plans[0].values == whole.values
    while token != "":
        page = stub.ListPlacedOperations(pb.ListPlacedOperationsRequest(parent=whole.name, page_token=token))
        operations, token = [*operations, *page.operations], page.next_page_token
    assert operations == list(whole.operations)
    with grpc.insecure_channel(stack.address, [("grpc.max_receive_message_length", -1)]) as channel:
        as_release_one = [("shopfront-error-bytes", "500000")]
        assert RunServiceStub(channel).ListPlans(request, metadata=as_release_one).plans == [whole]


def test_the_client_reads_plans_in_every_way(client):
    run = client.create_run(hard_shop(), max_plans=3, seed=7, **QUICK)
    result = client.wait(run.name)
    assert [plan.name for plan in client.list_plans(run.name)] == [plan.name for plan in result.plans]
    assert client.get_plan(result.plans[-1].name) == result.plans[-1]
    assert list(client.list_placed_operations(result.plans[0].name)) == list(result.plans[0].operations)
    assert (result.algorithm, result.seed) == ("auto", 7)


def test_an_instance_without_a_plan_is_a_result_not_an_error(client):
    result = client.solve(instance(job("A", step({"m": 5}), deadline=1)))
    assert result.outcome == Outcome.OUTCOME_INFEASIBLE
    assert len(result.violations) == 1


def test_a_refused_run_leaves_nothing_behind(client):
    before = list(client.list_instances())
    with pytest.raises(InvalidInputError, match=r"run\.options\.criteria\[0\]: unknown criterion"):
        client.create_run(classic_shop(0), criteria=["speed"])
    assert list(client.list_instances()) == before


def test_a_run_can_start_from_an_earlier_one(client):
    first = client.create_run(hard_shop(), criteria=["total_tardiness"], iteration_limit=40, threads=1)
    good = client.wait(first.name)
    second = client.create_run(first.instance, criteria=["total_tardiness"], iteration_limit=1, start_from=first.name)
    assert points(client.wait(second.name)) <= points(good)
    assert [run.name for run in client.list_runs()][:2] == [second.name, first.name]


def test_replanning_a_stored_plan_twice(client):
    shop, news = read_instance(EXAMPLES / "pump-works.json"), read_message(EXAMPLES / "news.json", News)
    first = client.create_run(shop, **QUICK)
    once = client.reschedule("", client.wait(first.name).plans[0].name, news, **QUICK)
    revised, replanned = client.get_instance(once.instance), client.wait(once.name).plans[0]
    assert revised.parent == first.instance
    assert revised.jobs[-1].id == "repair-201"
    assert evaluate(revised, replanned).valid
    twice = client.reschedule(once.instance, replanned, news, **QUICK)
    assert twice.result.stop_reason == StopReason.STOP_REASON_PLAN_KEPT
    assert client.wait(twice.name).plans[0].operations == replanned.operations


def test_islands_merge_into_one_front_even_when_too_few_workers_are_free(client, stack):
    joined = stack.log.read_text().count("island joined")
    run = client.create_run(hard_shop(), time_limit=3600, threads=1, islands=4)
    eventually(lambda: stack.log.read_text().count("island joined") > joined)
    seen = client.get_run(run.name).revision
    eventually(lambda: client.get_run(run.name).revision > seen + 6)
    client.cancel_run(run.name)
    result = client.wait(run.name)
    assert result.effort.islands == 2
    assert all(evaluate(hard_shop(), each).valid for each in result.plans)
    assert (
        client.solve(hard_shop(), time_limit=0.5, threads=1, islands=3).stop_reason == StopReason.STOP_REASON_TIME_LIMIT
    )
