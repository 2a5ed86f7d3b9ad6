"""`shopfront elicit`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.common import OptionalServer
from shopfront_cli.flags.declaration import Section, flag, output_flag

_DEFAULT_QUESTIONS = 15
_LARGEST_INDEX = 2**31 - 1  # that the message can hold


def elicit(
    result: Annotated[
        str,
        typer.Argument(
            metavar="RESULT", help="A result file; or with --server a run, or the name of a dialogue to resume."
        ),
    ],
    output: Annotated[Path, output_flag("FILE", "Where to write the preference.")] = Path("preference.json"),
    model: Annotated[
        str, flag("NAME", "rmp (default) asks which plan is better; rbf also asks by how much.", Section.QUESTIONS)
    ] = "",
    questions: Annotated[
        int | None, flag("N", "The most questions to ask. Default: 15, or all with --trials.", min=1)
    ] = None,
    criteria: Annotated[list[str] | None, flag("A,B", "Ask about these only. Default: all of the result's.")] = None,
    around: Annotated[
        int | None, flag("N", "Refine: ask only about the plans near plan N.", Section.QUESTIONS, min=1)
    ] = None,
    trials: Annotated[
        int, flag("N", "For rbf: ask about all pairs of N made-up plans.", Section.QUESTIONS, min=0, max=12)
    ] = 0,
    state: Annotated[Path | None, flag("FILE", "Keep the answers in this file, and resume from it.")] = None,
    server: OptionalServer = None,
) -> None:
    """Learn what matters to you by asking which plan is better.

    The answers become a file for --preference.
    """
    from shopfront.v1.elicitation_pb2 import Elicitation
    from shopfront_cli.files.outputs import check_apart, check_writable
    from shopfront_cli.parsing.values import listed
    from shopfront_cli.remote.connection import connect
    from shopfront_cli.workflows.dialogue import LocalDialogue, RemoteDialogue, conclude, converse

    check_apart(output, state)
    for path in (output, state):
        check_writable(path, Path(result))
    wanted = Elicitation(model=model, criteria=listed(criteria), trial_count=trials)
    questions = questions or max(_DEFAULT_QUESTIONS, math.comb(trials, 2))
    if around:
        wanted.around = min(around - 1, _LARGEST_INDEX)
    if server:
        with connect(server) as client:
            final = converse(RemoteDialogue(client, wanted, result), questions)
    else:
        final = converse(LocalDialogue(wanted, Path(result), state), questions)
    conclude(final, output)
