"""What one job's completion adds to a criterion over jobs."""

from shopfront.shop.criteria import Fold, Term
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.jit import inlined
from shopfront_solver.kernels.layout import Plan, Problem, Records


@inlined
def is_about_lateness(value: int) -> bool:
    return bool(at.TERMS[value] == Term.TARDINESS or at.TERMS[value] == Term.TARDY)


@inlined
def origin(value: int, job: Records) -> int:
    """The time from which the job's term counts."""
    time: int = job.due if is_about_lateness(value) else job.release if at.TERMS[value] == Term.FLOW_TIME else 0
    return time


@inlined
def job_term(value: int, job: Records, completion: int) -> int:
    elapsed = completion - origin(value, job)
    if at.TERMS[value] == Term.TARDY:
        return int(elapsed > 0)
    return max(0, elapsed) if is_about_lateness(value) else elapsed


@inlined
def job_weight(value: int, job: Records) -> float:
    weight: float = job.weight if at.FOLDS[value] == Fold.WEIGHTED_SUM else 1.0
    return weight


@inlined
def counts_toward(problem: Problem, plan: Plan, value: int, job: int) -> bool:
    """Whether the value could fall if the job ended earlier."""
    term = job_term(value, problem.jobs[job], plan.completions[job])
    if is_about_lateness(value) and term == 0:
        return False
    return bool(at.FOLDS[value] != Fold.MAXIMUM or term == plan.values[value])
