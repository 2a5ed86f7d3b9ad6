"""What each thread of a search has to itself, and its way of calling kernels."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import ParamSpec, TypeVar

import numpy as np

from shopfront_solver.kernels import measures, pareto_archive
from shopfront_solver.kernels.arrays import Floats, Genes, Objective, new_solution
from shopfront_solver.search.budget import SearchOver
from shopfront_solver.search.scalarization import cost_of
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_placement import ListPlacement
from shopfront_solver.search.session import SLICE_SECONDS, Candidate, Session

P = ParamSpec("P")
R = TypeVar("R")

# Within one slice, a kernel can archive as many new plans as have so many operations together.
_ARCHIVE_OPERATIONS = 200_000
_SMALLEST_ARCHIVE, _LARGEST_ARCHIVE = 4, 256
# How far each slice moves the estimate of a slice's duration.
_PACE_SMOOTHING = 0.2


class SearchThread:
    """One thread's solution, archive and random numbers."""

    def __init__(self, session: Session, number: int) -> None:
        self.session = session
        self.number = number
        self.problem = session.problem
        self.random = np.random.default_rng([*session.seed, number])
        self.rng = self.random.integers(2**63, size=1, dtype=np.uint64)  # the kernels' random state
        self.solution = new_solution(self.problem)
        room = np.clip(_ARCHIVE_OPERATIONS // max(1, self.problem.size), _SMALLEST_ARCHIVE, _LARGEST_ARCHIVE)
        criteria = np.array(session.values, np.uint32)
        known, rows = session.front.capacity, session.encoding.gene_rows
        self.archive = pareto_archive.new_archive(self.problem, criteria, known, int(room), rows)
        self.slices = 0
        self._pace = SLICE_SECONDS
        self.gain = 0.0  # how far this thread has advanced the front

    @cached_property
    def list_placement(self) -> ListPlacement:
        """Only in a shop with side constraints."""
        assert isinstance(self.session.encoding, SerialEncoding)
        return ListPlacement(self.session.encoding)

    def retimed(self, objective: Objective, genes: Genes) -> Genes:
        """Whole genes for the options and the order of some. Only a timetable has more rows that depend on those."""
        return self.list_placement.retimed(objective, genes) if self.session.is_serial else genes

    def varied(self, setting: float, lowest: float, highest: float) -> float:
        """A setting times 2 to a random power between two limits. No one setting suits every shop."""
        varied: float = setting * 2 ** self.random.uniform(lowest, highest)
        return varied

    def count_iteration(self) -> None:
        """For work that Python does by itself. Lets the other threads take their turns, and may raise SearchOver."""
        self.run(lambda: None)

    def run(self, kernel: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
        """One iteration: call a kernel while other threads take their turns, then share what it archived."""
        session = self.session
        if session.budget.is_over():
            raise SearchOver
        session.budget.iterations += 1
        self.slices += 1
        pareto_archive.reset(self.archive, session.front.points)
        began = session.budget.elapsed
        with session.turns.away(self.number):
            result = kernel(*arguments, **keywords)
        self._pace += _PACE_SMOOTHING * (session.budget.elapsed - began - self._pace)
        points, genes = pareto_archive.collect(self.archive)
        if genes:
            self.share(points, genes)
        return result

    def progress_until(self, end: float) -> Iterator[float]:
        """For a loop of slices that lasts until a share of the budget is used: how far it is, from 0 to nearly 1.

        There is always one slice, so that every step of a strategy counts toward an iteration limit.
        """
        budget = self.session.budget
        began = budget.fraction
        yield 0.0
        while (used := budget.fraction) < end:
            yield (used - began) / (end - began)

    def slices_left(self) -> float:
        """About how many more this thread will have, going by the pace of the last ones."""
        budget = self.session.budget
        if budget.iteration_limit:
            return (budget.iteration_limit - budget.iterations) / self.session.threads
        return (budget.seconds - budget.elapsed) / self._pace

    def share(self, points: Floats, genes: list[Genes]) -> None:
        """Offer mutually non-dominated plans to the front."""
        self.gain += self.session.front.add(points, genes)
        self.session.check_bounds()

    def evaluate(self, objective: Objective, genes: Genes) -> Candidate:
        """Load genes into this thread's solution, and offer it to the front."""
        self.session.encoding.load(self.solution, objective, genes)
        return self.share_solution(objective, genes)

    def share_solution(self, objective: Objective, genes: Genes) -> Candidate:
        """Offer the solution that this thread holds, whose genes are given, to the front."""
        session = self.session
        values = self.solution.values.copy()
        found = Candidate(genes, values, cost_of(objective, values))
        if values[measures.VIOLATION] == 0:
            self.share(values[np.newaxis, session.values], [genes])
        elif (
            session.best_attempt is None or values[measures.VIOLATION] < session.best_attempt.values[measures.VIOLATION]
        ):
            session.best_attempt = found
        return found

    def genes(self) -> Genes:
        """The genes of the solution that this thread holds."""
        return np.stack([self.solution.steps["option"][: self.problem.size], self.solution.order])

    def sort_by_time(self) -> None:
        """Make the order that of the start times, which is topological too."""
        order = self.solution.order
        order[:] = order[np.argsort(self.solution.steps["start"][order], kind="stable")]
        self.solution.positions[order] = np.arange(len(order))
