"""Gathers the rows of the operations table into each job's steps, and puts those in order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.tables.book import Book
from shopfront.formats.tables.names import folded
from shopfront.formats.tables.table import Row, Table, text_of


@dataclass(slots=True)
class Step:
    """One operation: a row for each machine, or group of machines, that can do it."""

    id: str
    rank: Fraction | None
    is_stage: bool  # steps of one rank run side by side
    rows: list[Row] = field(default_factory=list)


def _keyed_rows(book: Book, table: Table) -> Iterator[tuple[str, str, Fraction | None, Row]]:
    """Each row's job, operation and rank. Exports and merged cells leave out what the row above has."""
    ranked_by = "stage" if "stage" in table.columns else "sequence"
    named_by = "operation" if "operation" in table.columns else "sequence"
    ranks: dict[str, Fraction | None] = {"": None}
    job, name, rank = "", "", None
    for row in table.rows():
        continues = bool(job) and not row.text("job")
        if continues:
            book.note("Rows without a job were read as part of the job above.")
        else:
            job = row.read("job", book.jobs.use, required=True) or ""
        if not (continues and not row.text(named_by) and not row.text(ranked_by)):
            name, written = row.text(named_by), row.text(ranked_by)
            if written not in ranks:
                is_label = named_by == ranked_by and not re.fullmatch(r"[0-9]+([.,][0-9]+)?", written)
                ranks[written] = None if is_label else row.read(ranked_by, book.quantities.number)
            rank = ranks[written]
        if not name and named_by in table.columns and rank is None:
            row.fault(named_by, "the cell is empty.")
        elif job:
            yield job, name, rank, row


def gather_steps(book: Book) -> dict[str, list[Step]]:
    jobs: dict[str, dict[tuple[object, ...], Step]] = {}
    count = 0
    for table in book.tables["operations"]:
        if not {"operation", "sequence"} & table.columns.keys():
            book.note("There is no column for the operation, so each row was read as an operation of its own.")
        for job, name, rank, row in _keyed_rows(book, table):
            steps = jobs.setdefault(job, {})
            # ERP systems give a second pass through the same operation a row number of its own.
            key = (
                (folded(name), rank, row.text("sequence") if "stage" in table.columns else "")
                if name
                else (len(steps),)
            )
            if key not in steps:
                steps[key] = Step(
                    name or text_of(row.cell("sequence")) or str(len(steps) + 1), rank, "stage" in table.columns
                )
                count += 1
                limits.refuse_above(limits.MAX_OPERATIONS, count, "operations", table.sheet.place)
            steps[key].rows.append(row)
    return {job: _in_order(book, job, list(steps.values())) for job, steps in jobs.items()}


def _in_order(book: Book, job: str, steps: list[Step]) -> list[Step]:
    """By rank; else by number, if the ids differ only in a number; else as listed."""
    numbered = [re.fullmatch(r"(\D*)([0-9]{1,18})", step.id) for step in steps]
    ordered = steps
    if all(step.rank is not None for step in steps):
        ordered = sorted(steps, key=lambda step: step.rank or 0)
    elif any(step.rank is not None for step in steps):
        next(step for step in steps if step.rank is None).rows[0].fault(
            "", f"job {quoted(job)} has a step number on some rows only."
        )
    elif all(numbered) and len({folded(match[1]) for match in numbered if match}) == 1:
        numbers = {match[0]: int(match[2]) for match in numbered if match}
        ordered = sorted(steps, key=lambda step: numbers[step.id])
    if any(one is not other for one, other in zip(ordered, steps, strict=True)):
        book.note("Steps that were listed out of order were put in the order of their numbers.")
    seen: dict[str, int] = {}
    for step in ordered:
        seen[step.id] = times = seen.get(step.id, 0) + 1
        step.id += f" ({times})" * (times > 1)
    return ordered
