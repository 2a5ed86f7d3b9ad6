"""Counts of what has happened to runs.

They are written in the same transaction as the run, so they are exact across all workers and outlive each of them.
"""

from bisect import bisect_left
from collections import defaultdict

from shopfront.store.connection import Redis
from shopfront.store.keys import PREFIX

SECONDS_BUCKETS = (0.01, 0.05, 0.25, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600, 14_400, 86_400)
_KEY = f"{PREFIX}:tallies"


def count(pipe: Redis, name: str, label: str, amount: float = 1) -> None:
    """Add `amount` to the counter of that name and label."""
    pipe.hincrbyfloat(_KEY, f"{name} {label}", amount)


def observe(pipe: Redis, name: str, label: str, seconds: float) -> None:
    """Count a duration in its bucket of a histogram, and add it to the histogram's sum."""
    count(pipe, f"{name}:{bisect_left(SECONDS_BUCKETS, seconds)}", label)
    count(pipe, f"{name}:sum", label, max(0.0, seconds))


def read(redis: Redis) -> dict[str, dict[str, float]]:
    """Every counter by name and label, with 0 for anything not yet counted."""
    counters: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for field, value in redis.hgetall(_KEY).items():
        name, _, label = field.decode().partition(" ")
        counters[name][label] = float(value)
    return counters
