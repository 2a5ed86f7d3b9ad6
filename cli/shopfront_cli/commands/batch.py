"""`shopfront batch`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.common import OptionalServer
from shopfront_cli.flags.declaration import output_flag
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.search import SearchFlags


def batch(
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", help="A folder with one file for each shop, such as .json, .xlsx or .csv."),
    ],
    output: Annotated[Path, output_flag("DIR", "The folder that gets a result for each file.")],
    search: SearchFlags,
    reading: ReadingFlags,
    server: OptionalServer = None,
) -> None:
    """Plan every shop in a folder.

    The same command again resumes: finished results and runs under way are kept.
    """
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.workflows.folder_batch import Batch

    work = Batch(folder, output, reading, search_options(search, server))
    if server:
        work.run_on(server)
    else:
        work.run_here()
    raise typer.Exit(work.report())
