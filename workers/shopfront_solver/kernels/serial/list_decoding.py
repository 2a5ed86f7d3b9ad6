"""Places a list of pieces, from the first position that has changed."""

from shopfront_solver.kernels.arrays import NEVER, NONE, Objective, Problem, Solution
from shopfront_solver.kernels.jit import entry, inlined, kernel, signed, span
from shopfront_solver.kernels.sequences import clear
from shopfront_solver.kernels.serial.arrays import Constraints, Ledger, Placer
from shopfront_solver.kernels.serial.placement import place, unplace
from shopfront_solver.kernels.serial.profiles import final_stock
from shopfront_solver.kernels.serial.timetables import tally
from shopfront_solver.kernels.sorting import reinsert

# A piece gets so many tries for each member among the work that is placed, and as many again behind all of it.
_TRIES_A_MEMBER = 40


@inlined
def has_predecessors(problem: Problem, constraints: Constraints, placer: Placer, piece: int) -> bool:
    """Whether all that the piece waits for outside itself is placed."""
    for member in span(constraints.pieces[piece].first_member, constraints.pieces[piece].end_member):
        spec = problem.operations[constraints.members[member]]
        for link in range(signed(spec.more_predecessors) - 1, signed(spec.more_successors)):
            other = spec.predecessor if link < spec.more_predecessors else problem.links[link]
            if not placer.placed[other].is_placed and constraints.tasks[other].piece != piece:
                return False
    return True


@inlined
def has_materials(constraints: Constraints, ledger: Ledger, piece: int) -> bool:
    index = signed(constraints.pieces[piece].first_flow)
    while index < constraints.pieces[piece].end_flow:
        if final_stock(ledger, constraints.flows[index].profile) < constraints.flows[index].quantity:
            return False
        index += 1
    return True


@inlined
def _bring_forward(problem: Problem, constraints: Constraints, ledger: Ledger, placer: Placer, position: int) -> None:
    """Move the first piece that can be placed to a position. If all lack materials, one goes without."""
    pieces, found = placer.pieces, len(placer.pieces)
    for index in range(position, len(pieces)):
        if has_predecessors(problem, constraints, placer, pieces[index]):
            if has_materials(constraints, ledger, pieces[index]):
                found = index
                break
            found = min(found, index)
    piece = pieces[found]
    for index in range(found, position, -1):
        pieces[index] = pieces[index - 1]
    pieces[position] = piece


@inlined
def place_piece(
    problem: Problem, constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, piece: int
) -> None:
    """Place the members in turn. Where one waits too long, the one that it waits after is placed again, later."""
    first, end = signed(constraints.pieces[piece].first_member), signed(constraints.pieces[piece].end_member)
    for member in range(first, end):
        placer.placed[constraints.members[member]].least_end = constraints.tasks[constraints.members[member]].least_end
    depth, most_tries = placer.state[0].depth, _TRIES_A_MEMBER * (end - first)
    member, tries = first, 0
    while member < end:
        operation = constraints.members[member]
        place(problem, constraints, solution, ledger, placer, operation)
        start, task = solution.steps[operation].start, constraints.tasks[operation]
        following = member + 1
        for index in span(task.first_wait, task.end_wait):
            before, wait = constraints.waits[index].before, constraints.waits[index].wait
            excess = start - wait - solution.steps[before].end
            if excess > 0 and (tries == 2 * most_tries or start >= constraints.reach):
                placer.placed[operation].breach += excess
            elif excess > 0:
                frontier = placer.marks[depth].frontier if tries == most_tries else -NEVER
                placer.placed[before].least_end = max(start - wait, frontier)
                following = min(following, signed(constraints.tasks[before].member))
        if following <= member:
            tries += 1
            unplace(problem, constraints, solution, ledger, placer, depth + following - first)
        member = following


@inlined
def _gives_way(constraints: Constraints, solution: Solution, placer: Placer, piece: int) -> bool:
    """Whether a piece has missed a planned start. If so, it is free of its plan from now on."""
    members = span(constraints.pieces[piece].first_member, constraints.pieces[piece].end_member)
    is_late = False
    for member in members:
        operation = constraints.members[member]
        is_late |= solution.steps[operation].start > placer.planned_starts[operation]
    if is_late:
        for member in members:
            placer.planned_starts[constraints.members[member]] = NEVER
            placer.wanted_options[constraints.members[member]] = NONE
    return is_late


@kernel
def place_list(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    changed: int,
    end: int,
    cutoff: int,
) -> bool:
    """Place the list up to the position `end`, given that it is as before up to `changed`.

    Pieces that cannot be placed yet move back in the list. False if the makespan is seen to pass `cutoff`.
    """
    state = placer.state[0]
    state.decoded = min(state.decoded, changed)
    unplace(problem, constraints, solution, ledger, placer, placer.depths[state.decoded])
    if state.decoded == 0:
        clear(problem, solution)
        placer.marks[0].frontier = -NEVER
    while state.decoded < end:
        _bring_forward(problem, constraints, ledger, placer, state.decoded)
        place_piece(problem, constraints, solution, ledger, placer, placer.pieces[state.decoded])
        if _gives_way(constraints, solution, placer, placer.pieces[state.decoded]):
            unplace(problem, constraints, solution, ledger, placer, placer.depths[state.decoded])
            reinsert(placer.pieces, state.decoded, len(placer.pieces) - 1)
            continue
        state.decoded += 1
        placer.depths[state.decoded] = state.depth
        last = placer.marks[state.depth - 1].operation
        if solution.steps[last].end + constraints.tasks[last].tail > cutoff:
            return False
    return True


@entry
def decode_list(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    objective: Objective,
    ledger: Ledger,
    placer: Placer,
    changed: int,
) -> None:
    """Place the whole list, and work out its values."""
    place_list(problem, constraints, solution, ledger, placer, changed, len(placer.pieces), 2 * NEVER)
    tally(problem, constraints, solution, objective, ledger, placer)
