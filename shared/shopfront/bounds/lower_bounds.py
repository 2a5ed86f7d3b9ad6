"""The best bound at hand for each criterion."""

from collections.abc import Callable, Sequence

from shopfront.bounds.bottlenecks import Bottlenecks
from shopfront.bounds.capacity import capacity_bound
from shopfront.bounds.relaxation import Relaxation
from shopfront.bounds.setups import setup_bound
from shopfront.shop.criteria import CRITERIA, Fold, OverJobs
from shopfront.shop.model import Shop

# A bound that is less than this share of the best plan's value tells a planner nothing.
_LEAST_TELLING_SHARE = 0.1

_STRONGER: dict[str, Callable[[Relaxation], float]] = {
    "total_workload": Relaxation.total_workload,
    "max_workload": Relaxation.max_workload,
    "setup_time": lambda relaxation: setup_bound(relaxation, "duration"),
    "setup_cost": lambda relaxation: setup_bound(relaxation, "cost"),
}


def lower_bounds(shop: Shop, criteria: Sequence[str]) -> dict[str, float]:
    """A bound for each of the criteria, in a shop without obstacles."""
    relaxation = Relaxation(shop)
    bottlenecks = Bottlenecks(relaxation)
    tally = relaxation.tally()
    bounds = {}
    for name in criteria:
        criterion = CRITERIA[name]
        bound = float(criterion.measure(tally))
        if name == "makespan":
            bound = float(max(bound, relaxation.makespan(), *(each.makespan() for each in bottlenecks.beside_machines)))
        elif name in _STRONGER:
            bound = max(bound, float(_STRONGER[name](relaxation)))
        elif isinstance(criterion, OverJobs) and criterion.fold != Fold.MAXIMUM:
            bound = max(bound, capacity_bound(relaxation, bottlenecks, criterion))
        elif name == "workload_variance" and not relaxation.has_fixed_loads():
            bound = 0.0
        bounds[name] = bound
    return bounds


def is_telling(bound: float, best: float) -> bool:
    """Whether a bound is worth showing beside the best value that was found."""
    return bound >= min(best, _LEAST_TELLING_SHARE * best)
