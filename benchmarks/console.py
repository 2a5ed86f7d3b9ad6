"""The console in Chromium: how soon a large plant shows, how smoothly it pans, and how soon a drag is replanned."""

import argparse
import shutil
import time
from itertools import islice
from pathlib import Path

from benchmarks.common import Rows, hardware, print_table, spread, stack
from scripts.console_driver import LAPTOP, Console, chromium
from shopfront import Client

_PAN_MS = 1500
_DRAGS = 5
_DRAG_PIXELS = 12
_HAS_CHART = '() => document.querySelector("canvas[width]")'
_HAS_BOTTLENECK = '() => document.querySelector(".figures").textContent.includes("Bottleneck:")'
# Turns the wheel once in every frame, there and back, and counts the frames in which the chart was painted.
_PAN = """async (canvas, ms) => {
  const pen = canvas.getContext("2d");
  let paintings = 0;
  pen.setTransform = (...matrix) => {
    paintings++;
    CanvasRenderingContext2D.prototype.setTransform.apply(pen, matrix);
  };
  const began = performance.now();
  while (performance.now() < began + ms) {
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaX: performance.now() < began + ms / 2 ? 8 : -8 }));
    await new Promise(requestAnimationFrame);
  }
  return (1000 * paintings) / (performance.now() - began);
}"""


def seconds_to_show(console: Console, client: Client, plant: Path) -> tuple[float, float]:
    """From the end of a run to its Gantt chart, and to the chart with its setups, people and bottleneck."""
    console.visit()
    console.upload(plant.name, plant.read_bytes())
    console.field("Search for up to").select_option("10s")
    console.control("Plan").click()
    console.main.get_by_role("progressbar").wait_for()
    console.page.get_by_role("link", name="Schedule", exact=True).click()
    moments = []
    for condition in (_HAS_CHART, _HAS_BOTTLENECK):
        console.page.wait_for_function(condition)
        console.page.evaluate("new Promise(requestAnimationFrame)")
        moments.append(time.time())
    ended = client.get_run(f"runs/{console.draft}").end_time.ToNanoseconds() / 1e9
    return moments[0] - ended, moments[1] - ended


def large_plant(console: Console, client: Client, plant: Path, repeats: int) -> Rows:
    first, whole = zip(*(seconds_to_show(console, client, plant) for _ in range(repeats)), strict=True)
    yield [f"seconds from the result of {plant.stem} to its chart", spread(first)]
    yield ["and to its setups, people and bottleneck", spread(whole)]
    for rows in ("Machines", "People and tools", "Orders"):
        if console.control(rows).count():
            console.press(rows)
            yield [f"frames a second, panning {rows.lower()}", f"{console.canvas.evaluate(_PAN, _PAN_MS):.0f}"]
    for control in ("Machines", "Show all"):
        console.press(control)
    yield ["the same for machines, with all weeks in view", f"{console.canvas.evaluate(_PAN, _PAN_MS):.0f}"]


def seconds_to_replan(console: Console, client: Client, operation: str) -> float | None:
    """From letting go of an operation to the chart of the new plan. None if the move breaks a rule."""
    before = console.draft
    console.drag(operation, _DRAG_PIXELS)
    began = time.monotonic()
    console.settle()
    seconds = time.monotonic() - began
    if console.draft == before:
        return None
    if not client.evaluate("", f"runs/{console.draft}/plans/1").valid:
        raise SystemExit(f"The plan after dragging {operation} is not valid.")
    console.canvas.press("Escape")
    return seconds


def drags(console: Console, client: Client) -> Rows:
    """The longest operations are dragged a little later, one after another, since their bars are wide enough."""
    console.start_example()
    console.open_view("Schedule")
    plan = client.get_plan(f"runs/{console.draft}/plans/1")
    longest = sorted((each for each in plan.operations if not each.segments), key=lambda each: each.start - each.end)
    tried = (seconds_to_replan(console, client, f"{each.job}, operation {each.operation}") for each in longest)
    seconds = list(islice(filter(None, tried), _DRAGS))
    yield [f"seconds from a drag in the example to its new plan, {len(seconds)} drags", spread(seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", type=Path, nargs="?", help="a large one, as instance JSON")
    parser.add_argument("--repeats", type=int, default=3, help="of the large plant's search")
    arguments = parser.parse_args()
    executable = shutil.which("chromium") or parser.error("chromium is not installed.")
    with stack("--http-port", "0") as server, Client(server.address) as client, chromium(executable) as browser:
        print(f"{hardware()}, headless Chromium {browser.version}")
        console = Console(browser.new_page(viewport=LAPTOP), server.url)
        print_table(["", "median (range)"], drags(console, client))
        if arguments.plant:
            print_table(["", "median (range)"], large_plant(console, client, arguments.plant, arguments.repeats))


if __name__ == "__main__":
    main()
