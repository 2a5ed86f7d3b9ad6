"""What a sweep knows beyond the solution."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels.arrays import NONE, Floats, Indices, Problem, Records, record
from shopfront_solver.kernels.sorting import Sorter, new_sorter

MOVES_AN_OPERATION = 2
# A move takes an operation past at most so many others.
DEEPEST = 2
# The table of exponentials reaches so many softnesses to either side of 0, in so many cells for each.
EXPONENT_REACH, CELLS_A_UNIT = 32, 64
_ALLOWANCES = 4096

STATE = record(
    # friction: what a move must gain beyond chance. scale: cells of the table of exponentials for each unit of time.
    float64="softness scale temperature friction best_cost setup_price setup_cost_price violation_price",
    int64="swept_count",
)
# An arc that arrives at the open time `anchor` costs `price`. `window` is one of the machine's windows near then.
PRICE = record(float64="price", int64="anchor window")
ROW = record(
    # paths: how many nearly longest paths lead to its end, each counted by how nearly. routing_paths: the same, by its
    # routing, up to the time `ready`. cost: of its option and setup, and of its arcs but the one on its machine.
    float64="paths routing_paths cost",
    int64="open_end",
    # cell: its place in `swept`. is_followed: whether the cut has passed a successor in its routing.
    int32="ready cell is_followed",
)
# last, upcoming: the rows on either side of the cut.
CUT = record(uint32="last upcoming")


class Sweeper(NamedTuple):
    state: Records  # one record
    rows: Records  # for each row of the solution
    prices: Records  # the same
    job_prices: Records  # of the arcs from each job's last operations
    option_prices: Floats
    cuts: Records  # for each machine
    swept: NDArray[np.int32]  # the order in which operations came before the cut, with NONE where one has moved on
    move: Indices  # the options of the move at hand, in their new order
    kept_steps: Records  # of that move's operations
    kept_rows: Records
    exponentials: Floats
    allowances: Floats  # exponential random numbers
    sorter: Sorter


def new_sweeper(problem: Problem, steps: Records) -> Sweeper:
    longest_move, cells = DEEPEST + 1, EXPONENT_REACH * CELLS_A_UNIT
    return Sweeper(
        np.zeros(1, STATE),
        rows=np.zeros(len(steps), ROW),
        prices=_no_prices(len(steps)),
        job_prices=_no_prices(len(problem.jobs)),
        option_prices=np.zeros(len(problem.options)),
        cuts=np.zeros(len(problem.machines), CUT),
        swept=np.zeros(problem.size * (1 + MOVES_AN_OPERATION * longest_move), np.int32),
        move=np.zeros(longest_move, np.uint32),
        kept_steps=np.zeros(longest_move, steps.dtype),
        kept_rows=np.zeros(longest_move, ROW),
        exponentials=np.exp(np.arange(-cells, cells + 1) / CELLS_A_UNIT).astype(np.float32),
        allowances=-np.log((np.arange(_ALLOWANCES) + 0.5) / _ALLOWANCES).astype(np.float32),
        sorter=new_sorter(problem.size),
    )


def _no_prices(count: int) -> Records:
    prices = np.zeros(count, PRICE)
    prices["window"] = NONE
    return prices
