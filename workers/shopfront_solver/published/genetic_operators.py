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

# About so many can be decoded in one slice of the search.
_OPERATIONS_A_SLICE = 150_000


def fitness_points(session: Session, values: Floats) -> Floats:
    """Each row's criteria, raised so that any plan that meets the rules dominates any that does not."""
    points = values[:, session.values]
    violation = values[:, [measures.VIOLATION]]
    return np.where(violation > 0, points.max(axis=0) + violation, points)


def front_numbers(points: Floats) -> Rows:
    """Non-dominated sorting: each point's front, from 0 for those that nothing dominates."""
    numbers = moocore.pareto_rank(points) if points.shape[1] > 1 else points[:, 0]
    return np.unique(numbers, return_inverse=True)[1]


def crowding_distances(points: Floats, fronts: Rows) -> Floats:
    """Each point's crowding distance within its front."""
    distances = np.zeros(len(points))
    for column in points.T:
        rows = np.lexsort((column, fronts))
        values = column[rows]
        is_first = np.diff(fronts[rows], prepend=-1) != 0  # of its front
        is_last = np.roll(is_first, -1)
        spans = (values[is_last] - values[is_first])[np.cumsum(is_first) - 1]
        gaps = (np.roll(values, -1) - np.roll(values, 1)) / np.where(spans > 0, spans, 1)
        distances[rows] += np.where(is_first | is_last, np.inf, gaps)
    return distances


def least_crowded(rows: Rows, distances: Floats, count: int) -> Rows:
    """The `count` of `rows` that have the largest crowding distances."""
    return rows[np.argsort(-distances[rows], kind="stable")[:count]]


def uniform_crossover(first: Indices, second: Indices, random: np.random.Generator) -> tuple[Indices, Indices]:
    """Two children of each pair of rows. On assignments this is Wang et al.'s multipoint preservative crossover."""
    kept = random.random(first.shape) < 0.5
    return np.where(kept, first, second), np.where(kept, second, first)


def option_ranges(problem: Problem) -> tuple[Rows, Rows]:
    """Each operation's first option, and how many it has."""
    specs = problem.operations[: problem.size]
    return specs["first_option"].astype(np.intp), (specs["end_option"] - specs["first_option"]).astype(np.intp)


def random_choices(problem: Problem, count: int, random: np.random.Generator) -> Indices:
    """`count` rows, each with a random option for every operation."""
    firsts, counts = option_ranges(problem)
    choices: Indices = (firsts + random.integers(counts, size=(count, problem.size))).astype(np.uint32)
    return choices


def changed_options(problem: Problem, choices: Indices, random: np.random.Generator) -> Indices:
    """For each choice, a random other option of the same operation if there is one."""
    operations = problem.options["operation"][choices]
    firsts, counts = (column[operations] for column in option_ranges(problem))
    steps = 1 + (random.random(choices.shape) * (counts - 1)).astype(np.intp)
    changed: Indices = (firsts + (choices - firsts + steps) % counts).astype(np.uint32)
    return changed


def evaluate_population(thread: SearchThread, choices: Indices, sequences: Indices) -> Floats:
    """The values of the active schedule of each row of `choices` and `sequences`. All are offered to the front."""
    session, objective = thread.session, thread.session.plain_objective
    arguments = (thread.problem, thread.solution, objective, thread.archive)
    values = np.zeros((len(choices), measures.VALUE_COUNT))
    rows_a_slice = 1 + _OPERATIONS_A_SLICE // thread.problem.size
    for first in range(0, len(choices), rows_a_slice):
        rows = slice(first, first + rows_a_slice)
        thread.run(decode_actively, *arguments, choices[rows], sequences[rows], values[rows])
    session.budget.evaluations += len(choices)
    if not len(session.front):
        # No plan has met the rules, so keep the best attempt.
        thread.share_solution(objective, thread.genes())
    return values


def operations_by_job(problem: Problem) -> tuple[Indices, Rows]:
    """The operations job by job, each job's in topological order, and the job of each of those."""
    jobs = problem.operations["job"][: problem.size].astype(np.intp)
    operations = np.argsort(jobs, kind="stable")
    return operations.astype(np.uint32), jobs[operations]
