"""A planner's whole day, from a spreadsheet to dispatch lists."""

import csv
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from tests.support.console import QUICK_SEARCH, answer, fill_in, placements, report, schedule_of, shown_draft

EXPORT = """Ticket,Step,Machine,Zork,Due Date
A,10,Saw,30,05/04/2100 08:30
A,20,Lathe,60,05/04/2100 08:30
A,20,Old lathe,170,05/04/2100 08:30
B,10,Saw,30,05/04/2100 09:30
B,20,Lathe,{duration},05/04/2100 09:30
B,20,Old lathe,170,05/04/2100 09:30
C,10,Saw,30,05/04/2100 07:30
C,20,Lathe,60,05/04/2100 07:30
C,20,Old lathe,170,05/04/2100 07:30
"""


def upload_and_correct(tab):
    tab.visit()
    tab.upload("monday.csv", EXPORT.format(duration="soon").encode())
    expect(tab.main).to_contain_text("to put right")
    assert not tab.control("Plan").count()
    for header, meaning in (("Ticket", "job"), ("Zork", "duration")):
        tab.field(f"Read {header} as").select_option(meaning)
        tab.settle()
    tab.press("Dates: day first")
    expect(tab.main.get_by_role("row").filter(has_text="soon").first).to_contain_text("Row 6, column D")
    assert "options." not in tab.main.inner_text()

    tab.upload("monday, mended.csv", EXPORT.format(duration=60).encode())
    expect(tab.field("Time zone")).to_have_value("America/New_York")
    tab.field("Planning starts").fill("2100-04-05 06:00")
    tab.field("Planning starts").blur()
    tab.settle()
    expect(tab.main).to_contain_text("Read 3 orders, 6 operations and 3 machines")


def test_a_whole_day(tab, api):
    upload_and_correct(tab)
    fill_in(tab, {"Name of the plant": "Turning shop", "Search for up to": "3 seconds"})
    tab.press("Plan")
    schedule = schedule_of(tab)
    api.patch(schedule, json={"options": QUICK_SEARCH})
    expect(tab.main).to_contain_text("Load against capacity")

    # Choose.
    tab.open_view("Alternatives")
    tab.press("Compare with plan 2")
    expect(tab.page.locator("canvas")).to_have_count(2)
    tab.press("Plan 2")
    chosen = f"{shown_draft(tab, api)['run']['name']}/plans/2"

    # Drag.
    tab.open_view("Schedule")
    before = placements(api, chosen)["B", "20"]
    machine = "Lathe" if before["machine"] == "Old lathe" else "Old lathe"
    tab.drag("B, operation 20", 60, machine)
    expect(tab.bar).to_contain_text(f"B, operation 20 pinned to {machine}")
    assert shown_draft(tab, api)["basePlan"] == chosen

    # Publish.
    tab.publish()
    expect(tab.bar).to_contain_text("Published, version 1")
    pinned = placements(api, f"{schedule}/versions/1/plan")["B", "20"]
    assert pinned["machine"] == machine
    assert pinned["start"] > before["start"]

    # Break a machine, see what would change, and publish that.
    report(tab, "Breakdown", {"Machine": "Saw", "Until": "2100-04-05T11:00"})
    expect(tab.main).to_contain_text("Orders that move3")
    expect(tab.main).to_contain_text("were given up")
    assert answer(api.get(schedule))["published"]["number"] == 1
    tab.publish()
    replanned = placements(api, f"{schedule}/versions/2/plan")
    assert min(each["startTime"] for each in replanned.values()) == "2100-04-05T15:00:00Z"

    # Hand the lists out.
    tab.open_view("Dispatch lists")
    expect(tab.main.locator("section", has_text="Saw 3 tasks")).to_contain_text("Mon 5 Apr, 11:00 to 11:30")
    assert tab.page.pdf().count(b"/Type /Page\n") == len({each["machine"] for each in replanned.values()})
    tab.field("Which").select_option("Saw")
    tab.settle()
    with tab.page.expect_download() as download:
        tab.press("Download CSV")
    rows = list(csv.reader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[1:]] == ["Saw"] * 3
    with tab.page.expect_download() as download:
        tab.press("Download Excel")
    with Path(download.value.path()).open("rb") as workbook:
        assert "Saw" in openpyxl.load_workbook(workbook).active["A2"].value

    # Tomorrow's export needs no correction, and the breakdown still holds.
    tab.open_view("Load an export")
    tab.upload("tuesday.csv", (EXPORT.format(duration=60) + "D,10,Saw,15,06/04/2100 10:00\n").encode())
    expect(tab.main).to_contain_text("Ready to plan")
    tab.field("Planning starts").fill("2100-04-05 07:00")
    tab.field("Planning starts").blur()
    tab.settle()
    tab.press("Plan")
    expect(tab.main).to_contain_text("1 new order")
    new_plan = placements(api, f"{shown_draft(tab, api)['run']['name']}/plans/1")
    assert new_plan["D", "10"]["startTime"] >= "2100-04-05T15:00:00Z"

    # Look back.
    tab.open_view("History")
    tab.press("Version 1")
    expect(tab.bar).to_contain_text("Earlier version 1")
    tab.press("Restore…")
    tab.press("Restore")
    expect(tab.bar).to_contain_text("Published, version 3")
    assert placements(api, f"{schedule}/versions/3/plan")["B", "20"]["start"] == pinned["start"]


def test_the_example_is_planned_with_one_click(tab, api):
    tab.start_example()
    expect(tab.main).to_contain_text("Orders on time")
    assert len(placements(api, f"{shown_draft(tab, api)['run']['name']}/plans/1")) > 50
