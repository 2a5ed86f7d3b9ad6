"""`shopfront rank`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.common import JsonOutput, OptionalServer, PreferenceSource
from shopfront_cli.flags.declaration import flag


def rank(
    result: Annotated[str, typer.Argument(metavar="RESULT", help="A result file, or with --server the name of a run.")],
    preference: PreferenceSource,
    limit: Annotated[int, flag("N", "The most plans to show.", min=1)] = 20,
    output: JsonOutput = None,
    server: OptionalServer = None,
) -> None:
    """Order a result's plans by your preference, with reasons.

    Nothing is searched.
    """
    import shopfront
    from shopfront.formats.messages import read_result
    from shopfront_cli.display.ranking import show_ranking
    from shopfront_cli.files.inputs import load_preference
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json
    from shopfront_cli.remote.connection import connect

    check_writable(output, Path(result), Path(preference))
    model = load_preference(preference, server)
    if server and not Path(result).exists():
        with connect(server) as client:
            ranking = client.rank(model, result)
    else:
        if isinstance(model, str):
            with connect(str(server)) as client:
                model = client.get_preference(model)
        ranking = shopfront.rank(model, read_result(result))
    write_json(ranking, output)
    if output != STANDARD_OUTPUT:
        show_ranking(ranking, limit)
