"""Reads from an .ods file what its values do not show: errors, merged ranges, units and hidden rows."""

from collections.abc import Mapping
from itertools import product

from shopfront import limits
from shopfront.formats.sheets.cells import ERROR_VALUES, MAX_CELLS, MAX_TEXT, UNCALCULATED
from shopfront.formats.sheets.markup import Markup, MergedRange, unit_in_label, walk_xml, without_prefixes

CONTENT_PART = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")
_NUMBER_STYLES = ("number-style", "text-style")
_MOST_COLUMNS = 2**14


def ods_markup(parts: Mapping[str, bytes]) -> dict[str, Markup]:
    """The markup of each sheet, by its title. Refuses a file whose repeated rows and cells would not fit in memory."""
    scanner = _Scanner()
    for name in ("styles.xml", CONTENT_PART):
        if name in parts:
            walk_xml(parts[name], scanner.on_start, scanner.on_end, scanner.on_text)
    return scanner.markups


def _count(attributes: Mapping[str, str], name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise ValueError(name)
    return count


class _Scanner:
    def __init__(self) -> None:
        self.markups: dict[str, Markup] = {}
        self._markup = Markup()
        self._labels: dict[str, str] = {}  # the text that each number style shows beside the number
        self._number_styles: dict[str, str] = {}  # of each cell style
        self._column_styles: list[str] = []
        self._style_name = ""
        self._text = ""
        self._has_paragraph = False  # a formula whose value is "" has an empty one
        self._cell: dict[str, str] = {}
        self._rows = range(0)
        self._column = 0
        self._is_hidden = False
        self._group_depth = 0
        self._width = 0
        self._cells_of_sheet = 0
        self._cells_before = 0
        self._characters = 0
        self._counts_from_1904 = False

    def on_start(self, tag: str, prefixed: dict[str, str]) -> None:
        attributes = without_prefixes(prefixed)
        if tag in _CELLS:
            self._cell = attributes
            self._text = ""
            self._has_paragraph = False
        elif tag == "p":
            self._has_paragraph = True
        elif tag == "table-row":
            self._rows = range(self._rows.stop, self._rows.stop + _count(attributes, "number-rows-repeated"))
            self._column = 0
            # A collapsed group is only folded away, and still counts.
            visibility = attributes.get("visibility")
            self._is_hidden = visibility == "filter" or (visibility == "collapse" and not self._group_depth)
        elif tag == "table-row-group":
            self._group_depth += 1
        elif tag == "table-column":
            count = min(_count(attributes, "number-columns-repeated"), _MOST_COLUMNS - len(self._column_styles))
            self._column_styles += [attributes.get("default-cell-style-name", "")] * count
        elif tag == "table":
            self._start_sheet(attributes.get("name", ""))
        elif tag == "null-date":
            self._counts_from_1904 = attributes.get("date-value", "").startswith("1904")
        elif tag in _NUMBER_STYLES:
            self._style_name = attributes.get("name", "")
            self._labels.pop(self._style_name, None)  # the content may use a name of the styles again
            self._text = ""
        elif tag == "map" and self._style_name:
            # A format of several parts names the style of its positive numbers first.
            self._labels.setdefault(self._style_name, self._labels.get(attributes.get("apply-style-name", ""), ""))
        elif tag == "style":
            self._number_styles[attributes.get("name", "")] = attributes.get("data-style-name", "")
        elif tag == "s":
            self._count_characters(_count(attributes, "c"))

    def on_text(self, text: str) -> None:
        self._text += text

    def on_end(self, tag: str) -> None:
        if tag in _CELLS:
            columns = range(self._column, self._column + _count(self._cell, "number-columns-repeated"))
            self._column = columns.stop
            if self._text.strip() or "value-type" in self._cell or "formula" in self._cell:
                self._count_cells(columns)
                self._mark(columns)
        elif tag == "table-row-group":
            self._group_depth -= 1
        elif tag in _NUMBER_STYLES:
            self._labels.setdefault(self._style_name, self._text)
            self._style_name = ""

    def _start_sheet(self, title: str) -> None:
        self._markup = self.markups[title] = Markup(counts_from_1904=self._counts_from_1904)
        self._rows = range(0)
        self._column_styles = []
        self._cells_before += self._cells_of_sheet
        self._cells_of_sheet = 0
        self._width = 0

    def _count_cells(self, columns: range) -> None:
        self._width = max(self._width, columns.stop)
        self._cells_of_sheet = self._width * self._rows.stop
        limits.refuse_above(MAX_CELLS, self._cells_before + self._cells_of_sheet, "cells, empty ones included,")
        self._count_characters(len(self._text) + len(self._cell.get("string-value", "")))

    def _count_characters(self, count: int) -> None:
        """Count the text of the current cell, as often as the cell is repeated."""
        repeats = (self._rows.stop - self._rows.start) * _count(self._cell, "number-columns-repeated")
        self._characters += count * repeats
        limits.refuse_above(MAX_TEXT, self._characters, "characters")

    def _mark(self, columns: range) -> None:
        """Note the markup of a cell that is not empty, in all the rows and columns that repeat it."""
        cell, markup, text = self._cell, self._markup, self._text.strip()
        if self._is_hidden:
            markup.hidden_rows.update(self._rows)
        if cell.get("value-type") == "error" or text in ERROR_VALUES:
            error = text if text in ERROR_VALUES else "#ERROR!"
            markup.errors.update(dict.fromkeys(product(self._rows, columns), error))
        elif "value-type" not in cell and not self._has_paragraph:
            markup.errors.update(dict.fromkeys(product(self._rows, columns), UNCALCULATED))
        column_style = self._column_styles[columns.start] if columns.start < len(self._column_styles) else ""
        label = self._labels.get(self._number_styles.get(cell.get("style-name", column_style), ""))
        if label and (seconds := unit_in_label(label)):
            markup.units.update(dict.fromkeys(product(self._rows, columns), seconds))
        height, width = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if height * width > 1:
            top, left = self._rows.start, columns.start
            markup.merged.append(MergedRange(range(top, top + height), range(left, left + width)))
