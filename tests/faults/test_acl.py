import re

import pytest

from shopfront import Client, ShopfrontError
from shopfront.store.connection import connect
from shopfront.store.permissions import ACL_RULES, COMMANDS, check_permissions
from shopfront.v1.news_pb2 import News
from tests.support.processes import ROOT, Serve, eventually, shopfront
from tests.support.schedules import published_schedule, ready_draft
from tests.support.servers import RedisServer, free_port, metrics, write_keys
from tests.support.shops import hard_shop

# What a connection begins with, what frames a transaction, what only the metrics need, and what the test itself sends.
UNCHECKED = {"auth", "hello", "client", "select", "watch", "multi", "exec", "info", "acl", "config"}


@pytest.fixture(scope="module", params=["valkey", "redis-server"])
def server(request, tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("acl"), request.param) as server:
        yield server


def user_url(server, *changes):
    """The URL of a user who has the line of the manual, and then these changes."""
    line = re.search(r"ACL SETUSER shopfront .*", (ROOT / "docs" / "operations.md").read_text())[0]
    with connect(server.url) as admin:
        admin.flushall()
        admin.execute_command("ACL", "DELUSER", "shopfront")
        admin.execute_command(*line.split(), *changes)
    return f"redis://shopfront:PASSWORD@127.0.0.1:{server.port}/1"


def test_the_manual_gives_the_rules_that_a_refusal_gives():
    assert ACL_RULES in (ROOT / "docs" / "operations.md").read_text()


def test_the_manuals_line_allows_all_the_work_and_the_check_covers_each_command_of_it(kernels, server, tmp_path):
    url, port = user_url(server), free_port()
    key = write_keys(tmp_path / "keys.json", "plant", max_stored_mib=100)["plant"]
    flags = ["--workers", 2, "--metrics-port", port, "--keys-file", tmp_path / "keys.json", "--retention-days", 1]
    with connect(server.url) as admin:
        admin.config_resetstat()
        admin.execute_command("ACL", "LOG", "RESET")
        with Serve(tmp_path, "--redis-url", url, *flags) as serve, Client(serve.address, api_key=key) as client:
            run = client.create_run(hard_shop(), time_limit=3600, threads=1, islands=2)
            eventually(lambda: metrics(port)["shopfront_running_runs",] == 2)
            plan = client.wait(run.name, should_stop=lambda: True).plans[0]
            client.wait(client.reschedule("", plan.name, News(now=3), iteration_limit=1).name)
            for each in list(client.list_runs()):
                client.delete_run(each.name)
            client.delete_instance(run.instance)
            schedule = published_schedule(client, max_versions=1)
            client.delete_draft(ready_draft(client, schedule.name).name)
            client.update_schedule(client.get_schedule(schedule.name))
            client.restore_schedule_version(schedule.published.name)
            client.delete_schedule(schedule.name, force=True)
            assert metrics(port)["shopfront_store_bytes",] > 0
        assert admin.execute_command("ACL", "LOG") == []
        sent = {name.removeprefix("cmdstat_").partition("|")[0] for name in admin.info("commandstats")}
    assert sent - UNCHECKED - {command.split()[0].lower() for command in COMMANDS} == set()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("resetchannels", "PUBLISH shopfront:changes, SUBSCRIBE shopfront:changes"),
        ("resetkeys ~shopfront:*", "SADD _kombu.binding.shopfront"),
        ("-time -brpop", "TIME, BRPOP"),
        ("-watch", "WATCH"),
        ("-@transaction", "WATCH, MULTI"),
    ],
)
def test_what_is_missing_is_named_and_the_check_writes_nothing(server, change, named):
    with connect(user_url(server, *change.split())) as client, pytest.raises(ShopfrontError) as raised:
        check_permissions(client)
    assert f"forbids: {named}. " in str(raised.value)
    with connect(server.url) as admin:
        assert admin.dbsize() == 0


@pytest.mark.parametrize("command", [["serve", "--port", 0], ["worker"]])
def test_a_process_does_not_start_without_the_channel(server, command):
    refused = shopfront(*command, "--redis-url", user_url(server, "resetchannels"))
    assert refused.returncode == 1
    assert "PUBLISH shopfront:changes" in refused.stderr


def test_without_info_only_the_memory_figures_are_missing(server, tmp_path):
    port = free_port()
    with Serve(tmp_path, "--redis-url", user_url(server, "-info"), "--workers", 0, "--metrics-port", port):
        figures = metrics(port)
    assert ("shopfront_store_bytes",) not in figures
    assert figures["shopfront_queue_depth", "normal"] == figures["shopfront_runs_total", "failed"] == 0
