"""Fields that several kinds of request fill in the same way."""

import uuid
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from google.protobuf.duration_pb2 import Duration

from shopfront.v1.instance_pb2 import Job
from shopfront.v1.promise_pb2 import Inquiry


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


def point_in_time(time: datetime | int | None, field: str) -> dict[str, Any]:
    """The keyword that puts a number of units in `field`, or a datetime in `field`_time."""
    return {f"{field}_time": time.astimezone()} if isinstance(time, datetime) else {field: time}


def duration_of(length: timedelta | None) -> Duration | None:
    if length is None:
        return None
    duration = Duration()
    duration.FromTimedelta(length)
    return duration


def new_inquiry(job: Job, wanted: datetime | int | None, now: datetime | int | None) -> Inquiry:
    return Inquiry(job=job, **point_in_time(wanted, "wanted"), **point_in_time(now, "now"))
