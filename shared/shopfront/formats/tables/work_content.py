"""How long an operation takes: a duration as given, or worked out from the quantity that is still to make."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.schemas import AMOUNT_DONE_FIELDS
from shopfront.formats.tables.table import Borrowed, CellError, Row, Table, UnfoldedRow

_HOUR = 3600
_LIST_SEPARATOR = re.compile(r"\s*[;/|,\n]\s*|\s+")


class Batch(NamedTuple):
    """The rows from which an operation takes what its own row leaves out."""

    quantity: Row | None
    produced: Row | None
    order: Sequence[Row]  # its row of the Orders table, if it has one


def batch_of(order: Sequence[Row], rows: Sequence[Row]) -> Batch:
    """Exports give an order's quantities once: in the Orders table, or in the first row of its operations."""

    def first_with(*fields: str) -> Row | None:
        return next((row for row in (*order, *rows[:1]) for field in fields if row.text(field)), None)

    completed = [row for row in order if row.text("completed_quantity")]
    has_produced = bool(order) or not any(row.text("produced_quantity") for row in rows[1:])
    produced = first_with("produced_quantity") if has_produced else None
    return Batch(first_with("quantity"), next(iter(completed), produced), order)


class WorkContent:
    """Reads the machines and the durations in the rows of the operations."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self._counts_percent = cache(self._has_numbers_above_one)
        self._has_completed = any(
            table.columns.keys() & AMOUNT_DONE_FIELDS
            for kind in ("orders", "operations")
            for table in context.tables.get(kind, ())
        )

    def is_complete(self, row: Row, batch: Batch) -> bool:
        """Whether the completed quantity leaves nothing to make."""
        return self._has_completed and self._share_left(row, batch) == 0

    def options(self, row: Row, batch: Batch) -> list[tuple[str, int]]:
        """The machine and the duration in whole units of each option that a row gives."""
        machines = row.read("machine", self._context.machines_in, required=True) or []
        rows = self._one_for_each(row, machines) if len(machines) > 1 else []
        if rows or self._context.cycle_sizes:
            durations = [self._duration(rows[n] if rows else row, batch, name) for n, name in enumerate(machines)]
        else:
            durations = [self._duration(row, batch, "")] * len(machines)
        return [pair for pair in zip(machines, durations, strict=True) if pair[1] is not None]  # type: ignore[misc]

    def _one_for_each(self, row: Row, machines: list[str]) -> list[Row]:
        """A row for each machine, if the duration is a list that goes with the machines, as "5/7" with "M1/M2"."""
        text = row.text("duration")
        times = _LIST_SEPARATOR.split(text.strip("[]{}() "))
        is_list = len(times) == len(machines) and all(re.fullmatch(r"[0-9]+(\.[0-9]+)?", time) for time in times)
        if not is_list or "duration" not in row.table.columns:
            return []
        decimal = self._context.options.decimal
        if re.fullmatch(r"[0-9]+,[0-9]+", text) and decimal != ".":
            if not decimal and "," in row.text("machine") and not self._has_decimal_commas(row):
                row.fault(
                    "duration",
                    f"{quoted(text)} may be one number, or a time for each machine. "
                    'Name the decimal mark: --decimal "." or --decimal ",".',
                )
            return []
        column = row.table.columns["duration"]
        return [UnfoldedRow(row, Borrowed("", row, column), Borrowed(time, row, column)) for time in times]

    def _has_decimal_commas(self, row: Row) -> bool:
        table = row.table
        machine, duration = table.columns["machine"], table.columns["duration"]
        return any("," in cells[duration] and "," not in cells[machine] for cells in table.first_rows())

    def _duration(self, row: Row, batch: Batch, machine: str) -> int | None:
        context, columns = self._context, row.table.columns
        is_fixed = "time_is_fixed" in columns and bool(row.read("time_is_fixed", yes_or_no))
        rates = [field for field in ("time_per_piece", "pieces_per_hour") if field in columns]
        if not rates or row.text("duration"):
            field, units = "duration", context.exact_duration(row, "duration", required=True)
            if units is not None and self._has_completed and not is_fixed:
                units *= self._share_left(row, batch)
        else:
            field = next(filter(row.text, rates), rates[0])
            units = self._time_per_cycle(row, field)
            if units is not None and not is_fixed:
                cycles = self._cycles(row, batch, field, machine)
                units = None if cycles is None else units * cycles
        if units is not None and "fixed_time" in columns:
            units += context.exact_duration(row, "fixed_time") or Fraction(0)
        return context.rounded(units, row, field)

    def _time_per_cycle(self, row: Row, field: str) -> Fraction | None:
        if field == "time_per_piece":
            return self._context.exact_duration(row, field, required=True)
        rate = row.read(field, self._context.positive_number, required=True)
        return None if rate is None else self._context.units(_HOUR, 1.0) / rate

    def _cycles(self, row: Row, batch: Batch, field: str, machine: str) -> Fraction | None:
        """How often the time is needed: once for each piece that is left, or for each cycle, even a part-filled one."""
        quantity = self._quantity(row, batch)
        pieces = self._remaining(row, batch) if quantity is None else quantity * self._share_left(row, batch)
        if pieces is None:
            self._refuse_missing_quantity(row, field)
            return None
        size = row.read("pieces_per_cycle", self._context.positive_number) or self._context.cycle_sizes.get(machine)
        return Fraction(math.ceil(pieces / size)) if size and field == "time_per_piece" else pieces

    def _refuse_missing_quantity(self, row: Row, field: str) -> None:
        tables = [row.table, *self._context.tables.get("orders", ())]
        if not any("quantity" in table.columns for table in tables):
            whole = row.table.flag(row.table.columns[field], "duration")
            single = f" To plan one piece of each, give {whole}." if field == "time_per_piece" else ""
            row.table.header_row.fault(
                field,
                "this needs a quantity, and no column holds one. Add a table of orders with their quantities, or name "
                f'the column with --column "HEADER=quantity".{single}',
            )
        elif not row.text("quantity"):
            row.fault(
                "quantity", "the cell is empty." if "quantity" in row.table.columns else "its order has no quantity."
            )

    def _quantity(self, row: Row, batch: Batch) -> Fraction | None:
        source = row if row.text("quantity") else batch.quantity
        return source.read("quantity", self._context.exact_amount) if source else None

    def _completed(self, row: Row, batch: Batch) -> Fraction:
        sources = [row, batch.produced] if batch.produced else [row]
        cells = [(row, "completed_quantity"), *((source, "produced_quantity") for source in sources)]
        if batch.produced and batch.produced.table is not row.table:
            cells.append((batch.produced, "completed_quantity"))
        return max(source.read(field, self._context.exact_amount) or Fraction(0) for source, field in cells)

    def _remaining(self, row: Row, batch: Batch) -> Fraction | None:
        source = next((each for each in (row, *batch.order) if each.text("remaining_quantity")), None)
        return source.read("remaining_quantity", self._context.exact_amount) if source else None

    def _share_done(self, row: Row) -> Fraction:
        """A row's percentage. A workbook keeps 50% as 0.5, so a column in which no number is above 1 holds shares."""

        def parse(cell: Cell) -> Fraction:
            text = text_of(cell)
            number = self._context.exact_amount(text.rstrip("% "))
            share = number / 100 if text.endswith("%") or self._counts_percent(row.table) else number
            if share > 1:
                raise CellError(f"{quoted(text)} is more than 100%.")
            return share

        return row.read("percent_complete", parse) or Fraction(0)

    def _has_numbers_above_one(self, table: Table) -> bool:
        return any(re.match(r"[2-9]|1[0-9]", text_of(cell)) for cell in table.cells_of(["percent_complete"]))

    def _share_left(self, row: Row, batch: Batch) -> Fraction:
        """How much of the work is still to do, by whichever column says least."""
        if not self._has_completed:
            return Fraction(1)
        completed, remaining = self._completed(row, batch), self._remaining(row, batch)
        quantity = self._quantity(row, batch)
        # An order that is half done has done its first steps, and not half of each.
        is_order_done = any(self._share_done(each) == 1 for each in batch.order)
        shares = [Fraction(0) if is_order_done or remaining == 0 else 1 - self._share_done(row)]
        if quantity:
            shares += [1 - completed / quantity, Fraction(1) if remaining is None else remaining / quantity]
        elif completed:
            self._context.notices.add("Completed quantities were not used where the order has no quantity.")
        if min(shares) < 1:
            self._context.notices.add("What is completed was taken off the work that is to do.")
        return max(Fraction(0), min(shares))
