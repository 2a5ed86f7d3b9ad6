"""Arguments, flags and exit codes that several commands share."""

import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from shopfront.errors import invalid, quoted

EXIT_FAILURE, EXIT_BAD_INPUT, EXIT_NO_PLAN = 1, 2, 3


def flag(metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=help, **more)


InstanceFile = Annotated[
    Path,
    typer.Argument(metavar="INSTANCE", help="Instance JSON, a workbook, a CSV, a folder of CSVs, or a benchmark file."),
]
PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A result or a plan as JSON, or an exported dispatch list.")
]
PlanNumber = Annotated[int, typer.Option("--plan", min=1, metavar="N", help="Which plan of a result, counted from 1.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write JSON to a file, or with - to standard output."),
]
MaybeServer = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Use a server instead of this process.")]
Delivery = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the result as JSON (- for standard output), or the first plan as .xlsx or .csv.",
    ),
]
Report = Annotated[Path | None, flag("FILE.html", "Write a report that works offline.")]
Urgent = Annotated[bool, typer.Option("--urgent", help="With --server: go ahead of the runs that wait.")]
Server = Annotated[str, typer.Option(metavar="HOST:PORT", envvar="SHOPFRONT_SERVER", help="The server.")]


Criteria = Annotated[
    list[str] | None, flag("A,B", "What to minimize, of {criteria}. The default suits the instance and the algorithm.")
]
PreferenceSource = Annotated[str, flag("FILE", "A preference as JSON, or with --server the name of a stored one.")]


@dataclass
class Reading:
    format: Annotated[str | None, flag("NAME", "One of {formats}. Default: told from the file.")] = None
    due_factor: Annotated[float | None, flag("X", "Set each job's due date to X times its mean work, as in 1.3.")] = (
        None
    )
    column: Annotated[
        list[str] | None, flag("HEADER=FIELD", "Say what a column holds, or that it is to be ignored. Repeatable.")
    ] = None
    origin: Annotated[str | None, flag("TIME", "Spreadsheets: the local date and time at which planning starts.")] = (
        None
    )
    time_zone: Annotated[str | None, flag("ZONE", "Spreadsheets: the plant's IANA zone. Default: UTC.")] = None
    unit: Annotated[str | None, flag("LENGTH", "Spreadsheets: the unit of time, such as 30s. Default: 1min.")] = None
    date_order: Annotated[str | None, flag("dmy|mdy", "For dates such as 03/04/2027.")] = None
    decimal: Annotated[str | None, flag(".|,", "The decimal mark, for numbers such as 1.250.")] = None
    date_numbers: Annotated[str | None, flag("units|excel", "What a plain number among dates is.")] = None
    encoding: Annotated[str | None, flag("NAME", "The code page of CSV files, such as cp1250.")] = None


@dataclass
class Limits:
    criteria: Criteria = None
    time_limit: Annotated[
        float | None, flag("SECONDS", "Search time of one run. Default: 10, or none with --iteration-limit.")
    ] = None
    iteration_limit: Annotated[int | None, flag("N", "Stop after N iterations. A seed then repeats exactly.")] = None
    threads: Annotated[int | None, flag("N", "Default: the cores that the search may use.")] = None
    max_plans: Annotated[int | None, flag("N", "Thin the front to N plans. Default: 100, fewer for large shops.")] = (
        None
    )
    preference: PreferenceSource = ""


@dataclass
class Search(Limits):
    timing: Annotated[
        str | None, flag("earliest|latest", "Start work as early as it can (default), or as late as does no harm.")
    ] = None
    seed: Annotated[int | None, flag("N", "Seeds the random choices. Default: 0.")] = None
    algorithm: Annotated[str | None, flag("NAME", "One of {algorithms}. Default: auto.")] = None
    parameter: Annotated[
        list[str] | None, flag("NAME=VALUE", "Of a published algorithm; see docs/methods.md. Repeatable.")
    ] = None
    islands: Annotated[int | None, flag("N", "With --server: search on up to N workers at once.")] = None


_FLAG_FIELDS = "|".join(
    field.name for group in (Search, Reading) for field in fields(group) if field.name != "preference"
)


def flag_place(place: str) -> str:
    """The flag that set a field of the options, for a fault that is placed at one."""
    from shopfront.algorithms import PUBLISHED

    match = re.fullmatch(rf"(?:run\.)?(?:options\.)?({_FLAG_FIELDS})(?:\[\d+\])?", place)
    if carried := re.fullmatch(r"carry_from(?:\.(.+))?", place):
        return ", ".join(filter(None, ("--carry-from", carried[1])))
    if repeatable := re.fullmatch(r"(column)s|(job)s\[\d+\]", place):
        return f"--{repeatable[1] or repeatable[2]}"
    if parameter := re.fullmatch(rf"parameters|(?:run\.options\.)?(?:{'|'.join(PUBLISHED.values())})\.(\w+)", place):
        return f"--parameter {parameter[1] or ''}".rstrip()
    return f"--{match[1].replace('_', '-')}" if match else place


def listed(texts: list[str] | None) -> list[str]:
    """A flag that takes a list may be repeated, too."""
    return [word.strip() for text in texts or () for word in text.split(",") if word.strip()]


def assignment(text: str, flag_name: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise invalid(flag_name, f"{quoted(text)} has no = between its two parts.")
    return name.strip(), value.strip()
