"""Rows that hold a whole routing: in pairs of columns such as "Machine 1" and "Time 1", or as "Saw (20)" in cells."""

import re
from collections.abc import Iterator

from shopfront.errors import quoted
from shopfront.formats.tables.headers import meanings_of
from shopfront.formats.tables.layouts.matrix import IMPOSSIBLE, stem_of
from shopfront.formats.tables.table import Borrowed, Row, Table, UnfoldedRow
from shopfront.formats.vocabulary.lexicon import words_for, words_of

_LETTERS = {"m": "machine", "t": "duration", "p": "duration", "pt": "duration", "d": "duration"}
_BETWEEN_STEPS = re.compile(r"\s*(?:-+>|=>|[>→;\n]|,\s+|,(?=\D)|(?<=[)\]])\s*(?:-+>|[-,])?)\s*")
_STEP = re.compile(r"([^()\[\]:=]+?)\s*(?:[(\[]([^()\[\]]+)[)\]]|[:=]\s*(.+))")
_LONGEST_STEP = 200


def column_pairs(table: Table) -> list[tuple[int, int]]:
    """The columns of each numbered machine and its time, in the order of their numbers."""
    numbered: dict[int, dict[str, int]] = {}
    for column in table.spare:
        header = table.headers[column]
        numbers = re.findall(r"[0-9]{1,9}", header)
        if len(numbers) == 1 and column not in table.refused:
            numbered.setdefault(int(numbers[0]), {})[_field_of(table, header.replace(numbers[0], " "))] = column
    pairs = [fields for _, fields in sorted(numbered.items())]
    if any("duration" in fields for fields in pairs) and all(
        "machine" in fields for fields in pairs if "duration" in fields
    ):
        return [(fields["machine"], fields["duration"]) for fields in pairs if "duration" in fields]
    return []


def _field_of(table: Table, header: str) -> str:
    """What a header means without its number, and without a word for "step" before it."""
    words = words_of(header).split()
    rest = " ".join(words[1:] if len(words) > 1 and words[0] in words_for("step") else words)
    meanings = meanings_of(table.schema, rest)
    return _LETTERS.get(rest) or (meanings[0].field if meanings else "")


def take_as_pairs(table: Table, pairs: list[tuple[int, int]], meaning: str) -> None:
    """Read the pairs as a job's steps, or as an operation's choices if each row is one operation."""
    has_operations = bool({"operation", "sequence", "stage"} & table.columns.keys())
    are_steps = meaning == "steps" if meaning else not has_operations
    table.matrix = [column for pair in pairs for column in pair]
    table.layout = f"the machines and times of {'its steps' if are_steps else 'its choices'} in"

    def unfold(row: Row) -> Iterator[Row]:
        filled = [
            (number, pair)
            for number, pair in enumerate(pairs, start=1)
            if row.text(pair[0]).casefold() not in IMPOSSIBLE or row.text(pair[1]).casefold() not in {*IMPOSSIBLE, "0"}
        ]
        if not filled:
            yield row
        for number, pair in filled:
            machine, duration = (Borrowed(row.cell(column), row, column) for column in pair)
            yield UnfoldedRow(row, machine, duration, str(number) if are_steps else "")

    table.unfold = unfold


def step_columns(table: Table) -> list[int]:
    """The columns such as "Op 1" and "Op 2", if their cells hold a machine with its time."""
    stems = {column: stem_of(table.headers[column]) for column in table.spare if column not in table.refused}
    columns = [column for column, stem in stems.items() if stem in words_for("step")]
    texts = [text for column in columns for text in table.samples(column) if text.casefold() not in IMPOSSIBLE]
    # "M1 (5), M2 (7)" would be choices, and "5 (1)" may give the time first.
    steps = [text for text in texts if len(text) < _LONGEST_STEP and text[0].isalpha() and _STEP.fullmatch(text)]
    is_single = all(len(_steps_in(text)) == 1 for text in texts)
    return columns if is_single and 2 * len(steps) > len(texts) else []


def _steps_in(text: str) -> list[str]:
    return [step for step in _BETWEEN_STEPS.split(text) if step and step not in "->"]


def take_as_routes(table: Table, columns: list[int]) -> None:
    """Read cells such as "Saw (20) > Mill (30)" as a job's steps."""
    if "route" not in table.columns:
        table.matrix = columns
        table.layout = "the machines and times of its steps in"

    def unfold(row: Row) -> Iterator[Row]:
        filled = (column for column in columns if row.text(column).casefold() not in IMPOSSIBLE)
        steps = [(column, text) for column in filled for text in _steps_in(row.text(column))]
        if not steps:
            row.fault(columns[0], "the cell is empty.")
        for number, (column, text) in enumerate(steps, start=1):
            if len(text) < _LONGEST_STEP and (step := _STEP.fullmatch(text)):
                duration = Borrowed(step[2] or step[3], row, column)
                yield UnfoldedRow(row, Borrowed(step[1], row, column), duration, str(number))
            else:
                row.fault(column, f'{quoted(text)} is not a machine with its time, as in "Saw (20) > Mill (30)".')

    table.unfold = unfold
