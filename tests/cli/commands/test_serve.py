import stat

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from shopfront import Client, ShopfrontError, UnavailableError
from shopfront.v1.run_pb2 import RunState
from shopfront_services.methods import SERVICES
from tests.support.processes import Serve, Worker, eventually, family_of, is_alive, shopfront
from tests.support.shops import classic_shop, hard_shop

pytestmark = pytest.mark.usefixtures("kernels")


def test_everything_stops_with_serve_and_the_data_outlasts_it(tmp_path):
    with Serve(tmp_path) as serve, Client(serve.address) as client:
        done = client.create_run(classic_shop(0), iteration_limit=2)
        result, busy = client.wait(done.name), client.create_run(hard_shop(), time_limit=3600, threads=1)
        eventually(lambda: client.get_run(busy.name).progress.plan_count)
        family = family_of(serve.pid)
        assert stat.S_IMODE((tmp_path / "data" / "store").stat().st_mode) == 0o700
        assert serve.stop() == 0
    assert len(family) > 3, "the store, the worker, its child and the helpers"
    assert not any(map(is_alive, family))
    with Serve(tmp_path) as serve, Client(serve.address) as client:
        assert client.get_result(done.name) == result
        assert client.get_instance(done.instance).jobs == classic_shop(0).jobs
        eventually(lambda: client.get_run(busy.name).attempt == 2)
        assert client.wait(busy.name, should_stop=lambda: True).plans


def test_stopping_ends_a_watch_with_a_status_and_a_clean_log(tmp_path):
    with Serve(tmp_path, "--workers", "0") as serve, Client(serve.address, retry_seconds=0) as client:
        watch = client.watch_run(client.create_run(classic_shop(0)).name)
        next(watch)
        assert serve.stop() == 0
        with pytest.raises(UnavailableError, match="is stopping"):
            next(watch)
    assert "Traceback" not in serve.log.read_text()


def test_a_killed_serve_leaves_no_process_and_can_start_again(tmp_path):
    serve = Serve(tmp_path)
    serve.wait_for("worker ready")
    family = family_of(serve.pid)
    serve.kill()
    eventually(lambda: not any(map(is_alive, family)))
    with Serve(tmp_path, "--workers", "0") as again:
        refused = shopfront("serve", "--port", again.port, "--redis-url", again.redis_url)
    assert refused.returncode == 1
    assert "port" in refused.stderr


def test_a_run_waits_for_a_worker_to_join(tmp_path):
    with Serve(tmp_path, "--workers", "0") as serve, Client(serve.address) as client:
        dropped, kept = (client.create_run(classic_shop(0), iteration_limit=1) for _ in range(2))
        assert client.cancel_run(dropped.name).state == RunState.RUN_STATE_CANCELLED
        with Worker(tmp_path, serve.redis_url):
            assert client.wait(kept.name).plans
        assert client.get_run(dropped.name).attempt == 0
        assert len(client.get_result(dropped.name).plans) == 0


@pytest.mark.parametrize("service", SERVICES)
def test_each_service_runs_alone_with_health_and_reflection(tmp_path, valkey_url, service):
    with Serve(tmp_path, "--services", service, "--redis-url", valkey_url, "--workers", "0") as serve:
        with grpc.insecure_channel(serve.address) as channel:
            listed = [name for name in ProtoReflectionDescriptorDatabase(channel).get_services() if "shopfront" in name]
            health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=listed[0]))
        assert listed == [SERVICES[service].full_name]
        assert health.status == health_pb2.HealthCheckResponse.SERVING
        with Client(serve.address) as client, pytest.raises(ShopfrontError, match="does not run the service"):
            list(client.list_instances() if service == "runs" else client.list_runs())


def test_one_service_can_reflect_all_for_a_gateway(tmp_path, valkey_url):
    with (
        Serve(tmp_path, "--services", "runs", "--reflect-all", "--redis-url", valkey_url, "--workers", "0") as serve,
        grpc.insecure_channel(serve.address) as channel,
    ):
        reflected = ProtoReflectionDescriptorDatabase(channel)
        assert {service.full_name for service in SERVICES.values()} <= set(reflected.get_services())
        assert reflected.FindFileContainingSymbol("shopfront.v1.InstanceService").service


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["serve", "--services", "run"], 2, 'Did you mean "runs"'),
        (["serve", "--redis-url", "localhost"], 2, "redis://"),
        (["worker", "--redis-url", "unix:///nonexistent.sock"], 1, "unavailable"),
    ],
)
def test_bad_settings_are_named(arguments, code, words):
    run = shopfront(*arguments)
    assert run.returncode == code, run.stderr
    assert words in run.stderr, run.stderr
    assert "Traceback" not in run.stderr, run.stderr
