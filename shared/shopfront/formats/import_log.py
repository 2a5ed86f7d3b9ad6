"""What an import notes on its way, which is kept even if the files are then refused."""

from dataclasses import dataclass, field

from shopfront.formats.sheets.cells import Sheet
from shopfront.formats.tables.table import Table


class Recap(str):
    """A notice that only puts into words which columns were read, or the summary."""

    __slots__ = ()


@dataclass
class ImportLog:
    notices: list[str] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    tables: dict[str, list[Table]] = field(default_factory=dict)  # by the name of their schema
    routes: Table | None = None  # the machine sequence that goes with a matrix of times
