"""Readers for public benchmark sets with people, work centres, waits and materials."""

from collections.abc import Iterable
from itertools import islice

from benchmarks.public_layouts import add_job, job_shop, numbers_in
from shopfront.v1.instance_pb2 import Instance, Machine, Operation


def job_shop_with_crew(text: str, size: str) -> Instance:
    """Every operation needs one of so many operators."""
    instance = job_shop(text)
    instance.resources.add(id="crew", capacity=int(size))
    for job in instance.jobs:
        for operation in job.operations:
            operation.needs.add(resource="crew")
    return instance


def flexible_workers(text: str) -> Instance:
    """For each operation its machines, and for each of those the workers with their durations."""
    numbers, instance = numbers_in(text), Instance()
    jobs, machines, workers = islice(numbers, 3)
    for machine in range(machines):
        instance.machines.add(id=f"M{machine + 1}")
    for worker in range(workers):
        instance.resources.add(id=f"W{worker + 1}")
    for _ in range(jobs):
        for operation in add_job(instance, [()] * next(numbers)).operations:
            for _ in range(next(numbers)):
                machine, able = islice(numbers, 2)
                for _ in range(able):
                    worker, duration = islice(numbers, 2)
                    operation.options.add(machine=f"M{machine}", duration=duration).needs.add(resource=f"W{worker}")
    return instance


def work_centres(text: str) -> Instance:
    """A hybrid flow shop, with each stage as one work centre."""
    numbers, instance = numbers_in(text), Instance()
    jobs, stages = islice(numbers, 2)
    for stage in range(stages):
        instance.machines.add(id=f"M{stage + 1}", capacity=next(numbers))
    for _ in range(jobs):
        add_job(instance, [[step] for step in enumerate(islice(numbers, stages))])
    return instance


def flow_shop_without_waits(text: str) -> Instance:
    """A row of durations for each job."""
    numbers, instance = numbers_in(text), Instance()
    jobs, machines = islice(numbers, 2)
    for _ in range(jobs):
        for operation in add_job(instance, [[step] for step in enumerate(islice(numbers, machines))]).operations[:-1]:
            operation.max_wait_after = 0
    return instance


def _project(activities: int, capacities: Iterable[int]) -> Instance:
    """One job of unordered activities, on a site that has room for all."""
    instance = Instance(machines=[Machine(id="M1", capacity=activities)])
    add_job(instance, [[(0, 0)]] * activities).unordered = True
    for number, capacity in enumerate(capacities, start=1):
        instance.resources.add(id=f"R{number}", capacity=capacity)
    return instance


def _set_work(activity: Operation, duration: int, demands: Iterable[int]) -> None:
    activity.options[0].duration = duration
    for number, amount in enumerate(demands, start=1):
        if amount and duration:
            activity.needs.add(resource=f"R{number}", amount=amount)


def _link(instance: Instance, activity: Operation, successors: Iterable[int]) -> None:
    for successor in successors:
        instance.jobs[0].operations[successor - 1].after.add(operation=activity.id)


def psplib_project(text: str) -> Instance:
    """PSPLIB's single-mode files. Their last three sections hold the links, the work and the capacities."""
    sections = [section for section in text.split("*") if section.strip()][-3:]
    links, work, (capacities,) = (
        [list(numbers_in(line)) for line in section.splitlines() if line.strip()[:1].isdigit()] for section in sections
    )
    instance = _project(len(links), capacities)
    for activity, (_, _, _, *successors), (_, _, duration, *demands) in zip(
        instance.jobs[0].operations, links, work, strict=True
    ):
        _set_work(activity, duration, demands)
        _link(instance, activity, successors)
    return instance


def project_with_stocks(text: str) -> Instance:
    """Koné et al.'s projects, whose activities consume and produce. The first and the last only mark the ends."""
    numbers = numbers_in(text)
    count, resources, materials = islice(numbers, 3)
    instance = _project(count, islice(numbers, resources))
    for material in range(materials):
        instance.materials.add(id=f"S{material + 1}", stock=next(numbers))
    for position, activity in enumerate(instance.jobs[0].operations):
        _set_work(activity, next(numbers), islice(numbers, resources))
        for stocked in instance.materials:
            for flows in (activity.consumes, activity.produces):
                if (quantity := next(numbers)) and 0 < position < count - 1:
                    flows.add(material=stocked.id, quantity=quantity)
        _link(instance, activity, islice(numbers, next(numbers)))
    return instance
