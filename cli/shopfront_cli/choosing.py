"""`rank` and `elicit`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli import flags
from shopfront_cli.flags import flag

Plans = Annotated[str, typer.Argument(metavar="RESULT", help="A result file, or with --server the name of a run.")]


def rank(
    result: Plans,
    preference: flags.PreferenceSource,
    limit: Annotated[int, flag("N", "The most plans to show.", min=1)] = 20,
    output: flags.Output = None,
    server: flags.MaybeServer = None,
) -> None:
    """Rank a finished front under a preference, with reasons. Nothing is searched."""
    import shopfront
    from shopfront.formats.messages import read_result
    from shopfront_cli import files, views
    from shopfront_cli.searching import connect

    files.check_writable(output, Path(result), Path(preference))
    model = files.load_preference(preference, server)
    if server and not Path(result).exists():
        with connect(server) as client:
            ranking = client.rank(model, result)
    else:
        if isinstance(model, str):
            with connect(str(server)) as client:
                model = client.get_preference(model)
        ranking = shopfront.rank(model, read_result(result))
    if files.emit(ranking, output):
        views.show_ranking(ranking, limit)


def elicit(
    result: Annotated[
        str,
        typer.Argument(metavar="RESULT", help="A result file; or with --server a run, or an elicitation to resume."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write the preference.")
    ] = Path("preference.json"),
    model: Annotated[str, flag("NAME", "rmp (default) asks which plan is better; rbf also asks by how much.")] = "",
    questions: Annotated[int | None, flag("N", "The most to ask. Default: 15, or all with --trials.", min=1)] = None,
    criteria: Annotated[list[str] | None, flag("A,B", "Ask about these only. Default: all of the result's.")] = None,
    around: Annotated[int | None, flag("N", "Refine: ask only about the plans near plan N.", min=1)] = None,
    trials: Annotated[int, flag("N", "For rbf: ask about all pairs of N made-up trial solutions.", min=0, max=12)] = 0,
    state: Annotated[Path | None, flag("FILE", "Keep the answers in this file, and resume from it.")] = None,
    server: flags.MaybeServer = None,
) -> None:
    """Learn a preference by comparing plans, and write it as a file for --preference."""
    from shopfront.v1.elicitation_pb2 import Elicitation
    from shopfront_cli import dialogue, files
    from shopfront_cli.searching import connect

    files.check_apart(output, state)
    for path in (output, state):
        files.check_writable(path, Path(result))
    wanted = Elicitation(model=model, criteria=flags.listed(criteria), trial_count=trials)
    questions = questions or max(15, math.comb(trials, 2))
    if around:
        wanted.around = min(around, 2**31) - 1
    if server:
        with connect(server) as client:
            final = dialogue.converse(dialogue.Remote(client, wanted, result), questions)
    else:
        final = dialogue.converse(dialogue.Local(wanted, Path(result), state), questions)
    dialogue.conclude(final, output)
