"""The tables of one import, and what reading their cells has in common: the clock, notices, and each field's place."""

import math
import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache, partial

from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import Fault, Faults, InvalidInputError, quoted
from shopfront.formats.tables.dates import EXCEL_DAYS, Dates, excel_date
from shopfront.formats.tables.headers import DURATIONS
from shopfront.formats.tables.names import Names
from shopfront.formats.tables.quantities import Quantities
from shopfront.formats.tables.sheets import Cell
from shopfront.formats.tables.table import CellError, Row, Table, text_of
from shopfront.shop.clock import SECOND, Clock
from shopfront.v1 import instance_pb2
from shopfront.v1.import_options_pb2 import ImportOptions

_NUMERIC = (*DURATIONS, "cost", "weight", "quantity")
_DATED = (
    "release",
    "due",
    "deadline",
    "pin_start",
    "baseline_start",
    "operation_release",
    "reported_at",
    "start",
    "end",
    "date",
    "value",
)
_MOST_NOTICES = 60

Moment = int | date | datetime


class Book:
    def __init__(
        self, tables: dict[str, list[Table]], options: ImportOptions, faults: Faults, notices: list[str]
    ) -> None:
        self.tables, self.options, self.faults, self._notices = tables, options, faults, notices
        everything = [table for group in tables.values() for table in group]
        numbers = [cell for table in everything for cell in table.cells_of([*_NUMERIC, *table.matrix])]
        self.quantities = Quantities(options.decimal, numbers, self.note)
        self.dates = Dates(options.date_order, (cell for table in everything for cell in table.cells_of(_DATED)))
        self.machines, self.jobs, self.families = (Names(kind, self.note) for kind in ("machine", "job", "family"))
        self.work_centres, self.members = Names("work centre", self.note), dict[str, list[str]]()
        self.clock = Clock(instance_pb2.Clock(), faults)
        self.date_numbers = options.date_numbers
        self.needs_clock = self.names_units = False
        self.beginnings: list[datetime] = []
        self._places: dict[str, tuple[Row, str | int]] = {}
        self.units = lru_cache(maxsize=2**14, typed=True)(self._units)
        self.amount = lru_cache(maxsize=2**14, typed=True)(self._amount)

    def note(self, notice: str) -> None:
        if len(self._notices) < _MOST_NOTICES and notice not in self._notices:
            self._notices.append(notice)

    def rows(self, kind: str) -> Iterator[Row]:
        return (row for table in self.tables.get(kind, ()) for row in table.rows())

    def machines_in(self, cell: Cell) -> list[str]:
        """A machine, a work centre, or a list of either."""
        whole = text_of(cell)
        if self.machines.find(whole) or self.work_centres.find(whole):
            parts = [whole]
        else:
            parts = [
                part.strip()
                for part in re.split(r"[,;|\n/]" if self.machines.listed_on else r"[,;|\n]", whole)
                if part.strip()
            ]
        if len(parts) > 1:
            self.note("Cells that list several machines were read as a choice among them.")
        centres = (None if self.machines.find(part) else self.work_centres.find(part) for part in parts)
        found = (
            self.members[centre] if centre else [self.machines.use(part)]
            for part, centre in zip(parts, centres, strict=True)
        )
        return list(dict.fromkeys(machine for machines in found for machine in machines))

    def _amount(self, cell: Cell) -> float:
        if (number := self.quantities.number(cell)) < 0:
            raise CellError(f"{text_of(cell)} is negative.")
        return float(number)

    def _units(self, header_unit: int | None, cell: Cell) -> Fraction:
        """A duration in the clock's units, not yet rounded."""
        seconds = self.quantities.seconds(cell)
        amount = self.quantities.number(cell) * (header_unit or 1) if seconds is None else seconds
        if amount < 0:
            raise CellError(f"the duration {text_of(cell)} is negative.")
        if seconds is None and header_unit is None:
            return amount
        self.names_units = True
        return amount * SECOND / self.clock.unit

    def exact_duration(self, row: Row, field: str | int, *, required: bool = False) -> Fraction | None:
        return row.read(field, partial(self.units, row.table.unit_of(field)), required=required)

    def rounded(self, units: Fraction | None, row: Row, field: str | int) -> int | None:
        if units is None or (units.denominator == 1 and units.numerator <= limits.MAX_TIME):
            return None if units is None else units.numerator
        if units > limits.MAX_TIME:
            row.fault(field, f"the duration is past the limit of {limits.MAX_TIME:,} units.")
            return None
        if not any(notice.startswith("Durations were rounded") for notice in self._notices):
            self.note(
                f"Durations were rounded up to whole units, first at {row.place(field)}. "
                "A finer --unit keeps more, and is then what plain numbers count."
            )
        # A spreadsheet keeps 20 minutes as 0.33333333333333337 hours.
        return math.ceil(round(units, 9))

    def duration(self, row: Row, field: str | int, *, required: bool = False) -> int | None:
        return self.rounded(self.exact_duration(row, field, required=required), row, field)

    def moment(self, cell: Cell) -> Moment:
        """A count of units, a date, or a date with a time."""
        if isinstance(cell, date) or not re.fullmatch(r"-?[0-9]+([.,][0-9]+)?", text := text_of(cell)):
            return self.dates.read(cell)
        number = float(text.replace(",", "."))
        if self.date_numbers == "excel":
            return excel_date(number)
        if not self.date_numbers and EXCEL_DAYS[0] <= number <= EXCEL_DAYS[1]:
            doubt = f"{text} may count units or be Excel's number for {excel_date(number):%Y-%m-%d}"
            raise CellError(f"{doubt}. Settle it with --date-numbers units or --date-numbers excel.")
        if not self.date_numbers and re.fullmatch(r"20[0-9]{2}[01][0-9][0-3][0-9]", text):
            raise CellError(
                f"{text} may count units or be a date. Write a date with hyphens, or give --date-numbers units."
            )
        if not number.is_integer() or abs(number) > limits.MAX_TIME:
            raise CellError(f"{quoted(text)} is neither a date nor a whole number of units within the horizon.")
        return int(number)

    def instant(self, moment: date | datetime, *, end_of_day: bool = False) -> datetime:
        if not 1900 < moment.year < 9000:
            raise CellError(f"the year {moment.year} cannot be meant.")
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment + timedelta(days=end_of_day), time())
        return moment.replace(tzinfo=moment.tzinfo or self.clock.zone).astimezone(UTC)

    def set_time(
        self, message: Message, name: str, row: Row, field: str, *, end_of_day: bool = False, begins: bool = False
    ) -> None:
        """Write a cell to `name`, or to `name_time` if it is a date. Another row may not have set it differently."""

        def write(cell: Cell) -> None:
            moment, before = self.moment(cell), _time_in(message, name)
            if isinstance(moment, int):
                setattr(message, name, moment)
            else:
                if end_of_day and not isinstance(moment, datetime):
                    self.note(f"Where the {field} is a date without a time, it was read as the end of that day.")
                getattr(message, f"{name}_time").FromDatetime(instant := self.instant(moment, end_of_day=end_of_day))
                self.needs_clock = True
                self.beginnings += [instant] * begins
            if before not in (None, _time_in(message, name)):
                raise CellError(f"{text_of(cell)} differs from the {field} that an earlier row gives.")

        row.read(field, write)

    def remember(self, path: str, row: Row, field: str | int = "") -> None:
        self._places[path] = (row, field)

    def placed(self, error: InvalidInputError) -> InvalidInputError:
        """An instance's faults, at the cells that their fields came from."""

        def place(path: str) -> str:
            owner, rest = path, ""
            while owner and owner not in self._places:
                owner, _, rest = owner.rpartition(".")
            if not owner:
                return ""
            row, field = self._places[owner]
            named = rest.removesuffix("_time").removesuffix("_after")
            named = "operation_release" if named == "release" and ".operations[" in owner else named
            return row.place(named if named in row.table.columns else field)

        return InvalidInputError(Fault(place(fault.place), fault.cause) for fault in error.faults)


def _time_in(message: Message, name: str) -> object:
    if message.HasField(f"{name}_time"):
        return getattr(message, f"{name}_time").ToDatetime()
    return getattr(message, name) if message.HasField(name) else None
