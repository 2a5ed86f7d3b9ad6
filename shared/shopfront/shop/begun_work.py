"""Works out what begun work means for the rest of a shop: its own ends, the machines' states and lapsed deadlines."""

from collections import defaultdict

from shopfront.errors import Faults
from shopfront.shop.model import BegunWork, Shop
from shopfront.shop.work import joint_hours


def settle_begun_work(shop: Shop, faults: Faults) -> None:
    """Set the ends of running work and each machine's state, and drop the deadlines of jobs that have wholly begun.

    Adds a fault for running work that would end past the horizon.
    """
    by_machine: dict[int, dict[int, BegunWork]] = defaultdict(dict)
    for index, operation in enumerate(shop.operations):
        if operation.begun:
            by_machine[operation.begun.machine][index] = operation.begun
    for number, begun_work in by_machine.items():
        _settle_machine(shop, number, begun_work, faults)
    for job in shop.jobs:
        if job.deadline is not None and all(shop.operations[index].begun for index in job.operations):
            job.deadline = None


def _settle_machine(shop: Shop, number: int, begun_work: dict[int, BegunWork], faults: Faults) -> None:
    """The running operation that began last goes on, and the others resume after it, latest first.

    In a work centre all go on at once.
    """
    machine = shop.machines[number]
    resumes = None
    states = []
    for index, begun in sorted(begun_work.items(), key=lambda item: -item[1].start):
        operation = shop.operations[index]
        if begun.remaining:
            hours = joint_hours(shop, number, [use.resource for use in begun.uses])
            end = hours.finish(shop.now if resumes is None else resumes, begun.remaining)
            operation.begun = begun = begun._replace(end=end, resumes=resumes)
            machine.remaining += begun.remaining
            resumes = min(end, shop.horizon) if machine.capacity == 1 else None
        if begun.end > shop.horizon:
            path = f"jobs[{operation.job}].operations[{index - shop.jobs[operation.job].operations.start}]"
            cause = f"{shop.label(index)} would end past the limit of the horizon, {shop.horizon:,} units."
            faults.add(f"{path}.progress", cause)
        states.append((begun.end, begun.start, operation.family))
    if machine.capacity == 1:
        last_end, _, machine.family = max(states)
        machine.free_from = max(last_end, shop.now)
