"""Dragging operations, by mouse, finger and keyboard."""

import pytest
from playwright.sync_api import expect

from scripts.console_driver import TABLET
from tests.support.console import answer, fill_in, open_plant, placements, shown_placements, shown_shop


def pins(shop):
    return {(job["id"], step["id"]): step["pin"] for job in shop["jobs"] for step in job["operations"] if "pin" in step}


@pytest.mark.parametrize(
    ("operation", "pixels", "machine", "rule"),
    [
        ("B, operation turn", 0, "Saw", "Saw cannot do it: only Lathe and Old lathe can"),
        ("B, operation saw", -400, "", "Nothing can start before the present"),
    ],
)
def test_a_drag_that_breaks_a_rule_says_which(tab, api, operation, pixels, machine, rule):
    schedule = open_plant(tab, api, view="schedule")
    tab.drag(operation, pixels, machine)
    expect(tab.main.get_by_role("alert")).to_contain_text(rule)
    assert not answer(api.get(f"{schedule}/drafts"))["drafts"][1:]


@pytest.mark.parametrize(
    ("start", "rule"),
    [("2100-04-05T06:10", "its predecessors hold it"), ("2100-04-05T20:00", "is closed at Mon 5 Apr, 20:00")],
)
def test_a_typed_move_that_breaks_a_rule_says_which_and_leaves_no_draft(tab, api, start, rule):
    schedule = open_plant(tab, api, view="schedule?order=B&operation=turn")
    tab.press("Move…")
    fill_in(tab, {"Start": start})
    tab.press("Pin and replan")
    expect(tab.dialog.get_by_role("alert")).to_contain_text(rule)
    assert not answer(api.get(f"{schedule}/drafts"))["drafts"][1:]


def test_moves_by_keyboard_are_undone_and_redone_step_by_step(tab, api):
    open_plant(tab, api, view="schedule?order=B&operation=turn")
    tab.canvas.press("Enter")
    fill_in(tab, {"Machine": "Old lathe", "Start": "2100-04-05T14:00"})
    tab.field("Start").press("Enter")
    expect(tab.bar).to_contain_text("pinned to Old lathe, Mon 5 Apr, 14:00")
    tab.settle()
    assert shown_placements(tab, api)["B", "turn"]["startTime"] == "2100-04-05T12:00:00Z"
    expect(tab.canvas).to_be_focused()

    tab.press("Unpin")
    expect(tab.bar).to_contain_text("unpinned")
    assert pins(shown_shop(tab, api)) == {}
    tab.page.keyboard.press("Control+z")
    expect(tab.bar).to_contain_text("pinned to Old lathe")
    assert pins(shown_shop(tab, api)) == {("B", "turn"): {"machine": "Old lathe", "start": 480}}
    tab.press("Undo")
    expect(tab.bar).to_contain_text("Published, version 1")
    tab.press("Redo")
    tab.press("Redo")
    expect(tab.bar).to_contain_text("unpinned")

    tab.press("Discard")
    expect(tab.dialog).to_contain_text("with the 1 step before it")
    tab.press("Discard")
    expect(tab.bar).to_contain_text("Published, version 1")
    expect(tab.bar).not_to_contain_text("open draft")


def test_a_finger_selects_first_and_then_drags(new_tab, stack, api):
    tab = new_tab(stack.url, viewport=TABLET, has_touch=True)
    open_plant(tab, api, view="schedule")
    start, target = tab.point_of("B, operation turn"), tab.point_of("Old lathe")
    tab.page.touchscreen.tap(*start)
    expect(tab.main.locator(".inspector")).to_contain_text("B, operation turn")
    screen = tab.page.context.new_cdp_session(tab.page)
    for kind, points in (("Start", [start]), ("Move", [(start.x + 40, target.y)]), ("End", [])):
        screen.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y} for x, y in points]}
        )
    expect(tab.bar).to_contain_text("pinned to Old lathe")


def test_a_shop_without_dates_is_moved_in_plain_numbers(tab, api):
    steps = [{"id": "1", "options": [{"machine": "M", "duration": 3}]}]
    shop = {"machines": [{"id": "M"}], "jobs": [{"id": name, "operations": steps} for name in "JK"]}
    open_plant(tab, api, shop, view="schedule?order=J&operation=1")
    tab.press("Move…")
    fill_in(tab, {"Start": "7"})
    tab.press("Pin and replan")
    assert shown_placements(tab, api)["J", "1"]["start"] == 7
    for view in ("Overview", "Orders", "Load", "Changes", "Dispatch lists", "Promise date"):
        tab.open_view(view)
        assert not any(slip in tab.main.inner_text() for slip in ("NaN", "1970", "undefined", "could not"))


def test_the_published_plan_follows_the_time_of_day(tab, api):
    tab.page.clock.set_fixed_time("2100-04-05T04:20:00Z")
    schedule = open_plant(tab, api, view="schedule")
    first = min(placements(api, f"{schedule}/versions/1/plan").values(), key=lambda each: each["start"])
    tab.drag(f"{first['job']}, operation saw", 300)
    expect(tab.main.get_by_role("alert")).to_contain_text("By the plan it has begun")
    tab.press("Report news")
    expect(tab.field("The time is now")).to_have_value("2100-04-05T06:20")
    tab.press("Cancel")
    tab.open_view("Alternatives")
    tab.press("Search for more plans")
    assert shown_shop(tab, api)["now"] == 20


def test_an_orders_whole_path_is_shown_among_many_machines(tab, api):
    def step(number):
        return {"id": f"{number}", "options": [{"machine": f"M{number}", "duration": 10}]}

    jobs = [{"id": "far", "operations": [step(0), step(59)]}, {"id": "near", "operations": [step(1)]}]
    open_plant(tab, api, {"machines": [{"id": f"M{number}"} for number in range(60)], "jobs": jobs}, view="orders")
    tab.press("far")
    tab.press("Show its path")
    assert tab.point_of("far, operation 0").y < tab.point_of("far, operation 59").y
    tab.canvas.press("Escape")
    assert tab.point_of("near, operation 1")
