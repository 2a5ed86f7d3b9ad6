"""The arrays that describe a shop's side constraints, and those in which a thread books work against them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.limits import MAX_NEEDS
from shopfront.shop.calendars import FOREVER
from shopfront_solver.kernels.arrays import NEVER, NONE, Floats, Indices, Integers, Problem, Records, record

# Bookings depend on more than the options and the order, so genes hold the whole timetable in further rows. Then come
# the resources that were picked for the work, those for its setup, and those that the search wants for the work.
STARTS, ENDS, PREVIOUS, SETUP_STARTS, BREACHES, WANTED_OPTIONS, PICKS = range(2, 9)

PLENTY = 2**61
"""What is free of a resource while it is closed, where use does not count, and beyond the calendars' reach."""
CLEAR = -FOREVER
"""In place of the time until which something is blocked."""

# A profile is what is free of a resource, a machine or a material: a step function, as a linked list of nodes.
NODE = record(int64="time free", uint32="next previous profile")
PROFILE = record(uint32="head tail cursor", int32="calendar is_held")  # what is held stays booked through pauses
CALENDAR = record(uint32="first last cursor")  # a range of windows, of which the last is open for ever
OPEN_WINDOW = record(int64="start end")
NEED = record(int64="amount", uint32="first_candidate end_candidate", int32="length")
# A need that is being met. `length` is 0 while no candidate is chosen.
USE = record(int64="amount", uint32="first_candidate end_candidate profile", int32="needed_for length calendar is_held")
BOOKING = record(int64="amount", uint32="first_node end_node")
# Of each option. `transfer` is the work after which successors may start, or 0 for all of it.
MODE = record(uint32="first_need end_need", int32="transfer")
# Of each machine. One with setups has a sequence in place of a profile, and its setups may have needs.
SITE = record(uint32="first_need end_need", int32="calendar profile has_sequence")
TASK = record(
    # Of each operation: ranges of `flows`, consumed and then produced, and of `waits`.
    uint32="piece member first_consumed first_produced end_produced first_wait end_wait",
    # `least_end` and `wished_start` come from begun predecessors. `tail` is the least time that must follow its end.
    int32="least_end wished_start tail",
)
FLOW = record(int64="quantity", uint32="profile")
WAIT = record(uint32="before", int32="wait")
# Operations that maximum waits tie together are placed as one piece. The flows are the stock that it needs to begin.
PIECE = record(uint32="first_member end_member first_flow end_flow")
# While the ledger `is_releasing`, a booking gives its amount back.
LEDGER_STATE = record(int64="nodes bookings is_full is_releasing hint_shift has_calendars may_share")
# A setup `is_unsettled` while the work before it is changing. It has no booking then.
PLACED = record(int64="setup_start setup_booked has_staffed_setup is_unsettled least_end breach is_placed")
# The state before an operation was placed. `frontier` is the latest end so far.
MARK = record(int64="operation nodes bookings frontier")
# When an option is chosen, a unit of work counts `thrift` and one of setup `setup_price` against one of an earlier end.
PLACER_STATE = record(float64="thrift setup_price", int64="depth decoded look_back")
# Gaps further back in a sequence are not looked at, which keeps a pass over a list linear in the shop's size.
_LOOK_BACK = 200

HINTS = 256
"""For each profile, so many shortcuts from a time to a node near it."""
SETUP_USES = MAX_NEEDS + 1
"""Where the uses of a setup begin, behind those of the work and its machine."""


class Constraints(NamedTuple):
    """A shop's side constraints, beside its Problem. No kernel changes them."""

    modes: Records
    sites: Records
    tasks: Records
    needs: Records
    flows: Records
    waits: Records
    pieces: Records
    members: Indices  # the operations, piece by piece, each piece's in a topological order
    pick_count: int  # the rows of genes for the picks of the work
    setup_pick_count: int
    reach: int


class Ledger(NamedTuple):
    """What is free and when it is open, with a log of the bookings so that they can be taken back."""

    state: Records  # one record
    nodes: Records  # those of the empty shop, then a stack of those that bookings have added
    profiles: Records
    hints: Indices
    bookings: Records
    calendars: Records
    windows: Records
    candidates: Indices  # profiles, in ranges for the needs
    uses: Records  # scratch


class Placer(NamedTuple):
    """A list, what the search wants of each operation, and how far the list is placed."""

    state: Records  # one record
    pieces: Indices  # the list
    depths: Integers  # for each position, how many operations come before it
    marks: Records  # a stack, with a record for each placed operation and one more
    placed: Records  # of each operation
    handed_on: Integers  # of each row: when it lets its successors start
    picks: NDArray[np.int32]  # for each operation, as in genes
    wanted_options: NDArray[np.int32]  # NONE leaves the choice to the placement
    wanted_picks: NDArray[np.int32]
    wanted_setup_starts: Integers  # NEVER leaves it to the placement
    planned_starts: Integers  # work that misses its time here waits until all other work is placed
    surcharges: Floats  # of each option, in units of time


def new_placer(problem: Problem, constraints: Constraints) -> Placer:
    size, count = problem.size, len(constraints.pieces)
    placed = np.zeros(len(problem.operations), PLACED)
    placed["is_placed"][size:] = 1
    state = np.zeros(1, PLACER_STATE)
    state["look_back"] = _LOOK_BACK
    return Placer(
        state,
        pieces=np.arange(count, dtype=np.uint32),
        depths=np.zeros(count + 1, np.int64),
        marks=np.zeros(size + 1, MARK),
        placed=placed,
        handed_on=np.full(len(problem.operations), -NEVER),
        picks=np.zeros((size, constraints.pick_count + constraints.setup_pick_count), np.int32),
        wanted_options=np.full(size, NONE, np.int32),
        wanted_picks=np.full((size, constraints.pick_count), NONE, np.int32),
        wanted_setup_starts=np.full(size, NEVER),
        planned_starts=np.full(size, NEVER),
        surcharges=np.zeros(len(problem.options)),
    )


def gene_rows(constraints: Constraints) -> int:
    return PICKS + 2 * constraints.pick_count + constraints.setup_pick_count
