"""A replan's result when there is nothing to search for."""

from shopfront.bounds.lower_bounds import lower_bounds
from shopfront.fronts.verified_plans import add_verified_plan, state_bounds
from shopfront.replan.changes import annotate
from shopfront.replan.missed_waits import missed_wait_notices
from shopfront.replan.revision import Revision
from shopfront.v1.result_pb2 import Outcome, Result, StopReason
from shopfront.v1.run_pb2 import SolveOptions


def kept_result(revision: Revision, options: SolveOptions) -> Result | None:
    """The earlier plan, if nothing that matters has changed. A shop floor should not be told to change for nothing."""
    if revision.kept_slots is None:
        return None
    outcome, reason = Outcome.OUTCOME_FEASIBLE, StopReason.STOP_REASON_PLAN_KEPT
    result = Result(
        criteria=options.criteria, outcome=outcome, stop_reason=reason, time_unit=revision.shop.clock.unit_name
    )
    add_verified_plan(result, revision.shop, revision.kept_slots)
    state_bounds(result, lower_bounds(revision.shop, options.criteria))
    result.notices.extend(missed_wait_notices(revision.shop, revision.kept_slots))
    annotate(result, revision.instance, revision.shop, revision.replan)
    return result
