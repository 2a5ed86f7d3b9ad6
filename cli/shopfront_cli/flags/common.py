"""Single arguments and flags that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.declaration import Section, flag, output_flag, switch

InstanceFile = Annotated[
    Path,
    typer.Argument(
        metavar="SHOP", help="The orders and machines: JSON, a workbook, a CSV, a folder of CSVs, or a benchmark file."
    ),
]
PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A result or a plan as JSON, or an exported dispatch list.")
]
PlanNumber = Annotated[int, flag("N", "Which of the plans, counted from 1.", names=["--plan"], min=1)]
PreferenceSource = Annotated[
    str,
    flag(
        "FILE",
        "What matters to you, as `shopfront elicit` writes it. With --server, also the name of a stored preference.",
    ),
]

JsonOutput = Annotated[Path | None, output_flag("FILE", "Write JSON to a file, or with - to standard output.")]
ResultOutput = Annotated[
    Path | None,
    output_flag("FILE", "Write all plans as JSON (- for standard output), or the recommended one as .xlsx or .csv."),
]
ReportOutput = Annotated[Path | None, flag("FILE.html", "Write a report with Gantt charts that works offline.")]

OptionalServer = Annotated[str | None, flag("HOST:PORT", "Do the work on this server.", Section.SERVER)]
ServerAddress = Annotated[str, flag("HOST:PORT", "The server's address.", envvar="SHOPFRONT_SERVER")]
Urgent = Annotated[bool, switch("--urgent", "Go ahead of the runs that wait on the server.", Section.SERVER)]
