"""Carlier's (1982) branch and bound for one machine. A task's head is its release, and its tail follows its end."""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# Nearly all problems need far fewer nodes, and the rare hard one must not hold up the search.
_MOST_NODES = 200


class _Node(NamedTuple):
    """A subproblem. Branching raises heads and tails."""

    bound: int
    heads: list[int]
    tails: list[int]


def schrage(heads: Sequence[int], durations: Sequence[int], tails: Sequence[int]) -> list[tuple[int, int]]:
    """Tasks and their starts in order, always taking the available task with the longest tail."""
    coming = sorted(range(len(heads)), key=lambda task: (heads[task], task), reverse=True)
    available: list[tuple[int, int]] = []
    schedule = []
    time = heads[coming[-1]]
    while coming or available:
        if not available:
            time = max(time, heads[coming[-1]])
        while coming and heads[coming[-1]] <= time:
            task = coming.pop()
            heapq.heappush(available, (-tails[task], task))
        _, task = heapq.heappop(available)
        schedule.append((task, time))
        time += durations[task]
    return schedule


def length_of(order: Sequence[int], heads: Sequence[int], durations: Sequence[int], tails: Sequence[int]) -> int:
    """When the last tail ends, if the tasks run in this order."""
    time = min(heads)
    ends = []
    for task in order:
        time = max(time, heads[task]) + durations[task]
        ends.append(time + tails[task])
    return max(ends)


def carlier(heads: list[int], durations: list[int], tails: list[int]) -> tuple[int, list[int]]:
    """The least length and its order: optimal, unless the tree passes a few hundred nodes."""
    best: tuple[int, list[int]] | None = None
    nodes = [_Node(min(heads), heads, tails)]
    for _ in range(_MOST_NODES):
        if not nodes or (best and nodes[0].bound >= best[0]):
            break
        node = heapq.heappop(nodes)
        schedule = schrage(node.heads, durations, node.tails)
        order = [task for task, _ in schedule]
        found = (length_of(order, heads, durations, tails), order)
        best = min(best or found, found)
        for child in _branches(node, durations, _critical_block(schedule, durations, node.tails)):
            heapq.heappush(nodes, child)
    assert best is not None
    return best


def _critical_block(schedule: list[tuple[int, int]], durations: list[int], tails: list[int]) -> list[int]:
    """The tasks that run without a gap up to the one whose tail ends last."""
    tasks = [task for task, _ in schedule]
    starts = [start for _, start in schedule]
    ends = [start + durations[task] for task, start in schedule]
    first = last = max(range(len(tasks)), key=lambda place: (ends[place] + tails[tasks[place]], place))
    while first and ends[first - 1] == starts[first]:
        first -= 1
    return tasks[first : last + 1]


def _branches(node: _Node, durations: list[int], block: list[int]) -> Iterator[_Node]:
    """The last task of the block with a shorter tail than its end must go after or before all that follow it.

    If there is no such task, Schrage's schedule is optimal for the node, which has no branches.
    """
    shorter = [place for place, task in enumerate(block) if node.tails[task] < node.tails[block[-1]]]
    if not shorter:
        return
    task, followers = block[shorter[-1]], block[shorter[-1] + 1 :]
    head = min(node.heads[other] for other in followers)
    work = sum(durations[other] for other in followers)
    tail = min(node.tails[other] for other in followers)
    heads_if_after = node.heads.copy()
    heads_if_after[task] = max(node.heads[task], head + work)
    tails_if_before = node.tails.copy()
    tails_if_before[task] = max(node.tails[task], tail + work)
    for heads, tails in ((heads_if_after, node.tails), (node.heads, tails_if_before)):
        with_task = min(head, heads[task]) + work + durations[task] + min(tail, tails[task])
        yield _Node(max(node.bound, head + work + tail, with_task), heads, tails)
