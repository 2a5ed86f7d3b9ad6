"""Makes a new list from a plan by way of the mirrored shop, which packs the work towards the plan's end."""

from typing import NamedTuple

from shopfront_solver.kernels.arrays import NEVER, Indices, Integers, Problem, Solution
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.random_numbers import RandomState, random_below
from shopfront_solver.kernels.serial.arrays import Constraints, Ledger, Placer
from shopfront_solver.kernels.serial.list_decoding import place_list
from shopfront_solver.kernels.sorting import reinsert


class Mirror(NamedTuple):
    """The means to place lists in a mirrored shop, in which each piece is one operation."""

    problem: Problem
    constraints: Constraints
    solution: Solution
    ledger: Ledger
    placer: Placer
    ends: Integers  # of each operation, in the plan that was placed last


@kernel
def _list_last_first(source: Indices, ends: Integers, target: Indices) -> None:
    """An insertion sort, since a list turned round is nearly in that order."""
    for count in range(len(source)):
        operation, position = source[len(source) - 1 - count], count
        while position > 0 and ends[target[position - 1]] < ends[operation]:
            target[position] = target[position - 1]
            position -= 1
        target[position] = operation


@inlined
def justify_list(mirror: Mirror, pieces: Indices, ends: Integers, choices: Indices, rng: RandomState) -> None:
    """Place a plan's work from its end backwards, one or two operations out of turn, and list it as it then starts."""
    mirrored, count = mirror.placer.pieces, len(pieces)
    _list_last_first(pieces, ends, mirrored)
    for _ in range(1 + random_below(rng, 2)):
        reinsert(mirrored, random_below(rng, count), random_below(rng, count))
    for operation in range(count):
        mirror.placer.wanted_options[operation] = choices[operation]
    place_list(mirror.problem, mirror.constraints, mirror.solution, mirror.ledger, mirror.placer, 0, count, 2 * NEVER)
    for operation in range(count):
        mirror.ends[operation] = mirror.solution.steps[operation].end
    _list_last_first(mirrored, mirror.ends, pieces)
