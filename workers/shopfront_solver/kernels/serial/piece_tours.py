"""Annealing of a round trip through the pieces, on a table of how soon each can start after another."""

import math

from shopfront_solver.kernels.arrays import Floats, Indices
from shopfront_solver.kernels.jit import entry, inlined, unsigned
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform

# A move that adds more than so many temperatures is refused without a draw.
_HOPELESS = 10.0


@inlined
def _reverse(tour: Indices, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        tour[first + step], tour[end - 1 - step] = tour[end - 1 - step], tour[first + step]


@entry
def anneal_tour(distances: Floats, tour: Indices, rng: RandomState, temperature: float, moves: int) -> None:
    """Try so many swaps of two adjacent blocks. The tour's first and last stops stay where they are."""
    cuts = len(tour) - 1
    for _ in range(moves):
        one, two, three = 1 + random_below(rng, cuts), 1 + random_below(rng, cuts), 1 + random_below(rng, cuts)
        first, end = min(one, two, three), max(one, two, three)
        middle = one + two + three - first - end
        if first == middle or middle == end:
            continue
        before, after = tour[unsigned(first - 1)], tour[unsigned(end)]
        early_first, early_last = tour[unsigned(first)], tour[unsigned(middle - 1)]
        late_first, late_last = tour[unsigned(middle)], tour[unsigned(end - 1)]
        rise = distances[before, late_first] + distances[late_last, early_first] + distances[early_last, after]
        rise -= distances[before, early_first] + distances[early_last, late_first] + distances[late_last, after]
        if rise < _HOPELESS * temperature and rise < -temperature * math.log(random_uniform(rng)):
            _reverse(tour, first, middle)
            _reverse(tour, middle, end)
            _reverse(tour, first, end)
