"""A sheet as a table: what each column is, and the rows that hold data."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

from shopfront.errors import Faults, quoted
from shopfront.formats.option_names import assignment_flag
from shopfront.formats.sheets.cells import ERROR_VALUES, UNCALCULATED, Cell, Sheet, column_letters, text_of
from shopfront.formats.tables.column_mapping import column_keys, on_sheet
from shopfront.formats.tables.columns import assign_columns
from shopfront.formats.tables.filler_rows import FillerRows
from shopfront.formats.tables.header_rows import CHOSEN_BY_USER, read_header
from shopfront.formats.tables.headers import shows_minutes_and_seconds
from shopfront.formats.tables.joint_ids import with_job_column
from shopfront.formats.tables.schemas import IGNORE, WORK_FIELDS, TableSchema
from shopfront.formats.vocabulary.lexicon import words_of

T = TypeVar("T")
_SAMPLED_CELLS = 500
_LISTED_COLUMNS = 30


class CellError(Exception):
    """A cell cannot be read. The message gives the value and the way out; the table adds the place."""


class CellPlace(str):
    """A row or a cell in the words of a message, which also knows its position."""

    sheet: str
    row: int
    column: str  # its letters; empty for a whole row


class Row:
    """A row of a table. Its methods take a field's name, or the index of a column."""

    __slots__ = ("cells", "number", "table")
    step = ""  # the name of the step, if the row is one of several that a row of the sheet holds in turn

    def __init__(self, table: "Table", number: int, cells: Sequence[Cell]) -> None:
        self.table = table
        self.number = number
        self.cells = cells

    @property
    def is_hidden(self) -> bool:
        return self.number - 1 in self.table.sheet.hidden_rows

    def cell(self, field: str | int) -> Cell:
        column = field if isinstance(field, int) else self.table.columns.get(field)
        return "" if column is None or column >= len(self.cells) else self.cells[column]

    def text(self, field: str | int) -> str:
        cell = self.cell(field)
        return "" if cell == "" else text_of(cell)

    def unit(self, field: str | int) -> int | None:
        """The seconds in the unit that the header gives a column."""
        column = field if isinstance(field, int) else self.table.columns.get(field)
        return None if column is None else self.table.units[column]

    def place(self, field: str | int = "") -> str:
        """Where the row, or one of its cells, is: in the words of a message."""
        column = field if isinstance(field, int) else self.table.columns.get(field)
        where = "" if column is None else f"column {column_letters(column)} ({quoted(self.table.headers[column])})"
        place = CellPlace(", ".join(filter(None, (self.table.sheet.place, f"row {self.number}", where))))
        place.sheet = self.table.sheet.title
        place.row = self.number
        place.column = "" if column is None else column_letters(column)
        return place

    def fault(self, field: str | int, cause: str) -> None:
        self.table.add_fault(self.place(field), cause)

    def read(self, field: str | int, parse: Callable[[Cell], T], *, required: bool = False) -> T | None:
        """A cell as `parse` reads it. None for an empty cell, and for a bad one, which becomes a fault."""
        cell = self.cell(field)
        try:
            if cell != "" and (text := text_of(cell)):
                if text in ERROR_VALUES:
                    raise CellError(_error_cause(text))
                return parse(cell)
            if required:
                raise CellError("the cell is empty.")
        except CellError as error:
            self.fault(field, str(error))
        return None


def _error_cause(value: str) -> str:
    if value == UNCALCULATED:
        return "its formula was saved without a value. Open the workbook, let it calculate, and save it again."
    return f"its formula ends in the error {value}. Correct it, or empty the cell."


class Borrowed(NamedTuple):
    """A field's value, and the cell that it was taken from."""

    value: Cell
    row: Row
    column: int


class UnfoldedRow(Row):
    """One option out of a row that holds several, as in a matrix, with a machine and a duration of its own."""

    __slots__ = ("_borrowed", "step")

    def __init__(self, row: Row, machine: Borrowed, duration: Borrowed, step: str = "") -> None:
        super().__init__(row.table, row.number, row.cells)
        self._borrowed: dict[str | int, Borrowed] = {"machine": machine, "duration": duration}
        self.step = step

    def cell(self, field: str | int) -> Cell:
        return self._borrowed[field].value if field in self._borrowed else super().cell(field)

    def unit(self, field: str | int) -> int | None:
        source = self._borrowed.get(field)
        return source.row.unit(source.column) if source else super().unit(field)

    def place(self, field: str | int = "") -> str:
        source = self._borrowed.get(field)
        return source.row.place(source.column) if source else super().place(field)


class Table:
    """A sheet under a schema. `columns` has each field's column."""

    def __init__(
        self,
        schema: TableSchema,
        sheet: Sheet,
        mapped: Mapping[str, str],
        faults: Faults,
        unwanted: Collection[str] = (),
    ) -> None:
        self.schema = schema
        self.sheet = sheet
        self._faults = faults
        self._reported: set[tuple[str, str]] = set()
        mapped = on_sheet(mapped, sheet)
        header = read_header(schema, sheet.rows, mapped)
        self._first = header.last_row + 1
        self.headers = header.names
        self.units = header.units
        self.spanned = header.spanned
        # The columns in which 12:30 is minutes and seconds, and not hours and minutes.
        self.minute_clocks = {column for column, name in enumerate(self.headers) if shows_minutes_and_seconds(name)}
        self.header_row = Row(self, header.first_row + 1, sheet.rows[header.first_row] if sheet.rows else [])
        self.keys = column_keys(self.headers)
        names = [key if words_of(key) in mapped else name for key, name in zip(self.keys, self.headers, strict=True)]
        self.columns, self._weaknesses, self.rivalries = assign_columns(schema, names, mapped, self.samples, unwanted)
        self.refused = {column for column, name in enumerate(names) if mapped.get(words_of(name)) == IGNORE}
        if "job_and_operation" in self.columns:
            self._split_joint_ids()
        self.matrix: list[int] = []  # the columns that hold values of one kind, such as each machine's durations
        self.layout = ""  # what those are, in the words of a notice
        self.unfold: Callable[[Row], Iterable[Row]] | None = None  # gives a row for each option
        self.is_in_use: Callable[[str], bool] = lambda name: False  # whether another table refers to an id
        self.filler: list[int] = []  # the numbers of the rows with totals and notes
        self.is_partial = False  # whether the operations, and not this list, say which ids the shop has
        self.proposal: dict[int, str] = {}  # the fields that the cells suggest where the headers fail

    def _split_joint_ids(self) -> None:
        joint, width = self.columns.pop("job_and_operation"), len(self.headers)
        self.sheet = with_job_column(self.sheet, joint, width)
        self.header_row.cells = self.sheet.rows[self.header_row.number - 1]
        self.headers.append(f"start of {self.headers[joint]}")
        self.keys.append(self.headers[width])
        self.units.append(None)
        self.columns |= {"job": width, "operation": joint}

    @property
    def spare(self) -> list[int]:
        """The columns that have a header and are not read."""
        taken = {*self.columns.values(), *self.matrix}
        return [column for column, name in enumerate(self.headers) if name and column not in taken]

    def header(self, field: str) -> str:
        return self.headers[self.columns[field]]

    def flag(self, column: int, field: str) -> str:
        """The flag that gives a column a field, ready to paste."""
        return assignment_flag("column", self.keys[column], field)

    def ignore_flag(self) -> str:
        """The flag that leaves the whole sheet out, ready to paste."""
        return assignment_flag("sheet", self.sheet.title, IGNORE)

    def is_chosen(self, field: str) -> bool:
        """Whether the user has said which column holds a field."""
        return self._weaknesses.get(field) == CHOSEN_BY_USER

    def is_inferred(self, field: str) -> bool:
        """Whether a column holds a field by a rare header alone, which may have another sense in this file."""
        return field in self.columns and field in self._weaknesses and self._weaknesses[field].is_rare

    def add_fault(self, place: str, cause: str) -> None:
        """Add a fault once, though its row may be read for many orders or options."""
        if (place, cause) not in self._reported:
            self._reported.add((place, cause))
            self._faults.add(place, cause)

    def require(self, *fields: str) -> None:
        """Add a fault for each of the fields that no column holds."""
        # Only one of several sheets has a place of its own.
        way_out = f", or leave the sheet out with {self.ignore_flag()}" if self.sheet.place else ""
        for field in (field for field in fields if field not in self.columns):
            self.header_row.fault(
                "",
                f"no column holds the {field}; the header has {self.listed(range(len(self.headers))) or 'nothing'}. "
                f'Name one with --column "HEADER={field}"{way_out}.',
            )

    def refuse_rivals(self) -> None:
        """Add a fault for each two columns that could hold the same field, unless the table can do without it."""
        for field, first, second, is_fatal in self.rivalries:
            if is_fatal:
                both = f"{quoted(self.headers[first])} and {quoted(self.headers[second])}"
                ways = " or ".join(self.flag(each, IGNORE) for each in (second, first))
                self.header_row.fault(second, f"{both} could both be the {field}. Settle it with {ways}.")

    def listed(self, columns: Iterable[int]) -> str:
        """The headers of some columns, for a message."""
        names = [quoted(self.headers[column]) for column in columns if self.headers[column]]
        more = f" and {len(names) - _LISTED_COLUMNS:,} more" if len(names) > _LISTED_COLUMNS else ""
        return ", ".join(names[:_LISTED_COLUMNS]) + more

    @cached_property
    def rows(self) -> list[Row]:
        """The rows below the header, but for empty ones, repeats of the header, totals and notes."""
        width = len(self.headers)
        work = [self.columns[field] for field in WORK_FIELDS if field in self.columns]
        filler = FillerRows(self.schema, self.columns, [*work, *self.matrix], self.is_in_use)
        rows = []
        for index, cells, is_filler in filler.classify(self.sheet.rows, self._first, self.header_row.cells):
            row = Row(self, index + 1, cells)
            if is_filler:
                self.filler.append(row.number)
            elif len(cells) > width and any(map(text_of, cells[width:])):
                cause = f"it has {len(cells)} cells under a header of {width}."
                row.fault("", f"{cause} Put quotes around a cell that holds the separator.")
            else:
                rows.append(row)
        return rows

    def remarks(self) -> list[str]:
        """The texts above the header, and those in the rows of totals and notes."""
        numbers = [*range(1, self.header_row.number), *(self.filler if self.rows else ())]
        return [cell for number in numbers for cell in self.sheet.rows[number - 1] if isinstance(cell, str) and cell]

    def filled_row_count(self) -> int:
        return sum(any(map(text_of, cells)) for cells in islice(self.sheet.rows, self._first, None))

    def cells_of(self, fields: Sequence[str | int]) -> Iterator[Cell]:
        """All the cells below the header in the columns of these fields."""
        present = [field for field in fields if isinstance(field, int) or field in self.columns]
        columns = [field if isinstance(field, int) else self.columns[field] for field in present]
        rows = islice(self.sheet.rows, self._first, None) if columns else ()
        return (cells[column] for cells in rows for column in columns if column < len(cells))

    def samples(self, field: str | int) -> list[str]:
        """The first texts in a column, without the empty ones."""
        return list(islice(filter(None, map(text_of, self.cells_of([field]))), _SAMPLED_CELLS))

    def first_rows(self) -> list[list[str]]:
        """The texts of the first rows below the header that have several cells, each row as wide as the header."""
        width = len(self.headers)
        rows = (row for row in islice(self.sheet.rows, self._first, None) if row != self.header_row.cells)
        texts = ([text_of(cell) for cell in row[:width]] for row in islice(rows, _SAMPLED_CELLS))
        return [row + [""] * (width - len(row)) for row in texts if sum(map(bool, row)) > 1]

    def summary(self, name: str) -> str:
        """The notice that says which columns were read as what, and which were ignored."""
        read = ", ".join(
            f"{quoted(self.headers[column]) if self.headers[column] else f'column {column_letters(column)}'} as {field}"
            for field, column in sorted(self.columns.items(), key=lambda item: item[1])
        )
        if self.matrix:
            read += f"{', and ' if read else ''}{self.layout or 'a matrix over'} {self.listed(self.matrix)}"
        ignored = f"; ignored {self.listed(self.spare)}" if self.spare else ""
        return f"{name.capitalize()}{self.sheet.place and f' from {self.sheet.place}'}: read {read}{ignored}."
