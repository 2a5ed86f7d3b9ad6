"""Arguments, flags and exit codes that several commands share."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from shopfront.errors import invalid, quoted

EXIT_FAILURE, EXIT_BAD_INPUT, EXIT_NO_PLAN = 1, 2, 3
DEFAULT_SERVER = "localhost:50051"

InstanceFile = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="Instance JSON, or a classic FJSP, job-shop or Birgin file.")
]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A result, or a single plan, as JSON.")]
PlanNumber = Annotated[int, typer.Option("--plan", min=1, metavar="N", help="Which plan of a result, counted from 1.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write JSON to a file, or with - to standard output."),
]
MaybeServer = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Use a server instead of this process.")]
Urgent = Annotated[bool, typer.Option("--urgent", help="With --server: go ahead of the runs that wait.")]
Server = Annotated[str, typer.Option(metavar="HOST:PORT", envvar="SHOPFRONT_SERVER", help="The server.")]


def flag(metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=help, **more)


Criteria = Annotated[
    str | None, flag("A,B", "What to minimize; see docs/instances.md. The default suits the instance.")
]
PreferenceSource = Annotated[str, flag("FILE", "A preference as JSON, or with --server the name of a stored one.")]


@dataclass
class Reading:
    format: Annotated[str | None, flag("NAME", "json, fjsp, jsp or birgin. Default: told from the content.")] = None
    due_factor: Annotated[float | None, flag("X", "Set each job's due date to X times its mean work, as in 1.3.")] = (
        None
    )


@dataclass
class Limits:
    criteria: Criteria = None
    time_limit: Annotated[float | None, flag("SECONDS", "Search time. Default: 10.")] = None
    iteration_limit: Annotated[int | None, flag("N", "Stop after N iterations. A seed then repeats exactly.")] = None
    threads: Annotated[int | None, flag("N", "Default: the cores that the search may use.")] = None
    max_plans: Annotated[int | None, flag("N", "Thin the front to N plans. Default: 100, fewer for large shops.")] = (
        None
    )
    preference: PreferenceSource = ""


@dataclass
class Search(Limits):
    seed: Annotated[int | None, flag("N", "Seeds the random choices. Default: 0.")] = None
    algorithm: Annotated[
        str | None, flag("NAME", "auto (default), cp-sat, nsga2, moga-rmp, gmd, pbga, censga or moon2r.")
    ] = None
    parameter: Annotated[
        list[str] | None, flag("NAME=VALUE", "Of a published algorithm; see docs/methods.md. Repeatable.")
    ] = None
    islands: Annotated[int | None, flag("N", "With --server: search on up to N workers at once.")] = None


_FLAG_FIELDS = "criteria|time_limit|iteration_limit|threads|seed|algorithm|max_plans|islands|due_factor"


def flag_place(place: str) -> str:
    """The flag that set a field of the options, for a fault that is placed at one."""
    match = re.fullmatch(rf"(?:run\.)?(?:options\.)?({_FLAG_FIELDS})(?:\[\d+\])?", place)
    if parameter := re.fullmatch(r"parameters|(?:run\.options\.)?(?:nsga2|gmd|pbga|censga|moon2r)\.(\w+)", place):
        return f"--parameter {parameter[1] or ''}".rstrip()
    return f"--{match[1].replace('_', '-')}" if match else place


def listed(text: str | None) -> list[str]:
    return [word.strip() for word in (text or "").split(",") if word.strip()]


def assignment(text: str, flag_name: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise invalid(flag_name, f"{quoted(text)} has no = between its two parts.")
    return name.strip(), value.strip()
