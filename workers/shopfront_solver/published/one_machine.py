"""Carlier's (1982) branch and bound for one machine with heads and tails."""

import heapq
from collections.abc import Sequence

_MOST_NODES = 200


def schrage(heads: Sequence[int], durations: Sequence[int], tails: Sequence[int]) -> list[tuple[int, int]]:
    """Tasks and their starts, always taking the available task with the longest tail."""
    coming = sorted(range(len(heads)), key=lambda task: (heads[task], task), reverse=True)
    available: list[tuple[int, int]] = []
    time, schedule = heads[coming[-1]], []
    while coming or available:
        time = time if available else max(time, heads[coming[-1]])
        while coming and heads[coming[-1]] <= time:
            task = coming.pop()
            heapq.heappush(available, (-tails[task], task))
        schedule.append((heapq.heappop(available)[1], time))
        time += durations[schedule[-1][0]]
    return schedule


def length_of(order: Sequence[int], heads: Sequence[int], durations: Sequence[int], tails: Sequence[int]) -> int:
    time, ends = min(heads), []
    for task in order:
        time = max(time, heads[task]) + durations[task]
        ends.append(time + tails[task])
    return max(ends)


def carlier(heads: list[int], durations: list[int], tails: list[int]) -> tuple[int, list[int]]:
    """The least length and its order: optimal, unless the tree passes a few hundred nodes."""
    best: tuple[int, list[int]] | None = None
    nodes = [(min(heads), heads, tails)]
    for _ in range(_MOST_NODES):
        if not nodes or (best and nodes[0][0] >= best[0]):
            break
        bound, early, late = heapq.heappop(nodes)
        schedule = schrage(early, durations, late)
        order = [task for task, _ in schedule]
        found = (length_of(order, heads, durations, tails), order)
        best = min(best or found, found)
        last = first = max(range(len(order)), key=lambda i: (schedule[i][1] + durations[order[i]] + late[order[i]], i))
        while first and schedule[first - 1][1] + durations[order[first - 1]] == schedule[first][1]:
            first -= 1
        # A task of the critical block with a shorter tail than its last must go before or after all that follow it.
        for place in [i for i in range(first, last) if late[order[i]] < late[order[last]]][-1:]:
            task, block = order[place], order[place + 1 : last + 1]
            start, work, tail = (
                min(early[t] for t in block),
                sum(durations[t] for t in block),
                min(late[t] for t in block),
            )
            after, before = early.copy(), late.copy()
            after[task], before[task] = max(early[task], start + work), max(late[task], tail + work)
            for new_early, new_late in ((after, late), (early, before)):
                with_task = min(start, new_early[task]) + work + durations[task] + min(tail, new_late[task])
                heapq.heappush(nodes, (max(bound, start + work + tail, with_task), new_early, new_late))
    assert best is not None
    return best
