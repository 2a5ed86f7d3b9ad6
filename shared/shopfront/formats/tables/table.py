"""Finds a sheet's header and says what each column is."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from shopfront.errors import Faults, quoted
from shopfront.formats.tables.file_readers import HEADER_ROWS, Cell, Rows, Sheet, column_letters
from shopfront.formats.tables.headers import TableSchema, header_parts, meaning_of, words_of

T = TypeVar("T")
IGNORE = "ignore"
# A longer text is no header, and a header shows itself within its first columns.
_LONGEST_HEADER = 200
_SCANNED_COLUMNS = 200
# Below the weakness of any known header, so that the user's choice wins.
_CHOSEN_BY_USER = -1


class CellError(Exception):
    """A cell cannot be read. The message gives the value and the way out; the table adds the place."""


@lru_cache(maxsize=2**16, typed=True)
def text_of(cell: Cell) -> str:
    """A cell's text, trimmed, and with a whole number as it was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).replace("\xa0", " ").strip(" \t\r\n\u200b\ufeff")


@lru_cache(maxsize=1024)
def _unit_in(header: str) -> int | None:
    return header_parts(header)[1]


def meanings(schema: TableSchema, row: Sequence[Cell], mapped: Mapping[str, str]) -> dict[int, tuple[str, int]]:
    """For each column of a header row that is understood: its field, and how weak a sign of it the header is."""
    found = {}
    for column, cell in enumerate(row):
        if isinstance(cell, str) and 0 < len(cell) < _LONGEST_HEADER:
            chosen = mapped.get(words_of(cell), "")
            if chosen in schema.headers:
                found[column] = (chosen, _CHOSEN_BY_USER)
            elif chosen != IGNORE and (meaning := meaning_of(schema, cell)):
                found[column] = meaning
    return found


def find_header(schema: TableSchema, rows: Rows, mapped: Mapping[str, str]) -> tuple[int, set[str]]:
    """The index of the first rows' likeliest header, and the fields that it names."""
    if not rows:
        return 0, set()
    named = []
    for row in rows[:HEADER_ROWS]:
        found = meanings(schema, row[:_SCANNED_COLUMNS], mapped)
        named.append({field for field, _ in found.values()})

    def likelihood(index: int) -> tuple[bool, int, int]:
        return named[index] >= set(schema.required), len(named[index]), len(rows[index])

    index = max(range(len(named)), key=likelihood)
    return index, named[index]


class Row:
    """A row of a table. Its methods take a field's name, or the index of a column of a matrix."""

    __slots__ = ("cells", "number", "table")

    def __init__(self, table: "Table", number: int, cells: Sequence[Cell]) -> None:
        self.table = table
        self.number = number
        self.cells = cells

    def cell(self, field: str | int) -> Cell:
        column = field if isinstance(field, int) else self.table.columns.get(field)
        return "" if column is None or column >= len(self.cells) else self.cells[column]

    def text(self, field: str | int) -> str:
        return text_of(self.cell(field))

    def place(self, field: str | int = "") -> str:
        """Where the row, or one of its cells, is: in the words of a message."""
        column = field if isinstance(field, int) else self.table.columns.get(field)
        where = "" if column is None else f"column {column_letters(column)} ({quoted(self.table.headers[column])})"
        return ", ".join(filter(None, (self.table.sheet.place, f"row {self.number}", where)))

    def fault(self, field: str | int, cause: str) -> None:
        self.table.faults.add(self.place(field), cause)

    def read(self, field: str | int, parse: Callable[[Cell], T], *, required: bool = False) -> T | None:
        """A cell as `parse` reads it. None for an empty cell, and for a bad one, which becomes a fault."""
        cell = self.cell(field)
        try:
            if cell != "" and text_of(cell):
                return parse(cell)
            if required:
                raise CellError("the cell is empty.")
        except CellError as error:
            self.fault(field, str(error))
        return None


class Table:
    """A sheet under a schema. `columns` has each field's column, and `spare` the other columns that have a header."""

    def __init__(self, schema: TableSchema, sheet: Sheet, mapped: Mapping[str, str], faults: Faults) -> None:
        self.sheet = sheet
        self.faults = faults
        self._first = find_header(schema, sheet.rows, mapped)[0] + 1
        header = sheet.rows[self._first - 1] if sheet.rows else []
        self.headers = [text_of(cell) for cell in header]
        self.header_row = Row(self, self._first, header)
        self.columns: dict[str, int] = {}
        found = meanings(schema, header, mapped)
        for column, (field, weakness) in sorted(found.items(), key=lambda item: item[1][1]):
            rival = self.columns.setdefault(field, column)
            if rival != column and found[rival][1] == weakness:
                both = f"{quoted(self.headers[rival])} and {quoted(self.headers[column])}"
                self.header_row.fault(
                    column, f'{both} could both be the {field}. Settle it with --column "HEADER={IGNORE}".'
                )
        self.spare = [c for c, name in enumerate(self.headers) if name and c not in self.columns.values()]
        self.refused = {column for column in self.spare if mapped.get(words_of(self.headers[column])) == IGNORE}
        self.matrix: list[int] = []  # the columns that are named after machines or families
        self.require(*schema.required)

    def require(self, *fields: str) -> None:
        """Add a fault for each of the fields that no column holds."""
        for field in (field for field in fields if field not in self.columns):
            present = ", ".join(map(quoted, filter(None, self.headers[:20]))) or "nothing"
            self.header_row.fault(
                "", f'no column holds the {field}; the header has {present}. Name one with --column "HEADER={field}".'
            )

    def take_as_matrix(self, columns: list[int]) -> None:
        self.matrix = columns
        self.spare = [column for column in self.spare if column not in columns]

    def unit_of(self, field: str | int) -> int | None:
        """The seconds in the unit that a column's header names."""
        return _unit_in(self.headers[self.columns[field]]) if isinstance(field, str) and field in self.columns else None

    def rows(self) -> Iterator[Row]:
        """The rows below the header, but for empty ones and repeats of the header."""
        header, width = self.header_row.cells, len(self.headers)
        for number, cells in enumerate(self.sheet.rows[self._first :], start=self._first + 1):
            if any(map(text_of, cells)) and cells != header:
                row = Row(self, number, cells)
                if len(cells) > width and any(map(text_of, cells[width:])):
                    row.fault(
                        "",
                        f"it has {len(cells)} cells under a header of {width}. "
                        "Put quotes around a cell that holds the separator.",
                    )
                else:
                    yield row

    def cells_of(self, fields: Sequence[str | int]) -> Iterator[Cell]:
        """All the cells below the header in the columns of these fields."""
        present = [field for field in fields if isinstance(field, int) or field in self.columns]
        columns = [field if isinstance(field, int) else self.columns[field] for field in present]
        return (cells[column] for cells in self.sheet.rows[self._first :] for column in columns if column < len(cells))

    def summary(self, name: str) -> str:
        """The notice that says which columns were read as what, and which were ignored."""
        read = ", ".join(
            f"{quoted(self.headers[column])} as {field}"
            for field, column in sorted(self.columns.items(), key=lambda item: item[1])
        )
        if self.matrix:
            read += f", and a matrix over {', '.join(quoted(self.headers[column]) for column in self.matrix[:30])}"
        ignored = f"; ignored {', '.join(quoted(self.headers[column]) for column in self.spare)}" if self.spare else ""
        return f"{name.capitalize()}{self.sheet.place and f' from {self.sheet.place}'}: read {read}{ignored}."
