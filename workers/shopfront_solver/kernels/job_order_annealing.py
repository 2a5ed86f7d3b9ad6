"""Annealing on an order of whole jobs, which is what matters most where work flows one way through a shop.

The order says only how jobs enter the shop. Each later operation is served first come, first served, by the machine
that completes it first.
"""

import math
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import (
    NEVER,
    Genes,
    Indices,
    Integers,
    Objective,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.evaluation import objective_cost, tally_choices, tally_times
from shopfront_solver.kernels.gap_placement import sort_topologically
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.random_numbers import RandomState, random_below, random_uniform
from shopfront_solver.kernels.sequences import encode, foot, join
from shopfront_solver.kernels.sorting import reinsert
from shopfront_solver.kernels.timing import fit, ready_time, setup_between

STATE = record(float64="temperature best_cost")
# The weight of the machines' mean end, which shows progress where the objective is flat.
_GUIDE_WEIGHT = 0.5


class JobAnnealer(NamedTuple):
    state: Records  # one record
    jobs: Integers
    members: Indices  # the operations, job by job, each job's in a topological order
    first_members: Integers  # where each job's begin
    depths: Integers  # of each operation: the most operations that precede it in a chain
    first_at_depth: Integers  # where each depth begins in a list of the operations by depth
    next_at_depth: Integers
    listed: Indices  # the operations by depth
    keys: Integers  # when each of those is ready
    lasts: Indices  # of each machine: its last row so far
    ends: Integers  # and when that ends


def new_job_annealer(problem: Problem, depths: Integers) -> JobAnnealer:
    jobs, machines = problem.operations["job"][: problem.size], len(problem.machines)
    first_at_depth = np.append(0, np.cumsum(np.bincount(depths)))
    return JobAnnealer(
        np.zeros(1, STATE),
        jobs=np.arange(len(problem.jobs)),
        members=np.lexsort((depths, jobs)).astype(np.uint32),
        first_members=np.append(0, np.cumsum(np.bincount(jobs, minlength=len(problem.jobs)))),
        depths=depths,
        first_at_depth=first_at_depth,
        next_at_depth=first_at_depth[1:].copy(),
        listed=np.zeros(problem.size, np.uint32),
        keys=np.zeros(problem.size, np.int64),
        lasts=np.zeros(machines, np.uint32),
        ends=np.zeros(machines, np.int64),
    )


@inlined
def _append(problem: Problem, solution: Solution, annealer: JobAnnealer, operation: int, ready: int) -> None:
    """Put an operation last on the machine that completes it first."""
    steps, spec = solution.steps, problem.operations[operation]
    is_plain = not problem.has_setups and len(problem.windows) == 0
    best, least = -1, 2 * NEVER
    for option in span(spec.first_option, spec.end_option):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        if is_plain:
            score = max(ready, annealer.ends[machine]) + duration
        else:
            setup = setup_between(problem, machine, annealer.lasts[machine], operation)[0]
            score = fit(problem, solution, operation, annealer.lasts[machine], ready, setup, duration)[1]
        best = option if score < least else best
        least = min(least, score)
    step, machine = steps[operation], problem.options[best].machine
    step.option = best
    step.machine = machine
    step.duration = problem.options[best].duration
    join(problem, solution, annealer.lasts[machine], operation)
    step.start, step.end, step.window = fit(
        problem, solution, operation, step.previous, ready, step.setup, step.duration
    )
    annealer.lasts[machine] = operation
    annealer.ends[machine] = step.end


@kernel
def _serve_first_come(problem: Problem, solution: Solution, annealer: JobAnnealer) -> None:
    """Depth by depth, the operations in the order in which they become ready, and of their jobs where that ties."""
    for machine in range(len(problem.machines)):
        annealer.lasts[machine] = problem.size + machine
        annealer.ends[machine] = problem.machines[machine].free_from
    for depth in range(len(annealer.next_at_depth)):
        annealer.next_at_depth[depth] = annealer.first_at_depth[depth]
    for index in range(len(annealer.jobs)):
        for member in span(
            annealer.first_members[annealer.jobs[index]], annealer.first_members[annealer.jobs[index] + 1]
        ):
            depth = annealer.depths[annealer.members[member]]
            annealer.listed[annealer.next_at_depth[depth]] = annealer.members[member]
            annealer.next_at_depth[depth] += 1
    for depth in range(len(annealer.next_at_depth)):
        first, end = annealer.first_at_depth[depth], annealer.first_at_depth[depth + 1]
        # An insertion sort, since the order of the jobs is nearly right.
        for index in range(first, end):
            operation = annealer.listed[index]
            ready = ready_time(problem, solution, operation)
            while index > first and annealer.keys[index - 1] > ready:
                annealer.listed[index], annealer.keys[index] = annealer.listed[index - 1], annealer.keys[index - 1]
                index -= 1
            annealer.listed[index], annealer.keys[index] = operation, ready
        for index in range(first, end):
            _append(problem, solution, annealer, annealer.listed[index], annealer.keys[index])
    for machine in range(len(problem.machines)):
        join(problem, solution, annealer.lasts[machine], foot(problem, machine))


@kernel
def _evaluate(problem: Problem, solution: Solution, objective: Objective, annealer: JobAnnealer, best: Genes) -> float:
    """Build the order's plan, keep it if it is the best, and return its cost with the guide's."""
    state = annealer.state[0]
    _serve_first_come(problem, solution, annealer)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)
    cost = objective_cost(objective, solution.values)
    ends = 0
    for machine in range(problem.real_machines):
        ends += solution.steps[solution.steps[foot(problem, machine)].previous].end
    if cost < state.best_cost - 1e-9:
        state.best_cost = cost
        sort_topologically(problem, solution)
        encode(solution, best)
    guided: float = cost + _GUIDE_WEIGHT * ends / problem.real_machines
    return guided


@entry
def anneal_job_order(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    annealer: JobAnnealer,
    best: Genes,
    rng: RandomState,
    moves: int,
) -> None:
    """Try so many swaps and insertions of jobs, and keep the objective's best plan in `best`."""
    state, jobs = annealer.state[0], annealer.jobs
    current = _evaluate(problem, solution, objective, annealer, best)
    for _ in range(moves if len(jobs) > 1 else 0):
        source = random_below(rng, len(jobs))
        if random_below(rng, 2):
            # The first and the last jobs matter most, since machines idle while the shop fills and empties.
            source = int(len(jobs) ** random_uniform(rng)) - 1
            source = source if random_below(rng, 2) else len(jobs) - 1 - source
        target = (source + 1 + random_below(rng, len(jobs) - 1)) % len(jobs)
        is_swap = random_below(rng, 2)
        if is_swap:
            jobs[source], jobs[target] = jobs[target], jobs[source]
        else:
            reinsert(jobs, source, target)
        cost = _evaluate(problem, solution, objective, annealer, best)
        if cost <= current - state.temperature * math.log(random_uniform(rng)):
            current = cost
        elif is_swap:
            jobs[source], jobs[target] = jobs[target], jobs[source]
        else:
            reinsert(jobs, target, source)
