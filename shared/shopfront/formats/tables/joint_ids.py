"""A column of ids such as "J1-O2", each of which names both a job and its operation."""

import re

from shopfront.formats.sheets.cells import Cell, Sheet, text_of

_JOINT_ID = re.compile(r"(.{1,200})[-_./, ][^\W\d_]{0,20}[0-9]{1,9}")


def job_in(cell: Cell) -> str:
    """What stands before the step's number in an id, or "" if it has no such parts."""
    match = _JOINT_ID.fullmatch(text_of(cell))
    return match[1] if match else ""


def with_job_column(sheet: Sheet, joint: int, width: int) -> Sheet:
    """A sheet with each row's job in a new column after the first `width`. An id without a step is a job by itself."""
    rows = []
    for row in sheet.rows:
        cells = [*row, *[""] * (width - len(row))]
        rows.append([*cells[:width], job_in(cells[joint]) or cells[joint], *cells[width:]])
    return sheet._replace(rows=rows)
