import pytest

from shopfront import Client, InvalidInputError
from shopfront.store.address import Address
from shopfront.store.connection import connect
from tests.support.processes import Process, Serve, eventually
from tests.support.servers import RedisServer, certificates, free_port, program
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


def test_redis_over_tls_is_verified(tmp_path):
    files = certificates(tmp_path)
    settings = ["--tls-cert-file", files.cert, "--tls-key-file", files.key, "--tls-ca-cert-file", files.ca]
    with RedisServer(tmp_path, "redis-server", *settings, tls=True) as redis:
        identity = f"ssl_certfile={files.cert}&ssl_keyfile={files.key}"
        with (
            Serve(tmp_path, "--redis-url", f"{redis.url}?{identity}&ssl_ca_certs={files.ca}") as serve,
            Client(serve.address) as client,
        ):
            assert client.solve(classic_shop(0), iteration_limit=1).plans
        with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
            connect(f"{redis.url}?{identity}").ping()


def test_a_sentinel_failover_is_followed(tmp_path):
    (tmp_path / "replica").mkdir()
    port, settings = free_port(), tmp_path / "sentinel.conf"
    with (
        RedisServer(tmp_path, "redis-server", "--repl-diskless-sync-delay", 0) as primary,
        RedisServer(tmp_path / "replica", "redis-server", "--replicaof", "127.0.0.1", primary.port) as replica,
    ):
        replica.process.wait_for("Finished with success")
        lines = [
            f"monitor plant 127.0.0.1 {primary.port} 1",
            f"auth-pass plant {primary.PASSWORD}",
            "down-after-milliseconds plant 1000",
        ]
        settings.write_text(
            f"port {port}\nbind 127.0.0.1\nrequirepass other\n" + "".join(f"sentinel {line}\n" for line in lines)
        )
        url = f"redis+sentinel://:hunter%2F2%40secret@127.0.0.1:{port}/plant/1?sentinel_password=other"
        with Process(tmp_path / "sentinel.log", [program("redis-server"), settings, "--sentinel"]) as sentinel:
            sentinel.wait_for(r"\+slave")
            with Serve(tmp_path, "--redis-url", url, "--lease-seconds", 2) as serve, Client(serve.address) as client:
                first = client.create_run(classic_shop(0), iteration_limit=1)
                result = client.wait(first.name)
                eventually(lambda: connect(replica.url).exists(f"shopfront:tenant:default:{first.name}:plans"))
                primary.process.kill()
                assert client.get_result(first.name) == result
                assert client.solve(first.instance, iteration_limit=1).plans


@pytest.mark.parametrize(
    "url",
    [
        "",
        "http://:secret@x",
        "redis://:secret@x:port",
        "redis+sentinel://:secret@x",
        "redis://:secret@x?ssl=1",
        "redis://:secret@",
    ],
)
def test_a_bad_url_is_refused_without_being_repeated(url):
    with pytest.raises(InvalidInputError) as raised:
        Address.parse(url)
    assert "secret" not in str(raised.value)
