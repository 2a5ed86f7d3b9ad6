"""When an operation runs, given what comes before it: releases, lags, setups and open time."""

import numpy as np

from shopfront_solver.kernels.arrays import NEVER, NONE, Problem, Solution
from shopfront_solver.kernels.jit import inlined, kernel

# An odd number with well-mixed bits, for multiplicative hashing.
HASH_FACTOR = 0x2545F491


@inlined
def setup_between(problem: Problem, machine: int, before: int, after: int) -> tuple[int, float]:
    """The duration and cost of the setup between two rows. A machine's head has its initial family."""
    if not problem.has_setups:
        return 0, 0.0
    spec = problem.machines[machine]
    old, new = problem.operations[before].family, problem.operations[after].family
    if new == spec.under_way_family and before >= problem.size:
        return spec.under_way_setup, 0.0
    if spec.table == NONE or old == NONE or new == NONE:
        return 0, 0.0
    key = (spec.table * problem.family_count + old) * problem.family_count + new
    if len(problem.setup_durations):
        return problem.setup_durations[np.uint64(key)], problem.setup_costs[np.uint64(key)]
    mask = len(problem.changeovers) - 1
    cell = (key * HASH_FACTOR >> 16) & mask
    while problem.changeovers[cell].key != NONE:
        if problem.changeovers[cell].key == key:
            return problem.changeovers[cell].duration, problem.changeovers[cell].cost
        cell = (cell + 1) & mask
    if old == new:
        return 0, 0.0
    return spec.default_setup, spec.default_setup_cost


@inlined
def ready_time(problem: Problem, solution: Solution, operation: int) -> int:
    """When its release and its predecessors let an operation start."""
    spec = problem.operations[operation]
    ready: int = max(spec.release, solution.steps[spec.predecessor].end + spec.wait)
    if problem.branches:
        link = spec.more_predecessors
        while link < spec.more_successors:
            other = problem.links[link]
            ready = max(ready, solution.steps[other].end + problem.operations[other].lag)
            link += 1
    return ready


@inlined
def _work(problem: Problem, window: int, time: int, duration: int) -> tuple[int, int]:
    """The time and the window at which so much open time has passed."""
    while True:
        time = max(time, problem.windows[window].start)
        room = problem.windows[window].end - time
        if duration <= room:
            return time + duration, window
        duration -= room
        window += 1


@inlined
def _window_at(problem: Problem, machine: int, window: int, time: int) -> int:
    """The first window from the given one that ends after a time. It is nearly always that one or the next."""
    for _ in range(3):
        if problem.windows[window].end > time:
            return window
        window += 1
    last = problem.machines[machine].last_window
    while window < last:
        middle = (window + last) >> 1
        if problem.windows[middle].end > time:
            last = middle
        else:
            window = middle + 1
    return window


@inlined
def fit(
    problem: Problem, solution: Solution, operation: int, previous: int, ready: int, setup: int, duration: int
) -> tuple[int, int, int]:
    """The earliest start, the end and the last window of work that follows `previous` on its machine."""
    before = solution.steps[previous]
    window, free = before.window, before.end
    if window == NONE:
        start = max(ready, free + setup)
        return min(start, NEVER), min(start + duration, NEVER), window
    if setup > 0:
        free, window = _work(problem, window, free, setup)
    start = max(ready, free)
    window = _window_at(problem, before.machine, window, start)
    start = max(start, problem.windows[window].start)
    if problem.operations[operation].uninterrupted:
        while problem.windows[window].end - start < duration:
            window += 1
            start = problem.windows[window].start
    end, window = _work(problem, window, start, duration)
    return min(start, NEVER), min(end, NEVER), window


@kernel
def time_all(problem: Problem, solution: Solution) -> None:
    """Start every operation as early as its predecessors and its place on its machine allow."""
    for position in range(problem.size):
        operation = solution.order[position]
        step = solution.steps[operation]
        ready = ready_time(problem, solution, operation)
        step.start, step.end, step.window = fit(
            problem, solution, operation, step.previous, ready, step.setup, step.duration
        )


@inlined
def open_time(problem: Problem, window: int, time: int) -> int:
    """A moment inside a window, on a scale that counts only open time."""
    if window == NONE:
        return time
    elapsed: int = problem.windows[window].open_before + time - problem.windows[window].start
    return elapsed
