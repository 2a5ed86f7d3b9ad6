"""The neighbourhood of annealing. Each move goes through the evaluator, and is False if it cannot be made."""

from shopfront_solver.kernels.arrays import NEVER, NONE, Indices, Objective, Problem, Solution
from shopfront_solver.kernels.delta_evaluation import DeltaEvaluator, move, move_block
from shopfront_solver.kernels.jit import inlined
from shopfront_solver.kernels.load_balancing import option_on, other_option
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.sequences import head
from shopfront_solver.kernels.timing import ready_time, setup_between

SHIFT, REASSIGN, EXCHANGE, JOB, FAMILY_RUN, BLOCKS, MOVE_KINDS = range(7)
# In operations: the most that a move takes along, and how far it looks for the same family. More is seldom accepted.
_LONGEST_RUN = 8
_LONGEST_JOB = 24
_FAMILY_REACH = 12
# A job moves by 1 to so many mean durations.
_FARTHEST_JOB_SHIFT = 8
# Blocks are cut from up to so many operations on either side of one, and the best of up to so many cuts is tried.
BLOCK_REACH = 32
_MOST_CUTS = 64


@inlined
def _last_before(problem: Problem, solution: Solution, cursors: Indices, machine: int, time: float) -> int:
    """The last row on a machine that is half done by a time. The walk starts where the last one ended."""
    steps = solution.steps
    row: int = cursors[machine]
    if steps[row].machine != machine:
        row = head(problem, machine)
    while row < problem.size and steps[row].start + steps[row].end > 2 * time:
        row = steps[row].previous
    while steps[row].next < problem.size and steps[steps[row].next].start + steps[steps[row].next].end <= 2 * time:
        row = steps[row].next
    cursors[machine] = row
    return row


@inlined
def _likely_time(problem: Problem, solution: Solution, rng: RandomState, operation: int) -> float:
    """A time between the operation's predecessors and its successor, or a little outside."""
    step, margin = solution.steps[operation], problem.mean_duration
    latest = solution.steps[problem.operations[operation].successor].start
    latest = step.end + 2 * margin if latest == NEVER else max(step.start, latest - step.duration)
    earliest = ready_time(problem, solution, operation) - margin / 2
    time: float = earliest + random_uniform(rng) * (latest + margin / 2 - earliest)
    return time


@inlined
def shift(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    cursors: Indices,
    rng: RandomState,
    operation: int,
) -> bool:
    """Move an operation to another place on its machine: most often past one neighbour."""
    step = solution.steps[operation]
    behind = step.previous
    if random_below(rng, 2):
        behind = _last_before(problem, solution, cursors, step.machine, _likely_time(problem, solution, rng, operation))
    if behind == step.previous or behind == operation:
        if step.previous < problem.size and (step.next >= problem.size or random_below(rng, 2)):
            behind = solution.steps[step.previous].previous
        elif step.next < problem.size:
            behind = step.next
    return move(problem, solution, objective, evaluator, operation, step.option, behind)


@inlined
def reassign(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    cursors: Indices,
    rng: RandomState,
    operation: int,
    option: int,
) -> bool:
    """Move an operation to another machine, at about the same time."""
    time = _likely_time(problem, solution, rng, operation)
    behind = _last_before(problem, solution, cursors, problem.options[option].machine, time)
    return move(problem, solution, objective, evaluator, operation, option, behind)


@inlined
def _in_section(solution: Solution, evaluator: DeltaEvaluator, row: int) -> bool:
    return bool(evaluator.state[0].first <= solution.positions[row] < evaluator.state[0].end)


@inlined
def exchange(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    cursors: Indices,
    rng: RandomState,
    operation: int,
) -> bool:
    """Put an operation in the place of another, which takes its place or else moves to a third machine."""
    step = solution.steps[operation]
    old_machine, old_previous = step.machine, step.previous
    option = other_option(problem, rng, operation, step.option) if random_below(rng, 4) else step.option
    time = _likely_time(problem, solution, rng, operation) + step.duration
    other = _last_before(problem, solution, cursors, problem.options[option].machine, time)
    if other == operation or other == old_previous or not _in_section(solution, evaluator, other):
        return False
    back = option_on(problem, other, old_machine)
    if not move(problem, solution, objective, evaluator, operation, option, other):
        return False
    if back != NONE and (step.machine == old_machine or random_below(rng, 4)):
        return move(problem, solution, objective, evaluator, other, back, old_previous)
    third = other_option(problem, rng, other, solution.steps[other].option)
    return third != solution.steps[other].option and reassign(
        problem, solution, objective, evaluator, cursors, rng, other, third
    )


@inlined
def move_job(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    cursors: Indices,
    rng: RandomState,
    operation: int,
) -> bool:
    """Move an operation and the rest of its job earlier or later together."""
    operations, steps = problem.operations, solution.steps
    job, span = operations[operation].job, problem.mean_duration * _FARTHEST_JOB_SHIFT ** random_uniform(rng)
    earlier = random_below(rng, 2) == 0
    # Going earlier, the first operation leads, and going later the last, so that none runs into its own job.
    for _ in range(_LONGEST_JOB if random_below(rng, 2) else random_below(rng, 3)):
        further = operations[operation].predecessor if earlier else operations[operation].successor
        if not _in_section(solution, evaluator, further) or operations[further].job != job:
            break
        operation = further
    time = float(ready_time(problem, solution, operation)) if earlier else float(NEVER)
    for _ in range(_LONGEST_JOB):
        step = steps[operation]
        time = max(time, step.start - span) if earlier else min(time - step.duration, step.start + span)
        target = time if earlier else time + step.duration
        behind = _last_before(problem, solution, cursors, step.machine, target)
        if not move(problem, solution, objective, evaluator, operation, step.option, behind):
            return False
        if earlier:
            time += step.duration + operations[operation].lag
        operation = operations[operation].successor if earlier else operations[operation].predecessor
        if not _in_section(solution, evaluator, operation) or operations[operation].job != job:
            break
    return True


@inlined
def move_family_run(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    evaluator: DeltaEvaluator,
    cursors: Indices,
    rng: RandomState,
    operation: int,
) -> bool:
    """Move an operation, or the run of its family around it, next to more of that family or between two runs."""
    operations, steps = problem.operations, solution.steps
    family, first, count = operations[operation].family, operation, 1
    if random_below(rng, 2):
        last = operation
        while count < _LONGEST_RUN and _in_run(problem, solution, evaluator, steps[first].previous, family):
            first, count = steps[first].previous, count + 1
        while count < _LONGEST_RUN and _in_run(problem, solution, evaluator, steps[last].next, family):
            last, count = steps[last].next, count + 1
    machine, behind = steps[operation].machine, operation
    if random_below(rng, 2):
        machine = problem.options[other_option(problem, rng, operation, steps[operation].option)].machine
        if machine != steps[operation].machine:
            behind = _last_before(problem, solution, cursors, machine, _likely_time(problem, solution, rng, operation))
    behind = _find_family_boundary(problem, solution, rng, behind, family, behind == operation)
    for _ in range(count):
        following, option = steps[first].next, option_on(problem, first, machine)
        if option != NONE:
            if not move(problem, solution, objective, evaluator, first, option, behind):
                return False
            behind = first
        first = following
    return True


@inlined
def _in_run(problem: Problem, solution: Solution, evaluator: DeltaEvaluator, row: int, family: int) -> bool:
    return _in_section(solution, evaluator, row) and problem.operations[row].family == family


@inlined
def _find_family_boundary(
    problem: Problem, solution: Solution, rng: RandomState, row: int, family: int, leave_own_run: bool
) -> int:
    """Walk from a row, in one direction, to a place beside the family or, less often, between two other families."""
    operations, steps = problem.operations, solution.steps
    forwards, any_boundary = random_below(rng, 2) == 0, random_below(rng, 3) == 0
    for _ in range(_FAMILY_REACH):
        here, there = operations[row].family, operations[steps[row].next].family
        beside_family = here == family or there == family
        leave_own_run = leave_own_run and beside_family
        if not leave_own_run and (beside_family or (any_boundary and here != there)):
            break
        if (steps[row].next if forwards else row) >= problem.size:
            break
        row = steps[row].next if forwards else steps[row].previous
    return row


@inlined
def swap_blocks(
    problem: Problem, solution: Solution, evaluator: DeltaEvaluator, rows: Indices, rng: RandomState, operation: int
) -> bool:
    """Swap two adjacent blocks of a machine's sequence, which keeps the good changeovers inside each.

    Most cuts add so much setup time that they cannot pay. Of several, only the one that adds least is evaluated, after
    Subramanian and Farias (2017).
    """
    count = _gather_around(solution, evaluator, rows, operation, int(4 * (BLOCK_REACH / 4) ** random_uniform(rng)))
    if count < 4:
        return False
    machine, steps = solution.steps[operation].machine, solution.steps
    least, best_first, best_middle, best_end = NEVER, 0, 0, 0
    for _ in range(int(_MOST_CUTS ** random_uniform(rng))):
        # The blocks are rows[first:middle] and rows[middle:end]. The first and the last row stay where they are.
        middle = 2 + random_below(rng, count - 3)
        first = 1 + random_below(rng, middle - 1)
        end = middle + 1 + random_below(rng, count - 1 - middle)
        added = (
            setup_between(problem, machine, rows[first - 1], rows[middle])[0]
            + setup_between(problem, machine, rows[end - 1], rows[first])[0]
            + setup_between(problem, machine, rows[middle - 1], rows[end])[0]
            - (steps[rows[first]].setup + steps[rows[middle]].setup + steps[rows[end]].setup)
        )
        if added < least:
            least, best_first, best_middle, best_end = added, first, middle, end
    return move_block(problem, solution, evaluator, rows[best_first], rows[best_middle - 1], rows[best_end - 1])


@inlined
def _gather_around(solution: Solution, evaluator: DeltaEvaluator, rows: Indices, operation: int, reach: int) -> int:
    """List an operation's neighbours on its machine that are in the section, and one more row at either end."""
    row, count = operation, 0
    for _ in range(reach):
        row = solution.steps[row].previous
        if not _in_section(solution, evaluator, row):
            break
    while True:
        rows[count] = row
        count += 1
        if count > 2 * reach or (count > 1 and not _in_section(solution, evaluator, row)):
            return count
        row = solution.steps[row].next
