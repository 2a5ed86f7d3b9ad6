"""Resolves the order of a job's operations and its `after` links into lists of predecessors."""

from shopfront import limits
from shopfront.errors import Faults, quoted, suggestion, unknown
from shopfront.shop.model import MaxWait, Shop
from shopfront.v1.instance_pb2 import Instance


def link_operations(instance: Instance, shop: Shop, faults: Faults) -> None:
    """Fill in the predecessors of the shop's operations. Adds a fault for each link to something unknown."""
    job_index = {job.id: index for index, job in enumerate(shop.jobs)}
    waits_for_job: list[tuple[int, int]] = []
    for job_number, (job, indexed) in enumerate(zip(instance.jobs, shop.jobs, strict=True)):
        for number, (operation, index) in enumerate(zip(job.operations, indexed.operations, strict=True)):
            predecessors = shop.operations[index].predecessors
            if number and not job.unordered:
                predecessors.append(index - 1)
            for link_number, link in enumerate(operation.after) if operation.after else ():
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

    # Only the links so far name their operations, so only those are bound by a maximum wait.
    if any(operation.max_wait is not None for operation in shop.operations):
        shop.max_waits = _max_waits(shop)

    # Waiting for a job's last operations implies waiting for the rest, with far fewer links.
    last = {job: _last_operations(shop, job) for job in {job for _, job in waits_for_job}}
    count = sum(len(operation.predecessors) for operation in shop.operations)
    count += sum(len(last[job]) for _, job in waits_for_job)
    limits.refuse_above(limits.MAX_PRECEDENCES, count, "precedence links", "jobs")
    for index, job_number in waits_for_job:
        shop.operations[index].predecessors += last[job_number]
    _link_skipped_work(shop, count)
    for indexed_operation in shop.operations:
        if len(indexed_operation.predecessors) > 1:
            indexed_operation.predecessors = list(dict.fromkeys(indexed_operation.predecessors))


def _max_waits(shop: Shop) -> list[MaxWait]:
    return [
        MaxWait(before, after, wait)
        for after, operation in enumerate(shop.operations)
        if not operation.begun
        for before in dict.fromkeys(operation.predecessors)
        if (wait := shop.operations[before].max_wait) is not None
    ]


def _link_skipped_work(shop: Shop, link_count: int) -> None:
    """Make the successors of work that began out of order wait for what it skipped."""
    operations = shop.operations
    if not any(operation.begun for operation in operations):
        return
    skipped_by: dict[int, list[int]] = {}
    for index, operation in enumerate(operations):
        if operation.begun:
            continue
        for other in [other for other in operation.predecessors if operations[other].begun]:
            if other not in skipped_by:
                skipped_by[other] = _skipped(shop, other, skipped_by)
            operation.predecessors += [each for each in skipped_by[other] if each != index]
            link_count += len(skipped_by[other])
            limits.refuse_above(limits.MAX_PRECEDENCES, link_count, "precedence links", "jobs")


def _skipped(shop: Shop, begun_index: int, known: dict[int, list[int]]) -> list[int]:
    """What a begun operation should have waited for and is not over by now, directly or through other begun work."""
    skipped = []
    seen = {begun_index}
    unvisited = [begun_index]
    while unvisited:
        index = unvisited.pop()
        for other in known.get(index, shop.operations[index].predecessors):
            if other in seen:
                continue
            seen.add(other)
            begun = shop.operations[other].begun
            if not begun or begun.remaining or begun.end + shop.operations[other].lag > shop.now:
                skipped.append(other)
            if begun:
                unvisited.append(other)
    return skipped


def _last_operations(shop: Shop, job: int) -> list[int]:
    """The operations of a job that no later work of the same job is bound to outlast."""
    indices = shop.jobs[job].operations
    waiting = (shop.operations[index] for index in indices if not shop.operations[index].begun)
    followed = {predecessor for operation in waiting for predecessor in operation.predecessors}
    return [index for index in indices if index not in followed]
