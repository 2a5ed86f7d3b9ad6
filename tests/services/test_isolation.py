"""One tenant's heavy calls cannot hurt another's calls, and stop when nobody wants them any more."""

import os
import random
import signal

import grpc
import pytest

from shopfront import AuthenticationError, Client, DeadlineError, read_message, write_message
from shopfront.v1.preference_pb2 import Alternative, Answer, Choice
from shopfront.v1.preference_service_pb2 import InferPreferenceRequest
from shopfront.v1.preference_service_pb2_grpc import PreferenceServiceStub
from shopfront.v1.store_pb2 import Keys
from tests.support.processes import Serve, children_of, eventually, is_alive
from tests.support.servers import free_port, metrics, write_keys
from tests.support.shops import classic_shop


def slow_request():
    """Random answers, for which no fit is proved best within the minute."""
    rng = random.Random(0)
    alternatives = [Alternative(values=[rng.random() for _ in range(6)]) for _ in range(200)]
    answers = [Answer(first=2 * n, second=2 * n + 1, choice=Choice.CHOICE_FIRST) for n in range(100)]
    return InferPreferenceRequest(
        criteria=list("abcdef"), alternatives=alternatives, answers=answers, max_profiles=5, time_limit={"seconds": 60}
    )


class Server:
    def __init__(self, serve, channel, keys, keys_file, metrics_port):
        self.serve, self.keys, self.keys_file, self.metrics_port = serve, keys, keys_file, metrics_port
        self.stub = PreferenceServiceStub(channel)

    def client(self, tenant, **options):
        return Client(self.serve.address, api_key=self.keys[tenant], **options)

    def slow_call(self, tenant):
        return self.stub.InferPreference.future(
            slow_request(), metadata=[("authorization", f"Bearer {self.keys[tenant]}")]
        )

    def await_heavy_calls(self, running, waiting=0):
        def counts():
            figures = metrics(self.metrics_port)
            return figures["shopfront_heavy_calls", "running"], figures["shopfront_heavy_calls", "waiting"]

        eventually(lambda: counts() == (running, waiting), seconds=30)

    def helpers(self):
        return [helper for child in children_of(self.serve.pid) for helper in children_of(child)]

    def only_helper(self):
        """The helper that the next call will get. The others are killed, which the server must survive."""
        for helper in self.helpers():
            os.kill(helper, signal.SIGKILL)
        eventually(lambda: not self.helpers())
        with self.client("calm") as calm:
            calm.create_instance(classic_shop(0))
        (helper,) = self.helpers()
        return helper

    def revoke(self, tenant):
        keys = read_message(self.keys_file, Keys)
        next(each for each in keys.tenants if each.name == tenant).ClearField("key_hashes")
        write_message(self.keys_file, keys)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("isolation"), free_port()
    keys = write_keys(folder / "keys.json", "busy", "calm", "watcher", "caller")
    flags = ["--workers", 0, "--keys-file", folder / "keys.json", "--metrics-port", port, "--max-heavy-calls", 2]
    with Serve(folder, *flags) as serve, grpc.insecure_channel(serve.address) as channel:
        yield Server(serve, channel, keys, folder / "keys.json", port)
    assert "Traceback" not in serve.log.read_text()


def test_a_tenant_with_many_heavy_calls_leaves_room_for_others_and_for_its_own_light_ones(server):
    calls = [server.slow_call("busy") for _ in range(40)]
    server.await_heavy_calls(running=1, waiting=39)
    with server.client("calm") as calm, server.client("busy") as busy:
        assert calm.get_run(calm.create_run(classic_shop(0)).name).queue_position
        assert list(busy.list_runs()) == []
    assert not any(call.done() for call in calls)
    for call in reversed(calls):
        call.cancel()
    server.await_heavy_calls(running=0)


def test_a_call_past_its_deadline_is_stopped_and_not_sent_again(server):
    def calls_ended():
        return sum(value for key, value in metrics(server.metrics_port).items() if key[-1] == "InferPreference" and key[0] == "shopfront_rpcs_total")  # fmt: skip

    helper, before, request = server.only_helper(), calls_ended(), slow_request()
    with server.client("busy", call_seconds=1) as busy, pytest.raises(DeadlineError, match="within 1 s"):
        busy.infer(request.criteria, request.alternatives, request.answers, max_profiles=5, time_limit=60)
    eventually(lambda: not is_alive(helper), seconds=30)
    server.await_heavy_calls(running=0)
    assert calls_ended() == before + 1


def test_a_helper_that_dies_costs_one_call(server):
    helper, call = server.only_helper(), server.slow_call("busy")
    server.await_heavy_calls(running=1)
    os.kill(helper, signal.SIGKILL)
    assert call.code() == grpc.StatusCode.UNAVAILABLE
    with server.client("busy") as busy:
        assert busy.create_instance(classic_shop(0)).name


def test_a_watch_ends_with_its_key(server):
    with server.client("watcher") as watcher:
        watch = watcher.watch_run(watcher.create_run(classic_shop(0)).name)
        next(watch)
        server.revoke("watcher")
        with pytest.raises(AuthenticationError, match="revoked"):
            next(watch)


def test_running_and_waiting_calls_end_with_their_key(server):
    calls = [server.slow_call("caller") for _ in range(2)]
    server.await_heavy_calls(running=1, waiting=1)
    server.revoke("caller")
    assert [call.code() for call in calls] == [grpc.StatusCode.UNAUTHENTICATED] * 2
