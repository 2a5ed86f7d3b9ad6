"""Tells the rows that hold totals and notes from those that hold data."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import time, timedelta
from functools import lru_cache

from shopfront.formats.sheets.cells import ERROR_VALUES, Cell, Rows, text_of
from shopfront.formats.tables.schemas import SCHEMAS, TableSchema
from shopfront.formats.vocabulary.lexicon import words_for, words_of

_KEYS = ("job", "item", "operation", "sequence", "stage", "machine")
_RULE = re.compile(r"[-=_`\u2013\u2014]*")
_LONGEST_LABEL = 100
_LEAST_WORDS_OF_A_LEGEND = 4


@lru_cache(maxsize=2**14)
def _totalled(text: str) -> str | None:
    """What a label such as "WO-1 Total" is the total of, as plain words. "" for a bare "Total", None for other text."""
    words = words_of(text) if len(text) < _LONGEST_LABEL else ""
    if words in words_for("total") or words in words_for("statistic"):
        return ""
    parts = words.split()
    for length in (2, 1):
        if " ".join(parts[:length]) in words_for("total"):
            return " ".join(parts[length:])
        if " ".join(parts[-length:]) in words_for("total"):
            return " ".join(parts[:-length])
    return None


def _amount(cell: Cell) -> float:
    """A cell's number, near enough to recognise a sum."""
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    with suppress(ValueError):
        return float(text_of(cell).replace(",", "."))
    return 0.0


def _is_prose(text: str, least_words: int) -> bool:
    is_marked = bool(re.match(r"[*#(]|[^:]*[^\W\d][:\uff1a](\s|$|[^\x00-\x7f])", text))
    return text not in ERROR_VALUES and (is_marked or len(text.split()) >= least_words)


class FillerRows:
    """Goes through the rows of one table."""

    def __init__(
        self,
        schema: TableSchema,
        columns: Mapping[str, int],
        summed: Sequence[int],
        is_in_use: Callable[[str], bool],
    ) -> None:
        """`summed` are the columns with durations. `is_in_use` tells an order or machine that is really named Total."""
        self._is_operations = schema is SCHEMAS["operations"]
        self._is_list = schema in (SCHEMAS["orders"], SCHEMAS["machines"])
        self._keys = {field: columns[field] for field in _KEYS if field in columns}
        self._summed = summed
        self._is_in_use = is_in_use
        self._labels: set[str] = set()  # the ids so far
        self._unsummed: list[Sequence[Cell]] = []
        self._count = 0  # of the rows of data so far
        self._first_id = ""  # in the last of them
        self._sum = 0.0
        self._sum_at_last_total = 0.0

    def classify(self, rows: Rows, first: int, header: Sequence[Cell]) -> Iterator[tuple[int, Sequence[Cell], bool]]:
        """Each row from `first` that is neither empty nor the header again: its index, cells and if it is filler."""
        notes_from = self._start_of_notes(rows, first)
        for index in range(first, len(rows)):
            cells = rows[index]
            if any(map(text_of, cells)) and cells != header:
                yield index, cells, index >= notes_from or self._is_rule(cells) or self._is_total(cells)

    def _start_of_notes(self, rows: Rows, first: int) -> int:
        """The index from which the rows hold only remarks, such as "Printed on Monday"."""
        start = len(rows)
        is_set_off = True  # whether an empty row stands between the data and `start`
        unbroken = start  # the first of the remarks that are plainly prose, and so need no empty row
        for index in reversed(range(first, len(rows))):
            texts = [text for text in map(text_of, rows[index]) if text]
            if not texts:
                start = index
            elif self._is_remark(texts):
                is_set_off = is_set_off and len(texts) == 1 and self._is_operations and _is_prose(texts[0], 3)
                unbroken = index if is_set_off else unbroken
            else:
                return min(start, unbroken)
        return len(rows)

    def _is_remark(self, texts: list[str]) -> bool:
        if not self._is_operations:
            return len(texts) == 1 and _is_prose(texts[0], 4) and not self._is_in_use(texts[0])
        if len(texts) == 1:
            return _is_prose(texts[0], 2) or not re.search(r"[0-9#]", texts[0])
        # A comma splits a remark in a CSV, and a label may have its value beside it.
        has_number = any(_amount(text) for text in texts[1:])
        if len(texts) == 2 and not has_number and len(texts[1].split()) >= _LEAST_WORDS_OF_A_LEGEND:
            return True
        return len(texts) <= 3 and _is_prose(texts[0], 3) and (not has_number or texts[0].endswith(":"))

    def _is_rule(self, cells: Sequence[Cell]) -> bool:
        """Whether a row of operations holds only dashes or the like, as a line between rows does."""
        return self._is_operations and all(map(_RULE.fullmatch, map(text_of, cells)))

    def _is_total(self, cells: Sequence[Cell]) -> bool:
        if not (self._is_operations or self._is_list):
            return False
        ids = [text for column in self._keys.values() if column < len(cells) and (text := text_of(cells[column]))]
        labels = [(text, subject) for text in ids if (subject := _totalled(text)) is not None]
        if labels:
            label, subject = labels[0]
            is_total = self._is_labelled_total(ids, label, subject)
            if not is_total and not subject and self._is_operations:
                # A step named "Count" may take as long as those before it.
                is_sum = words_of(label) in words_for("total") and self._is_sum(cells, 2)
                is_total = is_sum or (label == ids[0] and self._lacks_work(cells))
        elif not ids:
            is_total = any(_totalled(text_of(cell)) is not None for cell in cells) or self._is_sum(cells)
        else:
            # A subtotal may only repeat its job.
            is_bare = len(ids) == 1 and {"machine", "job"} <= self._keys.keys() and ids[0] == self._first_id
            is_total = is_bare and self._is_sum(cells, 2)
        if is_total:
            self._add_up()
            self._sum_at_last_total = self._sum
        else:
            self._count += 1
            self._first_id = ids[0] if ids else ""
            self._labels.update(ids)
            self._unsummed.append(cells)
        return is_total

    def _is_labelled_total(self, ids: list[str], label: str, subject: str) -> bool:
        """Whether a row that says "Total" lacks what a row of data has. "Total" may also be a customer or a step."""
        if self._is_list:
            return len(ids) == 1 and not self._is_in_use(label)
        if len(ids) == 1 and ("machine" in self._keys or len(self._keys) > 1):
            return True
        # What is left is "A, Total" under job and step, or a matrix with jobs alone.
        others = [text for text in ids if text != label]
        is_of_job = len(others) == 1 and others[0] == ids[0] and others[0] in self._labels
        if others and not is_of_job:
            return False
        return not subject or subject in map(words_of, self._labels)

    def _lacks_work(self, cells: Sequence[Cell]) -> bool:
        columns = [*self._summed, *(column for field, column in self._keys.items() if field == "machine")]
        return not any(text_of(cells[column]) for column in columns if column < len(cells))

    def _add_up(self) -> None:
        self._sum += sum(map(self._work_in, self._unsummed))
        self._unsummed.clear()

    def _work_in(self, cells: Sequence[Cell]) -> float:
        return sum(_amount(cells[column]) for column in self._summed if column < len(cells))

    def _is_sum(self, cells: Sequence[Cell], least_rows: int = 1) -> bool:
        """Whether a row holds the sum of all rows above it, or of those since the last total."""
        if self._count < least_rows:
            return False
        self._add_up()
        work = self._work_in(cells)
        return work > 0 and any(math.isclose(work, total) for total in (self._sum, self._sum - self._sum_at_last_total))
