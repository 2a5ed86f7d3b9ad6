"""Random numbers from an explicit state: SplitMix64 (Steele, Lea and Flood, 2014)."""

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels.jit import inlined

RandomState = NDArray[np.uint64]


@inlined
def _bits(rng: RandomState) -> int:
    """32 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inlined
def random_below(rng: RandomState, count: int) -> int:
    """A whole number from 0 up to, but not including, `count`."""
    return (_bits(rng) * count) >> 32


@inlined
def random_uniform(rng: RandomState) -> float:
    """Strictly between 0 and 1."""
    return (_bits(rng) + 0.5) / 2.0**32
