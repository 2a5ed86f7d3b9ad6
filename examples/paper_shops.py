"""Small shops from the papers behind the published methods."""

import numpy as np

from shopfront.v1.instance_pb2 import Instance


def shop_of(*jobs: list[dict[int, int]]) -> Instance:
    """A shop from each job's operations, each of which maps machine numbers to durations."""
    shop = Instance()
    for machine in sorted({machine for job in jobs for step in job for machine in step}):
        shop.machines.add(id=f"M{machine}")
    for number, steps in enumerate(jobs, start=1):
        job = shop.jobs.add(id=f"J{number}")
        for index, step in enumerate(steps, start=1):
            operation = job.operations.add(id=str(index))
            for machine, duration in step.items():
                operation.options.add(machine=f"M{machine}", duration=duration)
    return shop


def guliashki_example() -> Instance:
    """Guliashki and Kirilov, section IV."""
    one = {1: 10, 2: 12, 3: 7}
    two = {1: 8, 2: 6}
    three = {2: 5, 3: 11}
    four = {1: 3, 2: 4}
    return shop_of([one, two, three], [two, three, four], [one, two, three, four], [two, four], [one, two, four])


def flow_shop(stages: int, machines: int, jobs: int, seed: int) -> Instance:
    """A random flow shop with `machines` equal machines at each stage, after Shimizu and Tanaka, section 3.

    Times are from 1 to 10, and changeover costs from 4 to 40. The due dates are ours.
    """
    random = np.random.default_rng(seed)
    durations = random.integers(1, 11, (jobs, stages)).tolist()

    def step(stage: int, duration: int) -> dict[int, int]:
        return dict.fromkeys(range(stage * machines, (stage + 1) * machines), duration)

    routings = [[step(stage, duration) for stage, duration in enumerate(row)] for row in durations]
    shop = shop_of(*routings)
    table = shop.setup_tables.add(id="changeovers")
    for machine in shop.machines:
        machine.setup_table = table.id
    for job, row in zip(shop.jobs, durations, strict=True):
        job.due = sum(row) + int(random.integers(4 * jobs // machines))
        for operation in job.operations:
            operation.family = job.id
        for other in shop.jobs:
            table.changeovers.add(from_family=job.id, to_family=other.id, cost=4 * int(random.integers(1, 11)))
    return shop
