"""How long a planner waits: for a workbook to be imported, and for a report to open and to answer a click."""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.common import hardware, print_table
from shopfront import read_instance, render_report, write_instance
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


def measure(path: Path, scratch: Path, page: Page) -> list[object]:
    """One plant's row of the table."""
    plant = read_instance(path)
    workbook = scratch / "plant.xlsx"
    report = scratch / "report.html"
    write_instance(workbook, plant)
    report.write_text(render_report(plant, solve(plant, time_limit=4)), encoding="utf-8")
    painted = partial(page.evaluate, _PAINTED)
    import_workbook = partial(read_instance, workbook, on_notice=lambda _: None)
    return [
        path.stem,
        timed(import_workbook),
        "yes" if import_workbook() == plant else "no",
        f"{report.stat().st_size / 2**20:.1f} MiB",
        timed(lambda: page.goto(report.as_uri()), painted),
        timed(lambda: page.locator("#scatter").press("ArrowRight"), painted),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", type=Path, nargs="+")
    plants = parser.parse_args().plants
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        print_table(
            ["plant", "workbook import", "the same message", "report", "opens in", "shows another plan in"],
            (measure(path, Path(scratch), page) for path in plants),
        )


if __name__ == "__main__":
    main()
