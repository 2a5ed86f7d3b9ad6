"""Columns, names and sheets that look as if they meant more than they do."""

import pytest

from tests.support.sheets import complaint, notices_of, read, routes, workbook

NAMED = "Job,Operation,Machine,Time\nA,cut,Saw,5\nA,mill,Mill,7\nB,cut,Saw,3"
UNNAMED = "Job,Machine,Time\nA,Saw,5\nA,Mill,7\nB,Saw,3"


def with_column(table, header, cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip(table.splitlines(), [header, *cells], strict=True))


def on_machines(*names):
    return "Job,Step,Machine,Time\n" + "\n".join(f"A,{step},{name},5" for step, name in enumerate(names))


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        (NAMED, "Needs", ["check with Ada or Ben", "deburr", "deburr"]),
        (NAMED, "Max wait", ["n/a", "-", "no limit"]),
        (NAMED, "Transfer share", ["n/a", "", "none"]),
        (NAMED, "Task ID", [903, 411, 500]),
        (NAMED, "Rang", [2, 1, 3]),
        (NAMED, "TR", [4, 8, 4]),
        (UNNAMED, "Task ID", ["T9", "T4", "T5"]),
        (UNNAMED, "Phase", ["rough", "finish", "rough"]),
        (UNNAMED, "Phase", ["rough", "rough", "rough"]),
        (UNNAMED, "Op code", [40, 20, 40]),
    ],
)
def test_a_remark_changes_nothing_and_gets_a_notice(table, header, cells):
    content = with_column(table, header, cells)
    assert read(content) == read(table)
    assert notices_of(content).count(f'"{header}"') > 1


def test_needs_without_a_table_count_on_request():
    shop = read(with_column(NAMED, "Needs", ["Ada", "", "Ada"]), columns={"Needs": "needs"})
    assert [resource.id for resource in shop.resources] == ["Ada"]


@pytest.mark.parametrize("cell", ["soon", "#N/A"])
def test_a_wait_that_cannot_be_read_is_refused(cell):
    assert "row 2" in complaint(with_column(NAMED, "Max wait", [cell, "", ""]))


def test_a_fixed_time_of_zeros_and_ones_is_a_time_outside_erpnext():
    content = with_column(NAMED, "Fixed time", [1, 0, 1])
    assert routes(content) == {"A": "Saw=6 > Mill=7", "B": "Saw=4"}
    assert '--column "Fixed time=time_is_fixed"' in notices_of(content)
    assert routes(content.replace("Machine", "Workstation")) == routes(NAMED)


@pytest.mark.parametrize("header", ["Task ID", "Phase", "Op code", "Rang"])
def test_numbers_that_repeat_within_a_job_still_give_choices(header):
    assert routes(with_column(UNNAMED, header, [1, 1, 1]))["A"] == "Saw=5 | Mill=7"


def test_ids_that_links_use_name_the_steps():
    content = with_column(with_column(UNNAMED, "Task ID", ["T1", "T2", "T3"]), "After", ["", "T1", ""])
    assert [step.id for step in read(content).jobs[0].operations] == ["T1", "T2"]


def test_a_german_table_has_its_setup_under_tr():
    assert routes("Auftrag,Maschine,Dauer,TR\nA,Saw,5,4") == {"A": "Saw=9"}


@pytest.mark.parametrize("names", [["100/1", "100/2", "100"], ["1/1", "1/2"], ["Pick or pack", "Saw"]])
def test_a_name_that_looks_like_a_list_is_one_machine(names):
    assert [machine.id for machine in read(on_machines(*names)).machines] == names
    assert "for one machine" in notices_of(on_machines(*names))


@pytest.mark.parametrize(
    ("names", "machines"),
    [
        (["1/2", "9/10"], ["1", "2", "9", "10"]),
        (["100/1", "100", "1"], ["100", "1"]),
        (["Pick or pack", "Pick"], ["Pick", "pack"]),
        (["Huey or Dewey", "Dewey or Louie"], ["Huey", "Dewey", "Louie"]),
        (["Saw or Laser"], ["Saw", "Laser"]),
    ],
)
def test_a_list_is_split_on_evidence(names, machines):
    assert [machine.id for machine in read(on_machines(*names)).machines] == machines


@pytest.mark.parametrize("operations", [NAMED, "Job,Op,Saw,Mill\nA,1,5,7\nB,1,3,4"])
@pytest.mark.parametrize(
    "sheets",
    [
        {"Equipment": "Name,Place\nMill,Hall 1\nForklift,Yard"},
        {"Priorities": "Job,Owner\nB,Ada"},
        {"Priorities": "Job,Priority\nB,1"},
        {"Priorities": "Job,Priority\nB,1\nA,2\nZ,3"},
    ],
)
def test_a_sheet_that_lists_only_some_ids_takes_nothing_away(operations, sheets):
    assert read(workbook(Operations=operations, **sheets)) == read(workbook(Operations=operations))


def test_priorities_for_some_orders_count():
    content = workbook(Operations=NAMED, Priorities="Job,Priority\nB,high\nZ,low")
    assert {job.id: job.weight for job in read(content).jobs if job.HasField("weight")} == {"B": 2}
    assert 'The job "A" is not on sheet "Priorities"' in notices_of(content)
    assert 'The job "Z" on sheet "Priorities" has no operations' in notices_of(content)


def test_capacities_for_some_machines_count():
    shop = read(workbook(Operations=NAMED, Equipment="Name,Operations at once\nMill,2"))
    assert {machine.id: machine.capacity for machine in shop.machines} == {"Mill": 2, "Saw": 0}


def test_a_second_list_of_the_orders_is_ignored():
    content = workbook(Operations=NAMED, Orders="Job,Due\nA,50\nB,60", Priorities="Job,Priority\nB,1")
    assert 'Ignored sheet "Priorities"' in notices_of(content)


@pytest.mark.parametrize(
    "names", [["Saw", "Station"], ["Work cell", "Saw"], ["Station", "Work cell"], ["Huey", "Station", "Dewey"]]
)
def test_a_matrix_may_have_a_machine_named_like_a_column_of_machines(names):
    rows = [[30, 42, 35], [25, 18, 21], [12, 16, 14]]
    lines = [f"A,{step}," + ",".join(map(str, row[: len(names)])) for step, row in enumerate(rows)]
    shop = read("\n".join([f"Job,Op,{','.join(names)}", *lines]))
    assert [option.machine for option in shop.jobs[0].operations[0].options] == names


def test_numbers_of_stations_are_no_matrix():
    assert "=duration" in complaint("Job,Op,Station,Foo\nA,1,1,30\nA,2,2,45\nB,1,2,25\nB,2,1,50")


def at_speeds(*machines_of_jobs):
    minutes = {"M1": 6, "M2": 8, "M3": 5}
    rows = (
        f"J{size},{name},{size * minutes[name]}" for size, own in enumerate(machines_of_jobs, 1) for name in own.split()
    )
    return "\n".join(["order_id,machine_id,processing_time", *rows])


def test_rows_that_look_like_one_piece_of_work_at_several_speeds_are_questioned():
    content = at_speeds("M1 M2 M3", "M1 M3", "M1 M2 M3", "M1 M2")
    assert "--matrix machines" in complaint(content)
    assert routes(content, matrix="machines")["J2"] == "M1=12 | M3=10"
    assert routes(content, matrix="steps")["J2"] == "M1=12 > M3=10"


@pytest.mark.parametrize("second", ["M1 M2 M3", "M2 M1"])
def test_a_flow_shop_or_a_job_shop_with_times_in_fixed_ratios_has_steps(second):
    assert routes(at_speeds("M1 M2 M3", second, "M1 M2 M3", "M1 M2 M3"))["J1"] == "M1=6 > M2=8 > M3=5"
