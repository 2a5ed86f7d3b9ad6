"""Works the console in a real browser as a planner would: for its tests, its benchmark and its picture."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import parse_qs

from playwright.sync_api import Browser, FilePayload, Locator, Page, ViewportSize, sync_playwright

LAPTOP = ViewportSize(width=1366, height=768)
TABLET = ViewportSize(width=820, height=1180)
# Only so that a broken page cannot hang its caller.
PATIENCE_MS = 60_000

# One sign of waiting may go a moment before the next one comes.
_IS_CALM = """calm => {
  const isWaiting = document.querySelector("main:empty, [aria-busy], .waiting, progress, [aria-disabled], [inert]");
  calm.frames = isWaiting ? 0 : calm.frames + 1;
  return calm.frames > 3;
}"""
# A canvas has no elements to find. So this points at it all over, and returns where the tooltip begins with a text.
_FIND_BY_TOOLTIP = """(canvas, text) => {
  const box = canvas.getBoundingClientRect();
  const says = (x, y) => {
    canvas.dispatchEvent(new PointerEvent("pointermove", { clientX: x, clientY: y }));
    const tooltip = document.getElementById("tooltip");
    return tooltip && !tooltip.hidden && tooltip.firstChild.textContent === text;
  };
  for (let y = box.top + 40; y < box.bottom; y += 11) {
    const hits = [];
    for (let x = box.left + 4; x < box.right; x += 5) if (says(x, y)) hits.push(x);
    if (hits.length) return [hits[hits.length >> 1], y];
  }
  throw new Error(`The chart shows nothing called ${text}.`);
}"""


class Point(NamedTuple):
    x: float
    y: float


@contextmanager
def chromium(executable: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


class Console:
    """One tab."""

    def __init__(self, page: Page, url: str) -> None:
        self.page = page
        self.url = url
        self.main = page.locator("main")
        self.bar = page.locator("#bar")
        self.dialog = page.get_by_role("dialog")
        self.canvas = page.locator("canvas").first
        page.set_default_timeout(PATIENCE_MS)

    def settle(self) -> None:
        """Wait until the page shows what its address names, and waits for nothing."""
        self.page.wait_for_function(_IS_CALM, arg={"frames": 0})

    def visit(self, url: str = "") -> None:
        self.page.goto(url or self.url)
        self.settle()

    def control(self, name: str) -> Locator:
        """The button or link with these words, in the dialog if one is open."""
        scope = self.dialog if self.dialog.count() else self.page.locator("#work")
        return scope.get_by_role("button", name=name, exact=True).or_(scope.get_by_role("link", name=name, exact=True))

    def press(self, name: str) -> None:
        self.control(name).first.click()
        self.settle()

    def open_view(self, name: str) -> None:
        self.page.get_by_role("navigation", name="Views").get_by_role("link", name=name, exact=True).click()
        self.settle()

    def field(self, label: str) -> Locator:
        return (self.dialog if self.dialog.count() else self.page).get_by_label(label, exact=True)

    def upload(self, name: str, content: bytes) -> None:
        self.page.locator("input[type=file]").set_input_files(FilePayload(name=name, mimeType="", buffer=content))
        self.page.locator(".drop-zone", has_text=name).wait_for()
        self.settle()

    def start_example(self) -> None:
        self.visit()
        self.press("Start from the example")

    @property
    def draft(self) -> str:
        """The id of the draft that is shown, which is its run's too."""
        return parse_qs(self.page.url.partition("?")[2])["draft"][0]

    def publish(self) -> None:
        self.press("Publish…")
        self.press("Publish")

    def point_of(self, name: str) -> Point:
        """Where the Gantt chart has a row, or an operation such as "A, operation 1"."""
        return Point(*self.canvas.evaluate(_FIND_BY_TOOLTIP, name))

    def drag(self, operation: str, pixels: float, machine: str = "") -> None:
        """Drag an operation so far to the right, and to another machine. Returns as soon as it is let go."""
        start = self.point_of(operation)
        y = self.point_of(machine).y if machine else start.y
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(start.x + pixels, y, steps=3)
        self.page.mouse.up()
