import csv

import openpyxl
import pytest

from shopfront import export_plan
from shopfront.formats.instances import read_files
from shopfront.formats.tables.dispatch_list import read_dispatch_list
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.import_options_pb2 import ImportOptions
from tests.support.sheets import as_files
from tests.support.shops import instance, job, step
from tests.support.staffed_shops import placed, plan_of

SHOP = instance(
    job("A", step({"Saw": 5}, id="10", needs=[{"skill": "cut"}, {"resource": "Jig"}])),
    job("B", step({"Mill": 9}, id="10", needs=[{"resource": "Operator 1", "forFirst": 2}])),
    resources=[{"id": "Jig", "tool": True}, {"id": "Operator 1", "skills": ["cut"]}],
)
PLAN = plan_of(placed("A", "10", "Saw", 2, "Operator 1", "Jig"), placed("B", "10", "Mill", 0, "Operator 1"))
TASKS = [
    ("Operator 1", 0, 2, "load", "Mill", "B", "10"),
    ("Operator 1", 2, 7, "run", "Saw", "A", "10"),
    ("Jig", 2, 7, "run", "Saw", "A", "10"),
]


def listed(file):
    plan = read_dispatch_list(file, build_shop(SHOP), ImportOptions(), [])
    return sorted(
        (each.job, each.operation, each.machine, each.start, list(each.resources)) for each in plan.operations
    )


def test_each_person_and_tool_gets_a_page_of_tasks(tmp_path):
    export_plan(tmp_path / "plan.xlsx", SHOP, PLAN)
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["People and tools"]
    assert list(sheet.values)[1:] == TASKS
    assert [page.id for page in sheet.row_breaks.brk] == [3]


def test_the_tasks_stand_beside_a_csv(tmp_path):
    export_plan(tmp_path / "plan.csv", SHOP, PLAN)
    _, *rows = csv.reader((tmp_path / "plan-people.csv").read_text().splitlines())
    assert rows == [list(map(str, task)) for task in TASKS]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_list_reads_back_with_its_people(tmp_path, name):
    export_plan(tmp_path / name, SHOP, PLAN)
    expected = [("A", "10", "Saw", 2, ["Operator 1", "Jig"]), ("B", "10", "Mill", 0, ["Operator 1"])]
    assert listed(read_files(tmp_path / name)[0]) == expected


def test_ids_match_as_they_do_in_an_import():
    (file,) = as_files("Job,Step,Machine,Start,People\na,10.0,SAW,2,operator 1; JIG")
    assert listed(file) == [("A", "10", "Saw", 2, ["Operator 1", "Jig"])]
