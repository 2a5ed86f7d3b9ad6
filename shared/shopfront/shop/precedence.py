"""Resolves the order of a job's operations and its `after` links into lists of predecessors."""

from shopfront import limits
from shopfront.errors import Faults, quoted, suggestion, unknown
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Instance


def link_operations(instance: Instance, shop: Shop, faults: Faults) -> None:
    job_index = {job.id: index for index, job in enumerate(shop.jobs)}
    waits_for_job: list[tuple[int, int]] = []
    for job_number, (job, indexed) in enumerate(zip(instance.jobs, shop.jobs, strict=True)):
        for number, (operation, index) in enumerate(zip(job.operations, indexed.operations, strict=True)):
            predecessors = shop.operations[index].predecessors
            if number and not job.unordered:
                predecessors.append(index - 1)
            for link_number, link in enumerate(operation.after):
                path = f"jobs[{job_number}].operations[{number}].after[{link_number}]"
                other = link.job or job.id
                if not link.job and not link.operation:
                    faults.add(path, f"{shop.label(index)}: name a job, an operation or both.")
                elif other not in job_index:
                    faults.add(f"{path}.job", f"{shop.label(index)}: {unknown('job', other, job_index)}")
                elif not link.operation:
                    waits_for_job.append((index, job_index[other]))
                elif (other, link.operation) in shop.operation_index:
                    predecessors.append(shop.operation_index[other, link.operation])
                else:
                    known = [shop.operations[i].id for i in shop.jobs[job_index[other]].operations]
                    cause = f"job {quoted(other)} has no operation {quoted(link.operation)}."
                    faults.add(f"{path}.operation", f"{shop.label(index)}: {cause}{suggestion(link.operation, known)}")

    # Waiting for a job's last operations implies waiting for the rest, with far fewer links.
    last = {job: last_operations(shop, job) for job in {job for _, job in waits_for_job}}
    count = sum(len(o.predecessors) for o in shop.operations) + sum(len(last[job]) for _, job in waits_for_job)
    limits.refuse_above(limits.MAX_PRECEDENCES, count, "precedence links", "jobs")
    for index, job_number in waits_for_job:
        shop.operations[index].predecessors += last[job_number]
    for indexed_operation in shop.operations:
        if len(indexed_operation.predecessors) > 1:
            indexed_operation.predecessors = list(dict.fromkeys(indexed_operation.predecessors))


def last_operations(shop: Shop, job: int) -> list[int]:
    """The operations of a job that no later work of the same job is bound to outlast."""
    indices = shop.jobs[job].operations
    followed = {p for i in indices if not shop.operations[i].begun for p in shop.operations[i].predecessors}
    return [index for index in indices if index not in followed]
