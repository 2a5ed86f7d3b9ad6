"""Tells rows that give one piece of work on machines of different speeds from the steps of a routing."""

import re
from collections import defaultdict
from itertools import pairwise

from shopfront.formats.tables.layouts.matrix import stem_of
from shopfront.formats.tables.table import Table

_LEAST_JOB_SIZES = 3
# The durations have been rounded, so their ratios differ by up to this factor.
_RATIO_TOLERANCE = 1.02


def has_uniform_machines(table: Table) -> bool:
    """Whether jobs list some of a numbered series of machines, in one order and with times in fixed ratios.

    Where every job has every machine, that is just as well a flow shop with a time for each piece.
    """
    jobs = _durations_by_job(table)
    stems = {stem_of(machine) for durations in jobs for machine in durations}
    if len(stems) != 1 or None in stems or len({frozenset(durations) for durations in jobs}) < 2:
        return False
    neighbours: dict[tuple[str, str], set[tuple[float, float]]] = defaultdict(set)
    for durations in jobs:
        for one, other in pairwise(durations):
            neighbours[one, other].add((durations[one], durations[other]))
    for (one, other), pairs in neighbours.items():
        ratios = [first / second for first, second in pairs]
        if (other, one) in neighbours or max(ratios) > min(ratios) * _RATIO_TOLERANCE:
            return False
    return any(len(pairs) >= _LEAST_JOB_SIZES for pairs in neighbours.values())


def _durations_by_job(table: Table) -> list[dict[str, float]]:
    """Each job's duration on each machine. Empty if a job has a machine twice, or a duration is no positive number."""
    if not {"job", "machine", "duration"} <= table.columns.keys():
        return []
    jobs: dict[str, dict[str, float]] = defaultdict(dict)
    for row in table.first_rows():
        job, machine, text = (row[table.columns[field]] for field in ("job", "machine", "duration"))
        duration = float(text.replace(",", ".")) if re.fullmatch(r"[0-9]{1,15}([.,][0-9]+)?", text) else 0
        if not duration or machine in jobs[job]:
            return []
        jobs[job][machine] = duration
    return list(jobs.values())
