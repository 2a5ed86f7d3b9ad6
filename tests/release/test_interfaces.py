import json
from pathlib import Path
from typing import Annotated, NamedTuple, TypedDict, Unpack

import pytest
import typer

from scripts.release_interface import breaking_changes, command_interface, describe, object_interface

FOLDER = Path(__file__).parent


@pytest.fixture(scope="module")
def current():
    return describe()


def test_release_one_has_its_snapshot():
    assert (FOLDER / "interface-1.0.json").exists()


@pytest.mark.parametrize("snapshot", sorted(FOLDER.glob("interface-*.json")), ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(current, snapshot):
    assert breaking_changes(json.loads(snapshot.read_text()), current) == []


def changes(released, current):
    return breaking_changes(object_interface("it", released), object_interface("it", current))


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda shop, seed=0, *, limit=5, threads=1: None, []),
        (lambda shop=None, seed=0, *, limit=5: None, []),
        (lambda shop, seed=0: None, ["it: parameter limit is gone"]),
        (lambda shop, seed=0, *, limit=6: None, ["it: the default of parameter limit was 5 and is 6"]),
        (lambda shop, threads=1, seed=0, *, limit=5: None, ["it: the position of parameter seed was 1 and is 2"]),
        (lambda shop, seed=0, *, limit=5, threads: None, ["it: parameter threads is newly required"]),
        (
            lambda shop, /, seed=0, *, limit=5: None,
            ["it: the kind of parameter shop was positional or keyword and is positional-only"],
        ),
    ],
)
def test_a_changed_parameter_is_reported_unless_old_calls_still_work(function, expected):
    assert changes(lambda shop, seed=0, *, limit=5: None, function) == expected


def test_a_lost_keyword_option_is_reported():
    class Fewer(TypedDict, total=False):
        seed: int

    class More(Fewer, total=False):
        threads: int

    def released(**options: Unpack[More]): ...

    def current(**options: Unpack[Fewer]): ...

    assert changes(released, current) == ["it: parameter threads is gone"]


def test_a_lost_base_attribute_or_method_is_reported():
    class ReleasedError(ValueError):
        def __init__(self):
            self.faults = []

        def explain(self): ...

    class CurrentError(Exception):
        def __init__(self):
            self._faults = []

    expected = ["it: base ValueError is gone", "it: attribute faults is gone", "it.explain is gone"]
    assert changes(ReleasedError, CurrentError) == expected


def test_reordered_fields_are_reported():
    released = NamedTuple("Fault", [("place", str), ("cause", str)])  # noqa: UP014
    current = NamedTuple("Fault", [("cause", str), ("place", str)])  # noqa: UP014
    assert "it: the position of attribute place was 0 and is 1" in changes(released, current)


def test_a_lost_command_argument_flag_or_variable_is_reported():
    released, current = typer.Typer(), typer.Typer()

    @released.command("solve")
    def released_solve(shop: str, seed: Annotated[int, typer.Option("--seed", "-s", envvar="SEED")] = 0): ...

    @current.command("solve")
    def current_solve(seed: int = 0): ...

    released.command("check")(lambda: None)
    current.command("verify")(lambda: None)
    assert breaking_changes(command_interface(released), command_interface(current)) == [
        "command shopfront check is gone",
        "command shopfront solve: argument 1 is gone",
        "command shopfront solve: the environment variable of --seed was SEED and is None",
        "command shopfront solve: -s is gone",
    ]
