"""Processes of release one and of this release on one store, as in a rolling upgrade."""

import sys
from contextlib import ExitStack

import pytest

from shopfront import Client, NotFoundError, evaluate
from shopfront.v1.run_pb2 import RunState
from tests.support.processes import Process, Serve, Worker, eventually
from tests.support.schedules import news, published_schedule, ready_draft
from tests.support.servers import write_keys
from tests.support.shops import classic_shop, hard_shop

pytestmark = pytest.mark.usefixtures("kernels", "redis")

LEASE = ["--lease-seconds", 2]
QUICK = {"iteration_limit": 1, "threads": 1}


class Cluster:
    def __init__(self, folder, url, stack):
        self.folder, self.url, self.stack = folder, url, stack

    def serve(self, *arguments, env=None):
        arguments = ["--redis-url", self.url, "--workers", 0, *LEASE, *arguments]
        return self.stack.enter_context(Serve(self.folder, *arguments, env=env))

    def client(self, serve, **options):
        return self.stack.enter_context(Client(serve.address, **options))

    def worker(self, env=None):
        return self.stack.enter_context(Worker(self.folder, self.url, *LEASE, env=env)).ready()


@pytest.fixture
def cluster(tmp_path, valkey_url):
    with ExitStack() as stack:
        yield Cluster(tmp_path, valkey_url, stack)


def with_late_part(shop):
    """Release one knows no release of an operation, and would start this one too early."""
    shop.jobs[0].operations[0].release = 500
    return shop


def test_the_fixture_runs_the_code_of_release_one(release_one, tmp_path):
    script = "from shopfront.v1.instance_pb2 import Instance; print('fields:', len(Instance.DESCRIPTOR.fields))"
    with Process(tmp_path / "log", [sys.executable, "-c", script], release_one) as process:
        assert process.wait_for(r"fields: (\d+)\n")[1] == "13"


def test_an_old_worker_takes_the_runs_that_it_knows_and_leaves_the_others(cluster, release_one):
    client = cluster.client(cluster.serve())
    shop = with_late_part(classic_shop(0))
    newer = [
        client.create_run(shop, urgent=True, **QUICK),
        client.create_run(classic_shop(0), timing="latest", **QUICK),
    ]
    plain = client.create_run(classic_shop(1), **QUICK)
    cluster.worker(release_one)
    assert client.wait(plain.name).plans
    assert [client.get_run(run.name).attempt for run in newer] == [0, 0]
    cluster.worker()
    assert evaluate(shop, client.wait(newer[0].name).plans[0]).valid
    assert client.wait(newer[1].name).plans


def test_an_old_reaper_and_an_old_worker_never_get_hold_of_a_newer_run(cluster, release_one):
    old_client, new_service = cluster.client(cluster.serve(env=release_one)), cluster.serve()
    old_worker, new_worker = cluster.worker(release_one), cluster.worker()
    client, shop = cluster.client(new_service), with_late_part(hard_shop())
    run = client.create_run(shop, time_limit=3600, threads=1, islands=2)
    eventually(lambda: client.get_run(run.name).progress.plan_count)
    new_service.stop()
    new_worker.kill()
    # The old reaper has its chances while this outlasts the lease.
    assert old_client.solve(hard_shop(), time_limit=4, threads=1).plans
    client = cluster.client(cluster.serve())
    eventually(lambda: client.get_run(run.name).state == RunState.RUN_STATE_QUEUED)
    assert old_client.solve(classic_shop(0), **QUICK).plans
    assert run.name not in old_worker.log.read_text()
    cluster.worker()
    eventually(lambda: client.get_run(run.name).attempt == 2)
    assert evaluate(shop, client.wait(run.name, should_stop=lambda: True).plans[0]).valid


def test_an_old_service_cannot_queue_a_run_on_a_newer_instance(cluster, release_one):
    name = cluster.client(cluster.serve()).create_instance(with_late_part(classic_shop(0))).name
    with pytest.raises(NotFoundError):
        cluster.client(cluster.serve(env=release_one)).create_run(name)


def test_newer_fields_that_an_old_service_has_stored_unawares_wait_too(cluster, release_one):
    name = cluster.client(cluster.serve(env=release_one)).create_instance(with_late_part(classic_shop(0))).name
    client = cluster.client(cluster.serve())
    newer, plain = client.create_run(name, **QUICK), client.create_run(classic_shop(1), **QUICK)
    cluster.worker(release_one)
    client.wait(plain.name)
    assert client.get_run(newer.name).attempt == 0


def test_a_new_worker_serves_an_old_service(cluster, release_one):
    client = cluster.client(cluster.serve(env=release_one))
    cluster.worker()
    assert evaluate(classic_shop(0), client.solve(classic_shop(0), **QUICK).plans[0]).valid


def test_runs_that_release_one_queued_finish_after_the_upgrade_and_take_turns(cluster, release_one, tmp_path):
    keys = write_keys(tmp_path / "keys.json", "large", "small")
    old = cluster.serve("--keys-file", tmp_path / "keys.json", env=release_one)
    large, small = (cluster.client(old, api_key=key) for key in keys.values())
    batch = [large.create_run(classic_shop(seed, jobs=2), **QUICK).name for seed in range(12)]
    single = small.create_run(classic_shop(0, jobs=2), **QUICK).name
    old.stop()

    new = cluster.serve("--keys-file", tmp_path / "keys.json")
    large, small = (cluster.client(new, api_key=key) for key in keys.values())
    eventually(lambda: small.get_run(single).queue_position)
    cluster.worker()
    assert all(large.wait(name).plans for name in batch)
    assert small.wait(single).plans
    started = small.get_run(single).start_time.ToMicroseconds()
    assert sum(run.start_time.ToMicroseconds() < started for run in large.list_runs()) <= 1


def test_an_old_reaper_takes_nothing_that_a_schedule_uses(cluster, release_one):
    client = cluster.client(cluster.serve())
    cluster.worker()
    schedule = published_schedule(client)
    what_if = ready_draft(client, schedule.name, news=news(now=1))
    unused = client.create_run(classic_shop(0), **QUICK).name
    client.wait(unused)
    cluster.serve("--retention-days", 1e-6, env=release_one)
    eventually(lambda: unused not in {run.name for run in client.list_runs()})
    assert client.evaluate("", schedule.published.plan).valid
    assert client.publish_draft(what_if.name).published.number == 2
