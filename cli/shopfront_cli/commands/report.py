"""`shopfront report`."""

from pathlib import Path
from typing import Annotated

from shopfront_cli.flags.common import InstanceFile, PlanFile
from shopfront_cli.flags.declaration import output_flag
from shopfront_cli.flags.reading import ReadingFlags


def report(
    instance: InstanceFile,
    plan_file: PlanFile,
    reading: ReadingFlags,
    output: Annotated[Path, output_flag("FILE.html", "Where to write it.")] = Path("report.html"),
) -> None:
    """Write a page with the plans' Gantt charts and trade-offs.

    It is one HTML file, which works offline.
    """
    from shopfront.formats.text import faults_in, write_bytes
    from shopfront.report.page import render
    from shopfront_cli.files.inputs import for_plan, load_instance, load_result
    from shopfront_cli.files.outputs import HTML_SUFFIXES, check_suffix, check_writable

    check_suffix(output, "--output", HTML_SUFFIXES)
    check_writable(output, instance, plan_file)
    loaded = load_instance(instance, reading)
    result = load_result(plan_file, loaded.shop, reading)
    loaded = for_plan(loaded, result.plans[0])
    with faults_in(plan_file):
        page = render(loaded.shop, loaded.instance.display_name, result)
    write_bytes(output, page.encode())
    print(f"Wrote {output}.")
