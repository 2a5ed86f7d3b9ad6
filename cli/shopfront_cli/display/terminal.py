"""Printing for people. Users' text is never taken for markup or for terminal codes."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

# A width at which no table is wrapped.
_UNWRAPPED = 100_000


def printable(text: str) -> str:
    """The text with its control characters written as escapes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def format_number(value: float) -> str:
    return f"{value:,.0f}" if float(value).is_integer() else f"{value:,.2f}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 plan" and "2 plans"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def print_notice(text: str) -> None:
    """Print a line on standard error, where it does not mix with the command's output."""
    print(printable(text), file=sys.stderr)


def print_line(text: str = "") -> None:
    """Print a line on standard output."""
    print(printable(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str] | None], *, left: Sequence[int] = (0,)) -> None:
    """Print a table whose columns in `left` are aligned left, and the rest right. A row of None is a rule.

    Columns are never cut short, since a cut number is a wrong one.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(printable(title)), justify="left" if index in left else "right")
    for row in rows:
        if row is None:
            table.add_section()
        else:
            table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=_UNWRAPPED, highlight=False).print(table)
