"""Restarts, races, keys, and what has no plan or is gone."""

import httpx
from playwright.sync_api import expect

from tests.support.console import (
    answer,
    api_client,
    fill_in,
    open_plant,
    report,
    shown_draft,
    shown_placements,
    shown_shop,
    workshop,
)
from tests.support.processes import EXAMPLES, Serve, eventually
from tests.support.servers import free_port, write_keys


def test_a_search_is_watched_through_a_restart_and_stopped(new_tab, kernels, tmp_path):
    arguments = ("--http-port", str(free_port()), "--workers", "1")
    with Serve(tmp_path, *arguments) as serve:
        tab = new_tab(serve.url)
        tab.visit()
        tab.upload("pumps.json", (EXAMPLES / "pump-works.json").read_bytes())
        fill_in(tab, {"Search for up to": "10 minutes"})
        tab.control("Plan").click()
        expect(tab.main).to_contain_text("There is a plan")
    expect(tab.page.get_by_role("alert")).to_contain_text("No connection to the server")
    with Serve(tmp_path, *arguments), api_client(serve.url) as api:
        expect(tab.page.locator("#connection")).to_be_empty()
        eventually(lambda: shown_draft(tab, api)["run"]["attempt"] > 1)
        expect(tab.main).to_contain_text("There is a plan")
        tab.press("Stop and keep the best")
        tab.publish()
        expect(tab.bar).to_contain_text("Published, version 1")


def test_of_two_tabs_that_publish_at_once_one_wins_and_the_other_loses_nothing(new_tab, stack, api):
    tabs = {"Saw": new_tab(stack.url), "Lathe": new_tab(stack.url)}
    schedule = open_plant(tabs["Saw"], api)
    tabs["Lathe"].visit(tabs["Saw"].page.url)
    held = []
    for machine, tab in tabs.items():
        report(tab, "Breakdown", {"Machine": machine})
        tab.press("Publish…")
        tab.page.route("**/*:publish", lambda route: held.append(route))
        with tab.page.expect_request("**/*:publish"):
            tab.control("Publish").click()
    while len(held) < len(tabs):
        tab.page.wait_for_timeout(10)
    for route in held:
        route.continue_()
    for tab in tabs.values():
        tab.page.unroute("**/*:publish")
        tab.settle()

    published = answer(api.get(schedule))["published"]
    assert published["number"] == 2
    (winner,) = (tab for machine, tab in tabs.items() if f'"{machine}"' in published["summary"])
    (loser,) = (tab for tab in tabs.values() if tab is not winner)
    expect(winner.bar).to_contain_text("Published, version 2")
    expect(loser.page.locator("#toasts")).to_contain_text("Yours was not published")
    loser.press("Apply my changes to version 2")
    assert {machine["id"] for machine in shown_shop(loser, api)["machines"] if "downtime" in machine} == set(tabs)
    loser.publish()
    expect(winner.bar).to_contain_text("Published, version 3")


def test_a_key_is_asked_for_and_never_put_in_a_url(new_tab, kernels, tmp_path):
    keys = write_keys(tmp_path / "keys.json", "north", "south")
    with Serve(tmp_path, "--http-port", "0", "--workers", "1", "--keys-file", tmp_path / "keys.json") as serve:
        tab, urls = new_tab(serve.url), []
        tab.page.on("request", lambda request: urls.append(request.url))
        tab.page.on("framenavigated", lambda frame: urls.append(frame.url))

        def sign_in(key):
            tab.dialog.get_by_label("API key").fill(key)
            tab.control("Sign in").click()

        tab.page.goto(serve.url)
        sign_in("guess")
        expect(tab.dialog).to_contain_text("does not know that key")
        sign_in(keys["north"])
        tab.settle()
        with api_client(serve.url, Authorization=f"Bearer {keys['north']}") as api:
            open_plant(tab, api)
            report(tab, "Breakdown", {"Machine": "Saw"})
            assert shown_placements(tab, api)
        tab.open_view("Dispatch lists")
        with tab.page.expect_download():
            tab.press("Download CSV")
        link = tab.page.url

        tab.page.get_by_role("button", name="Sign out").click()
        sign_in(keys["south"])
        tab.visit(link)
        expect(tab.main).to_contain_text("This plant is not there")
    assert any(":watch" in url for url in urls)
    assert not any(key in url for key in keys.values() for url in urls)


def test_a_shop_that_has_no_plan_says_why(tab, api):
    shop = workshop()
    shop["jobs"][0]["deadline"] = 40
    open_plant(tab, api, shop, is_published=False)
    expect(tab.main).to_contain_text('"A" cannot meet its deadline')
    assert not tab.control("Publish…").count()
    tab.press("Discard")
    tab.press("Discard")
    expect(tab.main).to_contain_text("There is no plan yet")


def test_what_someone_else_deletes_is_said_to_be_gone(tab, api):
    schedule = open_plant(tab, api)
    report(tab, "Breakdown", {"Machine": "Saw"})
    api.delete(answer(api.get(f"{schedule}/drafts"))["drafts"][0]["name"])
    expect(tab.main).to_contain_text("This draft is not there")
    tab.press("Go to the current plan")
    api.delete(schedule, params={"force": "true"})
    expect(tab.main).to_contain_text("This plant is not there")


def test_a_page_that_fails_can_be_tried_again(tab, api):
    open_plant(tab, api)
    tab.page.route("**/dispatchEntries?*", lambda route: route.fulfill(status=500, body="<html>"), times=1)
    tab.open_view("Dispatch lists")
    expect(tab.main).to_contain_text("could not be loaded")
    tab.press("Try again")
    expect(tab.main).to_contain_text("3 tasks")


def test_a_file_that_is_no_spreadsheet_is_refused_in_words(tab):
    tab.visit()
    tab.upload("photo.xlsx", b"\x89PNG\r\n\x1a\n" + bytes(100))
    expect(tab.main).to_contain_text("1 fault to put right")


def test_settings_are_saved_and_a_plant_is_deleted(tab, api):
    schedule = open_plant(tab, api, view="settings")
    fill_in(tab, {"Name": "North", "Frozen hours": "1.5", "Versions to keep": "4", "Search for up to": "30 seconds"})
    tab.field("Setup time").check()
    tab.press("Save")
    saved = answer(api.get(schedule))
    assert (saved["displayName"], saved["freezeDuration"], saved["maxVersions"]) == ("North", "5400s", 4)
    assert (saved["options"]["timeLimit"], saved["options"]["criteria"]) == ("30s", ["setup_time"])
    tab.press("Delete this plant…")
    tab.press("Delete")
    assert api.get(schedule).status_code == httpx.codes.NOT_FOUND
