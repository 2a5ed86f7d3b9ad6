"""Hand-kept sheets write a ditto mark for "the same as above"."""

from shopfront.formats.sheets.cells import Cell, Sheet

_MARKS = frozenset(('"', "''", "\u201d", "\u2033", "\u3003", '-"-', '- " -', "ditto", "Ditto", "dto.", "idem", "同上"))


def without_ditto_marks(sheet: Sheet) -> Sheet:
    """A sheet with the cell above in the place of each mark. The same object if it has none."""
    if all(map(_MARKS.isdisjoint, sheet.rows)):
        return sheet
    above: dict[int, Cell] = {}
    rows = []
    for row in sheet.rows:
        rows.append([above.get(column, cell) if cell in _MARKS else cell for column, cell in enumerate(row)])
        above.update((column, cell) for column, cell in enumerate(rows[-1]) if cell != "")
    return sheet._replace(rows=rows)
