"""Builds a plan by dispatching: whenever a machine is free it takes the waiting operation with the lowest score.

The score is the logarithm of an apparent-tardiness-cost index with setups (Lee, Bhaskaran and Pinedo, 1997), turned
round and with more terms. Its coefficients are the rule, which the search tunes.
"""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import (
    NEVER,
    NONE,
    Floats,
    Indices,
    Integers,
    Objective,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.sequences import append, clear, foot
from shopfront_solver.kernels.timing import fit, ready_time, setup_between

# Per unit of time: `slack` before the operation is urgent, `setup`, and `idle` time of the machine. An operation is
# seen `lookahead` before it is ready. It goes to another machine if its end there, plus `thrift` times the time that it
# takes there, is earlier by `loyalty`.
RULE = record(float64="slack setup idle lookahead thrift loyalty")
CANDIDATE = record(float64="rank surcharge urgent_at")  # for each option; `surcharge` counts in that comparison
QUEUE = record(int64="first end wake next_pin")
# A machine looks at no more of its queue, so that dispatching stays linear in a shop with a long one.
_SEEN_AT_ONCE = 400
# Added to the score of an option that would break a pin.
_UNFIT = 1e9
# An event is one integer: its time, shifted past the bits that hold its row.
_ROW_BITS = 22


class Dispatcher(NamedTuple):
    rule: Records  # one record
    candidates: Records
    queues: Records
    waiting: Indices  # the queues' options, each machine's in the range that lists its options
    unmet: Integers  # each operation's predecessors that are not placed; NONE once it is placed itself
    events: Integers  # a binary heap of events, with its size in cell 0
    pins: Integers  # the options that are booked for pinned starts, by machine and time, each list ending in NONE
    first_pins: Integers


def new_dispatcher(problem: Problem, pins: Integers, first_pins: Integers) -> Dispatcher:
    options = len(problem.options)
    return Dispatcher(
        np.zeros(1, RULE),
        np.zeros(options, CANDIDATE),
        np.zeros(len(problem.machines), QUEUE),
        waiting=np.zeros(len(problem.links), np.uint32),
        unmet=np.zeros(problem.size, np.int64),
        events=np.zeros(2 * options + 4 * problem.size + len(problem.machines) + 2, np.int64),
        pins=pins,
        first_pins=first_pins,
    )


@kernel
def _push(events: Integers, time: int, row: int) -> None:
    events[0] += 1
    event, cell = (time << _ROW_BITS) + row, events[0]
    while cell > 1 and events[cell >> 1] > event:
        events[cell] = events[cell >> 1]
        cell >>= 1
    events[cell] = event


@kernel
def _pop(events: Integers) -> tuple[int, int]:
    first, moved, cell = events[1], events[events[0]], 1
    events[0] -= 1
    while 2 * cell <= events[0]:
        child = 2 * cell + (2 * cell < events[0] and events[2 * cell + 1] < events[2 * cell])
        if events[child] >= moved:
            break
        events[cell], cell = events[child], child
    events[cell] = moved
    return first >> _ROW_BITS, first & (2**_ROW_BITS - 1)


@kernel
def _wake(problem: Problem, solution: Solution, dispatcher: Dispatcher, machine: int, time: int) -> None:
    """Have a machine decide at a time or once it is free, unless it will do so earlier anyway."""
    queue = dispatcher.queues[machine]
    time = max(time, solution.steps[solution.steps[foot(problem, machine)].previous].end)
    if time < queue.wake:
        queue.wake = time
        _push(dispatcher.events, time, problem.size + machine)


@kernel
def _announce(problem: Problem, solution: Solution, dispatcher: Dispatcher, operation: int) -> None:
    """Until an operation is placed, its `start` holds the time at which it is ready."""
    solution.steps[operation].start = ready = min(ready_time(problem, solution, operation), NEVER)
    _push(dispatcher.events, ready - int(dispatcher.rule[0].lookahead), operation)


@kernel
def _slot(problem: Problem, solution: Solution, option: int) -> tuple[int, int, int, int]:
    """The setup, start, end and last window of an option if it came next on its machine."""
    spec = problem.options[option]
    last = solution.steps[foot(problem, spec.machine)].previous
    setup = setup_between(problem, spec.machine, last, spec.operation)[0]
    start, end, window = fit(
        problem, solution, spec.operation, last, solution.steps[spec.operation].start, setup, spec.duration
    )
    return setup, start, end, window


@kernel
def _blocking_pin(problem: Problem, solution: Solution, dispatcher: Dispatcher, option: int, end: int) -> int:
    """The booked option that would be late if this one came first on its machine, or NONE."""
    spec = problem.options[option]
    queue = dispatcher.queues[spec.machine]
    while dispatcher.pins[queue.next_pin] != NONE:
        booked: int = dispatcher.pins[queue.next_pin]
        pinned = problem.options[booked].operation
        if dispatcher.unmet[pinned] != NONE:
            setup = setup_between(problem, spec.machine, spec.operation, pinned)[0]
            return booked if booked != option and end + setup > problem.operations[pinned].latest_start else NONE
        queue.next_pin += 1
    return NONE


@kernel
def _pick(problem: Problem, solution: Solution, dispatcher: Dispatcher, machine: int, time: int) -> int:
    """The best option in a machine's queue, or NONE. Options whose operation went elsewhere drop out on the way."""
    queue, rule, waiting = dispatcher.queues[machine], dispatcher.rule[0], dispatcher.waiting
    last = solution.steps[foot(problem, machine)].previous
    best, best_score, cell = NONE, np.inf, queue.first
    while cell < min(queue.end, queue.first + _SEEN_AT_ONCE):
        option = waiting[cell]
        operation, candidate = problem.options[option].operation, dispatcher.candidates[option]
        score = candidate.rank + rule.slack * max(0.0, candidate.urgent_at - time)
        if dispatcher.unmet[operation] == NONE:
            waiting[cell] = waiting[queue.first]
            queue.first += 1
        elif score < best_score:
            setup = setup_between(problem, machine, last, operation)[0]
            score += rule.setup * setup + rule.idle * max(0, solution.steps[operation].start - time - setup)
            careful = problem.operations[operation].uninterrupted or dispatcher.pins[queue.next_pin] != NONE
            if careful and score < best_score:
                _, start, end, _ = _slot(problem, solution, option)
                score += rule.idle * max(0, start - max(time + setup, solution.steps[operation].start))
                score += _UNFIT * (_blocking_pin(problem, solution, dispatcher, option, end) != NONE)
            if score < best_score:
                best, best_score = option, score
        cell += 1
    return best


@kernel
def _best_machine(problem: Problem, solution: Solution, dispatcher: Dispatcher, picked: int) -> int:
    """The picked option, unless another machine would do its operation clearly better."""
    rule, spec = dispatcher.rule[0], problem.operations[problem.options[picked].operation]
    best, best_score = picked, np.inf
    for option in span(spec.first_option, spec.end_option):
        setup, start, end, _ = _slot(problem, solution, option)
        score = end + rule.thrift * (setup + problem.options[option].duration) + dispatcher.candidates[option].surcharge
        if option == picked:
            score -= rule.loyalty
        score += _UNFIT * (
            start > spec.latest_start or _blocking_pin(problem, solution, dispatcher, option, end) != NONE
        )
        if score < best_score:
            best, best_score = option, score
    return best


@kernel
def _place(problem: Problem, solution: Solution, dispatcher: Dispatcher, position: int, option: int) -> None:
    operation = problem.options[option].operation
    step, spec = solution.steps[operation], problem.operations[operation]
    _, step.start, step.end, step.window = _slot(problem, solution, option)
    append(problem, solution, position, option)
    dispatcher.unmet[operation] = NONE
    for link in range(spec.more_successors - 1, spec.end_links):
        successor = spec.successor if link < spec.more_successors else problem.links[link]
        if successor < problem.size:
            dispatcher.unmet[successor] -= 1
            if dispatcher.unmet[successor] == 0:
                _announce(problem, solution, dispatcher, successor)


@kernel
def _decide(problem: Problem, solution: Solution, dispatcher: Dispatcher, machine: int, time: int) -> int:
    """The option to place now that a machine has its turn, or NONE if it waits."""
    last = solution.steps[foot(problem, machine)].previous
    if solution.steps[last].end > time:
        _wake(problem, solution, dispatcher, machine, time)
        return NONE
    option = _pick(problem, solution, dispatcher, machine, time)
    if option == NONE:
        return NONE
    option = _best_machine(problem, solution, dispatcher, option)
    booked = _blocking_pin(problem, solution, dispatcher, option, _slot(problem, solution, option)[2])
    if booked == NONE:
        return option
    pinned = problem.options[booked].operation
    if dispatcher.unmet[pinned] == 0:
        return booked
    if time >= problem.operations[pinned].latest_start:
        return option
    _wake(problem, solution, dispatcher, machine, problem.operations[pinned].latest_start)
    return NONE


@entry
def dispatch(problem: Problem, solution: Solution, objective: Objective, dispatcher: Dispatcher) -> None:
    """Build a whole solution by the dispatcher's rule, with all its values."""
    clear(problem, solution)
    dispatcher.events[0] = 0
    for machine in range(len(problem.machines)):
        queue = dispatcher.queues[machine]
        queue.first = queue.end = problem.machines[machine].first_listed
        queue.wake, queue.next_pin = 2 * NEVER, dispatcher.first_pins[machine]
    for operation in range(problem.size):
        spec = problem.operations[operation]
        dispatcher.unmet[operation] = (
            int(spec.predecessor < problem.size) + spec.more_successors - spec.more_predecessors
        )
        if dispatcher.unmet[operation] == 0:
            _announce(problem, solution, dispatcher, operation)
    position = 0
    while position < problem.size:
        time, row = _pop(dispatcher.events)
        if row < problem.size:
            for option in span(problem.operations[row].first_option, problem.operations[row].end_option):
                queue = dispatcher.queues[problem.options[option].machine]
                dispatcher.waiting[queue.end] = option
                queue.end += 1
                _wake(problem, solution, dispatcher, problem.options[option].machine, solution.steps[row].start)
        elif dispatcher.queues[row - problem.size].wake == time:
            dispatcher.queues[row - problem.size].wake = 2 * NEVER
            option = _decide(problem, solution, dispatcher, row - problem.size, time)
            if option != NONE:
                _place(problem, solution, dispatcher, position, option)
                position += 1
                _wake(problem, solution, dispatcher, row - problem.size, time)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)


@entry
def weigh_features(features: Floats, coefficients: Floats, weighed: Floats) -> None:
    """A matrix product that stays on the caller's thread, which BLAS does not."""
    for row in range(len(features)):
        total = 0.0
        for column in range(len(coefficients)):
            total += features[row, column] * coefficients[column]
        weighed[row] = total
