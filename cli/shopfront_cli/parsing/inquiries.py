"""The order that `schedule promise` asks about: from a file, or like one that the schedule has."""

from pathlib import Path

from shopfront.errors import Faults, invalid, quoted
from shopfront.formats import instances
from shopfront.formats.messages import read_message
from shopfront.shop.clock import SECOND, Clock
from shopfront.shop.origin import stamp_times
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront.v1.instance_pb2 import Instance, Job
from shopfront_cli.display.terminal import print_notice
from shopfront_cli.files.mappings import reading_options
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.parsing.news import due_in_units
from shopfront_cli.parsing.news_values import known_id


def order_in_file(path: Path, usual: ImportOptions, clock: Clock) -> Job:
    """A Job as JSON, or the one order of a spreadsheet that is laid out like the schedule's exports."""
    if path.suffix.lower() == ".json":
        return read_message(path, Job)
    flags = ReadingFlags()
    if clock.has_origin:
        flags.origin = f"{clock.local(0):%Y-%m-%d %H:%M:%S}"
        flags.time_zone, flags.unit = str(clock.zone), f"{clock.unit / SECOND:g}s"
    instance = instances.load_instance(path, reading_options(flags, usual), lambda notice: None).instance
    if len(instance.jobs) != 1:
        raise invalid(str(path), f"it holds {len(instance.jobs):,} orders. Ask about one at a time.")
    if (own_clock := Clock(instance.clock, Faults())).has_origin:
        stamp_times(instance.jobs[0], own_clock)
    return instance.jobs[0]


def order_like(name: str, instance: Instance) -> Job:
    """A new order with the routing and the weight of another, and without its dates, progress and links."""
    jobs = {job.id: job for job in instance.jobs}
    model = jobs[known_id("job", name, jobs, "--like")]
    taken = {*jobs, *instance.cancelled_jobs}
    fresh_ids = (f"{model.id}-{number}" for number in range(2, len(taken) + 3))
    job = Job(id=next(each for each in fresh_ids if each not in taken), unordered=model.unordered)
    if model.HasField("weight"):
        job.weight = model.weight
    job.operations.extend(model.operations)
    if linked := {each.job for step in model.operations for each in step.after} - {"", model.id}:
        print_notice(f"{model.id} waits for {', '.join(sorted(linked))}. The new order is taken to wait for nothing.")
    for operation in job.operations:
        if not operation.options:
            raise invalid("--like", f"the schedule no longer knows how step {quoted(operation.id)} of it is done.")
        for field in ("progress", "pin", "baseline", "release_point"):
            operation.ClearField(field)
        own = [each.operation for each in operation.after if each.job in ("", model.id)]
        del operation.after[:]
        for predecessor in own:
            operation.after.add(operation=predecessor)
    return job


def wanted_time(text: str | None, job: Job, clock: Clock) -> int | None:
    """The time of --wanted, or else the order's deadline or due date."""
    if text is not None:
        return due_in_units(clock, text, "--wanted")
    faults = Faults()
    dates = [clock.read_checked(job, field, "job", faults, round_up=False) for field in ("deadline", "due")]
    faults.raise_any()
    return next((date for date in dates if date is not None), None)
