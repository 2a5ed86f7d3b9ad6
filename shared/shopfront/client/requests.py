"""Fields that several kinds of request fill in the same way."""

import uuid
from collections.abc import Mapping
from datetime import datetime
from typing import Any


def new_request_id() -> str:
    """An id by which the server recognizes a repeated create."""
    return str(uuid.uuid4())


def given_or_named(resource: object, field: str) -> dict[str, Any]:
    """The keyword that puts a message in `field`, or the name of a stored one in `field`_name."""
    return {f"{field}_name" if isinstance(resource, str) else field: resource}


def list_filter(labels: Mapping[str, str] | None, since: datetime | None, before: datetime | None) -> dict[str, Any]:
    """The keywords that filter a list. A time without a zone is local, as elsewhere in Python."""
    return {
        "labels": labels,
        "created_since": since and since.astimezone(),
        "created_before": before and before.astimezone(),
    }
