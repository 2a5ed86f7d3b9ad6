"""From the front of an ended search to its result: rank, thin, break ties, time, and verify."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import nearest_ideal_first, non_dominated, thinned
from shopfront.fronts.verified_plans import add_verified_plan, state_bounds
from shopfront.garbage import collector_paused
from shopfront.shop.latest_timing import latest_slots
from shopfront.shop.model import Slot
from shopfront.shop.plan_builder import spell_out
from shopfront.v1.result_pb2 import Effort, Outcome, Result, StopReason
from shopfront.v1.run_pb2 import SolveOptions, Timing
from shopfront.verify.verifier import verify
from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.tie_breaking import ListTieBreaker, SequenceTieBreaker

# The effort of breaking ties, in rows retimed, of which a second has some 50 million. The first plan gets about 2% of
# the search's own effort, within these limits, or the most if the search ended early. The others share as much again.
_TIE_EFFORT_A_SLICE = 10_000
_LEAST_TIE_EFFORT, _MOST_TIE_EFFORT = 200_000, 8_000_000
# A row of a large shop takes several times as long, so a run that the clock has ended also has this limit.
_TIE_SECONDS = 0.2
# After a cancel, more plans are verified only up to so many placed operations, which take about half a second.
_PLACEMENTS_AFTER_A_CANCEL = 45_000


class Chosen(NamedTuple):
    genes: Genes
    point: Floats
    reason: str


class Selection(NamedTuple):
    plans: list[Chosen]  # the recommended one first
    front: Floats  # the points of the whole front


def select_plans(thread: SearchThread, options: SolveOptions) -> Selection:
    """The plans that the result is to have, in their order."""
    session = thread.session
    if not len(session.front):
        return Selection([], session.front.points)
    # The kernels' running sums may have drifted by a rounding error.
    points = np.array([_point(thread, member.genes) for member in session.front.members])
    rows = non_dominated(points)
    front = points[rows]
    order, reasons = _recommended_first(session, front)
    if session.delivery and options.algorithm == "auto" and not session.is_proved:
        order = order[session.delivery.worth_offering(front)[order]]
    kept = order[thinned(front[order], options.max_plans)]
    genes = _with_ties_broken(session, options, [session.front.members[row].genes for row in rows[kept]])
    plans = [Chosen(each, front[index], reasons[index]) for each, index in zip(genes, kept, strict=True)]
    return Selection(plans, front)


def _point(thread: SearchThread, genes: Genes) -> Floats:
    thread.session.encoding.load(thread.solution, thread.session.plain_objective, genes)
    return thread.solution.values[thread.session.values]


def _slots(thread: SearchThread, genes: Genes) -> list[Slot]:
    thread.session.encoding.load(thread.solution, thread.session.plain_objective, genes)
    return thread.session.encoding.slots(thread.solution, genes)


def _recommended_first(session: Session, points: Floats) -> tuple[NDArray[np.intp], list[str]]:
    """The order of the rows, and each row's reason."""
    if session.preference:
        time_unit = session.encoding.shop.clock.unit_name
        return session.preference.best_first(points), session.preference.reasons(points, time_unit)
    if session.delivery:
        return session.delivery.order(points), session.delivery.reasons(points)
    return nearest_ideal_first(points), [""] * len(points)


def _with_ties_broken(session: Session, options: SolveOptions, plans: list[Genes]) -> list[Genes]:
    if not session.problem.size:
        return plans
    effort = float(np.clip(_TIE_EFFORT_A_SLICE * session.slices(), _LEAST_TIE_EFFORT, _MOST_TIE_EFFORT))
    if session.budget.stop_reason == StopReason.STOP_REASON_CANCELLED:
        effort = _LEAST_TIE_EFFORT
    elif session.is_proved:
        effort = _MOST_TIE_EFFORT
    kind = ListTieBreaker if session.is_serial else SequenceTieBreaker
    if not kind.can_begin(session.problem, effort):
        return plans
    seconds = _TIE_SECONDS if session.budget.stop_reason == StopReason.STOP_REASON_TIME_LIMIT else math.inf
    # Work cannot start late behind a heavier job that is due later.
    tie_breaker = kind(session, by_weight=options.timing != Timing.TIMING_LATEST, seconds=seconds)
    improved = [tie_breaker.improved(plans[0], effort)]
    last_work = tie_breaker.work + effort
    for number, genes in enumerate(plans[1:], start=1):
        left = last_work - tie_breaker.work
        improved.append(tie_breaker.improved(genes, min(left, max(left / (len(plans) - number), _LEAST_TIE_EFFORT))))
    return improved


@collector_paused()
def verified_result(
    thread: SearchThread, options: SolveOptions, selection: Selection, effort: Effort, should_stop: Callable[[], bool]
) -> Result:
    """The selected plans, timed and verified, or else the rules that the best attempt broke."""
    session, shop = thread.session, thread.session.encoding.shop
    result = Result(
        criteria=session.criteria,
        stop_reason=session.budget.stop_reason,
        effort=effort,
        notices=session.notices,
        time_unit=shop.clock.unit_name,
        algorithm=options.algorithm,
        seed=options.seed,
    )
    _add_plans(result, thread, options, selection.plans, should_stop)
    bounds = session.bounds
    if not selection.plans:
        result.outcome = Outcome.OUTCOME_INFEASIBLE if session.is_proved else Outcome.OUTCOME_NO_PLAN_FOUND
        if session.best_attempt:
            attempt = spell_out(shop, _slots(thread, session.best_attempt.genes))
            result.violations.extend(verify(shop, attempt).violations)
    elif session.is_proved:
        result.outcome, bounds = Outcome.OUTCOME_OPTIMAL, selection.front.min(axis=0)
        if len(selection.front) > len(selection.plans):
            kept = f"max_plans kept {len(selection.plans):,}"
            result.notices.append(f"The proved front has {len(selection.front):,} plans; {kept}.")
    else:
        result.outcome = Outcome.OUTCOME_FEASIBLE
    state_bounds(result, dict(zip(session.criteria, bounds.tolist(), strict=True)))
    return result


def _add_plans(
    result: Result, thread: SearchThread, options: SolveOptions, plans: list[Chosen], should_stop: Callable[[], bool]
) -> None:
    shop = thread.session.encoding.shop
    was_cancelled = result.stop_reason == StopReason.STOP_REASON_CANCELLED
    for count, (genes, point, reason) in enumerate(plans):
        is_slow = (count + 1) * len(shop.operations) > _PLACEMENTS_AFTER_A_CANCEL
        if count and is_slow and (was_cancelled or should_stop()):
            result.notices.append(f"To stop at once, only the first {count:,} of {len(plans):,} plans were kept.")
            return
        slots = _slots(thread, genes)
        if options.timing == Timing.TIMING_LATEST:
            slots = latest_slots(shop, slots, options.criteria)
        add_verified_plan(result, shop, slots, point)
        result.plans[-1].reason = reason
