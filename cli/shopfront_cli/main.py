"""The command's tree, and the one place where errors become messages and exit codes."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from shopfront.errors import InvalidInputError, NotFoundError, ShopfrontError, StateError
from shopfront_cli import batching, choosing, comparing, converting, judging, keys, planning, runs, serving
from shopfront_cli.flags import EXIT_BAD_INPUT, EXIT_FAILURE, flag_place
from shopfront_cli.groups import with_groups
from shopfront_cli.help import Command

_SHOWN_FAULTS = 50

app = typer.Typer(
    help="Production scheduling: a flexible job shop in, a front of verified plans out.",
    epilog="Exit codes: 0 done, 2 bad input, 3 no valid plan, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    planning.solve,
    planning.reschedule,
    batching.batch,
    judging.check,
    judging.explain,
    converting.report,
    converting.export,
    converting.convert,
    converting.template,
    choosing.rank,
    choosing.elicit,
    comparing.compare,
    serving.serve,
    serving.worker,
):
    app.command(cls=Command)(with_groups(command))
app.add_typer(runs.app, name="runs")
app.add_typer(keys.app, name="keys")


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
    # A large plant is millions of small objects, which the default threshold has scanned over and over.
    gc.set_threshold(100_000, 20, 20)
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
    except ShopfrontError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, NotFoundError | StateError) else EXIT_FAILURE)
