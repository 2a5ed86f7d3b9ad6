"""Drops the work of cancelled orders."""

from shopfront.errors import Faults, quoted
from shopfront.replan.earlier_plan import OperationKey, keyed_operations
from shopfront.shop.model import operation_label
from shopfront.v1.instance_pb2 import Instance


def drop_cancelled_work(draft: Instance) -> None:
    """Drop what cancelled jobs have not begun. What they have begun still holds machines, but is due no more.

    Raises InvalidInputError if other work needs what is dropped, or if nothing is left.
    """
    dropped = _drop_unbegun_operations(draft)
    faults = Faults()
    if dropped:
        _drop_links_to(dropped, draft, faults)
    if not draft.jobs:
        faults.add("news.cancelled_jobs", "the shop would be empty: every job is cancelled.")
    faults.raise_any()


def _drop_unbegun_operations(draft: Instance) -> set[OperationKey]:
    """Returns what a link can name no more: each dropped operation, and its job with an empty operation id."""
    cancelled = set(draft.cancelled_jobs)
    dropped: set[OperationKey] = set()
    for number in reversed([number for number, job in enumerate(draft.jobs) if job.id in cancelled]):
        job = draft.jobs[number]
        for index in reversed(range(len(job.operations))):
            job.operations[index].ClearField("after")
            if not job.operations[index].HasField("progress"):
                dropped |= {(job.id, job.operations[index].id), (job.id, "")}
                del job.operations[index]
        job.ClearField("due_point")
        job.ClearField("deadline_point")
        if not job.operations:
            del draft.jobs[number]
    return dropped


def _drop_links_to(dropped: set[OperationKey], draft: Instance, faults: Faults) -> None:
    """Adds a fault for each link by which work that has not begun needs what was dropped."""
    for key, _, operation in keyed_operations(draft):
        broken = [index for index, link in enumerate(operation.after) if (link.job, link.operation) in dropped]
        for index in reversed(broken):
            if not operation.HasField("progress"):
                part = quoted(operation.after[index].job)
                faults.add(
                    "news.cancelled_jobs", f"{operation_label(*key)} needs the cancelled job {part}. Cancel both."
                )
            del operation.after[index]
