"""One sweep along the order, with the moves that are tried at its cut."""

from shopfront_solver.kernels.arrays import NEVER, NONE, Problem, Solution
from shopfront_solver.kernels.jit import inlined, kernel, signed, unsigned
from shopfront_solver.kernels.load_balancing import option_on
from shopfront_solver.kernels.price_sweeps.arrays import DEEPEST, MOVES_AN_OPERATION, Sweeper
from shopfront_solver.kernels.price_sweeps.prices import arrival, growth, routing_cost, sequence_cost
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.sequences import head
from shopfront_solver.kernels.timing import fit, ready_time, setup_between

# The count of paths grows along a plan without end, and would make its releases count for nothing.
_MOST_PATHS = 1000.0
# Of the moves to another machine, the share in which that machine's last operation comes over in return.
_EXCHANGE_SHARE = 0.6
# One in so many of the other moves goes as deep as it can.
_DEEP_ODDS = 3


@inlined
def _open_end(problem: Problem, solution: Solution, row: int) -> int:
    step = solution.steps[row]
    if step.window == NONE:
        return int(step.end)
    window = problem.windows[unsigned(step.window)]
    return int(window.open_before + max(0, step.end - window.start))


@inlined
def _append(problem: Problem, solution: Solution, sweeper: Sweeper, option: int) -> float:
    """Put an option's operation last before the cut on its machine, and return its cost."""
    state, spec = sweeper.state[0], problem.options[option]
    operation, cut = spec.operation, sweeper.cuts[spec.machine]
    step, row = solution.steps[operation], sweeper.rows[operation]
    setup, setup_cost = setup_between(problem, spec.machine, cut.last, operation)
    step.start, step.end, step.window = fit(problem, solution, operation, cut.last, row.ready, setup, spec.duration)
    step.option, step.machine, step.duration = option, spec.machine, spec.duration
    step.previous, step.setup, step.setup_cost = cut.last, setup, setup_cost
    cut.last = operation
    row.open_end = _open_end(problem, solution, operation)
    row.paths = min(_MOST_PATHS, arrival(problem, solution, sweeper, operation)[1])
    row.cost = row.paths * routing_cost(problem, solution, sweeper, operation) + sweeper.option_prices[option]
    row.cost += state.setup_price * setup + state.setup_cost_price * setup_cost
    row.cost += state.violation_price * max(0, step.start - problem.operations[operation].latest_start)
    return float(row.cost)


@inlined
def _crossing_cost(problem: Problem, sweeper: Sweeper, machine: int) -> float:
    """Of a machine's arc across the cut, with its setup."""
    state, cut = sweeper.state[0], sweeper.cuts[machine]
    setup, setup_cost = setup_between(problem, machine, cut.last, cut.upcoming)
    cost: float = state.setup_price * setup + state.setup_cost_price * setup_cost
    return cost + sequence_cost(sweeper, cut.last, cut.upcoming, setup)


@inlined
def _note_swept(sweeper: Sweeper, operation: int) -> None:
    state = sweeper.state[0]
    sweeper.rows[operation].cell = state.swept_count
    sweeper.swept[unsigned(state.swept_count)] = operation
    state.swept_count += 1


@inlined
def _can_move(problem: Problem, sweeper: Sweeper, row: int) -> bool:
    return row < problem.size and not sweeper.rows[row].is_followed


@inlined
def _any_other_option(problem: Problem, rng: RandomState, operation: int, option: int) -> int:
    spec = problem.operations[operation]
    drawn: int = spec.first_option + random_below(rng, spec.end_option - spec.first_option - 1)
    return drawn + (drawn >= option)


@inlined
def _draw_move(
    problem: Problem, solution: Solution, sweeper: Sweeper, rng: RandomState, operation: int, stays: bool
) -> int:
    """Write a move of the operation into `move`, with that operation first, and return its length."""
    step, move = solution.steps[operation], sweeper.move
    move[0] = step.option if stays else _any_other_option(problem, rng, operation, step.option)
    row = step.previous if stays else sweeper.cuts[problem.options[move[0]].machine].last
    if not stays and _can_move(problem, sweeper, row) and random_uniform(rng) < _EXCHANGE_SHARE:
        back = option_on(problem, row, step.machine)
        if back != NONE:
            move[1] = back
            return 2
    depth, count = DEEPEST if random_below(rng, _DEEP_ODDS) == 0 else int(stays), 0
    while count < depth and _can_move(problem, sweeper, row):
        for index in range(count, 0, -1):
            move[index + 1] = move[index]
        move[1] = solution.steps[row].option
        row, count = solution.steps[row].previous, count + 1
    return count + 1


@inlined
def _try_move(problem: Problem, solution: Solution, sweeper: Sweeper, length: int, allowance: float) -> None:
    """Take the operations of `move` off the ends of their machines, and append its options. Undo it if too dear."""
    steps, rows, cuts, options = solution.steps, sweeper.rows, sweeper.cuts, problem.options
    source, target = steps[options[sweeper.move[0]].operation].machine, options[sweeper.move[0]].machine
    source_last, target_last = cuts[source].last, cuts[target].last
    rise = -_crossing_cost(problem, sweeper, source)
    if target != source:
        rise -= _crossing_cost(problem, sweeper, target)
    for index in range(length):
        operation = options[sweeper.move[index]].operation
        sweeper.kept_steps[index], sweeper.kept_rows[index] = steps[operation], rows[operation]
        rise -= rows[operation].cost
        cut = cuts[steps[operation].machine]
        cut.last = steps[cut.last].previous
    for index in range(length):
        rise += _append(problem, solution, sweeper, sweeper.move[index])
    rise += _crossing_cost(problem, sweeper, source)
    if target != source:
        rise += _crossing_cost(problem, sweeper, target)
    is_accepted = rise < allowance
    for index in range(length):
        operation = options[sweeper.move[index]].operation
        if is_accepted:
            sweeper.swept[rows[operation].cell] = NONE
            _note_swept(sweeper, operation)
        else:
            steps[operation], rows[operation] = sweeper.kept_steps[index], sweeper.kept_rows[index]
    if not is_accepted:
        cuts[source].last, cuts[target].last = source_last, target_last


@inlined
def _pass(problem: Problem, solution: Solution, sweeper: Sweeper, operation: int) -> None:
    """Move the cut past an operation, which stays where it is."""
    spec, step, row = problem.operations[operation], solution.steps[operation], sweeper.rows[operation]
    row.ready = ready = min(ready_time(problem, solution, operation), NEVER)
    row.is_followed = 0
    row.routing_paths = growth(sweeper, spec.release - ready)
    for link in range(spec.more_predecessors - (spec.predecessor < problem.size), spec.more_successors):
        other = spec.predecessor if link < spec.more_predecessors else problem.links[unsigned(link)]
        hand_on = solution.steps[other].end + problem.operations[other].lag
        row.routing_paths += sweeper.rows[other].paths * growth(sweeper, hand_on - ready)
        sweeper.rows[other].is_followed = 1
    sweeper.cuts[step.machine].upcoming = step.next
    _append(problem, solution, sweeper, step.option)
    _note_swept(sweeper, operation)


@kernel
def sweep(problem: Problem, solution: Solution, sweeper: Sweeper, rng: RandomState, moves: bool) -> None:
    """Rebuild the plan, with moves or without. Its sequences, times and order are right afterwards, but no values."""
    state, steps = sweeper.state[0], solution.steps
    state.swept_count = 0
    for machine in range(len(problem.machines)):
        first, cut = head(problem, machine), sweeper.cuts[machine]
        cut.last, cut.upcoming = first, steps[first].next
        sweeper.rows[first].paths = 1.0
        sweeper.rows[first].open_end = _open_end(problem, solution, first)
    for position in range(problem.size):
        operation = solution.order[position]
        step, spec = steps[operation], problem.operations[operation]
        _pass(problem, solution, sweeper, operation)
        is_flexible = spec.end_option > spec.first_option + 1
        for attempts_left in range((MOVES_AN_OPERATION if is_flexible else 1) if moves else 0, 0, -1):
            stays = attempts_left == 1 and _can_move(problem, sweeper, step.previous)
            if sweeper.cuts[step.machine].last != operation or not (stays or is_flexible):
                break
            length = _draw_move(problem, solution, sweeper, rng, operation, stays)
            chance = sweeper.allowances[unsigned(random_below(rng, len(sweeper.allowances)))]
            _try_move(problem, solution, sweeper, length, state.temperature * chance - state.friction)
    _close(problem, solution, sweeper)


@inlined
def _close(problem: Problem, solution: Solution, sweeper: Sweeper) -> None:
    """Take the order from the sweep, and link each row to its next."""
    steps, position = solution.steps, 0
    for cell in range(sweeper.state[0].swept_count):
        operation = sweeper.swept[cell]
        if operation != NONE:
            solution.order[position] = operation
            steps[steps[unsigned(operation)].previous].next = operation
            position += 1
    for machine in range(len(problem.machines)):
        cut = sweeper.cuts[machine]
        steps[signed(cut.last)].next, steps[cut.upcoming].previous = cut.upcoming, cut.last
