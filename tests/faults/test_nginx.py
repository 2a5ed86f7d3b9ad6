"""Through a real nginx with its default buffers."""

import grpc
import pytest

from shopfront import Client, InvalidInputError
from shopfront.v1.instance_service_pb2 import CreateInstanceRequest
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub
from tests.support.processes import Process, eventually
from tests.support.servers import free_port, program
from tests.support.shops import classic_shop, instance, job, step

SETTINGS = """
daemon off;
master_process off;
pid {folder}/nginx.pid;
events {{}}
http {{
    access_log off;
    {temporary_folders}
    server {{
        listen 127.0.0.1:{port} http2;
        client_max_body_size 65m;
        location / {{ grpc_pass grpc://{upstream}; }}
    }}
}}
"""


@pytest.fixture(scope="module")
def proxy(stack, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary_folders = " ".join(f"{kind}_temp_path {folder};" for kind in kinds)
    settings = SETTINGS.format(folder=folder, port=port, upstream=stack.address, temporary_folders=temporary_folders)
    (folder / "nginx.conf").write_text(settings)
    with Process(folder / "nginx.log", [program("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]):
        eventually((folder / "nginx.pid").exists)
        yield f"127.0.0.1:{port}"


def wrong_shop(name, faults):
    return instance(job(name, *[step({"m": -1})] * faults))


@pytest.mark.parametrize("name", ["A", "机" * 80])
@pytest.mark.parametrize("faults", [1, 30, 900])
def test_our_client_gets_every_fault(proxy, name, faults):
    with Client(proxy, retry_seconds=0) as client, pytest.raises(InvalidInputError) as raised:
        client.create_instance(wrong_shop(name, faults))
    assert len(raised.value.faults) == faults


@pytest.mark.parametrize("name", ["A", "机" * 80])
@pytest.mark.parametrize("metadata", [[], [("shopfront-error-bytes", "500000")]], ids=["stock", "release-one"])
def test_other_clients_get_a_refusal_and_no_bad_gateway(proxy, name, metadata):
    with grpc.insecure_channel(proxy) as channel, pytest.raises(grpc.RpcError) as raised:
        InstanceServiceStub(channel).CreateInstance(
            CreateInstanceRequest(instance=wrong_shop(name, 300)), metadata=metadata
        )
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_a_large_request_and_a_watch_pass(proxy):
    shop = classic_shop(0)
    shop.display_name = "x" * 10 * 2**20
    with Client(proxy, retry_seconds=0) as client:
        assert client.solve(shop, iteration_limit=1).plans
