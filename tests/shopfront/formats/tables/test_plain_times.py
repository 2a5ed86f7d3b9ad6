import pytest

from tests.support.sheets import notices_of, read, routes

SHORT = "Job,Step,Machine,Time\nA,1,Saw,0.02\nA,2,Mill,0.5\nA,3,Saw,0.25"


def test_durations_that_rounding_would_make_alike_get_a_notice_with_the_way_out():
    assert routes(SHORT) == {"A": "Saw=1 > Mill=1 > Saw=1"}
    assert "Every duration is below one unit" in notices_of(SHORT)
    assert "Every duration is below one unit" in notices_of("Job,Op,Huey,Dewey\nA,1,0.1,0.9\nA,2,0.5,0.05")
    assert "below one unit" not in notices_of(SHORT, times_in="h")
    assert routes(SHORT, times_in="h") == {"A": "Saw=2 > Mill=30 > Saw=15"}
    assert routes(SHORT, times_in="min", unit="1s") == {"A": "Saw=2 > Mill=30 > Saw=15"}


def test_plain_points_in_time_count_the_same_and_never_gain_by_rounding():
    (job,) = read("Job,Machine,Time,Lag (min),Release,Due\nA,Saw,1,7,0.01,2.01", times_in="h").jobs
    assert (job.release, job.due) == (1, 120)
    assert job.operations[0].lag_after == 7


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Job,Machine,Time (h),Due\nA,Saw,5,20", 'The numbers under "Due" count minutes'),
        ("Job,Machine,Time,Qty\nA,Saw,2,100", '--column "Time=time_per_piece"'),
    ],
)
def test_a_doubt_gets_a_notice(content, words):
    assert words in notices_of(content)


def test_an_unknown_unit_gets_a_notice():
    assert "no known unit" in notices_of("Job,Machine,Time (ms)\nA,Saw,900", columns={"Time (ms)": "duration"})


HOURS = "Job,Step,Machine,Time,Due\nA,1,Saw,0.5,4\nA,2,Mill,2,4"


@pytest.mark.parametrize(
    "content",
    [f"All times in hours\n{HOURS}", f"Bearbeitungszeiten (Std.)\n\n{HOURS}", f"{HOURS}\n\nNote: times are in hours."],
)
def test_a_title_or_a_note_may_give_the_unit(content):
    assert routes(content) == {"A": "Saw=30 > Mill=120"}
    assert read(content).jobs[0].due == 240
    assert "Plain numbers of time were read as" in notices_of(content)
    assert routes(content, times_in="min") == {"A": "Saw=1 > Mill=2"}


@pytest.mark.parametrize("title", ["Shift time 8 hours", "Lead times in days", "Orders of the day"])
def test_other_remarks_give_no_unit(title):
    assert routes(f"{title}\n{HOURS}") == {"A": "Saw=1 > Mill=2"}


@pytest.mark.parametrize("header", ["Hours required", "Hours (est)", "Duration (decimal hours)", "加工时间小时"])
def test_the_unit_need_not_be_the_last_word_of_a_header(header):
    assert routes(f"Job,Machine,{header}\nA,Saw,0.5") == {"A": "Saw=30"}


def test_durations_that_are_all_zero_point_to_the_other_column_of_times():
    assert '--column "Allotted time=duration"' in notices_of("Job,Machine,Allotted time,Total time\nA,Saw,5,0")


@pytest.mark.parametrize(
    ("header", "cell", "is_assumed"), [("Time (min)", "5", False), ("Time", "5min", False), ("Time", "5", True)]
)
def test_minutes_are_said_to_be_assumed_only_for_a_duration_without_a_unit(header, cell, is_assumed):
    notices = notices_of(f"Job,Step,Machine,{header},Due\nA,1,Saw,{cell},2027-04-05")
    assert ("Durations without a unit" in notices) == is_assumed
