"""A matrix of durations, with a column for each machine. Numbers under unknown headers are one only on evidence."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from string import ascii_uppercase

from shopfront.formats.sheets.cells import ERROR_VALUES
from shopfront.formats.tables.headers import has_word, header_parts, is_one_of, meanings_of
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.layouts.number_columns import FEW_COLUMNS, NumberColumns
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.table import Borrowed, Row, Table, UnfoldedRow
from shopfront.formats.vocabulary.lexicon import words_for, words_of

# The signs for "cannot".
IMPOSSIBLE = {"", "-", "--", "\u2013", "\u2014", "/", "x", "\u00d7", "-1", "n/a", "na", "nan", "inf", "∞"}
IMPOSSIBLE |= {"n.a.", "no", "none", "null"}
_STARTS_AS_NUMBER = re.compile(r"[.,]?\d")
_ZERO = re.compile(r"0+([.,:]0+)*")
_NUMBERED = re.compile(r"(\D*?) ?([0-9]+)")
_TRAILING_UNIT = re.compile(r"(?:\s*[(\[\uff08][^()\[\]]*[)\]\uff09]|\s*/\s*\w+|[\s_]+(?:in[\s_]+)?[^\W_]+\.?)$")


def machine_name(header: str) -> str:
    """A column's header without its unit: "Saw" for "Saw (h)"."""
    parts = header_parts(header)
    return (_TRAILING_UNIT.sub("", header) or header) if parts.unit and parts.is_unit_plain else header


def stem_of(header: str) -> str | None:
    """What a header such as "M1" or "Step 2" counts, as plain words. None if it does not end in a number."""
    match = _NUMBERED.fullmatch(words_of(machine_name(header)))
    return match[1] if match else None


def duration_columns(table: Table) -> list[int]:
    """The spare columns in which most cells look like a duration or a sign for "cannot"."""
    columns = []
    for column in table.spare:
        texts = table.samples(column)
        fitting = sum(
            _STARTS_AS_NUMBER.match(text) is not None
            or text.casefold() in IMPOSSIBLE
            or text.startswith("PT")
            or text in ERROR_VALUES
            for text in texts
        )
        if column not in table.refused and (not texts or 2 * fitting > len(texts)):
            columns.append(column)
    return columns


def _number_in(text: str) -> float | None:
    return float(text.replace(",", ".")) if re.fullmatch(r"[0-9]{1,15}([.,][0-9]+)?", text) else None


def is_machine_like(header: str) -> bool:
    words = words_of(header)
    kinds = words_for("machine_kind")
    return any(word.startswith(tuple(kinds)) for word in words.split()) or any(
        kind in words for kind in kinds if not kind.isascii()
    )


def _are_lettered(headers: Sequence[str]) -> bool:
    """Whether headers run through the alphabet, as "Line A" and "Line B" do."""
    stems, _, letters = zip(*(machine_name(header).rpartition(" ") for header in headers), strict=True)
    return len(set(stems)) == 1 and set(map(len, letters)) == {1} and "".join(letters) in ascii_uppercase


def _names_something_else(header: str, headers: Sequence[str]) -> bool:
    """Whether one of the `headers` says that its numbers are no machine's durations, as "Batch size" does."""
    if has_word("total", header):
        return True
    if stem_of(header) is not None:
        return False
    name = words_of(machine_name(header))
    last = name.rpartition(" ")[2]
    if last in words_for("finish"):
        # Without a start beside it, that is the last step of a shop.
        return any(has_word("start", other) for other in headers)
    if is_machine_like(header):
        # The last word says what it is: a "Batch oven" is an oven, and an "Oven batch" is not.
        return has_word("attribute", last) and " to " not in name
    return len(name) > 1 and any(has_word(kind, header) for kind in ("attribute", "number", "time"))


def _is_heading(header: str) -> bool:
    """Whether a header has only words that say what a column holds, as "Actual" and "Planned run" do."""
    words = set(words_of(machine_name(header)).split()) - words_for("qualifier")
    return bool(words) and words <= words_for("heading") | words_for("foreign_heading")


class MatrixFinder:
    """Weighs the evidence that a table's spare columns are machines."""

    def __init__(self, table: Table, listed_machines: Collection[str]) -> None:
        """`listed_machines` are the folded names of the Machines table."""
        self._table = table
        self._rows = table.first_rows()
        numeric = [column for column in duration_columns(table) if not self._numbers_rows(column)]
        self._listed = [column for column in numeric if folded(machine_name(table.headers[column])) in listed_machines]
        possible = [
            column
            for column in numeric
            if column in self._listed or not _names_something_else(table.headers[column], table.headers)
        ]
        plausible = [column for column in possible if column in self._listed or not _is_heading(table.headers[column])]
        self.columns = plausible[:-1] if self._ends_in_totals(plausible) else plausible
        # Where the user says that there is a matrix, any header may name a machine.
        self.columns_if_told = self.columns if len(self.columns) > 1 else possible
        self._has_other_numbers = any(not has_word("total", table.headers[c]) for c in numeric if c not in plausible)

    def _numbers(self, row: Sequence[str], columns: Sequence[int]) -> list[float]:
        return [number for column in columns if (number := _number_in(row[column])) is not None]

    def _numbers_rows(self, column: int) -> bool:
        """Whether a column before the jobs counts the rows, as "#" does."""
        numbers = [number for row in self._rows for number in self._numbers(row, [column])]
        is_before = column < self._table.columns.get("job", 0)
        return is_before and bool(numbers) and numbers[0] <= 1 and all(b == a + 1 for a, b in pairwise(numbers))

    def _ends_in_totals(self, columns: list[int]) -> bool:
        """Whether the last column is the sum of the others in every row, under a header that is no machine's."""
        if len(columns) < 3 or len(self._rows) < 2 or columns[-1] in self._listed:
            return False
        header = self._table.headers[columns[-1]]
        if stem_of(header) is not None or is_machine_like(header):
            return False
        sums = [(sum(self._numbers(row, columns[:-1])), self._numbers(row, columns[-1:])) for row in self._rows]
        return all(last and abs(total - last[0]) < 1e-6 for total, last in sums)

    def names_steps(self) -> bool:
        """Whether the headers are those of steps, such as "Op 1" and "Op 2"."""
        stems = [stem_of(self._table.headers[column]) for column in self.columns]
        # Bare numbers count what the corner says, as in "Job/Operation".
        counted = words_of(self._table.headers[first_column(self._table)]).rpartition(" ")[2] if stems else ""
        are_steps = all(stem is not None and is_one_of("step", stem or counted) for stem in stems)
        return not self._listed and bool(stems) and are_steps

    def is_likely(self) -> bool:
        """Whether nothing speaks against a matrix, and the columns hold numbers of one kind."""
        if len(self.columns) < 2 or self._has_machine_names():
            return False
        headers = [self._table.headers[column] for column in self.columns]
        # "VF-2" and "Saw" are names of machines, and not what a column of machines is called.
        is_named = any(is_machine_like(header) or stem_of(header) for header in headers)
        if is_named and not self._has_other_numbers:
            return True
        return not self.has_ids() and (
            self._has_gaps() or (not self._has_other_numbers and self._number_columns().are_of_one_size())
        )

    def is_evident(self) -> bool:
        """Whether the Machines table, the headers or the signs for "cannot" show that the columns are machines."""
        return self.is_named() or (len(self.columns) > 1 and self._has_signs())

    def is_named(self) -> bool:
        """Whether the Machines table or the headers show that the columns are machines."""
        headers = [self._table.headers[column] for column in self.columns]
        if self._listed:
            return True
        if len(headers) < 2:
            return False
        stems = [stem for header in headers if (stem := stem_of(header)) is not None]
        is_named = len(stems) > len(set(stems)) or sum(map(is_machine_like, headers)) > 1
        return is_named or _are_lettered(headers) or self._table.spanned.issuperset(self.columns)

    def _cells(self) -> Iterator[tuple[int, str]]:
        return ((column, row[column].casefold()) for row in self._rows for column in self.columns)

    def _has_signs(self) -> bool:
        """Whether cells say "cannot" by a sign or by being empty. In one column, a value may only be missing."""
        marks = {(column, text) for column, text in self._cells() if text in IMPOSSIBLE}
        is_signed = any(text for _, text in marks) and not self.has_ids()
        return is_signed or len({column for column, _ in marks}) > 1

    def _has_gaps(self) -> bool:
        """Whether more than one column has cells that are empty or 0."""
        return len({column for column, text in self._cells() if not text or _ZERO.fullmatch(text)}) > 1

    def _number_columns(self) -> NumberColumns:
        job = self._table.columns.get("job", self._table.columns.get("item", 0))
        jobs: list[str] = []
        for row in self._rows:
            # A row without a job belongs to the job above.
            jobs.append(row[job] or "".join(jobs[-1:]))
        return NumberColumns(jobs, [[_number_in(row[column]) for row in self._rows] for column in self.columns])

    def has_ids(self) -> bool:
        has_steps = bool({"operation", "sequence", "stage"} & self._table.columns.keys())
        return self._number_columns().has_ids(may_have_steps=not has_steps)

    def _has_machine_names(self) -> bool:
        """Whether a spare column of text seems to name each row's machine, beside only a few of numbers."""
        for column in set(self._table.spare) - set(self.columns) - self._table.refused:
            if meanings_of(self._table.schema, self._table.headers[column]):
                continue  # it holds tools, lots or the like
            texts = [row[column] for row in self._rows]
            names = set(texts)
            is_named = all(stem_of(name) or is_machine_like(name) for name in names)
            if len(self.columns) <= FEW_COLUMNS and is_named and 1 < len(names) < len(texts):
                return True
        return False


def take_as_matrix(table: Table, columns: list[int], meaning: str, notices: Notices) -> None:
    """Read the columns as the machines to choose among, or with the `meaning` "steps" as a routing."""
    are_steps = meaning == "steps"
    columns = table.matrix = _in_order_of_numbers(table, columns) if are_steps else columns
    table.layout = "a step on each of" if are_steps else "a matrix over"
    names = {column: machine_name(table.headers[column]) for column in columns}
    name_units(table)

    def unfold(row: Row) -> Iterator[Row]:
        filled = [column for column in columns if row.text(column).casefold() not in IMPOSSIBLE]
        working = [column for column in filled if not _ZERO.fullmatch(row.text(column))]
        if working and len(working) < len(filled):
            notices.add(f"A 0 in the matrix was read as {'no step' if are_steps else 'cannot'} on that machine.")
        if not filled:
            yield row
        for column in working or filled:
            machine, duration = Borrowed(names[column], row, column), Borrowed(row.cell(column), row, column)
            yield UnfoldedRow(row, machine, duration, names[column] if are_steps else "")

    table.unfold = unfold
    if not meaning and not {"operation", "sequence", "stage"} & table.columns.keys():
        notices.add(
            f"The columns {table.listed(columns)} were read as machines to choose among. "
            "If each job passes through them in turn, give --matrix steps."
        )


def name_units(table: Table) -> None:
    """Give each column of a matrix the unit in its header, or else the one above them all."""
    shared_unit = heading_unit(table)
    for column in table.matrix:
        header = table.headers[column]
        # The letter in "Line H" is no unit.
        if machine_name(header) == header and table.units[column] == header_parts(header).unit:
            table.units[column] = None
        table.units[column] = table.units[column] or shared_unit


def columns_by_machine(table: Table, columns: Sequence[int]) -> dict[str, int]:
    """The column of each machine, by its folded name and by the number that this ends in."""
    names = {folded(machine_name(table.headers[column])): column for column in columns}
    numbers = {folded(name[len(name.rstrip("0123456789")) :]): c for name, c in names.items() if name[-1:].isdigit()}
    return numbers | names


def _in_order_of_numbers(table: Table, columns: list[int]) -> list[int]:
    """Columns that a program has sorted as text, as M1, M10, M2, in the order of their numbers. Others as they are."""
    names = [words_of(machine_name(table.headers[column])) for column in columns]
    stems = set(map(stem_of, names))
    if names != sorted(names) or len(stems) > 1 or None in stems:
        return columns
    return [column for _, column in sorted(zip(map(len, names), columns, strict=True))]


def heading_unit(table: Table) -> int | None:
    """The unit that a title or the corner gives a whole matrix, as "Processing times (h)" does."""
    above = table.sheet.rows[: table.header_row.number - 1]
    texts = [table.sheet.title, *table.headers[:1], *(cell for row in above for cell in row if isinstance(cell, str))]
    headings = (header_parts(text) for text in texts if len(text) < 200 and has_word("time", text))
    return next((parts.unit for parts in headings if parts.unit and parts.is_unit_plain), None)


def first_column(table: Table) -> int:
    """The first column that holds anything."""
    rows = table.first_rows()
    return next((column for column in range(len(table.headers)) if any(row[column] for row in rows)), 0)


def find_job_corner(table: Table) -> None:
    """Take the first column for the jobs if its header is empty or says both axes, as "Job/Machine" does."""
    if not table.headers or {"job", "item"} & table.columns.keys():
        return
    first = first_column(table)
    corner = table.headers[first]
    if not corner or (first in table.spare and (has_word("job", corner) or corner.startswith("Unnamed"))):
        table.columns["job"] = first
