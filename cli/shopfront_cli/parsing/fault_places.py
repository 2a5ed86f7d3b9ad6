"""Names the flag behind a fault that the library has placed at a field."""

import re
from dataclasses import fields

from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.search import SearchFlags

_FLAG_FIELDS = "|".join(
    field.name for group in (SearchFlags, ReadingFlags) for field in fields(group) if field.name != "preference"
)
_SCHEDULE_FLAGS = {
    "filter.machine": "--machine",
    "filter.resource": "--person",
    "filter.by_resource": "--by-person",
    "freeze_duration": "--freeze",
    "schedule.freeze_duration": "--freeze",
    "from_scratch": "--from-scratch",
    "inquiry.now": "--now",
    "news.now": "--now or --news",
}


def flag_place(place: str) -> str:
    """The flag that set the field at `place`, or the place itself if no flag did."""
    from shopfront.algorithms import PUBLISHED

    if carried := re.fullmatch(r"carry_from(?:\.(.+))?", place):
        return ", ".join(filter(None, ("--carry-from", carried[1])))
    if place in _SCHEDULE_FLAGS:
        return _SCHEDULE_FLAGS[place]
    if repeatable := re.fullmatch(r"(column)s|(job)s\[\d+\]", place):
        return f"--{repeatable[1] or repeatable[2]}"
    if parameter := re.fullmatch(rf"parameters|(?:run\.options\.)?(?:{'|'.join(PUBLISHED.values())})\.(\w+)", place):
        return f"--parameter {parameter[1] or ''}".rstrip()
    if option := re.fullmatch(rf"(?:run\.|schedule\.)?(?:options\.)?({_FLAG_FIELDS})(?:\[\d+\])?", place):
        return "--" + option[1].replace("_", "-")
    return place
