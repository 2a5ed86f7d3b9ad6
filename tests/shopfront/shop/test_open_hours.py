import random

import pytest

from shopfront.shop.shop_builder import build_shop
from tests.support.oracle import open_units
from tests.support.shops import HOURLY, instance, job, random_shop, random_shop_data, shifts, step


def hours_of(calendars, clock=HOURLY):
    shop = build_shop(
        instance(job("A", step({"m": 1})), clock=clock, calendars=calendars, machines={"m": {"calendar": "hours"}})
    )
    return shop, shop.machines[0].hours


@pytest.mark.parametrize("seed", range(30))
def test_open_time_agrees_with_asking_unit_by_unit(seed):
    data, shop, rng = random_shop_data(seed, 1, 4), build_shop(random_shop(seed, 1, 4)), random.Random(seed)
    for spec, machine in zip(data["machines"], shop.machines, strict=True):
        is_open, hours = open_units(data, spec), machine.hours
        # Past the first stretch that is expanded, too.
        units = [unit for unit in range(shop.now, 1200) if is_open(unit)]
        assert [unit for start, end in hours.windows(shop.now, 1200) for unit in range(start, end)] == units
        for _ in range(20):
            start, duration = rng.randint(shop.now, 300), rng.randint(1, 30)
            worked = [unit for unit in units if unit >= start][:duration]
            assert hours.earliest_start(start) == worked[0]
            assert hours.finish(start, duration) == worked[-1] + 1
            assert hours.latest_start(worked[-1] + 1, duration) == worked[0]
            assert hours.open_between(start, worked[-1] + 1) == duration


@pytest.mark.parametrize(("origin", "length"), [("2027-03-27T12:00:00Z", 7), ("2027-10-30T12:00:00Z", 9)])
def test_a_night_shift_changes_length_with_daylight_saving(origin, length):
    _, hours = hours_of(
        shifts(("22:00", "06:00")), {"originTime": origin, "unit": "3600s", "timeZone": "Europe/Berlin"}
    )
    assert hours.open_between(0, 24) == length


def test_touching_shifts_join_before_they_shrink_to_whole_units():
    _, hours = hours_of(shifts(("10:30", "14:30"), ("06:15", "10:30")))
    assert hours.windows(0, 24) == [(7, 14)]


def test_a_holiday_cancels_the_shift_that_starts_on_it_and_not_the_one_that_ends_on_it():
    _, hours = hours_of(shifts(("22:00", "06:00"), holidays=["2027-05-04"]))
    assert hours.windows(12, 72) == [(22, 30), (70, 72)]


def test_unbroken_work_that_no_window_holds_never_starts():
    shop, hours = hours_of(shifts(("06:00", "14:00")))
    assert hours.earliest_start(7, unbroken=8) == 30
    assert hours.earliest_start(0, unbroken=9) == shop.horizon


def test_round_the_clock_shifts_hold_work_of_any_length():
    _, hours = hours_of(shifts(("06:00", "06:00")))
    assert hours.earliest_start(0, unbroken=5000) == 0
