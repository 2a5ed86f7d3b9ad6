"""The registry of instance formats, and the choice among them."""

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import TypedDict, Unpack

from shopfront import limits
from shopfront.errors import InvalidInputError, invalid, not_one_of
from shopfront.formats.benchmarks import read_birgin, read_fjsp, read_jsp
from shopfront.formats.messages import write_message
from shopfront.formats.numbers import MisfitError
from shopfront.formats.proto_json import read_json_instance
from shopfront.formats.tables.exporting import instance_listings
from shopfront.formats.tables.importing import import_tables, is_workbook
from shopfront.formats.tables.writing import csv_bytes, workbook_bytes
from shopfront.formats.text import FilePath, decode, read_bytes, write_bytes
from shopfront.shop.due_dates import set_due_dates
from shopfront.shop.indexing import build_shop
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

_LAYOUTS: dict[str, Callable[[str], Instance]] = {"fjsp": read_fjsp, "jsp": read_jsp, "birgin": read_birgin}
FORMATS = ("json", *_LAYOUTS, "csv", "xlsx")
_CSV_SUFFIXES = (".csv", ".tsv")
_MOST_FILES = 200

_log = logging.getLogger("shopfront")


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
    return ImportOptions(**{name: value for name, value in options.items() if value is not None})  # type: ignore[arg-type]


def read_files(path: FilePath) -> list[File]:
    """A file, or the CSVs of a folder."""
    if not Path(path).is_dir():
        return [File(name=_name_of(path), content=read_bytes(path))]
    members = sorted(
        p for p in Path(path).iterdir() if p.suffix.lower() in _CSV_SUFFIXES and p.is_file() and p.name[0] != "."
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
    """Read instance JSON, a benchmark file, a workbook, a CSV or a folder of CSVs.

    `on_notice` hears what was understood, assumed or ignored in a spreadsheet. By default that is logged as a warning.
    """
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


def parse_instance(files: Sequence[File], options: ImportOptions, notices: list[str], title: str = "") -> Instance:
    if not 1 <= len(files) <= _MOST_FILES:
        raise invalid("", f"there must be 1 to {_MOST_FILES} files.")
    limits.refuse_oversized(sum(file.ByteSize() - len(file.name) - 8 for file in files))
    if options.format not in ("", *FORMATS):
        raise invalid("format", not_one_of("format", options.format, FORMATS))
    name, content = PurePath(files[0].name), files[0].content
    format = options.format or _format_of(files)
    if format == "json":
        instance = read_json_instance(decode(content))
    elif format in ("csv", "xlsx"):
        instance = import_tables(files, options, notices)
    else:
        # Only comments can hold other than digits here, so their code page does not matter.
        text = decode(content, errors="replace")
        instance = _LAYOUTS[format](text) if format else _read_any_layout(text, name.suffix.lower())
    instance.display_name = instance.display_name or title or name.stem
    if options.HasField("due_factor"):
        set_due_dates(instance, options.due_factor)
    return instance


def _format_of(files: Sequence[File]) -> str:
    """Nothing for the benchmark layouts, which only their numbers tell apart."""
    suffix, head = PurePath(files[0].name).suffix.lower(), files[0].content[:4096].replace(b"\0", b"")
    if len(files) > 1 or suffix in _CSV_SUFFIXES or is_workbook(files[0]):
        return "csv"
    if suffix == ".json" or head.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] in (b"{", b"["):
        return "json"
    # Excel saves "Unicode text" as .txt, with tabs between the words of the header.
    return (
        "csv"
        if suffix != ".fjs" and re.search(rb"(?m)^[^#%/\r\n]*([A-Za-z)\"][\t;,]\"?[A-Za-z][^\r\n]*?){3}", head)
        else ""
    )


def _read_any_layout(text: str, suffix: str) -> Instance:
    """The one layout that accounts for every number. With none, the fault of the one that got farthest."""
    readings: dict[str, Instance] = {}
    misfits: list[MisfitError] = []
    for name, read in _LAYOUTS.items():
        try:
            readings[name] = read(text)
        except MisfitError as misfit:
            misfits.append(misfit)
        if readings and suffix == ".fjs":
            break
    if len(readings) > 1:
        raise invalid("", f"the numbers fit the formats {' and '.join(readings)} alike. Name one with --format.")
    if not readings:
        raise max(misfits, key=lambda misfit: misfit.reached)
    return next(iter(readings.values()))


def write_instance(path: FilePath, instance: Instance) -> None:
    """Write JSON (.json), a workbook (.xlsx), or a folder of CSVs (no suffix)."""
    target, suffix = Path(path), Path(path).suffix.lower()
    build_shop(instance)
    if suffix == ".json":
        write_message(path, instance)
    elif suffix == ".xlsx":
        write_bytes(path, workbook_bytes(instance_listings(instance)))
    elif not suffix or target.is_dir():
        # A table left from before would be read back with the new ones.
        if target.is_file() or any(target.glob("*.csv")) or not target.parent.is_dir():
            raise invalid(str(path), "CSVs need a new or empty folder, inside one that exists.")
        target.mkdir(exist_ok=True)
        for listing in instance_listings(instance):
            write_bytes(target / f"{listing.title.lower()}.csv", csv_bytes(listing))
    else:
        raise invalid(str(path), "an instance is written as .json, as .xlsx, or without a suffix as a folder of CSVs.")
