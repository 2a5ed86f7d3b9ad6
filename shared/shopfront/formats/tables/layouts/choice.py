"""Chooses the layout of a table of operations, or says what keeps it from having one."""

from collections.abc import Collection

from shopfront.formats.sheets.cells import MAX_CELLS, Sheet, text_of
from shopfront.formats.tables.headers import has_word, is_one_of
from shopfront.formats.tables.layouts.machine_order import order_column, take_in_order
from shopfront.formats.tables.layouts.matrix import (
    MatrixFinder,
    find_job_corner,
    is_machine_like,
    stem_of,
    take_as_matrix,
)
from shopfront.formats.tables.layouts.uniform_machines import has_uniform_machines
from shopfront.formats.tables.layouts.wide_rows import column_pairs, step_columns, take_as_pairs, take_as_routes
from shopfront.formats.tables.mapping_proposal import hidden_step_column, refuse_with_proposal
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.schemas import IGNORE, WORK_FIELDS
from shopfront.formats.tables.table import Table


def settle_layout(table: Table, meaning: str, listed_machines: Collection[str], notices: Notices) -> None:
    """Set how the table's rows give options, or add a fault. `meaning` is the user's word on a matrix, if any."""
    has_work = bool(table.columns.keys() & WORK_FIELDS)
    could_be_matrix = False
    if not has_work and table.is_inferred("machine"):
        _give_way_to_matrix(table, listed_machines)
    if "machine" not in table.columns and not has_work:
        find_job_corner(table)
        finder = MatrixFinder(table, listed_machines)
        could_be_matrix = len(finder.columns_if_told) > 1
        if "route" in table.columns:
            take_as_routes(table, [table.columns["route"]])
        elif steps := step_columns(table):
            take_as_routes(table, steps)
        elif pairs := column_pairs(table):
            take_as_pairs(table, pairs, meaning)
        elif not meaning and (order := order_column(table, finder.columns)) is not None:
            take_in_order(table, finder.columns, order)
        elif finder.names_steps() and not meaning:
            table.header_row.fault(
                "",
                f"the columns {table.listed(finder.columns)} are steps, and nothing names their machines. Add a sheet "
                '"Machine sequence" of the same shape, or give --matrix steps if each has a machine of its own.',
            )
            return
        elif meaning and finder.columns_if_told:
            take_as_matrix(table, finder.columns_if_told, meaning, notices)
        elif finder.is_evident():
            take_as_matrix(table, finder.columns, meaning, notices)
        elif finder.is_likely():
            notices.add(
                f"No header names a machine or a duration, so {table.listed(finder.columns)} were taken for machines. "
                'If they are not, name each, as with --column "HEADER=machine" and --column "HEADER=duration".'
            )
            take_as_matrix(table, finder.columns, meaning, notices)
    missing = [] if {"job", "item"} & table.columns.keys() else ["job"]
    if not table.unfold:
        missing += ["machine"] * ("machine" not in table.columns) + ["duration"] * (not has_work)
    if missing or any(rivalry.is_fatal for rivalry in table.rivalries):
        refuse_with_proposal(table, missing, could_be_matrix=could_be_matrix and not table.unfold)
    elif not table.unfold and not meaning and not {"operation", "sequence", "stage"} & table.columns.keys():
        _question_unnamed_steps(table, notices)


def _give_way_to_matrix(table: Table, listed_machines: Collection[str]) -> None:
    """Beside columns that are named after machines, one such as "Station" is another machine, or a remark."""
    if len((finder := MatrixFinder(table, listed_machines)).columns) > 1 and finder.is_named():
        del table.columns["machine"]
    elif is_one_of("machine_name", table.header("machine")):
        column = table.columns.pop("machine")
        finder = MatrixFinder(table, listed_machines)
        is_matrix = column in finder.columns and len(finder.columns) > 1 and (finder.is_evident() or finder.is_likely())
        has_named_machine = any(is_machine_like(table.headers[other]) for other in finder.columns if other != column)
        if not is_matrix or (finder.has_ids() and not has_named_machine):
            table.columns["machine"] = column


def _question_unnamed_steps(table: Table, notices: Notices) -> None:
    """Without a column for the operation, a job's rows are its steps. Refuse where there are signs of choices."""
    if (column := hidden_step_column(table)) is not None:
        ways = " or ".join(table.flag(column, field) for field in ("sequence", IGNORE))
        table.header_row.fault(column, f"this seems to number the steps, with several machines for some. Give {ways}.")
    elif "job" not in table.columns and ("pieces_per_hour" in table.columns or has_word("time", table.sheet.title)):
        rated = " A rate also needs each order's quantity." if "pieces_per_hour" in table.columns else ""
        table.header_row.fault(
            "",
            "no column holds the operation, so an item's rows may be the machines that can make it, or its steps. "
            f"Settle it with --matrix machines or --matrix steps.{rated}",
        )
    elif has_uniform_machines(table):
        table.header_row.fault(
            "",
            "no column holds the operation, and a job's rows look like the same work on machines of different "
            "speeds. Give --matrix machines to choose among them, or --matrix steps if each row is a step.",
        )
    else:
        notices.add(
            "There is no column for the operation, so each row was read as an operation of its own. "
            "If a job's rows are machines to choose among, give --matrix machines."
        )


def with_jobs_in_rows(sheet: Sheet) -> Sheet:
    """A matrix that has a column for each job, such as "J1", turned round. Any other sheet as it is."""
    rows = [row for row in sheet.rows[:2] if any(map(text_of, row))]
    names = [text for cell in rows[0][1:] if (text := text_of(cell))] if rows else []
    if len(names) < 2 or not all(is_one_of("job", stem_of(name) or "") for name in names):
        return sheet
    width = max(map(len, sheet.rows))
    if width * len(sheet.rows) > MAX_CELLS:
        return sheet
    body = [[*row, *[""] * (width - len(row))] for row in sheet.rows if any(map(text_of, row))]
    turned = [list(column) for column in zip(*body, strict=True)]
    turned[0][0] = "Job"
    place = f"{sheet.place or 'the file'} with rows and columns swapped"
    return sheet._replace(rows=turned, place=place, hidden_rows=frozenset(), is_transposed=True)
