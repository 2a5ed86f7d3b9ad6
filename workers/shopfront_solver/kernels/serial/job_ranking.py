"""Ranks whole jobs as if the shop were one machine, by their apparent tardiness cost (Vepsalainen and Morton, 1987)."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Integers
from shopfront_solver.kernels.jit import entry

# Only so many of the best-ranked jobs that are left are looked at, so that ranking stays linear.
_SEEN_AT_ONCE = 1500


@entry
def rank_jobs(by_rank: Integers, ranks: Floats, urgent_at: Floats, loads: Floats, slack: float, turns: Floats) -> None:
    """Write when each job has its turn, from 0 on. Its score is its rank plus `slack` for its time to spare."""
    time = 0.0
    for position in range(len(by_rank)):
        best, best_score = position, np.inf
        for index in range(position, min(len(by_rank), position + _SEEN_AT_ONCE)):
            if ranks[by_rank[index]] >= best_score:
                break
            score = ranks[by_rank[index]] + slack * max(0.0, urgent_at[by_rank[index]] - time)
            if score < best_score:
                best, best_score = index, score
        job = by_rank[best]
        for index in range(best, position, -1):
            by_rank[index] = by_rank[index - 1]
        by_rank[position] = job
        turns[job] = time
        time += loads[job]
