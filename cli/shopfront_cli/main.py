"""The command's tree, and the one place where errors become messages and exit codes."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from shopfront.errors import AuthenticationError, InvalidInputError, NotFoundError, ShopfrontError, StateError
from shopfront_cli.commands import keys, runs, schedule
from shopfront_cli.commands.batch import batch
from shopfront_cli.commands.check import check
from shopfront_cli.commands.compare import compare
from shopfront_cli.commands.convert import convert
from shopfront_cli.commands.elicit import elicit
from shopfront_cli.commands.explain import explain
from shopfront_cli.commands.export import export
from shopfront_cli.commands.rank import rank
from shopfront_cli.commands.report import report
from shopfront_cli.commands.reschedule import reschedule
from shopfront_cli.commands.serve import serve
from shopfront_cli.commands.solve import solve
from shopfront_cli.commands.template import template
from shopfront_cli.commands.ui import ui
from shopfront_cli.commands.worker import worker
from shopfront_cli.exit_codes import EXIT_BAD_INPUT, EXIT_FAILURE
from shopfront_cli.flags.bundles import with_bundles
from shopfront_cli.help_pages import CommandPage, GroupPage
from shopfront_cli.parsing.fault_places import flag_place

_SHOWN_FAULTS = 50

# By their headings in `--help`, the everyday ones first.
_COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Plan": [solve, reschedule, template, ui],
    "Look at plans and hand them out": [report, explain, export, check],
    "Choose among plans": [elicit, rank],
    "Work with files and algorithms": [convert, batch, compare],
    "Run a server": [serve, worker],
}
_SERVER_HEADING = "Manage a server"

app = typer.Typer(
    cls=GroupPage,
    help="Make alternative schedules for a shop, and recommend one.\n\n"
    "To begin, open the console with `shopfront ui`. Or write an example with `shopfront template`, and plan it with "
    "`shopfront solve shop.xlsx`.",
    epilog="Exit codes: 0 done, 2 bad input, 3 no valid plan, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for heading, commands in _COMMANDS.items():
    for command in commands:
        app.command(cls=CommandPage, rich_help_panel=heading)(with_bundles(command))
app.add_typer(schedule.app, name="schedule", rich_help_panel="Plan")
app.add_typer(runs.app, name="runs", rich_help_panel=_SERVER_HEADING)
app.add_typer(keys.app, name="keys", rich_help_panel=_SERVER_HEADING)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"shopfront {version('shopfront')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main() -> None:
    """Run the command that the arguments name, and exit with its code."""
    # A large plant is millions of small objects, which the default threshold has scanned over and over.
    gc.set_threshold(100_000, 20, 20)
    # The last collections before the exit would take half a second, to free what the system frees anyway.
    atexit.register(gc.freeze)
    # The search brings its own threads; idle BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An id may have letters that the terminal's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="shopfront")
    except InvalidInputError as error:
        for fault in error.faults[:_SHOWN_FAULTS]:
            print(f"error: {fault._replace(place=flag_place(fault.place))}", file=sys.stderr)
        if len(error.faults) > _SHOWN_FAULTS:
            print(f"… and {len(error.faults) - _SHOWN_FAULTS:,} more.", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
    except AuthenticationError as error:
        print(f"error: {error}\nThe command takes its key from SHOPFRONT_API_KEY.", file=sys.stderr)
        sys.exit(EXIT_FAILURE)
    except ShopfrontError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, NotFoundError | StateError) else EXIT_FAILURE)
