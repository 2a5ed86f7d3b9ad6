"""What a worker adds to the search of a run that Reschedule created."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from shopfront.replan.changes import annotate
from shopfront.replan.relaxation import needs_relaxing, relax_by_search
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import names
from shopfront.store.leases import Lease, LeaseLostError
from shopfront.store.resources import Instances
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result, StopReason
from shopfront.v1.run_pb2 import Replan, SolveOptions
from shopfront_solver.search.warm_start import plan_placements
from shopfront_solver.solver import Solver, obstructed_result
from shopfront_solver.worker.heartbeat import Heartbeat

R = TypeVar("R")


class Retrying(Protocol):
    """Makes a call to the store, and waits out an outage."""

    def __call__(self, call: Callable[[], R], /) -> R: ...


def conclude_replan(
    lease: Lease, heartbeat: Heartbeat, result: Result, retrying: Retrying, is_draining: Callable[[], bool]
) -> tuple[Result | None, str]:
    """Relax further rules if the search found no plan and may, and say what moved.

    Returns the result, which is None if the worker must stop first, and the name of the instance that relaxing has
    stored, if it has. Stored instances never change, so the one on which the run began stays as that one's parent.
    """
    run, instances = lease.run, Instances(lease.runs.redis, lease.runs.tenant)
    instance = retrying(lambda: instances.get(run.instance))
    replan, stored_name = Replan(), ""
    replan.CopyFrom(run.replan)

    def solve(shop: Shop, options: SolveOptions, start_from: Sequence[Plan]) -> Result:
        if obstructed := obstructed_result(shop, options):
            return obstructed
        solver = Solver(shop, options)
        solver.offer(plan_placements(shop, plan) for plan in start_from)

        def on_tick() -> None:
            if heartbeat.cancelled or heartbeat.lost or is_draining():
                solver.cancel()
            heartbeat.progress = solver.progress()

        solver.run(on_tick)
        return solver.result()

    if replan.relax and needs_relaxing(result):
        # If the run is handed back, the next worker finds its time used up and comes straight here.
        spent = heartbeat.progress
        relaxed, result = relax_by_search(instance, result, run.options, replan, solve)
        if heartbeat.lost:
            raise LeaseLostError
        if heartbeat.cancelled:
            result.stop_reason = StopReason.STOP_REASON_CANCELLED
        elif is_draining():
            heartbeat.progress = spent
            return None, ""
        if relaxed is not instance:
            instance = relaxed
            instance.parent = run.instance
            creation = names.creation("instances", f"{run.name} {run.attempt}", instance)
            stored_name = retrying(lambda: instances.create(creation, instance, is_temporary=True)).name
    annotate(result, instance, build_shop(instance), replan)
    return result, stored_name
