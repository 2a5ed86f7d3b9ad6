"""One search from a shop to a verified result: its threads, and the view of it from outside."""

import threading
from collections.abc import Callable, Iterable

import numpy as np

from shopfront.bounds.lower_bounds import lower_bounds
from shopfront.fronts.delivery_first import DeliveryFirst
from shopfront.fronts.pareto import thinned
from shopfront.options import seconds_of
from shopfront.preferences.run_preference import RunPreference
from shopfront.shop.likely_slips import run_notices
from shopfront.shop.model import Shop
from shopfront.v1.result_pb2 import Effort, Outcome, Result, SearchProgress, StopReason
from shopfront.v1.run_pb2 import SolveOptions
from shopfront.v1.store_pb2 import Sketch
from shopfront.verify.obstacles import find_obstacles
from shopfront_solver.algorithm_runners import ThreadBody, thread_body
from shopfront_solver.cores import usable_cores
from shopfront_solver.kernel_warmup import prepare_kernels_for
from shopfront_solver.kernels.arrays import Genes, new_solution
from shopfront_solver.result_assembly import select_plans, verified_result
from shopfront_solver.search.budget import Budget, SearchOver
from shopfront_solver.search.calendar_reach import encoding_with_room
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.pareto_front import Member
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.warm_start import Placements, baseline_placements, genes_from, sketch_of

_TICK_SECONDS = 0.1
_LARGEST_QUICK_SET_UP = 10_000  # operations


class CancelledInSetUpError(Exception):
    """A cancel came while a large shop was still being prepared."""


def _never() -> bool:
    return False


class Solver:
    """A search of a shop without obstacles, under completed options."""

    def __init__(
        self,
        shop: Shop,
        options: SolveOptions,
        *,
        island: int = 0,
        spent: Effort | None = None,
        should_stop: Callable[[], bool] = _never,
    ) -> None:
        """`spent` is what earlier attempts have used of the limits. May raise CancelledInSetUpError."""
        check_cancel(shop, should_stop)
        prepare_kernels_for(shop, options.algorithm)
        self.shop = shop
        self.options = options
        self.budget = Budget(seconds_of(options), options.iteration_limit, spent)
        bounds = lower_bounds(shop, options.criteria)
        threads = options.threads or usable_cores()
        check_cancel(shop, should_stop)
        seed = [options.seed % 2**64, island, self.budget.iterations]
        self.session = Session(encoding_with_room(shop), bounds, self.budget, threads, seed)
        self.session.notices += run_notices(shop, options)
        if options.HasField("preference"):
            self.session.preference = RunPreference(options.preference, options.criteria)
            self.session.notices += self.session.preference.warnings()
        if options.delivery_first:
            self.session.delivery = DeliveryFirst(shop, options.criteria)
        self._solution = new_solution(self.session.problem)
        self._failure: BaseException | None = None
        self.offer(filter(None, [baseline_placements(shop)]), should_stop)

    def offer(self, plans: Iterable[Placements], should_stop: Callable[[], bool] = _never) -> None:
        """Hand in plans to start from, before or during the search. They need not be whole or valid."""
        encoding = self.session.encoding
        arrivals = []
        for places in plans:
            check_cancel(self.shop, should_stop)
            arrivals.append(genes_from(encoding, places))
            if not places.keys() >= set(encoding.indices.tolist()):
                arrivals.append(genes_from(encoding, places, new_work_last=True))
        check_cancel(self.shop, should_stop)
        with self.session.turns.between():
            self.session.arrivals += arrivals

    def run(self, on_tick: Callable[[], None]) -> None:
        """Search to the end. `on_tick` is called on this thread, some ten times a second."""
        session = self.session
        if session.problem.size == 0:
            SearchThread(session, 0).evaluate(
                session.plain_objective, np.zeros((session.encoding.gene_rows, 0), np.uint32)
            )
            session.prove()
            return
        body = thread_body(session, self.options)
        threads = [
            threading.Thread(target=self._work, args=(body, n), name=f"search-{n}") for n in range(session.threads)
        ]
        for thread in threads:
            thread.start()
        try:
            for thread in threads:
                while thread.is_alive():
                    on_tick()
                    thread.join(_TICK_SECONDS)
            # A thread that the clock cuts short within an iteration leaves without giving a reason.
            if not self.budget.is_over():
                self.budget.stop(StopReason.STOP_REASON_COMPLETED)
        finally:
            self.budget.stop(StopReason.STOP_REASON_CANCELLED)
            for thread in threads:
                thread.join()
        if self._failure:
            raise self._failure

    def _work(self, body: ThreadBody, number: int) -> None:
        with self.session.turns.taking_part(number):
            try:
                body(SearchThread(self.session, number))
            except SearchOver:
                pass
            except BaseException as error:
                self._failure = self._failure or error
                self.cancel()

    def cancel(self) -> None:
        self.budget.stop(StopReason.STOP_REASON_CANCELLED)

    def _effort(self) -> Effort:
        budget = self.budget
        effort = Effort(
            iterations=budget.iterations, evaluations=budget.evaluations, threads=self.session.threads, islands=1
        )
        effort.search_duration.FromMilliseconds(round(budget.elapsed * 1000))
        return effort

    def progress(self) -> SearchProgress:
        points = self.session.front.points
        best = zip(self.session.criteria, points.min(axis=0).tolist(), strict=True) if len(points) else ()
        fraction = max(self.budget.fraction, min(1.0, self.budget.elapsed / self.budget.seconds))
        return SearchProgress(fraction=fraction, effort=self._effort(), plan_count=len(points), best_values=dict(best))

    def sketch(self, genes: Genes) -> Sketch:
        self.session.encoding.load(self._solution, self.session.plain_objective, genes)
        return sketch_of(self.session.encoding, self._solution, genes)

    def leading(self, count: int) -> list[Member]:
        """Up to `count` members of the front: each criterion's best, then the most distant."""
        with self.session.turns.between():
            points, members = self.session.front.points, self.session.front.members.copy()
        return [members[row] for row in thinned(points, count)]

    def result(self, should_stop: Callable[[], bool] = _never) -> Result:
        """Once the search has ended. After a cancel, a large shop gets only as many plans as take a moment."""
        session = self.session
        thread = SearchThread(session, 0)
        if session.problem.size and not len(session.front) and not session.best_attempt:
            # Stopped before the algorithm had built anything.
            Operators(thread).first_plan(session.plain_objective)
            session.notices.append(
                f"{self.options.algorithm} was stopped before its first plan; this one is from a dispatching rule."
            )
        for genes in session.arrivals:
            thread.evaluate(session.plain_objective, genes)
        selection = select_plans(thread, self.options)
        return verified_result(thread, self.options, selection, self._effort(), should_stop)


def check_cancel(shop: Shop, should_stop: Callable[[], bool]) -> None:
    """Between two steps of the set-up. A smaller shop goes on, since it will have a first plan in a moment."""
    if len(shop.operations) > _LARGEST_QUICK_SET_UP and should_stop():
        raise CancelledInSetUpError


def cancelled_result(shop: Shop, options: SolveOptions) -> Result:
    """The result of a search that was cancelled before it began."""
    return _without_search(shop, options, Outcome.OUTCOME_NO_PLAN_FOUND, StopReason.STOP_REASON_CANCELLED)


def obstructed_result(shop: Shop, options: SolveOptions) -> Result | None:
    """The result for a shop that can be seen to have no plan."""
    if obstacles := find_obstacles(shop):
        result = _without_search(shop, options, Outcome.OUTCOME_INFEASIBLE, StopReason.STOP_REASON_COMPLETED)
        result.violations.extend(obstacles)
        return result
    return None


def _without_search(shop: Shop, options: SolveOptions, outcome: Outcome.ValueType, why: StopReason.ValueType) -> Result:
    return Result(
        criteria=options.criteria,
        outcome=outcome,
        stop_reason=why,
        time_unit=shop.clock.unit_name,
        algorithm=options.algorithm,
        seed=options.seed,
    )
