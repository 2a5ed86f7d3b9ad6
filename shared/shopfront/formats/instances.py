"""Reads and writes instance files, in any format of the registry."""

import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple, TypedDict, Unpack

from shopfront import limits
from shopfront.errors import InvalidInputError, check_keywords, invalid
from shopfront.formats.import_log import ImportLog, Recap
from shopfront.formats.import_report import import_report
from shopfront.formats.registry import FORMATS, WRITERS, reader_for
from shopfront.formats.tables.exporter import instance_tables
from shopfront.formats.tables.file_writers import csv_bytes
from shopfront.formats.tables.import_summary import import_summary
from shopfront.formats.text import FilePath, read_bytes, write_bytes
from shopfront.shop.due_dates import set_due_dates
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.import_report_pb2 import ImportReport
from shopfront.v1.instance_pb2 import Instance

# Room for a table of shifts or changeovers for each of many machines.
_MOST_FILES = 200
# At most this much of a File message is tags and lengths, which do not count toward the limit.
_FRAMING_BYTES = 8

_log = logging.getLogger("shopfront")


class Loaded(NamedTuple):
    """An instance, and the shop that its validation has indexed."""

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
    matrix: str | None
    sheets: Mapping[str, str] | None
    hidden_rows: str | None
    top_priority: str | None
    times_in: str | None


def import_options(options: ReadingOptions) -> ImportOptions:
    """Keyword options as an ImportOptions message. Raises TypeError for an unknown one."""
    check_keywords(options, ReadingOptions.__optional_keys__)
    return ImportOptions(**{name: value for name, value in options.items() if value is not None})  # type: ignore[arg-type]


def read_files(path: FilePath) -> list[File]:
    """The content of a file, or of each CSV in a folder."""
    if not Path(path).is_dir():
        return [File(name=_name_of(path), content=read_bytes(path))]
    members = sorted(filter(_is_visible_csv, Path(path).iterdir()))
    if not members:
        raise invalid("", "the folder holds no CSV file.")
    limits.refuse_oversized(sum(member.stat().st_size for member in members))
    return [File(name=_name_of(member), content=read_bytes(member)) for member in members]


def _is_visible_csv(path: Path) -> bool:
    return path.suffix.lower() in FORMATS["csv"].suffixes and path.is_file() and not path.name.startswith(".")


def _name_of(path: FilePath) -> str:
    return Path(path).absolute().name.encode(errors="replace").decode()


def located_in_file(path: FilePath, error: InvalidInputError) -> InvalidInputError:
    """The same error with the file's name before each fault that is not about an option."""
    about_option = [fault.place in ImportOptions.DESCRIPTOR.fields_by_name for fault in error.faults]
    faults = zip(error.faults, error.within(str(path), ", ").faults, about_option, strict=True)
    return InvalidInputError(bare if is_option else located for bare, located, is_option in faults)


def read_instance(
    path: FilePath, *, on_notice: Callable[[str], None] = _log.warning, **options: Unpack[ReadingOptions]
) -> Instance:
    """Read and validate instance JSON, a benchmark file, a workbook, a CSV or a folder of CSVs.

    The options are the fields of ImportOptions, such as `format`, `due_factor`, `columns` and `time_zone`.
    `on_notice` hears what was understood, assumed or ignored in a spreadsheet. By default that is logged as a warning.
    """
    return load_instance(path, options, on_notice).instance


def load_instance(path: FilePath, options: ReadingOptions, on_notice: Callable[[str], None]) -> Loaded:
    """Read a file or a folder as `read_instance` does, and keep the indexed shop too."""
    notices: list[str] = []
    try:
        title = _name_of(path) if Path(path).is_dir() else ""
        return parse_instance(read_files(path), import_options(options), notices, title)
    except InvalidInputError as error:
        raise located_in_file(path, error) from None
    finally:
        for notice in notices:
            on_notice(notice)


def parse_instance(files: Sequence[File], options: ImportOptions, notices: list[str], title: str = "") -> Loaded:
    """Read and validate the content of files, and append to `notices`. `title` names an instance without a name."""
    return _parse(files, options, ImportLog(notices), title)


def preview_import(
    files: Sequence[File], options: ImportOptions, notices: list[str]
) -> tuple[Instance | None, ImportReport]:
    """Read files as `parse_instance` does, and report how. If they are refused, there is only the report."""
    log = ImportLog(notices)
    try:
        instance, shop = _parse(files, options, log, "")
    except InvalidInputError as error:
        return None, import_report(log, options, error.faults)
    report = import_report(log, options)
    report.summary.CopyFrom(import_summary(instance, shop))
    return instance, report


def _parse(files: Sequence[File], options: ImportOptions, log: ImportLog, title: str) -> Loaded:
    if not 1 <= len(files) <= _MOST_FILES:
        raise invalid("", f"there must be 1 to {_MOST_FILES} files.")
    limits.refuse_oversized(sum(file.ByteSize() - len(file.name) - _FRAMING_BYTES for file in files))
    instance, locate, needs_summary = reader_for(files, options.format)(files, options, log)
    instance.display_name = instance.display_name or title or PurePath(files[0].name).stem
    if options.HasField("due_factor"):
        set_due_dates(instance, options.due_factor)
    try:
        shop = build_shop(instance)
    except InvalidInputError as error:
        raise locate(error) from None
    if needs_summary:
        log.notices += map(Recap, import_summary(instance, shop).lines)
    return Loaded(instance, shop)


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
        for table in instance_tables(instance):
            write_bytes(target / f"{table.title.lower()}.csv", csv_bytes(table))
    else:
        raise invalid(
            str(path), f"an instance is written as {', as '.join(WRITERS)}, or without a suffix as a folder of CSVs."
        )
