import pytest

from tests.support.sheets import complaint, notices_of, read, routes

SHORT = "Job,Step,Machine,Time\nA,1,Saw,0.02\nA,2,Mill,0.5\nA,3,Saw,0.25"


def test_durations_that_rounding_would_make_alike_are_refused_with_the_way_out():
    assert "--times-in h" in complaint(SHORT)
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
