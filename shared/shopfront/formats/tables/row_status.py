"""What an export says of each row's state: work that is done, cancelled or filtered out is not planned again."""

import re
from collections import Counter
from collections.abc import Sequence

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.notices import abridged, counted
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.table import Row
from shopfront.formats.vocabulary.lexicon import keys_by_word, words_of

DONE = "done"
CANCELLED = "cancelled"
HIDDEN = "hidden"
_CLOSED = (DONE, CANCELLED)
# The years that databases write for a date that is not set.
_NO_DATE = re.compile(r"^(?:0001|1753|1899|1900|1970|9999)[-./]|[-./](?:0001|1753|1899|1900|1970|9999)\b")


def _is_moment(cell: Cell) -> bool:
    """Whether a cell holds a date or a number, and not one of the ways in which exports write "not yet"."""
    text = text_of(cell)
    return bool(re.search(r"[1-9]", text)) and not _NO_DATE.search(text)


def _is_cancelled_document(cell: Cell) -> bool:
    """ERPNext's docstatus is 0 for a draft, 1 for a submitted document and 2 for a cancelled one."""
    text = text_of(cell)
    return folded(text) == "2" or keys_by_word("status").get(words_of(text)) == CANCELLED


class RowStatus:
    """Reads the columns of status, and counts what they take out of the plan."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self._skips_hidden = context.options.hidden_rows != "read"
        self._unknown_words: dict[str, None] = {}
        self._has_running = False
        self._left_out: Counter[str] = Counter()

    def is_skipped(self, row: Row) -> bool:
        return self._skips_hidden and row.is_hidden

    def of_row(self, row: Row, field: str = "status") -> str:
        """DONE, CANCELLED or HIDDEN, or "" for a row that is to be planned."""
        if self.is_skipped(row):
            return HIDDEN
        columns = row.table.columns
        if "docstatus" in columns and field == "status" and row.read("docstatus", _is_cancelled_document):
            return CANCELLED
        if "done" in columns and field == "status" and row.read("done", yes_or_no):
            return DONE
        if "cancelled" in columns and field == "status" and row.read("cancelled", yes_or_no):
            return CANCELLED
        if "actual_end" in columns and field == "status" and row.read("actual_end", _is_moment):
            return DONE
        return (row.read(field, self._state) or "") if field in columns else ""

    def of_order(self, order: Sequence[Row], rows: Sequence[Row]) -> str:
        """The state of a whole order, by its row of the Orders table and the rows of its operations."""
        states = [self.of_row(row, field) for row in order for field in ("status", "order_status")]
        marked = (row for row in rows if "order_status" in row.table.columns and not self.is_skipped(row))
        states += [self.of_row(row, "order_status") for row in marked]
        return next(filter(None, states), "")

    def of_step(self, rows: Sequence[Row]) -> str:
        """A step is done if it is on any machine. It is cancelled if a row says so and none says otherwise."""
        states = [self.of_row(row) for row in rows]
        if DONE in states:
            return DONE
        is_open = any(not state and row.text("status") for state, row in zip(states, rows, strict=True))
        if CANCELLED in states and not is_open:
            return CANCELLED
        return states[0] if all(states) else ""

    def _state(self, cell: Cell) -> str:
        text = text_of(cell)
        states = keys_by_word("status")
        # SAP lists several, as in "REL CNF".
        words = text.lower().split() if text.isupper() and "NOT" not in text else []
        is_coded = bool(words) and all(len(word) <= 4 for word in words)
        state = states.get(words_of(text)) or (DONE if is_coded and {"cnf", "teco"} & set(words) else "")
        # Some say it twice, as in "Complete - shipped".
        if not state and (text == "100%" or {states.get(word) for word in words_of(text).split()} == {DONE}):
            state = DONE
        # A reason may follow, as in "Cancelled by customer".
        if not state and states.get(words_of(text).partition(" ")[0]) == CANCELLED and "request" not in text.lower():
            state = CANCELLED
        if not state:
            self._unknown_words[text] = None
        self._has_running = self._has_running or state == "running"
        return state if state in _CLOSED else ""

    def count(self, state: str, steps: int = 1) -> None:
        self._left_out[state] += steps

    def report(self) -> None:
        notices = self._context.notices
        if closed := [
            f"{counted(self._left_out[state], 'operation')} as {state}" for state in _CLOSED if self._left_out[state]
        ]:
            notices.add(f"Left out {' and '.join(closed)}.")
        if hidden := self._left_out[HIDDEN]:
            notices.add(
                f"Left out {counted(hidden, 'operation')} in hidden rows. To plan those, give --hidden-rows read."
            )
        if self._unknown_words:
            words = abridged(list(map(quoted, self._unknown_words)))
            notices.add(f"The status {words} is neither done nor cancelled, so those rows are planned.")
        if self._has_running and "progress" not in self._context.tables:
            notices.add(
                "Work in progress is planned anew, less any completed quantity. "
                "To keep it on its machine, list it in a Progress table."
            )
