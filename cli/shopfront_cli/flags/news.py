"""The flags by which `reschedule` is told what has happened."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from shopfront_cli.flags.declaration import Section, flag


def _news(metavar: str, help: str) -> Any:
    return flag(metavar, help, Section.NEWS)


@dataclass
class NewsFlags:
    news: Annotated[
        Path | None, _news("FILE", "What happened, as JSON. Reports of progress and rush orders go here.")
    ] = None
    now: Annotated[
        str | None,
        _news(
            "TIME", "The present, as a local date and time or in the shop's units. Default: the latest that is known."
        ),
    ] = None
    down: Annotated[
        list[str] | None,
        _news("MACHINE=UNTIL", "A machine is down from now until a time, or for a length such as 4h. Repeatable."),
    ] = None
    up: Annotated[
        list[str] | None, _news("MACHINE[=TIME]", "A machine is back early: now, or at that time. Repeatable.")
    ] = None
    cancel: Annotated[list[str] | None, _news("JOB", "An order is cancelled. Repeatable.")] = None
    due: Annotated[list[str] | None, _news("JOB=TIME", "An order has a new due date, or none. Repeatable.")] = None
    weight: Annotated[
        list[str] | None, _news("JOB=NUMBER", "An order has a new weight, which says how much it matters. Repeatable.")
    ] = None
    pin: Annotated[
        list[str] | None,
        _news("JOB/OPERATION=MACHINE@TIME", "Fix an operation's machine, its start (@TIME), or both. Repeatable."),
    ] = None
    unpin: Annotated[list[str] | None, _news("JOB/OPERATION", "Remove an operation's pin. Repeatable.")] = None
