"""The registry of instance formats, and the choice among them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import NamedTuple

from shopfront.errors import Fault, InvalidInputError, invalid, not_one_of
from shopfront.formats.benchmark_layouts import read_birgin, read_fjsp, read_jsp
from shopfront.formats.import_log import ImportLog
from shopfront.formats.json_reader import read_json_instance
from shopfront.formats.json_writer import to_json
from shopfront.formats.number_stream import LayoutError
from shopfront.formats.tables.exporter import instance_tables
from shopfront.formats.tables.file_writers import workbook_bytes
from shopfront.formats.tables.importer import XLSX_SUFFIXES, import_tables, is_workbook
from shopfront.formats.taillard_layouts import announces_taillard, read_taillard
from shopfront.formats.text import decode
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

# Enough of a file to get past a title and comments to its first line of content.
_SNIFFED_BYTES = 4096
# A layout that accounts for fewer numbers than this is not what the file was meant to be.
_LEAST_FIT = {"fjsp": 5, "jsp": 6, "birgin": 9}
_KNOWN_LAYOUTS = (
    "Text files are read in these layouts: fjsp (Brandimarte's flexible job shops), jsp (the OR-Library's job shops), "
    "taillard (Taillard's job and flow shops), birgin (Birgin's assembly shops), and csv (a table with a header). "
    "To see where a file departs from one, name it with --format."
)


class UnvalidatedInstance(NamedTuple):
    """An instance before its validation, and how to move a fault from a field to its place in the file."""

    instance: Instance
    locate: Callable[[InvalidInputError], InvalidInputError] = lambda error: error
    needs_summary: bool = False  # whether the layout left anything to interpret


Reader = Callable[[Sequence[File], ImportOptions, ImportLog], UnvalidatedInstance]


class Format(NamedTuple):
    """How a format is read, the suffixes that announce it, and how it is written if it can be."""

    read: Reader
    suffixes: tuple[str, ...] = ()  # it is written under the first
    write: Callable[[Instance], bytes] | None = None


def _of_text(read: Callable[[str], Instance], errors: str = "strict") -> Reader:
    return lambda files, options, log: UnvalidatedInstance(read(decode(files[0].content, errors=errors)))


def _read_tables(files: Sequence[File], options: ImportOptions, log: ImportLog) -> UnvalidatedInstance:
    return UnvalidatedInstance(*import_tables(files, options, log), needs_summary=True)


def _read_taillard(files: Sequence[File], options: ImportOptions, log: ImportLog) -> UnvalidatedInstance:
    return UnvalidatedInstance(
        read_taillard(decode(files[0].content, errors="replace"), log.notices), needs_summary=True
    )


# Only their numbers tell these apart. Only comments can hold other than digits, so the code page does not matter.
_LAYOUTS = {"fjsp": read_fjsp, "jsp": read_jsp, "birgin": read_birgin}
FORMATS = {
    "json": Format(_of_text(read_json_instance), (".json",), lambda instance: to_json(instance).encode()),
    **{name: Format(_of_text(read, errors="replace")) for name, read in _LAYOUTS.items()},
    "taillard": Format(_read_taillard),
    "csv": Format(_read_tables, (".csv", ".tsv")),
    "xlsx": Format(_read_tables, XLSX_SUFFIXES, lambda instance: workbook_bytes(instance_tables(instance))),
    "xls": Format(_read_tables, (".xls",)),
    "ods": Format(_read_tables, (".ods",)),
}
_BY_SUFFIX = {suffix: format for format in FORMATS.values() for suffix in format.suffixes}
SUFFIXES = (*_BY_SUFFIX, ".fjs", ".txt")
WRITERS = {format.suffixes[0]: format.write for format in FORMATS.values() if format.write}


def reader_for(files: Sequence[File], name: str) -> Reader:
    """The reader of the named format. Without a name, the one that the files' suffix or content asks for."""
    if name:
        if name not in FORMATS:
            raise invalid("format", not_one_of("format", name, FORMATS))
        return FORMATS[name].read
    suffix = PurePath(files[0].name).suffix.lower()
    # Without its zero bytes, UTF-16 looks like ASCII.
    head = files[0].content[:_SNIFFED_BYTES].replace(b"\0", b"")
    if len(files) > 1 or is_workbook(files[0]):
        return _read_tables
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix].read
    if head.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] in (b"{", b"["):
        return FORMATS["json"].read
    # Excel saves "Unicode text" as .txt, with tabs between the words of the header.
    if suffix != ".fjs" and re.search(rb"(?m)^[^#%/\r\n]*([A-Za-z)\"][\t;,]\"?[A-Za-z][^\r\n]*?){3}", head):
        return _read_tables
    return _read_any_layout


def _read_any_layout(files: Sequence[File], options: ImportOptions, log: ImportLog) -> UnvalidatedInstance:
    """The one layout that accounts for every number. With none, the fault of the one that got farthest."""
    text = decode(files[0].content, errors="replace")
    is_fjs = files[0].name.lower().endswith(".fjs")
    announced_error = None
    if announces_taillard(text):
        try:
            return _read_taillard(files, options, log)
        except LayoutError as layout_error:
            # A file of another layout may have a title or a comment such as "Machines".
            announced_error = layout_error
    readings: dict[str, Instance] = {}
    layout_errors: dict[str, LayoutError] = {}
    for name, read in _LAYOUTS.items():
        try:
            readings[name] = read(text)
        except LayoutError as layout_error:
            layout_errors[name] = layout_error
        if readings and is_fjs:
            break
    if len(readings) > 1:
        raise invalid("", f"the numbers fit the formats {' and '.join(readings)} alike. Name one with --format.")
    if readings:
        return UnvalidatedInstance(next(iter(readings.values())))
    if announced_error:
        raise announced_error
    if is_fjs:
        raise layout_errors["fjsp"]
    with suppress(LayoutError):
        # A bare matrix has little to check, so a damaged file of another layout could pass for one.
        instance = read_taillard(text, log.notices)
        log.notices.append("No heading names the layout, so the numbers were read as Taillard's matrices.")
        return UnvalidatedInstance(instance, needs_summary=True)
    near = [error for name, error in layout_errors.items() if error.reached >= _LEAST_FIT[name]]
    if not near:
        raise invalid("", f"the file fits no known layout. {_KNOWN_LAYOUTS}")
    raise InvalidInputError([*max(near, key=lambda error: error.reached).faults, Fault("", _KNOWN_LAYOUTS)])
