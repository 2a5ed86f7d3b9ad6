import csv
from datetime import datetime, timedelta

import openpyxl
import pytest

from shopfront import export_plan, read_instance, write_instance
from shopfront.shop.shop_builder import build_shop
from shopfront_solver import solve
from tests.support.processes import EXAMPLES, shopfront
from tests.support.shops import HOURLY, instance, job, plan, random_shop, step
from tests.support.staffed_shops import random_staffed_shop

PLANT = EXAMPLES / "pump-works.json"


def round_trip(shop, path):
    write_instance(path, shop)
    return read_instance(path, on_notice=lambda notice: None)


@pytest.mark.parametrize("name", ["shop.xlsx", "folder"])
class TestNothingIsLost:
    def test_of_the_demo(self, tmp_path, name):
        assert round_trip(read_instance(PLANT), tmp_path / name) == read_instance(PLANT)

    def test_of_a_public_plant(self, shared, tmp_path, name):
        plant = read_instance(shared / "instances" / "plants" / "plant-300.json")
        assert round_trip(plant, tmp_path / name) == plant

    def test_of_a_public_plant_with_people_tools_and_stock(self, shared, tmp_path, name):
        plant = read_instance(shared / "instances" / "plants" / "staffed-300.json")
        assert round_trip(plant, tmp_path / name) == plant

    def test_of_the_public_cases_of_each_rule(self, shared, tmp_path, name):
        paths = sorted((shared / "instances" / "rules").glob("*.json"))
        assert paths
        for path in paths:
            shop = read_instance(path)
            assert round_trip(shop, tmp_path / f"{path.stem}-{name}") == shop, path.name

    @pytest.mark.parametrize(
        "start", [{"setupStart": 0}, {"setupStart": 2}, {"setupStartTime": "2027-05-03T02:00:00Z"}]
    )
    def test_of_the_start_of_a_setup_in_the_baseline(self, tmp_path, name, start):
        baseline = {"machine": "m", "start": 5, **start}
        shop = instance(job("A", step({"m": 3}, baseline=baseline)), clock=HOURLY)
        shop.display_name = "revised"
        assert round_trip(shop, tmp_path / name) == shop

    @pytest.mark.parametrize(
        "origin",
        [
            {},
            {"counted": 0, "stock": 2.5, "receipts": [{"arrival": 1, "quantity": 4}]},
            {"countedTime": "2027-05-03T02:00:00Z", "receipts": [{"arrival": 3, "quantity": 1, "assumed": True}]},
        ],
    )
    def test_of_the_stock_that_a_replan_worked_out(self, tmp_path, name, origin):
        receipts = [{"arrival": 9, "quantity": 2, "assumed": True}, {"arrival": 12, "quantity": 3}]
        materials = [{"id": "Bar", "stock": 6.5, "stockOrigin": origin, "receipts": receipts}, {"id": "Seal"}]
        shop = instance(job("A", step({"m": 3})), clock=HOURLY, materials=materials)
        shop.display_name = "revised"
        assert round_trip(shop, tmp_path / name) == shop

    @pytest.mark.parametrize("seed", range(20))
    def test_of_a_shop_with_every_side_constraint(self, tmp_path, name, seed):
        shop = random_staffed_shop(seed, 12, 3)
        shop.display_name = "staffed"
        assert round_trip(shop, tmp_path / name) == shop

    @pytest.mark.parametrize("seed", range(15))
    def test_of_a_shop_with_every_feature(self, tmp_path, name, seed):
        shop = random_shop(seed, 20, 3)
        shop.display_name, shop.jobs[-1].id, shop.jobs[-1].weight = "=1+1", '-"0042", x', 1.125
        # Local midnight, and the two times at which the clocks show 02:30.
        for order, moment in zip(
            shop.jobs, ("2027-11-01T23:00:00Z", "2027-10-31T00:30:00Z", "2027-10-31T01:30:00Z"), strict=False
        ):
            order.due_time.FromJsonString(moment)
        assert round_trip(shop, tmp_path / name) == shop


@pytest.fixture(scope="module")
def best(kernels):
    return solve(read_instance(PLANT), iteration_limit=10, threads=1).plans[0]


def test_an_exported_workbook_is_in_local_time_and_can_be_edited_and_checked(best, tmp_path):
    export_plan(path := tmp_path / "plan.xlsx", read_instance(PLANT), best)
    assert "Plan 1 is valid" in shopfront("check", PLANT, path).stdout
    book = openpyxl.load_workbook(path)
    _, first, *_ = book["Dispatch"].rows
    placed = min((each for each in best.operations if each.machine == "Saw"), key=lambda each: each.start)
    assert [cell.value for cell in first[:4]] == [
        "Saw",
        placed.job,
        "saw",
        placed.start_time.ToDatetime() + timedelta(hours=2),
    ]
    assert sum(row[-1] == "late" for row in book["Orders"].values) == sum(
        max(0, row[4] or 0) > 0 for row in list(book["Orders"].values)[1:]
    )
    first[3].value, first[4].value = first[3].value.replace(hour=6), None
    book.save(path)
    edited = shopfront("check", PLANT, path)
    assert edited.returncode == 3
    assert 'while machine "Saw" is closed' in edited.stdout


def test_cells_that_look_like_formulas_stay_text_and_read_back(kernels, tmp_path):
    shop = instance(job("=HYPERLINK(0)", step({"@m": 2}, id="-1")))
    write_instance(tmp_path / "shop.json", shop)
    for name in ("plan.xlsx", "plan.csv"):
        export_plan(tmp_path / name, shop, solve(shop).plans[0])
        assert shopfront("check", tmp_path / "shop.json", tmp_path / name).returncode == 0
    assert {
        cell.data_type for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet.rows for cell in row
    } == {"s", "n"}
    assert list(csv.reader((tmp_path / "plan.csv").read_text().splitlines()))[1][:3] == ["'@m", "'=HYPERLINK(0)", "'-1"]
    assert "'=HYPERLINK(0)" in (tmp_path / "plan-orders.csv").read_text()


def test_the_template_has_every_table_and_goes_through_every_command(kernels, tmp_path):
    assert [shopfront("template", cwd=tmp_path).returncode for _ in range(2)] == [0, 2]
    assert len(openpyxl.load_workbook(tmp_path / "shop.xlsx").sheetnames) == 14
    for command in (
        "convert shop.xlsx csvs",
        "solve csvs -o plan.csv --iteration-limit 3",
        "report shop.xlsx plan.csv",
        "export csvs plan.csv",
    ):
        run = shopfront(*command.split(), cwd=tmp_path)
        assert run.returncode == 0, run.stderr
    assert build_shop(read_instance(tmp_path / "csvs")).now == 180
    again = [shopfront("export", "csvs", "plan.csv", *more, cwd=tmp_path) for more in ([], ["-o", "plan.xlsx"])]
    assert [run.returncode for run in again] == [2, 0]
    assert {"report.html", "plan.xlsx"} <= {path.name for path in tmp_path.iterdir()}


def test_midnight_is_a_date_like_any_other_and_a_cancelled_order_is_marked(tmp_path):
    jobs = job("A", step({"m": 24}), due=48), job("B", step({"n": 1}, progress={"machine": "n", "end": 0}))
    write_instance(tmp_path / "shop.json", shop := instance(*jobs, clock=HOURLY, cancelledJobs=["B"]))
    export_plan(tmp_path / "plan.xlsx", shop, plan(("A", "1", "m", 0), ("B", "1", "n", 0)))
    _, first, second = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Orders"].values
    assert first[1:4] == tuple(datetime(2027, 5, day) for day in (3, 4, 5))
    assert second[-1] == "cancelled"
    assert shopfront("check", tmp_path / "shop.json", tmp_path / "plan.xlsx").returncode == 0
