"""Takes docs/console.png: the example's schedule, as a draft after a breakdown."""

import argparse
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import ViewportSize

from scripts.console_driver import Console, chromium
from scripts.serve_process import serving

PICTURE = Path(__file__).resolve().parents[1] / "docs/console.png"
WINDOW = ViewportSize(width=1366, height=680)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.parse_args()
    executable = shutil.which("chromium") or parser.error("chromium is not installed.")
    with (
        tempfile.TemporaryDirectory() as data,
        serving("--data-dir", data, "--http-port", 0) as server,
        chromium(executable) as browser,
    ):
        console = Console(browser.new_page(viewport=WINDOW), server.url)
        console.start_example()
        console.publish()
        console.press("Report news")
        console.field("Machine").select_option("Mill 1")
        console.field("The time is now").fill("2027-04-05T12:00")
        console.field("Until").fill("2027-04-05T18:00")
        console.press("See what would change")
        console.open_view("Schedule")
        console.press("Show all")
        console.page.locator("#toasts:empty").wait_for(state="attached")
        console.page.mouse.move(*console.point_of("housing-114, operation mill"))
        console.page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
