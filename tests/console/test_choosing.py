"""Limits, questions, and the form of each preference model."""

import pytest
from playwright.sync_api import expect

from tests.support.console import answer, fill_in, open_plant, shown_draft

CRITERIA = ["makespan", "processing_cost"]
# Plans that trade time for money: (2, 9), (4, 5) and (8, 1).
OPTIONS = [("Fast", 2, 9), ("Fair", 4, 5), ("Cheap", 8, 1)]
SHOP = {
    "machines": [{"id": name} for name, _, _ in OPTIONS],
    "jobs": [
        {
            "id": "J",
            "operations": [{"id": "1", "options": [{"machine": m, "duration": d, "cost": c} for m, d, c in OPTIONS]}],
        }
    ],
}


@pytest.fixture
def schedule(tab, api):
    return open_plant(tab, api, SHOP, is_published=False, view="preference", criteria=CRITERIA)


def plan_with(tab, api, makespan):
    plans = shown_draft(tab, api)["run"]["result"]["plans"]
    return f"Plan {1 + [plan['values']['makespan'] for plan in plans].index(makespan)}"


def expect_best(tab, api, makespan):
    expect(tab.main.locator(".subject")).to_have_text(plan_with(tab, api, makespan))


def test_limits_choose_a_plan_survive_a_reload_and_steer_a_search(tab, api, schedule):
    tab.open_view("Alternatives")
    tab.field("Processing cost at most").press_sequentially("1")
    expect(tab.main.locator("tbody tr")).to_have_count(1)
    expect(tab.main.locator("a[aria-current]")).to_have_text(plan_with(tab, api, 8))
    expect(tab.field("Processing cost at most")).to_be_focused()
    tab.page.reload()
    expect(tab.field("Processing cost at most")).to_have_value("1")
    tab.press("Search on toward these limits")
    assert shown_draft(tab, api)["run"]["result"]["plans"][0]["values"]["processing_cost"] == 1


def test_answers_teach_a_preference_that_is_kept_and_searched_under(tab, api, schedule):
    for _ in range(2):
        first, second = map(
            int, (cell.split()[0] for cell in tab.main.locator("tbody tr").last.locator(".number").all_inner_texts())
        )
        tab.press("A is better" if first < second else "B is better")
    expect_best(tab, api, 8)
    tab.page.go_back()
    expect(tab.main).to_contain_text("Question 2")
    tab.page.go_forward()
    tab.settle()
    expect_best(tab, api, 8)

    tab.press("Keep it for later drafts")
    assert "rmp" in answer(api.get(schedule))["preference"]
    tab.press("Search on under it")
    assert shown_draft(tab, api)["run"]["result"]["plans"][0]["values"]["makespan"] == 8
    tab.open_view("Settings")
    tab.press("Forget the kept preference")
    assert "preference" not in answer(api.get(schedule))


def test_rmp_targets(tab, api, schedule):
    tab.press("Targets (RMP)")
    fill_in(tab, {"Target 1 for makespan": "2", "Target 1 for processing cost": "1", "Importance of makespan": "3"})
    expect_best(tab, api, 2)
    fill_in(tab, {"Importance of processing cost": "9"})
    expect_best(tab, api, 8)
    tab.press("Add stricter targets")
    fill_in(tab, {"Target 2 for makespan": "1", "Target 2 for processing cost": "7"})
    expect(tab.main.get_by_role("alert")).to_be_visible()


def test_promethee_weights(tab, api, schedule):
    tab.press("Weights (PROMETHEE)")
    fill_in(tab, {"Importance of makespan": "9"})
    expect_best(tab, api, 2)
    # No two plans differ by so much, so only their costs count.
    fill_in(tab, {"How a difference in makespan counts": "fully at once", "Difference in makespan to ignore": "50"})
    expect_best(tab, api, 8)


def test_rbf_judgments_and_their_contradictions(tab, api, schedule):
    tab.press("Judgments (RBF)")
    tab.press("Add a judgment")
    fast, fair, cheap = (plan_with(tab, api, makespan) for makespan in (2, 4, 8))

    def judge(number, first, second):
        label = f"Judgment {number}"
        fill_in(tab, {f"{label}, first plan": first, f"{label}, second plan": second, label: "is much better than"})

    judge(1, cheap, fair)
    judge(2, fair, fast)
    expect_best(tab, api, 8)
    judge(3, fast, cheap)
    expect(tab.main).to_contain_text("These judgments contradict each other")


def test_searching_on_from_a_draft_and_from_the_published_plan(tab, api, schedule):
    first = tab.draft
    tab.open_view("Alternatives")
    tab.press("Search on")
    assert shown_draft(tab, api)["run"]["startFrom"] == f"runs/{first}"
    tab.publish()
    tab.open_view("Alternatives")
    tab.press("Search for more plans")
    assert shown_draft(tab, api)["baseVersion"] == 1
    expect(tab.main.locator("tbody tr")).to_have_count(len(OPTIONS))
