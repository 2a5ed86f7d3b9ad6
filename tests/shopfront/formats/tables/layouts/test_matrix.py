import random

import pytest

from tests.support.sheets import complaint, notices_of, pasted, routes, workbook

CHOICES = {"A": "Saw=90 > Saw=60 | Mill=30", "B": "Mill=120"}


@pytest.mark.parametrize(
    "content",
    [
        "Job,Op,Saw (h),Mill (min)\nA,1,1.5,\nA,2,1,30\nB,1,,120",
        "Job,Op,Saw,Mill\nA,1,90,0\nA,2,60,30\nB,1,0,120",
        "Job,Op,Saw,Mill,Total\nA,1,90,-,90\nA,2,60,30,90\nB,1,-,120,120\nTotal,,150,150,300\nAverage,,75,75,100",
        "Job,Op,Saw,Mill,Batch size,Spindle speed\nA,1,90,x,5,900\nA,2,60,30,5,700\nB,1,x,120,8,900",
        "Processing times (h)\nJob,Op,Saw,Mill\nA,1,1.5,\nA,2,1,0.5\nB,1,,2",
        "Job,Op,Saw,Mill\nA,1,1.5,\nA,2,1,.5\nB,1,,2\n\nTimes are in hours.",
        "Job,Op,Saw,Mill\nA,1,90,no\nA,2,60,30\nB,1,None,120",
        "#,Job,Op,Saw,Mill,Operators\n1,A,1,90,,2\n2,A,2,60,30,1\n3,B,1,,120,1",
        "Job,Op,Hours,\n,,Saw,Mill\nA,1,1.5,\nA,2,1,0.5\nB,1,,2",
    ],
)
def test_a_matrix_with_units_zeros_and_totals(content):
    assert routes(content) == CHOICES


@pytest.mark.parametrize("rows", ["A,1,30,45\nA,2,22,31", "A,1,30,\nA,2,,31", "A,1,30,-\nA,2,30,31"])
def test_the_cells_may_show_a_matrix_of_machines_with_any_names(rows):
    assert routes(f"Job,Op,Huey,Dewey\n{rows}")["A"].startswith("Huey=30")


@pytest.mark.parametrize("seed", range(60))
def test_numbers_of_steps_and_machines_under_unknown_headers_are_never_machines(seed):
    rng = random.Random(seed)
    machines = rng.choice([[0, 1, 2], [1, 2, 3, 4], [101, 102, 103], [3, 5, 7], [10, 20, 30], [12, 47, 31]])
    first, stride = rng.choice([(0, 1), (1, 1), (10, 10)])
    shortest = rng.choice([2, 20, 90])
    steps = {
        f"J{job}": [(machine, rng.randint(shortest, 3 * shortest)) for machine in rng.sample(machines, len(machines))]
        for job in range(rng.randint(3, 6))
    }
    lines = [
        f"{job},{first + stride * number},{machine},{time}"
        for job, own in steps.items()
        for number, (machine, time) in enumerate(own)
    ]
    content = "\n".join([f"Job,{rng.choice(['Operation', 'Krok'])},Tezga,Trajanje", *lines])
    expected = {job: " > ".join(f"{machine}={time}" for machine, time in own) for job, own in steps.items()}
    assert routes(content, columns=pasted(complaint(content))) == expected


@pytest.mark.parametrize(
    "content", [",M1,M2\nJ1,3,4\nJ2,0,2", "Job/Machine,M1,M2\nJ1,3,4\nJ2,-,2", ",J1,J2\nM1,3,\nM2,4,2"]
)
def test_columns_that_could_be_a_routing_get_a_notice(content):
    assert routes(content) == {"J1": "M1=3 | M2=4", "J2": "M2=2"}
    assert "--matrix steps" in notices_of(content)
    assert routes(content, matrix="steps") == {"J1": "M1=3 > M2=4", "J2": "M2=2"}


def test_steps_without_machines_are_refused():
    assert "nothing names their machines" in complaint("Job,Op 1,Op 2\nA,3,4")


@pytest.mark.parametrize(
    "content",
    [
        workbook(Processing_Time=",O1,O2\nJ1,3,4\nJ2,5,6", Machines_Sequence=",O1,O2\nJ1,1,2\nJ2,2,1"),
        workbook(Times="Job,M1,M2\nJ1,3,4\nJ2,6,5", Sequence="Job,Step 1,Step 2\nJ2,2,1\nJ1,1,2"),
        workbook(Sheet1=",O1,O2\nJ1,1,2\nJ2,2,1", Sheet2=",O1,O2\nJ1,3,4\nJ2,5,6"),
        workbook(Times=[[3, 4], [5, 6]], Machines=[[1, 2], [2, 1]]),
        {"times.csv": "Job,1,2\nJ1,3,4\nJ2,5,6", "routing.csv": "Job,1,2\nJ1,1,2\nJ2,2,1"},
    ],
    ids=range(5),
)
def test_a_pair_of_times_and_machine_sequence(content):
    assert routes(content) == {"J1": "1=3 > 2=4", "J2": "2=5 > 1=6"}


def test_a_pair_that_could_be_by_step_or_by_machine_is_refused():
    content = workbook(Times=",M1,M2\nJ1,3,4\nJ2,5,6", Sequence=",M1,M2\nJ1,1,2\nJ2,2,1")
    assert "--matrix machines or --matrix steps" in complaint(content)
    assert routes(content, matrix="machines")["J2"] == "2=6 > 1=5"
    assert routes(content, matrix="steps")["J2"] == "2=5 > 1=6"


@pytest.mark.parametrize(
    "content",
    [
        "Job,Machine 1,Time 1,Machine 2,Time 2\nA,Saw,5,Mill,7\nB,Mill,3,,",
        "Job,Route\nA,Saw (5) > Mill (7)\nB,Mill (3)",
        "Job,Op 1,Op 2\nA,Saw (5),Mill (7)\nB,Mill (3),",
        "Job,Phases\nA,Saw[5] -> Mill[7]\nB,Mill[3]",
    ],
)
def test_a_row_may_hold_a_whole_routing(content):
    assert routes(content) == {"A": "Saw=5 > Mill=7", "B": "Mill=3"}


def test_minus_one_means_cannot():
    assert routes("Job,Op,Saw,Mill\nA,1,30,90\nB,1,-1,60") == {"A": "Saw=30 | Mill=90", "B": "Mill=60"}


def test_the_best_time_is_no_machine():
    assert routes("Job,Op,Saw,Mill,Best\nA,1,30,90,30") == {"A": "Saw=30 | Mill=90"}


def test_a_matrix_that_only_its_numbers_suggest_gets_a_notice():
    assert "were taken for machines" in notices_of("Job,Op,Huey,Dewey\nA,1,30,40\nB,1,50,60")


@pytest.mark.parametrize(
    ("header", "route"), [("M1,M10,M2", "M1=5 > M2=7 > M10=6"), ("M10,M1,M2", "M10=5 > M1=6 > M2=7")]
)
def test_steps_that_were_sorted_as_text_follow_their_numbers(header, route):
    assert routes(f"Job,{header}\nA,5,6,7", matrix="steps") == {"A": route}


@pytest.mark.parametrize(("first", "second"), [("Line A", "Line B"), ("X", "Y")])
def test_lettered_columns_are_machines(first, second):
    content = f"Job,Op,{first},{second}\nA,1,1,7\nB,1,2,9\nC,1,2,4"
    assert routes(content)["A"] == f"{first}=1 | {second}=7"


@pytest.mark.parametrize(
    "rows",
    [
        [(30, 45), (30, 40), (20, 45), (25, 30)],
        [(1, 2), (2, 1), (3, 3), (2, 2)],
        [(5, 40), (50, 6), (7, 90), (80, 9)],
        [(10, 45), (12, 50), (20, 85), (15, 70)],
    ],
    ids=["repeats", "short", "far apart", "one is slower"],
)
def test_two_machines_of_any_names_need_no_option(rows):
    content = "Job,Op,Huey,Dewey\n" + "\n".join(f"A,{step},{a},{b}" for step, (a, b) in enumerate(rows))
    assert routes(content) == {"A": " > ".join(f"Huey={a} | Dewey={b}" for a, b in rows)}
    assert "were taken for machines" in notices_of(content)


@pytest.mark.parametrize(
    "name", ["Batch oven", "End mill", "Cut to length", "Finish", "Cell A", "N", "Max", "Standard", "Station"]
)
def test_no_machine_is_left_out_for_a_word_in_its_name(name):
    assert routes(f"Job,Op,Saw,Drill,{name}\nA,1,30,40,50") == {"A": f"Saw=30 | Drill=40 | {name}=50"}


def test_a_finish_beside_a_start_is_no_machine():
    assert routes("Job,Op,Saw,Drill,Start,Finish\nA,1,30,40,5,35") == {"A": "Saw=30 | Drill=40"}


@pytest.mark.parametrize(
    "header", ["Planned,Actual", "Queue,Run,Move", "Rüsten,Bearbeiten", "Maszyna,Czas", "Optimistic,Pessimistic"]
)
def test_headers_that_say_what_a_column_holds_are_no_machines(header):
    cells = ",".join(["31", "42", "37"][: header.count(",") + 1])
    content = f"Job,Op,{header}\nA,1,{cells}"
    assert "no column holds the machine" in complaint(content)
    assert routes(content, matrix="machines")["A"].startswith(f"{header.partition(',')[0]}=31 | ")


def test_columns_of_quite_another_size_are_no_machines():
    assert "no column holds the machine" in complaint("Job,Op,Huey,Dewey\nA,1,7,4100\nA,2,12,5200\nB,1,9,3300")


@pytest.mark.parametrize("orders", [("M2 > M1", "M1"), ("2-1", "1"), ("[2 1]", "[1]")])
@pytest.mark.parametrize("header", ["Sequence", "Processing order"])
def test_a_column_may_give_the_order_of_the_machines(header, orders):
    content = f"Job,M1,M2,{header}\nA,3,4,{orders[0]}\nB,5,,{orders[1]}"
    assert routes(content) == {"A": "M2=4 > M1=3", "B": "M1=5"}


def test_an_unknown_machine_in_such_an_order_is_named():
    assert 'row 3, column D ("Route"): machine "M7" has no column' in complaint(
        "Job,M1,M2,Route\nA,3,4,M2 > M1\nB,5,6,M1 > M7"
    )


def test_a_list_beside_a_step_is_no_routing():
    assert routes("Job,Op,M1,M2,Preferred order\nA,1,3,4,M2 > M1") == {"A": "M1=3 | M2=4"}
