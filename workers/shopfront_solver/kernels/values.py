"""A plan's criteria, kept up to date piece by piece, and its cost under a goal."""

from shopfront.shop.criteria import Basis
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.jit import inlined, kernel
from shopfront_solver.kernels.job_terms import job_term, job_weight
from shopfront_solver.kernels.layout import NEVER, Floats, Goal, Plan, Problem, Records


@inlined
def term_cost(term: Records, value: float) -> float:
    cost: float = term.weight * value + term.penalty * max(0.0, value - term.cap, term.floor - value)
    return cost


@inlined
def goal_cost(goal: Goal, values: Floats) -> float:
    cost = 0.0
    for index in range(len(goal.terms)):
        cost += term_cost(goal.terms[index], values[goal.terms[index].value])
    return cost


@inlined
def completion_of(problem: Problem, plan: Plan, job: int) -> int:
    spec = problem.jobs[job]
    completion: int = spec.begun_end
    link = spec.first_last
    while link < spec.end_last:
        completion = max(completion, plan.steps[problem.links[link]].end)
        link += 1
    return completion


@inlined
def count_job(problem: Problem, values: Floats, job: int, completion: int, sign: float) -> None:
    """Add a job's completion to the sums, or with sign -1 take it out."""
    spec = problem.jobs[job]
    for index in range(len(at.SUMS)):
        value = at.SUMS[index]
        values[value] += sign * job_weight(value, spec) * job_term(value, spec, completion)
    values[at.PRIORITY] += sign * spec.priority * completion
    values[at.BREACH] += sign * max(0, completion - spec.deadline)
    late = completion - spec.due
    if late > 0:
        values[at.NEARLY_ON_TIME] += sign * late / (late + 2 * problem.mean_duration)


@inlined
def count_start(values: Floats, spec: Records, start: int, sign: float) -> None:
    values[at.PLAN_DELAY] += sign * max(0, start - spec.baseline_start)
    values[at.BREACH] += sign * max(0, start - spec.latest_start)


@inlined
def find_maxima(problem: Problem, plan: Plan) -> None:
    for index in range(len(at.MAXIMA)):
        value, worst = at.MAXIMA[index], -NEVER
        for job in range(len(problem.jobs)):
            worst = max(worst, job_term(value, problem.jobs[job], plan.completions[job]))
        plan.values[value] = worst


@kernel
def tally_times(problem: Problem, plan: Plan) -> None:
    """Work out afresh every value that depends on start and end times."""
    values = plan.values
    for value in range(at.VALUE_COUNT):
        if at.BASES[value] <= Basis.STARTS:
            values[value] = 0.0
    for job in range(len(problem.jobs)):
        plan.completions[job] = completion_of(problem, plan, job)
        count_job(problem, values, job, plan.completions[job], 1.0)
    for operation in range(problem.size):
        count_start(values, problem.operations[operation], plan.steps[operation].start, 1.0)
    find_maxima(problem, plan)


@inlined
def variance(problem: Problem, total: float, squares: float) -> float:
    count = problem.real_machines
    return (count * squares - total * total) / (count * count)


@inlined
def _heaviest(problem: Problem, plan: Plan) -> int:
    heaviest = 0
    for machine in range(problem.real_machines):
        heaviest = max(heaviest, plan.loads[machine])
    return heaviest


@kernel
def tally_choices(problem: Problem, plan: Plan, goal: Goal) -> None:
    """Work out afresh every value that depends on the options and the sequences."""
    values = plan.values
    for value in range(at.VALUE_COUNT):
        if at.BASES[value] >= Basis.SEQUENCES:
            values[value] = 0.0
    for machine in range(len(problem.machines)):
        plan.loads[machine] = problem.machines[machine].begun_load
    for operation in range(problem.size):
        step = plan.steps[operation]
        plan.loads[step.machine] += step.duration
        values[at.SETUP_TIME] += step.setup
        values[at.SETUP_COST] += step.setup_cost
        values[at.PROCESSING_COST] += problem.options[step.option].cost
        values[at.MACHINE_CHANGES] += problem.options[step.option].changes_machine
    for machine in range(problem.real_machines):
        load = float(plan.loads[machine])
        values[at.TOTAL_WORKLOAD] += load
        values[at.LOAD_SQUARES] += load * load
        values[at.OVERLOAD] += max(0.0, load - goal.load_cap)
    values[at.MAX_WORKLOAD] = _heaviest(problem, plan)
    values[at.WORKLOAD_VARIANCE] = variance(problem, values[at.TOTAL_WORKLOAD], values[at.LOAD_SQUARES])


@inlined
def _load_changes(plan: Plan, goal: Goal, machine: int, change: int) -> tuple[int, float]:
    """What a change of one machine's load does to OVERLOAD and to LOAD_SQUARES."""
    load = plan.loads[machine]
    overload = max(0, load + change - goal.load_cap) - max(0, load - goal.load_cap)
    return overload, float(change) * (2 * load + change)


@inlined
def choose_option(problem: Problem, plan: Plan, goal: Goal, operation: int, option: int) -> None:
    """Give an operation another option, and account for it. Its place in the sequences is the caller's business."""
    step, values = plan.steps[operation], plan.values
    old, new = problem.options[step.option], problem.options[option]
    relieves_heaviest = plan.loads[old.machine] == values[at.MAX_WORKLOAD]
    for machine, change in ((old.machine, -1 * old.duration), (new.machine, 1 * new.duration)):
        overload, squares = _load_changes(plan, goal, machine, change)
        values[at.OVERLOAD] += overload
        values[at.LOAD_SQUARES] += squares
        values[at.TOTAL_WORKLOAD] += change
        plan.loads[machine] += change
    heaviest = _heaviest(problem, plan) if relieves_heaviest else values[at.MAX_WORKLOAD]
    values[at.MAX_WORKLOAD] = max(heaviest, plan.loads[new.machine])
    values[at.WORKLOAD_VARIANCE] = variance(problem, values[at.TOTAL_WORKLOAD], values[at.LOAD_SQUARES])
    values[at.PROCESSING_COST] += new.cost - old.cost
    values[at.MACHINE_CHANGES] += new.changes_machine - old.changes_machine
    step.option, step.machine, step.duration = option, new.machine, new.duration


@inlined
def option_change_cost(problem: Problem, plan: Plan, goal: Goal, old_option: int, new_option: int) -> float:
    """What another option would add to the goal's cost, times and setups aside.

    Relief of the heaviest machine counts through OVERLOAD only, since finding the next heaviest would take a scan.
    """
    old, new, values = problem.options[old_option], problem.options[new_option], plan.values
    lost_overload, lost_squares = _load_changes(plan, goal, old.machine, -old.duration)
    overload, squares = _load_changes(plan, goal, new.machine, new.duration)
    total = values[at.TOTAL_WORKLOAD] + new.duration - old.duration
    cost = 0.0
    for index in range(len(goal.terms)):
        term = goal.terms[index]
        value = values[term.value]
        if term.value == at.TOTAL_WORKLOAD:
            changed = total
        elif term.value == at.OVERLOAD:
            changed = value + overload + lost_overload
        elif term.value == at.MAX_WORKLOAD:
            changed = max(value, plan.loads[new.machine] + new.duration)
        elif term.value == at.WORKLOAD_VARIANCE:
            changed = variance(problem, total, values[at.LOAD_SQUARES] + squares + lost_squares)
        elif term.value == at.PROCESSING_COST:
            changed = value + new.cost - old.cost
        elif term.value == at.MACHINE_CHANGES:
            changed = value + new.changes_machine - old.changes_machine
        else:
            continue
        cost += term_cost(term, changed) - term_cost(term, value)
    return cost
