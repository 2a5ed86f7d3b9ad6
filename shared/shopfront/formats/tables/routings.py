"""Gathers the rows of the operations table into each job's or item's steps, and puts those in order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import text_of
from shopfront.formats.tables.id_registry import IdRegistry, folded
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.row_status import RowStatus
from shopfront.formats.tables.table import CellError, Row, Table

_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})(?:\.0+)?")


@dataclass(slots=True)
class RoutingStep:
    """One operation: a row for each machine, or group of machines, that can do it."""

    id: str
    rank: Fraction | None
    is_stage: bool  # steps of one rank run side by side
    rows: list[Row] = field(default_factory=list)


def gather_steps(
    context: ImportContext, status: RowStatus, key: str, owners: IdRegistry
) -> dict[str, list[RoutingStep]]:
    """The steps in the order of their routing, for each "job" or each "item", as the `key` says."""
    routings: dict[str, dict[tuple[object, ...], RoutingStep]] = {}
    count = 0
    for table in (table for table in context.tables["operations"] if key in table.columns):
        is_staged = "stage" in table.columns
        for owner, name, rank, source in _keyed_rows(context, status, table, key, owners):
            steps = routings.setdefault(owner, {})
            for row in table.unfold(source) if table.unfold else (source,):
                identity: tuple[object, ...]
                if row.step:
                    identity, step_id, rank = (table, row.number, row.step), row.step, Fraction(len(steps))
                elif name:
                    # ERP systems give a second pass through the same operation a row number of its own.
                    identity, step_id = (folded(name), rank, row.text("sequence") if is_staged else ""), name
                else:
                    is_choice = context.options.matrix == "machines" and not table.unfold
                    identity, step_id = (
                        (table, 0 if is_choice else row.number),
                        row.text("sequence") or str(len(steps) + 1),
                    )
                if identity not in steps:
                    steps[identity] = RoutingStep(step_id, rank, is_staged)
                    count += 1
                    limits.refuse_above(limits.MAX_OPERATIONS, count, "operations", table.sheet.place)
                steps[identity].rows.append(row)
    passes = _PassFinder(context, status)
    return {
        owner: _in_order(context, owner, passes.split(owner, list(steps.values()))) for owner, steps in routings.items()
    }


def _keyed_rows(
    context: ImportContext, status: RowStatus, table: Table, key: str, owners: IdRegistry
) -> Iterator[tuple[str, str, Fraction | None, Row]]:
    """Each row's owner, operation and rank. Exports and merged cells leave out what the row above has."""
    ranked_by = "stage" if "stage" in table.columns else "sequence"
    named_by = "operation" if "operation" in table.columns else "sequence"
    ranks: dict[str, Fraction | None] = {"": None}
    owner = ""
    name = ""
    rank = None
    is_passed_over = False
    for row, following in zip_longest(table.rows, table.rows[1:]):
        continues = bool(owner or is_passed_over) and not row.text(key)
        if continues:
            context.notices.add(f"Rows without a{'n' * (key == 'item')} {key} were read as part of the {key} above.")
        else:
            # Old orders are often hidden here, and gone from the list of orders.
            is_passed_over = status.is_skipped(row) and bool(owners.listed_on) and not owners.find(row.text(key))
            owner = "" if is_passed_over else row.read(key, owners.use, required=True) or ""
        if not continues and following and not following.text(key) and _is_heading(row, key):
            name, rank = "", None
            continue
        if not (continues and not row.text(named_by) and not row.text(ranked_by)):
            name, written = row.read(named_by, text_of) or row.text(named_by), row.text(ranked_by)
            if written not in ranks:
                is_label = named_by == ranked_by and not _NUMBER.fullmatch(written)
                ranks[written] = None if is_label else row.read(ranked_by, context.quantities.number)
            rank = ranks[written]
        if not name and named_by in table.columns and rank is None:
            row.fault(named_by, "the cell is empty.")
        elif owner:
            yield owner, name, rank, row


def _is_heading(row: Row, key: str) -> bool:
    """Whether a row only names the job or item of the rows below it."""
    read = {*row.table.columns.values(), *row.table.matrix} - {row.table.columns[key]}
    return not any(map(row.text, read))


class _PassFinder:
    """Looks at the names that come back further down a job, with other steps between."""

    def __init__(self, context: ImportContext, status: RowStatus) -> None:
        self._context = context
        self._status = status
        self._reported: set[tuple[str, bool]] = set()

    def split(self, owner: str, steps: list[RoutingStep]) -> list[RoutingStep]:
        """The steps, with a second pass of its own where the later rows cannot be further machines for the first."""
        named = [step for step in steps if step.rank is None and len(step.rows) > 1 and not _NUMBER.fullmatch(step.id)]
        if not named or len({row.table for step in steps for row in step.rows}) > 1:
            return steps
        listed = sorted(((row, step) for step in steps for row in step.rows), key=lambda pair: pair[0].number)
        runs: list[tuple[RoutingStep, list[Row]]] = []
        for row, step in listed:
            if not runs or runs[-1][0] is not step:
                runs.append((step, []))
            runs[-1][1].append(row)
        latest: dict[int, RoutingStep] = {}
        passes = []
        for step, rows in runs:
            earlier = latest.get(id(step))
            if earlier is None or self._is_second_pass(owner, earlier, rows):
                latest[id(step)] = RoutingStep(step.id, step.rank, step.is_stage, rows)
                passes.append(latest[id(step)])
            else:
                earlier.rows += rows
        return passes

    def _is_second_pass(self, owner: str, earlier: RoutingStep, rows: list[Row]) -> bool:
        # A numbered step is the same step wherever its rows stand.
        if earlier.rank is not None or _NUMBERED.fullmatch(earlier.id):
            return False
        is_done, was_done = (self._status.of_step(each) == "done" for each in (rows, earlier.rows))
        is_second = is_done != was_done or bool(self._machines(rows) & self._machines(earlier.rows))
        if (earlier.id, is_second) not in self._reported:
            self._reported.add((earlier.id, is_second))
            reading = "a second pass" if is_second else "another machine for the same operation"
            advice = "" if is_second else " If it is a second pass, number the steps in a column Step."
            self._context.notices.add(
                f"{quoted(earlier.id)} comes back further down {quoted(owner)}, at {rows[0].place()}, "
                f"and was read as {reading}.{advice}"
            )
        return is_second

    def _machines(self, rows: list[Row]) -> set[str]:
        try:
            return {folded(name) for row in rows for name in self._context.machine_lists.split(row.text("machine"))}
        except CellError:
            return set()  # it is reported when the options are read


def _in_order(context: ImportContext, job: str, steps: list[RoutingStep]) -> list[RoutingStep]:
    """A job's steps by rank; else by number, if their ids differ only in a number; else as listed.

    An id that recurs gets a count, as in "Mill (2)".
    """
    numbered = [_NUMBERED.fullmatch(step.id) for step in steps]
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
