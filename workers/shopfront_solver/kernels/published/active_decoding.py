"""Decodes a sequence of operations into an active schedule: each goes into the first gap that holds it."""

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Objective, Problem, Solution
from shopfront_solver.kernels.gap_placement import complete, place
from shopfront_solver.kernels.jit import entry
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.sequences import clear


@entry
def decode_actively(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    archive: Archive,
    choices: NDArray[np.uint32],
    sequences: NDArray[np.uint32],
    values: Floats,
) -> None:
    """Fill a row of `values` for each row of `choices` and of topological `sequences`. `solution` keeps the last."""
    for row in range(len(choices)):
        clear(problem, solution)
        for index in range(problem.size):
            operation = sequences[row, index]
            place(problem, solution, operation, choices[row, operation], choices[row, operation] + 1)
        complete(problem, solution, objective)
        offer(archive, solution)
        for value in range(measures.VALUE_COUNT):
            values[row, value] = solution.values[value]
