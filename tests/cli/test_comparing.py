import csv

import pytest

from shopfront import write_message
from tests.support.processes import EXAMPLES, shopfront
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


def test_a_comparison_is_the_same_in_process_and_on_the_workers(stack, tmp_path):
    shop = classic_shop(5)
    shop.display_name = "=cmd() $x$"
    write_message(tmp_path / "shop.json", shop)
    arguments = [
        "compare",
        tmp_path / "shop.json",
        "--algorithms",
        "auto,censga:population=6",
        "--seeds",
        4,
        "--iteration-limit",
        6,
        "--threads",
        1,
    ]
    local = shopfront(*arguments, "--plot", tmp_path / "fronts.png", "-o", tmp_path / "runs.csv")
    assert shopfront(*arguments, "--server", stack.address).stdout == local.stdout
    assert next(line for line in local.stdout.splitlines() if line.startswith("hypervolume")).rstrip().endswith("-")
    assert (tmp_path / "fronts.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert ({row["instance"] for row in rows}, len(rows)) == ({"'=cmd() $x$"}, 2 * 4 * 12)


def test_a_refusal_comes_before_any_run():
    run = shopfront("compare", EXAMPLES / "pump-works.json", "--algorithms", "auto,gmd", "--time-limit", 3600)
    assert (run.returncode, "gmd cannot take this run: it has setups" in run.stderr) == (2, True)
