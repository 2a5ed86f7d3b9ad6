"""Columns such as "Phase" and "Task ID", which only describe the steps of a table that is whole without them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from shopfront.formats.tables.headers import has_word, header_parts, is_one_of
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.schemas import WORK_FIELDS
from shopfront.formats.tables.table import Table

_LISTED = re.compile(r"[,;/|\n]")


def drop_descriptive_columns(tables: Mapping[str, Sequence[Table]]) -> Iterator[str]:
    """Leave them unread in the tables of operations that have the usual headers. Yields a notice for each."""
    for table in tables.get("operations", ()):
        usual = {field for field in table.columns if not table.is_inferred(field)}
        if not usual >= {"job", "machine"} or usual.isdisjoint(WORK_FIELDS):
            continue
        for field in list(filter(table.is_inferred, table.columns)):
            column = table.columns[field]
            if _is_descriptive(table, field) and not (field == "operation" and _is_referred_to(table, tables)):
                del table.columns[field]
                table.refused.add(column)
                yield (
                    f"Ignored {table.listed([column])}, which may only be a remark. If it holds the "
                    f"{field.replace('_', ' ')}, give {table.flag(column, field)}."
                )


def _is_descriptive(table: Table, field: str) -> bool:
    header = table.header(field)
    is_false_friend = is_one_of("false_friend", header) and not header_parts(header).unit
    if field not in ("operation", "sequence"):
        return is_false_friend
    by_job = _labels_by_job(table, field)
    labels = [label for own in by_job for label in own]
    if _number_choices(by_job) and not (field == "sequence" and "operation" in table.columns):
        return False
    if has_word("phase", header):
        return not any(re.search(r"[0-9]", label) for label in labels)
    # A record's id occurs once in the file, where a step's number starts again with each job.
    is_record_id = "id" in header_parts(header).words and len(by_job) > 1 and len(set(labels)) == len(labels)
    return is_false_friend or is_record_id or has_word("code", header)


def _labels_by_job(table: Table, field: str) -> list[list[str]]:
    labels: dict[str, list[str]] = {}
    job = ""
    for row in table.first_rows():
        job = row[table.columns["job"]] or job
        if label := row[table.columns[field]]:
            labels.setdefault(job, []).append(label)
    return list(labels.values())


def _number_choices(by_job: Sequence[Sequence[str]]) -> bool:
    """Whether labels count up within each job and some repeat, as on the rows of several machines for one step."""
    pairs = [pair for labels in by_job for pair in pairwise(labels)]
    are_numbered = all(re.search(r"[0-9]", label) for labels in by_job for label in labels)
    count_up = all((len(earlier), earlier) <= (len(later), later) for earlier, later in pairs)
    return are_numbered and count_up and any(earlier == later for earlier, later in pairs)


def _is_referred_to(table: Table, tables: Mapping[str, Sequence[Table]]) -> bool:
    """Whether a link or a report of progress names a step as the table's column of operations does."""
    others = (*tables.get("precedences", ()), *tables.get("progress", ()))
    texts = [*table.samples("after"), *(text for other in others for text in other.samples("operation"))]
    names = {folded(name) for text in texts for name in (text, *_LISTED.split(text))}
    return not names.isdisjoint(map(folded, table.samples("operation")))
