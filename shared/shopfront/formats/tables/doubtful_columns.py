"""Columns whose header has two senses: "Fixed time" may be a checkbox, and "Capacity" may count minutes a day."""

import re
from itertools import pairwise

from shopfront.errors import quoted
from shopfront.formats.option_names import assignment_flag
from shopfront.formats.sheets.cells import text_of
from shopfront.formats.tables.columns import is_checkbox, is_from_odoo, is_number
from shopfront.formats.tables.headers import has_word, header_parts, is_of_steps, is_one_of, meanings_of
from shopfront.formats.tables.notices import Notices, abridged
from shopfront.formats.tables.schemas import IGNORE, ORDER_DATES, SCHEMAS
from shopfront.formats.tables.table import Table
from shopfront.formats.vocabulary.lexicon import words_of

# Where no machine has a "capacity" below this, it counts hours or pieces.
_LEAST_DOUBTFUL_CAPACITY = 7


def settle_doubtful_columns(table: Table, notices: Notices) -> None:
    """Move or drop the fields whose cells show another sense, each with a notice. The user's choice stands."""
    for field, first, second, is_fatal in table.rivalries:
        if not is_fatal:
            flag = table.flag(first, field)
            notices.add(f"Ignored {table.listed([first, second])}: either could be the {field}. Choose, as in {flag}.")
    if "fixed_time" in table.columns and not table.is_chosen("fixed_time"):
        _settle_fixed_time(table, notices)
    if {"capacity", "machine"} <= table.columns.keys() and not table.is_chosen("capacity"):
        _settle_capacity(table, notices)
    if {"pieces_per_cycle", "time_per_piece"} <= table.columns.keys() and not table.is_chosen("pieces_per_cycle"):
        header = table.header("time_per_piece")
        if header_parts(header).is_per_piece or has_word("piece", header):
            cycle = table.headers[table.columns.pop("pieces_per_cycle")]
            notices.add(
                f"Ignored {quoted(cycle)}, since {quoted(header)} is for one piece. "
                f"If it is for a cycle, give {assignment_flag('column', cycle, 'pieces_per_cycle')}."
            )
    if "duration" in table.columns and is_from_odoo(table.headers):
        _settle_odoo_duration(table, notices)
    if "job" in table.columns and table.schema is SCHEMAS["operations"]:
        _drop_dates_of_steps(table, notices)
        _drop_counts_of_steps(table, notices)
        _question_shared_labels(table, notices)
        _drop_links_to_nothing(table, notices)
    _question_unread_status(table, notices)
    if (column := unread_setup_column(table)) is not None:
        notices.add(
            f"Ignored {table.listed([column])}. If it is a time to add to each duration, give "
            f"{table.flag(column, 'fixed_time')}."
        )


def unread_setup_column(table: Table) -> int | None:
    """A spare column of numbers that is called just "Setup". It may hold times, or number the fixtures."""
    if "fixed_time" in table.schema.headers and "fixed_time" not in table.columns:
        for column in (column for column in table.spare if column not in table.refused):
            texts = table.samples(column) if is_one_of("setup", table.headers[column]) else []
            if texts and all(map(is_number, texts)):
                return column
    return None


def _drop_dates_of_steps(table: Table, notices: Notices) -> None:
    """A column such as "Arrival" that changes within an order holds no date of the order."""
    for field in filter(table.is_inferred, ORDER_DATES):
        job, column = table.columns["job"], table.columns[field]
        dated = {(row[job], row[column]) for row in table.first_rows() if row[job] and row[column]}
        if len(dated) > len(dict(dated)):
            del table.columns[field]
            flag = table.flag(column, "operation_release")
            advice = f" If it is when each step may start, give {flag}." if field == "release" else ""
            notices.add(f"Ignored {table.listed([column])}, which differs between the rows of one order.{advice}")


def _drop_counts_of_steps(table: Table, notices: Notices) -> None:
    """A column such as "Steps" that has one number for each order says how many there are."""
    for field in filter(table.is_inferred, ("operation", "sequence")):
        job, column = table.columns["job"], table.columns[field]
        counts = {(row[job], row[column]) for row in table.first_rows()}
        is_count = len(counts) == len(dict(counts)) and all(count.isdecimal() for _, count in counts)
        if is_count and is_one_of("counted", table.header(field)):
            del table.columns[field]
            notices.add(f"Ignored {table.listed([column])}, which seems to count each order's steps.")


def _question_shared_labels(table: Table, notices: Notices) -> None:
    """A column such as "Phase" may give several steps of one order the same label."""
    if table.is_inferred("operation") and not table.unfold and not {"sequence", "stage"} & table.columns.keys():
        job, column = table.columns["job"], table.columns["operation"]
        labels = [(row[job], row[column]) for row in table.first_rows() if not re.search(r"[0-9]", row[column])]
        if any(one == other and all(one) for one, other in pairwise(labels)):
            notices.add(
                f"An order's rows with the same {table.listed([column])} were read as machines to choose among. "
                f"If each is a step, give {table.flag(column, IGNORE)}."
            )


def _drop_links_to_nothing(table: Table, notices: Notices) -> None:
    """A column such as "Depends on" may hold remarks."""
    texts = [text for text in table.samples("after") if text != "-" and not is_one_of("nothing", text)]
    if table.is_inferred("after") and texts and not any(letter.isdigit() for text in texts for letter in text):
        ids = {words_of(text_of(cell)) for cell in table.cells_of(["job", "operation"])}
        if not any(ids.intersection([words, *words.split()]) for words in map(words_of, texts)):
            notices.add(f"Ignored {table.listed([table.columns.pop('after')])}, which names no step and no order.")


def _settle_odoo_duration(table: Table, notices: Notices) -> None:
    """Odoo's lists show a work order's minutes as 90:30."""
    has_clocks = any(text.count(":") == 1 for text in table.samples("duration"))
    if has_clocks and table.units[table.columns["duration"]] is None:
        table.minute_clocks.add(table.columns["duration"])
        notices.add(f"{quoted(table.header('duration'))} was read as minutes and seconds, as Odoo shows it.")


def _question_unread_status(table: Table, notices: Notices) -> None:
    for column in (column for column in table.spare if column not in table.refused):
        fields = {meaning.field for meaning in meanings_of(table.schema, table.headers[column])}
        if "status" in fields and "status" not in table.columns and (texts := table.samples(column)):
            words = abridged(list(map(quoted, dict.fromkeys(texts))))
            notices.add(
                f"{quoted(table.headers[column])} holds no known status ({words}), so all rows are planned. "
                'Write "done" or "cancelled" for those that should not be.'
            )


def is_from_erpnext(table: Table) -> bool:
    words = set(map(words_of, table.headers))
    return "time in mins" in words or any(map(is_of_steps, table.headers)) or "time_is_fixed" in table.columns


def _settle_fixed_time(table: Table, notices: Notices) -> None:
    header = table.header("fixed_time")
    if _is_fixed_time_checkbox(table):
        table.columns["time_is_fixed"] = table.columns.pop("fixed_time")
        notices.add(
            f"{quoted(header)} was read as a checkbox, for times that do not grow with the "
            f"quantity. If it is a time, give {assignment_flag('column', header, 'fixed_time')}."
        )
    elif _may_be_checkbox(table) and "1" in table.samples("fixed_time"):
        notices.add(
            f"{quoted(header)} was added to the durations. If it is a checkbox, as in ERPNext, give "
            f"{assignment_flag('column', header, 'time_is_fixed')}."
        )


def _may_be_checkbox(table: Table) -> bool:
    texts = table.samples("fixed_time")
    is_named_so = header_parts(table.header("fixed_time"))[:2] == (("fixed", "time"), None)
    return is_named_so and bool(texts) and is_checkbox(texts)


def _is_fixed_time_checkbox(table: Table) -> bool:
    """Zeros and ones are a minute of setup, unless other headers are like those of ERPNext."""
    if not _may_be_checkbox(table):
        return False
    if is_from_erpnext(table) or not all(map(str.isdigit, table.samples("fixed_time"))):
        return True
    has_its_labels = bool({"parent", "workstation"}.intersection(map(words_of, table.headers)))
    is_like_erpnext = has_its_labels or table.is_inferred("duration") or "job" not in table.columns
    return is_like_erpnext and "time_per_piece" not in table.columns


def _settle_capacity(table: Table, notices: Notices) -> None:
    header = table.header("capacity")
    if len(words_of(header).split()) > 1 and "capacity" not in words_of(header).split():
        return  # "Operations at once" can mean nothing else
    texts = [text.removesuffix(".0") for text in table.samples("capacity")]
    counts = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    if texts and (len(counts) < len(texts) or not 0 < min(counts) < _LEAST_DOUBTFUL_CAPACITY):
        del table.columns["capacity"]
        notices.add(
            f"Ignored {quoted(header)}, which seems to count hours or pieces. If it is how many operations a machine "
            f"holds at once, give {assignment_flag('column', header, 'capacity')}."
        )
    elif any(count > 1 for count in counts):
        notices.add(
            f"{quoted(header)} was read as how many operations a machine holds at once. Otherwise give "
            f"{assignment_flag('column', header, 'pieces_per_cycle')} or {assignment_flag('column', header, IGNORE)}."
        )
