import pytest

from shopfront import InvalidInputError, read_instance, write_instance
from tests.support.replans import at, clock_at
from tests.support.shops import instance, job, shifts, step

OPERATIONS = (
    "job,operation,machine,duration,release,step_release A,1,Saw,60,2027-05-03T06:00, A,2,Saw,60,,2027-05-04T06:00"
)
SHIFTS = "calendar,days,start,end Saw,Mon-Fri,06:00,14:00 Mill,Mon-Fri,06:00,22:00"


def imported(folder, **tables):
    for name, rows in {"operations": OPERATIONS, **tables}.items():
        (folder / f"{name}.csv").write_text("\n".join(rows.split()))
    return read_instance(folder, on_notice=lambda notice: None, origin="2027-05-03")


@pytest.mark.parametrize("name", ["shop.xlsx", "folder"])
def test_nothing_of_a_revised_instance_is_lost(tmp_path, name):
    steps = (
        {"family": "red", "lagAfter": 4, "progress": {"machine": "m", "start": 0, "end": 1, "assumed": True}},
        step({"m": 3}, progress={"machine": "m", "start": 1, "end": 4, "lastReport": {"now": 2, "remaining": 2}}),
        step(
            {"n": 3},
            progress={"machine": "n", "start": 4, "remaining": 1, "lastReport": {"nowTime": at(3, 5), "remaining": 2}},
        ),
        step({"m": 1, "n": 2}, release=9),
        step({"m": 1}, releaseTime=at(4)),
    )
    shop = instance(
        job("A", *steps, release=1, baselineLate=True),
        machines={
            "m": {"calendar": "hours", "setupUnderWay": {"family": "blue", "remaining": 2}},
            "n": {"setupUnderWay": {}},
        },
        calendars=shifts(
            ("06:00", "14:00"), overtime=[{"start": 14, "end": 16}, {"startTime": at(8, 6), "endTime": at(9)}]
        ),
        clock=clock_at(3),
        now=6,
        displayName="Revised",
    )
    write_instance(tmp_path / name, shop)
    assert read_instance(tmp_path / name, on_notice=lambda notice: None) == shop


def test_release_is_the_orders_and_step_release_the_steps(tmp_path):
    (order,) = imported(tmp_path).jobs
    assert order.release_time.ToJsonString() == at(3, 6)
    assert not order.operations[0].HasField("release_point")
    assert order.operations[1].release_time.ToJsonString() == at(4, 6)


@pytest.mark.parametrize(("owner", "counts"), [("", [1, 1]), ("Mill", [0, 1])])
def test_overtime_is_for_the_calendar_that_it_names_or_for_all(tmp_path, owner, counts):
    shop = imported(tmp_path, shifts=SHIFTS, overtime=f"calendar,start,end {owner},2027-05-08T06:00,2027-05-08T12:00")
    assert [len(calendar.overtime) for calendar in shop.calendars] == counts


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"shifts": SHIFTS, "overtime": "calendar,start,end Mil,1,2"}, 'overtime.csv, row 2.*Did you mean "Mill"'),
        (
            {"shifts": SHIFTS, "overtime": "calendar,start,end Mill,9,2"},
            "overtime.csv, row 2, column C.*before its start",
        ),
        ({"machines": "machine,setup_remaining Saw,10"}, "machines.csv, row 2, column B.*name the family"),
        (
            {"progress": "job,operation,machine,end,assumed A,1,Saw,9,perhaps"},
            "progress.csv, row 2, column E.*neither yes",
        ),
    ],
)
def test_a_fault_is_placed_at_its_cell(tmp_path, tables, words):
    with pytest.raises(InvalidInputError, match=words):
        imported(tmp_path, **tables)
