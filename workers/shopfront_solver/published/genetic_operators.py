"""What the genetic algorithms share: non-dominated sorting and crowding (Deb et al., 2002), and decoding."""

import moocore
import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Indices, Problem
from shopfront_solver.kernels.published.active_decoding import decode_actively
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session

Rows = NDArray[np.intp]
_ROWS_A_SLICE = 150_000


def fitness_points(session: Session, values: Floats) -> Floats:
    """The criteria, raised so that any plan that meets the rules dominates any that does not."""
    points, violation = values[:, session.values], values[:, [measures.VIOLATION]]
    return np.where(violation > 0, points.max(axis=0) + violation, points)


def front_numbers(points: Floats) -> Rows:
    """From 0 for the non-dominated points."""
    numbers = moocore.pareto_rank(points) if points.shape[1] > 1 else points[:, 0]
    return np.unique(numbers, return_inverse=True)[1]


def crowding(points: Floats, fronts: Rows) -> Floats:
    """Each point's crowding distance within its front."""
    distances = np.zeros(len(points))
    for column in points.T:
        rows = np.lexsort((column, fronts))
        values, is_first = column[rows], np.diff(fronts[rows], prepend=-1) != 0
        is_last = np.roll(is_first, -1)
        spans = (values[is_last] - values[is_first])[np.cumsum(is_first) - 1]
        gaps = (np.roll(values, -1) - np.roll(values, 1)) / np.where(spans > 0, spans, 1)
        distances[rows] += np.where(is_first | is_last, np.inf, gaps)
    return distances


def least_crowded(rows: Rows, distances: Floats, count: int) -> Rows:
    return rows[np.argsort(-distances[rows], kind="stable")[:count]]


def uniform_crossover(first: Indices, second: Indices, random: np.random.Generator) -> tuple[Indices, Indices]:
    """Row by row. On assignments this is also Wang et al.'s multipoint preservative crossover, MPX."""
    kept = random.random(first.shape) < 0.5
    return np.where(kept, first, second), np.where(kept, second, first)


def option_ranges(problem: Problem) -> tuple[Rows, Rows]:
    """Each operation's first option, and how many it has."""
    specs = problem.operations[: problem.size]
    return specs["first_option"].astype(np.intp), (specs["end_option"] - specs["first_option"]).astype(np.intp)


def changed_options(problem: Problem, choices: Indices, random: np.random.Generator) -> Indices:
    """For each choice, another option of the same operation if there is one."""
    firsts, counts = (column[problem.options["operation"][choices]] for column in option_ranges(problem))
    steps = 1 + (random.random(choices.shape) * (counts - 1)).astype(np.intp)
    changed: Indices = (firsts + (choices - firsts + steps) % counts).astype(np.uint32)
    return changed


def decoded(thread: SearchThread, choices: Indices, sequences: Indices) -> Floats:
    """The values of each row's active plan."""
    values, batch = np.zeros((len(choices), measures.VALUE_COUNT)), 1 + _ROWS_A_SLICE // thread.problem.size
    for first in range(0, len(choices), batch):
        rows = slice(first, first + batch)
        arguments = (
            thread.problem,
            thread.solution,
            thread.session.plain_objective,
            thread.archive,
            choices[rows],
            sequences[rows],
        )
        thread.run(decode_actively, *arguments, values[rows])
    thread.session.budget.evaluations += len(choices)
    if not len(thread.session.front):
        thread.share_solution(thread.session.plain_objective, thread.genes())
    return values


def job_members(problem: Problem) -> tuple[Indices, Rows]:
    """The operations job by job, each job's in topological order, and the job of each of those."""
    jobs = problem.operations["job"][: problem.size].astype(np.intp)
    members = np.argsort(jobs, kind="stable")
    return members.astype(np.uint32), jobs[members]
