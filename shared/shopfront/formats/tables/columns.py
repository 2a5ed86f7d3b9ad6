"""Decides which column holds each field, by the headers and, where those leave a doubt, by the cells."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from shopfront.formats.sheets.cells import ERROR_VALUES
from shopfront.formats.tables.header_rows import meanings
from shopfront.formats.tables.headers import (
    Likeness,
    Meaning,
    Weakness,
    has_word,
    is_of_steps,
    is_one_of,
    meanings_of,
)
from shopfront.formats.tables.schemas import NUMBERS, ORDER_DATES, SCHEMAS, WORK_FIELDS, TableSchema
from shopfront.formats.vocabulary.lexicon import keys_by_word, unit_seconds, words_for, words_of

Samples = Callable[[int], list[str]]  # some of the texts in a column, without the empty ones

_LAST_RESORT = Weakness(is_rare=True, tier=9)
_NUMBER = re.compile(r"[$€£¥]? ?[+-]?[0-9][0-9.,' ]*[$€£¥]?")
# A time of day or a week's number, such as "14:00" or "KW12".
_NO_DAY = re.compile(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?|[A-Za-z]{1,4} ?[0-9]{1,2}")
# Without one of these the table cannot be read, so a doubt about it is a fault.
_ESSENTIAL = ("job", "machine", "operation", *WORK_FIELDS)


class Rivalry(NamedTuple):
    """Two columns that name one field equally well."""

    field: str
    first: int
    second: int
    is_fatal: bool  # otherwise neither is read


class Assignment(NamedTuple):
    columns: dict[str, int]
    weaknesses: dict[str, Weakness]
    rivalries: list[Rivalry]


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_checkbox(texts: Sequence[str]) -> bool:
    return all(text == "-" or is_one_of("yes", text) or is_one_of("no", text) for text in texts)


def assign_columns(
    schema: TableSchema, headers: Sequence[str], mapped: Mapping[str, str], samples: Samples, unwanted: Collection[str]
) -> Assignment:
    """Each field's column. A field in `unwanted` gets one only by the user's choice."""
    found: dict[int, Meaning] = {}
    for column, header in enumerate(headers):
        for meaning in meanings(schema, header, mapped):
            is_wanted = meaning.field not in unwanted or words_of(header) in mapped
            if is_wanted and (not meaning.weakness.is_rare or _fits(meaning, samples(column))):
                found[column] = meaning
                break
    unmapped = {column: header for column, header in enumerate(headers) if words_of(header) not in mapped}
    if schema is SCHEMAS["operations"]:
        _follow_erp_exports(found, unmapped)
        _find_step_numbers(found, unmapped, samples)
        _keep_step_numbers_as_ids(found)
        _keep_one_source_of_work(found, headers)
    elif schema is SCHEMAS["machines"] and "machine" not in _fields(found):
        _take_work_centres_as_machines(found, unmapped)
    elif schema is SCHEMAS["machines"]:
        _prefer_work_centre(found, unmapped)
    return _strongest(schema, found, headers)


def _fields(found: Mapping[int, Meaning]) -> dict[str, Weakness]:
    return {field: weakness for weakness, field in sorted(found.values(), reverse=True)}


def _fits(meaning: Meaning, texts: list[str]) -> bool:
    """Whether a column's cells bear out a rare header. Otherwise the word has another sense in this file."""
    texts = [text for text in texts if text not in ERROR_VALUES and text != "-"]
    field = meaning.field
    if field in NUMBERS:
        return 2 * sum(map(is_number, texts)) >= len(texts)
    if field in ORDER_DATES and 2 * sum(map(bool, map(_NO_DAY.fullmatch, texts))) > len(texts):
        return False
    if field in (*ORDER_DATES, *WORK_FIELDS, "fixed_time", "lag", "percent_complete", "actual_end"):
        return 2 * sum(bool(re.search(r"[0-9]", text)) for text in texts) >= len(texts)
    if field in ("status", "order_status"):
        return not texts or any(words_of(text) in keys_by_word("status") for text in texts)
    if field == "time_unit" and meaning.weakness.tier:
        # Under "Unit", an m may be metres.
        return bool(texts) and all(words_of(text) in unit_seconds().keys() - {"m"} for text in texts)
    if field in ("operation", "sequence"):
        return bool(texts)
    if field == "route":
        return any(re.search(r"[(\[:=]\s*[0-9]", text) for text in texts)
    return field not in ("done", "cancelled") or is_checkbox(texts)


def is_from_odoo(headers: Iterable[str]) -> bool:
    """Odoo calls an order a manufacturing order, its steps work orders, and the time spent their real duration."""
    words = set(map(words_of, headers))
    of_steps = words_for("work_order") | words_for("real_duration")
    return bool(words & words_for("manufacturing_order")) and bool(words & of_steps)


def _follow_erp_exports(found: dict[int, Meaning], headers: Mapping[int, str]) -> None:
    """Read the labels that ERPNext and Odoo use in a sense of their own."""
    words = {words_of(header): column for column, header in headers.items()}
    has_steps = any(map(is_of_steps, headers.values()))
    is_odoo = is_from_odoo(headers.values())
    for word, column in words.items():
        if has_steps and word in ("id", "name"):
            found[column] = Meaning(_LAST_RESORT, "job")
        elif has_steps and column in found and found[column].field == "status" and not is_of_steps(headers[column]):
            found[column] = Meaning(_LAST_RESORT, "order_status")
        elif is_odoo and word in words_for("work_order"):
            found[column] = Meaning(_LAST_RESORT, "operation")
        elif word == "deadline" and (is_odoo or has_steps):
            found[column] = Meaning(_LAST_RESORT, "due")
        elif word.startswith("batch size") and (has_steps or words.keys() & {"time in mins", "fixed time"}):
            found[column] = Meaning(_LAST_RESORT, "pieces_per_cycle")


def _find_step_numbers(found: dict[int, Meaning], headers: Mapping[int, str], samples: Samples) -> None:
    """Of two columns for the operation, one with numbers gives the order. Beside a name, a step's label does not."""
    named = sorted((meaning, column) for column, meaning in found.items() if meaning.field == "operation")
    for column, (weakness, field) in list(found.items()):
        if named and field == "sequence" and weakness.is_rare and not all(map(is_number, samples(column))):
            del found[column]
    if not {"sequence", "stage"} & _fields(found).keys():
        for (weakness, _), column in named[1:]:
            is_numbered = weakness.is_rare and weakness.likeness == Likeness.NUMBERED
            # A code says what kind of work a step is, not when it comes.
            is_place = is_numbered and column in headers and not has_word("code", headers[column])
            if is_place and samples(column) and all(map(is_number, samples(column))):
                found[column] = Meaning(weakness, "sequence")


def _keep_step_numbers_as_ids(found: dict[int, Meaning]) -> None:
    """In a table of the usual headers, a column such as "Phase" only describes the steps. Plans name their numbers."""
    usual = {field for weakness, field in found.values() if not weakness.is_rare}
    if usual >= {"job", "sequence", "machine"} and usual.intersection(WORK_FIELDS) and "operation" not in usual:
        for column in [column for column, meaning in found.items() if meaning.field == "operation"]:
            del found[column]


def _keep_one_source_of_work(found: dict[int, Meaning], headers: Sequence[str]) -> None:
    """Drop a total that is worked out from other columns, or else the setup that such a total includes."""
    fields = _fields(found)
    if "duration" not in fields or not fields["duration"].is_rare:
        return
    column = next(column for column, meaning in found.items() if meaning == (fields["duration"], "duration"))
    is_total = has_word("total", headers[column])
    has_usual_rate = "time_per_piece" in fields and not fields["time_per_piece"].is_rare
    is_worked_out = has_usual_rate and ("quantity" in fields or not is_total)
    if is_worked_out or (is_total and "machine" not in fields):
        dropped = "duration"
    elif is_total:
        dropped = "fixed_time"
    else:
        return
    for column in [column for column, meaning in found.items() if meaning.field == dropped]:
        del found[column]


def _take_work_centres_as_machines(found: dict[int, Meaning], headers: Mapping[int, str]) -> None:
    """A list of work centres without single machines names them as the operations do."""
    for column, header in headers.items():
        for meaning in meanings_of(SCHEMAS["operations"], header)[:1]:
            if meaning.field == "machine":
                found[column] = meaning


def _prefer_work_centre(found: dict[int, Meaning], headers: Mapping[int, str]) -> None:
    """Beside a column of machines, one such as "Arbeitsplatz" is their work centre."""
    best = _fields(found)["machine"]
    for column, (weakness, field) in list(found.items()):
        is_lesser = field == "machine" and weakness.is_rare and best.tier == 0 and weakness.tier == 1
        if is_lesser and column in headers and weakness.likeness == Likeness.EXACT:
            found[column] = Meaning(weakness, "work_centre")


def _strongest(schema: TableSchema, found: Mapping[int, Meaning], headers: Sequence[str]) -> Assignment:
    """Give each field to the column that names it best. In an ERP export, the steps' own columns come first."""

    def rank(column: int) -> tuple[bool, bool, Weakness]:
        weakness = found[column].weakness
        return weakness.tier >= 0, not is_of_steps(headers[column]), weakness

    assignment = Assignment({}, {}, [])
    for column in sorted(found, key=rank):
        weakness, field = found[column]
        first = assignment.columns.setdefault(field, column)
        assignment.weaknesses.setdefault(field, weakness)
        if first != column and rank(first) == rank(column):
            is_fatal = not weakness.is_rare or field in (*_ESSENTIAL, *schema.required)
            assignment.rivalries.append(Rivalry(field, first, column, is_fatal))
    for rivalry in assignment.rivalries:
        if not rivalry.is_fatal:
            assignment.columns.pop(rivalry.field, None)
    return assignment
