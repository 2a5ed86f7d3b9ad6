"""The registry of instance formats, and the choice among them."""

from collections.abc import Callable
from pathlib import PurePath

from shopfront import limits
from shopfront.errors import invalid, not_one_of
from shopfront.formats.benchmarks import read_birgin, read_fjsp, read_jsp
from shopfront.formats.numbers import MisfitError
from shopfront.formats.proto_json import read_json_instance
from shopfront.formats.text import FilePath, decode, faults_in, read_bytes
from shopfront.shop.due_dates import set_due_dates
from shopfront.v1.instance_pb2 import Instance

_LAYOUTS: dict[str, Callable[[str], Instance]] = {"fjsp": read_fjsp, "jsp": read_jsp, "birgin": read_birgin}
FORMATS = ("json", *_LAYOUTS)


def read_instance(path: FilePath, *, format: str | None = None, due_factor: float | None = None) -> Instance:
    """Read an instance file. Its format is told from its content unless one is named."""
    with faults_in(path):
        instance = parse_instance(read_bytes(path), PurePath(path).name, format)
    if due_factor is not None:
        set_due_dates(instance, due_factor)
    return instance


def parse_instance(content: bytes, file_name: str, format: str | None = None) -> Instance:
    limits.refuse_oversized(len(content))
    if format and format not in FORMATS:
        raise invalid("", not_one_of("format", format, FORMATS))
    file = PurePath(file_name)
    looks_like_json = file.suffix.lower() == ".json" or content[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (
        b"{",
        b"[",
    )
    if format == "json" or (not format and looks_like_json):
        instance = read_json_instance(decode(content))
    else:
        # Only comments can hold other than digits here, so their code page does not matter.
        text = decode(content, errors="replace")
        instance = _LAYOUTS[format](text) if format else _read_any_layout(text, file.suffix.lower())
    instance.display_name = instance.display_name or file.stem
    return instance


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
