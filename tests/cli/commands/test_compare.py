import csv

import pytest

from shopfront import write_message
from tests.support.processes import EXAMPLES, shopfront
from tests.support.shops import classic_shop, instance, job, step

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
    assert {row["instance"] for row in rows} == {"'=cmd() $x$"}
    assert len(rows) == 2 * 4 * 14


def test_a_refusal_comes_before_any_run():
    run = shopfront("compare", EXAMPLES / "pump-works.json", "--algorithms", "auto,gmd", "--time-limit", 3600)
    assert run.returncode == 2
    assert "gmd cannot take this run: it has setups" in run.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ["--algorithms", "nsga2:population=0"],
            "small, --algorithms nsga2:population=0, population: 0 is not between",
        ),
        (["--algorithms", "nsga2:population=9,generations=5"], "Put a colon before each parameter"),
        (["--algorithms", "auto", "--criteria", "speed"], "small, --criteria: unknown"),
        (["--algorithms", "auto", "-o", "runs.json"], "must end in .csv"),
    ],
)
def test_faults_name_the_commands_own_flags(tmp_path, arguments, words):
    run = shopfront("compare", EXAMPLES / "small.fjs", *arguments, cwd=tmp_path)
    assert run.returncode == 2, run.stderr
    assert words in run.stderr, run.stderr


def test_what_is_finished_is_kept_and_says_what_made_it_unequal(tmp_path):
    paths = [tmp_path / name / "shop.json" for name in "ab"]
    for path, shop in zip(paths, (classic_shop(1), instance(job("A", step({"m": 5}), deadline=1))), strict=True):
        path.parent.mkdir()
        write_message(path, shop)
    algorithms = ["--algorithms", "auto", "--algorithms", "pbga:generations=1", "--seeds", 2]
    files = ["-o", "-", "--fronts", tmp_path / "fronts.csv"]
    run = shopfront("compare", *paths, *algorithms, "--iteration-limit", 30, "--threads", 1, *files)
    assert run.returncode == 1
    assert "neutral promethee" in run.stderr
    assert "by its own rule" in run.stderr
    assert "found no plan" in run.stderr
    measures = list(csv.DictReader(run.stdout.splitlines()))
    points = list(csv.DictReader((tmp_path / "fronts.csv").read_text().splitlines()))
    assert {(row["instance"], row["algorithm"]) for row in measures} == {
        (str(paths[0]), "auto"),
        (str(paths[0]), "pbga:generations=1"),
    }
    assert 3 * sum(float(row["value"]) for row in measures if row["measure"] == "solutions") == len(points)
