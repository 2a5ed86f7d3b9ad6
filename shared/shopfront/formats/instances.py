"""Reads and writes instance files, in any format of the registry."""

import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple, TypedDict, Unpack

from shopfront import limits
from shopfront.errors import InvalidInputError, check_keywords, invalid
from shopfront.formats.registry import FORMATS, WRITERS, reader_for
from shopfront.formats.tables.exporter import instance_listings
from shopfront.formats.tables.file_writers import csv_bytes
from shopfront.formats.text import FilePath, read_bytes, write_bytes
from shopfront.shop.due_dates import set_due_dates
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

_MOST_FILES = 200

_log = logging.getLogger("shopfront")


class Loaded(NamedTuple):
    instance: Instance
    shop: Shop


class ReadingOptions(TypedDict, total=False):
    """Each is the ImportOptions field of that name."""

    format: str | None
    due_factor: float | None
    columns: Mapping[str, str] | None
    encoding: str | None
    date_order: str | None
    decimal: str | None
    date_numbers: str | None
    time_zone: str | None
    origin: str | None
    unit: str | None


def import_options(options: ReadingOptions) -> ImportOptions:
    check_keywords(options, ReadingOptions.__optional_keys__)
    return ImportOptions(**{name: value for name, value in options.items() if value is not None})  # type: ignore[arg-type]


def read_files(path: FilePath) -> list[File]:
    """A file, or the CSVs of a folder."""
    if not Path(path).is_dir():
        return [File(name=_name_of(path), content=read_bytes(path))]
    members = sorted(
        p
        for p in Path(path).iterdir()
        if p.suffix.lower() in FORMATS["csv"].suffixes and p.is_file() and p.name[0] != "."
    )
    if not members:
        raise invalid("", "the folder holds no CSV file.")
    limits.refuse_oversized(sum(member.stat().st_size for member in members))
    return [File(name=_name_of(member), content=read_bytes(member)) for member in members]


def _name_of(path: FilePath) -> str:
    return Path(path).absolute().name.encode(errors="replace").decode()


def placed_in(path: FilePath, error: InvalidInputError) -> InvalidInputError:
    """With the file's name before each fault that is not about an option."""
    about_option = [fault.place in ImportOptions.DESCRIPTOR.fields_by_name for fault in error.faults]
    placed = zip(error.faults, error.within(str(path), ", ").faults, about_option, strict=True)
    return InvalidInputError(bare if is_option else located for bare, located, is_option in placed)


def read_instance(
    path: FilePath, *, on_notice: Callable[[str], None] = _log.warning, **options: Unpack[ReadingOptions]
) -> Instance:
    """Read and validate instance JSON, a benchmark file, a workbook, a CSV or a folder of CSVs.

    The options are the fields of ImportOptions, such as `format`, `due_factor`, `columns` and `time_zone`.
    `on_notice` hears what was understood, assumed or ignored in a spreadsheet. By default that is logged as a warning.
    """
    return load_instance(path, options, on_notice).instance


def load_instance(path: FilePath, options: ReadingOptions, on_notice: Callable[[str], None]) -> Loaded:
    notices: list[str] = []
    try:
        return parse_instance(
            read_files(path), import_options(options), notices, title=_name_of(path) if Path(path).is_dir() else ""
        )
    except InvalidInputError as error:
        raise placed_in(path, error) from None
    finally:
        for notice in notices:
            on_notice(notice)


def parse_instance(files: Sequence[File], options: ImportOptions, notices: list[str], title: str = "") -> Loaded:
    if not 1 <= len(files) <= _MOST_FILES:
        raise invalid("", f"there must be 1 to {_MOST_FILES} files.")
    limits.refuse_oversized(sum(file.ByteSize() - len(file.name) - 8 for file in files))
    instance, placed = reader_for(files, options.format)(files, options, notices)
    instance.display_name = instance.display_name or title or PurePath(files[0].name).stem
    if options.HasField("due_factor"):
        set_due_dates(instance, options.due_factor)
    try:
        return Loaded(instance, build_shop(instance))
    except InvalidInputError as error:
        raise placed(error) from None


def write_instance(path: FilePath, instance: Instance) -> None:
    """Write JSON (.json), a workbook (.xlsx), or a folder of CSVs (no suffix)."""
    target, suffix = Path(path), Path(path).suffix.lower()
    build_shop(instance)
    if suffix in WRITERS:
        write_bytes(path, WRITERS[suffix](instance))
    elif not suffix or target.is_dir():
        # A table left from before would be read back with the new ones.
        if target.is_file() or any(target.glob("*.csv")) or not target.parent.is_dir():
            raise invalid(str(path), "CSVs need a new or empty folder, inside one that exists.")
        target.mkdir(exist_ok=True)
        for listing in instance_listings(instance):
            write_bytes(target / f"{listing.title.lower()}.csv", csv_bytes(listing))
    else:
        raise invalid(
            str(path), f"an instance is written as {', as '.join(WRITERS)}, or without a suffix as a folder of CSVs."
        )
