"""Checks the paths that a command is to write, before the work is done, and writes JSON."""

import os
import sys
from collections.abc import Collection
from pathlib import Path

from google.protobuf.message import Message

from shopfront.errors import invalid
from shopfront.formats.json_writer import to_json
from shopfront.formats.messages import write_message

STANDARD_OUTPUT = Path("-")
HTML_SUFFIXES = (".html", ".htm")


def check_writable(path: Path | None, *inputs: Path) -> None:
    """Refuse a path that cannot be written, or that is one of the command's `inputs`."""
    if path is None or path == STANDARD_OUTPUT:
        return
    if path.is_dir():
        raise invalid(str(path), "cannot be written: it is a folder.")
    if not path.parent.is_dir():
        raise invalid(str(path), "cannot be written: its folder does not exist.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise invalid(str(path), "cannot be written: permission denied.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise invalid(str(path), "this is an input of the command. Write to another file.")


def check_apart(*outputs: Path | None) -> None:
    """Refuse two outputs that are the same file."""
    written = [path.resolve() for path in outputs if path]
    for path in written:
        if written.count(path) > 1:
            raise invalid(path.name, "two outputs would be written to this one file.")


def check_suffix(path: Path | None, flag: str, suffixes: Collection[str]) -> None:
    """Refuse a path that has none of the suffixes, with the fault placed at `flag`."""
    if path and path.suffix.lower() not in suffixes:
        raise invalid(flag, f"{path} must end in {' or '.join(suffixes)}.")


def write_json(message: Message, output: Path | None) -> None:
    """Write a message to a file or to standard output. Without an `output`, do nothing."""
    if output == STANDARD_OUTPUT:
        sys.stdout.buffer.write(to_json(message).encode())
    elif output:
        write_message(output, message)
