"""The flags by which `reschedule` is told what has happened."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from shopfront_cli.flags import flag


@dataclass
class NewsFlags:
    news: Annotated[
        Path | None, flag("FILE", "What happened, as JSON. Reports of progress and rush orders go here.")
    ] = None
    now: Annotated[
        str | None, flag("TIME", "The present: units, or a local date and time. Default: the latest that is known.")
    ] = None
    down: Annotated[
        list[str] | None,
        flag("MACHINE=UNTIL", "A machine is down from now until a time, or for a length such as 4h. Repeatable."),
    ] = None
    up: Annotated[
        list[str] | None, flag("MACHINE[=TIME]", "A machine is back early: now, or at that time. Repeatable.")
    ] = None
    cancel: Annotated[list[str] | None, flag("JOB", "An order is cancelled. Repeatable.")] = None
    due: Annotated[list[str] | None, flag("JOB=TIME", "An order has a new due date, or none. Repeatable.")] = None
    weight: Annotated[list[str] | None, flag("JOB=NUMBER", "An order has a new weight. Repeatable.")] = None
    pin: Annotated[
        list[str] | None,
        flag("JOB/OPERATION=MACHINE@TIME", "Fix an operation's machine, its start (@TIME), or both. Repeatable."),
    ] = None
    unpin: Annotated[list[str] | None, flag("JOB/OPERATION", "Remove an operation's pin. Repeatable.")] = None
