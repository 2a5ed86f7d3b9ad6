"""The machines' sequences and the topological order: building them from genes, and the one move that changes them."""

from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.jit import entry, inlined, kernel
from shopfront_solver.kernels.layout import CHOICES, ORDER, Genes, Goal, Plan, Problem
from shopfront_solver.kernels.timing import setup_between, time_all
from shopfront_solver.kernels.values import choose_option, tally_choices, tally_times


@inlined
def head(problem: Problem, machine: int) -> int:
    return problem.size + machine


@inlined
def foot(problem: Problem, machine: int) -> int:
    return problem.size + len(problem.machines) + machine


@inlined
def join(problem: Problem, plan: Plan, before: int, after: int) -> None:
    """Make two rows neighbours on the first one's machine, with the setup between them."""
    step = plan.steps[after]
    plan.steps[before].next, step.previous = after, before
    if problem.has_setups:
        duration, cost = setup_between(problem, plan.steps[before].machine, before, after)
        plan.values[at.SETUP_TIME] += duration - step.setup
        plan.values[at.SETUP_COST] += cost - step.setup_cost
        step.setup, step.setup_cost = duration, cost


@kernel
def clear(problem: Problem, plan: Plan) -> None:
    for machine in range(len(problem.machines)):
        plan.steps[head(problem, machine)].next = foot(problem, machine)
        plan.steps[foot(problem, machine)].previous = head(problem, machine)


@inlined
def append(problem: Problem, plan: Plan, position: int, option: int) -> None:
    """Put an option's operation at a position of the order, and last on its machine."""
    spec = problem.options[option]
    step, end = plan.steps[spec.operation], foot(problem, spec.machine)
    step.option, step.machine, step.duration, step.next = option, spec.machine, spec.duration, end
    join(problem, plan, plan.steps[end].previous, spec.operation)
    plan.steps[end].previous = spec.operation
    plan.order[position], plan.positions[spec.operation] = spec.operation, position


@kernel
def decode(problem: Problem, plan: Plan, goal: Goal, genes: Genes) -> None:
    """Build the plan that genes define, with every operation as early as it can be."""
    clear(problem, plan)
    for position in range(problem.size):
        append(problem, plan, position, genes[CHOICES, genes[ORDER, position]])
    time_all(problem, plan)
    tally_choices(problem, plan, goal)
    tally_times(problem, plan)


@entry
def load(problem: Problem, plan: Plan, goal: Goal, genes: Genes) -> None:
    decode(problem, plan, goal, genes)


@kernel
def encode(plan: Plan, genes: Genes) -> None:
    for index in range(len(plan.order)):
        genes[CHOICES, index], genes[ORDER, index] = plan.steps[index].option, plan.order[index]


@inlined
def _carry(problem: Problem, plan: Plan, operation: int, past: int, direction: int) -> bool:
    """Move an operation just past another in the order, with all that must follow it (1) or precede it (-1).

    False if the other is among those, which means a cycle.
    """
    order, marks = plan.order, plan.marks
    marks[-1] += 1
    stamp = marks[-1]
    marks[operation] = stamp
    read = write = plan.positions[operation]
    stop, count = plan.positions[past] + direction, 0
    while read != stop:
        current = order[read]
        read += direction
        if marks[current] != stamp:
            order[write], plan.positions[current] = current, write
            write += direction
            continue
        plan.carried[count] = current
        count += 1
        spec, step = problem.operations[current], plan.steps[current]
        marks[spec.successor if direction > 0 else spec.predecessor] = stamp
        if current != operation:
            marks[step.next if direction > 0 else step.previous] = stamp
        link = spec.more_successors if direction > 0 else spec.more_predecessors
        while link < (spec.end_links if direction > 0 else spec.more_successors):
            marks[problem.links[link]] = stamp
            link += 1
    for index in range(count):
        order[write], plan.positions[plan.carried[index]] = plan.carried[index], write
        write += direction
    return bool(marks[past] != stamp)


@inlined
def relocate(problem: Problem, plan: Plan, goal: Goal, operation: int, option: int, behind: int) -> bool:
    """Take an operation out and put it behind another row on an option's machine. Times are not updated.

    The order changes only between the old place and the new. False if the move makes a cycle: the caller must then
    undo it, for instance by relocating the operation to where it was.
    """
    step = plan.steps[operation]
    join(problem, plan, step.previous, step.next)
    ahead_of = plan.steps[behind].next
    sound = True
    if plan.positions[behind] > plan.positions[operation]:
        sound = _carry(problem, plan, operation, behind, 1)
    elif plan.positions[ahead_of] < plan.positions[operation]:
        sound = _carry(problem, plan, operation, ahead_of, -1)
    if option != step.option:
        choose_option(problem, plan, goal, operation, option)
    join(problem, plan, behind, operation)
    join(problem, plan, operation, ahead_of)
    return sound
