"""Ruin and recreate on the machines' sequences, by string removals (Christiaens and Vanden Berghe, 2020).

It looks only at how long work and setups occupy each machine, which needs no retiming. The makespan alone would be a
plateau, so the cost is the sum of the machines' occupied times, steeper above their mean. Each operation has a key that
grows along routings and sequences, which keeps every plan free of cycles.
"""

import math
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import (
    CHOICES,
    NONE,
    Floats,
    Genes,
    Indices,
    Integers,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.sequences import head, join
from shopfront_solver.kernels.timing import setup_between

STATE = record(float64="temperature cap cost best_longest")
REMOVAL = record(float64="key", int64="operation option previous")
# What a unit of occupied time above the mean adds to its cost of 1.
_STEEPNESS = 2.0
# More operations at once seldom find their way back to as good a plan.
_MOST_STRINGS, _LONGEST_STRING = 4, 3
_MOST_REMOVED = _MOST_STRINGS * _LONGEST_STRING
# The share of places that are passed over, so that recreating does not always give the same plan.
_BLINK_RATE = 0.01


class Recreator(NamedTuple):
    state: Records  # one record
    occupied: Integers  # each machine's first free moment, plus its work and setups
    keys: Floats
    removals: Records
    is_removed: Indices
    reinserted: Indices  # the removed operations, in the order in which they go back
    best_keys: Floats


def new_recreator(problem: Problem) -> Recreator:
    rows = len(problem.operations)
    return Recreator(
        np.zeros(1, STATE),
        occupied=np.zeros(len(problem.machines), np.int64),
        keys=np.zeros(rows),
        removals=np.zeros(_MOST_REMOVED, REMOVAL),
        is_removed=np.zeros(rows, np.uint32),
        reinserted=np.zeros(_MOST_REMOVED, np.uint32),
        best_keys=np.zeros(problem.size),
    )


@inlined
def _machine_cost(state: Records, occupied: int) -> float:
    cost: float = occupied + _STEEPNESS * max(0.0, occupied - state.cap)
    return cost


@inlined
def _occupy(recreator: Recreator, machine: int, change: int) -> None:
    state, occupied = recreator.state[0], recreator.occupied[machine]
    state.cost += _machine_cost(state, occupied + change) - _machine_cost(state, occupied)
    recreator.occupied[machine] += change


@kernel
def _take_out(problem: Problem, solution: Solution, recreator: Recreator, operation: int) -> None:
    step = solution.steps[operation]
    after = solution.steps[step.next]
    freed = step.setup + step.duration + after.setup
    join(problem, solution, step.previous, step.next)
    _occupy(recreator, step.machine, after.setup - freed)


@kernel
def _put_in(problem: Problem, solution: Solution, recreator: Recreator, option: int, behind: int, key: float) -> None:
    spec, ahead_of = problem.options[option], solution.steps[behind].next
    step, after = solution.steps[spec.operation], solution.steps[ahead_of]
    old_setup = after.setup
    step.option = option
    step.machine = spec.machine
    step.duration = spec.duration
    recreator.keys[spec.operation] = key
    join(problem, solution, behind, spec.operation)
    join(problem, solution, spec.operation, ahead_of)
    _occupy(recreator, spec.machine, step.setup + step.duration + after.setup - old_setup)


@inlined
def _ruin(problem: Problem, solution: Solution, recreator: Recreator, rng: RandomState) -> int:
    """Take a few strings of operations out, and return how many operations those are."""
    count = 0
    for _ in range(2 + random_below(rng, _MOST_STRINGS - 1)):
        operation = random_below(rng, problem.size)
        for _ in range(1 + random_below(rng, _LONGEST_STRING)):
            if operation >= problem.size or recreator.is_removed[operation]:
                break
            removal, step = recreator.removals[count], solution.steps[operation]
            removal.operation = operation
            removal.option = step.option
            removal.previous = step.previous
            removal.key = recreator.keys[operation]
            recreator.is_removed[operation] = 1
            # Shuffled as they come.
            other = random_below(rng, count + 1)
            recreator.reinserted[count] = recreator.reinserted[other]
            recreator.reinserted[other] = operation
            count += 1
            _take_out(problem, solution, recreator, operation)
            operation = step.next
    return count


@inlined
def _key_limits(problem: Problem, keys: Floats, operation: int) -> tuple[float, float]:
    """The keys of an operation's last predecessor and first successor."""
    spec = problem.operations[operation]
    low, high = keys[spec.predecessor], keys[spec.successor]
    for link in span(spec.more_predecessors, spec.more_successors):
        low = max(low, keys[problem.links[link]])
    for link in span(spec.more_successors, spec.end_links):
        high = min(high, keys[problem.links[link]])
    return low, high


@kernel
def _reinsert(
    problem: Problem, solution: Solution, recreator: Recreator, rng: RandomState, operation: int, room: float
) -> bool:
    """Put an operation where it costs least. False if every place costs more than there is room for."""
    steps, keys, state, spec = solution.steps, recreator.keys, recreator.state[0], problem.operations[operation]
    low, high = _key_limits(problem, keys, operation)
    best_cost, best_option, best_behind, best_key = room, NONE, 0, 0.0
    for option in span(spec.first_option, spec.end_option):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        if duration >= best_cost:
            break
        occupied = recreator.occupied[machine]
        before = _machine_cost(state, occupied)
        behind = head(problem, machine)
        while keys[behind] < high:
            ahead_of = steps[behind].next
            added = duration - steps[ahead_of].setup
            added += setup_between(problem, machine, behind, operation)[0]
            added += setup_between(problem, machine, operation, ahead_of)[0]
            cost = _machine_cost(state, occupied + added) - before
            if cost < best_cost and random_uniform(rng) > _BLINK_RATE:
                earliest, latest = max(low, keys[behind]), min(high, keys[ahead_of])
                if earliest < (earliest + latest) / 2 < latest:
                    best_cost, best_option, best_behind, best_key = cost, option, behind, (earliest + latest) / 2
            behind = ahead_of
    if best_option != NONE:
        _put_in(problem, solution, recreator, best_option, best_behind, best_key)
    return best_option != NONE


@kernel
def _begin(problem: Problem, solution: Solution, recreator: Recreator) -> None:
    """Take the keys from the order, and the cap from the mean of the occupied times."""
    state, total = recreator.state[0], 0
    for row in range(len(recreator.keys)):
        recreator.keys[row] = solution.positions[row]
    for machine in range(len(problem.machines)):
        recreator.occupied[machine] = problem.machines[machine].free_from
    for operation in range(problem.size):
        step = solution.steps[operation]
        recreator.occupied[step.machine] += step.setup + step.duration
    for machine in range(problem.real_machines):
        total += recreator.occupied[machine]
    state.cap = total / problem.real_machines
    state.cost = 0.0


@entry
def ruin_and_recreate(
    problem: Problem, solution: Solution, recreator: Recreator, best: Genes, rng: RandomState, iterations: int
) -> None:
    """Anneal for so many iterations. The solution keeps its sequences, but its order, times and values are stale.

    Whenever the longest occupied time is the least so far, the options go into `best` and the keys into `best_keys`.
    """
    _begin(problem, solution, recreator)
    state = recreator.state[0]
    for _ in range(iterations):
        threshold = state.cost - state.temperature * math.log(random_uniform(rng))
        count, placed, least_left = _ruin(problem, solution, recreator, rng), 0, 0
        for index in range(count):
            least_left += problem.options[problem.operations[recreator.reinserted[index]].first_option].duration
        while placed < count:
            operation = recreator.reinserted[placed]
            least_left -= problem.options[problem.operations[operation].first_option].duration
            if not _reinsert(problem, solution, recreator, rng, operation, threshold - state.cost - least_left):
                break
            placed += 1
        for index in range(count):
            recreator.is_removed[recreator.reinserted[index]] = 0
        if placed == count:
            _keep_if_best(problem, solution, recreator, best)
            continue
        for index in range(placed):
            _take_out(problem, solution, recreator, recreator.reinserted[index])
        for index in range(count - 1, -1, -1):
            removal = recreator.removals[index]
            _put_in(problem, solution, recreator, removal.option, removal.previous, removal.key)


@kernel
def _keep_if_best(problem: Problem, solution: Solution, recreator: Recreator, best: Genes) -> None:
    state, longest = recreator.state[0], recreator.occupied[0]
    for machine in range(problem.real_machines):
        longest = max(longest, recreator.occupied[machine])
    if longest < state.best_longest:
        state.best_longest = longest
        for operation in range(problem.size):
            best[CHOICES, operation] = solution.steps[operation].option
            recreator.best_keys[operation] = recreator.keys[operation]
