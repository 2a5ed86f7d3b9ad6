import json

import grpc
import pytest

from shopfront import Client, NotFoundError, QuotaError
from shopfront.store.connection import connect
from shopfront.store.keys import broker_key
from shopfront.v1.news_pb2 import News
from shopfront.v1.run_service_pb2 import CreateRunRequest, WatchRunRequest
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from tests.support.processes import Serve, Worker, eventually
from tests.support.replans import outage, saved
from tests.support.servers import free_port, metrics, write_keys
from tests.support.shops import classic_shop, hard_shop, instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


def test_a_batch_fills_the_queue_and_an_urgent_run_passes_it(tmp_path):
    port = free_port()
    with (
        Serve(tmp_path, "--workers", 0, "--max-queue-depth", 200, "--metrics-port", port) as serve,
        Client(serve.address) as client,
    ):
        name = client.create_instance(classic_shop(0, jobs=1)).name
        requests = [
            CreateRunRequest(run={"instance": name, "options": {"criteria": ["total_workload"]}}, request_id=f"r{n}")
            for n in range(203)
        ]
        requests[1].run.options.criteria[0] = "speed"
        statuses = client.create_runs(requests)
        assert [status.code for status in statuses] == [0, 3, *[0] * 199, 8, 8]
        assert "unknown criterion" in statuses[1].message
        assert statuses[-1].retry_delay.seconds > 0
        assert client.create_runs(requests) == statuses
        with pytest.raises(QuotaError, match="queue is full") as raised:
            client.create_run(name)
        assert raised.value.retry_seconds == statuses[-1].retry_delay.seconds

        urgent, figures = client.create_run(name, urgent=True, iteration_limit=1), metrics(port)
        assert figures["shopfront_queue_depth", "normal"] == 200
        assert figures["shopfront_queue_depth", "urgent"] == 1
        assert figures["shopfront_oldest_queued_seconds", "normal"] > 0
        assert figures["shopfront_rpcs_total", "RESOURCE_EXHAUSTED", "CreateRun"] == 1
        assert all(key[0].startswith("shopfront_") for key in figures)
        assert (
            json.loads(connect(serve.redis_url).lindex(broker_key("urgent"), 0))["content-type"] == "application/json"
        )
        with Worker(tmp_path, serve.redis_url):
            client.wait(statuses[200].run.name)
        assert min(client.list_runs(), key=lambda run: run.start_time.ToMicroseconds()).name == urgent.name
        assert metrics(port)["shopfront_waiting_seconds_count", "normal"] == 200


def test_old_runs_expire_with_the_instances_of_replans_and_other_instances_stay(tmp_path):
    with (
        Serve(tmp_path, "--workers", 0, "--retention-days", 1e-6, "--lease-seconds", 2) as serve,
        Client(serve.address) as client,
    ):
        shop = instance(job("A", step({"m": 2})))
        earlier, news = saved(shop, ("A", "1", "m", 0)), News(outages=[outage("m", end=5)])
        waiting, ended = client.reschedule(shop, earlier, news), client.create_run(classic_shop(1))
        for run in (ended, client.reschedule(shop, earlier, news)):
            client.cancel_run(run.name)
        eventually(lambda: [run.name for run in client.list_runs()] == [waiting.name])
        eventually(lambda: {each.name for each in client.list_instances()} == {waiting.instance, ended.instance})
        with pytest.raises(NotFoundError):
            client.get_run(ended.name)


@pytest.fixture
def tenants(tmp_path):
    """A server with two workers, and the clients of two tenants."""
    keys, port = write_keys(tmp_path / "keys.json", "large", "small"), free_port()
    with (
        Serve(tmp_path, "--workers", 2, "--keys-file", tmp_path / "keys.json", "--metrics-port", port) as serve,
        Client(serve.address, api_key=keys["large"]) as large,
        Client(serve.address, api_key=keys["small"]) as small,
    ):
        yield large, small, port


def test_an_island_counts_as_running_and_makes_way_for_another_tenant(tenants):
    large, small, port = tenants
    run = large.create_run(hard_shop(), time_limit=3600, threads=1, islands=2)
    eventually(lambda: metrics(port)["shopfront_running_runs",] == 2)
    assert small.solve(classic_shop(0), iteration_limit=1).plans
    eventually(lambda: metrics(port)["shopfront_running_runs",] == 2)
    assert large.wait(run.name, should_stop=lambda: True).effort.islands == 2


def test_a_watch_can_follow_a_queued_runs_place(tmp_path):
    with (
        Serve(tmp_path, "--workers", 0) as serve,
        Client(serve.address) as client,
        grpc.insecure_channel(serve.address) as channel,
    ):
        first, second = (client.create_run(classic_shop(0)) for _ in range(2))
        assert [run.queue_position for run in (first, second, *client.list_runs())] == [1, 2, 2, 1]
        watch = RunServiceStub(channel).WatchRun(WatchRunRequest(name=second.name, queue_moves=True))
        assert next(watch).queue_position == 2
        assert client.cancel_run(first.name).queue_position == 0
        assert next(watch).queue_position == 1


def test_a_worker_gives_a_run_no_more_threads_and_plans_than_its_memory_holds(tmp_path):
    with (
        Serve(tmp_path, "--workers", 0) as serve,
        Worker(tmp_path, serve.redis_url, "--memory-mib", 500),
        Client(serve.address) as client,
    ):
        result = client.solve(hard_shop(), threads=256, max_plans=2000, iteration_limit=2)
        assert result.effort.threads < 256
        assert sum("within the worker's 500 MiB" in notice for notice in result.notices) == 2
        assert client.solve(hard_shop(), threads=2, iteration_limit=2).effort.threads == 2
