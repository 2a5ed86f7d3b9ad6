"""What a replan says beside its plans: what moved, what was relaxed, and the way out if there is no plan."""

from collections import Counter

from shopfront.replan.basis import closing_stocks
from shopfront.replan.earlier_plan import keyed_operations
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan, Rule
from shopfront.v1.result_pb2 import JobOutcome, MovedOperation, PlanChanges, ReassignedOperation, Result, StopReason
from shopfront.v1.run_pb2 import Replan

# The four lists then stay far below the 4 MiB that a Run may take.
MOST_LISTED = 1000
_SUGGESTION = "To plan anyway, give --relax: it gives up the deadlines, pins and maximum waits that cannot be met."
_SHORTAGE_SUGGESTION = (
    "To plan anyway, add a delivery, cancel an order, or give --relax: it plans the work that lacks material last."
)


def annotate(result: Result, revised: Instance, shop: Shop, replan: Replan) -> None:
    """Add a replan's notices, relaxed rules and changes to its result. `shop` is the revised instance, indexed."""
    result.notices[:] = [*replan.notices, *result.notices]
    result.relaxed_rules.extend(replan.relaxed_rules)
    if result.plans:
        result.changes.CopyFrom(plan_changes(revised, shop, result.plans[0]))
    elif not replan.relax and min(closing_stocks(shop).values(), default=0) < 0:
        result.notices.append(_SHORTAGE_SUGGESTION)
    elif not replan.relax and _may_be_relaxed(result, shop):
        result.notices.append(_SUGGESTION)


def _may_be_relaxed(result: Result, shop: Shop) -> bool:
    """Whether a run without plans might have one if its deadlines, pins and maximum waits were relaxed."""
    if result.stop_reason == StopReason.STOP_REASON_CANCELLED:
        return False
    if result.violations:
        return any(
            violation.rule in (Rule.RULE_DEADLINE, Rule.RULE_PIN, Rule.RULE_MAX_WAIT) for violation in result.violations
        )
    has_pins = any(operation.pin_start is not None and not operation.begun for operation in shop.operations)
    return has_pins or bool(shop.max_waits) or any(job.deadline is not None for job in shop.jobs)


def plan_changes(revised: Instance, shop: Shop, plan: Plan) -> PlanChanges:
    """How a plan that is spelled out in the shop's order differs from the baselines of the revised instance."""
    late, on_time = _changed_jobs(revised, shop, plan)
    moved = _moved_operations(shop, plan)
    reassigned = _reassigned_operations(revised, plan) if shop.resources else []
    return PlanChanges(
        newly_late_jobs=late[:MOST_LISTED],
        newly_late_job_count=len(late),
        newly_on_time_jobs=on_time[:MOST_LISTED],
        newly_on_time_job_count=len(on_time),
        moved_operations=moved[:MOST_LISTED],
        moved_operation_count=len(moved),
        reassigned_operations=reassigned[:MOST_LISTED],
        reassigned_operation_count=len(reassigned),
    )


def _changed_jobs(revised: Instance, shop: Shop, plan: Plan) -> tuple[list[JobOutcome], list[JobOutcome]]:
    """The jobs that have become late, the greatest weighted tardiness first, and those that are late no more."""
    late: list[tuple[float, JobOutcome]] = []
    on_time: list[JobOutcome] = []
    for stated, job in zip(revised.jobs, shop.jobs, strict=True):
        completion = max(plan.operations[index].end for index in job.operations)
        tardiness = 0 if job.due is None else max(0, completion - job.due)
        if tardiness and not stated.baseline_late:
            late.append((job.weight * tardiness, JobOutcome(job=job.id, completion=completion, tardiness=tardiness)))
        elif stated.baseline_late and not tardiness and job.id not in shop.cancelled_jobs:
            on_time.append(JobOutcome(job=job.id, completion=completion))
    late.sort(key=lambda item: -item[0])
    return [outcome for _, outcome in late], on_time


def _moved_operations(shop: Shop, plan: Plan) -> list[MovedOperation]:
    """The operations that have changed machine, in order of start."""
    moved: list[tuple[int, MovedOperation]] = []
    for operation, placed in zip(shop.operations, plan.operations, strict=True):
        if operation.baseline_machine is None or operation.begun:
            continue
        if (before := shop.machines[operation.baseline_machine].id) != placed.machine:
            move = MovedOperation(
                job=placed.job, operation=placed.operation, from_machine=before, to_machine=placed.machine
            )
            moved.append((placed.start, move))
    moved.sort(key=lambda item: item[0])
    return [move for _, move in moved]


def _reassigned_operations(revised: Instance, plan: Plan) -> list[ReassignedOperation]:
    """The operations that have other people or tools than their baselines name, in order of start."""
    reassigned: list[tuple[int, ReassignedOperation]] = []
    for (_, _, operation), placed in zip(keyed_operations(revised), plan.operations, strict=True):
        if not operation.baseline.resources or operation.HasField("progress"):
            continue
        before, after = Counter(operation.baseline.resources), Counter(placed.resources)
        if before != after:
            change = ReassignedOperation(
                job=placed.job,
                operation=placed.operation,
                from_resources=(before - after).elements(),
                to_resources=(after - before).elements(),
            )
            reassigned.append((placed.start, change))
    reassigned.sort(key=lambda item: item[0])
    return [change for _, change in reassigned]
