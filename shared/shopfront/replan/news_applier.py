"""Checks news and writes its facts into the draft of a revised instance."""

import re
from collections.abc import Mapping

from shopfront import limits
from shopfront.errors import Fault, Faults, InvalidInputError, quoted, unknown
from shopfront.replan.earlier_plan import EarlierPlan, OperationKey
from shopfront.replan.evidence import NewsFindings
from shopfront.replan.outage_news import OutageNews
from shopfront.replan.progress_fields import date_report, is_reported
from shopfront.replan.stock_ledger import StockLedger, movements_so_far
from shopfront.replan.stock_news import StockNews
from shopfront.shop.clock import Clock
from shopfront.shop.model import operation_label
from shopfront.v1.instance_pb2 import Instance, Job, Machine, Operation, Progress
from shopfront.v1.news_pb2 import News


class NewsApplier:
    """Applies news to a draft and its stock ledgers. The same news twice changes nothing more."""

    def __init__(
        self, draft: Instance, clock: Clock, earlier: EarlierPlan, now: int, ledgers: Mapping[str, StockLedger]
    ) -> None:
        self._draft = draft
        self._clock = clock
        self._earlier = earlier
        self._now = now
        self._ledgers = ledgers
        self._faults = Faults()
        self._jobs = {job.id: job for job in draft.jobs}
        self._machines = {machine.id: machine for machine in draft.machines}
        self.notices: list[str] = []
        self._outages = OutageNews(draft, clock, now, self._faults, self.notices)
        self.findings = NewsFindings(set(), {}, self._outages.new_outages, self._outages.new_absences, {})

    def apply(self, news: News) -> None:
        """Write the news into the draft. Cancelled jobs are only listed there; their work is dropped later.

        Raises InvalidInputError, placed under `news`.
        """
        self._add_jobs(news)
        self._outages.apply(news)
        self._add_reports(news)
        self._change_jobs(news)
        self._change_pins(news)
        self._list_cancellations(news)
        StockNews(self._ledgers, self._clock, self._now, self._faults, self.notices).apply(news)
        self._faults.raise_any()
        self.findings.stock_periods.update({name: each.periods(self._now) for name, each in self._ledgers.items()})

    def _add_jobs(self, news: News) -> None:
        for number, job in enumerate(news.added_jobs):
            path = f"news.added_jobs[{number}].id"
            if job.id in news.cancelled_jobs:
                self._faults.add(path, f"job {quoted(job.id)} is both added and cancelled.")
            elif job.id not in self._jobs:
                self._draft.jobs.append(job)
                self._jobs[job.id] = self._draft.jobs[-1]
                for operation in self._jobs[job.id].operations:
                    date_report(operation.progress, self._now)
                if job.id in self._draft.cancelled_jobs:
                    self._draft.cancelled_jobs.remove(job.id)
            elif _as_ordered(self._jobs[job.id]) != _as_ordered(job):
                self._faults.add(path, f"duplicate job id {quoted(job.id)}: another job has it.")

    def _machine(self, name: str, path: str) -> Machine | None:
        if name not in self._machines:
            self._faults.add(f"{path}.machine", unknown("machine", name, self._machines))
        return self._machines.get(name)

    def _operation(self, key: OperationKey, path: str) -> Operation | None:
        """The draft's operation. None if it has left or was cancelled, and None with a fault if it is unknown."""
        job, name = key
        operations = {operation.id: operation for operation in self._jobs[job].operations} if job in self._jobs else {}
        if name in operations or key in self._earlier.operations or job in self._draft.cancelled_jobs:
            return operations.get(name)
        if job in self._jobs:
            self._faults.add(f"{path}.operation", f"job {quoted(job)}: {unknown('operation', name, operations)}")
        else:
            self._faults.add(f"{path}.job", unknown("job", job, self._jobs))
        return None

    def _add_reports(self, news: News) -> None:
        seen: set[OperationKey] = set()
        for number, report in enumerate(news.reports):
            path, key = f"news.reports[{number}]", (report.job, report.operation)
            if key in seen:
                self._faults.add(path, f"{operation_label(*key)} is reported twice.")
                continue
            seen.add(key)
            operation = self._operation(key, path)
            if operation is None and key not in self._earlier.operations:
                continue
            if not report.HasField("progress"):
                self.findings.not_begun.add(key)
                if operation is not None:
                    self._replace_progress(operation, None)
            elif operation is not None:
                self._replace_progress(operation, self._dated(key, report.progress, operation))
            else:
                self._add_departed_report(key, self._dated(key, report.progress, Operation()), f"{path}.progress")

    def _replace_progress(self, operation: Operation, progress: Progress | None) -> None:
        """A stock goes with the progress that was stated beside it, so it is corrected along with that."""
        was_stated = is_reported(operation)
        if was_stated:
            self._correct_counts(operation, -1)
        operation.ClearField("progress")
        if progress is not None:
            operation.progress.CopyFrom(progress)
        if was_stated:
            self._correct_counts(operation, 1)

    def _correct_counts(self, operation: Operation, sign: int) -> None:
        """Add to each count, or take from it, the operation's movements that it includes."""
        for material, (unit, quantity) in movements_so_far(operation, self._clock, self._now):
            ledger = self._ledgers.get(material)
            if ledger and unit < ledger.count.time and not ledger.is_present:
                ledger.count = ledger.count._replace(stock=ledger.count.stock + sign * quantity)

    def _add_departed_report(self, key: OperationKey, progress: Progress, path: str) -> None:
        start = self._clock.read_checked(progress, "start", path, self._faults, round_up=False)
        end = self._clock.read_checked(progress, "end", path, self._faults, round_up=True)
        if start is not None and end is not None and end < start:
            self._faults.add(f"{path}.end", f"{operation_label(*key)} ends at {end}, before its start at {start}.")
        elif self._machine(progress.machine, path) is not None:
            self.findings.departed_progress[key] = progress

    def _dated(self, key: OperationKey, given: Progress, operation: Operation) -> Progress:
        """A copy of reported progress with its date and its start.

        Work that is reported without a start began as expected on that machine, or else as late as it can have.
        """
        progress = Progress()
        progress.CopyFrom(given)
        progress.assumed = False
        progress.ClearField("last_report")
        date_report(progress, self._now)
        if not progress.resources and operation.progress.machine == progress.machine and is_reported(operation):
            progress.resources.extend(operation.progress.resources)
        if progress.WhichOneof("start_point"):
            return progress
        bounds = [self._now, self._clock.read(progress, "end", round_up=True)]
        planned = self._earlier.operations.get(key)
        if operation.HasField("progress"):
            if operation.progress.machine == progress.machine:
                bounds.append(self._clock.read(operation.progress, "start", round_up=False) or 0)
        elif planned and planned.machine == progress.machine:
            bounds.append(planned.start)
        progress.start = max(self._clock.first, min(time for time in bounds if time is not None))
        return progress

    def _change_jobs(self, news: News) -> None:
        planned_jobs = {job for job, _ in self._earlier.operations} if news.job_changes else set()
        for number, change in enumerate(news.job_changes):
            path, job = f"news.job_changes[{number}]", self._jobs.get(change.job)
            due = self._clock.read_checked(change, "due", path, self._faults, round_up=False)
            if job is None:
                if change.job not in planned_jobs and change.job not in self._draft.cancelled_jobs:
                    self._faults.add(f"{path}.job", unknown("job", change.job, self._jobs))
                continue
            if change.HasField("due_time"):
                job.due_time.CopyFrom(change.due_time)
            elif due is not None:
                job.due = due
            elif change.remove_due:
                job.ClearField("due_point")
            if not 0 <= change.weight <= limits.MAX_AMOUNT:
                cause = f"weight {change.weight:g} is not a number from 0 to the limit of {limits.MAX_AMOUNT:,.0f}."
                self._faults.add(f"{path}.weight", f"job {quoted(job.id)}: {cause}")
            elif change.HasField("weight"):
                job.weight = change.weight

    def _change_pins(self, news: News) -> None:
        for number, change in enumerate(news.pin_changes):
            path, key = f"news.pin_changes[{number}]", (change.job, change.operation)
            operation = self._operation(key, path)
            if operation is None:
                continue
            self._clock.read_checked(change.pin, "start", f"{path}.pin", self._faults, round_up=True)
            machines = [option.machine for option in operation.options]
            if change.pin.machine and change.pin.machine not in machines:
                cause = f"{operation_label(*key)} cannot run on machine {quoted(change.pin.machine)}."
                self._faults.add(f"{path}.pin.machine", cause)
            elif change.pin.machine or change.pin.WhichOneof("start_point"):
                operation.pin.CopyFrom(change.pin)
            else:
                operation.ClearField("pin")

    def _list_cancellations(self, news: News) -> None:
        planned_jobs = {job for job, _ in self._earlier.operations} if news.cancelled_jobs else set()
        for number, job in enumerate(news.cancelled_jobs):
            if job in self._draft.cancelled_jobs:
                continue
            if job in self._jobs or job in planned_jobs:
                self._draft.cancelled_jobs.append(job)
            else:
                self._faults.add(f"news.cancelled_jobs[{number}]", unknown("job", job, self._jobs))


def _as_ordered(job: Job) -> Job:
    """A copy of a job without what replanning writes into it."""
    bare = Job()
    bare.CopyFrom(job)
    bare.baseline_late = False
    for operation in bare.operations:
        operation.ClearField("baseline")
        operation.ClearField("progress")
    return bare


def located_in_news(error: InvalidInputError, revised: Instance, news: News) -> InvalidInputError:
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
