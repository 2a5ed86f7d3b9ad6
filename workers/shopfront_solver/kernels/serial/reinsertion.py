"""Ruin and recreate on a booked timetable, under simulated annealing.

A move takes out a few operations that compete for the same time, and places them again. Successors that no longer fit,
or could now start earlier, follow. Placing a list again would upset all later work, and that noise hides small gains.
"""

import math
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE, Objective, Problem, Records, Solution, record
from shopfront_solver.kernels.evaluation import objective_cost
from shopfront_solver.kernels.jit import entry, inlined, signed, span
from shopfront_solver.kernels.random_numbers import RandomState, random_uniform
from shopfront_solver.kernels.serial.arrays import Constraints, Ledger, Placer
from shopfront_solver.kernels.serial.list_decoding import has_materials, has_predecessors, place_piece
from shopfront_solver.kernels.serial.ruin import Ruin, any_option, mark, mark_rivals, new_ruin
from shopfront_solver.kernels.serial.timetable_edits import (
    Journal,
    close_edit,
    measure,
    note_insertion,
    settle,
    take_out,
)

STATE = record(
    # Saved capacity pays only once later moves use it, so guides price a unit of an operation's end, setup and work.
    # `friction` is the price of leaving a baseline's start.
    # Each move varies the placement's `thrift` and `setup_price`. A share of moves keeps all work with its people.
    float64="temperature end_guide setup_guide work_guide friction thrift setup_price loyal_share",
    int64="moves",
)
# The placement's prices vary by up to e to this power.
_PRICE_NOISE = 1.2
# The share of moves that force the seed onto a random option.
_FORCING_SHARE = 0.04
# A move is given up once it has displaced so many further pieces.
_MOST_DISPLACED = 24


class Reinserter(NamedTuple):
    state: Records  # one record
    ruin: Ruin


def new_reinserter(problem: Problem, constraints: Constraints) -> Reinserter:
    return Reinserter(np.zeros(1, STATE), new_ruin(problem, constraints))


@inlined
def _members(constraints: Constraints, piece: int) -> range:
    return span(constraints.pieces[piece].first_member, constraints.pieces[piece].end_member)


@inlined
def _next_waiting(problem: Problem, constraints: Constraints, ledger: Ledger, placer: Placer, ruin: Ruin) -> int:
    """The index among the waiting pieces of the next to be placed, or NONE if none can be."""
    waiting, found = ruin.waiting, NONE
    for index in range(ruin.state[0].waiting):
        if found == NONE or waiting[index].turn < waiting[found].turn:
            piece = waiting[index].piece
            if has_predecessors(problem, constraints, placer, piece) and has_materials(constraints, ledger, piece):
                found = index
    return found


@inlined
def _mark_successors(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    placer: Placer,
    journal: Journal,
    ruin: Ruin,
    operation: int,
    turn: float,
) -> None:
    """Those that an operation's new times hold up, or let start earlier."""
    spec, handed_on = problem.operations[operation], placer.handed_on[operation]
    is_earlier = handed_on < journal.handed_on[operation]
    for link in range(signed(spec.more_successors) - 1, signed(spec.end_links)):
        other = spec.successor if link < spec.more_successors else problem.links[link]
        if other < problem.size and constraints.tasks[other].piece != constraints.tasks[operation].piece:
            step = solution.steps[other]
            if is_earlier or step.start < handed_on + spec.lag or step.end < solution.steps[operation].end + spec.lag:
                mark(constraints, placer, ruin, other, turn)


@inlined
def _settle_setups(
    constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, journal: Journal, ruin: Ruin
) -> bool:
    """Book the setups that the move has changed. The first that finds no room has its work marked instead."""
    for index in range(journal.state[0].touched):
        row = journal.touched[index]
        if placer.placed[row].is_unsettled and not settle(constraints, solution, ledger, placer, row):
            mark(constraints, placer, ruin, row, 0.0)
            return False
    return True


@inlined
def _put_back(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    journal: Journal,
    piece: int,
    is_loyal: bool,
) -> bool:
    """Place a piece. False if it breaks a maximum wait, lacks stock or passes the calendars' reach."""
    for member in _members(constraints, piece):
        operation = constraints.members[member]
        for index in range(constraints.pick_count):
            placer.wanted_picks[operation, index] = journal.picks[operation, index] if is_loyal else NONE
    placer.state[0].depth = 0
    placer.marks[0].frontier = int(journal.values[measures.MAKESPAN])
    place_piece(problem, constraints, solution, ledger, placer, piece)
    is_sound = True
    for member in _members(constraints, piece):
        operation = constraints.members[member]
        note_insertion(problem, constraints, solution, ledger, placer, journal, operation)
        if placer.placed[operation].breach or solution.steps[operation].end > constraints.reach:
            is_sound = False
    return is_sound


@inlined
def _recreate(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    journal: Journal,
    ruin: Ruin,
    is_loyal: bool,
) -> tuple[bool, int]:
    """Take out the marked pieces and place them again. Returns whether all found room, and the operations placed."""
    state, waiting = ruin.state[0], ruin.waiting
    taken_out, work, tries_left = 0, 0, state.waiting + _MOST_DISPLACED
    while not ledger.state[0].is_full:
        if state.waiting == 0 and _settle_setups(constraints, solution, ledger, placer, journal, ruin):
            return not ledger.state[0].is_full, work
        for index in range(taken_out, state.waiting):
            for member in _members(constraints, waiting[index].piece):
                take_out(problem, constraints, solution, ledger, placer, journal, constraints.members[member])
        found = _next_waiting(problem, constraints, ledger, placer, ruin)
        if found == NONE or state.waiting > tries_left:
            break
        piece, turn = waiting[found].piece, waiting[found].turn
        state.waiting -= 1
        waiting[found] = waiting[state.waiting]
        taken_out = state.waiting
        tries_left -= 1
        work += len(_members(constraints, piece))
        if not _put_back(problem, constraints, solution, ledger, placer, journal, piece, is_loyal):
            break
        for member in _members(constraints, piece):
            _mark_successors(problem, constraints, solution, placer, journal, ruin, constraints.members[member], turn)
    return False, work


@inlined
def _guided_change(
    problem: Problem, solution: Solution, objective: Objective, journal: Journal, state: Records
) -> float:
    change = objective_cost(objective, solution.values) - objective_cost(objective, journal.values)
    for index in range(journal.state[0].touched):
        row = journal.touched[index]
        if row < problem.size:
            old, new = journal.steps[row], solution.steps[row]
            planned = problem.operations[row].baseline_start
            change += state.friction * (int(new.start != planned) - int(old.start != planned))
            change += state.end_guide * (new.end - old.end)
            change += state.setup_guide * (new.setup - old.setup)
            change += state.work_guide * (new.duration - old.duration)
    return change


@inlined
def _varied(rng: RandomState, price: float) -> float:
    return price * math.exp(_PRICE_NOISE * (2 * random_uniform(rng) - 1))


@entry
def reinsert(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    objective: Objective,
    ledger: Ledger,
    placer: Placer,
    journal: Journal,
    reinserter: Reinserter,
    rng: RandomState,
    work: int,
) -> None:
    """Make moves until about so many operations have been placed, or the ledger is full."""
    state, ruin = reinserter.state[0], reinserter.ruin
    while work > 0 and not ledger.state[0].is_full:
        seed = mark_rivals(problem, constraints, solution, placer, ruin, rng)
        if random_uniform(rng) < _FORCING_SHARE:
            placer.wanted_options[seed] = any_option(problem, rng, seed)
        placer.state[0].thrift = _varied(rng, state.thrift)
        placer.state[0].setup_price = _varied(rng, state.setup_price)
        is_loyal = random_uniform(rng) < state.loyal_share
        is_kept, placed = _recreate(problem, constraints, solution, ledger, placer, journal, ruin, is_loyal)
        placer.wanted_options[seed] = NONE
        work -= 1 + placed
        state.moves += 1
        if is_kept and measure(problem, constraints, solution, objective, ledger, journal):
            allowance = -state.temperature * math.log(random_uniform(rng)) - 1e-9
            is_kept = _guided_change(problem, solution, objective, journal, state) < allowance
        else:
            is_kept = False
        close_edit(problem, solution, ledger, placer, journal, is_kept)
