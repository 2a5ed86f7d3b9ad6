"""Due dates for benchmark shops that have none."""

import math
from fractions import Fraction

from shopfront.errors import invalid
from shopfront.limits import MAX_TIME
from shopfront.v1.instance_pb2 import Instance


def set_due_dates(instance: Instance, factor: float) -> None:
    """García-León et al.'s rule: a factor times the job's summed mean durations, rounded to the nearest unit."""
    if not 0 < factor <= 1000:
        raise invalid("due_factor", f"{factor:g} is not above 0 and at most 1,000.")
    for job in instance.jobs:
        means = (Fraction(sum(o.duration for o in step.options), len(step.options) or 1) for step in job.operations)
        job.due = max(0, min(MAX_TIME, math.floor(Fraction(str(factor)) * sum(means) + Fraction(1, 2))))
