import json
import os
import pty
import re
import signal
import subprocess

import pytest

from shopfront import write_message
from tests.support.processes import COMMAND, EXAMPLES, shopfront
from tests.support.shops import hard_shop, instance, job, shop_data, step

pytestmark = pytest.mark.usefixtures("kernels")
PLANT = EXAMPLES / "pump-works.json"
QUICK = ["--iteration-limit", 8, "--threads", 1]


def test_the_output_is_the_same_in_process_and_through_a_server(stack, tmp_path):
    local = shopfront("solve", PLANT, *QUICK, "-o", tmp_path / "local.json")
    remote = shopfront("solve", PLANT, *QUICK, "-o", tmp_path / "remote.json", "--server", stack.address)
    assert local.returncode == 0
    assert remote.returncode == 0
    assert local.stderr == ""
    assert "1 (recommended)" in local.stdout
    assert local.stdout.splitlines()[1:] == remote.stdout.splitlines()[1:]
    plans = json.loads((tmp_path / "local.json").read_text())["plans"]
    assert plans == json.loads((tmp_path / "remote.json").read_text())["plans"]

    name, server = re.search(r"runs/\w+", remote.stderr)[0], ["--server", stack.address]
    assert re.search(rf"{name} +succeeded", shopfront("runs", "list", *server).stdout)
    assert len(json.loads(shopfront("runs", "fetch", name, "-o", "-", *server).stdout)["plans"]) == len(plans)
    assert "recommended" in shopfront("runs", "watch", name.removeprefix("runs/"), *server).stdout
    assert "is succeeded" in shopfront("runs", "cancel", name, *server).stdout
    assert shopfront("runs", "delete", name, *server).returncode == 0
    assert shopfront("runs", "delete", name, *server).returncode == 2, "it is gone already"


@pytest.mark.parametrize("remote", [False, True])
def test_ctrl_c_on_a_terminal_gives_the_best_so_far(stack, tmp_path, remote):
    write_message(tmp_path / "shop.json", hard_shop())
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", tmp_path / "shop.json", "--time-limit", "100", *["--server", stack.address] * remote]
    env = {**os.environ, "TERM": "xterm", "COLUMNS": "200"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, text=True, env=env) as process:
        os.close(terminal)
        shown = b""
        while b"; best " not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        output = process.communicate()[0]
    os.close(screen)
    assert process.returncode == 0
    assert "stopped on request" in output
    assert "recommended" in output


def test_solve_check_explain_and_reschedule(tmp_path):
    first, second, revised = (tmp_path / f"{name}.json" for name in ("first", "second", "revised"))
    shopfront("solve", PLANT, *QUICK, "-o", first)
    assert "valid" in shopfront("check", PLANT, first).stdout
    assert "The bottleneck is" in shopfront("explain", PLANT, first, "--job", "pump-104").stdout
    news = ["--now", "2027-04-05T13:00", "--down", "Lathe 1=2027-04-06T10:00", "--cancel", "shaft-121"]
    assert (
        "plan_delay" in shopfront("reschedule", PLANT, first, *news, *QUICK, "-o", second, "--revised", revised).stdout
    )
    assert shopfront("check", revised, second).returncode == 0
    stale = shopfront("check", revised, first, "--plan", 1)
    assert stale.returncode == 3
    assert "Plan 1 is invalid" in stale.stdout
    assert "since --now is not given" in shopfront("reschedule", revised, second).stderr
    assert shopfront("explain", PLANT, first, "--job", "104").stderr.startswith("error: --job: ")
    assert "the old plan still holds" in shopfront("reschedule", revised, second, *news).stdout


def test_files_are_written_even_if_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    files = [tmp_path / "plan.xlsx", tmp_path / "report.html"]
    command = [*COMMAND, "solve", PLANT, *map(str, QUICK), "-o", files[0], "--report", files[1]]
    subprocess.run(command, stdout=writer, env={**os.environ, "PYTHONUNBUFFERED": "1"})
    os.close(writer)
    assert all(path.exists() for path in files)


@pytest.mark.parametrize(
    "command",
    [
        "solve shop -o x.html --report ./x.html",
        "reschedule shop plan -o x.json --revised x.json",
        "compare shop --algorithms auto -o x.csv --fronts x.csv",
        "elicit result -o x.json --state x.json",
    ],
)
def test_two_outputs_never_share_a_file(tmp_path, command):
    run = shopfront(*command.split(), cwd=tmp_path)
    assert run.returncode == 2
    assert "two outputs" in run.stderr


def test_a_list_flag_may_be_repeated():
    run = shopfront("solve", PLANT, *QUICK, "--criteria", "makespan,setup_time", "--criteria", "tardy_jobs", "-o", "-")
    assert json.loads(run.stdout)["criteria"] == ["makespan", "setup_time", "tardy_jobs"]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_any_terminal_can_show_any_id(tmp_path, encoding):
    write_message(tmp_path / "shop.json", instance(job("заказ", step({"旋盤": 5}), due=1)))
    for command in ("solve shop.json -o result.json", "explain shop.json result.json", "solve --help"):
        run = shopfront(
            *command.split(), cwd=tmp_path, env={**os.environ, "PYTHONIOENCODING": encoding}, errors="replace"
        )
        assert run.returncode == 0
        assert run.stderr == ""


def test_no_plan_exits_with_3_and_ids_stay_text(tmp_path):
    write_message(tmp_path / "shop.json", instance(job("[/red]\x1b[2J", step({"m": 5}), deadline=1)))
    run = shopfront("solve", tmp_path / "shop.json")
    assert run.returncode == 3
    assert "[/red]\\u001b[2J" in run.stdout
    assert "\x1b" not in run.stdout + run.stderr


@pytest.mark.parametrize(
    ("content", "arguments", "words"),
    [
        ("2 2\n1 1 1 4\n1 1", [], "shop, line 3: the file is truncated"),
        (json.dumps(shop_data(job("A", step({"m": -1})))), [], "duration -1 is negative"),
        (
            json.dumps(shop_data(job("A", step({"m": 1}))) | {"machines": [{"id": "n"}]}),
            [],
            'machine "m" is not defined',
        ),
        (json.dumps(shop_data(*[job("A", step({"m": 1}))] * 2)), [], "duplicate job id"),
        ("{}", [], "the shop is empty"),
        (None, [], "No such file"),
        ("1 1\n1 1 1 4", ["--criteria", "speed"], '--criteria: unknown criterion "speed"'),
        ("1 1\n1 1 1 4", ["--urgent"], "no queue in this process"),
        ("1 1\n1 1 1 4", ["--time-limit", "-1"], "--time-limit"),
        ("1 1\n1 1 1 4", ["--output", "nowhere/out.json"], "folder does not exist"),
        ("1 1\n1 1 1 4", ["--report", "report.xlsx"], "must end in .html"),
        ("1 1\n1 1 1 4", ["--output", "shop"], "an input of the command"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(tmp_path, content, arguments, words):
    if content is not None:
        (tmp_path / "shop").write_text(content)
    run = shopfront("solve", "shop", *arguments, cwd=tmp_path)
    assert run.returncode == 2, run.stderr
    assert run.stdout == "", run.stderr
    assert words in run.stderr, run.stderr
    assert "Traceback" not in run.stderr, run.stderr
