"""The mirror of a shop with side constraints."""

import numpy as np

from shopfront_solver.kernels.arrays import NEVER, new_solution
from shopfront_solver.kernels.serial.arrays import new_placer
from shopfront_solver.kernels.serial.list_justification import Mirror
from shopfront_solver.search.mirroring import mirrored
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_placement import ListPlacement


def has_mirror(encoding: SerialEncoding) -> bool:
    """Whether the shop looks much the same backwards, so that the same empty ledger serves both ways."""
    constraints = encoding.constraints
    return not (encoding.empty_ledger.has_calendars or len(constraints.waits) or len(constraints.flows))


def no_mirror(placement: ListPlacement) -> Mirror:
    """Stands in where the kernel is not to justify."""
    own = (placement.problem, placement.constraints, placement.solution, placement.ledger, placement.placer)
    return Mirror(*own, ends=np.zeros(0, np.int64))


def new_mirror(placement: ListPlacement) -> Mirror:
    """Its time runs forwards from now, and its plans only suggest an order."""
    encoding, size = placement.encoding, placement.problem.size
    problem = mirrored(placement.problem, encoding.reach)
    problem.operations["release"][:size] = problem.machines["free_from"] = encoding.shop.now
    problem.operations["latest_start"] = NEVER
    tasks = placement.constraints.tasks.copy()
    tasks["least_end"], tasks["tail"] = -NEVER, 0
    constraints = placement.constraints._replace(tasks=tasks)
    placer = new_placer(problem, constraints)
    ledger = encoding.new_ledger(len(placement.ledger.bookings))
    return Mirror(problem, constraints, new_solution(problem), ledger, placer, ends=np.zeros(size, np.int64))
