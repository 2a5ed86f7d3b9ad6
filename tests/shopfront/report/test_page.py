import re

import pytest
from google.protobuf.json_format import ParseDict

from shopfront import InvalidInputError, read_instance, render_report
from shopfront.v1.instance_pb2 import Instance
from shopfront_solver import solve
from tests.support.processes import EXAMPLES
from tests.support.shops import classic_shop

HOSTILE = "</script><img src=x onerror=document.title='hacked'><!--"
ROUTING = [
    {
        "id": "mill",
        "options": [{"machine": "Mill", "duration": 10}],
        "needs": [{"resource": "fitters"}, {"resource": "jig"}],
        "consumes": [{"material": "bar", "quantity": 1}],
    },
    {"id": "bake", "options": [{"machine": "Oven", "duration": 20}]},
]
STAFFED = {
    "machines": [{"id": "Mill"}, {"id": "Oven", "capacity": 2}],
    "resources": [{"id": "fitters", "capacity": 2}, {"id": "jig", "tool": True}],
    "materials": [{"id": "bar", "stock": 1, "receipts": [{"arrival": 100, "quantity": 1}]}],
    "jobs": [{"id": name, "due": 40, "operations": ROUTING} for name in "AB"],
}


@pytest.fixture(scope="module")
def plant(kernels):
    shop = read_instance(EXAMPLES / "pump-works.json")
    shop.display_name = shop.jobs[-1].id = HOSTILE
    shop.jobs[-1].due = 10
    return shop, solve(shop, iteration_limit=40, threads=1)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report offline. It must ask for nothing and log no error."""
    context, trouble = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}), []

    def opened(shop, result):
        (tmp_path / "report.html").write_text(render_report(shop, result), encoding="utf-8")
        page = context.new_page()
        page.on("pageerror", trouble.append)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: request.url.endswith("report.html") or trouble.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    context.close()
    assert trouble == []


def gantt(page):
    """The chart's picture, once the next frame is drawn."""
    script = "canvas => new Promise(done => requestAnimationFrame(() => done(canvas.toDataURL())))"
    return page.locator("canvas").first.evaluate(script)


def test_clicking_a_point_changes_the_gantt_chart(show, plant):
    page = show(*plant)
    before, last = gantt(page), len(plant[1].plans)
    assert page.inner_text("#headline") == "Plan 1, recommended"
    page.click(f'#scatter [data-plan="{last}"]')
    assert page.inner_text("#headline") == f"Plan {last}"
    assert gantt(page) != before
    page.locator('#parallel [data-plan="1"]').dispatch_event("click")
    assert page.inner_text("#headline") == "Plan 1, recommended"


def test_hostile_names_show_as_text(show, plant):
    page = show(*plant)
    assert page.title() == HOSTILE
    assert page.inner_text("h1") == HOSTILE
    page.get_by_role("button", name=HOSTILE).click()
    page.get_by_role("searchbox").fill(HOSTILE)
    assert page.inner_text(".matches") == "3 operations"
    page.get_by_role("button", name="Orders").click()
    page.locator("canvas").press("Escape")
    page.locator("canvas").press("ArrowRight")
    assert page.inner_text("#tooltip").startswith(f"{HOSTILE}, operation mill")
    assert page.locator("img").count() == 0
    assert "Late even in an empty shop" in page.inner_text("#late")


def test_limits_filter_the_plans(show, plant):
    page, setups = show(*plant), [each.values["setup_time"] for each in plant[1].plans]
    page.get_by_label("setup time (min) at most").fill(str(min(setups)))
    assert page.locator("#scatter .mark:not(.out)").count() == setups.count(min(setups))
    assert setups.count(min(setups)) < len(setups)
    assert setups[int(page.input_value("#plan")) - 1] == min(setups)


def test_the_keyboard_the_mouse_two_plans_and_printing(show, plant):
    page = show(*plant)
    views = {gantt(page)}
    for selector, key in (("canvas", "+"), ("#scatter", "ArrowRight"), ("canvas", "ArrowDown")):
        page.locator(selector).press(key)
        views.add(gantt(page))
    assert len(views) == 4
    page.get_by_label("Show all").click()
    box, tips = page.locator("canvas").bounding_box(), set()
    for share in range(15, 100, 5):
        page.locator("canvas").hover(position={"x": box["width"] * share / 100, "y": 99})
        tips.add(page.locator("#tooltip").is_visible() and page.inner_text("#tooltip"))
    assert any(tip and "Lathe 1" in tip for tip in tips)
    page.select_option("#other", "1")
    assert page.locator("canvas").count() == 2
    assert "difference" in page.inner_text("#differences").lower()
    assert page.pdf().startswith(b"%PDF")


def test_one_plan_without_a_clock(show, kernels):
    page = show(classic_shop(1), solve(classic_shop(1), criteria=["makespan"], iteration_limit=2))
    assert not page.locator("#front").is_visible()
    assert page.locator("#load tbody tr").count() == 6


def test_people_tools_work_centres_and_stock_have_rows_and_load(show, kernels):
    shop = ParseDict(STAFFED, Instance())
    page = show(shop, solve(shop, criteria=["weighted_tardiness"], iteration_limit=5, threads=1))
    assert "waiting for material, mostly bar" in page.inner_text("#late").lower()
    assert "bottleneck: material\nbar" in page.inner_text("#figures").lower()
    # Both orders take the crew for 10 of the 130 units, and the oven's two places for 20.
    assert page.locator("#resources tr", has_text="fitters").locator(".meter").inner_text() == "8%"
    assert page.locator("#load tr", has_text="Oven work centre").locator(".meter").inner_text() == "15%"
    assert page.locator("#stock tbody td").all_inner_texts()[:5] == ["bar", "1", "0", "0", "0"]

    pictures = {gantt(page)}
    for rows in ("Stock", "People and tools"):
        page.get_by_role("button", name=rows).click()
        pictures.add(gantt(page))
    assert len(pictures) == 3
    page.locator("canvas").press("ArrowRight")
    assert "With fitters and jig" in page.inner_text("#tooltip")


def test_the_load_of_each_day_adds_up_to_the_whole(show, plant):
    page = show(*plant)
    for row in page.locator("#load tbody tr, #resources tbody tr").all():
        work, setups = (minutes(text) for text in row.locator("td.number").all_inner_texts())
        days = [each.get_attribute("title") for each in row.locator(".heat:not(.shut)").all()]
        assert sum(minutes(day.split(" of ")[0]) for day in days) == pytest.approx(work + setups, abs=len(days))


def minutes(duration):
    return sum(int(count) * {"h": 60, "min": 1}[unit] for count, unit in re.findall(r"(\d+) (h|min)", duration))


def test_an_invalid_plan_gets_no_report(kernels):
    result = solve(classic_shop(1), criteria=["makespan"], iteration_limit=2)
    result.plans[0].operations[1].start = 0
    with pytest.raises(InvalidInputError, match="not valid"):
        render_report(classic_shop(1), result)
