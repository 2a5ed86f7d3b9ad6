"""Checks news and writes its facts into a copy of an instance."""

import re
from collections.abc import Iterable, Iterator

from shopfront.errors import Fault, Faults, InvalidInputError, quoted, unknown
from shopfront.shop.model import Shop, operation_label
from shopfront.v1.instance_pb2 import Instance, Job
from shopfront.v1.news_pb2 import News, ProgressReport
from shopfront.v1.plan_pb2 import PlacedOperation, Plan


def apply_news(instance: Instance, shop: Shop, plan: Plan, news: News) -> tuple[Instance, int]:
    """The instance with the added jobs, the outages and the reports, and the new present, which it lacks as yet."""
    faults, revised = Faults(), Instance()
    revised.CopyFrom(instance)
    for field in ("name", "create_time", "size"):
        revised.ClearField(field)
    revised.parent = instance.name
    now = shop.clock.read_checked(news, "now", "news", faults, round_up=True)
    if now is None:
        now = shop.now
    elif now < shop.now:
        faults.add("news.now", f"time cannot go back from {shop.clock.show(shop.now)} to {shop.clock.show(now)}.")
    _add_jobs(revised, news, faults)
    _add_outages(revised, shop, news, now, faults)
    _add_reports(revised, _dated_reports(shop, plan, news, now), faults)
    jobs = {job.id for job in revised.jobs}
    for number, job in enumerate(news.cancelled_jobs):
        if job not in jobs and job not in instance.cancelled_jobs:
            faults.add(f"news.cancelled_jobs[{number}]", unknown("job", job, jobs))
        elif job not in revised.cancelled_jobs:
            revised.cancelled_jobs.append(job)
    faults.raise_any()
    return revised, now


def _as_ordered(job: Job) -> Job:
    """Without what replanning writes into a job."""
    bare = Job()
    bare.CopyFrom(job)
    for operation in bare.operations:
        operation.ClearField("baseline")
        operation.ClearField("progress")
    return bare


def _add_jobs(revised: Instance, news: News, faults: Faults) -> None:
    known = {job.id: job for job in revised.jobs}
    for number, job in enumerate(news.added_jobs):
        if job.id in news.cancelled_jobs:
            faults.add(f"news.added_jobs[{number}].id", f"job {quoted(job.id)} is both added and cancelled.")
        elif job.id not in known:
            revised.jobs.append(job)
            known[job.id] = job
            if job.id in revised.cancelled_jobs:
                revised.cancelled_jobs.remove(job.id)
        elif _as_ordered(known[job.id]) != _as_ordered(job):
            faults.add(f"news.added_jobs[{number}].id", f"duplicate job id {quoted(job.id)}: another job has it.")


def _add_outages(revised: Instance, shop: Shop, news: News, now: int, faults: Faults) -> None:
    for number, outage in enumerate(news.outages):
        path = f"news.outages[{number}]"
        start = shop.clock.read_checked(outage.downtime, "start", f"{path}.downtime", faults, round_up=False)
        end = shop.clock.read_checked(outage.downtime, "end", f"{path}.downtime", faults, round_up=True)
        start = now if start is None else start
        if outage.machine not in shop.machine_index:
            faults.add(f"{path}.machine", unknown("machine", outage.machine, shop.machine_index))
        elif end is None or end < start:
            cause = f"machine {quoted(outage.machine)} needs an end after its start, {shop.clock.show(start)}."
            faults.add(f"{path}.downtime.end", f"the outage of {cause}")
        else:
            downtime = revised.machines[shop.machine_index[outage.machine]].downtime
            if not any((span.start, span.end) == (start, end) for span in downtime):
                downtime.add(start=start, end=end)


def _dated_reports(shop: Shop, plan: Plan, news: News, now: int) -> Iterator[ProgressReport]:
    """Work that is reported without a start began as expected on that machine, or else as late as it can have."""
    expected = {(o.job, o.operation, o.machine): o for o in plan.operations}
    for given in news.reports:
        report, key = ProgressReport(), (given.job, given.operation)
        report.CopyFrom(given)
        if report.HasField("progress") and not (progress := report.progress).WhichOneof("start_point"):
            start = shop.clock.read(expected.get((*key, progress.machine), PlacedOperation()), "start", round_up=False)
            if key in shop.operation_index and (begun := shop.operations[shop.operation_index[key]].begun):
                start = begun.start if shop.machines[begun.machine].id == progress.machine else None
            limits = (start, shop.clock.read(progress, "end", round_up=True), now)
            progress.start = max(shop.clock.first, min(time for time in limits if time is not None))
        yield report


def _add_reports(revised: Instance, reports: Iterable[ProgressReport], faults: Faults) -> None:
    jobs, seen = {job.id: job for job in revised.jobs}, set[tuple[str, str]]()
    for number, report in enumerate(reports):
        path, label = f"news.reports[{number}]", operation_label(report.job, report.operation)
        operations = (
            {operation.id: operation for operation in jobs[report.job].operations} if report.job in jobs else {}
        )
        if (report.job, report.operation) in seen:
            faults.add(path, f"{label} is reported twice.")
        elif report.operation in operations:
            operations[report.operation].ClearField("progress")
            if report.HasField("progress"):
                operations[report.operation].progress.CopyFrom(report.progress)
        elif report.job in revised.cancelled_jobs:
            continue
        elif report.job in jobs:
            faults.add(
                f"{path}.operation", f"job {quoted(report.job)}: {unknown('operation', report.operation, operations)}"
            )
        else:
            faults.add(f"{path}.job", unknown("job", report.job, jobs))
        seen.add((report.job, report.operation))


def placed_in_news(error: InvalidInputError, revised: Instance, news: News) -> InvalidInputError:
    """Faults of a revised instance, whose original was sound, at the paths of the news that brought them."""
    added = {job.id: number for number, job in enumerate(news.added_jobs)}
    reports = {(report.job, report.operation): number for number, report in enumerate(news.reports)}

    def place(path: str) -> str:
        match = re.match(r"jobs\[(\d+)\](?:\.operations\[(\d+)\](\.progress.*))?", path)
        if not match:
            return "news"
        job = revised.jobs[int(match[1])]
        if match[2] and (number := reports.get((job.id, job.operations[int(match[2])].id))) is not None:
            return f"news.reports[{number}]{match[3]}"
        return f"news.added_jobs[{added[job.id]}]{path[match.end(1) + 1 :]}" if job.id in added else "news"

    return InvalidInputError(Fault(place(fault.place), fault.cause) for fault in error.faults)
