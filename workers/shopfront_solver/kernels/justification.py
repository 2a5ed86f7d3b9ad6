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
    Integers,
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

# noise: the most by which a job is shifted. to_makespan: a backward pass starts from there, not from the due dates.
STATE = record(float64="noise best_cost", int64="to_makespan")
# Two digits of a radix sort tell four million places in a plan apart.
_DIGIT_BITS = 11


class Justifier(NamedTuple):
    state: Records  # one record
    mirrored: Solution
    shifts: Floats  # of each job
    keys: Floats  # of each operation: the lowest is placed first
    by_priority: Indices
    spare: Indices  # scratch of the sort
    counts: Integers  # the same


def new_justifier(problem: Problem, mirrored: Problem) -> Justifier:
    size, jobs = problem.size, len(problem.jobs)
    return Justifier(
        np.zeros(1, STATE),
        new_solution(mirrored),
        shifts=np.zeros(jobs),
        keys=np.zeros(size),
        by_priority=np.zeros(size, np.uint32),
        spare=np.zeros(size, np.uint32),
        counts=np.zeros(2**_DIGIT_BITS + 1, np.int64),
    )


@kernel
def _sort_with_noise(problem: Problem, justifier: Justifier, rng: RandomState) -> None:
    """Shift the keys job by job, and list the operations by them."""
    state, keys = justifier.state[0], justifier.keys
    for job in range(len(problem.jobs)):
        justifier.shifts[job] = state.noise * (random_uniform(rng) - random_uniform(rng))
    least, most = np.inf, -np.inf
    for operation in range(problem.size):
        keys[operation] += justifier.shifts[problem.operations[operation].job]
        least, most = min(least, keys[operation]), max(most, keys[operation])
    scale = (4**_DIGIT_BITS - 1) / (most - least + 1)
    for operation in range(problem.size):
        keys[operation] = (keys[operation] - least) * scale
        justifier.by_priority[operation] = operation
    _sort_by_digit(justifier, justifier.by_priority, justifier.spare, 0)
    _sort_by_digit(justifier, justifier.spare, justifier.by_priority, _DIGIT_BITS)


@kernel
def _sort_by_digit(justifier: Justifier, source: Indices, target: Indices, shift: int) -> None:
    """One pass of a radix sort."""
    counts, mask = justifier.counts, 2**_DIGIT_BITS - 1
    for digit in range(len(counts)):
        counts[digit] = 0
    for index in range(len(source)):
        counts[(int(justifier.keys[index]) >> shift & mask) + 1] += 1
    for digit in range(1, len(counts)):
        counts[digit] += counts[digit - 1]
    for index in range(len(source)):
        digit = int(justifier.keys[source[index]]) >> shift & mask
        target[counts[digit]] = source[index]
        counts[digit] += 1


@kernel
def _place_mirrored(
    problem: Problem, source: Solution, target: Solution, justifier: Justifier, rng: RandomState
) -> None:
    """Place a problem's operations in the reverse of the order of their midpoints in a solution of its mirror."""
    for operation in range(problem.size):
        step = source.steps[operation]
        justifier.keys[operation] = -0.5 * (float(step.start) + step.end)
    _sort_with_noise(problem, justifier, rng)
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
