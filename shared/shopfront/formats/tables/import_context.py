"""The tables of one import, and what reading their cells has in common: ids, conventions, the clock and notices."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from functools import cached_property, lru_cache, partial

from shopfront import limits
from shopfront.errors import Faults, quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.dates import Dates
from shopfront.formats.tables.field_sources import FieldSources
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.machine_lists import MachineLists
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.quantities import Quantities
from shopfront.formats.tables.schemas import DURATIONS, NUMBERS
from shopfront.formats.tables.table import CellError, Row, Table
from shopfront.formats.vocabulary.lexicon import unit_seconds, words_of
from shopfront.shop.clock import SECOND, Clock
from shopfront.v1 import instance_pb2
from shopfront.v1.import_options_pb2 import ImportOptions

_MINUTE = 60
_NUMERIC = (*DURATIONS, *NUMBERS)
_DATED = (
    "release",
    "due",
    "deadline",
    "pin_start",
    "baseline_start",
    "baseline_setup_start",
    "operation_release",
    "reported_at",
    "arrival",
    "stock_origin_counted",
    "setup_start",
    "start",
    "end",
    "date",
    "value",
)


def _as_minutes_and_seconds(cell: Cell) -> Cell:
    clock = re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])", text_of(cell))
    return f"{clock[1]}min {clock[2]}s" if clock else cell


def _unit_of_time(cell: Cell) -> int:
    if (seconds := unit_seconds().get(words_of(text_of(cell)))) is None:
        raise CellError(f"{quoted(text_of(cell))} is not a unit of time such as s, min, h or d.")
    return seconds


class ImportContext:
    """The state that the readers of all tables share, and the reading of machines, amounts and durations."""

    def __init__(
        self, tables: dict[str, list[Table]], options: ImportOptions, faults: Faults, notices: list[str]
    ) -> None:
        self.tables = tables  # by the name of their schema
        self.options = options
        self.faults = faults
        self.notices = Notices(notices)
        self.sources = FieldSources()

        # The cells of all tables together settle the decimal mark and the order of day and month.
        everything = [table for group in tables.values() for table in group]
        numbers = [cell for table in everything for cell in table.cells_of([*_NUMERIC, *table.matrix])]
        self.quantities = Quantities(options.decimal, numbers, self.notices)
        self.dates = Dates(options.date_order, (cell for table in everything for cell in table.cells_of(_DATED)))

        self.machines = IdRegistry("machine", self.notices)
        self.jobs = IdRegistry("job", self.notices)
        self.families = IdRegistry("family", self.notices)
        self.resources = IdRegistry("resource", self.notices)
        self.skills = IdRegistry("skill", self.notices)
        self.materials = IdRegistry("material", self.notices)
        self.work_centres = IdRegistry("work centre", self.notices)
        self.members: dict[str, list[str]] = {}  # the machines of each work centre
        self.cycle_sizes: dict[str, Fraction] = {}  # the pieces that a machine makes at once

        self.clock = Clock(instance_pb2.Clock(), faults)
        self.date_numbers = options.date_numbers
        self.plain_unit = unit_seconds().get(options.times_in)  # the seconds that a plain number counts, if told
        self.needs_clock = False  # whether any cell was a date
        self.names_units = False  # whether any duration named its unit
        self.omits_units = False  # whether any duration but 0 had no unit
        self.beginnings: list[datetime] = []  # releases and starts, from which an origin is assumed

        # A column repeats few values, and parsing one is slow.
        self.units = lru_cache(maxsize=2**14, typed=True)(self._units)
        self.amount = lru_cache(maxsize=2**14, typed=True)(self._amount)
        self.machines_in = lru_cache(maxsize=2**14, typed=True)(self._machines_in)

    def rows(self, kind: str) -> Iterator[Row]:
        """The rows of all the tables of one schema, such as "orders"."""
        return (row for table in self.tables.get(kind, ()) for row in table.rows)

    @cached_property
    def machine_lists(self) -> MachineLists:
        """It is first asked for once the Machines table has been read."""

        def is_listed(name: str) -> bool:
            return self.machines.has(name) or self.work_centres.has(name)

        rows = (
            row
            for table in self.tables.get("operations", ())
            for source in table.rows
            for row in (table.unfold(source) if table.unfold else (source,))
        )
        if self.machines.listed_on:
            return MachineLists(is_listed, (), self.notices)
        return MachineLists(None, {row.text("machine") for row in rows}, self.notices)

    def _machines_in(self, cell: Cell) -> list[str]:
        """The machines that a cell names: as a machine, a work centre, or a list of either."""
        whole = text_of(cell)
        is_named = (self.machines.listed_on or "machines" in self.tables) and self.machines.has(whole)
        parts = [whole] if is_named else self.machine_lists.split(whole)
        if len(parts) > 1:
            self.notices.add("Cells that list several machines were read as a choice among them.")
        machines = []
        for part in parts:
            centre = None if self.machines.find(part) else self.work_centres.find(part)
            machines += self.members[centre] if centre else [self.machines.use(part)]
        return list(dict.fromkeys(machines))

    def exact_amount(self, cell: Cell) -> Fraction:
        if (number := self.quantities.number(cell)) < 0:
            raise CellError(f"{text_of(cell)} is negative.")
        return number

    def positive_number(self, cell: Cell) -> Fraction:
        if not (number := self.exact_amount(cell)):
            raise CellError("it must be more than 0.")
        return number

    def _amount(self, cell: Cell) -> float:
        return float(self.exact_amount(cell))

    def _units(self, header_unit: int | None, cell: Cell) -> Fraction:
        """A duration in the clock's units, not yet rounded."""
        header_unit = header_unit or self.plain_unit
        seconds = self.quantities.seconds(cell)
        amount = self.quantities.number(cell) * (header_unit or 1) if seconds is None else seconds
        if amount < 0:
            raise CellError(f"the duration {text_of(cell)} is negative.")
        if seconds is None and header_unit is None:
            self.omits_units = self.omits_units or amount > 0
            return amount
        self.names_units = True
        return amount * SECOND / self.clock.unit

    def exact_duration(self, row: Row, field: str | int, *, required: bool = False) -> Fraction | None:
        """A row's duration in the clock's units, not yet rounded. None if the cell is empty or wrong."""
        if row.table.minute_clocks and row.table.columns.get(str(field)) in row.table.minute_clocks:
            return row.read(field, lambda cell: self.units(_MINUTE, _as_minutes_and_seconds(cell)), required=required)
        unit = row.unit(field)
        if unit is None and "time_unit" in row.table.columns:
            unit = row.read("time_unit", _unit_of_time)
        return row.read(field, partial(self.units, unit), required=required)

    def rounded(self, units: Fraction | None, row: Row, field: str | int) -> int | None:
        """A duration rounded up to whole units, with a notice the first time. None, with a fault, if it is too long."""
        if units is None:
            return None
        if units.denominator == 1 and units.numerator <= limits.MAX_TIME:
            return units.numerator
        if units > limits.MAX_TIME:
            row.fault(field, f"the duration is past the limit of {limits.MAX_TIME:,} units.")
            return None
        if not self.notices.has_one_starting("Durations were rounded"):
            self.notices.add(
                f"Durations were rounded up to whole units, first at {row.place(field)}. "
                "A finer --unit keeps more. Say with --times-in what plain numbers then count."
            )
        # A spreadsheet keeps 20 minutes as 0.33333333333333337 hours.
        return math.ceil(round(units, 9))

    def duration(self, row: Row, field: str | int, *, required: bool = False) -> int | None:
        """A row's duration in whole units. None if the cell is empty or wrong."""
        return self.rounded(self.exact_duration(row, field, required=required), row, field)
