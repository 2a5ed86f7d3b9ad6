"""Finds a sheet's header, which may stand below a title and go on in a second row."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from shopfront.formats.sheets.cells import HEADER_ROWS, Cell, Rows, Sheet, text_of
from shopfront.formats.tables.column_mapping import on_sheet
from shopfront.formats.tables.headers import Meaning, Weakness, header_parts, meanings_of
from shopfront.formats.tables.schemas import DURATIONS, IGNORE, SCHEMAS, TableSchema
from shopfront.formats.vocabulary.lexicon import words_of

# A longer text is no header, and a header shows itself within its first columns.
_LONGEST_HEADER = 200
_SCANNED_COLUMNS = 200
# Below the weakness of any known header, so that the user's choice wins.
CHOSEN_BY_USER = Weakness(is_rare=False, tier=-1)


class Header(NamedTuple):
    first_row: int  # an index
    last_row: int
    names: list[str]
    units: list[int | None]  # the seconds in each column's unit
    spanned: set[int]  # the columns that share one heading above their names


class NamedFields(NamedTuple):
    """The fields that a sheet's likeliest header names."""

    row: int
    all: set[str]
    usual: set[str]  # those that it names by a header of the schema's own, or by the user's choice


def meanings(schema: TableSchema, cell: Cell, mapped: Mapping[str, str]) -> tuple[Meaning, ...]:
    """The fields that a cell of a header row may name, the likeliest first."""
    if not isinstance(cell, str) or not 0 < len(cell) < _LONGEST_HEADER:
        return ()
    chosen = mapped.get(words_of(cell), "")
    if chosen in schema.headers:
        return (Meaning(CHOSEN_BY_USER, chosen),)
    return () if chosen == IGNORE else meanings_of(schema, cell.strip())


def find_header(schema: TableSchema, rows: Rows, mapped: Mapping[str, str]) -> NamedFields:
    """The likeliest header among the first rows."""
    candidates = []
    filled = []
    for index, row in enumerate(rows[:HEADER_ROWS]):
        cells = row[:_SCANNED_COLUMNS]
        best = [found[0] for cell in cells if (found := meanings(schema, cell, mapped))]
        usual = {field for weakness, field in best if not weakness.is_rare}
        candidates.append(NamedFields(index, {field for _, field in best}, usual))
        filled.append(sum(map(bool, map(text_of, cells))))
    # A matrix leaves its corner empty, and so has one cell less than its other rows.
    full = max(2, max(filled, default=0) - 1)

    def likelihood(named: NamedFields) -> tuple[bool, int, int]:
        has_required = named.all >= set(schema.required) or named.all >= {"item", "machine"}
        is_title = schema is SCHEMAS["operations"] and filled[named.row] == 1
        score = 0 if is_title else len(named.all) + len(named.usual)
        return has_required and not is_title, score, min(full, filled[named.row])

    return max(candidates, key=likelihood, default=NamedFields(0, set(), set()))


def named_fields(schema: TableSchema, sheet: Sheet, mapped: Mapping[str, str]) -> NamedFields:
    """The fields that a sheet's header names."""
    return find_header(schema, sheet.rows, on_sheet(mapped, sheet))


def read_header(schema: TableSchema, rows: Rows, mapped: Mapping[str, str]) -> Header:
    """A sheet's header, with what a row of units or of further names adds to it."""
    first = find_header(schema, rows, mapped).row
    names = [text_of(cell) for cell in rows[first]] if rows else []
    header = Header(first, first, names, [_unit_in(name) for name in names], set())
    for _ in range(2):
        below = [text_of(cell) for row in rows[header.last_row + 1 : header.last_row + 2] for cell in row]
        # A merged cell repeats the name above it.
        below = [text if text != name else "" for name, text in zip_longest(header.names, below, fillvalue="")]
        if not any(below):
            break
        fields = [next((field for _, field in meanings(schema, name, mapped)), "") for name in header.names]
        if _is_units_row(schema, fields, below):
            units = [_unit_in(text) or unit for unit, text in zip_longest(header.units, below)]
            header = header._replace(last_row=header.last_row + 1, units=units[: len(header.names)])
        elif schema is SCHEMAS["operations"] and _is_row_of_names(header.names, fields, below):
            header = _joined(schema, header, below)
        else:
            break
    return header


def _unit_in(text: str) -> int | None:
    return header_parts(text).unit if len(text) < _LONGEST_HEADER else None


def _is_units_row(schema: TableSchema, fields: Sequence[str], below: Sequence[str]) -> bool:
    """Whether a row holds only units, such as "(h)" and "pcs"."""
    if any(re.search(r"[0-9]", text) for text in below):
        return False
    cells = dict(zip(fields, below, strict=False))
    units = {column for column, text in enumerate(below) if _unit_in(text) and not header_parts(text).words}
    if any(fields[column] in DURATIONS for column in units if column < len(fields)):
        return True
    if schema is SCHEMAS["orders"]:
        return not cells.get("job", "?")
    return bool(units) and schema is SCHEMAS["operations"] and not any(cells.get(key) for key in ("job", "item"))


def _is_row_of_names(names: Sequence[str], fields: Sequence[str], below: Sequence[str]) -> bool:
    """Whether a row goes on with the header. No first row of operations leaves out both its job and its step."""
    keys = [
        text for field, text in zip(fields, below, strict=False) if field in ("job", "item", "operation", "sequence")
    ]
    if any(keys) or (not keys and below[0]):
        return False
    return bool(_spans(names, below)) or not any(re.search(r"[0-9]", text) for text in below)


def _spans(names: Sequence[str], below: Sequence[str]) -> dict[int, str]:
    """The heading of each column that shares it with a neighbour."""
    spans = {}
    heading = ""
    for column, (name, text) in enumerate(zip_longest(names, below, fillvalue="")):
        if text and heading and name in ("", heading):
            spans[column - 1] = spans[column] = heading
        else:
            heading = name if text else ""
    return spans


def _joined(schema: TableSchema, header: Header, below: Sequence[str]) -> Header:
    """A header of two rows as one. "Time" over "Setup" and "Run" gives "Setup Time" and "Run Time"."""
    spans = _spans(header.names, below)
    names = []
    units = []
    for column, (above, text) in enumerate(zip_longest(header.names, below, fillvalue="")):
        above = spans.get(column, above)
        phrases = [f"{above} {text}", f"{text} {above}"] if above and text else []
        known = next(
            (phrase for phrase in phrases if len(phrase) < _LONGEST_HEADER and meanings_of(schema, phrase)), ""
        )
        names.append(known or (text if column in spans else above or text))
        has_own_unit = _unit_in(text) and header_parts(text).is_unit_plain
        units.append(_unit_in(text) if has_own_unit else _unit_in(above))
    return Header(header.first_row, header.last_row + 1, names, units, set(spans))
