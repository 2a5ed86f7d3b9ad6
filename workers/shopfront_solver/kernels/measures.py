"""What `Solution.values` holds: the criteria, then measures that only guide the search. numba compiles these in."""

import numpy as np

from shopfront.shop.criteria import CRITERIA, Basis, Fold, OverJobs

_FOR_THE_SEARCH = {
    "overload": Basis.OPTIONS,  # the loads above the objective's cap: a slope where max_workload is flat
    "load_squares": Basis.OPTIONS,
    "soft_tardy_jobs": Basis.STARTS,  # a concave sum of tardiness: a slope where tardy_jobs is flat
    "priority": Basis.STARTS,  # completions weighed by the jobs' priorities, which only breaks ties
    "violation": Basis.STARTS,  # time by which pins, deadlines and the horizon are missed
    "downstream_cost": Basis.STARTS,  # priced effects: of a section's changes on later work, or of a missed hurry
}
_NAMES = (*CRITERIA, *_FOR_THE_SEARCH)
_OVER_JOBS = [criterion if isinstance(criterion := CRITERIA.get(name), OverJobs) else None for name in _NAMES]

value_index = _NAMES.index
VALUE_COUNT = len(_NAMES)
BASES = np.array([*(criterion.basis for criterion in CRITERIA.values()), *_FOR_THE_SEARCH.values()])
# -1 where a value is not over jobs.
TERMS = np.array([criterion.term if criterion else -1 for criterion in _OVER_JOBS])
FOLDS = np.array([criterion.fold if criterion else -1 for criterion in _OVER_JOBS])
MAXIMA = np.flatnonzero(FOLDS == Fold.MAXIMUM)
SUMS = np.flatnonzero(np.isin(FOLDS, [Fold.SUM, Fold.WEIGHTED_SUM]))

MAKESPAN = value_index("makespan")
TOTAL_COMPLETION = value_index("total_completion")
PLAN_DELAY = value_index("plan_delay")
SETUP_TIME = value_index("setup_time")
SETUP_COST = value_index("setup_cost")
TOTAL_WORKLOAD = value_index("total_workload")
MAX_WORKLOAD = value_index("max_workload")
WORKLOAD_VARIANCE = value_index("workload_variance")
PROCESSING_COST = value_index("processing_cost")
MACHINE_CHANGES = value_index("machine_changes")
OVERLOAD = value_index("overload")
LOAD_SQUARES = value_index("load_squares")
SOFT_TARDY_JOBS = value_index("soft_tardy_jobs")
PRIORITY = value_index("priority")
VIOLATION = value_index("violation")
DOWNSTREAM_COST = value_index("downstream_cost")
