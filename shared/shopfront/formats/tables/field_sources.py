"""Remembers the cell that each field of an imported instance came from, so that a fault can name it."""

from shopfront.errors import Fault, InvalidInputError
from shopfront.formats.tables.table import Row


class FieldSources:
    """The row, and perhaps the column, behind field paths such as `jobs[3].operations[0]`."""

    def __init__(self) -> None:
        self._sources: dict[str, tuple[Row, str | int]] = {}

    def add(self, path: str, row: Row, field: str | int = "") -> None:
        self._sources[path] = (row, field)

    def locate(self, error: InvalidInputError) -> InvalidInputError:
        """An instance's faults, placed at the cells that their fields came from."""
        return InvalidInputError(Fault(self._place_of(fault.place), fault.cause) for fault in error.faults)

    def _place_of(self, path: str) -> str:
        """The cell of a field, by the row of the nearest message around it. Empty if there is no such row."""
        owner, rest = path, ""
        while owner and owner not in self._sources:
            owner, _, rest = owner.rpartition(".")
        if not owner:
            return ""
        row, field = self._sources[owner]
        named = rest.partition("[")[0].removesuffix("_time").removesuffix("_after")
        if named == "release" and ".operations[" in owner:
            named = "operation_release"
        return row.place(named if named in row.table.columns else field)
