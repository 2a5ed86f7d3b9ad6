"""What holds for every view: users' text stays text, axe finds nothing serious, it fits, and links work."""

import pytest
from playwright.sync_api import expect

from scripts.console_driver import LAPTOP, TABLET
from tests.support.console import fill_in, open_plant, report, workshop
from tests.support.processes import ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"
SERIOUS_FAULTS = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
  .filter(({ impact }) => ["serious", "critical"].includes(impact))
  .map(({ id, nodes }) => `${id}: ${nodes[0].html}`)"""
MARKUP = '<img src=x onerror=alert(1)>"&#/?=</b>'
LATHE, ORDER, FITTER, BAR, TITLE = (f"{MARKUP}{number}" for number in range(5))
VIEWS = ["Overview", "Schedule", "Orders", "Load", "Changes", "Alternatives", "Preference"]
VIEWS += ["Dispatch lists", "Promise date", "History", "Settings", "Load an export"]


def every_state(tab, api):
    """Goes through all views and dialogs of a shop whose ids look like markup, and yields a name in each."""
    shop = workshop(lathe=LATHE, order=ORDER, fitter=FITTER, bar=BAR)
    open_plant(tab, api, shop, title=TITLE)
    tab.press("Report news")
    for kind in tab.dialog.get_by_role("radio").all():
        kind.check()
        tab.settle()
        yield f"news: {kind.locator('..').inner_text()}"
    tab.press("Cancel")
    report(tab, "Breakdown", {"Machine": LATHE, "Until": "2100-04-05T09:00"})
    for view in VIEWS:
        tab.open_view(view)
        yield view
    tab.upload(f"{TITLE[:20]}.csv", f"Order,Machine,Duration,<img>\n{ORDER[:28]},<b>,<i>,<img>\n".encode())
    yield "faults of an import"

    tab.open_view("Preference")
    for way in ("A is better", "Targets (RMP)", "Weights (PROMETHEE)", "Judgments (RBF)"):
        tab.press(way)
        yield way
    tab.open_view("Alternatives")
    tab.press("Compare with plan 2")
    yield "comparison"
    tab.open_view("Orders")
    for step in (ORDER, "Show its path", "Move…", "Cancel", "Publish…", "Cancel"):
        tab.press(step)
        yield step
    tab.open_view("Promise date")
    fill_in(tab, {"Order number": f"{MARKUP}new", "Like order": ORDER})
    tab.press("Find a date")
    yield "promise"
    tab.visit()
    yield "plants"


def test_ids_that_look_like_markup_stay_text_and_fit_a_tablet(new_tab, stack, api):
    tab = new_tab(stack.url, viewport=TABLET, has_touch=True)
    texts = {}
    for state in every_state(tab, api):
        assert tab.page.locator("img:not(.brand img)").count() == 0, state
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"], state
        texts[state] = tab.page.locator("body").inner_text()
        assert not any(slip in texts[state] for slip in ("undefined", "NaN", "[object", "could not")), state
    assert all(name in texts["Load"] for name in (LATHE, FITTER, BAR, TITLE))
    assert all(ORDER in texts[state] for state in ("Orders", "Dispatch lists", ORDER, "Show its path", "Move…"))


def test_axe_finds_no_serious_fault(new_tab, stack, api):
    if not AXE.exists():
        pytest.skip("axe-core is not installed: `npm install` gets it")
    tab = new_tab(stack.url, viewport=LAPTOP)
    tab.page.add_init_script(path=AXE)
    faults = {state: found for state in every_state(tab, api) if (found := tab.page.evaluate(SERIOUS_FAULTS))}
    assert faults == {}
    tab.page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    assert tab.page.evaluate(SERIOUS_FAULTS) == ["button-name: <button></button>"]


def test_a_link_opens_the_same_thing_elsewhere_and_back_works(new_tab, stack, api):
    tab, other = new_tab(stack.url), new_tab(stack.url)
    open_plant(tab, api, workshop(order=ORDER))
    tab.open_view("Schedule")
    tab.page.mouse.click(*tab.point_of(f"{ORDER}, operation turn"))
    tab.press("People")
    other.visit(tab.page.url)
    expect(other.main.locator(".inspector")).to_contain_text(f"{ORDER}, operation turn")
    expect(other.control("People")).to_have_attribute("aria-pressed", "true")

    tab.press("Order")
    expect(tab.page).to_have_title("Order · Workshop · Shopfront")
    for title in ("Schedule", "Overview"):
        tab.page.go_back()
        expect(tab.page.get_by_role("heading", level=1)).to_have_text(title)


@pytest.mark.parametrize(
    "rest", ["nothing", "constructor", "order?order=%", "dispatch?from=x&hours=-1&who=?", "?plan=-1"]
)
def test_a_mangled_link_still_opens_the_plant(tab, api, rest):
    open_plant(tab, api, view=rest)
    expect(tab.bar).to_contain_text("Published, version 1")
    expect(tab.main).not_to_contain_text("could not be loaded")


def test_the_keyboard_alone_reports_news_and_publishes(tab, api):
    open_plant(tab, api)

    def reach(words):
        for _ in range(40):
            tab.page.keyboard.press("Tab")
            if tab.page.evaluate("document.activeElement.textContent") == words:
                tab.page.keyboard.press("Enter")
                return tab.settle()
        pytest.fail(f"Tab does not reach {words}.")

    for words in ("Report news", "See what would change", "Publish…", "Publish"):
        reach(words)
    expect(tab.bar).to_contain_text("Published, version 2")


def test_a_large_plan_shows_its_outline_first_and_then_the_rest(tab, api):
    steps = [{"id": str(step), "options": [{"machine": f"M{step}", "duration": 1}]} for step in range(31)]
    jobs = [{"id": f"J{number}", "due": 100, "operations": steps} for number in range(100)]
    shop = {"machines": [{"id": f"M{step}"} for step in range(31)], "jobs": jobs}
    open_plant(tab, api, shop, view="history", iterationLimit=1, criteria=["makespan"])
    held = []
    tab.page.route("**/plans:chart", lambda route: held.append(route))
    with tab.page.expect_request("**/plans:chart"):
        tab.page.get_by_role("link", name="Overview").click()
    expect(tab.main).to_contain_text("Orders on time70 of 100")
    expect(tab.main).to_contain_text("Working out the load")
    held[0].continue_()
    expect(tab.main).to_contain_text("Bottleneck: machine")
    expect(tab.main).to_contain_text("queueing, mostly at")
