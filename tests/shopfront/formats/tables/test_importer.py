import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from shopfront import InvalidInputError, read_instance
from shopfront.formats.instances import parse_instance
from shopfront.v1.import_options_pb2 import File, ImportOptions
from tests.support.sheets import complaint, read, workbook
from tests.support.shops import instance, job, step

CLEAN = "job,operation,machine,duration\nA,10,Fräse,30\nA,10,Saw,45\nA,20,Saw,90\n007,10,Saw,13\n"
EXPECTED = instance(
    job("A", step({"Fräse": 30, "Saw": 45}, id="10"), step({"Saw": 90}, id="20")),
    job("007", step({"Saw": 13}, id="10")),
)
START = {"origin": "2027-04-01", "time_zone": "Europe/Berlin"}


def durations(shop):
    return [option.duration for order in shop.jobs for operation in order.operations for option in operation.options]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(";13", ";12,5"),
        "Routing, week 14\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
        CLEAN.replace("job,operation,machine,duration", " Work Order ,STEP,Workstation,Time (min)").replace(
            "A,20,Saw", " a , 20,\xa0saw "
        ),
        "job,operation,machine,duration\nA,20,Saw,1:30\nA,10,Fräse,0.5h\nA,10,Saw,PT45M\n007,10,Saw,12 min 30 s\n",
        'job,operation,machine,duration\nA,10,Fräse,30\n,,Saw,45\n,20,Saw,90\n"=""007""",10,Saw,13\n',
        "job,operation,Fräse,Saw,remark\nA,10,30,45,first\nA,20,-,90,then\n007,10,X,13,rush\n",
        "job,operation,machine,qty,time per piece,fixed time\nA,10,Fräse,4,5,10\nA,10,Saw,4,10,5\nA,20,Saw,4,22.5,\n007,10,Saw,1,3,10\n",
        workbook(
            Export=[
                ["Routing"],
                [],
                ["job", "operation", "machine", "hours"],
                ["A", 10, "Fräse", 0.5],
                ["A", 10, "Saw", time(0, 45)],
                ["A", 20, "Saw", timedelta(minutes=90)],
                ["007", 10, "Saw", 13 / 60],
            ]
        ),
    ],
    ids=lambda content: ascii(content)[:40] if content[:2] != b"PK" else "workbook",
)
def test_files_as_they_are_really_saved(content):
    assert read(content).jobs == EXPECTED.jobs


@pytest.mark.parametrize("twin", ["FRÄSE", "Fra\u0308se", "Fräse.", "\uff26räse"])
def test_names_that_look_alike_are_one_machine_and_that_is_said(twin):
    shop = read(f"{CLEAN}B,10,{twin},5\n", notices=(notices := []))
    assert [machine.id for machine in shop.machines] == ["Fräse", "Saw"]
    assert any(notice.startswith("Took machine") for notice in notices)


def test_what_was_understood_assumed_and_ignored_is_said():
    notices = []
    read(
        "Order,Colour,Op,Cell,Time\nA,red,1,Säge,12.5\n".encode("cp1252"), notices=notices, columns={"cell": "machine"}
    )
    assert "--encoding" in notices[0]
    assert (
        notices[1]
        == 'Operations: read "Order" as job, "Op" as operation, "Cell" as machine, "Time" as duration; ignored "Colour".'
    )
    assert 'rounded up to whole units, first at row 2, column E ("Time")' in notices[2]


def test_an_erpnext_export():
    rows = "WO-1,Pack,3,Bench,5,2027-04-05\nWO-1,Cut,1,Saw,10,2027-04-05\nWO-1,Drill,2,Drill,20,2027-04-05\nWO-1,Turn,2,Lathe,30,2027-04-05"
    (order,) = read(
        f"parent,operation,sequence_id,workstation,time_in_mins,expected_delivery_date\n{rows}", **START
    ).jobs
    assert [(o.id, [link.operation for link in o.after]) for o in order.operations] == [
        ("Cut", []),
        ("Drill", ["Cut"]),
        ("Turn", ["Cut"]),
        ("Pack", ["Drill", "Turn"]),
    ]
    assert order.unordered
    assert order.due_time.ToJsonString() == "2027-04-05T22:00:00Z"


def test_an_odoo_export():
    rows = "WH/MO/1,Weld,Line 1,60.0,12.5,2027-04-05 15:00:00\nWH/MO/1,Assemble,Line 2,30.0,0,2027-04-05 15:00:00"
    (order,) = (
        shop := read(f"production_id,name,workcenter_id,duration_expected,duration,date_deadline\n{rows}", **START)
    ).jobs
    assert [o.id for o in order.operations] == ["Weld", "Assemble"]
    assert durations(shop) == [60, 30]
    assert order.due_time.ToJsonString() == "2027-04-05T13:00:00Z"


def test_a_sheet_named_after_a_machine_holds_for_it_alone():
    sheets = {"Shifts_Saw": "days,start,end\nMon-Fri,06:00,14:00", "Changeovers_Saw": "from,to,duration\n*,*,5"}
    shop = read(workbook(Operations=CLEAN, Holidays_2027="date\n2027-05-06", **sheets))
    assert [(m.id, m.calendar, m.setup_table) for m in shop.machines] == [("Fräse", "", ""), ("Saw", "Saw", "Saw")]
    assert [list(calendar.holidays) for calendar in shop.calendars] == [["2027-05-06"]]


def test_a_workbook_of_a_whole_plant():
    content = workbook(
        Orders=[
            ["Order", "Due", "Qty", "Family"],
            ["0042", date(2027, 4, 6), 10, "red"],
            ["B", datetime(2027, 4, 6, 9, 30), 2, "blue"],
        ],
        Operations=[["Order", "Step", "Work centre", "Cycle time"], [42, 1, "Turning", 3], ["B", 1, "Saw; L2", 5]],
        Machines="Machine,Work centre\nL1,Turning\nL2,Turning\nSaw,",
        Shifts=[["Days", "Start", "End"], ["Mon - Wed, Sat", time(6), "2 pm"]],
        Holidays=[["Date"], [date(2027, 5, 6)]],
        Downtime="Machine,From,To\nSaw,5 Apr 2027 10:00,05.04.2027",
        Changeovers_Turning=[["Minutes"], [None, "Red", "Blue"], ["Red", "-", 20], ["Blue", 35, "-"]],
        Changeover_costs_Turning=",Red,Blue\nRed,,7.5",
        Progress="Order,Step,Machine,Start,Remaining\nB,1,Saw,2027-04-01 05:00,0:04",
        Notes="anything",
    )
    shop = read(content, notices=(notices := []), **START)
    assert [(order.id, [(o.machine, o.duration) for o in order.operations[0].options]) for order in shop.jobs] == [
        ("0042", [("L1", 30), ("L2", 30)]),
        ("B", [("Saw", 10), ("L2", 10)]),
    ]
    assert [(machine.calendar, machine.setup_table) for machine in shop.machines] == [
        ("shifts", "Turning"),
        ("shifts", "Turning"),
        ("shifts", ""),
    ]
    (shift,) = shop.calendars[0].shifts
    assert len(shift.days) == 4
    assert shift.start == "06:00"
    assert shift.end == "14:00"
    assert shop.calendars[0].holidays == ["2027-05-06"]
    assert shop.machines[2].downtime[0].end_time.ToJsonString() == "2027-04-05T22:00:00Z"
    assert [(c.from_family, c.to_family, c.duration, c.cost) for c in shop.setup_tables[0].changeovers] == [
        ("red", "blue", 20, 7.5),
        ("blue", "red", 35, 0),
    ]
    assert shop.jobs[1].operations[0].progress.remaining == 4
    assert any('Ignored sheet "Notes"' in notice for notice in notices)


@pytest.mark.parametrize(
    ("cells", "option", "settled"),
    [
        (["03/04/2027"], {"date_order": "mdy"}, "2027-03-05"),
        (["03/04/2027", "25/04/2027", "04/26/2027"], None, ""),
        (["46481"], {"date_numbers": "excel"}, "2027-04-05"),
    ],
)
def test_an_ambiguous_date_is_refused_with_the_option_that_settles_it(cells, option, settled):
    content = "job,operation,machine,duration,due\n" + "".join(f"J{n},1,m,5,{cell}\n" for n, cell in enumerate(cells))
    assert f"--{next(iter(option or ['date_order'])).replace('_', '-')}" in complaint(content)
    assert not option or read(content, **option).jobs[0].due_time.ToJsonString().startswith(settled)


def test_other_cells_can_settle_an_ambiguity():
    header = "job;operation;machine;duration;due\n"
    assert "--decimal" in complaint(f"{header}A;1;m;1.250;\n")
    assert durations(read(f"{header}A;1;m;1.250;\n", decimal=".")) == [2]
    shop = read(f"{header}A;1;m;1.250;03/04/2027\nB;1;m;2,5;25/04/2027\n")
    assert durations(shop) == [1250, 3]
    assert shop.jobs[0].due_time.ToJsonString()[:10] == "2027-04-04"


def test_errors_give_sheet_row_and_column_all_at_once():
    content = workbook(
        Machines="Machine\nLathe-3",
        Operations="Job,Step,Machine,Time,Due\nA,1,Lathe 3,5,\nA,2,Lathe-3,-5,soon\nA,3,Lathe-3,,",
    )
    assert sorted(complaint(content).splitlines()) == [
        'sheet "Operations", row 2, column C ("Machine"): machine "Lathe 3" is not on sheet "Machines". Did you mean "Lathe-3"?',
        'sheet "Operations", row 3, column D ("Time"): the duration -5 is negative.',
        'sheet "Operations", row 3, column E ("Due"): "soon" is not a date such as 2027-03-26 or 2027-03-26 14:30.',
        'sheet "Operations", row 4, column D ("Time"): the cell is empty.',
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("job,operation,machine\nA,1,m\n", '--column "HEADER=duration"'),
        ("job,order,operation,machine,duration\nA,B,1,m,5\n", "could both be the job"),
        ("job,operation,machine,duration\n", "the shop is empty"),
        (CLEAN + "A,30,Saw,12,5\n", "row 6: it has 5 cells under a header of 4"),
        (CLEAN + 'A,30,"Saw,12\nB,1,Saw,4\n', "row 6: a quotation mark is not closed"),
        (CLEAN + "A,20,Saw,5\n", 'machine "Saw" twice'),
        ("job,operation,machine,duration,due\nA,1,m,5,10\nA,2,m,5,20\n", "differs from the due"),
        (
            workbook(Operations=CLEAN, Downtime="Machine,Start,End\nSaw,9,5"),
            'sheet "Downtime", row 2, column C ("End"): machine "Saw": downtime ends at 5',
        ),
        (workbook(Operations=CLEAN)[:900], "not a readable .xlsx"),
    ],
    ids=range(9),
)
def test_a_bad_table_names_its_cause(content, words):
    assert words in complaint(content)


def test_a_folder_names_the_file_at_fault(tmp_path):
    (tmp_path / "operations.csv").write_text(CLEAN)
    (tmp_path / "Machines.csv").write_text("Machine\nSaw\n")
    with pytest.raises(
        InvalidInputError,
        match=r'operations.csv, row 2, column C \("machine"\): machine "Fräse" is not on Machines.csv',
    ):
        read_instance(tmp_path)


def rezipped(content, changes):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, changes.get(name, lambda part: part)(old.read(name)))
    return packed.getvalue()


def test_workbooks_that_would_not_fit_in_memory_are_refused():
    sheet, small = "xl/worksheets/sheet1.xml", io.BytesIO()
    # Unlike the other writer here, this one shares its strings, as Excel does.
    with xlsxwriter.Workbook(small) as book:
        page = book.add_worksheet()
        for number, row in enumerate(CLEAN.splitlines()):
            page.write_row(number, 0, row.split(","))
    small = small.getvalue()
    assert "unzipped, it is larger" in complaint(rezipped(small, {sheet: lambda part: part + b" " * 65 * 2**20}))
    assert "cells, empty ones included" in complaint(
        rezipped(small, {sheet: lambda part: part.replace(b'r="D5"', b'r="XFD1048576"')})
    )
    repeated = {
        "xl/sharedStrings.xml": lambda part: part.replace(b">job<", b">" + b"j" * 10**6 + b"<"),
        sheet: lambda part: part.replace(b"</row>", b'<c t="s"><v>0</v></c>' * 200 + b"</row>"),
    }
    assert "characters" in complaint(rezipped(small, repeated))


@pytest.mark.parametrize(
    ("header", "duration"), [("Setup (min)", 7), ("Setup [h]", 125), ("Setup time", 7), ("Setup", 5)]
)
def test_a_setup_column_is_a_time_only_if_it_says_so(header, duration):
    file = File(name="shop.csv", content=f"Job,Machine,Duration,{header}\nA,m,5,2\n".encode())
    shop = parse_instance([file], ImportOptions(), []).instance
    assert shop.jobs[0].operations[0].options[0].duration == duration
