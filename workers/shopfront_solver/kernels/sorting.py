"""Reorders lists: a stable radix sort of operations by keys, and the move of one entry."""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Indices, Integers
from shopfront_solver.kernels.jit import inlined, kernel

# Two digits tell four million places in a plan apart.
_DIGIT_BITS = 11


class Sorter(NamedTuple):
    keys: Floats  # of each operation
    spare: Indices
    counts: Integers


def new_sorter(size: int) -> Sorter:
    return Sorter(np.zeros(size), np.zeros(size, np.uint32), np.zeros(2**_DIGIT_BITS + 1, np.int64))


@kernel
def sort_by_keys(sorter: Sorter, order: Indices) -> None:
    """Sort a list of all operations, lowest key first. The keys are overwritten."""
    keys, least, most = sorter.keys, np.inf, -np.inf
    for operation in range(len(keys)):
        least, most = min(least, keys[operation]), max(most, keys[operation])
    scale = (4**_DIGIT_BITS - 1) / (most - least + 1)
    for operation in range(len(keys)):
        keys[operation] = (keys[operation] - least) * scale
    _sort_by_digit(sorter, order, sorter.spare, 0)
    _sort_by_digit(sorter, sorter.spare, order, _DIGIT_BITS)


@kernel
def _sort_by_digit(sorter: Sorter, source: Indices, target: Indices, shift: int) -> None:
    counts, mask = sorter.counts, 2**_DIGIT_BITS - 1
    for digit in range(len(counts)):
        counts[digit] = 0
    for index in range(len(source)):
        counts[(int(sorter.keys[index]) >> shift & mask) + 1] += 1
    for digit in range(1, len(counts)):
        counts[digit] += counts[digit - 1]
    for index in range(len(source)):
        digit = int(sorter.keys[source[index]]) >> shift & mask
        target[counts[digit]] = source[index]
        counts[digit] += 1


@inlined
def reinsert(entries: Indices | Integers, source: int, target: int) -> None:
    """Take the entry at one position out, and put it in at another."""
    moved, direction = entries[source], 1 if target > source else -1
    for index in range(source, target, direction):
        entries[index] = entries[index + direction]
    entries[target] = moved
