"""What the arcs of a plan cost, and the pass backwards that renews their prices."""

from shopfront.shop.criteria import Basis, Fold, Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NEVER, NONE, Objective, Problem, Records, Solution
from shopfront_solver.kernels.jit import inlined, kernel, span, unsigned
from shopfront_solver.kernels.job_terms import is_about_lateness, job_weight, origin
from shopfront_solver.kernels.price_sweeps.arrays import CELLS_A_UNIT, EXPONENT_REACH, Sweeper

_MIDDLE_CELL = EXPONENT_REACH * CELLS_A_UNIT
# In softnesses: with more slack than this, it no longer matters how much exactly.
_FARTHEST_LOOK = 12
# Keeps prices clear of the subnormal floats, which are slow.
_LEAST_PRICE = 1e-30
# A deadline weighs so much that it would be felt from afar at the usual softness.
_DEADLINE_SHARPNESS = 4
# In softnesses: how far to either side of a completion its closed time counts.
_STRETCH_REACH = 8


@inlined
def growth(sweeper: Sweeper, delay: int) -> float:
    """exp(delay / softness), within the table's reach."""
    cell = min(max(delay * sweeper.state[0].scale + (_MIDDLE_CELL + 0.5), 0.0), 2.0 * _MIDDLE_CELL)
    factor: float = sweeper.exponentials[unsigned(int(cell))]
    return factor


@inlined
def open_delay(problem: Problem, sweeper: Sweeper, window: int, anchor: int, time: int) -> int:
    """The open time from an anchor in or near a window to any moment, which is negative if that is earlier."""
    if window == NONE:
        return time - anchor
    windows, softness = problem.windows, sweeper.state[0].softness
    index = unsigned(window)
    while time < windows[index].start and windows[index].open_before > max(0.0, anchor - _FARTHEST_LOOK * softness):
        index = unsigned(index - 1)
    while time > windows[index].end and windows[index].open_before < anchor + EXPONENT_REACH * softness:
        index = unsigned(index + 1)
    found = windows[index]
    delay: int = found.open_before + max(0, min(time, found.end) - found.start) - anchor
    return delay


@inlined
def _arc_cost(problem: Problem, sweeper: Sweeper, target: Records, time: int) -> float:
    cost: float = target.price * growth(sweeper, open_delay(problem, sweeper, target.window, target.anchor, time))
    return cost


@inlined
def routing_cost(problem: Problem, solution: Solution, sweeper: Sweeper, operation: int) -> float:
    """Of one path through the operation, on to its successors and to its job's completion."""
    spec, end, cost = problem.operations[operation], solution.steps[operation].end, 0.0
    for link in range(spec.more_successors - (spec.successor < problem.size), spec.end_links):
        successor = spec.successor if link < spec.more_successors else problem.links[unsigned(link)]
        cost += _arc_cost(problem, sweeper, sweeper.prices[successor], end + spec.lag)
    if spec.ends_job:
        cost += _arc_cost(problem, sweeper, sweeper.job_prices[spec.job], end)
    return cost


@inlined
def sequence_cost(sweeper: Sweeper, before: int, after: int, setup: int) -> float:
    """Of the arc between two rows on a machine. A machine's foot has no price."""
    row, target = sweeper.rows[before], sweeper.prices[after]
    cost: float = row.paths * target.price * growth(sweeper, row.open_end + setup - target.anchor)
    return cost


@inlined
def arrival(problem: Problem, solution: Solution, sweeper: Sweeper, operation: int) -> tuple[int, float]:
    """The open time at which both its machine and its routing let an operation start, and the paths that lead there."""
    step, row = solution.steps[operation], sweeper.rows[operation]
    before = sweeper.rows[step.previous]
    free = before.open_end + step.setup
    idle = open_delay(problem, sweeper, step.window, free, row.ready)
    lesser = growth(sweeper, -abs(idle))
    paths = row.routing_paths + before.paths * lesser if idle > 0 else before.paths + row.routing_paths * lesser
    return free + max(0, idle), paths


@inlined
def _time_at(problem: Problem, window: int, open_time: int) -> int:
    """The moment at which a machine has been open so long, from a window near it."""
    windows = problem.windows
    while open_time < windows[window].open_before and windows[window].open_before > 0:
        window -= 1
    while open_time - windows[window].open_before > windows[window].end - windows[window].start:
        window += 1
    time: int = windows[window].start + open_time - windows[window].open_before
    return time


@inlined
def _stretch(problem: Problem, sweeper: Sweeper, own: Records, slack: int) -> float:
    """The time that passes in a unit of open time where a job ends: much, if it may or may not make the weekend.

    Time counts only from where its slack ends.
    """
    if own.window == NONE:
        return 1.0
    reach = 1 + int(_STRETCH_REACH * sweeper.state[0].softness)
    first, last = own.anchor + max(slack, -reach), own.anchor + max(0, slack) + reach
    stretch: float = (_time_at(problem, own.window, last) - _time_at(problem, own.window, first)) / (last - first)
    return stretch


@kernel
def _rate(problem: Problem, solution: Solution, sweeper: Sweeper, value: int, job: int) -> float:
    """How fast a value rises with the open time before a job's completion, smoothed."""
    spec, own, softness = problem.jobs[job], sweeper.job_prices[job], sweeper.state[0].softness
    if measures.FOLDS[value] == Fold.MAXIMUM:
        return growth(sweeper, min(0, solution.completions[job] - origin(value, spec) - int(solution.values[value])))
    is_deadline = value == measures.VIOLATION
    if not is_deadline and not is_about_lateness(value):
        return job_weight(value, spec) * _stretch(problem, sweeper, own, -NEVER)
    limit = spec.deadline if is_deadline else spec.due
    slack = open_delay(problem, sweeper, own.window, own.anchor, limit)
    lateness = 1 / (1 + growth(sweeper, slack * (_DEADLINE_SHARPNESS if is_deadline else 1)))
    if measures.TERMS[value] == Term.TARDY:
        return float(job_weight(value, spec) * lateness * (1 - lateness) / softness)
    is_near = slack < _FARTHEST_LOOK * softness
    return job_weight(value, spec) * lateness * (_stretch(problem, sweeper, own, slack) if is_near else 1.0)


@inlined
def _last_of(problem: Problem, solution: Solution, job: int) -> int:
    """The operation that ends a job, or NONE if its work has all begun."""
    last = NONE
    for link in span(problem.jobs[job].first_last, problem.jobs[job].end_last):
        if last == NONE or solution.steps[problem.links[link]].end > solution.steps[last].end:
            last = int(problem.links[link])
    return last


@kernel
def _price_completions(problem: Problem, solution: Solution, objective: Objective, sweeper: Sweeper) -> None:
    prices, jobs = sweeper.job_prices, len(problem.jobs)
    for job in range(jobs):
        last = _last_of(problem, solution, job)
        prices[job].price = 0.0
        prices[job].anchor = sweeper.rows[last].open_end
        prices[job].window = NONE if last == NONE else solution.steps[last].window
    for index in range(len(objective.terms)):
        term = objective.terms[index]
        if measures.BASES[term.value] != Basis.COMPLETIONS and term.value != measures.VIOLATION:
            continue
        total = 0.0
        for job in range(jobs if measures.FOLDS[term.value] == Fold.MAXIMUM else 0):
            total += _rate(problem, solution, sweeper, term.value, job)
        slope = (term.weight + term.penalty * (solution.values[term.value] >= term.cap)) / max(1.0, total)
        for job in range(jobs):
            prices[job].price += slope * _rate(problem, solution, sweeper, term.value, job)
    for job in range(jobs):
        own, paths = prices[job], 0.0
        for link in span(problem.jobs[job].first_last, problem.jobs[job].end_last):
            step = solution.steps[problem.links[link]]
            delay = open_delay(problem, sweeper, own.window, own.anchor, step.end)
            paths += sweeper.rows[problem.links[link]].paths * growth(sweeper, delay)
        own.price *= sweeper.state[0].softness / max(1.0, paths)


@kernel
def renew_prices(problem: Problem, solution: Solution, objective: Objective, sweeper: Sweeper) -> None:
    """What an operation's arcs cost together is split among the paths that lead to it."""
    state = sweeper.state[0]
    _price_completions(problem, solution, objective, sweeper)
    for position in range(problem.size - 1, -1, -1):
        operation = solution.order[position]
        step, own = solution.steps[operation], sweeper.prices[operation]
        cost = sweeper.rows[operation].paths * routing_cost(problem, solution, sweeper, operation)
        cost += sequence_cost(sweeper, operation, step.next, solution.steps[step.next].setup)
        if step.start > problem.operations[operation].latest_start:
            cost += state.violation_price * state.softness
        anchor, paths = arrival(problem, solution, sweeper, operation)
        own.price = _LEAST_PRICE + cost / paths
        own.anchor = anchor
        own.window = step.window
