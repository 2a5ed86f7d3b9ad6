"""`shopfront runs`: the runs on a server."""

from datetime import UTC, datetime
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from shopfront.defaults import DEFAULT_ADDRESS
from shopfront.errors import invalid, not_one_of, quoted
from shopfront_cli.flags.common import ReportOutput, ResultOutput, ServerAddress
from shopfront_cli.flags.declaration import flag
from shopfront_cli.help_pages import CommandPage, GroupPage

if TYPE_CHECKING:
    from shopfront.v1.run_pb2 import Run, RunState

app = typer.Typer(cls=GroupPage, help="List, watch, fetch, cancel and delete a server's runs.", no_args_is_help=True)

RunName = Annotated[
    str,
    typer.Argument(
        metavar="RUN", callback=lambda name: name if "/" in name else f"runs/{name}", help="runs/ID, or just ID."
    ),
]


def _state(run: "Run") -> str:
    from shopfront.v1.run_pb2 import RunState

    state: str = RunState.Name(run.state).removeprefix("RUN_STATE_").lower()
    return f"{state} at place {run.queue_position:,}" if run.queue_position else state


def _states(words: list[str]) -> list["RunState.ValueType"]:
    from shopfront.v1.run_pb2 import RunState
    from shopfront_cli.parsing.values import listed

    known = {name.removeprefix("RUN_STATE_").lower(): value for name, value in RunState.items() if value}
    for word in listed(words):
        if word.lower() not in known:
            raise invalid("--state", not_one_of("state", word, known))
    return [known[word.lower()] for word in listed(words)]


def _labels(pairs: list[str]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for pair in pairs:
        key, is_pair, value = pair.partition("=")
        if not is_pair:
            raise invalid("--label", f"{quoted(pair)} is not of the form KEY=VALUE.")
        if labels.setdefault(key, value) != value:
            raise invalid("--label", f"no run has two values for {quoted(key)}.")
    return labels


def _moment(text: str | None, flag_name: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text).astimezone(UTC) if text else None
    except (ValueError, OverflowError):
        raise invalid(
            flag_name, f'{quoted(text or "")} is not a time such as 2027-03-26 or "2027-03-26 14:00".'
        ) from None


@app.command("list", cls=CommandPage)
def list_runs(
    limit: Annotated[int, flag("N", "The most runs to list.", min=1)] = 50,
    state: Annotated[
        list[str] | None, flag("A,B", "Only runs that are queued, running, succeeded, cancelled or failed.")
    ] = None,
    label: Annotated[list[str] | None, flag("KEY=VALUE", "Only runs with this label. Repeatable.")] = None,
    since: Annotated[str | None, flag("TIME", "Only runs created at this date or local time, or later.")] = None,
    before: Annotated[str | None, flag("TIME", "Only runs created before it.")] = None,
    server: ServerAddress = DEFAULT_ADDRESS,
) -> None:
    """List runs, newest first."""
    from shopfront_cli.display.progress import best_values
    from shopfront_cli.display.terminal import print_table
    from shopfront_cli.remote.connection import connect

    with connect(server) as client:
        matching = client.list_runs(
            states=_states(state or []),
            labels=_labels(label or []),
            created_since=_moment(since, "--since"),
            created_before=_moment(before, "--before"),
        )
        runs = list(islice(matching, limit))
    created = (f"{run.create_time.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M:%S}" for run in runs)
    rows = (
        [run.name, _state(run), when, run.display_name, run.failure or best_values(run.progress)]
        for run, when in zip(runs, created, strict=True)
    )
    print_table(["run", "state", "created", "title", "plans"], rows, left=range(5))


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
        for latest in client.watch_run(run, queue_moves=True):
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
