"""Uses CP-SAT to raise a session's bounds, to find the plans that it lacks, and to prove that it lacks none."""

from typing import TYPE_CHECKING

import numpy as np

from shopfront_solver.exact.safe_horizon import Horizon, ample_horizon
from shopfront_solver.exact.search_region import local_upper_bounds
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE, Floats
from shopfront_solver.kernels.pareto_archive import TOLERANCE
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import SLICE_SECONDS, Session
from shopfront_solver.search.strategies.strategy import Strategy
from shopfront_solver.search.warm_start import genes_of_slots

if TYPE_CHECKING:
    from shopfront_solver.exact.cp_sat_queries import CpSatQueries, QueryResult

# Beyond these, CP-SAT seldom proves anything in the time that `auto` could spare.
_MOST_OPERATIONS = 110
_MOST_OPTIONS = 600
_MOST_ARCS = 2_000
# `auto` first tries a proof after an iteration for each operation and a few more, and for about so many seconds.
_EXTRA_ITERATIONS_BEFORE_A_PROOF = 4
_FIRST_EFFORT = 0.15


def profits_from_proofs(session: Session) -> bool:
    """Whether the shop is small enough for `auto` to try CP-SAT on it."""
    problem = session.problem
    option_counts = problem.machines["end_listed"].astype(np.int64) - problem.machines["first_listed"]
    has_setups = problem.machines["table"] != NONE
    arcs = np.square(option_counts[has_setups]).sum()
    return bool(problem.size <= _MOST_OPERATIONS and len(problem.options) <= _MOST_OPTIONS and arcs <= _MOST_ARCS)


class Prover:
    """Keeps what CP-SAT has settled from one attempt to the next."""

    def __init__(self, session: Session, workers: int) -> None:
        self.session = session
        self.workers = workers
        self.is_spent = False  # it has nothing more to add, though it has proved nothing
        self._queries: CpSatQueries | None = None
        self._empty_corners = np.zeros((0, len(session.values)))  # of boxes that hold no plan
        self._settled_columns: set[int] = set()  # the criteria whose least value is known
        self._is_sound = True  # whether the kernels have agreed with every plan from CP-SAT

    def attempt(self, thread: SearchThread, effort: float) -> None:
        """Each criterion's least value, then whatever the front does not cover. `effort` is about seconds, for each."""
        session = self.session
        count = len(session.values)
        self._queries = self._queries or self._build_queries(thread)
        for column in range(count):
            if column not in self._settled_columns and self._best(column) > session.bounds[column] + TOLERANCE:
                self._minimize_criterion(thread, column, effort / count)
        if count == 1 or not len(session.front):
            self.is_spent = len(self._settled_columns) == count
        else:
            self._complete_front(thread, effort)

    def _best(self, column: int) -> float:
        """The front's least value of a criterion, or infinity while it is empty."""
        return float(self.session.front.points[:, column].min(initial=np.inf))

    def _can_prove(self) -> bool:
        return bool(self._queries and self._queries.can_prove and self._is_sound and not self.session.front.is_thinned)

    def _minimize_criterion(self, thread: SearchThread, column: int, effort: float) -> None:
        session, front = self.session, self.session.front
        best = self._best(column)
        best_row = int(front.points[:, column].argmin()) if len(front) else None
        corner = np.full(len(session.values), np.inf)
        if best - session.bounds[column] <= 1:
            # So near the bound, refuting the last step is easier than optimizing.
            corner[column] = best
        result = self._query(thread, column, corner, best_row, effort)
        if result.is_settled:
            self._settled_columns.add(column)
        if not self._can_prove():
            return
        bound = best if result.is_settled and not result.plans else result.bound
        # CP-SAT has been seen to be wrong: nothing that a plan in hand contradicts is believed.
        if result.is_settled and not len(front):
            session.prove()
        elif bound is not None and bound <= self._best(column) + TOLERANCE:
            session.bounds[column] = max(session.bounds[column], bound)
            session.check_bounds()

    def _complete_front(self, thread: SearchThread, effort: float) -> None:
        """Search box by box, since plain upper limits propagate far better than "beat each point on something"."""
        session, front = self.session, self.session.front
        while (corners := self._open_corners()) is not None and self._is_sound:
            if not len(corners):
                if self._can_prove():
                    session.prove()
                break
            corner = corners[thread.random.integers(len(corners))]
            distances = (np.maximum(0, front.points - corner + 1) / front.spans()).sum(axis=1)
            result = self._query(thread, None, corner, int(distances.argmin()), effort)
            if not result.is_settled and not result.plans:
                return
            # With rounded weights, a plan that it finds may turn out to lie outside the box.
            is_in_box = (front.points < corner - TOLERANCE).all(axis=1)
            if not is_in_box.any():
                self._is_sound &= not result.plans
                self._empty_corners = np.vstack([self._empty_corners, corner])
        self.is_spent = True

    def _open_corners(self) -> Floats | None:
        """The corners of the boxes that may hold a plan that the front lacks. None if they are too many."""
        corners = local_upper_bounds(self.session.front.points, self.session.bounds)
        if corners is None:
            return None
        is_known_empty = np.any(np.all(corners[:, np.newaxis] <= self._empty_corners, axis=2), axis=1)
        open_corners: Floats = corners[~is_known_empty]
        return open_corners

    def _build_queries(self, thread: SearchThread) -> "CpSatQueries":
        session, shop = self.session, self.session.encoding.shop
        known = session.front.members[0] if len(session.front) else session.best_attempt
        assert known is not None
        makespan = int(thread.evaluate(session.plain_objective, known.genes).values[measures.MAKESPAN])
        no_longer_plan_counts = session.values == [measures.MAKESPAN] and len(session.front) > 0

        def build() -> "CpSatQueries":
            from shopfront_solver.exact.cp_sat_queries import CpSatQueries

            ample = Horizon(makespan, is_safe=True) if no_longer_plan_counts else ample_horizon(shop)
            horizon, is_safe = ample or (makespan, False)
            if not is_safe:
                # At least half as long again as the known plan: room to find better ones, but no proof.
                horizon = max(horizon, min(shop.horizon, makespan + max(0, makespan - shop.now) // 2))
            check_stop = session.budget.raise_if_cut_short
            return CpSatQueries(shop, session.criteria, horizon, check_stop, is_horizon_safe=is_safe)

        return thread.run(build)

    def _query(
        self, thread: SearchThread, column: int | None, corner: Floats, hint_row: int | None, effort: float
    ) -> "QueryResult":
        """Run one query with a row of the front as its hint, charge it to the budget, and share its plan."""
        session, budget = self.session, self.session.budget
        assert self._queries is not None
        hint = None
        if hint_row is not None:
            hinted = thread.evaluate(session.plain_objective, session.front.members[hint_row].genes)
            hint = session.encoding.slots(thread.solution, hinted.genes)
        if budget.iteration_limit:
            effort = min(effort, (budget.iteration_limit - budget.iterations) * SLICE_SECONDS)
        result = thread.run(
            self._queries.minimize,
            column,
            effort=effort,
            should_stop=budget.is_cut_short,
            below=corner.tolist(),
            hint=hint,
            workers=self.workers,
            seed=int(thread.random.integers(2**31)),
        )
        slices = int(result.effort / SLICE_SECONDS)
        thread.slices += slices
        budget.iterations += slices
        if budget.iteration_limit:
            budget.iterations = min(budget.iterations, budget.iteration_limit)
        for slots in result.plans:
            genes = genes_of_slots(session.encoding, slots)
            session.arrivals.append(genes)
            found = thread.evaluate(session.plain_objective, genes)
            self._is_sound &= bool(found.values[measures.VIOLATION] == 0)
        return result


class ProofAttempts(Strategy):
    """One thread's occasional try at a proof, each twice as long as the last, once the search has had its chance."""

    def __init__(self, session: Session, share: float) -> None:
        super().__init__(session, share)
        self.prover = Prover(session, workers=1)
        self._effort = _FIRST_EFFORT
        self._is_busy = False

    def is_due(self) -> bool:
        had_its_chance = self.session.budget.iterations > self.session.problem.size + _EXTRA_ITERATIONS_BEFORE_A_PROOF
        return had_its_chance and not self._is_busy and not self.prover.is_spent

    def step(self, operators: Operators) -> None:
        if self._is_busy:
            return
        self._is_busy = True
        self.prover.attempt(operators.thread, self._effort)
        self._effort *= 2
        self._is_busy = False
