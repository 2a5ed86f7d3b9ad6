"""People, tools and materials, as a planner writes them."""

import random

import pytest
from google.protobuf.json_format import MessageToDict

from shopfront import read_instance, write_instance
from tests.support.sheets import complaint, notices_of, read, workbook
from tests.support.shops import instance, job, step

PEOPLE = "Name,Skills,Shift\nWelder 1,weld; grind,early\nWelder 2,weld,late"
SHIFTS = "Calendar,Days,Start,End\nearly,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00"


def operation_with(columns, **sheets):
    rows = [["Job", "Step", "Machine", "Time", *columns], ["A", 1, "Bay", 60, *columns.values()]]
    return workbook(Operations=rows, People=PEOPLE, Tools="Tool,Count\nJig,2", Shifts=SHIFTS, **sheets)


def first_operation(content):
    return MessageToDict(read(content).jobs[0].operations[0])


@pytest.mark.parametrize(
    ("columns", "needs"),
    [
        ({"Needs": "weld; 2 x jig"}, [{"skill": "weld"}, {"resource": "Jig", "amount": 2}]),
        ({"Needs": "0.5 x Welder 1 for first 0.25h"}, [{"resource": "Welder 1", "amount": 0.5, "forFirst": 15}]),
        ({"Operator": "Welder 2", "Tool": "Jig"}, [{"resource": "Welder 2"}, {"resource": "Jig"}]),
        ({"Skill": "paint", "Tool": "-"}, [{"skill": "paint"}]),
    ],
)
def test_needs(columns, needs):
    assert first_operation(operation_with(columns))["needs"] == needs


def test_a_choice_of_people_gives_an_option_for_each():
    options = first_operation(operation_with({"Operator": "Welder 1 or Welder 2"}))["options"]
    assert [option["needs"] for option in options] == [[{"resource": "Welder 1"}], [{"resource": "Welder 2"}]]


def test_a_misspelt_name_is_refused_at_its_cell():
    message = complaint(operation_with({"Needs": "Weldr 1"}))
    assert message.startswith('sheet "Operations", row 2, column E')
    assert 'Did you mean "Welder 1"?' in message


def test_shifts_crews_and_absences():
    crews, absences = "Crew,Shift,Size\nFitters,early,3\nFitters,late,1", "Name,From,To\nWelder 1,2027-04-05,2027-04-06"
    welder, _, jig, fitters = read(operation_with({"Needs": "Fitters"}, Crews=crews, Absences=absences)).resources
    assert (welder.calendar, list(welder.skills)) == ("early", ["weld", "grind"])
    assert welder.downtime[0].end_time.ToJsonString() == "2027-04-07T00:00:00Z"
    assert jig.tool
    assert jig.capacity == 2
    assert [(crew.calendar, crew.capacity) for crew in fitters.crews] == [("early", 3), ("late", 1)]


def test_without_a_list_of_people_an_operator_is_a_remark():
    content = "Job,Machine,Time,Operator\nA,Saw,5,Sawyer"
    assert not read(content).resources
    assert '"Operator" does not limit the plan' in notices_of(content)


@pytest.mark.parametrize("columns", [{"Consumes": "2.5 x Bar"}, {"Material": "bar", "Material qty": 2.5}])
def test_materials(columns):
    content = operation_with(columns, Stock="Item,On hand\nBar,1", Deliveries="Item,Date,Qty\nBar,2027-04-06,10")
    assert first_operation(content)["consumes"] == [{"material": "Bar", "quantity": 2.5}]
    (bar,) = read(content).materials
    assert (bar.stock, bar.receipts[0].quantity) == (1, 10)


@pytest.mark.parametrize(
    ("columns", "field", "value"),
    [
        ({"Max wait (h)": 2}, "maxWaitAfter", 120),
        ({"Max wait": 0}, "maxWaitAfter", 0),
        ({"Max wait": "90s"}, "maxWaitAfter", 1),
        ({"Transfer share": "25%"}, "transferShare", 0.25),
        ({"Transfer share (%)": 25}, "transferShare", 0.25),
    ],
)
def test_the_hand_over_to_the_next_step(columns, field, value):
    assert first_operation(operation_with(columns))[field] == value


@pytest.mark.parametrize("seed", range(10))
def test_names_that_look_like_the_syntax_of_a_list_read_back(tmp_path, seed):
    rng = random.Random(seed)
    words = ["a", "or", "2 x", "for first 5", "skill:", ";", ",", "+", '"', "-", "none", "(", "1,5"]
    names = sorted({" ".join(rng.choices(words, k=rng.randint(1, 3))) for _ in range(12)})
    steps = [
        step(
            {"m": 9},
            id=str(number),
            needs=[{"resource": name}, {"skill": rng.choice(names), "amount": 2, "forFirst": 3}][: rng.randint(1, 2)],
            consumes=[{"material": each, "quantity": 1.5} for each in rng.sample(names, 2)],
        )
        for number, name in enumerate(names)
    ]
    shop = instance(
        job("A", *steps),
        displayName="shop",
        resources=[{"id": name, "capacity": 3, "skills": rng.sample(names, 2)} for name in names],
        materials=[{"id": name, "stock": 99} for name in names],
    )
    write_instance(tmp_path / "tables", shop)
    assert read_instance(tmp_path / "tables", on_notice=lambda notice: None) == shop
