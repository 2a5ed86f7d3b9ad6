"""Prices what lies behind a section, so that a move in a large plant need not be followed to the end of the plan.

An operation's price is how fast the objective's cost rises with its end. It flows backwards from the jobs' completions,
and at each operation splits among what holds that one up, by a softmax: work that is nearly critical has a price too.
"""

import math

from shopfront.shop.criteria import Basis, Fold, Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE, Objective, Problem, Records, Solution
from shopfront_solver.kernels.delta_evaluation import DeltaEvaluator
from shopfront_solver.kernels.jit import entry, inlined, kernel, span
from shopfront_solver.kernels.job_terms import is_about_lateness, job_weight, origin
from shopfront_solver.kernels.timing import open_time


@inlined
def _nearness(slack: float, softness: float) -> float:
    """1 with no slack, falling toward 0 with more."""
    return math.exp(-min(50.0, max(0.0, slack) / softness))


@inlined
def _rate(solution: Solution, value: int, job: Records, completion: int, softness: float) -> float:
    """How fast a value rises with a job's completion, smoothed."""
    if value == measures.VIOLATION:
        return _nearness(job.deadline - completion, softness / 4)
    elapsed = completion - origin(value, job)
    if measures.FOLDS[value] == Fold.MAXIMUM:
        return _nearness(solution.values[value] - elapsed, softness)
    if measures.TERMS[value] == Term.TARDY:
        return _nearness(abs(elapsed), softness) / softness * job_weight(value, job)
    return (_nearness(-elapsed, softness) if is_about_lateness(value) else 1.0) * job_weight(value, job)


@kernel
def _price_completions(
    problem: Problem, solution: Solution, evaluator: DeltaEvaluator, value: int, slope: float
) -> None:
    softness, is_maximum = evaluator.state[0].softness, measures.FOLDS[value] == Fold.MAXIMUM
    total = 0.0
    for sharing in range(2):
        for job in range(len(problem.jobs)):
            spec, completion = problem.jobs[job], solution.completions[job]
            rate = _rate(solution, value, spec, completion, softness)
            if not sharing:
                total += rate
                continue
            rate *= slope / max(1.0, total) if is_maximum else slope
            for link in span(spec.first_last, spec.end_last):
                last = problem.links[link]
                evaluator.prices[last].price += rate * _nearness(completion - solution.steps[last].end, softness)


@kernel
def _pass_back(problem: Problem, solution: Solution, evaluator: DeltaEvaluator, operation: int) -> None:
    steps, prices, softness = solution.steps, evaluator.prices, evaluator.state[0].softness
    step, spec = steps[operation], problem.operations[operation]
    queue_end, job_end = steps[step.previous].end + step.setup, spec.release
    predecessor = NONE
    for link in range(spec.more_predecessors - 1, spec.more_successors):
        other = spec.predecessor if link < spec.more_predecessors else problem.links[link]
        if steps[other].end + problem.operations[other].lag > job_end:
            predecessor, job_end = other, steps[other].end + problem.operations[other].lag
    by_queue, by_job = _nearness(job_end - queue_end, softness), _nearness(queue_end - job_end, softness)
    share = prices[operation].price / (by_queue + by_job)
    if step.previous < problem.size:
        prices[step.previous].price += share * by_queue
    if predecessor != NONE:
        prices[predecessor].price += share * by_job


@entry
def price(problem: Problem, solution: Solution, objective: Objective, evaluator: DeltaEvaluator) -> None:
    """Price every operation behind the evaluator's section."""
    prices, state = evaluator.prices, evaluator.state[0]
    for operation in range(problem.size):
        prices[operation].price = 0.0
        prices[operation].anchor = open_time(problem, solution.steps[operation].window, solution.steps[operation].end)
    for index in range(len(objective.terms)):
        term = objective.terms[index]
        slope = term.weight + (term.penalty if solution.values[term.value] >= term.cap else 0.0)
        if measures.BASES[term.value] == Basis.COMPLETIONS or term.value == measures.VIOLATION:
            _price_completions(problem, solution, evaluator, term.value, slope)
        if term.value == measures.PLAN_DELAY or term.value == measures.VIOLATION:
            for operation in range(problem.size):
                spec = problem.operations[operation]
                limit = spec.baseline_start if term.value == measures.PLAN_DELAY else spec.latest_start
                prices[operation].price += slope * _nearness(
                    limit - solution.steps[operation].start, state.softness / 4
                )
    for position in range(problem.size - 1, state.end - 1, -1):
        _pass_back(problem, solution, evaluator, solution.order[position])
