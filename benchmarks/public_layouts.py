"""Readers for the layouts of public benchmark sets that the product itself does not read."""

import math
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, islice, pairwise, product

from shopfront.v1.instance_pb2 import Instance, Job


def numbers_in(text: str) -> Iterator[int]:
    return map(int, re.findall(r"-?\d+", text))


def add_job(instance: Instance, steps: Iterable[Iterable[tuple[int, int]]], family: str = "") -> Job:
    """Each step lists its machines, counted from 0, with their durations."""
    job = instance.jobs.add(id=f"J{len(instance.jobs) + 1}")
    for number, step in enumerate(steps, start=1):
        operation = job.operations.add(id=str(number), family=family)
        for machine, duration in step:
            while len(instance.machines) <= machine:
                instance.machines.add(id=f"M{len(instance.machines) + 1}")
            operation.options.add(machine=f"M{machine + 1}", duration=duration)
    return job


def job_shop(text: str) -> Instance:
    """A line for each job, of machines and durations. Routings may differ in length, and end in -1 -1."""
    instance = Instance()
    header, *lines = filter(str.strip, text.splitlines())
    for line in lines[: next(numbers_in(header))]:
        numbers = list(numbers_in(line))
        add_job(instance, ([step] for step in zip(numbers[::2], numbers[1::2], strict=True) if step[0] >= 0))
    return instance


def job_shop_with_due_dates(text: str, factor: str) -> Instance:
    """Singer and Pinedo's rule: due after a factor times the work, with the first and last fifth weighted 4 and 1."""
    instance = job_shop(text)
    for number, job in enumerate(instance.jobs):
        job.due = math.floor(Fraction(factor) * sum(operation.options[0].duration for operation in job.operations))
        fifth = 5 * number // len(instance.jobs)
        job.weight = {0: 4, 4: 1}.get(fifth, 2)
    return instance


def one_machine_with_setups(text: str) -> Instance:
    """Cicirello's sections. The family -1 is the machine's first state."""
    sections = re.split(r"Process Times:|Weights:|Duedates:|Setup Times:|End Problem", text)
    durations, weights, dues, setups = (list(numbers_in(section)) for section in sections[1:5])
    instance = Instance()
    for number, duration in enumerate(durations):
        job = add_job(instance, [[(0, duration)]], family=str(number))
        job.weight = weights[number]
        job.due = dues[number]
    table = instance.setup_tables.add(id="setups")
    for before, after, duration in zip(setups[::3], setups[1::3], setups[2::3], strict=True):
        table.changeovers.add(from_family=str(before), to_family=str(after), duration=duration)
    instance.machines[0].setup_table = table.id
    instance.machines[0].initial_family = "-1"
    return instance


def parallel_machines(text: str) -> Instance:
    """Vallada and Ruiz's: a line of options for each job, then a matrix of setups for each machine."""
    options, *matrices = re.split(r"(?:SSD\s+)?M\d+", text)
    instance = Instance()
    for number, line in enumerate(options.strip().splitlines()[2:]):
        numbers = list(numbers_in(line))
        add_job(instance, [zip(numbers[::2], numbers[1::2], strict=True)], family=str(number))
    families = [job.operations[0].family for job in instance.jobs]
    for machine, matrix in zip(instance.machines, matrices, strict=True):
        machine.setup_table = machine.id
        table = instance.setup_tables.add(id=machine.id)
        for (before, after), duration in zip(product(families, repeat=2), numbers_in(matrix), strict=True):
            if before != after:
                table.changeovers.add(from_family=before, to_family=after, duration=duration)
    return instance


def flexible_matrix(text: str) -> Instance:
    """Naderi, Ruiz and Roshanaei's: a row of durations for each operation, with 0 where a machine cannot do it."""
    numbers, instance = numbers_in(text), Instance()
    jobs, machines = islice(numbers, 2)
    for length in list(islice(numbers, jobs)):
        rows = [list(enumerate(islice(numbers, machines))) for _ in range(length)]
        add_job(instance, ([option for option in row if option[1]] for row in rows))
    return instance


def hybrid_flow_shop(text: str) -> Instance:
    """The number of identical machines in each stage, then a row of durations for each job."""
    numbers, instance = numbers_in(text), Instance()
    jobs, stage_count = islice(numbers, 2)
    stages = [range(*ends) for ends in pairwise(accumulate(islice(numbers, stage_count), initial=0))]
    for _ in range(jobs):
        add_job(instance, [product(stage, [next(numbers)]) for stage in stages])
    return instance
