"""Where a maximum over jobs is the length of a longest path, and what follows the end of each job on such a path."""

import numpy as np

from shopfront.shop.criteria import Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NEVER, Integers, Problem
from shopfront_solver.search.encoding import Encoding


def has_tails(encoding: Encoding) -> bool:
    """Whether times are the lengths of longest paths: no closed time, deadline or pin, and no plan near the horizon."""
    problem = encoding.problem
    has_deadlines = (problem.jobs["deadline"] < encoding.reach).any()
    has_pins = (problem.operations["latest_start"][: problem.size] != NEVER).any()
    latest = max(problem.operations["release"].max(), problem.machines["free_from"].max())
    # A tail counts from its job's due date or release, which may lie before the origin.
    earliest = min(0, problem.jobs["due"].min(), problem.jobs["release"].min())
    may_overflow = int(latest) + encoding.serial_work - int(earliest) > encoding.reach
    return not (len(problem.windows) or has_deadlines or has_pins or may_overflow)


def job_offsets(problem: Problem, lead: int) -> Integers:
    """What turns each job's completion into its term of a maximum."""
    jobs = problem.jobs
    origins = {Term.COMPLETION: np.zeros(len(jobs)), Term.FLOW_TIME: jobs["release"], Term.TARDINESS: jobs["due"]}
    offsets: Integers = -origins[measures.TERMS[lead]].astype(np.int64)
    return offsets


def final_tails(problem: Problem, lead: int) -> Integers:
    """For each operation, its job's offset if it may end the job, or else -NEVER."""
    operations = problem.operations[: problem.size]
    return np.where(operations["ends_job"], job_offsets(problem, lead)[operations["job"]], -NEVER)
