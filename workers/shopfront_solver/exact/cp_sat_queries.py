"""Queries to CP-SAT about one shop: each can be stopped, and its claims of infeasibility are confirmed."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.model import Shop, Slot
from shopfront_solver.exact.criterion_expressions import CriterionExpressions
from shopfront_solver.exact.interval_model import IntervalModel
from shopfront_solver.exact.time_indexed_model import time_indexed_model
from shopfront_solver.exact.timeline import Expression

_POLL_SECONDS = 0.02
# Multiples of a query's effort. A refutation ends the search, and a confirmation has no presolve to help it.
_REFUTATION_EFFORT = 3
_CONFIRMATION_EFFORT = 2
# In a sum of criteria, weights make up for their scales only this far, to keep the numbers small.
_LARGEST_WEIGHT = 100
_ROUNDING_ERROR = 1e-6
# CP-SAT's levels of linear relaxation.
_DEFAULT_LINEARIZATION, _FULL_LINEARIZATION = 1, 2


class QueryResult(NamedTuple):
    plans: list[list[Slot]]  # the best that it found, if any, with a slot for each of the shop's operations
    is_settled: bool  # that plan is optimal, or there is none
    bound: float | None  # a lower bound on the criterion that was minimized
    effort: float  # spent, in CP-SAT's deterministic time, whose unit is about a second


class CpSatQueries:
    def __init__(
        self,
        shop: Shop,
        criteria: Sequence[str],
        horizon: int,
        check_stop: Callable[[], None],
        *,
        is_horizon_safe: bool,
    ) -> None:
        """Build the model. A safe horizon cuts off no plan worth having. `check_stop` may raise, to give up."""
        self._intervals = IntervalModel(shop, horizon, check_stop)
        self._criteria = criteria
        expressions = CriterionExpressions(self._intervals)
        self._expressions = [expressions.named(name) for name in criteria]
        self.can_prove = is_horizon_safe and all(criterion.is_exact for criterion in self._expressions)

    def minimize(
        self,
        column: int | None,
        *,
        effort: float,
        should_stop: Callable[[], bool],
        below: Sequence[float] = (),
        hint: Sequence[Slot] | None = None,
        keep_machines: bool = False,
        workers: int = 1,
        seed: int = 0,
    ) -> QueryResult:
        """Minimize one criterion, or with None their sum, within an effort of about so many seconds.

        `below` has a strict upper limit for each criterion, which may be infinite. With `keep_machines`, every
        operation stays on the machine that it has in the `hint`.
        """
        limits = {name: limit for name, limit in zip(self._criteria, below, strict=False) if limit < math.inf}
        if limits.keys() == {"makespan"}:
            refutation = self._refute_makespan(round(limits["makespan"]), _REFUTATION_EFFORT * effort, should_stop)
            if refutation:
                return refutation
        model = self._restricted_model(below, hint, keep_machines)
        model.minimize(self._sum_of_criteria() if column is None else self._expressions[column].expression)
        solver = _new_solver(effort, workers)
        solver.parameters.random_seed = seed
        solver.parameters.linearization_level = _FULL_LINEARIZATION if column is None else _DEFAULT_LINEARIZATION
        status = _solve(solver, model, should_stop)
        spent = solver.deterministic_time
        if status == cp_model.INFEASIBLE:
            # CP-SAT 9.15's presolve has reported a false INFEASIBLE.
            solver.parameters.cp_model_presolve = False
            solver.parameters.max_deterministic_time = _CONFIRMATION_EFFORT * effort
            status = _solve(solver, model, should_stop)
            spent += solver.deterministic_time
        if status == cp_model.MODEL_INVALID:
            # Its numbers are too large for 64 bits.
            self.can_prove = False
            return QueryResult([], is_settled=True, bound=None, effort=spent)
        is_settled = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return QueryResult([], is_settled, bound=None, effort=spent)
        bound = None
        if column is not None:
            bound = math.ceil(solver.best_objective_bound - _ROUNDING_ERROR) / self._expressions[column].scale
        return QueryResult([self._intervals.slots(solver.value)], is_settled, bound, spent)

    def _restricted_model(
        self, below: Sequence[float], hint: Sequence[Slot] | None, keep_machines: bool
    ) -> cp_model.CpModel:
        """A copy of the shop's model, with one query's hint and constraints."""
        if hint:
            self._intervals.set_hint(hint)
        model = self._intervals.model.clone()
        if hint and keep_machines:
            tasks = self._intervals.tasks
            model.add_bool_and([~task.chosen for task in tasks if task.machine != hint[task.operation].machine])
        for criterion, limit in zip(self._expressions, below, strict=False):
            if limit < math.inf:
                model.add(criterion.expression < round(limit * criterion.scale))
        return model

    def _sum_of_criteria(self) -> Expression:
        """Any positive weights make the optimum a Pareto point."""
        finest = max(criterion.scale for criterion in self._expressions)
        return sum(
            criterion.expression * max(1, round(min(_LARGEST_WEIGHT, finest / criterion.scale)))
            for criterion in self._expressions
        )

    def _refute_makespan(self, makespan: int, effort: float, should_stop: Callable[[], bool]) -> QueryResult | None:
        """A result if the time-indexed relaxation shows that no plan is shorter than `makespan`."""
        model = time_indexed_model(self._intervals.shop, makespan - 1)
        if model is None:
            return None
        solver = _new_solver(effort, workers=1)
        # The refutation comes from the whole linear relaxation, so go straight to that.
        solver.parameters.linearization_level = _FULL_LINEARIZATION
        solver.parameters.add_lp_constraints_lazily = False
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = 0
        if _solve(solver, model, should_stop) != cp_model.INFEASIBLE:
            return None
        return QueryResult([], is_settled=True, bound=None, effort=solver.deterministic_time)


def _new_solver(effort: float, workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_deterministic_time = effort
    solver.parameters.catch_sigint_signal = False
    return solver


def _solve(
    solver: cp_model.CpSolver, model: cp_model.CpModel, should_stop: Callable[[], bool]
) -> cp_model.CpSolverStatus:
    """Solve, while another thread polls `should_stop`."""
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
