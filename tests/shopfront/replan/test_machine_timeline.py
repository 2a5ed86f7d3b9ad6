import pytest

from tests.support.replans import outage, placed_in, progress_of, replanned, report, revised, saved, setup_under_way
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


def press(blue_release=0, **machine):
    """Red runs from 0 to 2, the changeover from 2 to 8, and blue from 8 to 10."""
    return instance(
        job("A", step({"m": 2}, family="red")),
        job("B", step({"m": 2}, family="blue"), release=blue_release),
        machines={"m": {"setupTable": "t", **machine}},
        setupTables=[{"id": "t", "defaultDuration": 6}],
    )


SHOP = press()
PLAN = saved(SHOP, ("A", "1", "m", 0), ("B", "1", "m", 8))


@pytest.mark.parametrize(("now", "remaining"), [(1, None), (2, None), (3, 5), (7, 1), (8, 0), (9, None)])
def test_a_changeover_is_under_way_from_its_start_until_its_work_begins(now, remaining):
    revision = revised(SHOP, PLAN, now=now)
    assert setup_under_way(revision) == (None if remaining is None else {"family": "blue", "remaining": remaining})
    assert revision.kept_slots is not None


@pytest.mark.parametrize("from_export", [False, True])
def test_a_changeover_goes_on_over_several_replans_and_a_breakdown(from_export):
    shop, result = replanned(SHOP, PLAN, now=4, outages=[outage("m", end=7)])
    assert placed_in(result, "B/1").start == 11
    for now, remaining in ((6, 4), (8, 3), (10, 1)):
        source = {"shop": SHOP, "carry_from": shop} if from_export else {"shop": shop}
        shop, result = replanned(**source, earlier=result.plans[0], now=now)
        assert shop.machines[0].setup_under_way.remaining == remaining
        assert placed_in(result, "B/1").start == 11
    assert setup_under_way(revised(shop, result.plans[0], now=12)) is None


def test_a_finished_changeover_waits_for_a_late_part_even_without_the_revised_instance():
    export = press(blue_release=30)
    result = replanned(export, PLAN, now=9).result
    assert setup_under_way(revised(export, result.plans[0], now=12)) == {"family": "blue", "remaining": 0}


def test_an_assumed_changeover_gives_way_if_the_work_before_it_still_runs():
    shop, result = replanned(SHOP, PLAN, now=7)
    assert setup_under_way(revised(shop, result.plans[0], now=7, reports=[report("A/1", "m", remaining=1)])) is None


def test_an_assumed_changeover_gives_way_to_a_past_outage():
    shop, result = replanned(SHOP, PLAN, now=7)
    revision = revised(shop, result.plans[0], now=7, outages=[outage("m", start=3, end=6)])
    assert setup_under_way(revision) == {"family": "blue", "remaining": 4}


def test_an_outage_during_a_changeover_has_delayed_the_work_after_it():
    assert progress_of(revised(SHOP, PLAN, now=20, outages=[outage("m", start=3, end=6)]))["B/1"] == (11, 13)


def test_a_stated_changeover_is_used_once_and_not_doubted_later():
    shop = press(initialFamily="green", setupUnderWay={"family": "red", "remaining": 1})
    shop, result = replanned(shop, saved(shop, ("A", "1", "m", 1), ("B", "1", "m", 9)), now=2)
    assert not shop.machines[0].HasField("setup_under_way")
    assert progress_of(revised(shop, result.plans[0], now=20)) == {"A/1": (1, 3), "B/1": (9, 11)}
