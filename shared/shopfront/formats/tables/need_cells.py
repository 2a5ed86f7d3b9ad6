"""Reads the cells that say which people, tools and materials work needs."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

from shopfront import limits
from shopfront.errors import quoted, suggestion
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.headers import is_one_of
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.list_cells import Entry, entries_in, names_in
from shopfront.formats.tables.table import CellError, Row
from shopfront.v1.instance_pb2 import MaterialQuantity, Need

# Each way to staff a row becomes an option.
_MOST_WAYS = 100


class StatedNeed(NamedTuple):
    resource: str | None
    skill: str | None
    amount: float | None
    for_first: int | None


Staffing = tuple[StatedNeed, ...]


def need_messages(staffing: Staffing) -> list[Need]:
    return [Need(**need._asdict()) for need in staffing]


def _says_nothing(text: str) -> bool:
    """Whether a cell is a word such as "none". In quotes, that is a name."""
    return text == "-" or ('"' not in text and is_one_of("nothing", text))


class NeedCells:
    """The resources and the materials must have been listed."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self._choices = lru_cache(maxsize=2**14, typed=True)(self._choices_in)

    def staffings(self, row: Row, fields: Sequence[str]) -> list[Staffing]:
        """The ways to meet the needs in some cells of a row. There are several where a cell says "Ada or Ben"."""
        # Where a person is named, the skill only says why.
        filled = [field for field in fields if row.text(field) and not (field == "skill" and row.text("operator"))]
        choices = [choice for field in filled for choice in row.read(field, partial(self._choices, field)) or ()]
        if math.prod(map(len, choices)) > _MOST_WAYS:
            row.fault(filled[0], f"there are more than {_MOST_WAYS} ways to choose. Give these people a skill instead.")
            return [()]
        return list(product(*choices))

    def _is_known(self, name: str) -> bool:
        return self._context.resources.has(name) or self._context.skills.has(name)

    def _is_nothing(self, text: str) -> bool:
        return _says_nothing(text) and not self._is_known(text)

    def _choices_in(self, field: str, cell: Cell) -> list[list[StatedNeed]]:
        text = text_of(cell)
        items = [] if self._is_nothing(text) else entries_in(text, self._is_known)
        return [[self._need(entry, is_skill=field == "skill") for entry in item] for item in items]

    def _need(self, entry: Entry, *, is_skill: bool) -> StatedNeed:
        context = self._context
        amount = context.amount(entry.amount) if entry.amount else None
        for_first = min(limits.MAX_TIME, math.ceil(context.units(None, entry.for_first))) if entry.for_first else None
        is_skill = (
            is_skill or entry.is_skill or (context.skills.has(entry.name) and not context.resources.has(entry.name))
        )
        if is_skill:
            # One that nobody has is named later, as what keeps the work from being planned.
            return StatedNeed(None, context.skills.find(entry.name) or entry.name, amount, for_first)
        if context.resources.listed_on and not context.resources.has(entry.name):
            hint = suggestion(entry.name, [*context.resources.known, *context.skills.known])
            raise CellError(
                f"{quoted(entry.name)} is neither a name nor a skill on {context.resources.listed_on}.{hint}"
            )
        return StatedNeed(context.resources.use(entry.name), None, amount, for_first)

    def resources(self, cell: Cell) -> list[str]:
        """The resources in a list of names. One that the shop lacks is kept as it is written."""
        known = self._context.resources
        return [known.find(name) or name for name in names_in(text_of(cell), known.has)]

    def quantities(self, cell: Cell) -> list[MaterialQuantity]:
        """The materials in a list such as "4 x Bar; Seal"."""
        context, text = self._context, text_of(cell)
        if _says_nothing(text) and not context.materials.has(text):
            return []
        quantities = []
        for entry, *others in entries_in(text, context.materials.has):
            if others or entry.is_skill or entry.for_first:
                raise CellError(f'{quoted(text)} is not a list of materials such as "4 x Bar; Seal".')
            quantity = context.amount(entry.amount) if entry.amount else 1
            quantities.append(MaterialQuantity(material=context.materials.refer(entry.name), quantity=quantity))
        return quantities

    def consumed_in_columns(self, rows: Sequence[Row]) -> list[MaterialQuantity]:
        """What the rows of one operation consume by their columns Material and Material quantity."""
        consumed = {}
        for row in rows:
            if row.text("material") and not self._is_nothing(row.text("material")):
                material = row.read("material", self._context.materials.refer)
                consumed[material] = row.read("material_quantity", self._context.amount, required=True) or 0
        return [MaterialQuantity(material=name, quantity=quantity) for name, quantity in consumed.items() if name]
