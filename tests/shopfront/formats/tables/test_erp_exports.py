"""Status, quantities, priorities, capacity and routings by item."""

import pytest

from tests.support.sheets import complaint, notices_of, read, routes, workbook


def with_column(header, first, second):
    return f"Job,Step,Machine,Time,Qty,{header}\nA,1,Saw,20,10,{first}\nA,2,Mill,40,10,{second}"


@pytest.mark.parametrize(
    ("header", "closed", "to_do"),
    [
        *(
            ("Status", word, "Open")
            for word in ("Done", "CANCELLED", "erledigt", "已完成", "REL CNF", "Complete - shipped")
        ),
        ("Status", "Finished", "Not finished"),
        ("Done", "x", ""),
        ("Cancelled", "yes", "no"),
        ("Actual Finish", "2027-04-01", ""),
        ("Actual End", "01.04.2027", "00.00.0000"),
        ("Actual End", "2027-04-01", "1900-01-01"),
    ],
    ids=ascii,
)
def test_closed_work_is_not_planned_again(header, closed, to_do):
    content = with_column(header, closed, to_do)
    assert routes(content) == {"A": "Mill=40"}
    assert "Left out 1 operation" in notices_of(content)


@pytest.mark.parametrize(
    ("header", "whole", "quarter"),
    [
        ("Completed Qty", 10, 2.5),
        ("Remaining Qty", 0, 7.5),
        ("% Complete", "100%", "25%"),
        ("Completed %", 100, 25),
        ("% done", 1, 0.25),
    ],
)
def test_what_is_completed_is_taken_off(header, whole, quarter):
    content = with_column(header, whole, quarter)
    assert routes(content) == {"A": "Mill=30"}
    assert routes(content, columns={"Time": "time_per_piece"}) == {"A": "Mill=300"}


@pytest.mark.parametrize(("first", "second"), [("C", "O"), ("On hold", "Open")])
def test_an_unknown_status_is_planned_with_a_notice(first, second):
    content = with_column("Status", first, second)
    assert routes(content) == {"A": "Saw=20 > Mill=40"}
    assert f'"{first}"' in notices_of(content)


def test_a_file_of_finished_work_says_how_to_plan_it_all_the_same():
    assert '--column "Status=ignore"' in complaint(with_column("Status", "Done", "Done"))


def test_a_link_to_finished_work_is_dropped():
    (job,) = read("Job,Op,Machine,Time,Status,After\nA,cut,Saw,5,Done,\nB,fit,Bench,5,Open,A").jobs
    assert not job.operations[0].after


def test_erpnext_with_its_labels():
    content = (
        "ID,Status,Qty To Manufacture,Operation (Operations),Workstation (Operations),Operation Time (Operations),"
        "Status (Operations),Completed Qty (Operations)\n"
        "WO-1,In Process,10,Cut,Saw,60,Completed,10\n,,,Mill,Mill,100,Work in Progress,5\nWO-2,Cancelled,1,Cut,Saw,6,Pending,0"
    )
    assert routes(content) == {"WO-1": "Mill=50"}
    assert "no known unit" not in notices_of(content)


def test_erpnext_routings_with_a_fixed_time_and_a_batch_size():
    files = {
        "work_orders.csv": "name,production_item,bom_no,qty\nWO-1,Pump,BOM-1,10",
        "bom_operations.csv": "parent,operation,workstation,time_in_mins,fixed_time,batch_size\n"
        "BOM-1,Cut,Saw,2,0,1\nBOM-1,Bake,Oven,30,1,1\nBOM-1,Press,Press,3,0,4",
    }
    assert routes(files) == {"WO-1": "Saw=20 > Oven=30 > Press=9"}


@pytest.mark.parametrize("duration", ["90", "90:00"])
def test_odoo_with_its_labels(duration):
    header = "Work Order,Manufacturing Order,Work Center,Quantity,Expected Duration,Real Duration,Status"
    assert routes(f"{header}\nCut,MO/1,Saw,2,5,5,Finished\nGlue,MO/1,Bench,2,{duration},0,Ready") == {
        "MO/1": "Bench=90"
    }


ORDERS = "Order,Item,Qty\nO1,P,10\nO2,Q,5\nO3,P,1"


def test_orders_take_the_routing_of_their_item():
    routings = (
        "Item,Step,Work Center,Setup (min),Cycle time (min),Cavities\nP,10,Saw,5,2,\nP,20,Press,0,3,4\nQ,10,Saw,0,1,"
    )
    assert routes(workbook(Orders=ORDERS, Routings=routings)) == {
        "O1": "Saw=25 > Press=9",
        "O2": "Saw=5",
        "O3": "Saw=7 > Press=3",
    }


def test_a_plain_time_of_an_item_may_be_for_a_piece_or_for_the_order():
    content = workbook(Orders=ORDERS, Routings="Item,Step,Machine,Time\nP,10,Saw,5\nQ,10,Saw,2")
    assert "for one piece or for a whole order" in complaint(content)
    assert routes(content, columns={"Time": "time_per_piece"})["O1"] == "Saw=50"


def test_an_item_without_a_routing_is_named():
    content = workbook(Orders=ORDERS, Routings="Item,Step,Machine,Cycle time\nP,10,Saw,5")
    assert 'row 3, column B ("Item"): item "Q" is not on sheet "Routings"' in complaint(content)


def test_a_rate_is_never_offered_as_a_duration():
    assert "=duration" not in complaint("Job,Step,Machine,Pieces per hour\nA,1,Saw,30")


@pytest.mark.parametrize(
    ("cells", "options", "weights"),
    [(("Urgent", "Low"), {}, [4, 0.5]), ((1, 3), {}, [0, 0]), ((1, 3), {"top_priority": "lowest"}, [2, 1])],
)
def test_priorities_become_weights_once_the_urgent_end_is_known(cells, options, weights):
    shop = read("Job,Machine,Time,Priority\nA,Saw,5,{}\nB,Saw,5,{}".format(*cells), **options)
    assert [job.weight for job in shop.jobs] == weights


@pytest.mark.parametrize(("cell", "capacity"), [(3, 3), (480, 0)])
def test_a_capacity_counts_operations_unless_it_seems_to_count_minutes(cell, capacity):
    content = workbook(Operations="Job,Machine,Time\nA,Oven,5", Machines=f"Machine,Capacity\nOven,{cell}")
    assert read(content).machines[0].capacity == capacity
    assert '--column "Capacity=' in notices_of(content)


@pytest.mark.parametrize(
    "content",
    [
        "Work Order,Operation,Workstation,Expected Time Required (In Mins),Total Time in Mins\nA,Cut,Saw,30,0",
        "Operation,Work Center,Manufacturing Order,Expected Duration,Real Duration\nCut,Saw,A,30:00,00:00",
    ],
    ids=["ERPNext's job cards", "Odoo's work orders"],
)
def test_the_expected_time_counts_and_not_the_time_spent(content):
    assert routes(content) == {"A": "Saw=30"}


@pytest.mark.parametrize(("status", "jobs"), [("Cancelled by customer", ["A"]), ("Cancel requested", ["A", "B"])])
def test_a_cancellation_may_give_its_reason(status, jobs):
    assert list(routes(f"Job,Machine,Time,Status\nA,Saw,5,Open\nB,Saw,5,{status}")) == jobs


@pytest.mark.parametrize("cancelled", ["2", "2.0", "Cancelled"])
def test_a_cancelled_document_is_not_planned(cancelled):
    rows = f"A,cut,Saw,5,0\nB,cut,Saw,6,1\nC,cut,Saw,7,{cancelled}"
    content = f"parent,operation,workstation,time_in_mins,docstatus\n{rows}"
    assert routes(content) == {"A": "Saw=5", "B": "Saw=6"}
    assert "1 operation as cancelled" in notices_of(content)


def test_a_cancelled_document_among_the_orders_is_not_planned_whatever_its_status():
    orders = "name,status,docstatus\nA,Not Started,1\nB,Not Started,2"
    assert routes(workbook(Operations="Job,Machine,Time\nA,Saw,5\nB,Saw,6", Orders=orders)) == {"A": "Saw=5"}
