"""Orders, steps and machines that the earlier plan has and a fresh export has not.

A finished step still decides its machine's family, and its lag or its maximum wait may still be running. For as long
as any of that matters it stays in the revised instance, as assumed progress without options. The next plan then
remembers it in turn.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from shopfront.replan.earlier_plan import EarlierPlan, OperationKey, keyed_operations
from shopfront.replan.machine_timeline import ReplayedWork
from shopfront.replan.progress_fields import assumed_progress
from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import Clock
from shopfront.v1.instance_pb2 import Instance, Job, Operation


def remove_departed(draft: Instance, earlier: EarlierPlan) -> None:
    """Take out the steps that an earlier replan kept, so that this one judges them anew."""
    kept = {
        key
        for key, _, operation in keyed_operations(draft)
        if operation.progress.assumed and not operation.options and key in earlier.operations
    }
    if not kept or len(kept) == sum(len(job.operations) for job in draft.jobs):
        return
    for number in reversed(range(len(draft.jobs))):
        job = draft.jobs[number]
        for index in reversed(range(len(job.operations))):
            links = job.operations[index].after
            for position in reversed(range(len(links))):
                if (links[position].job or job.id, links[position].operation) in kept:
                    del links[position]
            if (job.id, job.operations[index].id) in kept:
                del job.operations[index]
        if not job.operations:
            del draft.jobs[number]


def add_departed_machines(draft: Instance, names: Collection[str]) -> list[str]:
    """Define those of the named machines that the draft lacks, and return them. No option leads to them."""
    departed = sorted(set(names).difference(machine.id for machine in draft.machines))
    for name in departed:
        draft.machines.add(id=name)
    return departed


def remove_unused_machines(draft: Instance, departed: Collection[str]) -> None:
    """Of the machines that have left, keep those that progress or a baseline still names."""
    unused = set(departed)
    for _, _, operation in keyed_operations(draft) if unused else ():
        unused -= {operation.progress.machine, operation.baseline.machine}
        unused.difference_update(option.machine for option in operation.options)
    for number in reversed(range(len(draft.machines))):
        if draft.machines[number].id in unused:
            del draft.machines[number]


def keep_what_still_matters(
    draft: Instance, clock: Clock, earlier: EarlierPlan, done: Mapping[OperationKey, tuple[str, ReplayedWork]], now: int
) -> None:
    """Put the departed steps back that set a machine's family or bind a successor. Progress must be written."""
    if not done:
        return
    jobs = {job.id: job for job in draft.jobs}
    operations = {key: operation for key, _, operation in keyed_operations(draft)}
    routings: dict[str, list[str]] = defaultdict(list)
    for job_id, operation_id in earlier.operations:
        routings[job_id].append(operation_id)
    waiting: dict[OperationKey, list[OperationKey]] = defaultdict(list)
    for link in earlier.basis.lagged_links:
        waiting[link.after.job, link.after.operation].append((link.job, link.operation))
    setters = set(_family_setters(draft, clock, earlier, done))

    for key, (machine, work) in done.items():
        job_id, operation_id = key
        routing, lag = routings[job_id], earlier.operations[key].lag
        later_steps = [step for step in routing[routing.index(operation_id) + 1 :] if (job_id, step) in operations]
        successors = [other for other in waiting[key] if other in operations]
        if later_steps and jobs[job_id].unordered and _was_next_listed(routing, operation_id, later_steps[0]):
            # A plan does not list the link to the next step. A needless wait is the lesser harm.
            successors.append((job_id, later_steps[0]))
        is_lagging = lag > 0 and work.end + lag > now and bool(later_steps or successors)
        max_wait = earlier.operations[key].max_wait
        is_next = bool(later_steps) and _was_next_listed(routing, operation_id, later_steps[0])
        bound = [*successors, (job_id, later_steps[0])] if is_next else successors
        is_awaited = max_wait is not None and not all(operations[other].HasField("progress") for other in bound)
        if not is_lagging and not is_awaited and key not in setters:
            continue
        if job_id not in jobs:
            jobs[job_id] = draft.jobs.add(id=job_id)
        step = Operation(id=operation_id, family=work.family or "", progress=assumed_progress(machine, work))
        if is_awaited and max_wait is not None:
            step.max_wait_after = max_wait
        if is_lagging or is_awaited:
            step.lag_after = lag
            for successor in successors:
                operations[successor].after.add(job=job_id, operation=operation_id)
        _insert(jobs[job_id], step, later_steps)


def _was_next_listed(routing: list[str], step: str, other: str) -> bool:
    return routing.index(other) == routing.index(step) + 1


def _insert(job: Job, step: Operation, later_steps: Collection[str]) -> None:
    """Put a step into a job before the first of the later steps, or else last."""
    positions = (index for index, operation in enumerate(job.operations) if operation.id in later_steps)
    job.operations.insert(next(positions, len(job.operations)), step)


def _family_setters(
    draft: Instance, clock: Clock, earlier: EarlierPlan, done: Mapping[OperationKey, tuple[str, ReplayedWork]]
) -> Iterator[OperationKey]:
    """The departed steps without which a machine would seem to be set up for another family."""
    last_staying: dict[str, ReplayedWork] = {}
    for _, _, operation in keyed_operations(draft):
        if operation.HasField("progress"):
            progress = operation.progress
            end = clock.read(progress, "end", round_up=True)
            start = clock.read(progress, "start", round_up=False) or 0
            work = ReplayedWork(start, FOREVER if end is None else end, operation.family)
            last_staying[progress.machine] = max(work, last_staying.get(progress.machine, work), key=ReplayedWork.rank)
    last_departed: dict[str, OperationKey] = {}
    for key, (name, _) in sorted(done.items(), key=lambda item: item[1][1].rank()):
        last_departed[name] = key
    initial_families = {
        setup.machine: setup.initial_family
        for setup in earlier.basis.machine_setups
        if setup.HasField("initial_family")
    }
    for machine in draft.machines:
        if not machine.setup_table or machine.id not in last_departed:
            continue
        key, staying = last_departed[machine.id], last_staying.get(machine.id)
        work = done[key][1]
        if staying:
            matters = work.rank() > staying.rank() and work.family != staying.family
        elif machine.HasField("initial_family"):
            # An export that has brought the family up to date knows better than the plan.
            is_updated = machine.initial_family != initial_families.get(machine.id, machine.initial_family)
            matters = not is_updated and work.family != machine.initial_family
        else:
            matters = True
        if matters and work.family is not None:
            yield key
