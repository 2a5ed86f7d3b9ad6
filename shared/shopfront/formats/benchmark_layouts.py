"""The layouts in which research instances circulate: classic FJSP, OR-Library job shops, and Birgin's."""

import re
from array import array
from collections.abc import Iterator, Sequence

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.number_stream import NumberStream
from shopfront.v1.instance_pb2 import Instance, Job, Machine


class _Routings:
    """Operations' options, kept compact until the whole file is known to be sound and within the limits."""

    def __init__(self, numbers: NumberStream, machine_count: int) -> None:
        self.numbers = numbers
        self.machine_count = machine_count
        self.machines = array("i")  # of each option
        self.durations = array("i")  # of each option
        self.ends = array("i")  # for each operation, where its options end
        self.first_line: dict[int, int] = {}  # for each machine, the line that first names it

    def read_operation(self, name: str, option_count: int | None = None) -> None:
        """Read one operation's options, and before them their number unless `option_count` gives it."""
        numbers = self.numbers
        options: dict[int, int] = {}
        count = option_count or numbers.take(f"the number of machines for {name}", 1, 2 * self.machine_count)
        limits.refuse_above(limits.MAX_OPERATIONS, len(self.ends) + 1, "operations", f"line {numbers.line}")
        limits.refuse_above(limits.MAX_OPTIONS, len(self.machines) + count, "options", f"line {numbers.line}")
        for _ in range(count):
            machine = numbers.take(f"a machine of {name}")
            if machine > self.machine_count:
                raise numbers.layout_error(
                    f"{name} names the unknown machine {machine}; the shop has {self.machine_count}."
                )
            self.first_line.setdefault(machine, numbers.line)
            duration = numbers.take(f"a duration of {name}")
            # Some published files repeat an option.
            if options.setdefault(machine, duration) != duration:
                raise numbers.layout_error(f"{name} lists machine {machine} twice, with different durations.")
        self.machines.extend(options)
        self.durations.extend(options.values())
        self.ends.append(len(self.machines))

    def instance(self, jobs: Sequence[Sequence[int]], *, counted_from: int) -> Instance:
        """The instance in which each job has the operations with these indices.

        `counted_from` is the layout's first machine number, for a file that uses neither the lowest nor the highest.
        """
        if 0 in self.first_line and self.machine_count in self.first_line:
            self.numbers.line = max(self.first_line[0], self.first_line[self.machine_count])
            raise self.numbers.layout_error(
                f"both machine 0 and machine {self.machine_count} are used, so one of them is an unknown machine "
                f"in a shop of {self.machine_count}."
            )
        if 0 in self.first_line:
            counted_from = 0
        elif self.machine_count in self.first_line:
            counted_from = 1
        shift = 1 - counted_from
        instance = Instance(machines=[Machine(id=f"M{number + 1}") for number in range(self.machine_count)])
        for job_number, operations in enumerate(jobs, start=1):
            job = instance.jobs.add(id=f"J{job_number}")
            for number, index in enumerate(operations, start=1):
                options = job.operations.add(id=str(number)).options
                for option in range(self.ends[index - 1] if index else 0, self.ends[index]):
                    options.add(machine=f"M{self.machines[option] + shift}", duration=self.durations[option])
        return instance


def read_fjsp(text: str) -> Instance:
    """`jobs machines [mean options]`, then for each job its operation count and each one's machine-duration pairs."""
    numbers = NumberStream(text)
    job_count = numbers.take_count("jobs", limits.MAX_OPERATIONS)
    routings = _Routings(numbers, numbers.take_count("machines", limits.MAX_MACHINES))
    for word in numbers.rest_of_line(1):
        if not re.fullmatch(r"[0-9]*[.,]?[0-9]+\.?", word) or not numbers.at_line_end():
            raise numbers.layout_error(
                f"the first line must hold two or three numbers, but goes on with {quoted(word)}."
            )
    jobs = []
    for job in range(1, job_count + 1):
        first = len(routings.ends)
        for operation in range(1, numbers.take(f"the number of operations of job {job}", 1) + 1):
            routings.read_operation(f"job {job}, operation {operation}")
        jobs.append(range(first, len(routings.ends)))
    numbers.expect_end(f"the {job_count} jobs that the first line announces")
    return routings.instance(jobs, counted_from=1)


def read_jsp(text: str) -> Instance:
    """`jobs machines`, then for each job as many machine-duration pairs as there are machines."""
    numbers = NumberStream(text)
    job_count = numbers.take_count("jobs", limits.MAX_OPERATIONS)
    machine_count = numbers.take_count("machines", limits.MAX_MACHINES)
    if not numbers.at_line_end():
        raise numbers.layout_error("the first line of a job-shop file must hold two numbers.")
    routings = _Routings(numbers, machine_count)
    for job in range(1, job_count + 1):
        for operation in range(1, machine_count + 1):
            routings.read_operation(f"job {job}, operation {operation}", option_count=1)
        if not numbers.at_line_end():
            raise numbers.layout_error(f"job {job} has more than {machine_count} operations.")
    numbers.expect_end(f"the {job_count} jobs that the first line announces")
    jobs = [range(job * machine_count, (job + 1) * machine_count) for job in range(job_count)]
    return routings.instance(jobs, counted_from=0)


def read_birgin(text: str) -> Instance:
    """`operations arcs machines`, the arcs, then each operation's options. A job is a connected set of operations."""
    numbers = NumberStream(text)
    count = numbers.take_count("operations", limits.MAX_OPERATIONS)
    arc_count = numbers.take("the number of arcs", 0, limits.MAX_PRECEDENCES)
    if numbers.at_line_end():
        raise numbers.layout_error("the first line of a Birgin file must hold three numbers.")
    routings = _Routings(numbers, numbers.take("the number of machines", 1, limits.MAX_MACHINES))
    arcs = []
    for arc in range(1, arc_count + 1):
        tail = numbers.take(f"the tail of arc {arc}", 0, count - 1)
        head = numbers.take(f"the head of arc {arc}", 0, count - 1)
        arcs.append((tail, head))
        if not numbers.at_line_end():
            raise numbers.layout_error(f"arc {arc} must be two numbers on a line of their own.")
    for operation in range(count):
        routings.read_operation(f"operation {operation}")
    numbers.expect_end(f"the {count} operations that the first line announces")

    jobs = list(_connected_sets(count, arcs))
    instance = routings.instance(jobs, counted_from=0)
    places: dict[int, tuple[Job, int]] = {}
    for job, operations in zip(instance.jobs, jobs, strict=True):
        job.unordered = True
        places.update((index, (job, number)) for number, index in enumerate(operations))
    for before, after in arcs:
        job, number = places[after]
        job.operations[number].after.add(operation=job.operations[places[before][1]].id)
    return instance


def _connected_sets(count: int, arcs: list[tuple[int, int]]) -> Iterator[list[int]]:
    """The sorted operations of each connected component of the graph."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for before, after in arcs:
        neighbours[before].append(after)
        neighbours[after].append(before)
    seen: set[int] = set()
    for first in range(count):
        if first not in seen:
            members = [first]
            seen.add(first)
            for member in members:
                fresh = set(neighbours[member]) - seen
                seen |= fresh
                members += fresh
            yield sorted(members)
