"""The Pareto archive to which a kernel offers every plan that it accepts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE, Floats, Genes, Indices, Integers, Problem, Solution
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.sequences import encode

TOLERANCE = 1e-6
SIZE, LAST_DOMINATOR, FREE_ROWS = range(3)


class Archive(NamedTuple):
    """Points that are known elsewhere, and new ones, whose genes are stored until Python collects them."""

    criteria: Indices
    points: Floats
    genes_row: Integers  # NONE for a known point
    stored_genes: NDArray[np.uint32]
    free_rows: Integers
    counts: Integers


def new_archive(problem: Problem, criteria: Indices, known: int, room: int, gene_rows: int = 2) -> Archive:
    return Archive(
        criteria,
        points=np.zeros((known + room, len(criteria))),
        genes_row=np.full(known + room, NONE),
        stored_genes=np.zeros((room, gene_rows, problem.size), np.uint32),
        free_rows=np.arange(room),
        counts=np.array([0, 0, room]),
    )


def reset(archive: Archive, known: Floats) -> None:
    """Drop the new points, and take the given ones as known."""
    archive.points[: len(known)] = known
    archive.genes_row[: len(known)] = NONE
    archive.free_rows[:] = np.arange(len(archive.stored_genes))
    archive.counts[:] = len(known), 0, len(archive.stored_genes)


def collect(archive: Archive) -> tuple[Floats, list[Genes]]:
    """The new points and their genes, which count as known from now on."""
    rows = np.flatnonzero(archive.genes_row[: archive.counts[SIZE]] != NONE)
    return archive.points[rows], [archive.stored_genes[row].copy() for row in archive.genes_row[rows]]


@inlined
def _covers(archive: Archive, row: int, values: Floats) -> bool:
    column = 0
    while column < len(archive.criteria):
        if archive.points[row, column] > values[archive.criteria[column]] + TOLERANCE:
            return False
        column += 1
    return True


@inlined
def offer(archive: Archive, solution: Solution) -> None:
    """Admit a solution if it meets the rules and no point covers it."""
    # The point that turned the last plan away most likely turns this one away too.
    hint = archive.counts[LAST_DOMINATOR]
    if solution.values[measures.VIOLATION] == 0 and not (
        hint < archive.counts[SIZE] and _covers(archive, hint, solution.values)
    ):
        admit(archive, solution)


@kernel
def admit(archive: Archive, solution: Solution) -> None:
    """Store a solution unless a point covers it or there is no room."""
    row = reserve(archive, solution.values)
    if row != NONE:
        encode(solution, archive.stored_genes[row])


@kernel
def reserve(archive: Archive, values: Floats) -> int:
    """Add a point and drop those that it covers. Returns the row for its genes, or NONE if it is not kept."""
    counts, columns = archive.counts, len(archive.criteria)
    for row in range(counts[SIZE]):
        if _covers(archive, row, values):
            counts[LAST_DOMINATOR] = row
            return NONE
    for row in range(counts[SIZE] - 1, -1, -1):
        column = 0
        while column < columns and values[archive.criteria[column]] <= archive.points[row, column] + TOLERANCE:
            column += 1
        if column == columns:
            _drop(archive, row)
    if counts[FREE_ROWS] == 0:
        return NONE
    row = counts[SIZE]
    counts[SIZE] += 1
    counts[FREE_ROWS] -= 1
    archive.genes_row[row] = archive.free_rows[counts[FREE_ROWS]]
    for column in range(columns):
        archive.points[row, column] = values[archive.criteria[column]]
    return int(archive.genes_row[row])


@inlined
def _drop(archive: Archive, row: int) -> None:
    counts = archive.counts
    if archive.genes_row[row] != NONE:
        archive.free_rows[counts[FREE_ROWS]] = archive.genes_row[row]
        counts[FREE_ROWS] += 1
    counts[SIZE] -= 1
    archive.genes_row[row] = archive.genes_row[counts[SIZE]]
    for column in range(len(archive.criteria)):
        archive.points[row, column] = archive.points[counts[SIZE], column]
