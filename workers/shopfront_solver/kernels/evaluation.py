"""A plan's criteria, kept up to date piece by piece, and its cost under an objective."""

from shopfront.shop.criteria import Basis
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NEVER, Floats, Objective, Problem, Records, Solution
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.job_terms import job_term, job_weight


@inlined
def term_cost(term: Records, value: float) -> float:
    cost: float = term.weight * value + term.penalty * max(0.0, value - term.cap, term.floor - value)
    return cost


@inlined
def objective_cost(objective: Objective, values: Floats) -> float:
    cost = 0.0
    for index in range(len(objective.terms)):
        cost += term_cost(objective.terms[index], values[objective.terms[index].value])
    return cost


@inlined
def completion_of(problem: Problem, solution: Solution, job: int) -> int:
    spec = problem.jobs[job]
    completion: int = spec.begun_end
    link = spec.first_last
    while link < spec.end_last:
        completion = max(completion, solution.steps[problem.links[link]].end)
        link += 1
    return completion


@inlined
def count_job(problem: Problem, values: Floats, job: int, completion: int, sign: float) -> None:
    """Add a job's completion to the sums, or with sign -1 take it out."""
    spec = problem.jobs[job]
    for index in range(len(measures.SUMS)):
        value = measures.SUMS[index]
        values[value] += sign * job_weight(value, spec) * job_term(value, spec, completion)
    values[measures.PRIORITY] += sign * spec.priority * completion
    values[measures.VIOLATION] += sign * max(0, completion - spec.deadline)
    late = completion - spec.due
    if late > 0:
        values[measures.SOFT_TARDY_JOBS] += sign * late / (late + 2 * problem.mean_duration)


@inlined
def count_start(values: Floats, spec: Records, start: int, sign: float) -> None:
    values[measures.PLAN_DELAY] += sign * max(0, start - spec.baseline_start)
    values[measures.VIOLATION] += sign * max(0, start - spec.latest_start)


@inlined
def find_maxima(problem: Problem, solution: Solution) -> None:
    for index in range(len(measures.MAXIMA)):
        value, worst = measures.MAXIMA[index], -NEVER
        for job in range(len(problem.jobs)):
            worst = max(worst, job_term(value, problem.jobs[job], solution.completions[job]))
        solution.values[value] = worst


@kernel
def tally_times(problem: Problem, solution: Solution) -> None:
    """Work out afresh every value that depends on start and end times."""
    values = solution.values
    for value in range(measures.VALUE_COUNT):
        if measures.BASES[value] <= Basis.STARTS:
            values[value] = 0.0
    for job in range(len(problem.jobs)):
        solution.completions[job] = completion_of(problem, solution, job)
        count_job(problem, values, job, solution.completions[job], 1.0)
    for operation in range(problem.size):
        count_start(values, problem.operations[operation], solution.steps[operation].start, 1.0)
    find_maxima(problem, solution)


@inlined
def variance(problem: Problem, total: float, squares: float) -> float:
    count = problem.real_machines
    return (count * squares - total * total) / (count * count)


@inlined
def _heaviest(problem: Problem, solution: Solution) -> int:
    heaviest = 0
    for machine in range(problem.real_machines):
        heaviest = max(heaviest, solution.loads[machine])
    return heaviest


@kernel
def tally_choices(problem: Problem, solution: Solution, objective: Objective) -> None:
    """Work out afresh every value that depends on the options and the sequences."""
    values = solution.values
    for value in range(measures.VALUE_COUNT):
        if measures.BASES[value] >= Basis.SEQUENCES:
            values[value] = 0.0
    for machine in range(len(problem.machines)):
        solution.loads[machine] = problem.machines[machine].begun_load
    for operation in range(problem.size):
        step = solution.steps[operation]
        solution.loads[step.machine] += step.duration
        values[measures.SETUP_TIME] += step.setup
        values[measures.SETUP_COST] += step.setup_cost
        values[measures.PROCESSING_COST] += problem.options[step.option].cost
        values[measures.MACHINE_CHANGES] += problem.options[step.option].changes_machine
    for machine in range(problem.real_machines):
        load = float(solution.loads[machine])
        values[measures.TOTAL_WORKLOAD] += load
        values[measures.LOAD_SQUARES] += load * load
        values[measures.OVERLOAD] += max(0.0, load - objective.load_cap)
    values[measures.MAX_WORKLOAD] = _heaviest(problem, solution)
    values[measures.WORKLOAD_VARIANCE] = variance(
        problem, values[measures.TOTAL_WORKLOAD], values[measures.LOAD_SQUARES]
    )


@inlined
def _load_changes(solution: Solution, objective: Objective, machine: int, change: int) -> tuple[int, float]:
    """What a change of one machine's load does to OVERLOAD and to LOAD_SQUARES."""
    load = solution.loads[machine]
    overload = max(0, load + change - objective.load_cap) - max(0, load - objective.load_cap)
    return overload, float(change) * (2 * load + change)


@inlined
def choose_option(problem: Problem, solution: Solution, objective: Objective, operation: int, option: int) -> None:
    """Give an operation another option, and account for it. Its place in the sequences is the caller's business."""
    step, values = solution.steps[operation], solution.values
    old, new = problem.options[step.option], problem.options[option]
    relieves_heaviest = solution.loads[old.machine] == values[measures.MAX_WORKLOAD]
    for machine, change in ((old.machine, -1 * old.duration), (new.machine, 1 * new.duration)):
        overload, squares = _load_changes(solution, objective, machine, change)
        values[measures.OVERLOAD] += overload
        values[measures.LOAD_SQUARES] += squares
        values[measures.TOTAL_WORKLOAD] += change
        solution.loads[machine] += change
    heaviest = _heaviest(problem, solution) if relieves_heaviest else values[measures.MAX_WORKLOAD]
    values[measures.MAX_WORKLOAD] = max(heaviest, solution.loads[new.machine])
    values[measures.WORKLOAD_VARIANCE] = variance(
        problem, values[measures.TOTAL_WORKLOAD], values[measures.LOAD_SQUARES]
    )
    values[measures.PROCESSING_COST] += new.cost - old.cost
    values[measures.MACHINE_CHANGES] += new.changes_machine - old.changes_machine
    step.option, step.machine, step.duration = option, new.machine, new.duration


@inlined
def option_change_cost(
    problem: Problem, solution: Solution, objective: Objective, old_option: int, new_option: int
) -> float:
    """What another option would add to the objective's cost, times and setups aside.

    Relief of the heaviest machine counts through OVERLOAD only, since finding the next heaviest would take a scan.
    """
    old, new, values = problem.options[old_option], problem.options[new_option], solution.values
    lost_overload, lost_squares = _load_changes(solution, objective, old.machine, -old.duration)
    overload, squares = _load_changes(solution, objective, new.machine, new.duration)
    total = values[measures.TOTAL_WORKLOAD] + new.duration - old.duration
    cost = 0.0
    for index in range(len(objective.terms)):
        term = objective.terms[index]
        value = values[term.value]
        if term.value == measures.TOTAL_WORKLOAD:
            changed = total
        elif term.value == measures.OVERLOAD:
            changed = value + overload + lost_overload
        elif term.value == measures.MAX_WORKLOAD:
            changed = max(value, solution.loads[new.machine] + new.duration)
        elif term.value == measures.WORKLOAD_VARIANCE:
            changed = variance(problem, total, values[measures.LOAD_SQUARES] + squares + lost_squares)
        elif term.value == measures.PROCESSING_COST:
            changed = value + new.cost - old.cost
        elif term.value == measures.MACHINE_CHANGES:
            changed = value + new.changes_machine - old.changes_machine
        else:
            continue
        cost += term_cost(term, changed) - term_cost(term, value)
    return cost
