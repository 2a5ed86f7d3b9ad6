"""What a report says of other work: of the steps before it in its order, and of the work ahead of it in its queue."""

from collections import defaultdict
from itertools import pairwise

from shopfront.replan.evidence import Evidence
from shopfront.shop.model import Shop


def implied_by_later_steps(shop: Shop, evidence: Evidence) -> tuple[dict[int, int], dict[int, int]]:
    """For the operations that were to precede reported work: by when each must have begun, and have ended."""
    reports = evidence.reports
    began_by: dict[int, int] = {}
    ended_by: dict[int, int] = {}
    for index in reversed(shop.topological_order if reports else []):
        planned = evidence.planned_work.get(index)
        if planned is None:
            continue
        has_share = shop.operations[index].transfer_share is not None
        for successor in shop.successors[index]:
            later = evidence.planned_work.get(successor)
            if later and later.start < (planned.start if has_share else planned.end):
                continue  # The plan knew that it began out of order.
            start, end = began_by.get(successor), ended_by.get(successor)
            if report := reports.get(successor):
                start, end = report.start, None if report.remaining else report.time
            for limits, time in ((began_by, start), (ended_by, end if has_share else start)):
                if time is not None:
                    limits[index] = min(time, limits.get(index, time))
    return began_by, ended_by


def starts_of_followers(shop: Shop, evidence: Evidence) -> dict[int, int]:
    """For an operation whose follower in its machine's queue is known to have begun there: when it began."""
    queues: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, planned in evidence.planned_work.items():
        if planned.end > planned.start and shop.machines[planned.machine].capacity == 1:
            queues[planned.machine].append((planned.start, index))
    starts = {}
    for machine, queue in queues.items():
        for (_, index), (planned_start, follower) in pairwise(sorted(queue)):
            if planned_start < evidence.planned_work[index].end:
                continue  # The plan knew that it was interrupted.
            if follower in evidence.reports and evidence.reports[follower].machine == machine:
                starts[index] = evidence.reports[follower].start
            elif follower >= len(shop.operations) and planned_start < evidence.planned_at:
                starts[index] = planned_start
    return starts
