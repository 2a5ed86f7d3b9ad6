"""The mirrored shop, in which time runs backwards: every point t becomes -t, and every link turns round."""

import numpy as np

from shopfront.shop.calendars import FOREVER
from shopfront_solver.kernels import arrays
from shopfront_solver.kernels.arrays import NONE, Problem, Records
from shopfront_solver.search.encoding import changeover_hash_table, records


def mirrored(problem: Problem, reach: int) -> Problem:
    """Its plans only suggest an order, so it leaves out pins and the machines' first families. Releases are not set."""
    machines, windows = _mirrored_machines(problem, reach)
    count = problem.family_count
    listed = problem.changeovers[problem.changeovers["key"] != NONE]
    rest, new = np.divmod(listed["key"], count)
    table, old = np.divmod(rest, count)
    keys = (table * count + new) * count + old
    charges = listed[["duration", "cost"]].tolist()
    return problem._replace(
        operations=_mirrored_operations(problem),
        links=problem.links[::-1].copy(),
        machines=machines,
        windows=windows,
        changeovers=changeover_hash_table(
            {} if len(problem.setup_durations) else dict(zip(keys.tolist(), charges, strict=True))
        ),
        setup_durations=problem.setup_durations.reshape(-1, count, count).transpose(0, 2, 1).flatten(),
        setup_costs=problem.setup_costs.reshape(-1, count, count).transpose(0, 2, 1).flatten(),
    )


def _mirrored_operations(problem: Problem) -> Records:
    operations, size = problem.operations.copy(), problem.size
    own, original = operations[:size], problem.operations[:size]
    no_predecessor, no_successor = len(operations) - 2, len(operations) - 1
    own["predecessor"] = np.where(original["successor"] < size, original["successor"], no_predecessor)
    own["successor"] = np.where(original["predecessor"] < size, original["predecessor"], no_successor)
    # In the reversed links, an operation's further successors come before its further predecessors.
    own["more_predecessors"] = len(problem.links) - original["end_links"]
    own["more_successors"] = len(problem.links) - original["more_successors"]
    own["end_links"] = len(problem.links) - original["more_predecessors"]
    own["wait"] = original["lag"]
    own["lag"] = 0
    operations["family"][size:] = NONE
    return operations


def _mirrored_machines(problem: Problem, reach: int) -> tuple[Records, Records]:
    machines = problem.machines.copy()
    machines["free_from"] = -reach
    machines["under_way_family"] = NONE
    machines["under_way_setup"] = 0
    parts = [problem.windows[:0]]
    # Machines that share their hours share their windows, which end with one that is open for ever.
    lasts = np.flatnonzero(problem.windows["end"] == FOREVER)
    for first, last in zip([0, *(lasts + 1)], lasts, strict=False):
        reversed_windows = problem.windows[first : last + 1][::-1]
        starts = np.append(-np.minimum(reversed_windows["end"], reach), -reversed_windows["start"][-1])
        ends = np.append(-reversed_windows["start"], FOREVER)
        is_user = (problem.machines["first_window"] != NONE) & (problem.machines["last_window"] == last)
        machines["first_window"][is_user] = sum(map(len, parts))
        parts.append(records(arrays.WINDOW, len(starts), start=starts, end=ends))
        machines["last_window"][is_user] = sum(map(len, parts)) - 1
    return machines, np.concatenate(parts, dtype=arrays.WINDOW)
