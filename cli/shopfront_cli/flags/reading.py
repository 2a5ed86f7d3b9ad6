"""The flags that say how to read a shop's file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from shopfront_cli.flags.declaration import Section, flag


def _reading(metavar: str, help: str) -> Any:
    return flag(metavar, help, Section.READING)


def _layout(metavar: str, help: str) -> Any:
    return flag(metavar, help, Section.LAYOUT)


@dataclass
class ReadingFlags:
    origin: Annotated[str | None, _reading("TIME", "The local date and time at which planning starts.")] = None
    time_zone: Annotated[
        str | None, _reading("ZONE", "The plant's time zone, such as Europe/Berlin. Default: UTC.")
    ] = None
    column: Annotated[
        list[str] | None, _layout("HEADER=FIELD", "Say what a column holds, or that it is to be ignored. Repeatable.")
    ] = None
    sheet: Annotated[
        list[str] | None,
        _layout("NAME=TABLE", "Say which table a sheet holds, or that it is to be ignored. Repeatable."),
    ] = None
    matrix: Annotated[
        str | None,
        _layout("machines|steps", "Whether columns of times are machines to choose among, or steps in turn."),
    ] = None
    hidden_rows: Annotated[
        str | None, _layout("skip|read", "What to do with hidden orders and steps. Default: skip.")
    ] = None
    top_priority: Annotated[str | None, _layout("lowest|highest", "Which number is the most urgent priority.")] = None
    mapping: Annotated[Path | None, _layout("FILE", "Read the file as --save-mapping noted. Other flags win.")] = None
    save_mapping: Annotated[
        Path | None, _layout("FILE", "Keep the flags for reading in a .json file, all but --origin.")
    ] = None
    unit: Annotated[str | None, _reading("LENGTH", "A spreadsheet's unit of time, such as 30s. Default: 1min.")] = None
    times_in: Annotated[
        str | None, _reading("s|min|h|d", "What a spreadsheet's plain numbers of time count. Default: its unit.")
    ] = None
    date_order: Annotated[str | None, _reading("dmy|mdy", "How to read a date such as 03/04/2027.")] = None
    decimal: Annotated[str | None, _reading(".|,", "The decimal mark, for numbers such as 1.250.")] = None
    date_numbers: Annotated[str | None, _reading("units|excel", "What a plain number among dates is.")] = None
    encoding: Annotated[str | None, _reading("NAME", "The code page of CSV files, such as cp1250.")] = None
    format: Annotated[str | None, _reading("NAME", "One of {formats}. Default: told from the file.")] = None
    due_factor: Annotated[
        float | None, _reading("X", "Set each order's due date to X times its mean work, as in 1.3.")
    ] = None
