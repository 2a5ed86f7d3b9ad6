"""Chooses the work that a move of ruin and recreate takes out of a timetable: what competes with one operation."""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import Indices, Integers, Problem, Records, Solution, record
from shopfront_solver.kernels.jit import inlined, signed, span
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.serial.arrays import Constraints, Placer

STATE = record(int64="waiting position delayed")
WAITING = record(float64="turn", uint32="piece")

# Seeds sweep through the timetable in steps of up to so many operations, which keeps the memory's cache warm.
_SEED_STEP = 200
# In a replan, this share of the seeds is work that has been delayed.
_DELAYED_SHARE = 0.5
# A string is a run of operations on one machine.
_MOST_STRINGS, _LONGEST_STRING = 3, 3
_LONGEST_TAIL = 8
# Shares of the moves: that make room while the seed is still waiting, that take out its job's earlier steps too, that
# take out the rest of each job at once, that place the seed first, and that place the others by their old starts.
_OVERTAKING_SHARE, _WHOLE_JOB_SHARE, _TAILS_SHARE, _SEED_FIRST_SHARE, _BY_START_SHARE = 0.35, 0.1, 0.45, 0.4, 0.7
# The share of strings on any machine, whose work may compete for the seed's people or tools.
_ANY_MACHINE_SHARE = 0.1


class Ruin(NamedTuple):
    """The pieces that are out, and an index of the timetable, which may be somewhat out of date."""

    state: Records  # one record
    waiting: Records  # the lowest turn that can be placed is next
    by_start: Indices
    delayed: Indices  # in a replan: those that start well after their baseline, or have none
    by_machine: Indices  # and by start on each
    indexed_starts: Integers  # of `by_machine`
    machine_firsts: Integers  # where each machine begins in it


def new_ruin(problem: Problem, constraints: Constraints) -> Ruin:
    return Ruin(
        np.zeros(1, STATE),
        np.zeros(len(constraints.pieces), WAITING),
        by_start=np.zeros(problem.size, np.uint32),
        delayed=np.zeros(problem.size, np.uint32),
        by_machine=np.zeros(problem.size, np.uint32),
        indexed_starts=np.zeros(problem.size, np.int64),
        machine_firsts=np.zeros(len(problem.machines) + 1, np.int64),
    )


@inlined
def mark(constraints: Constraints, placer: Placer, ruin: Ruin, operation: int, turn: float) -> None:
    """Have an operation's piece taken out, unless it is out already."""
    if placer.placed[operation].is_placed:
        piece, state = constraints.tasks[operation].piece, ruin.state[0]
        ruin.waiting[state.waiting].piece = piece
        ruin.waiting[state.waiting].turn = turn
        state.waiting += 1
        for member in span(constraints.pieces[piece].first_member, constraints.pieces[piece].end_member):
            placer.placed[constraints.members[member]].is_placed = 0


@inlined
def _mark_chain(
    problem: Problem, constraints: Constraints, placer: Placer, ruin: Ruin, operation: int, count: int, turn: float
) -> None:
    """An operation and those that follow it in its job, up to a count."""
    job = problem.operations[operation].job
    for _ in range(count):
        mark(constraints, placer, ruin, operation, turn)
        operation = signed(problem.operations[operation].successor)
        if operation >= problem.size or problem.operations[operation].job != job:
            break


@inlined
def _string_near(ruin: Ruin, rng: RandomState, machine: int, time: int) -> range:
    """A range of `by_machine`."""
    first, end = ruin.machine_firsts[machine], ruin.machine_firsts[machine + 1]
    low, high = first, end
    while low < high:
        middle = (low + high) >> 1
        if ruin.indexed_starts[middle] > time:
            high = middle
        else:
            low = middle + 1
    length = 1 + random_below(rng, _LONGEST_STRING)
    begin = max(first, low - random_below(rng, length + 1))
    return range(begin, min(begin + length, end))


@inlined
def any_option(problem: Problem, rng: RandomState, operation: int) -> int:
    spec = problem.operations[operation]
    return signed(spec.first_option) + random_below(rng, len(span(spec.first_option, spec.end_option)))


@inlined
def mark_rivals(
    problem: Problem, constraints: Constraints, solution: Solution, placer: Placer, ruin: Ruin, rng: RandomState
) -> int:
    """Mark the next seed, and strings where it could run. Returns the seed."""
    state = ruin.state[0]
    state.waiting = 0
    state.position = (state.position + random_below(rng, _SEED_STEP)) % problem.size
    seed = signed(ruin.by_start[state.position])
    if state.delayed and random_uniform(rng) < _DELAYED_SHARE:
        seed = signed(ruin.delayed[random_below(rng, state.delayed)])
    spec, time = problem.operations[seed], signed(solution.steps[seed].start)
    tail = _LONGEST_TAIL if random_uniform(rng) < _TAILS_SHARE else 1
    pace = 1 / problem.mean_duration if random_uniform(rng) < _BY_START_SHARE else 0.0
    turn = -np.inf if random_uniform(rng) < _SEED_FIRST_SHARE else pace * time + random_uniform(rng)
    if random_uniform(rng) < _OVERTAKING_SHARE:
        time -= int((time - max(spec.release, placer.handed_on[spec.predecessor])) * random_uniform(rng))

    first, count = seed, tail
    if random_uniform(rng) < _WHOLE_JOB_SHARE:
        count = _LONGEST_TAIL
        while count < 2 * _LONGEST_TAIL and problem.operations[first].predecessor < problem.size:
            first = signed(problem.operations[first].predecessor)
            count += 1
    _mark_chain(problem, constraints, placer, ruin, first, count, turn)
    for _ in range(1 + random_below(rng, _MOST_STRINGS)):
        machine = problem.options[any_option(problem, rng, seed)].machine
        if random_uniform(rng) < _ANY_MACHINE_SHARE:
            machine = solution.steps[random_below(rng, problem.size)].machine
        for index in _string_near(ruin, rng, machine, time):
            rival = ruin.by_machine[index]
            turn = pace * solution.steps[rival].start + random_uniform(rng)
            _mark_chain(problem, constraints, placer, ruin, rival, tail, turn)
    return seed
