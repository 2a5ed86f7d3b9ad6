"""Tabu search on a critical path, for objectives that a maximum over jobs leads.

Moves are estimated from heads and tails without being made, after Balas and Vazacopoulos (1998) within a machine and
Mastrolilli and Gambardella (2000) between machines. Tails mean nothing where machines close or starts are pinned, so
such shops are left to annealing.
"""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import (
    NEVER,
    NONE,
    Genes,
    Indices,
    Integers,
    Objective,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.evaluation import objective_cost, option_change_cost, tally_times, term_cost
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.random_numbers import RandomState, random_below
from shopfront_solver.kernels.sequences import encode, head, relocate
from shopfront_solver.kernels.timing import ready_time, setup_between

STATE = record(
    # Settings. The objective's first term is the one that leads.
    # bias: what a unit of added duration adds to a move's estimate.
    # tenure: for how long a moved operation is forbidden, in percent of the path's size.
    # samples: how many operations off the path are tried for the sake of the objective's other terms.
    int64="patience samples tallies_times tenure keeps_options iteration last_gain evaluations"
    # The best move of the current iteration, and the longest path that it starts from.
    " operation option behind ties longest",
    float64="bias floor best_cost cost score lead_weight aspiration",
)


class Tabu(NamedTuple):
    state: Records  # one record
    forbidden_until: Integers
    final_tails: Integers  # what follows an operation that ends its job: minus the origin of the job's term
    path: Indices
    cursors: Indices  # for each machine, the row at which the last look-up ended


def new_tabu(problem: Problem) -> Tabu:
    size = problem.size
    cursors = np.arange(size, size + len(problem.machines), dtype=np.uint32)
    return Tabu(
        np.zeros(1, STATE), np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.uint32), cursors
    )


@inlined
def _job_tail(problem: Problem, solution: Solution, tabu: Tabu, operation: int) -> int:
    """The longest way from an operation's end through its successors."""
    spec = problem.operations[operation]
    following = solution.steps[spec.successor].tail
    if problem.branches:
        link = spec.more_successors
        while link < spec.end_links:
            following = max(following, solution.steps[problem.links[link]].tail)
            link += 1
    rest: int = max(following + spec.lag, tabu.final_tails[operation])
    return rest


@kernel
def _retime(problem: Problem, solution: Solution, tabu: Tabu, first: int, last: int) -> None:
    """Heads from one position of the order onwards, and tails from another backwards."""
    steps = solution.steps
    for position in range(max(first, 0), problem.size):
        operation = solution.order[position]
        step = steps[operation]
        step.start = max(ready_time(problem, solution, operation), steps[step.previous].end + step.setup)
        step.end = step.start + step.duration
    position = min(last, problem.size - 1)
    while position >= 0:
        operation = solution.order[position]
        step = steps[operation]
        after = steps[step.next]
        step.tail = step.duration + max(_job_tail(problem, solution, tabu, operation), after.setup + after.tail)
        position -= 1


@inlined
def _trace_path(problem: Problem, solution: Solution, tabu: Tabu, rng: RandomState) -> int:
    """Find the longest path's length, put one such path into `tabu.path`, latest first, and return its size."""
    steps, longest, operation, ties = solution.steps, -NEVER, NONE, 0
    for job in range(len(problem.jobs)):
        link = problem.jobs[job].first_last
        while link < problem.jobs[job].end_last:
            last = problem.links[link]
            length = steps[last].end + tabu.final_tails[last]
            if length >= longest:
                ties = ties + 1 if length == longest else 1
                longest = length
                if ties == 1 or random_below(rng, ties) == 0:
                    operation = last
            link += 1
    tabu.state[0].longest = longest
    size = 0
    while operation != NONE:
        tabu.path[size] = operation
        size += 1
        step, spec = steps[operation], problem.operations[operation]
        operation = NONE
        if steps[spec.predecessor].end + spec.wait == step.start:
            operation = spec.predecessor
        link = spec.more_predecessors
        while link < spec.more_successors:
            other = problem.links[link]
            if steps[other].end + problem.operations[other].lag == step.start and (
                operation == NONE or random_below(rng, 2)
            ):
                operation = other
            link += 1
        queued = step.previous < problem.size and steps[step.previous].end + step.setup == step.start
        if queued and (operation == NONE or random_below(rng, 2)):
            operation = step.previous
    return size


@inlined
def _score_to_beat(tabu: Tabu, operation: int) -> float:
    """The score that a move must reach. A forbidden operation must promise a new best plan."""
    state = tabu.state[0]
    bar: float = state.score
    return min(bar, state.aspiration) if tabu.forbidden_until[operation] > state.iteration else bar


@inlined
def _consider(tabu: Tabu, rng: RandomState, score: float, operation: int, option: int, behind: int) -> None:
    state = tabu.state[0]
    state.evaluations += 1
    if score <= _score_to_beat(tabu, operation):
        state.ties = state.ties + 1 if score == state.score else 1
        if state.ties == 1 or random_below(rng, state.ties) == 0:
            state.score = score
            state.operation = operation
            state.option = option
            state.behind = behind


@inlined
def _may_follow(problem: Problem, solution: Solution, operation: int, row: int) -> bool:
    """Whether times show that no path leads from the operation's successor to the row."""
    successor = problem.operations[operation].successor
    after, other = solution.steps[successor], solution.steps[row]
    return bool(row != successor and (other.start < after.end or other.tail > after.tail - after.duration))


@inlined
def _may_precede(problem: Problem, solution: Solution, operation: int, row: int) -> bool:
    """Whether times show that no path leads from the row to the operation's predecessor."""
    predecessor = problem.operations[operation].predecessor
    before, other = solution.steps[predecessor], solution.steps[row]
    return bool(row != predecessor and (other.end > before.start or other.tail - other.duration < before.tail))


@inlined
def _try_other_machines(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    tabu: Tabu,
    rng: RandomState,
    operation: int,
    on_path: bool,
) -> None:
    steps, state, spec = solution.steps, tabu.state[0], problem.operations[operation]
    step, weight = steps[operation], state.lead_weight
    ready, rest = ready_time(problem, solution, operation), _job_tail(problem, solution, tabu, operation)
    # Moving an operation that is off the path cannot shorten the path.
    shortest = -NEVER if on_path else state.longest
    for option in span(spec.first_option, spec.end_option):
        if option == step.option:
            continue
        machine, duration = problem.options[option].machine, problem.options[option].duration
        extra = weight * state.bias * (duration - step.duration)
        if state.samples > 0:
            extra += option_change_cost(problem, solution, objective, step.option, option)
            if not on_path and extra >= 0:
                continue
        if weight * max(shortest, ready + duration + rest) + extra > _score_to_beat(tabu, operation):
            if state.samples == 0:
                break
            continue
        behind = tabu.cursors[machine]
        if steps[behind].machine != machine:
            behind = head(problem, machine)
        while behind < problem.size and steps[behind].end > ready:
            behind = steps[behind].previous
        while steps[steps[behind].next].end <= ready:
            behind = steps[behind].next
        tabu.cursors[machine] = behind
        while _may_follow(problem, solution, operation, behind):
            ahead_of = steps[behind].next
            start = max(ready, steps[behind].end + setup_between(problem, machine, behind, operation)[0])
            queue = steps[ahead_of].tail + setup_between(problem, machine, operation, ahead_of)[0]
            if _may_precede(problem, solution, operation, ahead_of):
                length = max(shortest, start + duration + max(rest, queue))
                _consider(tabu, rng, weight * length + extra, operation, option, behind)
            if queue <= rest or ahead_of >= problem.size:
                break
            behind = ahead_of


@inlined
def _try_later(
    problem: Problem, solution: Solution, tabu: Tabu, rng: RandomState, index: int, block_end: int, anywhere: bool
) -> None:
    """Move the path's operation at `index` behind later ones of its block, which then start earlier."""
    steps, weight, operation = solution.steps, tabu.state[0].lead_weight, tabu.path[index]
    step = steps[operation]
    ready, rest = ready_time(problem, solution, operation), _job_tail(problem, solution, tabu, operation)
    previous, free, longest = step.previous, steps[step.previous].end, -NEVER
    for passed in range(index - 1, block_end - 1, -1):
        other = tabu.path[passed]
        free += setup_between(problem, step.machine, previous, other)[0]
        free = max(free, ready_time(problem, solution, other)) + steps[other].duration
        longest, previous = max(longest, free + _job_tail(problem, solution, tabu, other)), other
        end = max(ready, free + setup_between(problem, step.machine, other, operation)[0]) + step.duration
        longest_so_far = max(longest, end + rest)
        if weight * longest_so_far > _score_to_beat(tabu, operation) or not _may_follow(
            problem, solution, operation, other
        ):
            return
        if anywhere or passed == block_end:
            ahead_of = steps[other].next
            queue = steps[ahead_of].tail + setup_between(problem, step.machine, operation, ahead_of)[0]
            _consider(tabu, rng, weight * max(longest_so_far, end + queue), operation, step.option, other)


@inlined
def _try_earlier(
    problem: Problem, solution: Solution, tabu: Tabu, rng: RandomState, index: int, block_start: int, anywhere: bool
) -> None:
    """Move the path's operation at `index` ahead of earlier ones of its block, whose tails then shrink."""
    steps, weight, operation = solution.steps, tabu.state[0].lead_weight, tabu.path[index]
    step = steps[operation]
    ready, rest = ready_time(problem, solution, operation), _job_tail(problem, solution, tabu, operation)
    following, queue, longest = step.next, steps[step.next].tail, -NEVER
    for passed in range(index + 1, block_start + 1):
        other = tabu.path[passed]
        queue += setup_between(problem, step.machine, other, following)[0]
        queue = max(queue, _job_tail(problem, solution, tabu, other)) + steps[other].duration
        longest, following = max(longest, ready_time(problem, solution, other) + queue), other
        tail = max(rest, queue + setup_between(problem, step.machine, operation, other)[0]) + step.duration
        longest_so_far = max(longest, ready + tail)
        if weight * longest_so_far > _score_to_beat(tabu, operation) or not _may_precede(
            problem, solution, operation, other
        ):
            return
        if anywhere or passed == block_start:
            behind = steps[other].previous
            free = steps[behind].end + setup_between(problem, step.machine, behind, operation)[0]
            _consider(tabu, rng, weight * max(longest_so_far, free + tail), operation, step.option, behind)


@inlined
def _choose_move(
    problem: Problem, solution: Solution, objective: Objective, tabu: Tabu, rng: RandomState, size: int
) -> None:
    state, path = tabu.state[0], tabu.path
    state.score, state.operation, state.ties = np.inf, NONE, 0
    state.aspiration = state.lead_weight * state.longest + state.best_cost - state.cost - 1e-6
    block_end = 0
    while block_end < size:
        block_start = block_end
        while block_start + 1 < size and solution.steps[path[block_start]].previous == path[block_start + 1]:
            block_start += 1
        # Without setups, only a move that changes a block's first or last operation can shorten the path.
        for index in range(block_end, block_start + 1):
            _try_later(problem, solution, tabu, rng, index, block_end, problem.has_setups or index == block_start)
            _try_earlier(problem, solution, tabu, rng, index, block_start, problem.has_setups or index == block_end)
        block_end = block_start + 1
    for index in range(0 if state.keeps_options else size + state.samples):
        operation = path[index] if index < size else random_below(rng, problem.size)
        _try_other_machines(problem, solution, objective, tabu, rng, operation, index < size)


@inlined
def _make_move(problem: Problem, solution: Solution, objective: Objective, tabu: Tabu) -> None:
    state, positions = tabu.state[0], solution.positions
    operation = state.operation
    step = solution.steps[operation]
    old_option, old_previous, old_next = step.option, step.previous, step.next
    if not relocate(problem, solution, objective, operation, state.option, state.behind):
        # The tests above look at one predecessor and one successor only.
        relocate(problem, solution, objective, operation, old_option, old_previous)
        return
    first, last = min(positions[operation], positions[old_next]), max(positions[operation], positions[old_previous])
    _retime(problem, solution, tabu, first, last)


@entry
def tabu_search(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    tabu: Tabu,
    archive: Archive,
    best: Genes,
    rng: RandomState,
    iterations: int,
) -> bool:
    """Go on for so many iterations, keeping the objective's best plan in `best`. True once patience has run out."""
    state, lead = tabu.state[0], objective.terms[0]
    _retime(problem, solution, tabu, 0, problem.size)
    for _ in range(iterations):
        size = _trace_path(problem, solution, tabu, rng)
        solution.values[lead.value] = max(state.longest, state.floor)
        if state.tallies_times:
            tally_times(problem, solution)
        offer(archive, solution)
        state.cost = objective_cost(objective, solution.values)
        if state.cost <= state.best_cost + 1e-9:
            if state.cost < state.best_cost - 1e-9:
                state.last_gain = state.iteration
            state.best_cost = state.cost
            encode(solution, best)
        if state.iteration - state.last_gain >= state.patience:
            return True
        state.iteration += 1
        value = solution.values[lead.value]
        state.lead_weight = term_cost(lead, value + 1) - term_cost(lead, value)
        _choose_move(problem, solution, objective, tabu, rng, size)
        if state.operation != NONE:
            spec = problem.operations[state.operation]
            spread = (size + spec.end_option - spec.first_option) * state.tenure // 100
            tabu.forbidden_until[state.operation] = state.iteration + 2 + random_below(rng, spread + 1)
            _make_move(problem, solution, objective, tabu)
    return False
