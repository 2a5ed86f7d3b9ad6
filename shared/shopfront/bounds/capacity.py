"""A bound on a sum over jobs from the supply of a bottleneck, by a transportation relaxation.

The supply is cut into periods, and each job's demand may be split over them at will. A job costs at least the mean,
over its units of demand, of what it would cost if that unit were its last. That makes a transportation problem. Any
prices for the periods give a bound, and good ones are found by raising the prices of the periods that are overbooked.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from shopfront.bounds.bottlenecks import Bottleneck, Bottlenecks
from shopfront.bounds.relaxation import Floats, Relaxation
from shopfront.shop.columns import Integers, integers
from shopfront.shop.criteria import Fold, OverJobs, Term
from shopfront.shop.model import Shop

_ROUNDS = 60
# Of each kind only the tightest bottlenecks are looked at, and only while their jobs are so many in all.
_MOST_BOTTLENECKS = 4
_MOST_JOBS = 4_000
# Jobs choose periods by a softmax. Its temperature falls between these shares of a typical cost of waiting.
_HOT, _COLD = 0.1, 0.002
_ROUNDING = 1e-9


def capacity_bound(relaxation: Relaxation, bottlenecks: Bottlenecks, criterion: OverJobs) -> float:
    """The best bound of the tightest bottlenecks, or minus infinity if there is none."""
    kinds = (bottlenecks.machine_groups, bottlenecks.pools, bottlenecks.materials)
    chosen = (each for kind in kinds for each in _affordable(relaxation, kind))
    bound = max((_bound_of(relaxation, criterion, each) for each in chosen), default=-math.inf)
    is_whole = criterion.fold == Fold.SUM or all(job.weight.is_integer() for job in relaxation.shop.jobs)
    bound -= _ROUNDING * (1 + abs(bound))
    return float(np.ceil(bound)) if is_whole else bound


def _affordable(relaxation: Relaxation, bottlenecks: Sequence[Bottleneck]) -> Iterator[Bottleneck]:
    jobs_left = _MOST_JOBS
    for bottleneck in bottlenecks[:_MOST_BOTTLENECKS]:
        jobs_left -= len(np.unique(relaxation.columns.jobs[relaxation.indices[bottleneck.rows]]))
        if jobs_left < 0:
            return
        yield bottleneck


def _bound_of(relaxation: Relaxation, criterion: OverJobs, bottleneck: Bottleneck) -> float:
    shop, rows = relaxation.shop, bottleneck.rows
    jobs, firsts = np.unique(relaxation.columns.jobs[relaxation.indices[rows]], return_index=True)
    work = np.add.reduceat(bottleneck.demands, firsts)
    job_tails = np.minimum.reduceat(bottleneck.leads + relaxation.job_tails[rows], firsts)
    edges, capacities = bottleneck.periods()

    # The last period has no end and no limit.
    earliest = integers(relaxation.empty.completions)
    completions = np.maximum(earliest[jobs, np.newaxis], edges + job_tails[:, np.newaxis])
    alone = _costs(shop, criterion, np.arange(len(shop.jobs)), earliest[:, np.newaxis])
    waiting_costs = _costs(shop, criterion, jobs, completions) - alone[jobs]
    if not bottleneck.keeps:
        heads = np.minimum.reduceat(relaxation.starts[rows], firsts)
        waiting_costs[:, :-1][edges[1:] <= heads[:, np.newaxis]] = np.inf
    return float(alone.sum()) + _transportation_bound(waiting_costs / work[:, np.newaxis], work, capacities)


def _costs(shop: Shop, criterion: OverJobs, jobs: Integers, completions: Integers) -> Floats:
    """What each of the jobs adds to the criterion, at each of a row of completions."""
    specs = [shop.jobs[job] for job in jobs]
    if criterion.term in (Term.COMPLETION, Term.FLOW_TIME):
        origins = [job.release if criterion.term == Term.FLOW_TIME else 0 for job in specs]
        terms = completions - np.array(origins, float)[:, np.newaxis]
    else:
        dues = np.array([math.inf if job.due is None else job.due for job in specs])
        terms = np.clip(completions - dues[:, np.newaxis], 0, 1 if criterion.term == Term.TARDY else None)
    weights = np.array([job.weight if criterion.fold == Fold.WEIGHTED_SUM else 1.0 for job in specs])
    costs: Floats = weights[:, np.newaxis] * terms
    return costs


def _transportation_bound(unit_costs: Floats, work: Floats, capacities: Floats) -> float:
    """A bound on the cost of shipping each job's work to periods. The last period has no limit."""
    scale = float(np.average(unit_costs[:, -1], weights=work))
    prices, best = np.zeros(unit_costs.shape[1]), 0.0
    for temperature in scale * np.geomspace(_HOT, _COLD, _ROUNDS) if scale > 0 else ():
        priced = unit_costs + prices
        cheapest = priced.min(axis=1)
        best = max(best, float((work * cheapest).sum() - (capacities * prices[:-1]).sum()))
        shares = np.exp((cheapest[:, np.newaxis] - priced) / temperature)
        bookings = (shares * (work / shares.sum(axis=1))[:, np.newaxis]).sum(axis=0)[:-1]
        # Half a unit on either side keeps the logarithm finite for a period that is closed or empty.
        prices[:-1] = np.maximum(0, prices[:-1] + temperature * np.log((bookings + 0.5) / (capacities + 0.5)))
    return best
