import json
import subprocess
import sys

import pytest

from tests.support.processes import EXAMPLES, shopfront

pytestmark = pytest.mark.usefixtures("kernels")
QUICK = ["--iteration-limit", 4, "--threads", 1]
HEADER = "job,operation,machine,duration,due,deadline\n"
DONE, OPEN = "A,cut,Saw,60,2027-04-05 07:00,\n", "B,cut,Saw,240,2027-04-06 12:00,2027-04-06 14:00\n"


def run(folder, command, *more):
    return shopfront(*command.split(), *more, *QUICK, cwd=folder)


@pytest.mark.parametrize("remote", [False, True])
def test_two_days_with_a_breakdown_a_dispatch_list_and_a_fresh_export(tmp_path, request, remote):
    server = ["--server", request.getfixturevalue("stack").address] if remote else []
    (tmp_path / "monday.csv").write_text(HEADER + DONE + OPEN)
    (tmp_path / "tuesday.csv").write_text(HEADER + OPEN + "C,cut,Saw,30,2027-04-09 12:00,\n")
    (tmp_path / "plan.csv").write_text(
        "machine,job,operation,start\nSaw,A,cut,2027-04-05 06:00\nSaw,B,cut,2027-04-05 07:00"
    )

    monday = "reschedule monday.csv plan.csv --origin 2027-04-05T06:00 --now 2027-04-05T07:00 --down Saw=2d --relax"
    relaxed = run(tmp_path, f"{monday} --revised revised.json -o second.csv", *server)
    assert 'are wishes now:\n  - job "B" cannot meet its deadline' in relaxed.stdout
    assert "1 order became late:\n    - B, by 1,380 min" in relaxed.stdout

    tuesday = "reschedule tuesday.csv second.csv --origin 2027-04-06T06:00 --carry-from revised.json --up Saw -o -"
    result = json.loads(run(tmp_path, tuesday, *server).stdout)
    assert result["plans"][0]["operations"][0]["endTime"] <= "2027-04-06T12:00:00Z"
    assert [each["job"] for each in result["changes"]["newlyOnTimeJobs"]] == ["B"]


def test_a_dispatch_list_is_kept_until_a_due_date_is_pulled_forward(tmp_path):
    (tmp_path / "monday.csv").write_text(HEADER + DONE.replace("07:00", "06:30") + OPEN)
    (tmp_path / "tuesday.csv").write_text(
        HEADER + DONE.replace("07:00", "06:30") + OPEN.replace("06 12:00", "05 10:00")
    )
    run(tmp_path, "solve monday.csv --origin 2027-04-05T06:00 --criteria total_tardiness -o plan.xlsx")
    assert "still holds" in run(tmp_path, "reschedule monday.csv plan.xlsx --origin 2027-04-05T06:00").stdout
    assert "still holds" not in run(tmp_path, "reschedule tuesday.csv plan.xlsx --origin 2027-04-05T06:00").stdout


# The signal comes from within, so that it falls in the revision however quick that is.
CTRL_C_IN_THE_REVISION = """
import signal
from shopfront.replan import revision
from shopfront_cli.main import main

def interrupted(*arguments, revise=revision.revise, **keywords):
    signal.raise_signal(signal.SIGINT)
    print("the revision went on")
    return revise(*arguments, **keywords)

signal.signal(signal.SIGINT, signal.default_int_handler)
revision.revise = interrupted
main()
"""


def test_ctrl_c_acts_at_once_while_the_revision_is_worked_out(tmp_path):
    plant = EXAMPLES / "pump-works.json"
    shopfront("solve", plant, "-o", tmp_path / "plan.json", *QUICK)
    arguments = ["reschedule", plant, "plan.json", "--cancel", "shaft-121", "-o", "new.json", *map(str, QUICK)]
    command = [sys.executable, "-c", CTRL_C_IN_THE_REVISION, *arguments]
    stopped = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "the revision went on" not in stopped.stdout
    assert stopped.returncode == 130
    assert "Traceback" not in stopped.stderr
    assert not (tmp_path / "new.json").exists()
