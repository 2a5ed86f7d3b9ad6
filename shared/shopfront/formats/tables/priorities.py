"""Turns an export's priorities into weights."""

from fractions import Fraction

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.notices import abridged
from shopfront.formats.tables.table import CellError
from shopfront.formats.vocabulary.lexicon import keys_by_word, words_of

_WEIGHTS = {"low": 0.5, "normal": 1.0, "high": 2.0, "urgent": 4.0}


def priority_weights(context: ImportContext) -> dict[str, float]:
    """The weight for each text in the columns of priorities, with a notice. Empty if they cannot be used."""
    tables = [table for kind in ("orders", "operations") for table in context.tables.get(kind, ())]
    cells = {row.text("priority"): row.cell("priority") for t in tables if "priority" in t.columns for row in t.rows}
    cells.pop("", None)
    if not cells:
        return {}
    if any("weight" in table.columns for table in tables):
        context.notices.add("The priorities were not used, since there is a column of weights.")
        return {}
    levels = {text: _level(text) for text in cells}
    if any(levels.values()):
        weights = {text: _WEIGHTS[level] for text, level in levels.items() if level}
    else:
        weights = _by_rank(context, cells)
    if weights:
        shown = [
            f"{quoted(text)} as {weights.get(text, 1):g}" for text in sorted(cells, key=lambda t: -weights.get(t, 1))
        ]
        context.notices.add(f"Priorities were read as weights: {abridged(shown)}.")
    return weights


def _level(text: str) -> str | None:
    """The level that a text such as "High" or "1 - High" names."""
    return keys_by_word("priority").get(words_of(text).strip("0123456789 "))


def _by_rank(context: ImportContext, cells: dict[str, Cell]) -> dict[str, float]:
    """Weights 1, 2, 3 for numbers or letters, from the least urgent. Plants differ in which end that is."""
    keys: dict[str, tuple[Fraction, str]] = {}
    for text, cell in cells.items():
        try:
            keys[text] = (context.quantities.number(cell), "")
        except CellError:
            keys[text] = (Fraction(0), text_of(cell).casefold())
    ranked = sorted(set(keys.values()))
    # Odoo marks urgent orders with 1, and all others with 0.
    top = context.options.top_priority or ("highest" if ranked == [(Fraction(0), ""), (Fraction(1), "")] else "")
    if len(ranked) < 2:
        return {}
    if not top:
        context.notices.add(
            f"The priorities {abridged(list(map(quoted, sorted(keys, key=keys.__getitem__))))} were not used, since "
            "either end could be the urgent one. Give --top-priority lowest or --top-priority highest."
        )
        return {}
    ranks = {key: rank for rank, key in enumerate(ranked if top == "highest" else reversed(ranked), start=1)}
    return {text: float(ranks[key]) for text, key in keys.items()}
