"""Gathers the rows of the operations table into each job's steps, and puts those in order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.table import Row, Table


@dataclass(slots=True)
class RoutingStep:
    """One operation: a row for each machine, or group of machines, that can do it."""

    id: str
    rank: Fraction | None
    is_stage: bool  # steps of one rank run side by side
    rows: list[Row] = field(default_factory=list)


def _keyed_rows(context: ImportContext, table: Table) -> Iterator[tuple[str, str, Fraction | None, Row]]:
    """Each row's job, operation and rank. Exports and merged cells leave out what the row above has."""
    ranked_by = "stage" if "stage" in table.columns else "sequence"
    named_by = "operation" if "operation" in table.columns else "sequence"
    ranks: dict[str, Fraction | None] = {"": None}
    job = ""
    name = ""
    rank = None
    for row in table.rows():
        continues = bool(job) and not row.text("job")
        if continues:
            context.notices.add("Rows without a job were read as part of the job above.")
        else:
            job = row.read("job", context.jobs.use, required=True) or ""
        if not (continues and not row.text(named_by) and not row.text(ranked_by)):
            name, written = row.text(named_by), row.text(ranked_by)
            if written not in ranks:
                is_label = named_by == ranked_by and not re.fullmatch(r"[0-9]+([.,][0-9]+)?", written)
                ranks[written] = None if is_label else row.read(ranked_by, context.quantities.number)
            rank = ranks[written]
        if not name and named_by in table.columns and rank is None:
            row.fault(named_by, "the cell is empty.")
        elif job:
            yield job, name, rank, row


def gather_steps(context: ImportContext) -> dict[str, list[RoutingStep]]:
    """The steps of each job in the Operations tables, in the order of its routing."""
    jobs: dict[str, dict[tuple[object, ...], RoutingStep]] = {}
    count = 0
    for table in context.tables["operations"]:
        if not {"operation", "sequence"} & table.columns.keys():
            context.notices.add(
                "There is no column for the operation, so each row was read as an operation of its own."
            )
        is_staged = "stage" in table.columns
        for job, name, rank, row in _keyed_rows(context, table):
            steps = jobs.setdefault(job, {})
            # ERP systems give a second pass through the same operation a row number of its own.
            row_number = row.text("sequence") if is_staged else ""
            key = (folded(name), rank, row_number) if name else (len(steps),)
            if key not in steps:
                steps[key] = RoutingStep(name or row.text("sequence") or str(len(steps) + 1), rank, is_staged)
                count += 1
                limits.refuse_above(limits.MAX_OPERATIONS, count, "operations", table.sheet.place)
            steps[key].rows.append(row)
    return {job: _in_order(context, job, list(steps.values())) for job, steps in jobs.items()}


def _in_order(context: ImportContext, job: str, steps: list[RoutingStep]) -> list[RoutingStep]:
    """A job's steps by rank; else by number, if their ids differ only in a number; else as listed.

    An id that recurs gets a count, as in "Mill (2)".
    """
    numbered = [re.fullmatch(r"(\D*)([0-9]{1,18})", step.id) for step in steps]
    ordered = steps
    if all(step.rank is not None for step in steps):
        ordered = sorted(steps, key=lambda step: step.rank or 0)
    elif any(step.rank is not None for step in steps):
        unranked = next(step for step in steps if step.rank is None)
        unranked.rows[0].fault("", f"job {quoted(job)} has a step number on some rows only.")
    elif all(numbered) and len({folded(match[1]) for match in numbered if match}) == 1:
        numbers = {match[0]: int(match[2]) for match in numbered if match}
        ordered = sorted(steps, key=lambda step: numbers[step.id])
    if any(one is not other for one, other in zip(ordered, steps, strict=True)):
        context.notices.add("Steps that were listed out of order were put in the order of their numbers.")
    seen: dict[str, int] = {}
    for step in ordered:
        seen[step.id] = seen.get(step.id, 0) + 1
        if seen[step.id] > 1:
            step.id += f" ({seen[step.id]})"
    return ordered
