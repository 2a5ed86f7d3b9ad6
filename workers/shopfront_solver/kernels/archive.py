"""The Pareto archive to which a kernel offers every plan that it accepts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.layout import NONE, Floats, Genes, Indices, Integers, Plan, Problem
from shopfront_solver.kernels.sequences import encode

TOLERANCE = 1e-6
SIZE, LAST_DOMINATOR, FREE_SHELVES = range(3)


class Archive(NamedTuple):
    """Points that are known elsewhere, and new ones, whose genes lie on a shelf until Python collects them."""

    criteria: Indices
    points: Floats
    shelf_of: Integers  # NONE for a known point
    shelves: NDArray[np.uint32]
    free_shelves: Integers
    counts: Integers


def new_archive(problem: Problem, criteria: Indices, known: int, shelves: int) -> Archive:
    return Archive(
        criteria,
        points=np.zeros((known + shelves, len(criteria))),
        shelf_of=np.full(known + shelves, NONE),
        shelves=np.zeros((shelves, 2, problem.size), np.uint32),
        free_shelves=np.arange(shelves),
        counts=np.array([0, 0, shelves]),
    )


def reset(archive: Archive, known: Floats) -> None:
    archive.points[: len(known)] = known
    archive.shelf_of[: len(known)] = NONE
    archive.free_shelves[:] = np.arange(len(archive.shelves))
    archive.counts[:] = len(known), 0, len(archive.shelves)


def collect(archive: Archive) -> tuple[Floats, list[Genes]]:
    """The new points and their genes, which count as known from now on."""
    rows = np.flatnonzero(archive.shelf_of[: archive.counts[SIZE]] != NONE)
    return archive.points[rows], [archive.shelves[shelf].copy() for shelf in archive.shelf_of[rows]]


@inlined
def _covers(archive: Archive, row: int, values: Floats) -> bool:
    column = 0
    while column < len(archive.criteria):
        if archive.points[row, column] > values[archive.criteria[column]] + TOLERANCE:
            return False
        column += 1
    return True


@inlined
def offer(archive: Archive, plan: Plan) -> None:
    # The point that turned the last plan away most likely turns this one away too.
    hint = archive.counts[LAST_DOMINATOR]
    if plan.values[at.BREACH] == 0 and not (hint < archive.counts[SIZE] and _covers(archive, hint, plan.values)):
        admit(archive, plan)


@kernel
def admit(archive: Archive, plan: Plan) -> None:
    counts, columns = archive.counts, len(archive.criteria)
    for row in range(counts[SIZE]):
        if _covers(archive, row, plan.values):
            counts[LAST_DOMINATOR] = row
            return
    for row in range(counts[SIZE] - 1, -1, -1):
        column = 0
        while column < columns and plan.values[archive.criteria[column]] <= archive.points[row, column] + TOLERANCE:
            column += 1
        if column == columns:
            _drop(archive, row)
    if counts[FREE_SHELVES] == 0:
        return
    row = counts[SIZE]
    counts[SIZE] += 1
    counts[FREE_SHELVES] -= 1
    archive.shelf_of[row] = archive.free_shelves[counts[FREE_SHELVES]]
    for column in range(columns):
        archive.points[row, column] = plan.values[archive.criteria[column]]
    encode(plan, archive.shelves[archive.shelf_of[row]])


@inlined
def _drop(archive: Archive, row: int) -> None:
    counts = archive.counts
    if archive.shelf_of[row] != NONE:
        archive.free_shelves[counts[FREE_SHELVES]] = archive.shelf_of[row]
        counts[FREE_SHELVES] += 1
    counts[SIZE] -= 1
    archive.shelf_of[row] = archive.shelf_of[counts[SIZE]]
    for column in range(len(archive.criteria)):
        archive.points[row, column] = archive.points[counts[SIZE], column]
