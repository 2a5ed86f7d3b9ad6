"""`shopfront convert`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.common import InstanceFile
from shopfront_cli.flags.reading import ReadingFlags


def convert(
    instance: InstanceFile,
    output: Annotated[
        Path,
        typer.Argument(metavar="OUTPUT", help=".json, .xlsx, a new folder for CSVs, or - for JSON on standard output."),
    ],
    reading: ReadingFlags,
) -> None:
    """Write a shop's orders and machines in another format."""
    from shopfront import write_instance
    from shopfront_cli.files.inputs import load_instance
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json

    if not output.is_dir():
        check_writable(output, instance)
    loaded = load_instance(instance, reading)
    if output == STANDARD_OUTPUT:
        write_json(loaded.instance, output)
    else:
        write_instance(output, loaded.instance)
        print(f"Wrote {output}.")
