"""Reads from an .xlsx file what its values do not show: errors, formulas without values, units and hidden rows."""

import posixpath
import re
from collections.abc import Mapping
from operator import itemgetter

from shopfront import limits
from shopfront.formats.sheets.cells import ERROR_VALUES, MAX_CELLS, MAX_TEXT, UNCALCULATED, column_index
from shopfront.formats.sheets.markup import Markup, MergedRange, Position, unit_in_format, walk_xml, without_prefixes

WORKBOOK_PART = "xl/workbook.xml"
_TRUE = ("1", "true")
# A sheet with none of these need not be parsed a second time.
_SIGNS_OF_MARKUP = re.compile(rb"""t=["']e["']|<(?:\w+:)?(?:f[ >/]|mergeCell )|hidden=["'][1t]""")
# The styles with units are filled in. A cell without a reference is counted from the one before it, which must stay.
_PLAIN_CELL = rb'<c r="[A-Z]+[0-9]+"(?: s="(?!(?:%s)")[0-9]+")?(?: t="[sn]")?><v>[^<]*</v></c>(?=<c r=|</row>)'
_MOST_STYLES_IN_A_PATTERN = 100
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})")


def xlsx_markup(parts: Mapping[str, bytes]) -> dict[str, Markup]:
    """The markup of each sheet, by its title. `parts` has the archive's files, by their names in lower case."""
    _refuse_bombs(parts)
    book = _elements(parts[WORKBOOK_PART])
    links = _elements(parts.get("xl/_rels/workbook.xml.rels", b"<none/>")).get("Relationship", [])
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    counts_from_1904 = any(each.get("date1904") in _TRUE for each in book.get("workbookPr", []))
    awaits_calculation = any(each.get("fullCalcOnLoad") in _TRUE for each in book.get("calcPr", []))
    units = _units_of_styles(parts.get("xl/styles.xml", b"<none/>"))
    by_part: dict[str, Markup] = {}
    markups = {}
    for sheet in book.get("sheet", []):
        name = posixpath.normpath(posixpath.join("/xl", targets.get(sheet.get("id"), ""))).lstrip("/").lower()
        if name not in by_part:
            by_part[name] = _SheetScanner(units).scan(parts.get(name, b""), awaits_calculation=awaits_calculation)
            by_part[name].counts_from_1904 = counts_from_1904
        markups[sheet.get("name", "")] = by_part[name]
    return markups


def _elements(content: bytes) -> dict[str, list[dict[str, str]]]:
    """The attributes of each element of a small part, by tag."""
    found: dict[str, list[dict[str, str]]] = {}
    walk_xml(content, lambda tag, attributes: found.setdefault(tag, []).append(without_prefixes(attributes)))
    return found


def _units_of_styles(content: bytes) -> dict[str, int]:
    """The seconds in the unit of each cell style that shows one, by the style's number."""
    codes: dict[str | None, str] = {}
    formats: list[str | None] = []
    section = ""

    def on_start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal section
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[attributes.get("numFmtId")] = attributes.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            formats.append(attributes.get("numFmtId"))

    walk_xml(content, on_start)
    units = {key: unit_in_format(code) for key, code in codes.items()}
    return {str(number): seconds for number, key in enumerate(formats) if (seconds := units.get(key))}


def _position(reference: str) -> Position:
    if not (match := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    return int(match[2]) - 1, column_index(match[1])


class _SheetScanner:
    """Collects the markup of one sheet."""

    def __init__(self, units: Mapping[str, int]) -> None:
        self._units = units
        self._markup = Markup()
        self._formula_values: dict[Position, str] = {}
        self._row = -1
        self._reference = ""  # of the row's last cell that had one
        self._cells_since = 0
        self._cell: dict[str, str] = {}
        self._has_formula = False
        self._is_in_value = False
        self._value = ""

    def scan(self, content: bytes, *, awaits_calculation: bool) -> Markup:
        if content and (self._units or _SIGNS_OF_MARKUP.search(content)):
            walk_xml(self._without_plain_cells(content), self._on_start, self._on_end, self._on_text)
        # Some libraries save 0 for every formula, and leave the calculation to whoever opens the file.
        if awaits_calculation and set(self._formula_values.values()) == {"0"}:
            self._markup.errors.update(dict.fromkeys(self._formula_values, UNCALCULATED))
        return self._markup

    def _without_plain_cells(self, content: bytes) -> bytes:
        """Most cells hold only a value. Cutting those out is several times quicker than parsing them."""
        if "0" in self._units or len(self._units) > _MOST_STYLES_IN_A_PATTERN:
            return content
        return re.sub(_PLAIN_CELL % "|".join(self._units).encode(), b"", content)

    def _on_start(self, tag: str, attributes: dict[str, str]) -> None:
        self._is_in_value = tag in ("v", "t")
        if tag == "c":
            self._cell = attributes
            self._has_formula = False
            self._value = ""
            self._cells_since = 0 if "r" in attributes else self._cells_since + 1
            self._reference = attributes.get("r", self._reference)
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._reference = ""
            self._cells_since = 0
            # A collapsed group is only folded away, and still counts.
            if attributes.get("hidden") in _TRUE and attributes.get("outlineLevel", "0") == "0":
                self._markup.hidden_rows.add(self._row)
        elif tag == "mergeCell":
            first, _, last = attributes.get("ref", "").partition(":")
            (top, left), (bottom, right) = _position(first), _position(last or first)
            self._markup.merged.append(MergedRange(range(top, bottom + 1), range(left, right + 1)))

    def _on_text(self, text: str) -> None:
        if self._is_in_value:
            self._value += text.strip()

    def _on_end(self, tag: str) -> None:
        self._is_in_value = False
        if tag != "c":
            return
        kind, seconds = self._cell.get("t"), self._units.get(self._cell.get("s", "0"))
        if not (kind == "e" or self._has_formula or seconds):
            return
        here = self._here()
        if kind == "e":
            self._markup.errors[here] = self._value if self._value in ERROR_VALUES else "#ERROR!"
        elif self._has_formula and not self._value and kind != "str":
            self._markup.errors[here] = UNCALCULATED
        elif self._has_formula:
            self._formula_values[here] = self._value
        if seconds:
            self._markup.units[here] = seconds

    def _here(self) -> Position:
        row, column = _position(self._reference) if self._reference else (self._row, -1)
        if row < 0:
            raise ValueError("a cell outside any row")
        return row, column + self._cells_since


def _refuse_bombs(parts: Mapping[str, bytes]) -> None:
    """Refuse a workbook that names one far-off cell, which makes a sheet vast, or that repeats one long text."""
    lengths = [len(item) for item in re.split(rb"<(?:\w+:)?si\b", parts.get("xl/sharedstrings.xml", b""))[1:]]
    cells = text = 0
    for part in parts.values():
        if references := re.findall(rb"""r(?<!\wr)=["']([A-Za-z]*)([0-9]{1,12})""", part):
            letters, numbers = (set(map(itemgetter(group), references)) for group in (0, 1))
            widest = max(column_index(each.decode()) + 1 for each in letters)
            cells += max(1, widest) * max(map(int, numbers))
        if max(lengths, default=0) * part.count(b"v>") > 2 * MAX_TEXT:
            used = map(int, re.findall(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>([0-9]{1,9})""", part))
            text += sum(lengths[index] for index in used if index < len(lengths))
    limits.refuse_above(MAX_CELLS, cells, "cells, empty ones included,")
    limits.refuse_above(MAX_TEXT, text, "characters")
