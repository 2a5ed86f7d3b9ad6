"""Each kind of news, promise dates and dispatch lists. Times are typed in Amsterdam, by a browser in New York."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.console import answer, fill_in, open_plant, report, shown_placements, shown_shop


def named(items, name):
    return next(item for item in items if item["id"] == name)


def test_an_absence_and_an_early_return(tab, api):
    open_plant(tab, api)
    report(tab, "Absence", {"Person, crew or tool": "Ann", "Until": "2100-04-05T14:00"})
    turning = [each["start"] for (_, step), each in shown_placements(tab, api).items() if step == "turn"]
    assert min(turning) == 480
    report(tab, "Back early", {"Machine, person or tool": "Ann", "Back at": "2100-04-05T08:00"})
    turning = [each["start"] for (_, step), each in shown_placements(tab, api).items() if step == "turn"]
    assert min(turning) == 120


@pytest.mark.parametrize(
    ("fields", "end"),
    [({"It is": "Finished"}, 20), ({"It is": "Running", "Still needs, in minutes": "50"}, 70)],
)
def test_progress(tab, api, fields, end):
    open_plant(tab, api)
    report(tab, "Progress", {"The time is now": "2100-04-05T06:20", "Order": "C", "Operation": "saw", **fields})
    assert shown_placements(tab, api)["C", "saw"]["end"] == end


def test_a_rush_order_like_another_and_twice_its_size(tab, api):
    open_plant(tab, api)
    report(tab, "Rush order", {"Order number": "R", "Like order": "A", "Size": "2", "Due": "2100-04-05T09:00"})
    expect(tab.main).to_contain_text("1 new order")
    sawing, turning = named(shown_shop(tab, api)["jobs"], "R")["operations"]
    assert sawing["consumes"] == [{"material": "Bar", "quantity": 2}]
    assert [option["duration"] for option in turning["options"]] == [120, 200]
    assert turning["needs"] == [{"resource": "Ann"}]


def test_a_changed_and_a_cancelled_order(tab, api):
    open_plant(tab, api)
    expect(tab.main.get_by_role("row").filter(has_text="Late even in an empty shop")).to_contain_text("C")
    report(tab, "Changed order", {"Order": "C", "Due": "2100-04-06T12:00"})
    expect(tab.main).to_contain_text("Orders back on time1")
    tab.open_view("Orders")
    tab.press("B")
    tab.press("Change or cancel")
    tab.field("The order is cancelled").check()
    tab.press("See what would change")
    assert {job for job, _ in shown_placements(tab, api)} == {"A", "C"}


def test_a_late_delivery_and_a_stock_count(tab, api):
    open_plant(tab, api)
    report(tab, "Delivery", {"Which delivery": "5 on Mon 5 Apr, 07:00", "Arrives": "2100-04-05T12:00"})
    report(tab, "Stock count", {"In stock now": "1"})
    sawing = sorted(each["start"] for (_, step), each in shown_placements(tab, api).items() if step == "saw")
    assert sawing[:2] == [0, 360]


def test_news_that_is_refused_stays_in_its_form(tab, api):
    open_plant(tab, api)
    report(tab, "Breakdown", {"From": "2100-04-05T12:00", "Until": "2100-04-05T08:00"})
    expect(tab.dialog.get_by_role("alert")).to_be_visible()
    expect(tab.field("From")).to_have_value("2100-04-05T12:00")


def test_a_promise_changes_nothing_until_it_is_taken(tab, api):
    schedule = open_plant(tab, api, view="promise")
    fill_in(tab, {"Order number": "N", "Its steps are": "Entered step by step", "Step 1 on": "Saw"})
    fill_in(tab, {"Takes, in minutes": "90", "Wanted by": "2100-04-05T07:30"})
    tab.press("Find a date")
    expect(tab.main.locator("section", has_text="harms no order")).to_contain_text("after the wanted date")
    sooner = tab.main.locator("section", has_text="give way")
    expect(sooner).to_contain_text("Mon 5 Apr, 07:30")
    assert not answer(api.get(f"{schedule}/drafts"))["drafts"][1:]
    sooner.get_by_role("button", name="Take the order").click()
    tab.settle()
    assert shown_placements(tab, api)["N", "1"]["end"] == 90

    tab.open_view("Promise date")
    fill_in(tab, {"Order number": "N", "Like order": "A", "Wanted by": "2100-04-05T07:30"})
    tab.press("Find a date")
    tab.press("Take the order on this date")
    expect(tab.main).to_contain_text("Orders that become late0")


@pytest.mark.parametrize(
    ("text", "zone", "moment"),
    [
        ("2027-03-28T01:59", "Europe/Amsterdam", "2027-03-28T00:59:00.000Z"),
        ("2027-03-28T02:30", "Europe/Amsterdam", None),
        ("2027-03-28T03:00", "Europe/Amsterdam", "2027-03-28T01:00:00.000Z"),
        ("2027-10-31T02:30", "Europe/Amsterdam", "2027-10-31T00:30:00.000Z"),
        ("2027-01-01T00:00", "Asia/Kathmandu", "2026-12-31T18:15:00.000Z"),
    ],
)
def test_wall_clock_times_where_the_clocks_change(tab, text, zone, moment):
    tab.page.goto(f"{tab.url.rstrip('/')}/#/import")
    script = """async ([text, zone]) => {
      const moment = (await import("./forms/local_time.js")).momentOfWallClock(text, zone);
      return moment && new Date(moment).toISOString();
    }"""
    assert tab.page.evaluate(script, [text, zone]) == moment


def test_a_persons_dispatch_list_for_a_typed_span(tab, api):
    open_plant(tab, api, view="dispatch")
    fill_in(tab, {"Lists for": "People and tools"})
    tab.settle()
    expect(tab.main.get_by_role("heading")).to_have_text("Ann 3 tasks")
    # The list is held back, so that the download is asked for from the page as it was.
    tab.page.route("**/dispatchEntries?*", lambda route: None)
    tab.field("From").fill("2100-04-06T06:00")
    with tab.page.expect_download() as download:
        tab.control("Download CSV").click()
    assert "Ann" not in Path(download.value.path()).read_text()
