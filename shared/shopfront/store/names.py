"""Resource names: made and parsed here only. Ids are hex digits, so no user's text ever becomes part of a key."""

import hashlib
import re
import secrets
from typing import NamedTuple

from google.protobuf.message import Message

from shopfront.errors import NotFoundError, invalid, quoted

_ID_DIGITS = 20
_LONGEST_REQUEST_ID = 200


class Creation(NamedTuple):
    """The name that a create will give, and a digest of what it asks for, by which a retry is recognized."""

    name: str
    fingerprint: bytes


def creation(collection: str, request_id: str, *content: Message) -> Creation:
    """The name and fingerprint for a create. The same request id gives the same name; none, a random one."""
    if len(request_id) > _LONGEST_REQUEST_ID:
        raise invalid("request_id", f"it is longer than the limit of {_LONGEST_REQUEST_ID} characters.")
    digits = hashlib.sha256(f"{collection} {request_id}".encode()).hexdigest() if request_id else secrets.token_hex()
    digest = hashlib.sha256(b"".join(message.SerializeToString(deterministic=True) for message in content))
    return Creation(f"{collection}/{digits[:_ID_DIGITS]}", digest.digest())


def revised_instance(run: str, *content: Message) -> Creation:
    """The creation of the instance that a replan makes for its run."""
    return creation("instances", run, *content)


def draft_run(request_id: str, *content: Message) -> Creation:
    """The creation of a draft's run. Its name differs from that of a run which has the same request id."""
    name, fingerprint = creation("drafts", request_id, *content)
    return Creation(run_of_draft(name), fingerprint)


def run_of_draft(draft: str) -> str:
    return f"runs/{draft.rpartition('/')[2]}"


def checked(collection: str, name: str, field: str) -> str:
    """The name, once it is known to be safe in a key. A fault is placed at the request's `field`."""
    if not re.fullmatch(rf"{collection}/[^/]+", name):
        raise invalid(field, f"{quoted(name)} is not a name of the form {collection}/ID.")
    if not re.fullmatch(rf"{collection}/[0-9a-f]{{{_ID_DIGITS}}}", name):
        raise not_found(name)
    return name


def schedule_of(part: str, name: str, field: str) -> str:
    """The schedule in the name of one of its "drafts" or "versions", once the whole name is known to be safe."""
    if not (match := re.fullmatch(rf"(schedules/[^/]+)/{part}/([^/]+)", name)):
        form = "ID" if part == "drafts" else "NUMBER"
        raise invalid(field, f"{quoted(name)} is not a name of the form schedules/ID/{part}/{form}.")
    if not re.fullmatch(f"[0-9a-f]{{1,{_ID_DIGITS}}}", match[2]):
        raise not_found(name)
    return checked("schedules", match[1], field)


def published_plan(version: str) -> str:
    """The name of a version's plan."""
    return f"{version}/plan"


def version_of_plan(name: str) -> str:
    """The version whose plan has that name, unchecked, or nothing if it is no such name."""
    return name.removesuffix("/plan") if name.startswith("schedules/") and name.endswith("/plan") else ""


def plan_name(run: str, index: int) -> str:
    """The name of a run's plan. Names count from 1, and indices from 0."""
    return f"{run}/plans/{index + 1}"


def parse_plan_name(name: str, field: str) -> tuple[str, int]:
    """The run's name and the plan's index."""
    if not (match := re.fullmatch(r"(runs/[^/]+)/plans/([1-9][0-9]{0,8})", name)):
        raise invalid(field, f"{quoted(name)} is not a name of the form runs/ID/plans/NUMBER, counted from 1.")
    return checked("runs", match[1], field), int(match[2]) - 1


def not_found(name: str) -> NotFoundError:
    return NotFoundError(f"{quoted(name)} does not exist.")
