"""What a workbook knows about a sheet beside its values, and how that changes the cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple
from xml.parsers import expat

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import MAX_CELLS, Cell, Sheet
from shopfront.formats.vocabulary.lexicon import unit_seconds, words_for, words_of

Position = tuple[int, int]  # the indices of a row and a column
_LONGEST_SECONDS = 1e12


class MergedRange(NamedTuple):
    rows: range
    columns: range


@dataclass
class Markup:
    errors: dict[Position, str] = field(default_factory=dict)
    units: dict[Position, int] = field(default_factory=dict)  # the seconds in the unit that a number is shown with
    merged: list[MergedRange] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    counts_from_1904: bool = False


def marked_up_sheet(title: str, rows: list[list[Cell]], markup: Markup) -> Sheet:
    """A sheet whose cells hold what a person sees in them. It takes over `rows`."""
    for (row, column), error in markup.errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        _put(rows[row], column, error)
    for (row, column), seconds in markup.units.items():
        cell = _cell_at(rows, row, column)
        if isinstance(cell, float) and abs(cell * seconds) < _LONGEST_SECONDS:
            rows[row][column] = timedelta(seconds=cell * seconds)
    _fill_merged(rows, markup.merged)
    return Sheet(title, f"sheet {quoted(title)}", rows, frozenset(markup.hidden_rows), markup.counts_from_1904)


def _cell_at(rows: list[list[Cell]], row: int, column: int) -> Cell:
    return rows[row][column] if 0 <= row < len(rows) and 0 <= column < len(rows[row]) else ""


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = cell


def _fill_merged(rows: list[list[Cell]], ranges: list[MergedRange]) -> None:
    """Repeat each range's value down its rows. A number is repeated across too; a text there is a title or a label."""
    width = max(map(len, rows), default=0)
    filled = 0
    for merged in ranges:
        cell = _cell_at(rows, merged.rows.start, merged.columns.start)
        if cell == "":
            continue
        columns = merged.columns[: 1 if isinstance(cell, str) else width - merged.columns.start]
        covered = rows[merged.rows.start : merged.rows.stop]
        filled += len(covered) * len(columns)
        limits.refuse_above(MAX_CELLS, filled, "merged cells")
        for cells in covered:
            for column in columns:
                _put(cells, column, cell)


def unit_in_label(label: str) -> int | None:
    """The seconds in the unit that is shown beside a number, as "h" or "min/pc". A bare "m" may be metres."""
    unit, *rest = words_of(label).split() or [""]
    is_time = unit != "m" and label.strip()[:1].isalpha() and set(rest) <= words_for("piece") | words_for("per")
    return unit_seconds().get(unit) if is_time else None


def unit_in_format(code: str) -> int | None:
    """The seconds in the unit that one of Excel's number formats shows, such as `0.0 "h"`."""
    positive = re.sub(r"\[[^\]]*\]|[_*].", "", code.partition(";")[0])
    literals = re.findall(r'"([^"]*)"|\\(.)|([^\x00-\x7f])', positive)
    return unit_in_label("".join(map("".join, literals)))


def walk_xml(
    content: bytes,
    on_start: Callable[[str, dict[str, str]], None],
    on_end: Callable[[str], None] = lambda tag: None,
    on_text: Callable[[str], None] | None = None,
) -> None:
    """Stream a part of a workbook to callbacks, which get tags without their prefixes. Raises ValueError if damaged."""

    def refuse_doctype(*declaration: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, attributes: on_start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: on_end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = on_text
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(str(error)) from None


def without_prefixes(attributes: dict[str, str]) -> dict[str, str]:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}
