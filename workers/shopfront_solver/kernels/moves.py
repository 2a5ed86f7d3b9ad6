"""The moves that annealing proposes. Each makes its relocations in a trial, and is False if they are unsound."""

from shopfront_solver.kernels.balancing import option_on, other_option
from shopfront_solver.kernels.chance import Dice, below, uniform
from shopfront_solver.kernels.jit import inlined
from shopfront_solver.kernels.layout import NEVER, NONE, Goal, Indices, Plan, Problem
from shopfront_solver.kernels.sequences import head
from shopfront_solver.kernels.timing import ready_time
from shopfront_solver.kernels.trial import Trial, move

SHIFT, REASSIGN, EXCHANGE, JOB, FAMILY_RUN, MOVE_KINDS = range(6)
_LONGEST_RUN = 8
_FAMILY_REACH = 12
_LONGEST_JOB = 24


@inlined
def _last_before(problem: Problem, plan: Plan, cursors: Indices, machine: int, time: float) -> int:
    """The last row on a machine that is half done by a time. The walk starts where the last one ended."""
    steps = plan.steps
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
def _likely_time(problem: Problem, plan: Plan, dice: Dice, operation: int) -> float:
    """A time between the operation's predecessors and its successor, or a little outside."""
    step, margin = plan.steps[operation], problem.mean_duration
    latest = plan.steps[problem.operations[operation].successor].start
    latest = step.end + 2 * margin if latest == NEVER else max(step.start, latest - step.duration)
    earliest = ready_time(problem, plan, operation) - margin / 2
    time: float = earliest + uniform(dice) * (latest + margin / 2 - earliest)
    return time


@inlined
def shift(problem: Problem, plan: Plan, goal: Goal, trial: Trial, cursors: Indices, dice: Dice, operation: int) -> bool:
    """To another place on its machine: most often past one neighbour."""
    step = plan.steps[operation]
    behind = step.previous
    if below(dice, 2):
        behind = _last_before(problem, plan, cursors, step.machine, _likely_time(problem, plan, dice, operation))
    if behind == step.previous or behind == operation:
        if step.previous < problem.size and (step.next >= problem.size or below(dice, 2)):
            behind = plan.steps[step.previous].previous
        elif step.next < problem.size:
            behind = step.next
    return move(problem, plan, goal, trial, operation, step.option, behind)


@inlined
def reassign(
    problem: Problem, plan: Plan, goal: Goal, trial: Trial, cursors: Indices, dice: Dice, operation: int, option: int
) -> bool:
    """To another machine, at about the same time."""
    time = _likely_time(problem, plan, dice, operation)
    behind = _last_before(problem, plan, cursors, problem.options[option].machine, time)
    return move(problem, plan, goal, trial, operation, option, behind)


@inlined
def _in_window(plan: Plan, trial: Trial, row: int) -> bool:
    return bool(trial.state[0].first <= plan.positions[row] < trial.state[0].end)


@inlined
def exchange(
    problem: Problem, plan: Plan, goal: Goal, trial: Trial, cursors: Indices, dice: Dice, operation: int
) -> bool:
    """Into the place of another operation, which takes this one's place or else moves to a third machine."""
    step = plan.steps[operation]
    old_machine, old_previous = step.machine, step.previous
    option = other_option(problem, dice, operation, step.option) if below(dice, 4) else step.option
    time = _likely_time(problem, plan, dice, operation) + step.duration
    other = _last_before(problem, plan, cursors, problem.options[option].machine, time)
    if other == operation or other == old_previous or not _in_window(plan, trial, other):
        return False
    back = option_on(problem, other, old_machine)
    if not move(problem, plan, goal, trial, operation, option, other):
        return False
    if back != NONE and (step.machine == old_machine or below(dice, 4)):
        return move(problem, plan, goal, trial, other, back, old_previous)
    third = other_option(problem, dice, other, plan.steps[other].option)
    return third != plan.steps[other].option and reassign(problem, plan, goal, trial, cursors, dice, other, third)


@inlined
def move_job(
    problem: Problem, plan: Plan, goal: Goal, trial: Trial, cursors: Indices, dice: Dice, operation: int
) -> bool:
    """An operation and the rest of its job, earlier or later together."""
    operations, steps = problem.operations, plan.steps
    job, span = operations[operation].job, problem.mean_duration * 8 ** uniform(dice)
    earlier = below(dice, 2) == 0
    # Going earlier, the first operation leads, and going later the last, so that none runs into its own job.
    for _ in range(_LONGEST_JOB if below(dice, 2) else below(dice, 3)):
        further = operations[operation].predecessor if earlier else operations[operation].successor
        if not _in_window(plan, trial, further) or operations[further].job != job:
            break
        operation = further
    time = float(ready_time(problem, plan, operation)) if earlier else float(NEVER)
    for _ in range(_LONGEST_JOB):
        step = steps[operation]
        time = max(time, step.start - span) if earlier else min(time - step.duration, step.start + span)
        target = time if earlier else time + step.duration
        behind = _last_before(problem, plan, cursors, step.machine, target)
        if not move(problem, plan, goal, trial, operation, step.option, behind):
            return False
        if earlier:
            time += step.duration + operations[operation].lag
        operation = operations[operation].successor if earlier else operations[operation].predecessor
        if not _in_window(plan, trial, operation) or operations[operation].job != job:
            break
    return True


@inlined
def move_family_run(
    problem: Problem, plan: Plan, goal: Goal, trial: Trial, cursors: Indices, dice: Dice, operation: int
) -> bool:
    """An operation, or the run of its family around it, next to more of that family or else between two runs."""
    operations, steps = problem.operations, plan.steps
    family, first, count = operations[operation].family, operation, 1
    if below(dice, 2):
        last = operation
        while count < _LONGEST_RUN and _in_run(problem, plan, trial, steps[first].previous, family):
            first, count = steps[first].previous, count + 1
        while count < _LONGEST_RUN and _in_run(problem, plan, trial, steps[last].next, family):
            last, count = steps[last].next, count + 1
    machine, behind = steps[operation].machine, operation
    if below(dice, 2):
        machine = problem.options[other_option(problem, dice, operation, steps[operation].option)].machine
        if machine != steps[operation].machine:
            behind = _last_before(problem, plan, cursors, machine, _likely_time(problem, plan, dice, operation))
    behind = _find_seam(problem, plan, dice, behind, family, behind == operation)
    for _ in range(count):
        following, option = steps[first].next, option_on(problem, first, machine)
        if option != NONE:
            if not move(problem, plan, goal, trial, first, option, behind):
                return False
            behind = first
        first = following
    return True


@inlined
def _in_run(problem: Problem, plan: Plan, trial: Trial, row: int, family: int) -> bool:
    return _in_window(plan, trial, row) and problem.operations[row].family == family


@inlined
def _find_seam(problem: Problem, plan: Plan, dice: Dice, row: int, family: int, leave_own_run: bool) -> int:
    """Walk from a row, in one direction, to a place beside the family or, less often, between two other families."""
    operations, steps = problem.operations, plan.steps
    forwards, any_seam = below(dice, 2) == 0, below(dice, 3) == 0
    for _ in range(_FAMILY_REACH):
        here, there = operations[row].family, operations[steps[row].next].family
        beside_family = here == family or there == family
        leave_own_run = leave_own_run and beside_family
        if not leave_own_run and (beside_family or (any_seam and here != there)):
            break
        if (steps[row].next if forwards else row) >= problem.size:
            break
        row = steps[row].next if forwards else steps[row].previous
    return row
