"""What one job's completion adds to a criterion over jobs."""

from shopfront.shop.criteria import Fold, Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Problem, Records, Solution
from shopfront_solver.kernels.jit import inlined


@inlined
def is_about_lateness(value: int) -> bool:
    return bool(measures.TERMS[value] == Term.TARDINESS or measures.TERMS[value] == Term.TARDY)


@inlined
def origin(value: int, job: Records) -> int:
    """The time from which the job's term counts."""
    time: int = job.due if is_about_lateness(value) else job.release if measures.TERMS[value] == Term.FLOW_TIME else 0
    return time


@inlined
def job_term(value: int, job: Records, completion: int) -> int:
    elapsed = completion - origin(value, job)
    if measures.TERMS[value] == Term.TARDY:
        return int(elapsed > 0)
    return max(0, elapsed) if is_about_lateness(value) else elapsed


@inlined
def job_weight(value: int, job: Records) -> float:
    weight: float = job.weight if measures.FOLDS[value] == Fold.WEIGHTED_SUM else 1.0
    return weight


@inlined
def counts_toward(problem: Problem, solution: Solution, value: int, job: int) -> bool:
    """Whether the value could fall if the job ended earlier."""
    term = job_term(value, problem.jobs[job], solution.completions[job])
    if is_about_lateness(value) and term == 0:
        return False
    return bool(measures.FOLDS[value] != Fold.MAXIMUM or term == solution.values[value])
