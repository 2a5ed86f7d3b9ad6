"""The flags and arguments that the commands of `shopfront schedule` share."""

from dataclasses import dataclass
from typing import Annotated

import typer

from shopfront.defaults import DEFAULT_ADDRESS
from shopfront_cli.flags.common import PlanNumber
from shopfront_cli.flags.declaration import Section, flag

Server = Annotated[str, flag("HOST:PORT", "The server's address.", Section.SERVER, envvar="SHOPFRONT_SERVER")]
DraftId = Annotated[
    str | None,
    typer.Argument(metavar="DRAFT", help="Its id, or the beginning of that. Default: the only open draft."),
]
Freeze = Annotated[
    str | None, flag("LENGTH", "Keep the published plan as it is for so long from the present, such as 4h. 0 is off.")
]
MaxVersions = Annotated[int | None, flag("N", "How many published plans to keep. 0 keeps all.", min=0, max=1_000_000)]
Note = Annotated[str, flag("TEXT", "A word for the history.")]
VersionNumber = Annotated[
    int | None, flag("N", "A version of the history. Default: the one in force.", min=1, max=2**31 - 1)
]


@dataclass
class WhichSchedule:
    schedule: Annotated[
        str | None,
        flag(
            "NAME",
            "The schedule's title or id. Default: the only one.",
            Section.SERVER,
            envvar="SHOPFRONT_SCHEDULE",
        ),
    ] = None
    server: Server = DEFAULT_ADDRESS


@dataclass
class WhichPlan:
    version: VersionNumber = None
    draft: Annotated[str | None, flag("ID", "A draft, in place of a version.")] = None
    plan: PlanNumber = 1
