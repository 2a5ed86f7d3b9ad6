"""`shopfront template`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront.errors import invalid


def template(
    output: Annotated[Path, typer.Argument(metavar="OUTPUT", help=".xlsx, .json, or a new folder for CSVs.")] = Path(
        "shop.xlsx"
    ),
) -> None:
    """Write an example workbook, to fill with your own plant."""
    from importlib.resources import as_file, files

    from shopfront import read_instance, write_instance

    if output.is_file():
        raise invalid(str(output), "it exists, and may hold your work. Name another file.")
    with as_file(files("shopfront_cli.commands") / "template.json") as example:
        write_instance(output, read_instance(example))
    print(f"Wrote {output}. Plan it with: shopfront solve {output} --report report.html")
