"""A plan as a spreadsheet for the shop floor."""

from pathlib import Path

from shopfront.errors import invalid
from shopfront.formats.tables.file_writers import csv_bytes, workbook_bytes
from shopfront.formats.tables.plan_tables import plan_tables
from shopfront.formats.text import FilePath, write_bytes
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan

SPREADSHEET_SUFFIXES = (".xlsx", ".csv")


def export_plan(path: FilePath, instance: Instance, plan: Plan) -> None:
    """Write a valid plan's dispatch list, its orders, and the list for each person if the shop has people or tools.

    They become the sheets of NAME.xlsx, or the files NAME.csv, NAME-orders.csv and NAME-people.csv.
    """
    write_plan(path, shop_for_plan(instance, plan), plan)


def write_plan(path: FilePath, shop: Shop, plan: Plan) -> list[Path]:
    """Export a plan as `export_plan` does, for a shop that is already indexed. Returns the files."""
    target = Path(path)
    if target.suffix.lower() not in SPREADSHEET_SUFFIXES:
        raise invalid(str(path), "a plan is exported as .xlsx or .csv.")
    dispatch, orders, *people = plan_tables(shop, plan)
    if target.suffix.lower() == ".xlsx":
        write_bytes(target, workbook_bytes([dispatch, orders, *people]))
        return [target]
    tables = {target: dispatch, orders_path(target): orders}
    tables |= {target.with_stem(f"{target.stem}-people"): table for table in people}
    for file, table in tables.items():
        write_bytes(file, csv_bytes(table))
    return list(tables)


def orders_path(dispatch_path: Path) -> Path:
    """Where the list of orders lies that belongs to a dispatch list in a CSV file."""
    return dispatch_path.with_stem(f"{dispatch_path.stem}-orders")
