"""The criteria as integer expressions of a ShopModel."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.criteria import CRITERIA, Fold, OverJobs, Term
from shopfront_solver.exact.interval_model import Expression, ShopModel

_SCALES = (1, 10, 100, 1000, 10_000)
_LARGEST_SUM = 2**52


class ScaledExpression(NamedTuple):
    """`expression` is the criterion times `scale`: exactly, or with rounded weights, which allows no proof."""

    expression: Expression
    scale: float = 1
    is_exact: bool = True


class CriterionExpressions:
    """A method that is named after a criterion states it. One over jobs needs none."""

    def __init__(self, shop_model: ShopModel) -> None:
        self._of, self._model, self._shop = shop_model, shop_model.model, shop_model.shop
        self._span = (
            abs(shop_model.horizon) + abs(self._shop.now) + max(abs(job.due or 0) for job in self._shop.jobs) + 1
        )

    def named(self, criterion: str) -> ScaledExpression:
        if not hasattr(self, criterion) and isinstance(form := CRITERIA[criterion], OverJobs):
            return self._over_jobs(form)
        state: Callable[[], ScaledExpression] = getattr(self, criterion)
        return state()

    def _at_least(self, expressions: Iterable[Expression], lowest: int = 0) -> cp_model.IntVar:
        bound = self._model.new_int_var(lowest, 2 * self._span, "")
        self._model.add_max_equality(bound, [lowest, *expressions])
        return bound

    def _weighted(self, weights: Sequence[float], expressions: Sequence[Expression], largest: int) -> ScaledExpression:
        room = _LARGEST_SUM / (sum(weights) * largest + 1)
        exact = (
            s for s in _SCALES if s <= room and all(math.isclose(w * s, round(w * s), rel_tol=1e-12) for w in weights)
        )
        exact_scale = next(exact, None)
        scale = exact_scale or min(room, _SCALES[-1] / max(weights))
        expression = cp_model.LinearExpr.weighted_sum(expressions, [round(weight * scale) for weight in weights])
        return ScaledExpression(expression, scale, exact_scale is not None)

    def _over_jobs(self, criterion: OverJobs) -> ScaledExpression:
        terms = self._terms(criterion.term)
        if criterion.fold == Fold.WEIGHTED_SUM:
            return self._weighted([job.weight for job in self._shop.jobs], terms, 2 * self._span)
        # Work that ended before its job's release has a negative flow time.
        least = 0 if criterion.term == Term.TARDINESS else -2 * self._span
        return ScaledExpression(sum(terms) if criterion.fold == Fold.SUM else self._at_least(terms, least))

    def _terms(self, term: Term) -> Sequence[Expression]:
        if term == Term.COMPLETION:
            return self._of.completions
        if term == Term.FLOW_TIME:
            return [end - job.release for job, end in zip(self._shop.jobs, self._of.completions, strict=True)]
        return self._tardiness if term == Term.TARDINESS else self._tardy

    @cached_property
    def _tardiness(self) -> list[Expression]:
        jobs = zip(self._shop.jobs, self._of.completions, strict=True)
        return [0 if job.due is None else self._at_least([completion - job.due]) for job, completion in jobs]

    @cached_property
    def _tardy(self) -> list[Expression]:
        flags: list[Expression] = []
        for job, completion in zip(self._shop.jobs, self._of.completions, strict=True):
            flags.append(late := self._model.new_bool_var(""))
            if job.due is not None:
                self._model.add(completion <= job.due).only_enforce_if(~late)
        return flags

    @cached_property
    def _loads(self) -> list[Expression]:
        queues = zip(self._shop.machines, self._of.queues, strict=True)
        return [machine.remaining + sum(task.duration * task.chosen for task in queue) for machine, queue in queues]

    def makespan(self) -> ScaledExpression:
        makespan = self._at_least(self._of.completions, max(self._of.empty.completions))
        # Implied, but it gives the solver its best bounds: a machine's work must fit before the end.
        for queue in self._of.queues if self._of.tasks else ():
            first = min((self._of.empty.starts[task.operation] for task in queue), default=self._shop.now)
            self._model.add(first + sum(task.duration * task.chosen for task in queue) <= makespan)
        return ScaledExpression(makespan)

    def total_workload(self) -> ScaledExpression:
        return ScaledExpression(sum(self._loads))

    def max_workload(self) -> ScaledExpression:
        return ScaledExpression(self._at_least(self._loads))

    def workload_variance(self) -> ScaledExpression:
        count, most = (
            len(self._loads),
            sum(m.remaining for m in self._shop.machines) + sum(t.duration for t in self._of.tasks),
        )

        def square(expression: Expression) -> cp_model.IntVar:
            root, product = self._model.new_int_var(0, most, ""), self._model.new_int_var(0, min(most**2, 2**62), "")
            self._model.add(root == expression)
            self._model.add_multiplication_equality(product, [root, root])
            return product

        return ScaledExpression(count * sum(map(square, self._loads)) - square(sum(self._loads)), count**2)

    def setup_time(self) -> ScaledExpression:
        return ScaledExpression(sum(arc.duration * arc.taken for arc in self._of.arcs if arc.duration))

    def setup_cost(self) -> ScaledExpression:
        return self._weighted([arc.cost for arc in self._of.arcs], [arc.taken for arc in self._of.arcs], 1)

    def processing_cost(self) -> ScaledExpression:
        return self._weighted([task.cost for task in self._of.tasks], [task.chosen for task in self._of.tasks], 1)

    def plan_delay(self) -> ScaledExpression:
        delays = []
        for index, start in self._of.starts.items():
            if (operation := self._shop.operations[index]).baseline_machine is not None:
                delays.append(self._model.new_int_var(0, max(0, self._of.horizon - operation.baseline_start), ""))
                self._model.add(delays[-1] >= start - operation.baseline_start)
        return ScaledExpression(sum(delays))

    def machine_changes(self) -> ScaledExpression:
        operations = self._shop.operations
        moved = (t.chosen for t in self._of.tasks if operations[t.operation].baseline_machine not in (None, t.machine))
        return ScaledExpression(sum(moved))
