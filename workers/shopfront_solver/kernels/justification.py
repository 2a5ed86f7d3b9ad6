"""Forward-backward improvement (Li and Willis, 1992) with noise on whole jobs.

A round places all work as late as it can in the order of the plan, which is placing it early in the mirrored shop, and
then early again in the order of that. Each pass fills the gaps of the one before. Shifting whole jobs by noise between
the passes lets them change places.
"""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import (
    Floats,
    Genes,
    Indices,
    Objective,
    Problem,
    Records,
    Solution,
    new_solution,
    record,
)
from shopfront_solver.kernels.evaluation import objective_cost
from shopfront_solver.kernels.gap_placement import complete, place_all
from shopfront_solver.kernels.jit import entry, kernel
from shopfront_solver.kernels.pareto_archive import Archive, offer
from shopfront_solver.kernels.random_numbers import RandomState, random_uniform
from shopfront_solver.kernels.sequences import encode
from shopfront_solver.kernels.sorting import Sorter, new_sorter, sort_by_keys

# noise: the most by which a job is shifted. to_makespan: a backward pass starts from there, not from the due dates.
STATE = record(float64="noise best_cost", int64="to_makespan")


class Justifier(NamedTuple):
    state: Records  # one record
    mirrored: Solution
    shifts: Floats  # of each job
    sorter: Sorter
    by_priority: Indices


def new_justifier(problem: Problem, mirrored: Problem) -> Justifier:
    size, jobs = problem.size, len(problem.jobs)
    return Justifier(
        np.zeros(1, STATE),
        new_solution(mirrored),
        shifts=np.zeros(jobs),
        sorter=new_sorter(size),
        by_priority=np.zeros(size, np.uint32),
    )


@kernel
def _place_mirrored(
    problem: Problem, source: Solution, target: Solution, justifier: Justifier, rng: RandomState
) -> None:
    """Place a problem's operations in the reverse of the order of their midpoints in a solution of its mirror."""
    for job in range(len(problem.jobs)):
        justifier.shifts[job] = justifier.state[0].noise * (random_uniform(rng) - random_uniform(rng))
    for operation in range(problem.size):
        step, shift = source.steps[operation], justifier.shifts[problem.operations[operation].job]
        justifier.sorter.keys[operation] = shift - 0.5 * (float(step.start) + step.end)
        justifier.by_priority[operation] = operation
    sort_by_keys(justifier.sorter, justifier.by_priority)
    place_all(problem, target, justifier.by_priority)


@kernel
def _set_mirrored_releases(mirrored: Problem, solution: Solution, justifier: Justifier) -> None:
    """A job may end as late as it does no harm."""
    makespan = int(solution.values[measures.MAKESPAN])
    for operation in range(mirrored.size):
        spec = mirrored.operations[operation]
        job = mirrored.jobs[spec.job]
        end = (
            makespan if justifier.state[0].to_makespan else min(makespan, max(job.due, solution.completions[spec.job]))
        )
        spec.release = -min(end, job.deadline)


@entry
def justify(
    problem: Problem,
    mirrored: Problem,
    solution: Solution,
    objective: Objective,
    justifier: Justifier,
    archive: Archive,
    best: Genes,
    rng: RandomState,
    rounds: int,
) -> None:
    """Make so many rounds from the solution, and keep the objective's best plan in `best`."""
    state = justifier.state[0]
    for _ in range(rounds):
        _set_mirrored_releases(mirrored, solution, justifier)
        _place_mirrored(mirrored, solution, justifier.mirrored, justifier, rng)
        _place_mirrored(problem, justifier.mirrored, solution, justifier, rng)
        complete(problem, solution, objective)
        cost = objective_cost(objective, solution.values)
        if cost < state.best_cost - 1e-9:
            state.best_cost = cost
            encode(solution, best)
            offer(archive, solution)
