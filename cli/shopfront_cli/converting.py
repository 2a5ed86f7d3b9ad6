"""`report`, `export`, `convert` and `template`: files from files."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront.errors import invalid
from shopfront_cli import flags


def report(
    instance: flags.InstanceFile,
    plan_file: flags.PlanFile,
    reading: flags.Reading,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="Where to write it.")] = Path(
        "report.html"
    ),
) -> None:
    """Write one HTML file that shows a result, and works offline."""
    from shopfront.formats.text import faults_in, write_bytes
    from shopfront.report.page import render
    from shopfront_cli import files

    files.check_suffix(output, "--output", files.HTML)
    files.check_writable(output, instance, plan_file)
    loaded = files.load_instance(instance, reading)
    result = files.load_result(plan_file, loaded.shop, reading)
    loaded = files.for_plan(loaded, result.plans[0])
    with faults_in(plan_file):
        page = render(loaded.shop, loaded.instance.display_name, result)
    write_bytes(output, page.encode())
    print(f"Wrote {output}.")


def export(
    instance: flags.InstanceFile,
    plan_file: flags.PlanFile,
    reading: flags.Reading,
    plan: flags.PlanNumber = 1,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help=".xlsx or .csv. Default: plan.xlsx, if that is new."),
    ] = None,
) -> None:
    """Write a plan as a dispatch list for each machine and a list of orders, in local time."""
    from shopfront.formats.plans import write_plan
    from shopfront_cli import files

    if output is None:
        output = Path("plan.xlsx")
        if output.exists():
            raise invalid(str(output), "it exists, and may hold your edits. Name a file with --output.")
    files.check_writable(output, instance, plan_file)
    loaded = files.load_instance(instance, reading)
    chosen = files.load_plans(plan_file, plan, loaded.shop, reading)[plan]
    write_plan(output, files.for_plan(loaded, chosen).shop, chosen)
    print(f"Wrote {output}.")


def convert(
    instance: flags.InstanceFile,
    output: Annotated[
        Path,
        typer.Argument(metavar="OUTPUT", help=".json, .xlsx, a new folder for CSVs, or - for JSON on standard output."),
    ],
    reading: flags.Reading,
) -> None:
    """Write an instance in another format."""
    from shopfront import write_instance
    from shopfront_cli import files

    if not output.is_dir():
        files.check_writable(output, instance)
    loaded = files.load_instance(instance, reading)
    if output == files.STANDARD_OUTPUT:
        files.emit(loaded.instance, output)
    else:
        write_instance(output, loaded.instance)
        print(f"Wrote {output}.")


def template(
    output: Annotated[Path, typer.Argument(metavar="OUTPUT", help=".xlsx, .json, or a new folder for CSVs.")] = Path(
        "shop.xlsx"
    ),
) -> None:
    """Write a filled example workbook, to be overwritten with your own plant."""
    from importlib.resources import as_file, files

    from shopfront import read_instance, write_instance

    if output.is_file():
        raise invalid(str(output), "it exists, and may hold your work. Name another file.")
    with as_file(files("shopfront_cli") / "template.json") as example:
        write_instance(output, read_instance(example))
    print(f"Wrote {output}. Plan it with: shopfront solve {output} --report report.html")
