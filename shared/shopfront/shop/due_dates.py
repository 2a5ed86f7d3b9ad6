"""Due dates for benchmark shops that have none."""

import math
from fractions import Fraction

from shopfront.errors import invalid
from shopfront.limits import MAX_TIME
from shopfront.v1.instance_pb2 import Instance, Operation

_MAX_FACTOR = 1000


def set_due_dates(instance: Instance, factor: float) -> None:
    """García-León et al.'s rule: a factor times the job's summed mean durations, rounded to the nearest unit."""
    if not 0 < factor <= _MAX_FACTOR:
        raise invalid("due_factor", f"{factor:g} is not above 0 and at most {_MAX_FACTOR:,}.")
    for job in instance.jobs:
        work = sum(map(_mean_duration, job.operations))
        due = math.floor(Fraction(str(factor)) * work + Fraction(1, 2))
        job.due = max(0, min(MAX_TIME, due))


def _mean_duration(operation: Operation) -> Fraction:
    return Fraction(sum(option.duration for option in operation.options), len(operation.options) or 1)
