"""A matrix of durations, with a column for each machine. Numbers under unknown headers are one only on evidence."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from statistics import median
from string import ascii_uppercase

from shopfront.formats.sheets.cells import ERROR_VALUES
from shopfront.formats.tables.headers import has_word, header_parts, is_one_of
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.table import Borrowed, Row, Table, UnfoldedRow
from shopfront.formats.vocabulary.lexicon import words_for, words_of

# The signs for "cannot".
IMPOSSIBLE = {"", "-", "--", "\u2013", "\u2014", "/", "x", "\u00d7", "-1", "n/a", "na", "nan", "inf", "∞"}
_ZERO = re.compile(r"0+([.,:]0+)*")
_NUMBERED = re.compile(r"(\D*?) ?([0-9]+)")
_TRAILING_UNIT = re.compile(r"(?:\s*[(\[\uff08][^()\[\]]*[)\]\uff09]|\s*/\s*\w+|[\s_]+(?:in[\s_]+)?[^\W_]+\.?)$")
# Durations of one operation on different machines are seldom further apart than this factor.
_WIDEST_SPREAD = 3
# So many columns of numbers may as well be a step, a machine and a duration.
_FEW_COLUMNS = 3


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
            text[0].isdigit() or text.casefold() in IMPOSSIBLE or text.startswith("PT") or text in ERROR_VALUES
            for text in texts
        )
        if column not in table.refused and (not texts or 2 * fitting > len(texts)):
            columns.append(column)
    return columns


def _is_machine_like(header: str) -> bool:
    words = words_of(header)
    kinds = words_for("machine_kind")
    return any(word.startswith(tuple(kinds)) for word in words.split()) or any(
        kind in words for kind in kinds if not kind.isascii()
    )


def _are_lettered(headers: Sequence[str]) -> bool:
    """Whether headers run through the alphabet, as "Line A" and "Line B" do."""
    stems, _, letters = zip(*(machine_name(header).rpartition(" ") for header in headers), strict=True)
    return len(set(stems)) == 1 and set(map(len, letters)) == {1} and "".join(letters) in ascii_uppercase


def _names_something_else(header: str) -> bool:
    """Whether a header says that its numbers are not a machine's durations, as "Batch size" and "Line No" do."""
    if has_word("total", header):
        return True
    if stem_of(header) is not None:
        return False
    return has_word("attribute", header) or (
        not _is_machine_like(header) and any(has_word(kind, header) for kind in ("number", "time"))
    )


class MatrixFinder:
    """Weighs the evidence that a table's spare columns are machines."""

    def __init__(self, table: Table, listed_machines: Collection[str]) -> None:
        """`listed_machines` are the folded names of the Machines table."""
        self._table = table
        self._rows = table.first_rows()
        numeric = duration_columns(table)
        self._listed = [column for column in numeric if folded(machine_name(table.headers[column])) in listed_machines]
        plausible = [c for c in numeric if c in self._listed or not _names_something_else(table.headers[c])]
        self.columns = plausible[:-1] if self._ends_in_totals(plausible) else plausible
        self._has_other_numbers = any(not has_word("total", table.headers[c]) for c in numeric if c not in plausible)

    def _numbers(self, row: Sequence[str], columns: Sequence[int]) -> list[float]:
        texts = (row[column].replace(",", ".") for column in columns)
        return [float(text) for text in texts if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text)]

    def _ends_in_totals(self, columns: list[int]) -> bool:
        """Whether the last column is the sum of the others in every row, under a header that is no machine's."""
        if len(columns) < 3 or len(self._rows) < 2 or columns[-1] in self._listed:
            return False
        header = self._table.headers[columns[-1]]
        if stem_of(header) is not None or _is_machine_like(header):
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
        if len(self.columns) < 2 or self._has_counters() or self._has_machine_names():
            return False
        return self._has_gaps() or (not self._has_other_numbers and self._looks_uniform())

    def is_evident(self) -> bool:
        """Whether the Machines table, the headers or the signs for "cannot" show that the columns are machines."""
        headers = [self._table.headers[column] for column in self.columns]
        if self._listed:
            return True
        if len(headers) < 2:
            return False
        stems = [stem for header in headers if (stem := stem_of(header)) is not None]
        is_named = len(stems) > len(set(stems)) or sum(map(_is_machine_like, headers)) > 1
        return is_named or _are_lettered(headers) or self._table.spanned.issuperset(self.columns) or self._has_signs()

    def _cells(self) -> Iterator[tuple[int, str]]:
        return ((column, row[column].casefold()) for row in self._rows for column in self.columns)

    def _has_signs(self) -> bool:
        """Whether cells say "cannot" by a sign or by being empty. In one column, a value may only be missing."""
        marks = {(column, text) for column, text in self._cells() if text in IMPOSSIBLE}
        is_signed = any(text for _, text in marks) and not self._has_counters()
        return is_signed or len({column for column, _ in marks}) > 1

    def _has_gaps(self) -> bool:
        """Whether more than one column has cells that are empty or 0."""
        return len({column for column, text in self._cells() if not text or _ZERO.fullmatch(text)}) > 1

    def _has_counters(self) -> bool:
        """Whether columns hold the numbers of machines or steps. Many that all count are only short durations."""
        counters = sum(map(self._is_counter, self.columns))
        return counters > 0 and (counters < len(self.columns) or counters <= _FEW_COLUMNS)

    def _is_counter(self, column: int) -> bool:
        """Whether a column counts without a gap: from 0 or 1, or with repeats as in 101, 102 or in 10, 20."""
        cells = [number for row in self._rows for number in self._numbers(row, [column])]
        numbers = sorted(set(cells))
        strides = {later - earlier for earlier, later in pairwise(numbers)}
        if len(cells) < len(self._rows) or len(strides) != 1:
            return False
        if strides == {1}:
            return numbers[0] <= 1 or (len(cells) >= 2 * len(numbers) and len(self.columns) <= _FEW_COLUMNS)
        return strides == {10} and numbers[0] == 10 and len(cells) > len(numbers) and len(self.columns) <= _FEW_COLUMNS

    def _has_machine_names(self) -> bool:
        """Whether a spare column of text seems to name each row's machine, beside only a few of numbers."""
        for column in set(self._table.spare) - set(self.columns) - self._table.refused:
            texts = [row[column] for row in self._rows]
            names = set(texts)
            is_named = all(stem_of(name) or _is_machine_like(name) for name in names)
            if len(self.columns) <= _FEW_COLUMNS and is_named and 1 < len(names) < len(texts):
                return True
        return False

    def _could_number_machines(self, column: int) -> bool:
        texts = [row[column] for row in self._rows]
        return all(map(str.isdecimal, texts)) and len(set(texts)) < len(texts)

    def _looks_uniform(self) -> bool:
        """Whether the columns hold numbers of one kind. The more columns, the less likely any other reading."""
        if len(self.columns) == 2 and any(map(self._could_number_machines, self.columns)):
            return any(_is_machine_like(self._table.headers[column]) for column in self.columns)
        rows = [numbers for row in self._rows if (numbers := self._numbers(row, self.columns))]
        spread = median(max(numbers) / max(min(numbers), 1e-9) for numbers in rows) if rows else 1
        return spread <= _WIDEST_SPREAD * (len(self.columns) - 1) ** 2


def take_as_matrix(table: Table, columns: list[int], meaning: str, notices: Notices) -> None:
    """Read the columns as the machines to choose among, or with the `meaning` "steps" as a routing."""
    are_steps = meaning == "steps"
    columns = table.matrix = _in_order_of_numbers(table, columns) if are_steps else columns
    table.layout = "a step on each of" if are_steps else "a matrix over"
    names = {column: machine_name(table.headers[column]) for column in columns}
    shared_unit = heading_unit(table)
    for column in columns:
        # The letter in "Line H" is no unit.
        if names[column] == table.headers[column] and table.units[column] == header_parts(names[column]).unit:
            table.units[column] = None
        table.units[column] = table.units[column] or shared_unit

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
