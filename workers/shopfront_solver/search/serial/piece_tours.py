"""Orders pieces as a round trip, for the makespan of a shop whose work may hardly wait.

Each piece is taken as rigid, in the shape that it has in some plan. Then the makespan is about the sum of the delays
from one piece's start to the next one's, and exactly that in a flow shop without waits (Reddi and Ramamoorthy, 1972).
"""

import numpy as np

from shopfront_solver.kernels.arrays import CHOICES, ORDER, Floats, Genes, Objective
from shopfront_solver.kernels.serial.piece_tours import anneal_tour
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Candidate

# The table of delays grows with the square of this.
_MOST_PIECES = 1000
# In mean durations.
_HOT, _COLD = 0.4, 0.02
_MOVES_A_SLICE = 600_000


def has_rigid_pieces(encoding: SerialEncoding) -> bool:
    """Whether maximum waits tie most of the work together."""
    return len(encoding.constraints.pieces) <= min(_MOST_PIECES, encoding.problem.size // 2)


def toured(thread: SearchThread, objective: Objective, genes: Genes, until: float) -> Candidate:
    """The plan of the order at which annealing ends, once that share of the budget is used."""
    placement = thread.list_placement
    pieces = placement.constraints.tasks["piece"][: thread.problem.size]
    thread.evaluate(objective, genes)
    delays = thread.run(_delays, thread)
    placement.set_order(genes[ORDER])
    empty_shop = len(delays) - 1
    tour = np.array([empty_shop, *placement.placer.pieces, empty_shop], np.uint32)
    for progress in thread.progress_until(until):
        temperature = thread.problem.mean_duration * _HOT * (_COLD / _HOT) ** progress
        thread.run(anneal_tour, delays, tour, thread.rng, temperature, _MOVES_A_SLICE)
        thread.session.budget.evaluations += _MOVES_A_SLICE
    order = np.argsort(np.argsort(tour[1:-1])[pieces], kind="stable").astype(np.uint32)
    return thread.evaluate(objective, placement.retimed(objective, np.stack([genes[CHOICES], order])))


def _delays(thread: SearchThread) -> Floats:
    """For the plan that a thread holds: how long after one piece another can start. The last stands for none."""
    constraints, steps = thread.list_placement.constraints, thread.solution.steps[: thread.problem.size]
    count, pieces = len(constraints.pieces), constraints.tasks["piece"][: len(steps)]
    origins = np.full(count, np.inf)
    np.minimum.at(origins, pieces, steps["start"])
    starts, ends = steps["start"] - origins[pieces], steps["end"] - origins[pieces]
    delays = np.zeros((count + 1, count + 1))
    np.maximum.at(delays[:, count], pieces, ends)
    for machine in np.unique(steps["machine"]):
        is_there = steps["machine"] == machine
        users, numbers = np.unique(pieces[is_there], return_inverse=True)
        arrivals, departures = np.full(len(users), np.inf), np.zeros(len(users))
        np.minimum.at(arrivals, numbers, starts[is_there])
        np.maximum.at(departures, numbers, ends[is_there])
        cells = np.ix_(users, users)
        delays[cells] = np.maximum(delays[cells], departures[:, np.newaxis] - arrivals)
    return delays
