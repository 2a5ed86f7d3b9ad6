import json
import re
import socket
import time
import uuid
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta

import pytest
from openpyxl import load_workbook

from shopfront.defaults import DEFAULT_PORT
from shopfront.errors import Faults
from shopfront.shop.clock import Clock
from shopfront.v1 import instance_pb2
from shopfront_cli.parsing.present import live_present
from tests.support.processes import COMMAND, EXAMPLES, Process, shopfront
from tests.support.schedules import http_client, published_schedule

HEADER = "job,operation,Xyz,duration,due\n"
MONDAY = "A,cut,Saw,60,2027-04-05 08:00\nB,cut,Saw,240,2027-04-05 12:00\nB,mill,Mill,30,2027-04-05 12:00\n"


@pytest.fixture
def schedule(stack, tmp_path, monkeypatch):
    """Runs `shopfront schedule` in an empty folder, and checks its exit code."""
    monkeypatch.setenv("SHOPFRONT_SERVER", stack.address)

    def run(*arguments, code=0):
        done = shopfront("schedule", *arguments, cwd=tmp_path)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    return run


def test_two_days_of_a_plant(schedule, tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPFRONT_SCHEDULE", title := f"Plant {uuid.uuid4()}")
    (tmp_path / "monday.csv").write_text(HEADER + MONDAY)
    (tmp_path / "tuesday.csv").write_text(HEADER + MONDAY + "C,cut,Saw,30,2027-04-09 12:00\n")
    (tmp_path / "inquiry.csv").write_text(HEADER + "N,cut,Saw,1h,2027-04-06 11:00\n")
    schedule(
        "create",
        title,
        "--column",
        "Xyz=machine",
        "--time-zone",
        "Europe/Berlin",
        "--iteration-limit",
        2,
        "--threads",
        1,
    )
    assert "as version 1" in schedule("draft", "monday.csv", "--origin", "2027-04-05 06:00", "--publish")

    down = schedule("draft", "--now", "2027-04-05T07:00", "--down", "saw=1d")
    assert "1 order became late:\n    - B, by 23 h 30 min" in down
    assert "as version 2" in schedule("publish", "--note", "Blade broke")

    assert "1 order came in:\n    - C" in schedule("draft", "tuesday.csv", "--origin", "2027-04-06 06:00", "--publish")
    assert "Tue 2027-04-06 07:00   Tue 2027-04-06 11:00   run    B" in schedule("dispatch", "--machine", "Saw")
    assert "accepted for Tue 2027-04-06 12:00" in schedule("promise", "inquiry.csv", "--accept")
    promise = schedule("promise", "inquiry.csv", "--expedite", "--publish")
    assert "N can be complete at Tue 2027-04-06 12:00" in promise
    assert "B ends 1 h later" in promise
    schedule("dispatch", "--until", "2027-04-06T09:00", "-o", "lists.xlsx")
    assert [row[4] for row in load_workbook(tmp_path / "lists.xlsx").active.values] == ["Job", "N", "B"]

    assert "as version 5" in schedule("restore", 2)
    assert re.search(r"2 .* 2027-04-05 07:00 +1 .* Blade broke", schedule("history"))
    schedule("fetch", "--version", 4, "-o", "plan.json", "--shop", "shop.json")
    assert shopfront("check", "shop.json", "plan.json", cwd=tmp_path).returncode == 0


def test_among_several_drafts_none_is_published_unnamed(schedule, client, monkeypatch):
    monkeypatch.setenv("SHOPFRONT_SCHEDULE", name := published_schedule(client).name)
    first = re.search(r"schedule publish (\w+)", schedule("draft", "--now", 1, "--down", "Saw=6"))[1]
    assert f"does not include draft {first}" in schedule("draft", "--now", 1, "--cancel", "B", "--title", "What if")
    assert "say which draft" in schedule("publish", code=2)
    difference = json.loads(schedule("compare", "--draft", first, "-o", "-"))
    assert difference["shiftedJobCount"] == 2

    both = schedule("draft", "--base", first, "--due", "A=none", "--publish")
    assert "(What if)" in both
    assert f"include draft {first}" not in both
    assert "moved on" in schedule("publish", first, code=2)
    assert client.get_schedule(name).published.summary == '"Saw" down; 1 changed order'


def test_settings_that_are_not_named_stay(schedule, client):
    name = client.create_schedule(criteria=["makespan"], reading={"decimal": ","}, max_versions=7).name
    schedule("set", "--schedule", name, "--freeze", "90min", "--time-limit", 3, "--column", "Qty=ignore")
    stored = client.get_schedule(name)
    assert stored.freeze_duration.ToTimedelta() == timedelta(minutes=90)
    assert (stored.options.criteria, stored.options.time_limit.seconds) == (["makespan"], 3)
    assert (stored.import_options.decimal, stored.max_versions) == (",", 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dispatch", "--machine", "Sw"], '--machine: machine "Sw" is not defined. Did you mean "Saw"?'),
        (["draft", "--freeze", "soon"], '--freeze: "soon" is not a length'),
        (["promise", "--like", "A", "--id", "B"], 'has a job "B" already'),
        (["draft", EXAMPLES / "small.fjs"], "small.fjs: it does not go on from the plan"),
        (["restore", 9], "there is no version 9"),
        (["draft", "--now", -1], "--now or --news: time cannot go back"),
    ],
)
def test_bad_input_names_its_flag(schedule, client, arguments, message):
    assert message in schedule(*arguments, "--schedule", published_schedule(client).name, code=2)


def test_the_consoles_port_in_place_of_the_servers_gets_a_hint(schedule, stack):
    assert "its gRPC port, not the console's" in schedule("list", "--server", stack.url.removeprefix("http://"), code=1)


def test_explain_speaks_of_orders_as_the_other_commands_do(schedule, client):
    assert "No order is late." in schedule("explain", "--schedule", published_schedule(client).name)


def test_the_present_is_the_time_of_day_only_within_the_plan():
    message = instance_pb2.Clock(
        origin_time=datetime.fromtimestamp(time.time(), UTC) - timedelta(days=1), unit=timedelta(hours=1)
    )
    clock = Clock(message, Faults())
    assert live_present(clock, latest=3, plan_end=100).time == 25
    assert live_present(clock, latest=3, plan_end=10).time == 3
    assert live_present(clock, latest=50, plan_end=100).time == 50


def test_ui_serves_the_console_and_stops_cleanly(tmp_path):
    with Process(tmp_path / "log", [*COMMAND, "ui", "--no-browser", "--http-port", 0, "--data-dir", tmp_path]) as ui:
        with http_client(ui.wait_for(r"console is at (http://127.0.0.1:\d+)\.")[1]) as http:
            assert http.get("/v1/schedules").json() == {}
            assert http.get("/template.xlsx").content.startswith(b"PK")
        second = shopfront("ui", "--no-browser", "--data-dir", tmp_path)
        assert "another `shopfront ui` or `shopfront serve` is using" in second.stderr
        assert ui.stop() == 0


def test_ui_names_its_address_if_the_usual_port_is_taken(tmp_path):
    command = [*COMMAND, "ui", "--no-browser", "--http-port", 0, "--data-dir", tmp_path]
    with ExitStack() as cleanup:
        with suppress(OSError):  # Another program has taken it already.
            cleanup.enter_context(socket.create_server(("127.0.0.1", DEFAULT_PORT)))
        ui = cleanup.enter_context(Process(tmp_path / "log", command))
        address = ui.wait_for(r"--server (127.0.0.1:\d+)\.")[1]
        assert shopfront("schedule", "list", "--server", address).returncode == 0
