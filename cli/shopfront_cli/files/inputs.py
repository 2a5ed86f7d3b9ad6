"""Reads the commands' instances, plans and preferences."""

from pathlib import Path

from shopfront.errors import InvalidInputError, invalid
from shopfront.formats import instances
from shopfront.formats.instances import Loaded, import_options, located_in_file, read_files
from shopfront.formats.messages import read_message, read_result
from shopfront.formats.plans import SPREADSHEET_SUFFIXES, orders_path
from shopfront.formats.tables.dispatch_list import read_dispatch_list
from shopfront.formats.text import faults_in
from shopfront.preferences.registry import build_model
from shopfront.shop.assumed_present import instance_for_plan
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import Result
from shopfront_cli.display.terminal import counted, print_notice
from shopfront_cli.files.mappings import reading_options, save_mapping
from shopfront_cli.flags.reading import ReadingFlags


def load_instance(path: Path, reading: ReadingFlags, usual: ImportOptions | None = None) -> Loaded:
    """Read and index an instance, and print what was understood or assumed. The flags overrule `usual`."""
    options = reading_options(reading, usual)
    loaded = instances.load_instance(path, options, print_notice)
    if reading.save_mapping:
        save_mapping(reading.save_mapping, options, path)
    return loaded


def load_revised(path: Path) -> Instance:
    """A revised instance states its own clock, so the flags for reading the export do not apply to it."""
    return instances.load_instance(path, {}, lambda notice: None).instance


def for_plan(loaded: Loaded, plan: Plan) -> Loaded:
    """The instance against which to judge a plan: a present that its import only assumed gives way to the plan's."""
    instance = instance_for_plan(loaded.instance, plan)
    if instance is loaded.instance:
        return loaded
    shop = build_shop(instance)
    print_notice(f"The plan was made for {shop.clock.show(shop.now)}, and is judged as of then.")
    return Loaded(instance, shop)


def load_result(path: Path, shop: Shop, reading: ReadingFlags, *, for_replan: bool = False) -> Result:
    """A result from JSON, or one with the plan of a dispatch list.

    With `for_replan`, the list may name work that has left the shop.
    """
    if path.suffix.lower() not in (*SPREADSHEET_SUFFIXES, ".xls", ".ods"):
        return read_result(path)
    notices: list[str] = []
    try:
        options = import_options(reading_options(reading))
        orders = orders_path(path)
        orders_file = read_files(orders)[0] if for_replan and orders.is_file() else None
        file = read_files(path)[0]
        plan = read_dispatch_list(file, shop, options, notices, for_replan=for_replan, orders_file=orders_file)
    except InvalidInputError as error:
        raise located_in_file(path, error) from None
    for notice in notices:
        print_notice(notice)
    return Result(plans=[plan])


def load_plans(
    path: Path, number: int | None, shop: Shop, reading: ReadingFlags, *, for_replan: bool = False
) -> dict[int, Plan]:
    """The plan of that number, or all if it is None, by their numbers from 1."""
    plans = load_result(path, shop, reading, for_replan=for_replan).plans
    if number is None:
        return dict(enumerate(plans, start=1))
    if number > len(plans):
        raise invalid("--plan", f"{path} holds {counted(len(plans), 'plan')}, not {number}.")
    return {number: plans[number - 1]}


def load_preference(source: str, server: str | None) -> Preference | str:
    """A validated model from a file, or the name of one on the server."""
    if server and source.startswith("preferences/") and not Path(source).exists():
        return source
    preference = read_message(source, Preference)
    with faults_in(source):
        build_model(preference)
    return preference


def indexed(instance: Instance) -> Loaded:
    """An instance together with its shop."""
    return Loaded(instance, build_shop(instance))
