"""The registry of instance formats, and the choice among them."""

import re
from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from shopfront.errors import InvalidInputError, invalid, not_one_of
from shopfront.formats.benchmark_layouts import read_birgin, read_fjsp, read_jsp
from shopfront.formats.json_reader import read_json_instance
from shopfront.formats.json_writer import to_json
from shopfront.formats.number_stream import LayoutError
from shopfront.formats.tables.exporter import instance_tables
from shopfront.formats.tables.file_writers import workbook_bytes
from shopfront.formats.tables.importer import WORKBOOK_SUFFIXES, import_tables, is_workbook
from shopfront.formats.text import decode
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance

# Enough of a file to get past a title and comments to its first line of content.
_SNIFFED_BYTES = 4096


class UnvalidatedInstance(NamedTuple):
    """An instance before its validation, and how to move a fault from a field to its place in the file."""

    instance: Instance
    locate: Callable[[InvalidInputError], InvalidInputError] = lambda error: error


Reader = Callable[[Sequence[File], ImportOptions, list[str]], UnvalidatedInstance]


class Format(NamedTuple):
    """How a format is read, the suffixes that announce it, and how it is written if it can be."""

    read: Reader
    suffixes: tuple[str, ...] = ()  # it is written under the first
    write: Callable[[Instance], bytes] | None = None


def _of_text(read: Callable[[str], Instance], errors: str = "strict") -> Reader:
    return lambda files, options, notices: UnvalidatedInstance(read(decode(files[0].content, errors=errors)))


def _read_tables(files: Sequence[File], options: ImportOptions, notices: list[str]) -> UnvalidatedInstance:
    return UnvalidatedInstance(*import_tables(files, options, notices))


# Only their numbers tell these apart. Only comments can hold other than digits, so the code page does not matter.
_LAYOUTS = {"fjsp": read_fjsp, "jsp": read_jsp, "birgin": read_birgin}
FORMATS = {
    "json": Format(_of_text(read_json_instance), (".json",), lambda instance: to_json(instance).encode()),
    **{name: Format(_of_text(read, errors="replace")) for name, read in _LAYOUTS.items()},
    "csv": Format(_read_tables, (".csv", ".tsv")),
    "xlsx": Format(_read_tables, WORKBOOK_SUFFIXES, lambda instance: workbook_bytes(instance_tables(instance))),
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
    return _of_text(lambda text: _read_any_layout(text, suffix), errors="replace")


def _read_any_layout(text: str, suffix: str) -> Instance:
    """The one layout that accounts for every number. With none, the fault of the one that got farthest."""
    readings: dict[str, Instance] = {}
    layout_errors: list[LayoutError] = []
    for name, read in _LAYOUTS.items():
        try:
            readings[name] = read(text)
        except LayoutError as layout_error:
            layout_errors.append(layout_error)
        if readings and suffix == ".fjs":
            break
    if len(readings) > 1:
        raise invalid("", f"the numbers fit the formats {' and '.join(readings)} alike. Name one with --format.")
    if not readings:
        raise max(layout_errors, key=lambda layout_error: layout_error.reached)
    return next(iter(readings.values()))
