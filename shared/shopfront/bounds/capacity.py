"""A bound on a sum over jobs from the capacity of a work centre, by a transportation relaxation.

A work centre is a group of machines that share operations. Its open time is cut into periods, and each job's work there
may be split over them at will. A job costs at least the mean, over its units of work, of what it would cost if that
unit were its last. That makes a transportation problem. Any prices for the periods give a bound, and good ones are
found by raising the prices of the periods that are overbooked.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from shopfront.bounds.relaxation import Relaxation
from shopfront.shop.columns import Integers, Mask, integers
from shopfront.shop.criteria import Fold, OverJobs, Term
from shopfront.shop.model import Shop

Floats = NDArray[np.float64]

_PERIODS = 48
_ROUNDS = 60
# Only the most loaded centres are looked at, and only while their jobs are so many in all.
_MOST_CENTRES = 4
_MOST_JOBS = 4_000
# Jobs choose periods by a softmax. Its temperature falls between these shares of a typical cost of waiting.
_HOT, _COLD = 0.1, 0.002
_ROUNDING = 1e-9


def capacity_bound(relaxation: Relaxation, criterion: OverJobs) -> float:
    """The best bound of the most loaded work centres, or minus infinity if there is none."""
    bound, jobs_left = -math.inf, _MOST_JOBS
    tails = None
    for machines, is_there in _busiest_centres(relaxation):
        jobs_left -= len(np.unique(relaxation.columns.jobs[relaxation.indices[is_there]]))
        if jobs_left < 0:
            break
        tails = relaxation.tails(within_job=True) if tails is None else tails
        bound = max(bound, _bound_of_centre(relaxation, criterion, machines, is_there, tails))
    is_whole = criterion.fold == Fold.SUM or all(job.weight.is_integer() for job in relaxation.shop.jobs)
    bound -= _ROUNDING * (1 + abs(bound))
    return float(np.ceil(bound)) if is_whole else bound


def _busiest_centres(relaxation: Relaxation) -> Iterator[tuple[Integers, Mask]]:
    """The machines of each centre, and which operations have work there."""
    centres = np.arange(len(relaxation.shop.machines))
    while True:
        lowest = np.minimum.reduceat(centres[relaxation.machines], relaxation.firsts)
        joined = centres.copy()
        np.minimum.at(joined, centres[relaxation.machines], lowest[relaxation.owners])
        if (joined[centres] == centres).all():
            break
        centres = joined[joined[centres]]
    work = np.bincount(lowest, relaxation.shortest, len(centres))
    loads = work / np.maximum(1, np.bincount(centres, minlength=len(centres)))
    for centre in np.argsort(-loads, kind="stable")[:_MOST_CENTRES]:
        if loads[centre]:
            yield np.flatnonzero(centres == centre), (lowest == centre) & (relaxation.shortest > 0)


def _bound_of_centre(
    relaxation: Relaxation, criterion: OverJobs, machines: Integers, is_there: Mask, tails: Integers
) -> float:
    shop = relaxation.shop
    owners = relaxation.columns.jobs[relaxation.indices[is_there]]
    jobs, firsts = np.unique(owners, return_index=True)
    work = np.add.reduceat(relaxation.shortest[is_there], firsts)
    heads = np.minimum.reduceat(relaxation.starts[is_there], firsts)
    job_tails = np.minimum.reduceat(tails[is_there], firsts)
    edges, capacities = _periods(shop, machines, int(heads.min()), int(heads.max()), int(work.sum()))

    # The last period has no end and no limit. A unit of work ends at least one unit into its period.
    earliest = integers(relaxation.empty.completions)
    completions = np.maximum(earliest[jobs, np.newaxis], edges + 1 + job_tails[:, np.newaxis])
    alone = _costs(shop, criterion, np.arange(len(shop.jobs)), earliest[:, np.newaxis])
    waiting_costs = _costs(shop, criterion, jobs, completions) - alone[jobs]
    waiting_costs[:, :-1][edges[1:] <= heads[:, np.newaxis]] = np.inf
    return float(alone.sum()) + _transportation_bound(waiting_costs / work[:, np.newaxis], work, capacities)


def _periods(shop: Shop, machines: Integers, first: int, last_head: int, work: int) -> tuple[Integers, Integers]:
    """The starts of the periods, far enough for all the work, and the centre's open time in each but the last."""
    specs = [shop.machines[machine] for machine in machines]
    share = -(-work // len(specs))
    end = max(
        spec.hours.finish(min(max(last_head, spec.free_from), shop.horizon), min(share, shop.horizon)) for spec in specs
    )
    edges = np.unique(np.linspace(first, max(first, min(end, shop.horizon)), _PERIODS).astype(np.int64))
    open_until = sum(
        spec.hours.open_until_each(np.maximum(edges, spec.free_from)) - spec.hours.open_until_each(edges[:1])
        for spec in specs
    )
    return edges, np.diff(open_until)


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


def _transportation_bound(unit_costs: Floats, work: Integers, capacities: Integers) -> float:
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
