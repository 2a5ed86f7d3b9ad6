"""Two matrices with a row for each job: one of times, and one of the machines in their order."""

from collections.abc import Iterator, Sequence

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import HEADER_ROWS, Sheet, text_of
from shopfront.formats.tables.columns import is_number
from shopfront.formats.tables.headers import has_word, is_one_of
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.layouts.matrix import (
    IMPOSSIBLE,
    columns_by_machine,
    duration_columns,
    first_column,
    heading_unit,
    stem_of,
)
from shopfront.formats.tables.table import Borrowed, Row, Table, UnfoldedRow


def candidate_pairs(sheets: Sequence[Sheet]) -> Iterator[tuple[Sheet, Sheet]]:
    """The sheets that could be the times and the machine sequence: by name, or as the only two by their cells."""
    times = [sheet for sheet in sheets if has_word("time", sheet.title)]
    routes = [sheet for sheet in sheets if has_word("route", sheet.title) and not has_word("time", sheet.title)]
    pairs = [(one, other) for one in times[:3] for other in routes[:3]]
    if not pairs and len(sheets) == 2 and _holds_permutations(sheets[0]) != _holds_permutations(sheets[1]):
        pairs = [(sheets[1], sheets[0]) if _holds_permutations(sheets[0]) else (sheets[0], sheets[1])]
    return (_labelled(*pair) for pair in pairs)


def _first_rows(sheet: Sheet) -> list[list[str]]:
    return [texts for row in sheet.rows[:HEADER_ROWS] if any(texts := list(map(text_of, row)))]


def _holds_permutations(sheet: Sheet) -> bool:
    """Whether every row, without its label, lists the same machines, in more than one order."""
    routes = {tuple(row[1:]) for row in _first_rows(sheet)[1:]}
    visited = {frozenset(route) for route in routes}
    return len(routes) > 1 and len(visited) == 1 and all(len(set(route)) == len(route) for route in routes)


def _labelled(times: Sheet, routes: Sheet) -> tuple[Sheet, Sheet]:
    """Two bare blocks of numbers with a header and with ids for the jobs. Any other sheets as they are."""
    rows = _first_rows(routes)
    # A header or a column of jobs would keep the rows from all listing the same machines.
    is_bare = len(rows) > 1 and len({frozenset(row) for row in rows}) == 1 and all(map(str.isdecimal, rows[0]))
    if not is_bare or not all(is_number(text) for row in _first_rows(times) for text in row):
        return times, routes

    def labelled(sheet: Sheet) -> Sheet:
        header = ["Job", *(f"Step {number}" for number in range(1, len(rows[0]) + 1))]
        filled = (row for row in sheet.rows if any(map(text_of, row)))
        body = [[f"J{number}", *row] for number, row in enumerate(filled, start=1)]
        place = f"{sheet.place} with a header and jobs added"
        return sheet._replace(rows=[header, *body], place=place, hidden_rows=frozenset())

    return labelled(times), labelled(routes)


def is_pair(times: Table, routes: Table) -> bool:
    """Whether two tables are matrices over the same jobs, in which the second numbers its columns."""
    jobs = [set(map(folded, table.samples(first_column(table)))) for table in (times, routes)]
    is_long = any(
        table.columns.get(field, 0) > first_column(table)
        for table in (times, routes)
        for field in ("machine", "duration")
    )
    steps = [header for header in routes.headers[first_column(routes) + 1 :] if stem_of(header) is not None]
    return not is_long and bool(jobs[0] & jobs[1]) and len(steps) > 1


def take_as_pair(times: Table, routes: Table, meaning: str) -> None:
    """Let the table of times give each job the steps that the other table lists."""
    for table in (times, routes):
        first = first_column(table)
        table.columns = {field: column for field, column in table.columns.items() if column != first} | {"job": first}
    routes.matrix = [column for column in routes.spare if stem_of(routes.headers[column]) is not None]
    times.matrix = [column for column in duration_columns(times) if not has_word("total", times.headers[column])]
    is_by_machine = _is_by_machine(times, routes, meaning)
    times.layout = (
        f"with the routes of {routes.sheet.place}, the times of the {'machines' if is_by_machine else 'steps'}"
    )
    if not is_by_machine and len(times.matrix) != len(routes.matrix):
        cause = f"there are times for {len(times.matrix)} steps, but {routes.sheet.place} has {len(routes.matrix)}."
        times.header_row.fault("", cause)
    for column in times.matrix:
        times.units[column] = times.units[column] or heading_unit(times)
    route_of = {folded(row.text("job")): row for row in routes.rows}
    timed_jobs = {folded(row.text("job")) for row in times.rows}
    for job in route_of.keys() - timed_jobs:
        route_of[job].fault("job", f"job {quoted(route_of[job].text('job'))} is not on {times.sheet.place}.")
    column_of = columns_by_machine(times, times.matrix)

    def unfold(row: Row) -> Iterator[Row]:
        if (route := route_of.get(folded(row.text("job")))) is None:
            row.fault("job", f"job {quoted(row.text('job'))} is not on {routes.sheet.place}.")
            return
        for position, step in enumerate(routes.matrix):
            machine = route.text(step)
            column = column_of.get(folded(machine)) if is_by_machine else times.matrix[position]
            if machine.casefold() in IMPOSSIBLE and (
                column is None or row.text(column).casefold() in {*IMPOSSIBLE, "0"}
            ):
                continue
            if column is None:
                route.fault(step, f"machine {quoted(machine)} has no column on {times.sheet.place}.")
                continue
            duration = Borrowed(row.cell(column), row, column)
            yield UnfoldedRow(row, Borrowed(route.cell(step), route, step), duration, routes.headers[step])

    times.unfold = unfold


def _is_by_machine(times: Table, routes: Table, meaning: str) -> bool:
    """Whether the columns of the times are machines. Otherwise they are the steps, in the order of the routes."""
    if meaning:
        return meaning == "machines"
    stems = {stem_of(times.headers[column]) for column in times.matrix}
    if all(stem is not None and (not stem or is_one_of("step", stem)) for stem in stems):
        return False
    if stems == {stem_of(routes.headers[column]) for column in routes.matrix}:
        times.header_row.fault(
            "",
            f"the columns {times.listed(times.matrix)} may hold each machine's time, or the time of each step of "
            f"{routes.sheet.place}. Settle it with --matrix machines or --matrix steps.",
        )
    return True
