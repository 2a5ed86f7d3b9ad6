import json
import re

import pytest

from tests.support.processes import EXAMPLES, shopfront

QUICK = ["--iteration-limit", 40, "--threads", 1]


@pytest.fixture(scope="module")
def result(kernels, tmp_path_factory):
    path = tmp_path_factory.mktemp("choosing") / "result.json"
    run = shopfront(
        "solve", EXAMPLES / "pump-works.json", "--preference", EXAMPLES / "preference.json", *QUICK, "-o", path
    )
    assert "Plan 1 meets" in run.stdout
    return path


def test_answers_can_be_undone_and_resumed_and_give_a_file_that_ranks(result, tmp_path):
    files = ["-o", tmp_path / "mine.json", "--state", tmp_path / "state.json"]
    first = shopfront("elicit", result, *files, input="u\na\nwhat\nb\nu\nq\n")
    assert "After 1 answer," in first.stdout
    assert first.stderr.splitlines() == ["There is nothing to undo.", "That is not one of the answers."]
    second = shopfront("elicit", result, *files, "--questions", 3, input="b\n=\n")
    label = re.search(r"After 3 answers, the recommendation is (plan \d+)", second.stdout)[1]
    ranking = json.loads(shopfront("rank", result, "--preference", tmp_path / "mine.json", "-o", "-").stdout)
    assert ranking["alternatives"][0]["alternative"]["label"] == label


@pytest.mark.parametrize("flag", ["--model=rbf", "--around=2", "--trials=4", "--criteria=makespan"])
def test_resuming_refuses_a_flag_that_it_would_ignore(result, tmp_path, flag):
    files = ["-o", tmp_path / "mine.json", "--state", tmp_path / "state.json"]
    shopfront("elicit", result, *files, input="a\n")
    run = shopfront("elicit", result, *files, flag, input="a\n")
    assert run.returncode == 2
    assert f"another {flag.partition('=')[0]}" in run.stderr


def test_an_elicitation_on_a_server_resumes_by_name(result, stack, tmp_path):
    rest = ["--server", stack.address, "-o", tmp_path / "mine.json"]
    name = re.search(r"elicitations/\w+", shopfront("elicit", result, "--model", "rbf", *rest, input="a5\n").stderr)[0]
    assert "After 2 answers" in shopfront("elicit", name, *rest, input="b 3\n").stdout
    assert "gives up most" in shopfront("rank", result, "--preference", tmp_path / "mine.json").stdout


def test_a_bad_preference_file_is_named(result, tmp_path):
    (tmp_path / "bad.json").write_text('{"criteria": ["makespan"], "weighted": {"weights": [-1]}}')
    run = shopfront("rank", result, "--preference", tmp_path / "bad.json")
    assert run.returncode == 2
    assert "bad.json, weighted.weights[0]" in run.stderr
