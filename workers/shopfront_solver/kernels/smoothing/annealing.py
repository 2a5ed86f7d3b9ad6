"""Rounds of sweeps, and the exact times by which their best plan is kept."""

import math

import numpy as np

from shopfront_solver.kernels.arrays import NEVER
from shopfront_solver.kernels.jit import entry, kernel, signed, span
from shopfront_solver.kernels.random_numbers import RandomState, random_uniform
from shopfront_solver.kernels.smoothing.arrays import Direction, Graph, Snapshot
from shopfront_solver.kernels.smoothing.sweep import link, sweep
from shopfront_solver.kernels.sorting import sort_by_keys

SWEEPS_A_ROUND = 32
# Path sums stay between exp(-this) and exp(this), which leaves some room in a float's range.
LARGEST_EXPONENT = 600.0
_SOFTENING = 1.3
_MOST_SOFTENINGS = 30


@entry
def link_in_order(graph: Graph) -> None:
    """Build the sequences from the order and the modes. In a pool, an operation takes the one that is free first."""
    forward, backward, slots = graph.forward, graph.backward, graph.slot_count
    for number in range(len(graph.sequences)):
        graph.sequences[number].last = forward.first_end + number
    for position in range(len(graph.order)):
        row = graph.order[position]
        for slot in range(slots):
            pool = graph.pools[graph.mode_pools[graph.tasks[row].mode * slots + slot]]
            chosen = signed(pool.first_sequence)
            for number in range(chosen + 1, chosen + pool.size):
                if forward.rows[graph.sequences[number].last].time < forward.rows[graph.sequences[chosen].last].time:
                    chosen = number
            link(forward, backward, slots, slot, graph.sequences[chosen].last, row)
            graph.sequences[chosen].last = row
    for number in range(len(graph.sequences)):
        sequence = graph.sequences[number]
        link(forward, backward, slots, sequence.slot, sequence.last, backward.first_end + number)


@kernel
def _time(graph: Graph, near: Direction, far: Direction, first: int, step: int) -> int:
    """Work out the longest path up to each operation's end, going through the order in steps. Returns the longest."""
    slots, longest = graph.slot_count, -NEVER
    for count in range(len(graph.order)):
        row = graph.order[first + count * step]
        own = near.rows[row]
        start = own.origin
        for index in span(own.first_arc, own.end_arc):
            start = max(start, near.rows[near.arcs[index].row].time + near.arcs[index].lag)
        for slot in range(slots):
            start = max(start, near.rows[near.previous[row * slots + slot]].time)
        own.time = start + graph.tasks[row].duration
        longest = max(longest, own.time + far.rows[row].origin)
    return longest


@kernel
def _keep_if_best(graph: Graph, best: Snapshot) -> None:
    forward, state, slots = graph.forward, graph.state[0], graph.slot_count
    longest = _time(graph, forward, graph.backward, 0, 1)
    if longest >= state.shortest:
        return
    state.shortest = longest
    for position in range(len(graph.order)):
        row = best.order[position] = graph.order[position]
        best.starts[row] = forward.rows[row].time - graph.tasks[row].duration
        best.modes[row] = graph.tasks[row].mode
        for slot in range(slots):
            # A sequence is known by its head, since a backward sweep may have given it another foot.
            before = signed(forward.previous[row * slots + slot])
            is_first = before >= forward.first_end
            number = before - forward.first_end if is_first else signed(best.node_sequences[before * slots + slot])
            best.node_sequences[row * slots + slot] = number


@kernel
def _sort_by_time(graph: Graph, rng: RandomState) -> None:
    """Order the operations by a random blend of their earliest and latest times, so that the cut meets others."""
    _time(graph, graph.backward, graph.forward, len(graph.order) - 1, -1)
    share = random_uniform(rng)
    for row in range(len(graph.order)):
        half = graph.tasks[row].duration / 2
        earliest, latest = graph.forward.rows[row].time - half, half - graph.backward.rows[row].time
        graph.sorter.keys[row] = share * earliest + (1 - share) * latest
    sort_by_keys(graph.sorter, graph.order)


@kernel
def _set_sources(direction: Direction, size: int, softness: float, offset: float) -> None:
    for row in range(len(direction.rows)):
        own = direction.rows[row]
        own.source = math.exp(own.origin / softness + offset) if own.origin > -NEVER else 0.0
        if row >= size:
            own.paths = own.source
    for index in range(len(direction.arcs)):
        direction.arcs[index].factor = math.exp(direction.arcs[index].lag / softness)


@kernel
def _sum_paths(graph: Graph, rng: RandomState) -> bool:
    """Work the path sums out afresh for the state's softness, scaled to a total of 1. False if they are too large."""
    state, forward, backward, size = graph.state[0], graph.forward, graph.backward, len(graph.order)
    for mode in range(len(graph.modes)):
        graph.modes[mode].factor = math.exp(graph.modes[mode].duration / state.softness)
    for row in range(size):
        graph.tasks[row].factor = graph.modes[graph.tasks[row].mode].factor
    temperature = state.temperature
    state.temperature = np.nan  # with which no comparison accepts a move
    _set_sources(forward, size, state.softness, -LARGEST_EXPONENT)
    sweep(graph, forward, backward, rng)
    total = largest = 0.0
    for row in range(size):
        largest += forward.rows[row].paths
        total += forward.rows[row].paths * math.exp(backward.rows[row].origin / state.softness)
    _set_sources(backward, size, state.softness, -math.log(total))
    sweep(graph, backward, forward, rng)
    state.temperature = temperature
    return largest < math.exp(LARGEST_EXPONENT)


@entry
def anneal_smoothly(graph: Graph, best: Snapshot, rng: RandomState, rounds: int) -> None:
    """Make so many rounds of sweeps, and keep the plan with the shortest longest path.

    The softness is raised as far as a float's range demands. If none is enough, nothing is done.
    """
    state, softenings = graph.state[0], 0
    while not _sum_paths(graph, rng):
        state.softness *= _SOFTENING
        softenings += 1
        if softenings == _MOST_SOFTENINGS:
            return
    _keep_if_best(graph, best)
    for _ in range(rounds):
        _sort_by_time(graph, rng)
        for pair in range(SWEEPS_A_ROUND // 2):
            sweep(graph, graph.forward, graph.backward, rng)
            sweep(graph, graph.backward, graph.forward, rng)
            if state.watches or pair == SWEEPS_A_ROUND // 2 - 1:
                _keep_if_best(graph, best)
