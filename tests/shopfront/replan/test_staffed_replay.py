"""The replay of plans with people, tools, setters, work centres and transfer shares."""

import pytest

from shopfront import InvalidInputError
from tests.support.replans import (
    NOT_BEGUN,
    absence,
    at_work,
    operation_in,
    outage,
    progress_of,
    report,
    revised,
    saved,
    saved_staffed,
    setup_under_way,
)
from tests.support.shops import instance, job, step

WELD, CREW = [{"skill": "weld"}], [{"resource": "crew"}]
PEOPLE = [{"id": "ada", "skills": ["weld"]}, {"id": "ben", "skills": ["weld"]}, {"id": "crew", "capacity": 2}]
WELDING = instance(job("A", step({"m": 4}, needs=WELD)), job("B", step({"n": 3}, needs=WELD)), resources=PEOPLE)
ADA_DOES_BOTH = saved_staffed(WELDING, at_work("A/1", "m", 0, "ada"), at_work("B/1", "n", 4, "ada"))
POOLED = instance(*(job(name, step({name.lower(): 4}, needs=CREW)) for name in "AB"), resources=PEOPLE)
SIDE_BY_SIDE = saved_staffed(POOLED, at_work("A/1", "a", 0, "crew"), at_work("B/1", "b", 2, "crew"))


def test_begun_work_has_its_planned_people_and_the_rest_has_them_in_its_baseline():
    shop = revised(WELDING, ADA_DOES_BOTH, now=2).instance
    assert operation_in(shop, "A/1").progress.resources == ["ada"]
    assert operation_in(shop, "B/1").baseline.resources == ["ada"]


def test_an_absence_pauses_work_and_what_the_person_does_next_moves_with_it():
    revision = revised(WELDING, ADA_DOES_BOTH, now=8, outages=[absence("ada", start=1, end=3)])
    assert progress_of(revision) == {"A/1": (0, 6), "B/1": (6, 9)}


def test_running_work_waits_for_somebody_who_falls_ill():
    revision = revised(WELDING, ADA_DOES_BOTH, now=3, outages=[absence("ada", end=20)])
    assert progress_of(revision) == {"A/1": (0, 21), "B/1": NOT_BEGUN}


def test_a_report_hands_running_work_to_somebody_else():
    news = {"outages": [absence("ada", end=20)], "reports": [report("A/1", "m", remaining=1, resources=["ben"])]}
    assert progress_of(revised(WELDING, ADA_DOES_BOTH, now=3, **news))["A/1"] == (0, 4)


def test_a_report_without_resources_keeps_the_planned_ones_and_holds_them():
    revision = revised(WELDING, ADA_DOES_BOTH, now=5, reports=[report("A/1", "m", remaining=2)])
    assert operation_in(revision.instance, "A/1").progress.resources == ["ada"]
    assert progress_of(revision)["B/1"] is NOT_BEGUN


def test_a_second_report_keeps_the_resources_of_the_first():
    first = revised(WELDING, ADA_DOES_BOTH, now=2, reports=[report("A/1", "m", remaining=5, resources=["ben"])])
    second = revised(first.instance, ADA_DOES_BOTH, now=3, reports=[report("A/1", "m", remaining=5)])
    assert operation_in(second.instance, "A/1").progress.resources == ["ben"]


def test_somebody_who_is_back_early_resumes():
    ill = revised(WELDING, ADA_DOES_BOTH, now=3, outages=[absence("ada", end=20)]).instance
    assert progress_of(revised(ill, ADA_DOES_BOTH, now=6, repairs=[{"resource": "ada"}]))["A/1"] == (0, 7)


def test_work_does_not_start_while_too_few_of_a_pool_are_there():
    revision = revised(POOLED, SIDE_BY_SIDE, now=7, outages=[absence("crew", start=1, end=20, amount=1)])
    assert progress_of(revision) == {"A/1": (0, 4), "B/1": (4, 8)}


def test_work_that_had_started_goes_on_when_a_part_of_the_pool_leaves():
    revision = revised(POOLED, SIDE_BY_SIDE, now=5, outages=[absence("crew", start=3, end=20, amount=1)])
    assert progress_of(revision) == {"A/1": (0, 4), "B/1": (2, 6)}


def test_two_of_a_pool_in_one_news_both_count_but_the_same_news_twice_counts_once():
    news = {"now": 1, "outages": [absence("crew", end=9, amount=1)] * 2}
    once = revised(POOLED, SIDE_BY_SIDE, **news)
    assert progress_of(once)["A/1"] == (0, 12)
    assert revised(once.instance, SIDE_BY_SIDE, **news).instance.resources == once.instance.resources


@pytest.mark.parametrize(
    ("told", "place", "words"),
    [
        (absence("adda", end=9), "resource", 'Did you mean "ada"'),
        (outage("ada", end=9), "machine", "is a resource"),
        ({**absence("ada", end=9), "machine": "m"}, "resource", "not both"),
        (absence("ada"), "downtime.end", "needs an end"),
        (absence("crew", end=9, amount=-1), "downtime.amount", "negative"),
        (outage("m", end=9, amount=1), "downtime.amount", "as a whole"),
    ],
)
def test_a_bad_absence_is_placed_in_the_news(told, place, words):
    with pytest.raises(InvalidInputError, match=rf"^news.outages\[0\].{place}: .*{words}"):
        revised(WELDING, ADA_DOES_BOTH, outages=[told])


def test_a_report_that_names_a_stranger_is_placed_in_the_news():
    with pytest.raises(InvalidInputError, match=r"^news.reports\[0\].progress.resources\[0\]: .*not defined"):
        revised(WELDING, ADA_DOES_BOTH, now=2, reports=[report("A/1", "m", remaining=1, resources=["zoe"])])


def test_the_duration_is_that_of_whoever_was_to_do_it():
    options = [
        {"machine": "m", "duration": length, "needs": [{"resource": who}]} for who, length in (("ada", 2), ("ben", 6))
    ]
    shop = instance(job("A", {"options": options}), resources=PEOPLE)
    assert progress_of(revised(shop, saved_staffed(shop, at_work("A/1", "m", 0, "ben")), now=4)) == {"A/1": (0, 6)}


def test_a_tool_is_held_through_a_breakdown_and_a_person_is_not():
    for is_tool, start in ((True, 7), (False, 4)):
        needs = [{"resource": "it"}]
        jobs = job("A", step({"m": 4}, needs=needs)), job("B", step({"n": 1}, needs=needs))
        shop = instance(*jobs, resources=[{"id": "it", "tool": is_tool}])
        earlier = saved_staffed(shop, at_work("A/1", "m", 0, "it"), at_work("B/1", "n", 4, "it"))
        assert progress_of(revised(shop, earlier, now=9, outages=[outage("m", start=3, end=6)]))["B/1"][0] == start


def test_work_that_a_replan_took_as_loaded_is_not_paused_for_its_loader_again():
    loading = [{"resource": "ada", "forFirst": 3}]
    shop = instance(
        job("A", step({"m": 8}, needs=loading)), resources=[{"id": "ada", "downtime": [{"start": 2, "end": 12}]}]
    )
    earlier = saved_staffed(shop, at_work("A/1", "m", 0, "ada"))
    for now in (1, 5, 20, 30):
        revision = revised(shop, earlier, now=now)
        assert progress_of(revision) == {"A/1": (0, 8)}
        assert revision.kept_slots is not None
        shop = revision.instance
        earlier = saved_staffed(shop, at_work("A/1", "m", 0, "ada"))


SET_UP = instance(
    job("A", step({"m": 2}, family="red")),
    machines={"m": {"setupTable": "t", "initialFamily": "blue"}},
    setupTables=[{"id": "t", "defaultDuration": 4, "needs": [{"resource": "setter"}]}],
    resources=[{"id": "setter"}],
)
SET_UP_EARLY = saved_staffed(SET_UP, at_work("A/1", "m", 6, setup_start=1, setup_resources=["setter"]))


@pytest.mark.parametrize(("now", "remaining"), [(3, 2), (5, 0)])
def test_a_staffed_setup_is_worked_from_its_planned_start_and_the_plan_is_kept(now, remaining):
    revision = revised(SET_UP, SET_UP_EARLY, now=now)
    assert setup_under_way(revision) == {"family": "red", "remaining": remaining}
    assert revision.kept_slots is not None


def test_a_setup_pauses_while_its_setter_is_away_and_holds_the_work_up():
    away = [absence("setter", start=2, end=8)]
    assert setup_under_way(revised(SET_UP, SET_UP_EARLY, now=7, outages=away)) == {"family": "red", "remaining": 3}
    assert progress_of(revised(SET_UP, SET_UP_EARLY, now=12, outages=away)) == {"A/1": (11, 13)}


OVEN = instance(*(job(name, step({"oven": 4})) for name in "ABC"), machines={"oven": {"capacity": 2}})
TWO_AT_ONCE = saved(OVEN, ("A", "1", "oven", 0), ("B", "1", "oven", 1), ("C", "1", "oven", 4))


def test_a_work_centre_runs_several_at_once():
    revision = revised(OVEN, TWO_AT_ONCE, now=3)
    assert progress_of(revision) == {"A/1": (0, 4), "B/1": (1, 5), "C/1": NOT_BEGUN}
    assert revision.kept_slots is not None


def test_work_waits_for_a_place_in_a_work_centre():
    revision = revised(OVEN, TWO_AT_ONCE, now=6, reports=[report("A/1", "oven", remaining=3)])
    assert progress_of(revision) == {"A/1": (0, 9), "B/1": (1, 5), "C/1": (5, 9)}


def test_work_that_has_not_begun_holds_nothing_up_in_a_work_centre():
    assert progress_of(revised(OVEN, TWO_AT_ONCE, now=3, reports=[report("A/1")]))["B/1"] == (1, 5)


OVERLAP = instance(job("A", step({"m": 8}, transferShare=0.25), step({"n": 7})))
OVERLAPPING = saved(OVERLAP, ("A", "1", "m", 0), ("A", "2", "n", 2))


def test_a_successor_begins_once_the_share_is_worked():
    assert progress_of(revised(OVERLAP, OVERLAPPING, now=3)) == {"A/1": (0, 8), "A/2": (2, 9)}
    assert progress_of(revised(OVERLAP, OVERLAPPING, now=6, outages=[outage("m", start=1, end=3)]))["A/2"] == (4, 11)


def test_a_successor_that_has_begun_cannot_end_before_its_last_part_comes():
    revision = revised(OVERLAP, OVERLAPPING, now=4, outages=[outage("m", end=14)])
    assert progress_of(revision) == {"A/1": (0, 18), "A/2": (2, 18)}


def test_a_report_on_the_successor_does_not_end_work_that_hands_on_a_share():
    apart = saved(OVERLAP, ("A", "1", "m", 0), ("A", "2", "n", 8))
    revision = revised(OVERLAP, apart, now=9, reports=[report("A/2", "n", start=3, remaining=2)])
    assert progress_of(revision)["A/1"] == (0, 8)


def test_a_report_on_the_successor_shows_that_work_which_hands_on_a_share_has_begun():
    export = instance(job("A", step({"m": 8}, transferShare=0.25, release=9), step({"n": 7})))
    revision = revised(export, OVERLAPPING, now=4, reports=[report("A/2", "n", start=2, remaining=5)])
    assert progress_of(revision)["A/1"] == (0, 8)


def test_a_fresh_export_gets_the_absences_and_the_reported_people():
    news = {"outages": [absence("ada", end=20)], "reports": [report("A/1", "m", remaining=4, resources=["ben"])]}
    carried = revised(WELDING, ADA_DOES_BOTH, now=2, **news).instance
    revision = revised(WELDING, ADA_DOES_BOTH, now=5, carry_from=carried)
    assert progress_of(revision) == {"A/1": (0, 6), "B/1": NOT_BEGUN}


@pytest.mark.parametrize("exported_end", [9, 12])
def test_a_partial_absence_that_the_export_has_too_counts_once(exported_end):
    carried = revised(POOLED, SIDE_BY_SIDE, now=1, outages=[absence("crew", end=9, amount=1)]).instance
    export = type(POOLED)()
    export.CopyFrom(POOLED)
    export.resources[2].downtime.add(start=1, end=exported_end, amount=1)
    assert len(revised(export, SIDE_BY_SIDE, carry_from=carried).instance.resources[2].downtime) == 1


def test_somebody_who_has_left_the_export_leaves_finished_work_finished():
    carried = revised(WELDING, ADA_DOES_BOTH, now=4, reports=[report("A/1", "m", end=4)]).instance
    export = type(WELDING)()
    export.CopyFrom(WELDING)
    del export.resources[0]
    revision = revised(export, ADA_DOES_BOTH, carry_from=carried)
    assert progress_of(revision) == {"A/1": (0, 4), "B/1": NOT_BEGUN}
    assert revision.kept_slots is None


def test_a_plan_from_before_the_shop_had_people_is_followed_and_then_replanned():
    plain = instance(job("A", step({"m": 4})), job("B", step({"n": 3})))
    revision = revised(WELDING, saved(plain, ("A", "1", "m", 0), ("B", "1", "n", 4)), now=2)
    assert progress_of(revision) == {"A/1": (0, 4), "B/1": NOT_BEGUN}
    assert revision.kept_slots is None
