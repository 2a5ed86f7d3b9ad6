"""Places one operation: by the option, in the gap and with the people that end it first for what they cost."""

from shopfront.shop.calendars import FOREVER
from shopfront_solver.kernels.arrays import NEVER, NONE, Problem, Records, Solution
from shopfront_solver.kernels.jit import inlined, kernel, signed, span
from shopfront_solver.kernels.sequences import foot, head, join
from shopfront_solver.kernels.serial.arrays import CLEAR, SETUP_USES, Constraints, Ledger, Placer
from shopfront_solver.kernels.serial.bookings import (
    book_operation,
    book_setup,
    list_setup,
    list_work,
    remember_setup_picks,
    setup_before,
)
from shopfront_solver.kernels.serial.profiles import final_stock, stocked_from, take_back
from shopfront_solver.kernels.serial.work import (
    assign,
    earliest_work,
    end_of_work,
)
from shopfront_solver.kernels.timing import setup_between

# Added to the score of an option that misses a pin or the horizon.
_UNFIT = 1e13
_VARIANTS = 16
_NO_LIMIT = 2**50
_OPEN_ENDED = 1e15


@inlined
def _ready_and_least_end(
    problem: Problem, constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, operation: int
) -> tuple[int, int]:
    """When releases, predecessors and materials let an operation start, and when they let it end."""
    spec, task, placed = problem.operations[operation], constraints.tasks[operation], placer.placed[operation]
    ready = max(spec.release, placer.handed_on[spec.predecessor] + spec.wait)
    least_end = max(placed.least_end, solution.steps[spec.predecessor].end + spec.wait)
    for link in span(spec.more_predecessors, spec.more_successors):
        other = problem.links[link]
        ready = max(ready, placer.handed_on[other] + problem.operations[other].lag)
        least_end = max(least_end, solution.steps[other].end + problem.operations[other].lag)
    placed.breach = 0
    for index in span(task.first_consumed, task.first_produced):
        flow = constraints.flows[index]
        missing = flow.quantity - final_stock(ledger, flow.profile)
        if missing > 0:
            placed.breach += 1 + int(problem.mean_duration * min(1.0, missing / flow.quantity))
        else:
            ready = stocked_from(ledger, flow.profile, ready, flow.quantity)
    return ready, least_end


@inlined
def _narrow_to_wanted(ledger: Ledger, placer: Placer, operation: int, end_use: int) -> None:
    for index in range(min(end_use, placer.wanted_picks.shape[1])):
        use, wanted = ledger.uses[index], placer.wanted_picks[operation, index]
        for candidate in span(use.first_candidate, use.first_candidate if wanted == NONE else use.end_candidate):
            if ledger.candidates[candidate] == wanted:
                use.first_candidate = candidate
                use.end_candidate = candidate + 1
                assign(ledger, use, wanted)


@inlined
def _narrow_to_variant(ledger: Ledger, end_use: int, variant: int) -> None:
    """Leave each use one candidate, by the digits of a number."""
    for index in range(end_use):
        use = ledger.uses[index]
        count = len(span(use.first_candidate, use.end_candidate))
        if count > 1:
            use.first_candidate += variant % count
            use.end_candidate = use.first_candidate + 1
            assign(ledger, use, ledger.candidates[use.first_candidate])
            variant //= count


@kernel
def _after_setup(
    constraints: Constraints,
    ledger: Ledger,
    site: Records,
    end_work: int,
    setup_starts: tuple[int, int],
    setup: int,
    ready: int,
    duration: int,
    ends: tuple[int, int],
    unbroken: int,
) -> tuple[int, int, int]:
    """The start of the setup, and the earliest start and end of the work after it, as `setup_before` has its starts."""
    free, wished = setup_starts
    ready = max(ready, end_of_work(ledger, 0, 0, site.calendar, free, setup))
    while True:
        start, end = earliest_work(ledger, 0, end_work, site.calendar, ready, duration, ends, unbroken)
        if end == FOREVER or setup == 0:
            return start, start, end
        tools = list_setup(constraints, ledger, site, end_work)
        if tools[1] == SETUP_USES:
            return start, start, end
        setup_start, setup_end = setup_before(ledger, tools, site.calendar, (free, wished), setup, start, ends[1])
        if setup_end <= start:
            return setup_start, start, end
        if setup_end == FOREVER:
            return FOREVER, FOREVER, FOREVER
        free, ready = setup_start, setup_end


@inlined
def _first_gap(problem: Problem, solution: Solution, placer: Placer, machine: int, least_end: int) -> int:
    """The first row of a sequence behind which work that ends so late may still fit."""
    behind = signed(solution.steps[foot(problem, machine)].previous)
    for _ in range(placer.state[0].look_back):
        if behind >= problem.size or solution.steps[behind].start < least_end:
            break
        behind = signed(solution.steps[behind].previous)
    return behind


@inlined
def _gap_end(problem: Problem, solution: Solution, placer: Placer, ahead_of: int, next_setup: int) -> int:
    """When work must end that leaves the next operation such a setup. A staffed one must fit into what it booked."""
    if ahead_of >= problem.size:
        return _NO_LIMIT
    placed = placer.placed[ahead_of]
    if next_setup == 0 or not placed.has_staffed_setup:
        return int(solution.steps[ahead_of].start - next_setup)
    return int(placed.setup_start) if next_setup <= placed.setup_booked else CLEAR


@inlined
def _remember_picks(constraints: Constraints, ledger: Ledger, placer: Placer, operation: int) -> None:
    for index in range(constraints.pick_count):
        placer.picks[operation, index] = ledger.uses[index].profile
    remember_setup_picks(constraints, ledger, placer, operation)


@inlined
def _choose(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    operation: int,
    variant: int,
    best_score: float,
) -> float:
    """Write the best option, its times and the row that it follows into the operation's step, and keep its picks.

    Returns its score, unless none beats `best_score`. A variant other than NONE sets the picks, whatever is wanted.
    """
    steps, spec = solution.steps, problem.operations[operation]
    thrift, setup_price = placer.state[0].thrift, placer.state[0].setup_price
    step, wanted = steps[operation], placer.wanted_options[operation] if variant == NONE else NONE
    ready, least_end = _ready_and_least_end(problem, constraints, solution, ledger, placer, operation)
    for option in span(spec.first_option, spec.end_option):
        if wanted != NONE and option != wanted:
            continue
        machine, duration = problem.options[option].machine, problem.options[option].duration
        site, soonest_end = constraints.sites[machine], max(ready + duration, least_end)
        price = thrift * duration + placer.surcharges[option]
        if soonest_end + price >= best_score:
            continue
        end_work = list_work(constraints, ledger, option, site)
        if variant == NONE:
            _narrow_to_wanted(ledger, placer, operation, end_work)
        else:
            _narrow_to_variant(ledger, end_work, variant)
        behind = head(problem, machine)
        if site.has_sequence:
            behind = _first_gap(problem, solution, placer, machine, soonest_end)
        while behind != foot(problem, machine):
            ahead_of, last_end, setups = signed(steps[behind].next), int(best_score - price), 0
            setup_start = start = end = soonest_end
            if site.has_sequence:
                free = steps[behind].end
                if free + duration > last_end:
                    break
                setup = setup_between(problem, machine, behind, operation)[0]
                next_setup = setup_between(problem, machine, operation, ahead_of)[0]
                setups = setup + (next_setup - steps[ahead_of].setup if ahead_of < problem.size else 0)
                last_end = int(best_score - price - setup_price * setups)
                last_end = min(last_end, _gap_end(problem, solution, placer, ahead_of, next_setup))
                end = FOREVER
                if max(soonest_end, free + setup + duration) <= last_end:
                    limits = (least_end, last_end)
                    starts = (signed(free), placer.wanted_setup_starts[operation])
                    setup_start, start, end = _after_setup(
                        constraints, ledger, site, end_work, starts, setup, ready, duration, limits, spec.uninterrupted
                    )
                is_ahead = end < FOREVER and ahead_of < problem.size
                if is_ahead and end_of_work(ledger, 0, 0, site.calendar, end, next_setup) > steps[ahead_of].start:
                    end = FOREVER
            elif duration:
                limits = (least_end, last_end)
                start, end = earliest_work(
                    ledger, 0, end_work, site.calendar, ready, duration, limits, spec.uninterrupted
                )
            score = end + price + setup_price * setups + _UNFIT * (start > spec.latest_start or end > constraints.reach)
            if score < best_score:
                best_score = score
                step.option = option
                step.previous = behind
                step.start = min(start, NEVER)
                step.end = min(end, NEVER)
                placer.placed[operation].setup_start = min(setup_start, start, NEVER)
                _remember_picks(constraints, ledger, placer, operation)
            behind = ahead_of
    return best_score


@inlined
def place(
    problem: Problem, constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, operation: int
) -> None:
    """Place and book an operation whose predecessors are placed."""
    state, step = placer.state[0], solution.steps[operation]
    mark = placer.marks[state.depth]
    mark.operation = operation
    mark.nodes = ledger.state[0].nodes
    mark.bookings = ledger.state[0].bookings
    score, variant = _OPEN_ENDED, NONE
    # What is wanted may be impossible, and one pick may leave nobody for a later need or for the setup.
    while score > _UNFIT / 2 and variant < (_VARIANTS if constraints.pick_count else 1):
        score = _choose(problem, constraints, solution, ledger, placer, operation, variant, score)
        variant += 1
    state.depth += 1
    placer.marks[state.depth].frontier = max(mark.frontier, step.end)
    placer.placed[operation].is_placed = 1

    step.machine = problem.options[step.option].machine
    step.duration = problem.options[step.option].duration
    end_work = book_operation(constraints, ledger, placer, operation, step)
    if constraints.sites[step.machine].has_sequence:
        ahead_of = solution.steps[step.previous].next
        join(problem, solution, step.previous, operation)
        join(problem, solution, operation, ahead_of)
        placer.placed[operation].setup_booked = step.setup
        book_setup(constraints, ledger, placer, operation, step, end_work)
    else:
        step.setup = 0
        step.setup_cost = 0.0


@kernel
def unplace(
    problem: Problem, constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, depth: int
) -> None:
    """Take back all but the first `depth` operations that were placed."""
    state = placer.state[0]
    if state.depth > depth:
        take_back(ledger, placer.marks[depth].nodes, placer.marks[depth].bookings)
    while state.depth > depth:
        state.depth -= 1
        operation = placer.marks[state.depth].operation
        step = solution.steps[operation]
        placer.placed[operation].is_placed = 0
        if constraints.sites[step.machine].has_sequence:
            join(problem, solution, step.previous, step.next)
