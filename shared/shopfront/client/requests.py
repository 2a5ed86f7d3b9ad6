"""Fields that several kinds of request fill in the same way."""

import uuid
from typing import Any


def new_request_id() -> str:
    """An id by which the server recognizes a repeated create."""
    return str(uuid.uuid4())


def given_or_named(resource: object, field: str) -> dict[str, Any]:
    """The keyword that puts a message in `field`, or the name of a stored one in `field`_name."""
    return {f"{field}_name" if isinstance(resource, str) else field: resource}
