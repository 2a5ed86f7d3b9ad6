"""`shopfront runs`: the runs on a server."""

from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from shopfront.defaults import DEFAULT_ADDRESS
from shopfront_cli.flags.common import ReportOutput, ResultOutput, ServerAddress
from shopfront_cli.flags.declaration import flag
from shopfront_cli.help_pages import CommandPage, GroupPage

if TYPE_CHECKING:
    from shopfront.v1.run_pb2 import Run

app = typer.Typer(cls=GroupPage, help="List, watch, fetch, cancel and delete a server's runs.", no_args_is_help=True)

RunName = Annotated[
    str,
    typer.Argument(
        metavar="RUN", callback=lambda name: name if "/" in name else f"runs/{name}", help="runs/ID, or just ID."
    ),
]


def _state(run: "Run") -> str:
    from shopfront.v1.run_pb2 import RunState

    return RunState.Name(run.state).removeprefix("RUN_STATE_").lower()


@app.command("list", cls=CommandPage)
def list_runs(
    limit: Annotated[int, flag("N", "The most runs to list.", min=1)] = 50,
    server: ServerAddress = DEFAULT_ADDRESS,
) -> None:
    """List runs, newest first."""
    from datetime import UTC

    from shopfront_cli.display.progress import best_values
    from shopfront_cli.display.terminal import print_table
    from shopfront_cli.remote.connection import connect

    with connect(server) as client:
        runs = list(islice(client.list_runs(), limit))
    created = (f"{run.create_time.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M:%S}" for run in runs)
    rows = (
        [run.name, _state(run), when, run.display_name, run.failure or best_values(run.progress)]
        for run, when in zip(runs, created, strict=True)
    )
    print_table(["run", "state", "created", "title", "front"], rows, left=range(5))


@app.command(cls=CommandPage)
def watch(run: RunName, server: ServerAddress = DEFAULT_ADDRESS) -> None:
    """Follow a run to its end. Ctrl-C leaves it running."""
    from shopfront_cli.display.progress import best_values
    from shopfront_cli.display.terminal import print_notice
    from shopfront_cli.files.inputs import indexed
    from shopfront_cli.files.results import present_result
    from shopfront_cli.remote.connection import connect

    with connect(server) as client:
        last = ""
        for latest in client.watch_run(run):
            line = f"{_state(latest)}: {best_values(latest.progress)}"
            if line != last:
                print_notice(line)
                last = line
        present_result(client.get_result(run), lambda: indexed(client.get_instance(latest.instance)), None, None)


@app.command(cls=CommandPage)
def fetch(
    run: RunName,
    output: ResultOutput = None,
    report: ReportOutput = None,
    server: ServerAddress = DEFAULT_ADDRESS,
) -> None:
    """Show or save the result of an ended run."""
    from shopfront_cli.files.inputs import indexed
    from shopfront_cli.files.results import check_result_paths, present_result
    from shopfront_cli.remote.connection import connect

    check_result_paths(output, report)
    with connect(server) as client:
        present_result(
            client.get_result(run), lambda: indexed(client.get_instance(client.get_run(run).instance)), output, report
        )


@app.command(cls=CommandPage)
def cancel(run: RunName, server: ServerAddress = DEFAULT_ADDRESS) -> None:
    """Stop a run. It keeps the best plans so far."""
    from shopfront_cli.remote.connection import connect

    with connect(server) as client:
        latest = client.cancel_run(run)
    print(f"{run} is {_state(latest)}." if latest.HasField("end_time") else f"{run} is stopping.")


@app.command(cls=CommandPage)
def delete(run: RunName, server: ServerAddress = DEFAULT_ADDRESS) -> None:
    """Delete an ended run and its plans."""
    from shopfront_cli.remote.connection import connect

    with connect(server) as client:
        client.delete_run(run)
    print(f"{run} is deleted.")
