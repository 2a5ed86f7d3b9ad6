"""One question to CP-SAT: stoppable, and with its claims of infeasibility confirmed."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.model import Shop, Slot
from shopfront_solver.exact.criterion_expressions import CriterionExpressions
from shopfront_solver.exact.interval_model import ShopModel
from shopfront_solver.exact.time_indexed_model import time_grid
from shopfront_solver.search.warm_start import Placements

_POLL_SECONDS = 0.02


class QueryResult(NamedTuple):
    plans: list[Placements]  # the best that it found, if any
    is_settled: bool  # that plan is optimal, or there is none
    bound: float | None
    effort: float


class CpSatQueries:
    def __init__(
        self, shop: Shop, criteria: Sequence[str], horizon: int, check_stop: Callable[[], None], *, is_whole: bool
    ) -> None:
        """`is_whole` says that the horizon cuts off no plan worth having."""
        self._shop_model = ShopModel(shop, horizon, check_stop)
        self._criteria = criteria
        self._expressions = list(map(CriterionExpressions(self._shop_model).named, criteria))
        self.can_prove = is_whole and all(criterion.is_exact for criterion in self._expressions)

    def ask(
        self,
        column: int | None,
        corner: Sequence[float],
        hint: Sequence[Slot] | None,
        effort: float,
        workers: int,
        seed: int,
        should_stop: Callable[[], bool],
        *,
        keep_machines: bool = False,
    ) -> QueryResult:
        """Minimize one criterion, or with None their sum, over the plans strictly below a corner."""
        limits = {name: limit for name, limit in zip(self._criteria, corner, strict=False) if limit < math.inf}
        if limits.keys() == {"makespan"} and (
            refutation := self._refute(round(limits["makespan"]), 3 * effort, should_stop)
        ):
            return refutation
        if hint:
            self._shop_model.hint(hint)
        model = self._shop_model.model.clone()
        if hint and keep_machines:
            model.add_bool_and(
                [task.chosen for task in self._shop_model.tasks if task.machine == hint[task.operation].machine]
            )
        for criterion, limit in zip(self._expressions, corner, strict=False):
            if limit < math.inf:
                model.add(criterion.expression < round(limit * criterion.scale))
        if column is None:
            # Any positive weights make the optimum a Pareto point.
            finest = max(criterion.scale for criterion in self._expressions)
            model.minimize(sum(o.expression * max(1, round(min(100, finest / o.scale))) for o in self._expressions))
        else:
            model.minimize(self._expressions[column].expression)
        solver = _solver(effort, workers)
        solver.parameters.random_seed = seed
        solver.parameters.linearization_level = 2 if column is None else 1
        status = _solve(solver, model, should_stop)
        spent = solver.deterministic_time
        if status == cp_model.INFEASIBLE:
            # CP-SAT 9.15's presolve has reported a false INFEASIBLE.
            solver.parameters.cp_model_presolve = False
            solver.parameters.max_deterministic_time = 2 * effort
            status = _solve(solver, model, should_stop)
            spent += solver.deterministic_time
        if status == cp_model.MODEL_INVALID:
            # Its numbers are too large for 64 bits.
            self.can_prove = False
            return QueryResult([], True, None, spent)
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        bound = None
        if column is not None and found:
            bound = math.ceil(solver.best_objective_bound - 1e-6) / self._expressions[column].scale
        plans = [self._shop_model.places(solver.value)] if found else []
        return QueryResult(plans, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), bound, spent)

    def _refute(self, makespan: int, effort: float, should_stop: Callable[[], bool]) -> QueryResult | None:
        """An answer if the time grid shows that no plan is shorter."""
        if (grid := time_grid(self._shop_model.shop, makespan - 1)) is None:
            return None
        solver = _solver(effort, workers=1)
        solver.parameters.linearization_level, solver.parameters.add_lp_constraints_lazily = 2, False
        solver.parameters.cp_model_presolve, solver.parameters.cp_model_probing_level = False, 0
        is_refuted = _solve(solver, grid, should_stop) == cp_model.INFEASIBLE
        return QueryResult([], True, None, solver.deterministic_time) if is_refuted else None


def _solver(effort: float, workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = workers, effort
    solver.parameters.catch_sigint_signal = False
    return solver


def _solve(
    solver: cp_model.CpSolver, model: cp_model.CpModel, should_stop: Callable[[], bool]
) -> cp_model.CpSolverStatus:
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if should_stop():
                solver.stop_search()

    watcher = threading.Thread(target=watch, name="cp-sat-watch")
    watcher.start()
    try:
        return solver.solve(model)
    finally:
        done.set()
        watcher.join()
