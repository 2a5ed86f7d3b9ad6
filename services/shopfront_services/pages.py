"""Pages: opaque tokens, and sizes that a stock client's 4 MiB limit can take."""

import base64
import zlib
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Protocol, TypeVar

from google.protobuf.message import Message

from shopfront.errors import invalid
from shopfront.store.collection import Collection

M = TypeVar("M", bound=Message)

_DEFAULT_SIZE = 50
_LARGEST_SIZE = 1000
# So that a filter which matches little leaves a list a light call.
_MOST_SCANNED = 2000
_PAGE_BYTES = 3 * 2**20
_LARGEST_ITEM_BYTES = 4 * 2**20 - 2**10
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


def is_oversized(item: Message) -> bool:
    """Whether an item would burst a page even alone."""
    return item.ByteSize() > _LARGEST_ITEM_BYTES


def page_of_collection(
    request: PageRequest, collection: Collection[M], matches: Callable[[M], bool] | None = None, filter_scope: str = ""
) -> tuple[list[M], str]:
    """A page of the briefs that match, newest first, and the next page's token."""
    scope = collection.kind + filter_scope
    position = position_of(request, scope)
    size = min(request.page_size or _DEFAULT_SIZE, _LARGEST_SIZE)
    page: list[M] = []
    room = _PAGE_BYTES
    for scanned, (brief, number) in enumerate(collection.newest_first(position, size + 1)):
        is_match = matches is None or matches(brief)
        if is_match:
            room -= brief.ByteSize() + _ITEM_OVERHEAD_BYTES
        if scanned == _MOST_SCANNED or (is_match and page and (len(page) == size or room < 0)):
            return page, _token(scope, position)
        if is_match:
            page.append(brief)
        position = number
    return page, ""
