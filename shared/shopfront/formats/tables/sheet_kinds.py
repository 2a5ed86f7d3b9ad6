"""Tells which table each sheet holds, by its name and its header."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from shopfront.formats.sheets.cells import HEADER_ROWS, Sheet, text_of
from shopfront.formats.tables.columns import is_number
from shopfront.formats.tables.header_rows import named_fields
from shopfront.formats.tables.schemas import IGNORE, SCHEMAS, WORK_FIELDS
from shopfront.formats.vocabulary.lexicon import entries, words_of


@cache
def _title_patterns() -> list[tuple[re.Pattern[str], str, bool]]:
    """For each known title: its pattern, its table, and whether it is one of that schema's own."""
    titles = [(schema.titles, name, True) for name, schema in SCHEMAS.items()]
    titles += [(entry, name, False) for name in SCHEMAS for _, entry in entries("titles", name)]
    patterns = []
    for listed, name, is_usual in titles:
        for title in listed.split(", "):
            spellings = "|".join(each.replace(" ", "[ _-]?") for each in {title, words_of(title)})
            pattern = re.compile(rf"[\W\d_]*(?:{spellings})(?:[\W_]+(.*))?", re.IGNORECASE)
            patterns.append((pattern, name, is_usual))
    return patterns


def _by_title(title: str) -> tuple[str, str, bool]:
    """The table that a sheet's name announces, what follows that word, and whether the word is the usual one."""
    for pattern, name, is_usual in _title_patterns():
        if match := pattern.fullmatch(title.strip()):
            return name, (match[1] or "").strip(" )"), is_usual
    return "", "", False


def title_suffix(title: str) -> str:
    """What a sheet's name says after the kind of its table, as in "Shifts Lathe"."""
    return _by_title(title)[1]


def has_rare_title(sheet: Sheet) -> bool:
    """Whether a sheet's name only suggests its table, as "Equipment" does."""
    titled, _, is_usual = _by_title(sheet.title)
    return bool(titled) and not is_usual


def sheet_kinds(
    sheets: Sequence[Sheet], chosen: Mapping[str, str], mapped: Mapping[str, str], *, has_operations: bool
) -> list[str]:
    """The name of each sheet's schema, or IGNORE. `chosen` has the user's word, by the words of a sheet's name."""
    kinds = [chosen.get(words_of(sheet.title)) or _evident_kind(sheet, mapped) for sheet in sheets]
    if len(sheets) == 1 and not has_operations and words_of(sheets[0].title) not in chosen:
        return ["operations"]
    undecided = [number for number, kind in enumerate(kinds) if not kind]
    if "operations" not in kinds and not has_operations:
        for number in _likeliest_operations(sheets, undecided, mapped):
            kinds[number] = "operations"
    is_by_item = any(
        kind == "operations" and "job" not in named_fields(SCHEMAS[kind], sheet, mapped).all
        for sheet, kind in zip(sheets, kinds, strict=True)
    )
    if is_by_item and "orders" not in kinds:
        for number in undecided:
            if not kinds[number] and named_fields(SCHEMAS["orders"], sheets[number], mapped).all >= {"job", "item"}:
                kinds[number] = "orders"
    return [kind or IGNORE for kind in kinds]


def _is_routing(fields: set[str]) -> bool:
    return "machine" in fields and bool(fields & {"job", "item"}) and bool(fields.intersection(WORK_FIELDS))


def _evident_kind(sheet: Sheet, mapped: Mapping[str, str]) -> str:
    """The table that a sheet's name announces, unless its header is plainly that of the operations. Or else ""."""
    titled, _, is_usual = _by_title(sheet.title)
    routing = named_fields(SCHEMAS["operations"], sheet, mapped)
    if titled == "operations" and not is_usual:
        return ""
    if (_is_routing(routing.usual) and not is_usual) or (_is_routing(routing.all) and titled == "orders"):
        return "operations"
    if not titled:
        return ""
    if titled == "machines" and words_of(sheet.title) == "resources":
        people = named_fields(SCHEMAS["resources"], sheet, mapped).all
        titled = "resources" if people & {"skills", "is_tool"} else titled
    named = named_fields(SCHEMAS[titled], sheet, mapped).all
    if named >= set(SCHEMAS[titled].required):
        return titled
    has_numbers = any(is_number(text_of(cell)) for row in sheet.rows[:HEADER_ROWS] for cell in row[1:])
    if titled == "changeovers" and not named - {"table", "duration"}:
        return titled if _is_square(sheet) else ""
    is_prose = not has_numbers and all(sum(map(bool, map(text_of, row))) < 2 for row in sheet.rows[:HEADER_ROWS])
    is_unrelated = not named and (titled == "settings" or (is_prose and titled != "holidays"))
    # Overtime without a start or an end is a list for the payroll.
    is_unrelated = is_unrelated or (titled == "overtime" and not named & {"start", "end"})
    return titled if is_usual and not is_unrelated else ""


def _is_square(sheet: Sheet) -> bool:
    """Whether a sheet could be a matrix of families: it has numbers, under names that are also those of its rows."""
    rows = [[words_of(text_of(cell)) for cell in row] for row in sheet.rows[:HEADER_ROWS] if row]
    labels = {row[0] for row in rows} - {""}
    is_wide = any(sum(text[:1].isdigit() for text in row[1:]) > 1 for row in rows)
    return is_wide or any(labels.intersection(row[1:]) for row in rows)


def _likeliest_operations(sheets: Sequence[Sheet], undecided: Sequence[int], mapped: Mapping[str, str]) -> list[int]:
    """Among sheets that nothing marks, those with the header of a routing, or else the only one that holds a table."""
    named = {number: named_fields(SCHEMAS["operations"], sheets[number], mapped).all for number in undecided}
    titled = [number for number in undecided if _by_title(sheets[number].title)[0] == "operations"]
    routings = [number for number in undecided if _is_routing(named[number])]
    tabular = [
        number
        for number in undecided
        if sum(any(is_number(text_of(cell)) for cell in row[1:]) for row in sheets[number].rows[:HEADER_ROWS]) > 1
    ]
    titled_routings = [number for number in titled if number in routings]
    with_machines = [number for number in tabular if "machine" in named[number] and len(named[number]) > 2]
    only = next((numbers for numbers in (tabular, with_machines) if len(numbers) == 1), [])
    return titled_routings or routings or titled[:1] or only
