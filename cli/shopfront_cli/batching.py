"""`batch`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli import flags


def batch(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Its files that have the suffix of an instance are solved.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Gets a result for each file.")],
    search: flags.Search,
    reading: flags.Reading,
    server: flags.MaybeServer = None,
) -> None:
    """Solve a folder of instances. The same command again resumes: finished results and runs under way are kept."""
    from shopfront_cli.batch import Batch
    from shopfront_cli.searching import options_from

    work = Batch(folder, output, reading, options_from(search, server))
    if server:
        work.run_on(server)
    else:
        work.run_here()
    raise typer.Exit(work.report())
