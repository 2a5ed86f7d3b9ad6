"""A plan for a shop with side constraints is kept exactly if nothing that matters has changed."""

import pytest

from tests.support.replans import absence, as_of_release_one, at_work, report, revised, saved, saved_staffed
from tests.support.shops import instance, job, step


def shop():
    """One with slack everywhere, so that the plan stays valid under each change."""
    bar = [{"material": "bar", "quantity": 2}]
    return instance(
        job("A", step({"m": 4}, needs=[{"skill": "weld"}], transferShare=0.5), step({"oven": 2}, consumes=bar)),
        job("B", step({"n": 2}, needs=[{"resource": "crew"}], maxWaitAfter=9, lagAfter=1), step({"n": 2}, family="x")),
        machines={"oven": {"capacity": 2}, "n": {"setupTable": "t"}},
        setupTables=[{"id": "t", "defaultDuration": 1, "needs": [{"resource": "setter"}]}],
        resources=[
            {"id": "ada", "skills": ["weld"]},
            {"id": "crew", "capacity": 2, "downtime": [{"start": 0, "end": 9}]},
            {"id": "setter"},
            {"id": "idle"},
        ],
        materials=[{"id": "bar", "stock": 1, "receipts": [{"arrival": 10, "quantity": 2}]}, {"id": "spare"}],
        now=0,
    )


PLAN = saved_staffed(
    shop(),
    at_work("A/1", "m", 0, "ada"),
    at_work("A/2", "oven", 12),
    at_work("B/1", "n", 10, "crew"),
    at_work("B/2", "n", 15, setup_start=12, setup_resources=["setter"]),
)
MATTERS = {
    "another has the skill": lambda shop: shop.resources[3].skills.append("weld"),
    "a larger pool": lambda shop: setattr(shop.resources[1], "capacity", 3),
    "a shorter absence": lambda shop: setattr(shop.resources[1].downtime[0], "end", 5),
    "another setter": lambda shop: setattr(shop.resources[2], "capacity", 2),
    "a smaller need": lambda shop: setattr(shop.jobs[1].operations[0].needs[0], "amount", 0.5),
    "a need only at first": lambda shop: setattr(shop.jobs[1].operations[0].needs[0], "for_first", 1),
    "a smaller need of a setup": lambda shop: setattr(shop.setup_tables[0].needs[0], "amount", 0.5),
    "a larger work centre": lambda shop: setattr(shop.machines[1], "capacity", 3),
    "more stock": lambda shop: setattr(shop.materials[0], "stock", 2),
    "an earlier receipt": lambda shop: setattr(shop.materials[0].receipts[0], "arrival", 5),
    "less consumed": lambda shop: setattr(shop.jobs[0].operations[1].consumes[0], "quantity", 1),
    "a longer maximum wait": lambda shop: setattr(shop.jobs[1].operations[0], "max_wait_after", 20),
    "a smaller share": lambda shop: setattr(shop.jobs[0].operations[0], "transfer_share", 0.25),
    "a shorter lag": lambda shop: setattr(shop.jobs[1].operations[0], "lag_after", 0),
}
DOES_NOT_MATTER = {
    "nothing": lambda shop: None,
    "another order of resources": lambda shop: shop.resources.reverse(),
    "another order of materials": lambda shop: shop.materials.reverse(),
    "somebody who is not needed": lambda shop: setattr(shop.resources[3], "capacity", 5),
    "stock that is not needed": lambda shop: setattr(shop.materials[1], "stock", 5),
    "a receipt after the last need": lambda shop: shop.materials[0].receipts.add(arrival=50, quantity=9),
}


@pytest.mark.parametrize("now", [0, 1])
@pytest.mark.parametrize("change", [*MATTERS, *DOES_NOT_MATTER])
def test_a_changed_export_is_searched_again_if_the_change_matters(change, now):
    export = shop()
    (MATTERS | DOES_NOT_MATTER)[change](export)
    is_kept = revised(export, PLAN, now=now).kept_slots is not None
    has_begun = change == "another has the skill" and now > 0
    assert is_kept == (change in DOES_NOT_MATTER or has_begun)


@pytest.mark.parametrize("now", range(19))
def test_the_plan_is_kept_whenever_it_is_replanned_without_news(now):
    assert revised(shop(), PLAN, now=now).kept_slots is not None


@pytest.mark.parametrize("earlier", [PLAN, as_of_release_one(PLAN)], ids=["with a basis", "without"])
@pytest.mark.parametrize(
    "news",
    [
        {"repairs": [{"resource": "crew"}]},
        {"outages": [absence("setter", end=30)]},
        {"deliveries": [{"material": "bar", "quantity": 1}]},
        {"deliveries": [{"material": "bar", "expected": 10, "arrival": 13}]},
        {"stockCounts": [{"material": "bar", "stock": 5}]},
    ],
    ids=["back early", "in the way", "a delivery", "a slip", "a count"],
)
def test_news_that_breaks_the_plan_or_allows_a_better_one_calls_for_a_search(earlier, news):
    assert revised(shop(), earlier, now=1).kept_slots is not None
    assert revised(shop(), earlier, now=1, **news).kept_slots is None


@pytest.mark.parametrize(
    "news",
    [
        {"outages": [absence("ada", start=5, end=30)]},
        {"outages": [absence("crew", end=30, amount=1)]},
        {"deliveries": [{"material": "bar", "expected": 10, "arrival": 12}]},
        {"stockCounts": [{"material": "bar", "stock": 0}]},
    ],
    ids=["an absence", "a part of a pool", "a slip", "a count"],
)
def test_a_loss_that_the_plan_does_not_feel_keeps_it(news):
    assert revised(shop(), PLAN, now=1, **news).kept_slots is not None


def test_work_that_ends_so_early_that_its_wait_would_be_missed_calls_for_a_search():
    waiting = instance(job("A", step({"m": 5}, maxWaitAfter=2), step({"n": 1})))
    earlier = saved(waiting, ("A", "1", "m", 0), ("A", "2", "n", 6))
    assert revised(waiting, earlier, now=5, reports=[report("A/1", "m", end=4)]).kept_slots is not None
    assert revised(waiting, earlier, now=5, reports=[report("A/1", "m", end=3)]).kept_slots is None
