"""Plants for the console's tests, and what the server holds of them."""

import re

import httpx

from tests.support.processes import eventually

# So that tests do not wait for a clock.
QUICK_SEARCH = {"iterationLimit": 12, "threads": 1}


def workshop(lathe="Lathe", order="A", fitter="Ann", bar="Bar"):
    """Three orders, of which the last cannot be on time. Time 0 is Monday 5 April 2100, 06:00 in Amsterdam."""

    def steps(family):
        lathes = [{"machine": lathe, "duration": 60}, {"machine": "Old lathe", "duration": 100}]
        sawing = {"options": [{"machine": "Saw", "duration": 30}], "consumes": [{"material": bar, "quantity": 1}]}
        turning = {"options": lathes, "family": family, "needs": [{"resource": fitter}]}
        return [{"id": "saw", **sawing}, {"id": "turn", **turning}]

    days = {"days": ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY"], "start": "06:00", "end": "18:00"}
    return {
        "clock": {"originTime": "2100-04-05T04:00:00Z", "timeZone": "Europe/Amsterdam"},
        "calendars": [{"id": "days", "shifts": [days]}],
        "setupTables": [{"id": "chucks", "defaultDuration": 45}],
        "machines": [
            {"id": "Saw", "calendar": "days"},
            {"id": lathe, "calendar": "days", "setupTable": "chucks"},
            {"id": "Old lathe", "calendar": "days"},
        ],
        "resources": [{"id": fitter}],
        "materials": [{"id": bar, "stock": 2, "receipts": [{"arrival": 60, "quantity": 5}]}],
        "jobs": [
            {"id": order, "due": 200, "operations": steps("steel")},
            {"id": "B", "due": 400, "operations": steps("brass")},
            {"id": "C", "due": 60, "operations": steps("brass")},
        ],
    }


def api_client(url, **headers):
    return httpx.Client(base_url=f"{url.rstrip('/')}/v1/", headers=headers, timeout=60, trust_env=False)


def answer(response):
    assert response.is_success, response.text
    return response.json()


def drafted(api, schedule, **request):
    draft = answer(api.post(f"{schedule}/drafts", json=request))["name"]
    eventually(lambda: answer(api.get(draft))["state"] != "DRAFT_STATE_PLANNING")
    return draft


def open_plant(tab, api, instance=None, *, is_published=True, view="overview", title="Workshop", **options):
    """Plan a shop through the API, and show it. Returns the schedule's name."""
    settings = {"displayName": title, "options": QUICK_SEARCH | options}
    schedule = answer(api.post("schedules", json=settings))["name"]
    draft = drafted(api, schedule, instance=instance or workshop())
    if is_published:
        answer(api.post(f"{draft}:publish", json={}))
    tab.visit(f"{tab.url.rstrip('/')}/#/{schedule.split('/')[1]}/{view}")
    return schedule


def schedule_of(tab):
    return f"schedules/{re.search(r'#/([0-9a-f]+)/', tab.page.url)[1]}"


def shown_draft(tab, api):
    return answer(api.get(f"{schedule_of(tab)}/drafts/{tab.draft}"))


def shown_shop(tab, api):
    return answer(api.get(shown_draft(tab, api)["run"]["instance"]))


def placements(api, plan):
    """A stored plan's operations by order and operation, once the verifier has accepted it."""
    assert answer(api.post("/plans:evaluate", json={"subject": {"planName": plan}})).get("valid")
    return {(each["job"], each["operation"]): each for each in answer(api.get(plan))["operations"]}


def shown_placements(tab, api):
    return placements(api, f"{shown_draft(tab, api)['run']['name']}/plans/1")


def report(tab, kind, fields):
    """Fill in the dialog for news, and wait for its draft."""
    tab.press("Report news")
    tab.field(kind).check()
    tab.settle()
    fill_in(tab, fields)
    tab.press("See what would change")


def fill_in(tab, fields):
    for label, value in fields.items():
        control = tab.field(label)
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
