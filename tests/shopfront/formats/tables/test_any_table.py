"""Whatever a table holds, its import ends in a reading or in a fault with a place."""

import csv
import io
import random
from datetime import date, datetime, time, timedelta

import pytest

from shopfront.formats.instances import preview_import
from shopfront.formats.tables.exporter import instance_tables
from shopfront.formats.tables.schemas import FIELDS, SCHEMAS
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.import_options_pb2 import ImportOptions
from tests.support.sheets import as_files, ods, ods_table, workbook, xls
from tests.support.staffed_shops import random_staffed_shop

TEXTS = [
    *[
        "",
        "",
        " ",
        "-",
        "x",
        "0",
        "1",
        "-1",
        "1.250",
        "2,5",
        "1e400",
        "9" * 30,
        "9" * 5000,
        "nan",
        "inf",
        "²",
        "\u0663",
        "50%",
        "%",
    ],
    *[
        "Total",
        "A Total",
        "Average",
        "Note: see above",
        "#N/A",
        "=1+1",
        "done",
        "High",
        "yes",
        "*",
        '""',
        '"',
        "!",
        "h",
        "(min)",
    ],
    *[
        "1:30",
        "99:99",
        "PT",
        "1h30",
        "2027-02-30",
        "03/04/2027",
        "0001-01-01",
        "9999-12-31 24:00",
        "5 Apr 14h",
        "46482",
        "Mon-Fri",
    ],
    *[
        "[1 2]",
        "M1/M2",
        "a or b",
        "a + b",
        "5/7",
        "()",
        ",",
        "Saw (5) > ()",
        "2 x",
        "0 x a",
        "skill:",
        "a for first x",
        "--unit",
    ],
]
VALUES = [
    0,
    1,
    -3,
    0.5,
    1e300,
    1e-300,
    2**31,
    True,
    date(1900, 1, 1),
    datetime(2027, 3, 28, 2, 30),
    time(23, 59),
    timedelta(days=400),
]
HEADERS = [
    *FIELDS,
    "M1",
    "M2",
    "Step 1",
    "Time 1",
    "Machine 1",
    "Time (h)",
    "Time (mm:ss)",
    "% done",
    "计划",
    "J1",
    "J2",
    "Total",
    "",
]
LAYOUTS = [
    {"Operations": "Job,Op,Saw,Mill,Total\nA,1,5,,5\nA,2,3,4,7\nTotal,,8,4,12"},
    {"Times": ",O1,O2\nJ1,3,4\nJ2,5,6", "Machine sequence": ",O1,O2\nJ1,1,2\nJ2,2,1"},
    {"Times": "3,4\n5,6", "Machines": "1,2\n2,1"},
    {"Sheet1": ",J1,J2\nM1,3,4\nM2,5,6"},
    {"Sheet1": "Job,Machine 1,Time 1,Machine 2,Time 2\nA,Saw,5,Mill,7"},
    {"Sheet1": "Job,Route\nA,Saw (5) > Mill (7)"},
    {"Sheet1": "Ticket,Krok,Stroj,Cas\nA,1,2,5\nA,2,1,7\nB,1,1,3"},
    {
        "Sheet1": "Job,Op,Machine,Time,Qty,Remaining qty,% done,Priority\n,,,h,,,,\nA,cut,Saw,5,4,2,50,1\nA,cut,M1/M2,5,4,4,0,1"
    },
    {
        "Orders": "Order,Item,Qty,Status,Due\nO1,P,10,Open,2027-04-05\nO2,P,5,Done,",
        "Routings": "Item,Step,Machine,Cycle time,Cavities,Fixed time\nP,10,Saw,2,4,0\nP,20,Oven,9,1,1",
        "Changeovers": ",a,b\na,,5\nb,7,",
    },
]
OPTIONS = {
    "matrix": ["machines", "steps"],
    "decimal": [".", ","],
    "date_numbers": ["units", "excel"],
    "times_in": ["s", "d"],
    "unit": ["1s", "1d"],
    "top_priority": ["lowest"],
}
# What is said of a file as a whole has no row.
OF_THE_WHOLE = ("the shop is empty", "there is no table of operations", "the file is empty", "stopped looking")


def sound_sheets(rng):
    if rng.random() < 0.6:
        return {title: [line.split(",") for line in text.splitlines()] for title, text in rng.choice(LAYOUTS).items()}
    tables = instance_tables(random_staffed_shop(rng.randrange(1000), 4))
    return {table.title: [list(table.header), *map(list, table.rows)] for table in tables}


def damage(rng, sheets, cells):
    rows = rng.choice(list(sheets.values()))
    row = rng.choice(rows)
    column = rng.randrange(len(row) or 1)
    match rng.randrange(10):
        case 0:
            rows[0][column : column + 1] = [rng.choice(HEADERS)]
        case 1:
            rows.insert(rng.randrange(len(rows) + 1), rng.choice([list(row), [], [rng.choice(cells)]]))
        case 2:
            for each in rows:
                del each[column : column + 1]
        case 3:
            for each in rows:
                each.append(rng.choice(HEADERS if each is rows[0] else cells))
        case 4:
            del rows[rng.randint(1, len(rows)) :]
        case 5:
            sheets[rng.choice(list(SCHEMAS)).title()] = sheets.pop(rng.choice(list(sheets)))
        case _:
            row[column : column + 1] = [rng.choice(cells)]


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def check(content, options=None):
    instance, report = preview_import(as_files(content), options or ImportOptions(), [])
    assert (instance is None) == bool(report.faults)
    if instance is not None:
        build_shop(instance)
    return report


@pytest.mark.parametrize("seed", range(10))
def test_damaged_tables(seed):
    rng = random.Random(seed)
    for attempt in range(20):
        sheets, is_workbook = sound_sheets(rng), attempt % 10 == 0
        for _ in range(rng.randint(1, 4)):
            damage(rng, sheets, TEXTS + VALUES * 3 * is_workbook)
        options = ImportOptions(**{name: rng.choice(words) for name, words in OPTIONS.items() if rng.random() < 0.1})
        if rng.random() < 0.2 and (header := rng.choice(list(sheets.values()))[0]):
            options.columns[str(rng.choice(header))] = rng.choice([*FIELDS, "ignore"])
        content = (
            workbook(**sheets) if is_workbook else {f"{title}.csv": as_csv(rows) for title, rows in sheets.items()}
        )
        for fault in check(content, options).faults:
            assert fault.place or fault.description.startswith(OF_THE_WHOLE), sheets


ROWS = [["Job", "Step", "Machine", "Time"], ["A", 10, "Saw", 5], ["A", 20, "Mill", 7]]


@pytest.mark.parametrize(
    "content", [workbook(Operations=ROWS), xls(ROWS), ods(ods_table(ROWS))], ids=["xlsx", "xls", "ods"]
)
def test_damaged_bytes(content):
    rng = random.Random(0)
    refused = 0
    for _ in range(60):
        damaged = bytearray(content[: rng.choice([len(content), len(content), rng.randrange(5, len(content))])])
        for _ in range(rng.randint(1, 5)):
            damaged[rng.randrange(4, len(damaged))] = rng.randrange(256)
        refused += bool(check(bytes(damaged)).faults)
    assert refused > 10
