"""Figures and small shops from the five papers."""

import numpy as np

from shopfront.v1.instance_pb2 import Instance

# García-León, Dauzère-Pérès and Mati (2019), tables 8 to 11: the best makespan, worst tardiness, total tardiness,
# number of late jobs and total completion time.
GMD_ELITE = {
    "mk01": (40, 9, 18, 3, 272),
    "mk02": (28, 0, 0, 0, 237),
    "mk03": (204, 77, 275, 5, 2100),
    "mk04": (60, 20, 108, 6, 653),
    "mk05": (174, 98, 788, 12, 1789),
    "mk06": (67, 0, 0, 0, 657),
    "mk07": (142, 70, 808, 15, 2142),
    "mk08": (523, 310, 2932, 16, 7021),
    "mk09": (307, 123, 1048, 13, 4873),
    "mk10": (216, 30, 340, 11, 3773),
}
# Rahmati, table II: CENSGA's diversity, spacing, mean ideal distance and number of solutions.
RAHMATI_TABLE_II = {
    "mk01": (20.49, 4.03, 175.36, 9),
    "mk02": (18.05, 1.74, 170.8, 9),
    "mk03": (85.66, 20.13, 1114.9, 4),
    "mk04": (35.51, 5.19, 364.3, 10),
    "mk05": (21.65, 2.3, 737.28, 9),
    "mk06": (32.06, 1.64, 476.83, 9),
    "mk07": (46.91, 15.44, 772.7, 4),
    "mk08": (43.82, 4.63, 2700.8, 8),
    "mk09": (110.7, 11.4, 2563.59, 11),
    "mk10": (63.7, 4.96, 2174.9, 14),
}


def shop_of(*jobs: list[dict[int, int]]) -> Instance:
    """Each operation maps machine numbers to durations."""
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
    one, two, three, four = {1: 10, 2: 12, 3: 7}, {1: 8, 2: 6}, {2: 5, 3: 11}, {1: 3, 2: 4}
    return shop_of([one, two, three], [two, three, four], [one, two, three, four], [two, four], [one, two, four])


def flow_shop(stages: int, machines: int, jobs: int, seed: int) -> Instance:
    """After Shimizu and Tanaka, section 3: times of 1 to 10 and changeover costs of 4 to 40. The due dates are ours."""
    random = np.random.default_rng(seed)
    times = random.integers(1, 11, (jobs, stages)).tolist()
    shop = shop_of(
        *([{stage * machines + m: time for m in range(machines)} for stage, time in enumerate(row)] for row in times)
    )
    table = shop.setup_tables.add(id="changeovers")
    for machine in shop.machines:
        machine.setup_table = table.id
    for job, row in zip(shop.jobs, times, strict=True):
        job.due = sum(row) + int(random.integers(4 * jobs // machines))
        for operation in job.operations:
            operation.family = job.id
        for other in shop.jobs:
            table.changeovers.add(from_family=job.id, to_family=other.id, cost=4 * int(random.integers(1, 11)))
    return shop
