"""Turns a user's file into text, and puts results safely on disk."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopfront import limits
from shopfront.errors import InvalidInputError, invalid

FilePath = str | os.PathLike[str]

FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def faults_in(file: FilePath) -> Iterator[None]:
    """Put a file's name before the place of every fault that is raised meanwhile."""
    try:
        yield
    except InvalidInputError as error:
        raise error.within(os.fspath(file), ", ") from None


def read_bytes(path: FilePath) -> bytes:
    """A file's content. Raises InvalidInputError if it cannot be read or is too large."""
    try:
        with Path(path).open("rb") as file:
            limits.refuse_oversized(size := os.fstat(file.fileno()).st_size)
            # A pipe has no size.
            content = file.read(size or limits.MAX_BYTES + 1)
    except OSError as error:
        raise invalid("", f"cannot be read: {error.strerror}.") from None
    limits.refuse_oversized(len(content))
    return content


def write_bytes(path: FilePath, content: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise invalid(os.fspath(path), f"cannot be written: {error.strerror}.") from None


def marked_encoding(content: bytes) -> str:
    """A file's encoding: UTF-8, unless a byte-order mark or the zero bytes of UTF-16 say otherwise."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:64]
    if len(head) > 1 and head.count(0) * 3 > len(head):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode(content: bytes, *, errors: str = "strict") -> str:
    """A file's content as text. Raises InvalidInputError if it is empty or not in its marked encoding."""
    encoding = marked_encoding(content)
    try:
        text = content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise invalid(
            f"line {line}", f"this is not {encoding.removesuffix('-sig').upper()} text. Save the file as UTF-8."
        ) from None
    # Old DOS editors end a file with Ctrl-Z.
    text = text.rstrip("\x1a\x00")
    if not text or text.isspace():
        raise invalid("", "the file is empty.")
    return text


def inert(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before it if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_SIGNS) else text
