"""Pages: opaque tokens, and sizes that a stock client's 4 MiB limit can take."""

import base64
import zlib
from collections.abc import Iterable
from itertools import islice
from typing import Protocol, TypeVar

from google.protobuf.message import Message

from shopfront.errors import invalid
from shopfront.store.collection import Collection

M = TypeVar("M", bound=Message)

_DEFAULT_SIZE = 50
_LARGEST_SIZE = 1000
_PAGE_BYTES = 3 * 2**20
_ITEM_OVERHEAD_BYTES = 5  # an item's tag and length
_POSITION_LIMIT = 2**53  # Redis keeps the index's numbers as doubles


class PageRequest(Protocol):
    page_size: int
    page_token: str


def _token(scope: str, position: int) -> str:
    checksum = zlib.crc32(f"{scope} {position}".encode())
    return base64.urlsafe_b64encode(f"{position}:{checksum}".encode()).decode()


def position_of(request: PageRequest, scope: str) -> int:
    """Where the requested page begins. A token holds only for the list that gave it."""
    if request.page_size < 0:
        raise invalid("page_size", f"{request.page_size} is negative.")
    if not request.page_token:
        return 0
    try:
        position = int(base64.urlsafe_b64decode(request.page_token).partition(b":")[0])
    except ValueError:
        position = -1
    if not 0 <= position < _POSITION_LIMIT or request.page_token != _token(scope, position):
        raise invalid("page_token", "it is not a token that this list has given.")
    return position


def _fitting(items: Iterable[M]) -> list[M]:
    """The first items that fit in a page: at least one, so that a list always moves on."""
    page: list[M] = []
    size = 0
    for item in items:
        size += item.ByteSize() + _ITEM_OVERHEAD_BYTES
        if page and size > _PAGE_BYTES:
            break
        page.append(item)
    return page


def page_of_sequence(request: PageRequest, scope: str, rest: Iterable[M], total: int) -> tuple[list[M], str]:
    """A page of `total` items and the next page's token. `rest` are the items from `position_of` onwards."""
    page = _fitting(islice(rest, request.page_size or None))
    end = position_of(request, scope) + len(page)
    return page, _token(scope, end) if page and end < total else ""


def page_of_collection(request: PageRequest, collection: Collection[M]) -> tuple[list[M], str]:
    """A page of briefs, newest first, and the next page's token."""
    size = min(request.page_size or _DEFAULT_SIZE, _LARGEST_SIZE)
    found, more = collection.page(size, position_of(request, collection.kind))
    page = _fitting(brief for brief, _ in found)
    is_last = not more and len(page) == len(found)
    if is_last or not page:
        return page, ""
    _, last_number = found[len(page) - 1]
    return page, _token(collection.kind, last_number)
