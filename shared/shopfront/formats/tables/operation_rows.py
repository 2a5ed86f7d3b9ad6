"""The rows of one step, as an operation with its options, needs and rules."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import ERROR_VALUES, Cell, text_of
from shopfront.formats.tables.headers import is_one_of
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.need_cells import NeedCells, Staffing, need_messages
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.schemas import IGNORE, NEED_FIELDS
from shopfront.formats.tables.table import CellError, Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.formats.tables.work_content import Batch, WorkContent
from shopfront.v1.instance_pb2 import Operation

T = TypeVar("T")

_DASHES = ("-", "--", "\u2013", "\u2014")
_PLACEMENTS: tuple[Literal["pin", "baseline"], ...] = ("pin", "baseline")


def agreed(rows: Sequence[Row], field: str, read: Callable[[Row], T | None]) -> T | None:
    """What the rows say of one field. They may leave it out, but not differ."""
    value_so_far, written = None, ""
    for row in rows:
        text = row.text(field) if field in row.table.columns else ""
        if text not in ("", written) and (value := read(row)) is not None:
            if value_so_far not in (None, value):
                row.fault(field, f"{text} differs from the {field.replace('_', ' ')} that an earlier row gives.")
            value_so_far, written = value, text
    return value_so_far


def _agreed_cell(rows: Sequence[Row], field: str, parse: Callable[[Cell], T]) -> T | None:
    return agreed(rows, field, lambda row: row.read(field, parse))


def _advice_on_repeat(first: Row, repeat: Row) -> str:
    table = repeat.table
    if table is not first.table:
        return f"It is also on {first.table.sheet.place}. If this sheet is a copy, give {table.ignore_flag()}."
    keys = [table.columns[field] for field in ("operation", "sequence", "stage") if field in table.columns]
    flags = " ".join(table.flag(column, IGNORE) for column in keys)
    each_row = f" To read each row as a step, give {flags}." if keys and not table.unfold else ""
    return f"Give a second pass a step number of its own.{each_row}"


class OperationReader:
    """Fills in operations."""

    def __init__(self, context: ImportContext, work: WorkContent) -> None:
        self._context = context
        self._work = work
        self._needs = NeedCells(context)
        self._fields = {field for table in context.tables["operations"] for field in table.columns}
        self._need_fields = [field for field in NEED_FIELDS if field in self._fields]
        self._option_count = 0

    def read(self, operation: Operation, rows: list[Row], order: list[Row], batch: Batch, path: str) -> None:
        """`order` holds the job's row of the Orders table, if it has one."""
        context = self._context
        family = _agreed_cell(rows, "family", context.families.use)
        operation.family = family or _agreed_cell(order, "family", context.families.use) or ""
        operation.lag_after = agreed(rows, "lag", lambda row: context.duration(row, "lag")) or 0
        operation.uninterrupted = bool(_agreed_cell(rows, "uninterrupted", yes_or_no))
        self._read_options(operation, rows, batch)
        self._read_placements(operation, rows, path)
        self._read_hand_over(operation, rows)
        self._read_materials(operation, rows)

    def _read_options(self, operation: Operation, rows: list[Row], batch: Batch) -> None:
        """Needs that all rows share are the operation's. Otherwise each row's belong to its options."""
        staffings = [self._needs.staffings(row, self._need_fields) if self._need_fields else [()] for row in rows]
        if len(staffings[0]) == 1 and all(each == staffings[0] for each in staffings):
            operation.needs.extend(need_messages(staffings[0][0]))
            staffings = [[()]] * len(rows)
        seen: set[tuple[str, Staffing]] = set()
        for row, ways in zip(rows, staffings, strict=True):
            if "option_needs" in self._fields:
                ways = [way + own for way in ways for own in self._needs.staffings(row, ["option_needs"])]
            cost = row.read("cost", self._context.amount) or 0
            options = self._machines_and_durations(operation, row, batch)
            self._option_count += len(options) * len(ways)
            limits.refuse_above(limits.MAX_OPTIONS, self._option_count, "options")
            for machine, duration in options:
                for way in ways:
                    if (machine, way) in seen:
                        cause = f"operation {quoted(operation.id)} has machine {quoted(machine)} twice."
                        row.fault("machine", f"{cause} {_advice_on_repeat(rows[0], row)}")
                    seen.add((machine, way))
                    option = operation.options.add(machine=machine, duration=duration, cost=cost)
                    if way:
                        option.needs.extend(need_messages(way))

    def _machines_and_durations(self, operation: Operation, row: Row, batch: Batch) -> list[tuple[str, int]]:
        if not row.text("machine") and not row.text("duration"):
            # Begun work may have no options.
            if "progress" in self._context.tables:
                return []
            if row.table.unfold:
                row.fault("", f"no machine can do operation {quoted(operation.id)}.")
                return []
        return self._work.options(row, batch)

    def _read_placements(self, operation: Operation, rows: list[Row], path: str) -> None:
        """Read the operation's own release, its pin and its baseline."""
        context, fields = self._context, self._fields
        for row in rows:
            if "operation_release" in fields:
                set_time(context, operation, "release", row, "operation_release", begins=True)
            for name in _PLACEMENTS:
                if f"{name}_machine" in fields and (named := row.read(f"{name}_machine", context.machines.use)):
                    getattr(operation, name).machine = named
                if f"{name}_start" in fields and row.text(f"{name}_start"):
                    set_time(context, getattr(operation, name), "start", row, f"{name}_start")
            if "baseline_setup_start" in fields and row.text("baseline_setup_start"):
                set_time(context, operation.baseline, "setup_start", row, "baseline_setup_start")
        if "baseline_resources" in fields and (
            names := _agreed_cell(rows, "baseline_resources", self._needs.resources)
        ):
            operation.baseline.resources.extend(names)
        for name in _PLACEMENTS:
            if operation.HasField(name):
                context.sources.add(f"{path}.{name}", rows[0], f"{name}_machine")

    def _read_hand_over(self, operation: Operation, rows: list[Row]) -> None:
        if "max_wait" in self._fields:
            wait = agreed(
                self._limiting(rows, "max_wait"), "max_wait", lambda row: self._context.exact_duration(row, "max_wait")
            )
            if wait is not None:
                # Rounding never grants time.
                operation.max_wait_after = min(limits.MAX_TIME, math.floor(round(wait, 9)))
        if "transfer_share" in self._fields:
            share = agreed(self._limiting(rows, "transfer_share"), "transfer_share", self._share)
            if share is not None:
                operation.transfer_share = share

    def _limiting(self, rows: list[Row], field: str) -> list[Row]:
        """The rows but for those whose cell says that the rule does not apply, as "n/a" does."""
        limiting = []
        for row in rows:
            text = row.text(field)
            if text in _DASHES or (
                text not in ERROR_VALUES and (is_one_of("nothing", text) or is_one_of("unlimited", text))
            ):
                self._context.notices.add(
                    f"{quoted(text)} under {quoted(row.table.header(field))} was read as not set."
                )
            else:
                limiting.append(row)
        return limiting

    def _share(self, row: Row) -> float | None:
        def parse(cell: Cell) -> float:
            text = text_of(cell)
            # A workbook keeps a cell that shows 25% as 0.25, whatever its header says.
            is_percent = text.endswith("%")
            share = self._context.exact_amount(text[:-1].strip() if is_percent else cell)
            if is_percent or (share > 1 and "%" in row.table.header("transfer_share")):
                share /= 100
            if not 0 < share <= 1:
                raise CellError(f"{quoted(text)} is not a share above 0 and up to 1, such as 0.25 or 25%.")
            return float(share)

        return row.read("transfer_share", parse)

    def _read_materials(self, operation: Operation, rows: list[Row]) -> None:
        for field in ("consumes", "produces"):
            if field in self._fields:
                getattr(operation, field).extend(_agreed_cell(rows, field, self._needs.quantities) or ())
        if "material" in self._fields:
            operation.consumes.extend(self._needs.consumed_in_columns(rows))
