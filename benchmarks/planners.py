"""How long a planner waits: for a workbook to be imported, and for a report to open and to answer a click."""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import xlsxwriter
from playwright.sync_api import Page, sync_playwright

from benchmarks.common import hardware, print_table
from shopfront import read_instance, render_report, write_instance
from shopfront.v1.instance_pb2 import Instance
from shopfront_solver import solve

# Resolves once the browser has painted the next frame.
_PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def timed(*actions: Callable[[], object]) -> str:
    """The median of three times that the actions take together."""
    seconds = []
    for _ in range(3):
        began = time.monotonic()
        for action in actions:
            action()
        seconds.append(time.monotonic() - began)
    return f"{median(seconds):.2f} s"


def write_export(path: Path, plant: Instance) -> None:
    """Write a plant's routings as an ERP system might: in one sheet, with states, formulas and a unit in a format."""
    with xlsxwriter.Workbook(path) as book:
        sheet, hours = book.add_worksheet("Export"), book.add_format({"num_format": '0.00 "h"'})
        sheet.write_row(0, 0, ["Order No", "Op Seq", "Work Ctr", "Status", "Priority", "Minutes planned", "Duration"])
        steps = ((job, number, step) for job in plant.jobs for number, step in enumerate(job.operations, start=1))
        options = ((job, number, option) for job, number, step in steps for option in step.options)
        for row, (job, number, option) in enumerate(options, start=1):
            sheet.write_row(row, 0, [job.id, 10 * number, option.machine, "Released", "Normal", option.duration])
            sheet.write_formula(row, 6, f"=F{row + 1}/60", hours, option.duration / 60)


def measure_imports(path: Path, scratch: Path) -> list[object]:
    """One plant's row of the table of imports."""
    plant = read_instance(path)
    workbook, folder, export = (scratch / f"{path.stem}{ending}" for ending in (".xlsx", "", "-export.xlsx"))
    write_instance(workbook, plant)
    write_instance(folder, plant)
    write_export(export, plant)
    read = partial(read_instance, on_notice=lambda _: None)
    return [
        path.stem,
        sum(len(job.operations) for job in plant.jobs),
        timed(lambda: read(workbook)),
        timed(lambda: read(folder)),
        "yes" if read(workbook) == read(folder) == plant else "no",
        timed(lambda: read(export)),
    ]


def measure_report(path: Path, scratch: Path, page: Page) -> list[object]:
    """One plant's row of the table of reports."""
    plant = read_instance(path)
    report = scratch / "report.html"
    report.write_text(render_report(plant, solve(plant, time_limit=4)), encoding="utf-8")
    painted = partial(page.evaluate, _PAINTED)
    return [
        path.stem,
        f"{report.stat().st_size / 2**20:.1f} MiB",
        timed(lambda: page.goto(report.as_uri()), painted),
        timed(lambda: page.locator("#scatter").press("ArrowRight"), painted),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", type=Path, nargs="+")
    parser.add_argument("--imports-only", action="store_true", help="leave out the reports, which need a browser")
    arguments = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            ["plant", "operations", "workbook", "CSVs", "the same message", "an ERP's export"],
            (measure_imports(path, Path(scratch)) for path in arguments.plants),
        )
    if arguments.imports_only:
        return
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        print_table(
            ["plant", "report", "opens in", "shows another plan in"],
            (measure_report(path, Path(scratch), page) for path in arguments.plants),
        )


if __name__ == "__main__":
    main()
