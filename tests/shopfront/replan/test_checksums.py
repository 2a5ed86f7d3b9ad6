import numpy as np
import pytest

from shopfront.replan.checksums import are_stored, begun_work_checksums, operation_checksums, packed
from shopfront.shop.columns import Columns
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance

ORIGIN = 1_800_000_000
HOUR = 3600


def plant(*, unit=HOUR, hours_earlier=0):
    """The same two jobs in real time, whatever the clock."""

    def length(hours):
        return hours * HOUR // unit

    def at(hour):
        return length(hour + hours_earlier)

    options = [{"machine": "m", "duration": length(2)}, {"machine": "n", "duration": length(3), "cost": 1.5}]
    steps = [{"id": "1", "options": options, "family": "red"}, {"id": "2", "options": options, "pin": {"start": at(9)}}]
    return Instance(
        clock={"origin_time": {"seconds": ORIGIN - hours_earlier * HOUR}, "unit": {"seconds": unit}},
        machines=[{"id": "m"}, {"id": "n"}],
        jobs=[{"id": name, "release": at(1), "due": at(20), "operations": steps} for name in "AB"],
    )


def checksums_by_id(instance):
    shop = build_shop(instance)
    checksums = operation_checksums(shop, Columns.of(shop).releases)
    return dict(zip(shop.operation_index, checksums.tolist(), strict=True))


@pytest.mark.parametrize("clock", [{"unit": 60}, {"hours_earlier": 48}, {"hours_earlier": -48}])
def test_checksums_do_not_depend_on_the_clock(clock):
    assert checksums_by_id(plant(**clock)) == checksums_by_id(plant())


def test_checksums_do_not_depend_on_the_order_of_jobs_machines_or_options():
    reordered = plant()
    reordered.jobs.reverse()
    reordered.machines.reverse()
    reordered.jobs[0].operations[0].options.reverse()
    assert checksums_by_id(reordered) == checksums_by_id(plant())


@pytest.mark.parametrize(
    ("part", "field", "value"),
    [
        ("job", "due", 21),
        ("job", "deadline", 0),
        ("job", "weight", 2),
        ("job", "release", 2),
        ("job", "unordered", True),
        ("operation", "family", "blue"),
        ("operation", "uninterrupted", True),
        ("pin", "machine", "m"),
        ("pin", "start", 0),
        ("option", "duration", 4),
        ("option", "cost", 0.5),
    ],
)
def test_a_change_shows_in_the_checksum_of_its_own_work_only(part, field, value):
    changed = plant()
    operation = changed.jobs[0].operations[0]
    parts = {"job": changed.jobs[0], "operation": operation, "pin": operation.pin, "option": operation.options[0]}
    setattr(parts[part], field, value)
    before, after = checksums_by_id(plant()), checksums_by_id(changed)
    assert after["A", "1"] != before["A", "1"]
    assert after["B", "1"] == before["B", "1"]


def test_begun_work_counts_only_its_duration_on_its_own_machine():
    changed = plant()
    changed.jobs[0].operations[0].options[1].duration = 7
    on_m, on_n = begun_work_checksums(build_shop(plant()), [0, 0], [0, 1])
    changed_on_m, changed_on_n = begun_work_checksums(build_shop(changed), [0, 0], [0, 1])
    assert changed_on_m == on_m
    assert changed_on_n != on_n


@pytest.mark.parametrize(("kept_bytes", "expected"), [(8, [True, True]), (7, [True, False]), (0, [False, False])])
def test_a_checksum_that_is_cut_short_is_ignored(kept_bytes, expected):
    checksums = np.array([1, 2**32 - 1], np.uint32)
    assert are_stored(checksums, packed(checksums)[:kept_bytes]).tolist() == expected
