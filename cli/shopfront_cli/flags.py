"""Arguments, flags and exit codes that several commands share."""

import re
from pathlib import Path
from typing import Annotated

import typer

EXIT_FAILURE, EXIT_BAD_INPUT, EXIT_NO_PLAN = 1, 2, 3
DEFAULT_SERVER = "localhost:50051"

InstanceFile = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="Instance JSON, or a classic FJSP, job-shop or Birgin file.")
]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A result, or a single plan, as JSON.")]
Format = Annotated[
    str | None, typer.Option(metavar="NAME", help="json, fjsp, jsp or birgin. Default: told from the content.")
]
PlanNumber = Annotated[int, typer.Option("--plan", min=1, metavar="N", help="Which plan of a result, counted from 1.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write JSON to a file, or with - to standard output."),
]
MaybeServer = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Use a server instead of this process.")]
Server = Annotated[str, typer.Option(metavar="HOST:PORT", envvar="SHOPFRONT_SERVER", help="The server.")]

Criteria = Annotated[
    str | None,
    typer.Option(metavar="A,B", help="What to minimize; see docs/instances.md. The default suits the instance."),
]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Search time. Default: 10.")]
IterationLimit = Annotated[
    int | None, typer.Option(metavar="N", help="Stop after N iterations. A seed then repeats exactly.")
]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Default: the cores that the search may use.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seeds the random choices. Default: 0.")]
Algorithm = Annotated[str | None, typer.Option(metavar="NAME", help="auto (default) or cp-sat.")]
MaxPlans = Annotated[
    int | None, typer.Option(metavar="N", help="Thin the front to N plans. Default: 100, fewer for large instances.")
]
Islands = Annotated[int | None, typer.Option(metavar="N", help="With --server: search on up to N workers at once.")]

_FLAG_FIELDS = "criteria|time_limit|iteration_limit|threads|seed|algorithm|max_plans|islands"


def flag_place(place: str) -> str:
    """The flag that set a field of the options, for a fault that is placed at one."""
    match = re.fullmatch(rf"(?:run\.)?(?:options\.)?({_FLAG_FIELDS})(?:\[\d+\])?", place)
    return f"--{match[1].replace('_', '-')}" if match else place


def listed(text: str | None) -> list[str]:
    return [word.strip() for word in (text or "").split(",") if word.strip()]
