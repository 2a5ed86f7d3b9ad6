"""A plan as a graph of sequences.

Machines and resources are *pools* of interchangeable sequences. A mode takes one sequence from a pool in each *slot*:
the first slot is for the machine, and the others for people and tools. The rows are the operations, then a head for
each sequence, then a foot for each. A *node* is a row in one slot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels.arrays import Floats, Indices, Records, record
from shopfront_solver.kernels.sorting import Sorter

# `paths` is the path sum up to a row's end. `inflow` is the part of that up to its start which comes by its routing or
# from its `source`, the path that begins there at the time `origin`. `time` is the longest of those paths.
ROW = record(float64="paths inflow source", int64="origin time", uint32="first_arc end_arc")
ARC = record(float64="factor", uint32="row", int32="lag")
# `factor` is exp(duration / softness). `followed_in` is the last sweep that passed a successor in its routing.
TASK = record(float64="factor", uint32="mode first_mode end_mode position followed_in duration")
MODE = record(float64="factor", int32="duration")
POOL = record(uint32="first_sequence size")
SEQUENCE = record(uint32="pool slot last")  # `last` is its last row before the cut
STATE = record(
    # temperature: the share of the path sum by which a move may typically raise it.
    # thrift: the share that a unit of added duration counts as.
    float64="softness temperature thrift",
    # watches: whether the longest path is worked out after every pair of sweeps.
    int64="mode_tries watches sweeps shortest",
)


class Direction(NamedTuple):
    """The graph as a sweep sees it that goes forwards, or backwards."""

    rows: Records
    arcs: Records  # to each operation, from those before it in its routing
    previous: Indices  # of each node: the row before it in its sequence
    first_end: int  # the row at which the first sequence begins


class Graph(NamedTuple):
    state: Records  # one record
    forward: Direction
    backward: Direction
    tasks: Records
    modes: Records
    mode_pools: Indices  # for each mode and slot
    pools: Records
    sequences: Records
    node_sequences: Indices
    slot_count: int
    order: Indices  # topological, in the direction of the next sweep
    swept: NDArray[np.int32]  # the order that a sweep leaves, with NONE where an operation has moved on
    allowances: Floats  # a table of exponential random numbers
    sorter: Sorter


class Snapshot(NamedTuple):
    """A plan, as far as genes need it."""

    starts: NDArray[np.int64]
    order: Indices
    modes: Indices
    node_sequences: Indices
