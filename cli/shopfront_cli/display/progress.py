"""How far a search has come: as a line of text, and as a bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from shopfront.v1.result_pb2 import SearchProgress
from shopfront_cli.display.terminal import counted, format_number

# A full bar would stop its clock while the result is still being verified.
_FULLEST = 0.999


def best_values(progress: SearchProgress) -> str:
    """The number of plans so far, and each criterion's best value."""
    values = ", ".join(f"{name} {format_number(value)}" for name, value in sorted(progress.best_values.items()))
    return f"{counted(progress.plan_count, 'plan')}; best {values}" if values else "no plan yet"


@contextmanager
def progress_bar() -> Iterator[Callable[[SearchProgress], None]]:
    """Gives a function that updates a bar on standard error, which is shown only on a terminal."""
    columns = (BarColumn(bar_width=24), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("starting", total=1.0)
        yield lambda progress: bar.update(
            task, completed=min(progress.fraction, _FULLEST), description=best_values(progress)
        )
