import pytest

from tests.support.sheets import complaint, notices_of, pasted, read, routes, workbook

HEADER = "Job,Op,Machine,Time"
FIRST = "A,10,Saw,30\nA,20,Mill,90"
SECOND = "B,10,Mill,60"
PLAIN = f"{HEADER}\n{FIRST}\n{SECOND}"
ROUTES = {"A": "Saw=30 > Mill=90", "B": "Mill=60"}


@pytest.mark.parametrize("mark", ['""""', "\u3003", "ditto"])
def test_a_ditto_mark_repeats_the_cell_above(mark):
    content = f"{HEADER}\nA,10,Saw,30\n{mark},20,Mill,90\nB,10,{mark},60"
    assert routes(content) == ROUTES
    assert "ditto mark" in notices_of(content)


def test_a_job_may_stand_in_a_row_of_its_own_above_its_steps():
    assert routes(f"{HEADER}\nA,,,\n,10,Saw,30\n,20,Mill,90\nB,,,\n,10,Mill,60") == ROUTES


def test_a_job_without_any_step_is_refused():
    assert "row 2" in complaint(f"{HEADER}\nC,,,\n{FIRST}")


@pytest.mark.parametrize(
    "total", ["Total,3,2,180", "Grand Total,All,All,180", "Total,3 steps,,180", "Total,40,,", "Σ,,,180"]
)
def test_a_total_may_fill_other_cells_too(total):
    assert routes(f"{PLAIN}\n{total}") == ROUTES


@pytest.mark.parametrize("subtotal", ["Sous-total A,,,120", "A,,,120", "A Grand Total,,,120"])
def test_subtotals(subtotal):
    assert routes(f"{HEADER}\n{FIRST}\n{subtotal}\n{SECOND}") == ROUTES


@pytest.mark.parametrize("rule", ["---,---,---,---", ",-,,", "```"])
def test_a_line_between_rows_is_skipped(rule):
    assert routes(f"{HEADER}\n{rule}\n{FIRST}\n{rule}\n{SECOND}\n{rule}") == ROUTES


def test_digits_and_brackets_may_be_typed_at_full_width():
    content = "ID,Workstation\uff08Operations\uff09,Time\uff08Operations\uff09\nA,Saw,\uff12\uff15"
    assert routes(content) == {"A": "Saw=25"}


def test_an_order_may_be_named_total():
    assert routes(f"{PLAIN}\nTotal,10,Saw,7") == ROUTES | {"Total": "Saw=7"}


def test_a_bare_setup_column_is_asked_about():
    assert '--column "Setup=fixed_time"' in notices_of("Job,Machine,Setup,Time\nA,Saw,10,20")
    content = "Job,Op,Machine,Setup,Run\nA,1,Saw,10,20\nA,2,Mill,30,60\nB,1,Mill,0,60"
    assert routes(content, columns=pasted(complaint(content))) == ROUTES


@pytest.mark.parametrize(("title", "rows"), [("Last week", PLAIN), ("Holidays", "Who,From,To\nAda,1,2")])
def test_a_sheet_that_is_in_the_way_can_be_left_out_in_one_step(title, rows):
    content = workbook(Plan=PLAIN, **{title: rows})
    assert f'--sheet "{title}=ignore"' in complaint(content)
    assert routes(content, sheets={title: "ignore"}) == ROUTES


def test_step_numbers_that_start_again_can_be_ignored_in_one_step():
    content = f"{HEADER}\n{FIRST}\nA,10,Saw,5"
    assert '--column "Op=ignore"' in complaint(content)
    assert routes(content, columns={"Op": "ignore"}) == {"A": "Saw=30 > Mill=90 > Saw=5"}


def test_of_unnamed_sheets_the_one_with_machines_holds_the_routings():
    content = workbook(
        Sheet1="Order,Product,Qty\nA,P,10\nB,Q,20",
        Sheet2="Product,Op,Machine,Norm\nP,10,Saw,3\nP,20,Mill,9\nQ,10,Mill,3",
    )
    assert pasted(complaint(content)) == {"Norm": "duration"}


def test_a_fraction_in_a_name_is_no_list_of_machines():
    assert routes("Job,Machine,Time\nA,Drill 1/2,5") == {"A": "Drill 1/2=5"}


def test_changeovers_may_name_their_machine_by_its_id():
    shop = read(
        {
            "operations.csv": "Job,Machine,Time,Family\nA,Saw,5,red\nB,Mill,5,blue",
            "changeovers.csv": "machine_id,from_family,to_family,minutes\nSaw,red,blue,20\nMill,red,blue,30",
        }
    )
    assert [machine.setup_table for machine in shop.machines] == ["Saw", "Mill"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Arrival", ["0", "5", "9"]),
        ("Ship date", ["2027-04-01", "2027-04-02", "2027-04-03"]),
        ("Due time", ["14:00", "14:00", "09:00"]),
        ("Termin", ["KW12", "KW12", "KW13"]),
        ("Depends on", ["", "steel", "the supplier"]),
        ("Produces", ["blank", "shaft", "cover"]),
    ],
)
def test_a_column_whose_cells_show_another_sense_changes_nothing(header, cells):
    content = "\n".join(f"{line},{cell}" for line, cell in zip(PLAIN.splitlines(), [header, *cells], strict=True))
    assert read(content) == read(PLAIN)
    assert f'ignored "{header}"' in notices_of(content)


def test_ids_that_name_both_job_and_step_are_read_in_one_step():
    content = "op_id,machine,time\nA_O1,Saw,30\nA_O2,Mill,90\nB_O1,Mill,60\nTotal,,180"
    assert pasted(complaint(content.rpartition("\n")[0])) == {"op_id": "job_and_operation"}
    assert routes(content, columns={"op_id": "job_and_operation"}) == ROUTES


def test_tables_that_are_stacked_on_one_sheet_are_named_as_such():
    assert "Several tables on one sheet" in complaint("m1,i1,i2\nj1,20,0\nj2,0,5\nm2,i1,i2\nj1,5,15\nj2,10,0")


@pytest.mark.parametrize("never", ["9999-12-31 24:00", "31.12.9999 24:00", "9999-12-31"])
def test_the_last_day_of_all_is_refused_for_its_year(never):
    assert "the year 9999" in complaint(f"Job,Machine,Time,Due\nA,Saw,5,{never}")


def test_a_proposal_also_ignores_step_numbers_that_start_again():
    content = "Job,Op,Subdivision,Time\nA,1,Saw,30\nA,2,Mill,90\nA,1,Saw,5"
    assert routes(content, columns=pasted(complaint(content))) == {"A": "Saw=30 > Mill=90 > Saw=5"}


def test_a_time_for_a_hundred_pieces_is_not_proposed_as_a_duration():
    assert "you should check" not in complaint("Job,Op,Machine,Min/100 pcs,Qty\nA,1,Saw,60,200")


@pytest.mark.parametrize(
    ("key", "header", "cells"),
    [
        ("Op", "Operation code", [40, 20, 20]),
        ("Step", "Operation description", ["cut", "mill", "mill"]),
        ("Remark", "Steps", [2, 2, 1]),
        ("Remark", "Op Seq", ["", "", ""]),
    ],
)
def test_a_column_that_only_describes_the_steps_changes_neither_their_order_nor_their_ids(key, header, cells):
    plain = PLAIN.replace("Op", key)
    content = "\n".join(f"{line},{cell}" for line, cell in zip(plain.splitlines(), [header, *cells], strict=True))
    assert read(content) == read(plain)


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Equipment", "Name,Place\nForklift,Yard"),
        ("Priorities", "Name,Owner\nSafety,Ada"),
        ("Overtime", "Name,Hours\nAda,4"),
    ],
)
def test_an_unrelated_sheet_with_a_likely_name_is_ignored(title, rows):
    content = workbook(Operations=PLAIN, **{title: rows})
    assert routes(content) == ROUTES
    assert f'Ignored sheet "{title}"' in notices_of(content)


def test_a_list_of_equipment_that_is_said_to_hold_the_machines_must_have_them_all():
    content = workbook(Operations=PLAIN, Equipment="Name,Place\nSaw,Hall 1")
    assert 'machine "Mill" is not on' in complaint(content, sheets={"Equipment": "machines"})


def test_a_step_may_be_named_count():
    assert routes(f"{HEADER}\nA,Cut,Saw,10\nA,Mill,Mill,20\nA,Count,Bench,30") == {"A": "Saw=10 > Mill=20 > Bench=30"}


def test_a_label_that_several_rows_share_gets_a_notice():
    assert '--column "Phase=ignore"' in notices_of("Job,Phase,Machine No,Time\nA,rough,Saw,5\nA,rough,Mill,7")
