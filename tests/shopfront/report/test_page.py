import pytest
from playwright.sync_api import sync_playwright

from shopfront import InvalidInputError, read_instance, render_report
from shopfront_solver import solve
from tests.support.processes import EXAMPLES
from tests.support.servers import program
from tests.support.shops import classic_shop

HOSTILE = "</script><img src=x onerror=document.title='hacked'><!--"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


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
    return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def test_clicking_a_point_changes_the_gantt_chart(show, plant):
    page = show(*plant)
    before, last = gantt(page), len(plant[1].plans)
    assert page.inner_text("#headline") == "Plan 1, recommended"
    page.click(f'#scatter [data-plan="{last}"]')
    assert page.inner_text("#headline") == f"Plan {last}"
    assert gantt(page) != before
    page.locator('#parallel [data-plan="1"]').dispatch_event("click")
    assert gantt(page) == before


def test_hostile_names_show_as_text(show, plant):
    page = show(*plant)
    assert page.title() == HOSTILE
    assert page.inner_text("h1") == HOSTILE
    page.get_by_role("button", name=HOSTILE).click()
    assert page.inner_text("#matches") == "3 operations"
    page.select_option("#rows", "order")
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
    page.click("#zoom-fit")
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


def test_an_invalid_plan_gets_no_report(kernels):
    result = solve(classic_shop(1), criteria=["makespan"], iteration_limit=2)
    result.plans[0].operations[1].start = 0
    with pytest.raises(InvalidInputError, match="not valid"):
        render_report(classic_shop(1), result)
