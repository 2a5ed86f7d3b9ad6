"""The flags by which `reschedule` is told what has happened."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from shopfront_cli.flags.declaration import Section, flag


def _news(metavar: str, help: str) -> Any:
    return flag(metavar, help, Section.NEWS)


def _supply_news(metavar: str, help: str) -> Any:
    return flag(metavar, f"{help} Repeatable.", Section.SUPPLY_NEWS)


@dataclass
class NewsFlags:
    news: Annotated[
        Path | None, _news("FILE", "What happened, as JSON. Reports of progress and rush orders go here.")
    ] = None
    now: Annotated[str | None, _news("TIME", "The present, as a local date and time or in the shop's units.")] = None
    down: Annotated[
        list[str] | None,
        _news(
            "MACHINE=UNTIL",
            "A machine or a tool is down until a time, or for a length such as 4h: from now, or as FROM..UNTIL. "
            "Repeatable.",
        ),
    ] = None
    up: Annotated[
        list[str] | None,
        _news("MACHINE[=TIME]", "A machine or a tool is back early: now, or at that time. Repeatable."),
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
    absent: Annotated[
        list[str] | None,
        _supply_news("WHO[:AMOUNT]=UNTIL", "A person, a pool or so many of a pool are away. Times are as for --down."),
    ] = None
    back: Annotated[
        list[str] | None, _supply_news("WHO[=TIME]", "A person or a pool is back early: now, or at that time.")
    ] = None
    arrival: Annotated[
        list[str] | None,
        _supply_news(
            "MATERIAL[@DUE]=TIME",
            "A delivery comes at another time, or later by a length such as 2d. Of several, say when it was due.",
        ),
    ] = None
    delivery: Annotated[
        list[str] | None,
        _supply_news(
            "MATERIAL[@TIME]=QUANTITY",
            "The delivery at that time, or now, brings so much. It is added if it is new; 0 cancels it.",
        ),
    ] = None
    stock: Annotated[
        list[str] | None, _supply_news("MATERIAL[@TIME]=QUANTITY", "So much was counted now, or at that time.")
    ] = None
