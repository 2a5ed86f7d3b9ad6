"""`runs`: the runs on a server."""

from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from shopfront.defaults import DEFAULT_ADDRESS
from shopfront_cli import flags

if TYPE_CHECKING:
    from shopfront.v1.run_pb2 import Run

app = typer.Typer(help="List, watch, fetch, cancel and delete the runs on a server.", no_args_is_help=True)

RunName = Annotated[
    str,
    typer.Argument(
        metavar="RUN", callback=lambda name: name if "/" in name else f"runs/{name}", help="runs/ID, or just ID."
    ),
]


def _state(run: "Run") -> str:
    from shopfront.v1.run_pb2 import RunState

    return RunState.Name(run.state).removeprefix("RUN_STATE_").lower()


@app.command("list")
def list_runs(
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="The most runs to list.")] = 50,
    server: flags.Server = DEFAULT_ADDRESS,
) -> None:
    """List runs, newest first."""
    from datetime import UTC

    from shopfront_cli.searching import connect
    from shopfront_cli.terminal import best_values, print_table

    with connect(server) as client:
        runs = list(islice(client.list_runs(), limit))
    created = (f"{run.create_time.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M:%S}" for run in runs)
    rows = (
        [run.name, _state(run), when, run.display_name, run.failure or best_values(run.progress)]
        for run, when in zip(runs, created, strict=True)
    )
    print_table(["run", "state", "created", "title", "front"], rows, left=range(5))


@app.command()
def watch(run: RunName, server: flags.Server = DEFAULT_ADDRESS) -> None:
    """Follow a run to its end. Ctrl-C leaves it running."""
    from shopfront_cli.searching import connect, deliver, indexed
    from shopfront_cli.terminal import best_values, note

    with connect(server) as client:
        last = ""
        for latest in client.watch_run(run):
            if (line := f"{_state(latest)}: {best_values(latest.progress)}") != last:
                note(last := line)
        deliver(client.get_result(run), lambda: indexed(client.get_instance(latest.instance)), None, None)


@app.command()
def fetch(
    run: RunName,
    output: flags.Delivery = None,
    report: flags.Report = None,
    server: flags.Server = DEFAULT_ADDRESS,
) -> None:
    """Show or save the result of an ended run."""
    from shopfront_cli.searching import check_delivery, connect, deliver, indexed

    check_delivery(output, report)
    with connect(server) as client:
        deliver(
            client.get_result(run), lambda: indexed(client.get_instance(client.get_run(run).instance)), output, report
        )


@app.command()
def cancel(run: RunName, server: flags.Server = DEFAULT_ADDRESS) -> None:
    """Stop a run. It keeps the best front so far."""
    from shopfront_cli.searching import connect

    with connect(server) as client:
        latest = client.cancel_run(run)
    print(f"{run} is {_state(latest)}." if latest.HasField("end_time") else f"{run} is stopping.")


@app.command()
def delete(run: RunName, server: flags.Server = DEFAULT_ADDRESS) -> None:
    """Delete an ended run and its plans."""
    from shopfront_cli.searching import connect

    with connect(server) as client:
        client.delete_run(run)
    print(f"{run} is deleted.")
