"""Write the public Python names and the command line of a release to tests/release/, for later releases to keep.

It describes the Shopfront that Python imports. For an earlier release, put that one's four folders on PYTHONPATH.
"""

import argparse
import dataclasses
import dis
import inspect
import io
import json
import os
import re
import sys
import tempfile
import typing
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any
from unittest import mock

import typer.main

import shopfront
import shopfront_solver
from scripts.serve_process import serving
from shopfront_cli.main import app

Facts = dict[str, Any]
Interface = dict[str, dict[str, Facts]]
"""For each module, class, function and command: its parts, and what a caller may rely on about each part."""

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "release"
_PACKAGES = (shopfront, shopfront_solver)
# See "What stays" in docs/api.md.
_INTERNAL = {"shopfront.InvalidInputError.within"}
_PUBLIC_SPECIAL_METHODS = {"__init__", "__enter__", "__exit__"}
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def describe() -> Interface:
    return python_interface() | command_interface(app) | {"the environment": _environment_variables()}


def breaking_changes(released: Interface, current: Interface) -> list[str]:
    """What would break a user of the released interface. Additions do not, unless they are required."""
    changes = []
    for owner, released_parts in released.items():
        if owner not in current:
            changes.append(f"{owner} is gone")
            continue
        for part, facts in released_parts.items():
            if part not in current[owner]:
                changes.append(f"{owner}: {part} is gone")
                continue
            for fact, value in facts.items():
                now = current[owner][part].get(fact)
                if fact != "required" and now != value:
                    changes.append(f"{owner}: the {fact} of {part} was {value} and is {now}")
        for part, facts in current[owner].items():
            if facts.get("required") and not released_parts.get(part, {}).get("required"):
                changes.append(f"{owner}: {part} is newly required")
    return changes


def python_interface() -> Interface:
    interface: Interface = {}
    for package in _PACKAGES:
        interface[package.__name__] = {name: {} for name in package.__all__}
        for name in package.__all__:
            interface |= object_interface(f"{package.__name__}.{name}", getattr(package, name))
    return interface


def object_interface(name: str, value: Any) -> Interface:
    """Of a function, or of a class and its methods."""
    if not inspect.isclass(value):
        return {name: _parameters(value)}
    parts = {f"base {base}": Facts() for base in _public_bases(value)} | _fields(value)
    interface = {name: parts}
    for attribute, member in inspect.getmembers(value):
        is_public = not attribute.startswith("_") or attribute in _PUBLIC_SPECIAL_METHODS
        if not is_public or f"{name}.{attribute}" in _INTERNAL:
            continue
        if isinstance(member, property):
            parts[f"attribute {attribute}"] = {}
        elif inspect.isfunction(member) or inspect.ismethod(member):
            interface[f"{name}.{attribute}"] = _parameters(member)
    return interface


def _public_bases(cls: type) -> list[str]:
    """Those that a caller can name, as in an `except` clause."""
    public = {name for package in _PACKAGES for name in package.__all__}
    bases = cls.__mro__[1:-1]
    return [base.__name__ for base in bases if base.__name__ in public or base.__module__ == "builtins"]


def _fields(cls: Any) -> dict[str, Facts]:
    """A named tuple's or a dataclass's fields, or else the public attributes that the constructors set."""
    if hasattr(cls, "_fields") or dataclasses.is_dataclass(cls):
        parameters = _parameters(cls).items()
        return {part.replace("parameter", "attribute", 1): facts for part, facts in parameters}
    constructors = [base.__init__ for base in cls.__mro__ if inspect.isfunction(base.__init__)]
    instructions = (each for constructor in constructors for each in dis.get_instructions(constructor))
    stored = (each.argval for each in instructions if each.opname == "STORE_ATTR")
    return {f"attribute {name}": {} for name in stored if not name.startswith("_")}


def _parameters(function: Callable[..., Any]) -> dict[str, Facts]:
    parts: dict[str, Facts] = {}
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, parameter in enumerate(parameters):
        if parameter.kind == parameter.VAR_KEYWORD:
            parts |= {f"parameter {name}": {"kind": "keyword-only"} for name in _keyword_options(function, parameter)}
        elif parameter.kind == parameter.VAR_POSITIONAL:
            parts["further positional arguments"] = {}
        else:
            facts: Facts = {"kind": parameter.kind.description}
            if parameter.kind in _POSITIONAL:
                facts["position"] = position
            if parameter.default is parameter.empty:
                facts["required"] = True
            else:
                facts["default"] = "a function" if callable(parameter.default) else repr(parameter.default)
            parts[f"parameter {parameter.name}"] = facts
    return parts


def _keyword_options(function: Callable[..., Any], parameter: inspect.Parameter) -> list[str]:
    """The keys of the TypedDict in `**options: Unpack[...]`."""
    annotation = parameter.annotation
    if isinstance(annotation, str):
        annotation = typing.get_type_hints(function)[parameter.name]
    (options,) = typing.get_args(annotation)
    return list(options.__annotations__)


def command_interface(application: typer.Typer) -> Interface:
    return dict(_commands("command shopfront", typer.main.get_command(application)))


def _commands(name: str, command: Any) -> Iterator[tuple[str, dict[str, Facts]]]:
    """A command's arguments and flags, and then those of each command below it."""
    parts: dict[str, Facts] = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for number, argument in enumerate(arguments, start=1):
        parts[f"argument {number}"] = _command_facts(argument)
    for flag in command.params:
        if flag.param_type_name == "option":
            for spelling in [*flag.opts, *flag.secondary_opts]:
                parts[spelling] = {"form": "a switch" if flag.is_flag else "a value"} | _command_facts(flag)
    yield name, parts
    for word, subcommand in sorted(getattr(command, "commands", {}).items()):
        yield from _commands(f"{name} {word}", subcommand)


def _command_facts(parameter: Any) -> Facts:
    """Only those that hold, since gaining one breaks nobody, except for `required`."""
    facts = {
        "required": parameter.required,
        "repetition": "allowed" if parameter.multiple or parameter.nargs == -1 else None,
        "default": str(parameter.default) if parameter.default and not parameter.required else None,
        "environment variable": parameter.envvar,
    }
    return {fact: value for fact, value in facts.items() if value}


class _RecordingEnvironment(dict[str, str]):
    """An environment that notes the names that are looked up."""

    def __init__(self, variables: dict[str, str]) -> None:
        super().__init__(variables)
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> str:
        self.asked.add(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self.asked.add(name)
        return super().get(name, default)


def _environment_variables() -> dict[str, Facts]:
    """Those that belong to no flag: what the command reads to call a server, and what the libraries name."""
    others = {name: value for name, value in os.environ.items() if not name.startswith("SHOPFRONT_")}
    environment = _RecordingEnvironment(others)
    with (
        tempfile.TemporaryDirectory() as data,
        serving("--data-dir", data, "--workers", 0) as server,
        mock.patch.object(os, "environ", environment),
        redirect_stdout(io.StringIO()),
    ):
        app(["runs", "list", "--server", server.address], standalone_mode=False)
    names = {name for name in environment.asked if name.startswith("SHOPFRONT_")}
    for package in _PACKAGES:
        for source in Path(package.__path__[0]).rglob("*.py"):
            names.update(re.findall(r'"(SHOPFRONT_[A-Z_]+)"', source.read_text("utf-8")))
    return {name: {} for name in sorted(names)}


def _as_json(interface: Interface) -> str:
    """With one line for each part, so that the file can be read and searched."""
    blocks = []
    for owner, parts in interface.items():
        lines = [f"\n  {json.dumps(part)}: {json.dumps(facts)}" for part, facts in parts.items()]
        blocks.append(f" {json.dumps(owner)}: {{{','.join(lines)}\n }}")
    return "{\n" + ",\n".join(blocks) + "\n}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", help="such as 1.0")
    target = FOLDER / f"interface-{parser.parse_args().release}.json"
    if target.exists():
        sys.exit(f"{target} exists. A released interface never changes.")
    target.write_text(_as_json(describe()))
    print(f"Wrote {target} from {Path(shopfront.__file__).parent}.")


if __name__ == "__main__":
    main()
