"""The commands' input and output files."""

import os
import sys
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import cast

from google.protobuf.message import Message

from shopfront.errors import InvalidInputError, invalid
from shopfront.formats import instances
from shopfront.formats.instances import Loaded, ReadingOptions, import_options, located_in_file, read_files
from shopfront.formats.json_writer import to_json
from shopfront.formats.messages import read_message, read_result, write_message
from shopfront.formats.plans import SPREADSHEET_SUFFIXES, orders_path
from shopfront.formats.tables.dispatch_list import read_dispatch_list
from shopfront.formats.text import faults_in
from shopfront.preferences.registry import build_model
from shopfront.shop.assumed_present import instance_for_plan
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import Result
from shopfront_cli.flags import Reading, assignment
from shopfront_cli.terminal import counted, note

STANDARD_OUTPUT = Path("-")
HTML = (".html", ".htm")


def _reading_options(reading: Reading) -> ReadingOptions:
    options = asdict(reading)
    columns = dict(assignment(setting, "--column") for setting in options.pop("column") or ())
    return cast(ReadingOptions, {**options, "columns": columns})


def load_instance(path: Path, reading: Reading) -> Loaded:
    return instances.load_instance(path, _reading_options(reading), note)


def load_revised(path: Path) -> Instance:
    """A revised instance states its own clock, so the flags for reading the export do not apply to it."""
    return instances.load_instance(path, {}, lambda notice: None).instance


def for_plan(loaded: Loaded, plan: Plan) -> Loaded:
    """The instance against which to judge a plan: a present that its import only assumed gives way to the plan's."""
    instance = instance_for_plan(loaded.instance, plan)
    if instance is loaded.instance:
        return loaded
    shop = build_shop(instance)
    note(f"The plan was made for {shop.clock.show(shop.now)}, and is judged as of then.")
    return Loaded(instance, shop)


def load_result(path: Path, shop: Shop, reading: Reading, *, for_replan: bool = False) -> Result:
    """From JSON, or with the one plan of a dispatch list. `for_replan` lets that name what has left the shop."""
    if path.suffix.lower() not in SPREADSHEET_SUFFIXES:
        return read_result(path)
    notices: list[str] = []
    try:
        options, orders = import_options(_reading_options(reading)), orders_path(path)
        orders_file = read_files(orders)[0] if for_replan and orders.is_file() else None
        file = read_files(path)[0]
        plan = read_dispatch_list(file, shop, options, notices, for_replan=for_replan, orders_file=orders_file)
    except InvalidInputError as error:
        raise located_in_file(path, error) from None
    for notice in notices:
        note(notice)
    return Result(plans=[plan])


def load_plans(
    path: Path, number: int | None, shop: Shop, reading: Reading, *, for_replan: bool = False
) -> dict[int, Plan]:
    """By their numbers: the one that is asked for, or all."""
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


def check_writable(path: Path | None, *inputs: Path) -> None:
    """Before a search, so that its result is not lost."""
    if path is None or path == STANDARD_OUTPUT:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise invalid(
            str(path), f"cannot be written: {'it is a folder' if path.is_dir() else 'its folder does not exist'}."
        )
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise invalid(str(path), "cannot be written: permission denied.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise invalid(str(path), "this is an input of the command. Write to another file.")


def check_apart(*outputs: Path | None) -> None:
    written = [path.resolve() for path in outputs if path]
    for path in written:
        if written.count(path) > 1:
            raise invalid(path.name, "two outputs would be written to this one file.")


def check_suffix(path: Path | None, flag: str, suffixes: Collection[str]) -> None:
    if path and path.suffix.lower() not in suffixes:
        raise invalid(flag, f"{path} must end in {' or '.join(suffixes)}.")


def emit(message: Message, output: Path | None) -> bool:
    """Write JSON where it was asked for. True if standard output is still free for people."""
    if output == STANDARD_OUTPUT:
        sys.stdout.buffer.write(to_json(message).encode())
    elif output:
        write_message(output, message)
    return output != STANDARD_OUTPUT
