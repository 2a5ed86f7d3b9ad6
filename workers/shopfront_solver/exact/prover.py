"""Uses CP-SAT to raise a session's bounds, to find the plans that it lacks, and to prove that it lacks none."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from shopfront_solver.exact.safe_horizon import safe_horizon
from shopfront_solver.exact.search_region import uncovered
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE
from shopfront_solver.kernels.pareto_archive import TOLERANCE
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import SLICE_SECONDS, Session
from shopfront_solver.search.strategies.strategy import Strategy
from shopfront_solver.search.warm_start import genes_from

if TYPE_CHECKING:
    from shopfront_solver.exact.cp_sat_queries import CpSatQueries, QueryResult

# Beyond these, CP-SAT seldom proves anything in the time that `auto` could spare.
_MOST_OPERATIONS = 110
_MOST_OPTIONS = 600
_MOST_ARCS = 2_000


def profits_from_proofs(session: Session) -> bool:
    problem = session.problem
    queues = problem.machines["end_listed"].astype(np.int64) - problem.machines["first_listed"]
    arcs = np.square(queues[problem.machines["table"] != NONE]).sum()
    return bool(problem.size <= _MOST_OPERATIONS and len(problem.options) <= _MOST_OPTIONS and arcs <= _MOST_ARCS)


class Prover:
    def __init__(self, session: Session, workers: int) -> None:
        self.session, self.workers = session, workers
        self._queries: CpSatQueries | None = None
        self._empty = np.zeros((0, len(session.values)))  # the corners of boxes that hold no plan
        self._settled: set[int] = set()
        self._is_sound = True  # whether the kernels have agreed with every plan from CP-SAT
        self.is_spent = False  # it has nothing more to add, though it has proved nothing

    def attempt(self, thread: SearchThread, effort: float) -> None:
        """Each criterion's least value, then whatever the front does not cover. `effort` is about seconds, for each."""
        session = self.session
        self._queries = self._queries or self._build(thread)
        for column in range(len(session.values)):
            best = session.front.points[:, column].min(initial=np.inf)
            if column not in self._settled and best > session.bounds[column] + TOLERANCE:
                self._minimize(thread, column, effort / len(session.values))
        if len(session.values) == 1 or not len(session.front):
            self.is_spent = len(self._settled) == len(session.values)
        else:
            self._complete(thread, effort)

    def _can_prove(self) -> bool:
        return bool(self._queries and self._queries.can_prove and self._is_sound and not self.session.front.is_thinned)

    def _minimize(self, thread: SearchThread, column: int, effort: float) -> None:
        session, front = self.session, self.session.front
        row = int(front.points[:, column].argmin()) if len(front) else None
        best, corner = front.points[:, column].min(initial=np.inf), np.full(len(session.values), np.inf)
        if best - session.bounds[column] <= 1:
            # So near the bound, refuting the last step is easier than optimizing.
            corner[column] = best
        answer = self._ask(thread, column, corner.tolist(), row, effort)
        if answer.is_settled and not answer.plans:
            answer = answer._replace(bound=best)
        if answer.is_settled:
            self._settled.add(column)
        if not self._can_prove():
            return
        # CP-SAT has been seen to be wrong: nothing that a plan in hand contradicts is believed.
        if answer.is_settled and not len(front):
            session.prove()
        elif answer.bound is not None and answer.bound <= front.points[:, column].min(initial=np.inf) + TOLERANCE:
            session.bounds[column] = max(session.bounds[column], answer.bound)
            session.check_bounds()

    def _complete(self, thread: SearchThread, effort: float) -> None:
        """Box by box, since plain upper limits propagate far better than "beat each point on something"."""
        session, front = self.session, self.session.front
        while (corners := uncovered(front.points, session.bounds)) is not None and self._is_sound:
            corners = corners[~np.any(np.all(corners[:, np.newaxis] <= self._empty, axis=2), axis=1)]
            if not len(corners):
                if self._can_prove():
                    session.prove()
                break
            corner = corners[thread.random.integers(len(corners))]
            nearest = int((np.maximum(0, front.points - corner + 1) / front.spans()).sum(axis=1).argmin())
            answer = self._ask(thread, None, corner.tolist(), nearest, effort)
            if not answer.is_settled and not answer.plans:
                return
            # With rounded weights, a plan that it finds may turn out to lie outside the box.
            if not (front.points < corner - TOLERANCE).all(axis=1).any():
                self._is_sound &= not answer.plans
                self._empty = np.vstack([self._empty, corner])
        self.is_spent = True

    def _build(self, thread: SearchThread) -> "CpSatQueries":
        session = self.session
        known = session.front.members[0] if len(session.front) else session.best_attempt
        assert known is not None
        makespan = int(thread.evaluate(session.plain_objective, known.genes).values[measures.MAKESPAN])
        is_limit = session.values == [measures.MAKESPAN] and len(session.front) > 0

        def build() -> "CpSatQueries":
            from shopfront_solver.exact.cp_sat_queries import CpSatQueries

            shop = session.encoding.shop
            safe = makespan if is_limit else safe_horizon(session.encoding)
            horizon = min(shop.horizon, makespan + max(0, makespan - shop.now) // 2) if safe is None else safe
            return CpSatQueries(
                shop, session.criteria, horizon, session.budget.raise_if_cut_short, is_whole=safe is not None
            )

        return thread.run(build)

    def _ask(
        self, thread: SearchThread, column: int | None, corner: Sequence[float], hint_row: int | None, effort: float
    ) -> "QueryResult":
        session, budget, hint = self.session, self.session.budget, None
        assert self._queries is not None
        if hint_row is not None:
            thread.evaluate(session.plain_objective, session.front.members[hint_row].genes)
            hint = session.encoding.slots(thread.solution)
        if budget.iteration_limit:
            effort = min(effort, (budget.iteration_limit - budget.iterations) * SLICE_SECONDS)
        seed = int(thread.random.integers(2**31))
        answer = thread.run(self._queries.ask, column, corner, hint, effort, self.workers, seed, budget.is_cut_short)
        extra = int(answer.effort / SLICE_SECONDS)
        thread.slices += extra
        budget.iterations = min(budget.iterations + extra, budget.iteration_limit or 2**63)
        for places in answer.plans:
            session.arrivals.append(genes := genes_from(session.encoding, places))
            self._is_sound &= bool(thread.evaluate(session.plain_objective, genes).values[measures.VIOLATION] == 0)
        return answer


class ProofAttempts(Strategy):
    """One thread's occasional try at a proof, each twice as long as the last, once the search has had its chance."""

    def __init__(self, session: Session, share: float) -> None:
        super().__init__(session, share)
        self.prover = Prover(session, workers=1)
        self._effort, self._busy = 0.15, False

    def is_due(self) -> bool:
        had_its_chance = self.session.budget.iterations > 4 + self.session.problem.size
        return had_its_chance and not self._busy and not self.prover.is_spent

    def step(self, operators: Operators) -> None:
        if self._busy:
            return
        self._busy = True
        self.prover.attempt(operators.thread, self._effort)
        self._effort, self._busy = self._effort * 2, False
