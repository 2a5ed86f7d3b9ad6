"""The criteria as integer expressions of an IntervalModel."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.criteria import CRITERIA, Fold, OverJobs, Term
from shopfront_solver.exact.interval_model import IntervalModel
from shopfront_solver.exact.timeline import Expression

# Weights are multiplied by the first of these that makes them all whole.
_SCALES = (1, 10, 100, 1000, 10_000)
# CP-SAT reports objectives as doubles, which hold whole numbers exactly only so far.
_LARGEST_SUM = 2**52
_LARGEST_DOMAIN = 2**62


class ScaledExpression(NamedTuple):
    """`expression` is the criterion times `scale`: exactly, or with rounded weights, which allows no proof."""

    expression: Expression
    scale: float = 1
    is_exact: bool = True


class CriterionExpressions:
    """A criterion is stated by the method of its name, or else by its form as a sum or maximum over jobs."""

    def __init__(self, intervals: IntervalModel) -> None:
        self._intervals = intervals
        self._model = intervals.model
        self._shop = intervals.shop
        farthest_due = max(abs(job.due or 0) for job in self._shop.jobs)
        # No time or difference of times is larger than this.
        self._largest = 2 * (abs(intervals.horizon) + abs(self._shop.now) + farthest_due + 1)
        begun_work = sum(machine.remaining for machine in self._shop.machines)
        self._most_work = begun_work + sum(task.duration for task in intervals.tasks)

    def named(self, criterion: str) -> ScaledExpression:
        """Add what a criterion needs to the model, and return its expression."""
        form = CRITERIA[criterion]
        if not hasattr(self, criterion) and isinstance(form, OverJobs):
            return self._over_jobs(form)
        method: Callable[[], ScaledExpression] = getattr(self, criterion)
        return method()

    def _maximum(
        self, expressions: Iterable[Expression], lowest: int = 0, highest: int | None = None
    ) -> cp_model.IntVar:
        """A variable for the largest of the expressions and `lowest`."""
        maximum = self._model.new_int_var(lowest, self._largest if highest is None else highest, "")
        self._model.add_max_equality(maximum, [lowest, *expressions])
        return maximum

    def _weighted_sum(self, weights: Sequence[float], terms: Sequence[Expression], largest: int) -> ScaledExpression:
        """With the weights scaled to whole numbers, exactly if possible. No term is above `largest`."""
        largest_scale = _LARGEST_SUM / (sum(weights) * largest + 1)
        exact_scale = next((each for each in _SCALES if each <= largest_scale and _makes_whole(each, weights)), None)
        scale = exact_scale or min(largest_scale, _SCALES[-1] / max(weights))
        expression = cp_model.LinearExpr.weighted_sum(terms, [round(weight * scale) for weight in weights])
        return ScaledExpression(expression, scale, is_exact=exact_scale is not None)

    def _over_jobs(self, criterion: OverJobs) -> ScaledExpression:
        terms = self._terms(criterion.term)
        if criterion.fold == Fold.WEIGHTED_SUM:
            return self._weighted_sum([job.weight for job in self._shop.jobs], terms, self._largest)
        # Work that ended before its job's release has a negative flow time.
        least = 0 if criterion.term == Term.TARDINESS else -self._largest
        return ScaledExpression(sum(terms) if criterion.fold == Fold.SUM else self._maximum(terms, least))

    def _terms(self, term: Term) -> Sequence[Expression]:
        """One for each job."""
        if term == Term.COMPLETION:
            return self._intervals.completions
        if term == Term.FLOW_TIME:
            return [end - job.release for job, end in zip(self._shop.jobs, self._intervals.completions, strict=True)]
        return self._tardiness if term == Term.TARDINESS else self._tardy

    @cached_property
    def _tardiness(self) -> list[Expression]:
        jobs = zip(self._shop.jobs, self._intervals.completions, strict=True)
        return [0 if job.due is None else self._maximum([completion - job.due]) for job, completion in jobs]

    @cached_property
    def _tardy(self) -> list[Expression]:
        flags: list[Expression] = []
        for job, completion in zip(self._shop.jobs, self._intervals.completions, strict=True):
            late = self._model.new_bool_var("")
            flags.append(late)
            if job.due is not None:
                self._model.add(completion <= job.due).only_enforce_if(~late)
        return flags

    @cached_property
    def _loads(self) -> list[Expression]:
        queues = zip(self._shop.machines, self._intervals.queues, strict=True)
        return [machine.remaining + sum(task.duration * task.chosen for task in queue) for machine, queue in queues]

    def makespan(self) -> ScaledExpression:
        makespan = self._maximum(self._intervals.completions, max(self._intervals.empty.completions))
        # Implied, but it gives the solver its best bounds: a machine's work must fit before the end.
        for machine, queue in zip(self._shop.machines, self._intervals.queues, strict=True):
            if len(queue) >= machine.capacity:
                first = min(self._intervals.empty.starts[task.operation] for task in queue)
                work = sum(task.duration * task.chosen for task in queue)
                self._model.add(work <= machine.capacity * (makespan - first))
        return ScaledExpression(makespan)

    def total_workload(self) -> ScaledExpression:
        return ScaledExpression(sum(self._loads))

    def max_workload(self) -> ScaledExpression:
        return ScaledExpression(self._maximum(self._loads, highest=self._most_work))

    def workload_variance(self) -> ScaledExpression:
        """n² times the variance is n Σ load² - (Σ load)²."""
        count, most_work = len(self._loads), self._most_work

        def square(expression: Expression) -> cp_model.IntVar:
            root = self._model.new_int_var(0, most_work, "")
            product = self._model.new_int_var(0, min(most_work**2, _LARGEST_DOMAIN), "")
            self._model.add(root == expression)
            self._model.add_multiplication_equality(product, [root, root])
            return product

        return ScaledExpression(count * sum(map(square, self._loads)) - square(sum(self._loads)), scale=count**2)

    def setup_time(self) -> ScaledExpression:
        return ScaledExpression(sum(arc.duration * arc.taken for arc in self._intervals.arcs if arc.duration))

    def setup_cost(self) -> ScaledExpression:
        arcs = self._intervals.arcs
        return self._weighted_sum([arc.cost for arc in arcs], [arc.taken for arc in arcs], largest=1)

    def processing_cost(self) -> ScaledExpression:
        tasks = self._intervals.tasks
        return self._weighted_sum([task.cost for task in tasks], [task.chosen for task in tasks], largest=1)

    def plan_delay(self) -> ScaledExpression:
        delays = []
        for index, start in self._intervals.starts.items():
            operation = self._shop.operations[index]
            if operation.baseline_machine is not None:
                delay = self._model.new_int_var(0, max(0, self._intervals.horizon - operation.baseline_start), "")
                self._model.add(delay >= start - operation.baseline_start)
                delays.append(delay)
        return ScaledExpression(sum(delays))

    def machine_changes(self) -> ScaledExpression:
        changes = [
            task.chosen
            for task in self._intervals.tasks
            if self._shop.operations[task.operation].baseline_machine not in (None, task.machine)
        ]
        return ScaledExpression(sum(changes))


def _makes_whole(scale: int, weights: Sequence[float]) -> bool:
    return all(math.isclose(weight * scale, round(weight * scale), rel_tol=1e-12) for weight in weights)
