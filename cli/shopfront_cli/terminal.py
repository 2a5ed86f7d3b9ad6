"""Printing for people. Users' text is never taken for markup or for terminal codes."""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from shopfront.v1.result_pb2 import SearchProgress

_UNWRAPPED = 100_000


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def number(value: float) -> str:
    return f"{value:,.0f}" if float(value).is_integer() else f"{value:,.2f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def say(text: str = "") -> None:
    print(printable(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str] | None], *, left: Sequence[int] = (0,)) -> None:
    """A row of None is a rule. Columns are never cut short, since a cut number is a wrong one."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(printable(title)), justify="left" if index in left else "right")
    for row in rows:
        if row is None:
            table.add_section()
        else:
            table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=_UNWRAPPED, highlight=False).print(table)


def best_values(progress: SearchProgress) -> str:
    values = ", ".join(f"{name} {number(value)}" for name, value in sorted(progress.best_values.items()))
    return f"{counted(progress.plan_count, 'plan')}; best {values}" if values else "no plan yet"


@contextmanager
def progress_bar() -> Iterator[Callable[[SearchProgress], None]]:
    """On standard error, if that is a terminal."""
    columns = (BarColumn(bar_width=24), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("starting", total=1.0)
        yield lambda progress: bar.update(
            task, completed=min(progress.fraction, 0.999), description=best_values(progress)
        )


@contextmanager
def interruption() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C or SIGTERM asks the search to stop; a second one acts as usual."""
    asked = threading.Event()
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for signal_number, handler in usual.items():
            signal.signal(signal_number, handler)

    def ask(*_: object) -> None:
        asked.set()
        restore()

    for signal_number in usual:
        signal.signal(signal_number, ask)
    try:
        yield asked.is_set
    finally:
        restore()
