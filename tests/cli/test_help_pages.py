import re
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from shopfront.algorithms import ALGORITHMS
from shopfront.formats.registry import FORMATS
from shopfront.shop.criteria import CRITERIA
from shopfront_cli.flags.declaration import Section
from shopfront_cli.main import app
from tests.support.processes import ROOT, shopfront

COLUMNS = 80
# More flags than this under one heading are no longer a group.
LARGEST_SECTION = 10


def commands_under(command, path=""):
    yield path, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands_under(child, f"{path} {name}".strip())


COMMANDS = dict(commands_under(typer.main.get_command(app)))
GROUPS = [path for path, command in COMMANDS.items() if hasattr(command, "commands")]
LEAVES = [path for path in COMMANDS if path not in GROUPS]


def page(path):
    run = CliRunner().invoke(app, [*path.split(), "--help"], prog_name="shopfront", terminal_width=COLUMNS)
    assert run.exit_code == 0, run.output
    return run.output


def unwrapped(text):
    return " ".join(text.split())


def sections(path):
    """The text under each heading of a page, in the page's order."""
    return dict(re.findall(r"(?m)^(\S.*):\n((?:  .*\n)+)", page(path)))


def test_help_imports_nothing_heavy():
    code = "import sys, shopfront_cli.main; print({'numpy', 'grpc', 'google.protobuf', 'celery'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
    assert "solve" in shopfront("--help").stdout


def test_help_names_all_that_is_registered():
    assert {*ALGORITHMS, *CRITERIA, *FORMATS} <= set(re.findall(r"[\w-]+", shopfront("solve", "--help").stdout))


@pytest.mark.parametrize("path", GROUPS)
def test_each_summary_stands_whole_on_one_line(path):
    rows = [unwrapped(line) for line in page(path).splitlines()]
    for name, command in COMMANDS[path].commands.items():
        summary = command.help.partition("\n\n")[0]
        assert summary.endswith(".")
        assert f"{name} {summary}" in rows


def test_commands_stand_in_groups_with_planning_first():
    headings = sections("")
    assert next(iter(headings)) == "Plan"
    assert headings["Plan"].split()[0] == "solve"
    assert "Commands" not in headings


@pytest.mark.parametrize("path", LEAVES)
def test_flags_stand_in_small_groups_with_the_everyday_ones_first(path):
    flags = {heading: re.findall(r"(?m)^  (?:-o, )?(--[\w-]+)", text) for heading, text in sections(path).items()}
    groups = {heading: names for heading, names in flags.items() if names}
    assert next(iter(groups)) == Section.EVERYDAY
    assert max(map(len, groups.values())) <= LARGEST_SECTION
    declared = {name for parameter in COMMANDS[path].params for name in parameter.opts if name.startswith("--")}
    assert {name for names in groups.values() for name in names} == {*declared, "--help"}


@pytest.mark.parametrize("path", [path for path in LEAVES if "--criteria" in page(path)])
def test_a_command_that_takes_criteria_gives_the_meaning_of_each(path):
    text = unwrapped(page(path))
    for name, criterion in CRITERIA.items():
        assert criterion.meaning
        assert f"{name} {criterion.meaning}" in text


@pytest.mark.parametrize("path", COMMANDS)
def test_no_page_names_a_path_of_the_checkout(path):
    folders = "|".join(re.escape(entry.name) for entry in ROOT.iterdir() if entry.is_dir())
    assert re.findall(rf"\b(?:{folders})/\S*|\S+\.(?:md|proto)\b", page(path)) == []


@pytest.mark.parametrize("path", COMMANDS)
def test_no_page_speaks_the_solvers_jargon(path):
    # A flag and a service have these as their released names.
    text = unwrapped(page(path)).replace("--fronts", "").replace("of instances, preferences", "")
    assert re.findall(r"(?i)\b(?:fronts?|instances?|thin(?:ned|ning)?)\b", text) == []


@pytest.mark.parametrize("path", COMMANDS)
def test_each_page_fits_the_terminal(path):
    assert max(map(len, page(path).splitlines())) <= COLUMNS


@pytest.mark.parametrize("path", LEAVES)
def test_no_page_shows_pythons_types_or_a_programmers_notation(path):
    assert re.findall(r"<\w.*?>|x[<>]=|[{}]|\[\[", page(path)) == []


@pytest.mark.parametrize(
    ("path", "arguments"), [("check", "SHOP PLAN"), ("compare", "SHOP..."), ("schedule draft", "[SHOP]")]
)
def test_the_usage_line_shows_which_arguments_may_be_repeated_or_left_out(path, arguments):
    assert page(path).splitlines()[0] == f"Usage: shopfront {path} [OPTIONS] {arguments}"
