"""No accepted run is lost, finished twice or stuck, whatever dies."""

import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from shopfront import Client, UnavailableError, evaluate
from shopfront.store.connection import connect
from shopfront.store.keys import broker_key
from shopfront.store.queue import Queue
from shopfront.v1.run_pb2 import RunState
from tests.support.processes import Serve, Worker, children_of, eventually
from tests.support.servers import RedisServer, fetch, free_port, metrics
from tests.support.shops import hard_shop

LEASE = ["--lease-seconds", 2]
ENDLESS = {"criteria": ["total_tardiness"], "time_limit": 3600, "threads": 1}


class Cluster:
    def __init__(self, folder, kind, stack):
        self.folder, self.stack, self.port, self.metrics_port = folder, stack, free_port(), free_port()
        self.redis = stack.enter_context(RedisServer(folder, kind))
        self.start_worker()
        self.start_service()
        self.client = stack.enter_context(Client(self.service.address))
        self.instance = self.client.create_instance(hard_shop()).name

    def start_service(self):
        arguments = ["--redis-url", self.redis.url, "--workers", 0, "--metrics-port", self.metrics_port, *LEASE]
        self.service = self.stack.enter_context(Serve(self.folder, *arguments, port=self.port))

    def start_worker(self):
        self.worker_port = free_port()
        self.worker = self.stack.enter_context(
            Worker(self.folder, self.redis.url, "--metrics-port", self.worker_port, *LEASE)
        )

    def checkpointed_run(self):
        name = self.client.create_run(self.instance, **ENDLESS).name
        with connect(self.redis.url) as redis:
            eventually(lambda: redis.exists(f"shopfront:tenant:default:{name}:checkpoint"))
        return self.client.get_run(name)

    def ends_well(self, before, attempt):
        """The run goes on from where it was, and ends with a front that is no worse."""
        eventually(
            lambda: (
                (run := self.client.get_run(before.name)).attempt >= attempt and run.state == RunState.RUN_STATE_RUNNING
            )
        )
        self.client.cancel_run(before.name)
        result = self.client.wait(before.name)
        assert evaluate(hard_shop(), result.plans[0]).valid
        assert result.effort.iterations > before.progress.effort.iterations
        assert result.plans[0].values["total_tardiness"] <= 1.02 * before.progress.best_values["total_tardiness"]


@pytest.fixture(scope="module", params=["valkey", "redis-server"])
def running_cluster(kernels, request, tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), request.param, stack)


@pytest.fixture
def cluster(running_cluster):
    """Afterwards every run has ended, and has been counted as ending once."""
    yield running_cluster
    runs, figures = list(running_cluster.client.list_runs()), metrics(running_cluster.metrics_port)
    for run in runs:
        # So that one failure does not hold up the next test.
        running_cluster.client.cancel_run(run.name)
    assert {run.state for run in runs} <= {RunState.RUN_STATE_SUCCEEDED, RunState.RUN_STATE_CANCELLED}
    assert sum(value for key, value in figures.items() if key[0] == "shopfront_runs_total") == len(runs)
    assert figures["shopfront_running_runs",] == figures["shopfront_queue_depth", "urgent"] == 0
    for log in (*running_cluster.folder.glob("serve*.log"), *running_cluster.folder.glob("worker*.log")):
        assert "hunter" not in log.read_text()


def test_a_killed_worker(cluster):
    run = cluster.checkpointed_run()
    assert any(json.loads(line).get("run") == run.name for line in cluster.worker.log.read_text().splitlines())
    cluster.worker.kill()
    cluster.start_worker()
    cluster.ends_well(run, attempt=2)
    assert metrics(cluster.metrics_port)["shopfront_retries_total", "lease_expired"] >= 1


def test_a_killed_child(cluster):
    run = cluster.checkpointed_run()
    os.kill(children_of(cluster.worker.pid)[0], signal.SIGKILL)
    cluster.ends_well(run, attempt=2)


@pytest.mark.parametrize("child_too", [False, True])
def test_a_worker_that_is_told_to_stop_hands_its_run_on(cluster, child_too):
    run = cluster.checkpointed_run()
    assert metrics(cluster.worker_port)["shopfront_worker_busy",] == 1
    if child_too:
        os.kill(children_of(cluster.worker.pid)[0], signal.SIGTERM)
    assert cluster.worker.stop() == 0
    assert cluster.client.get_run(run.name).state == RunState.RUN_STATE_QUEUED
    cluster.start_worker()
    cluster.ends_well(run, attempt=2)


def test_a_worker_frozen_past_its_lease_and_then_woken(cluster):
    run, frozen = cluster.checkpointed_run(), cluster.worker
    pids = [frozen.pid, *children_of(frozen.pid)]
    try:
        for pid in pids:
            os.kill(pid, signal.SIGSTOP)
        cluster.start_worker()
        eventually(lambda: cluster.client.get_run(run.name).attempt == 2)
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)
    frozen.wait_for("lease lost")
    frozen.stop()
    cluster.ends_well(run, attempt=2)


def test_a_killed_service_does_not_break_a_watch(cluster):
    run = cluster.checkpointed_run()
    with ThreadPoolExecutor(1) as pool:
        watched = pool.submit(lambda: [each.revision for each in cluster.client.watch_run(run.name)])
        cluster.service.kill()
        cluster.start_service()
        cluster.ends_well(run, attempt=1)
        assert watched.result() == sorted(set(watched.result()))


def test_a_killed_redis(cluster):
    run, queued = cluster.checkpointed_run(), cluster.client.create_run(cluster.instance, iteration_limit=1)
    cluster.redis.process.kill()
    with Client(cluster.service.address, retry_seconds=0) as impatient, pytest.raises(UnavailableError, match="Redis"):
        impatient.get_run(run.name)
    eventually(lambda: fetch(cluster.metrics_port, "/readyz")[0] == fetch(cluster.worker_port, "/readyz")[0] == 503)
    assert fetch(cluster.metrics_port, "/healthz")[0] == 200
    with ThreadPoolExecutor(1) as pool:
        during = pool.submit(cluster.client.create_run, cluster.instance, iteration_limit=1)
        cluster.redis.start()
        cluster.ends_well(run, attempt=1)
        assert all(cluster.client.wait(each.name).plans for each in (queued, during.result()))


def test_a_duplicate_delivery_does_nothing_and_a_lost_message_is_sent_again(cluster):
    run, lost = cluster.checkpointed_run(), cluster.client.create_run(cluster.instance, iteration_limit=1)
    with connect(cluster.redis.url) as redis:
        assert redis.delete(broker_key("normal"))
    queue = Queue(cluster.redis.url)
    for _ in range(3):
        queue.send_run(f"default/{run.name}", "urgent")
    cluster.ends_well(run, attempt=1)
    ended = cluster.client.get_run(run.name)
    assert cluster.client.wait(lost.name).plans
    assert cluster.client.get_run(run.name) == ended
    assert cluster.client.get_run(lost.name).attempt == 1


def test_redis_dying_between_the_end_of_a_run_and_its_acknowledgement(cluster):
    run = cluster.checkpointed_run()
    os.kill(cluster.worker.pid, signal.SIGSTOP)
    try:
        cluster.client.cancel_run(run.name)
        cluster.client.wait(run.name)
        cluster.redis.process.kill()
    finally:
        os.kill(cluster.worker.pid, signal.SIGCONT)
    time.sleep(0.5)
    cluster.redis.start()
    name = cluster.client.create_run(cluster.instance, iteration_limit=1).name
    eventually(lambda: cluster.client.get_run(name).result.plans)


def test_services_and_workers_start_on_a_full_redis_and_go_on_once_it_has_room(cluster, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")  # another application's, and to be ignored
    cluster.worker.stop()
    name = cluster.client.create_run(cluster.instance, iteration_limit=2).name
    cluster.service.stop()
    with connect(cluster.redis.url) as redis:
        redis.config_set("maxmemory", 1)
        try:
            cluster.start_worker()
            cluster.start_service()
            assert cluster.client.get_run(name).state == RunState.RUN_STATE_QUEUED
            cluster.worker.wait_for("OutOfMemoryError")
        finally:
            redis.config_set("maxmemory", 0)
        assert cluster.client.wait(name).plans
        assert all(key.startswith((b"shopfront:", b"_kombu.binding")) for key in redis.scan_iter())


def test_a_cancel_racing_the_finish(cluster):
    states = set()
    for pause in range(0, 450, 30):
        name = cluster.client.create_run(cluster.instance, criteria=["total_tardiness"], time_limit=0.3, threads=1).name
        time.sleep(pause / 1000)
        cluster.client.cancel_run(name)
        *_, last = cluster.client.watch_run(name)
        assert bool(last.result.plans) == bool(last.attempt)
        assert cluster.client.cancel_run(name) == last
        states.add(last.state)
    assert RunState.RUN_STATE_CANCELLED in states


def test_a_resumed_run_has_only_its_remaining_time(cluster):
    name = cluster.client.create_run(
        cluster.instance, criteria=["total_tardiness"], iteration_limit=300, threads=1
    ).name
    eventually(lambda: cluster.client.get_run(name).progress.effort.iterations)
    os.kill(children_of(cluster.worker.pid)[0], signal.SIGKILL)
    assert cluster.client.wait(name).effort.iterations == 300
