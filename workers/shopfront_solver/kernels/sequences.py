"""The machines' sequences and the topological order: building them from genes, and the one move that changes them."""

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import CHOICES, ORDER, Genes, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import choose_option, tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, inlined, kernel
from shopfront_solver.kernels.timing import setup_between, time_all


@inlined
def head(problem: Problem, machine: int) -> int:
    """The sentinel row before a machine's first operation."""
    return problem.size + machine


@inlined
def foot(problem: Problem, machine: int) -> int:
    """The sentinel row after a machine's last operation."""
    return problem.size + len(problem.machines) + machine


@inlined
def join(problem: Problem, solution: Solution, before: int, after: int) -> None:
    """Make two rows neighbours on the first one's machine, with the setup between them."""
    step = solution.steps[after]
    solution.steps[before].next, step.previous = after, before
    if problem.has_setups:
        duration, cost = setup_between(problem, solution.steps[before].machine, before, after)
        solution.values[measures.SETUP_TIME] += duration - step.setup
        solution.values[measures.SETUP_COST] += cost - step.setup_cost
        step.setup, step.setup_cost = duration, cost


@kernel
def clear(problem: Problem, solution: Solution) -> None:
    """Empty every machine's sequence."""
    for machine in range(len(problem.machines)):
        solution.steps[head(problem, machine)].next = foot(problem, machine)
        solution.steps[foot(problem, machine)].previous = head(problem, machine)


@inlined
def append(problem: Problem, solution: Solution, position: int, option: int) -> None:
    """Put an option's operation at a position of the order, and last on its machine."""
    spec = problem.options[option]
    step, end = solution.steps[spec.operation], foot(problem, spec.machine)
    step.option = option
    step.machine = spec.machine
    step.duration = spec.duration
    step.next = end
    join(problem, solution, solution.steps[end].previous, spec.operation)
    solution.steps[end].previous = spec.operation
    solution.order[position], solution.positions[spec.operation] = spec.operation, position


@kernel
def decode(problem: Problem, solution: Solution, objective: Objective, genes: Genes) -> None:
    """Build the plan that genes define, with every operation as early as it can be."""
    clear(problem, solution)
    for position in range(problem.size):
        append(problem, solution, position, genes[CHOICES, genes[ORDER, position]])
    time_all(problem, solution)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)


@entry
def load(problem: Problem, solution: Solution, objective: Objective, genes: Genes) -> None:
    decode(problem, solution, objective, genes)


@kernel
def encode(solution: Solution, genes: Genes) -> None:
    """Write the genes that define a solution."""
    for index in range(len(solution.order)):
        genes[CHOICES, index], genes[ORDER, index] = solution.steps[index].option, solution.order[index]


@inlined
def _reorder(problem: Problem, solution: Solution, operation: int, last: int, past: int, direction: int) -> bool:
    """Move an operation just past another in the order, with all that must follow it (1) or precede it (-1).

    `last` ends the block that it leads on its machine. False if the other is among those moved, which means a cycle.
    """
    order, marks = solution.order, solution.marks
    marks[-1] += 1
    stamp = marks[-1]
    marks[operation] = stamp
    read = write = solution.positions[operation]
    stop, count = solution.positions[past] + direction, 0
    while read != stop:
        current = order[read]
        read += direction
        if marks[current] != stamp:
            order[write], solution.positions[current] = current, write
            write += direction
            continue
        solution.carried[count] = current
        count += 1
        spec, step = problem.operations[current], solution.steps[current]
        marks[spec.successor if direction > 0 else spec.predecessor] = stamp
        if current != last:
            marks[step.next if direction > 0 else step.previous] = stamp
        link = spec.more_successors if direction > 0 else spec.more_predecessors
        while link < (spec.end_links if direction > 0 else spec.more_successors):
            marks[problem.links[link]] = stamp
            link += 1
    for index in range(count):
        order[write], solution.positions[solution.carried[index]] = solution.carried[index], write
        write += direction
    return bool(marks[past] != stamp)


@inlined
def relocate(
    problem: Problem, solution: Solution, objective: Objective, operation: int, option: int, behind: int
) -> bool:
    """Take an operation out and put it behind another row on an option's machine. Times are not updated.

    The order changes only between the old place and the new. False if the move makes a cycle: the caller must then
    undo it, for instance by relocating the operation to where it was.
    """
    step = solution.steps[operation]
    join(problem, solution, step.previous, step.next)
    ahead_of = solution.steps[behind].next
    sound = True
    if solution.positions[behind] > solution.positions[operation]:
        sound = _reorder(problem, solution, operation, operation, behind, 1)
    elif solution.positions[ahead_of] < solution.positions[operation]:
        sound = _reorder(problem, solution, operation, operation, ahead_of, -1)
    if option != step.option:
        choose_option(problem, solution, objective, operation, option)
    join(problem, solution, behind, operation)
    join(problem, solution, operation, ahead_of)
    return sound


@inlined
def relocate_block(problem: Problem, solution: Solution, first: int, last: int, behind: int) -> bool:
    """Move the operations from `first` to `last` behind a later one on their machine. Otherwise as `relocate`."""
    join(problem, solution, solution.steps[first].previous, solution.steps[last].next)
    ahead_of = solution.steps[behind].next
    sound = _reorder(problem, solution, first, last, behind, 1)
    join(problem, solution, behind, first)
    join(problem, solution, last, ahead_of)
    return sound
