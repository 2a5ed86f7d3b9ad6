"""A store that runs out of disk or memory says so, loses nothing, and goes on once it has room."""

import errno
import os
import subprocess
from pathlib import Path

import pytest

from scripts.serve_process import ADDRESS_LINE, serve_command
from shopfront import Client, UnavailableError
from shopfront.store.connection import connect
from tests.support.processes import Process, Serve, eventually
from tests.support.servers import RedisServer, fetch, free_port, metrics, program
from tests.support.shops import classic_shop


def bulky_shop():
    shop = classic_shop(0)
    shop.display_name = os.urandom(2**19).hex()
    return shop


def on_small_disk(folder):
    """What to put before a command so that it alone sees a disk of 8 MiB in the folder."""
    script = 'mount -t tmpfs -o size=8m tmpfs "$0" && exec "$@"'
    prefix = [program("unshare"), "--mount", "sh", "-c", script, folder]
    if subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("this user may not mount a small disk")
    return prefix


def test_a_full_disk_under_the_embedded_server(tmp_path):
    (data := tmp_path / "data").mkdir()
    port = free_port()
    command = [*on_small_disk(data), *serve_command("--data-dir", data, "--workers", 0, "--metrics-port", port)]
    with Process(tmp_path / "serve.log", command) as serve:
        address = serve.wait_for(ADDRESS_LINE)[1]
        with Client(address, retry_seconds=0) as impatient, Client(address) as patient:
            kept = impatient.create_instance(classic_shop(0))
            filler = Path(f"/proc/{serve.pid}/root{data}/filler")
            with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
                filler.write_bytes(bytes(8 * 2**20))
            with pytest.raises(UnavailableError, match="disk of --data-dir is full"):
                impatient.create_instance(bulky_shop())
            serve.wait_for("disk of --data-dir is full")
            filler.unlink()
            assert patient.create_instance(bulky_shop()).name
            assert patient.get_instance(kept.name).jobs == classic_shop(0).jobs


def test_a_redis_that_cannot_write_its_files(tmp_path):
    port = free_port()
    with (
        RedisServer(tmp_path, "valkey", "--save", "3600 1") as redis,
        Serve(tmp_path, "--redis-url", redis.url, "--workers", 0, "--metrics-port", port) as serve,
        Client(serve.address, retry_seconds=0) as client,
        connect(redis.url) as admin,
    ):
        (tmp_path / "dump.rdb").mkdir()
        admin.bgsave()
        eventually(lambda: "cannot write to its disk" in fetch(port, "/readyz")[1])
        with pytest.raises(UnavailableError, match="cannot write to its disk"):
            client.create_instance(classic_shop(0))
        (tmp_path / "dump.rdb").rmdir()
        admin.bgsave()
        eventually(lambda: fetch(port, "/readyz")[0] == 200)
        assert client.create_instance(classic_shop(0)).name


def test_the_embedded_server_has_a_limit_of_memory_and_deleting_makes_room(tmp_path):
    port = free_port()
    with (
        Serve(tmp_path, "--workers", 0, "--store-memory-mib", 16, "--metrics-port", port) as serve,
        Client(serve.address, retry_seconds=0) as client,
    ):
        assert metrics(port)["shopfront_store_limit_bytes",] == 16 * 2**20
        with pytest.raises(UnavailableError, match="maxmemory"):
            list(map(client.create_instance, [bulky_shop()] * 20))
        for each in list(client.list_instances()):
            client.delete_instance(each.name)
        assert client.create_instance(bulky_shop()).name
