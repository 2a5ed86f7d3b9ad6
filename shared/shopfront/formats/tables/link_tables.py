"""The cells and tables that refer to operations: "after", Precedences and Progress."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import text_of
from shopfront.formats.tables.headers import is_one_of
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.job_tables import JobSteps
from shopfront.formats.tables.need_cells import NeedCells
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.table import Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Instance, Operation


class LocatedOperation(NamedTuple):
    operation: Operation
    job: str
    path: str


class LinkReader:
    """Writes links and progress into an instance. A link to work that is done or cancelled is dropped."""

    def __init__(self, context: ImportContext, instance: Instance, jobs: Mapping[str, JobSteps]) -> None:
        self._context = context
        self._instance = instance
        self._jobs = jobs
        self._operation_names: dict[str, IdRegistry] = {}
        self._indices: dict[str, dict[str, int]] = {}

    def _operations_of(self, job: str) -> IdRegistry:
        if job not in self._operation_names:
            names = IdRegistry("operation", self._context.notices)
            self._operation_names[job] = names
            names.listed_on = f"the routing of job {quoted(job)}"
            _, planned, left_out = self._jobs[job]
            for step in (*planned, *left_out):
                names.define(step.id)
            self._indices[job] = {step.id: index for index, step in enumerate(planned)}
        return self._operation_names[job]

    def _is_planned(self, job: str, operation: str | None) -> bool:
        self._operations_of(job)
        return operation in self._indices[job] if operation else self._jobs[job].number is not None

    def operation_in(self, row: Row) -> LocatedOperation | None:
        """The operation that a row is about. None if it is unknown, which is a fault, or is not planned."""
        job = row.read("job", self._context.jobs.refer, required=True)
        name = job and row.read("operation", self._operations_of(job).refer, required=True)
        if not job or not name or not self._is_planned(job, name):
            return None
        number, index = self._jobs[job].number or 0, self._indices[job][name]
        return LocatedOperation(
            self._instance.jobs[number].operations[index], job, f"jobs[{number}].operations[{index}]"
        )

    def read_after_cells(self) -> None:
        """Add the links in the operations' "after" cells, which list operations of the same job, and other jobs."""
        if not any("after" in table.columns for table in self._context.tables["operations"]):
            return
        for job, (number, planned, _) in self._jobs.items():
            for index, step in enumerate(planned):
                for row in {row.text("after"): row for row in step.rows}.values():
                    self._read_after(row, job, self._instance.jobs[number or 0].operations[index])

    def _read_after(self, row: Row, job: str, operation: Operation) -> None:
        text = (row.read("after", text_of) or "").strip("[]")
        for word in filter(None, map(str.strip, re.split(r"[,;|\n]", text))):
            own, other = self._operations_of(job).find(word), self._context.jobs.find(word)
            if not own and not other and (word in ("-", "0", "-1") or is_one_of("nothing", word)):
                continue
            if bool(own) == bool(other):
                row.fault(
                    "after",
                    f"{quoted(word)} is {'both' if own else 'neither'} an operation of this job "
                    f"{'and' if own else 'nor'} a job.",
                )
            elif self._is_planned(other or job, own):
                operation.after.add(job=other or "", operation=own or "")

    def read_precedences(self) -> None:
        context = self._context
        for row in context.rows("precedences"):
            if located := self.operation_in(row):
                operation, job, path = located
                other = row.read("after_job", context.jobs.refer)
                name = row.read("after_operation", self._operations_of(other or job).refer)
                if self._is_planned(other or job, name):
                    context.sources.add(f"{path}.after[{len(operation.after)}]", row)
                    operation.after.add(job=other or "", operation=name or "")

    def read_progress(self) -> None:
        """Read the Progress table. The machines must have been read."""
        context = self._context
        needs = NeedCells(context)
        for row in context.rows("progress"):
            if located := self.operation_in(row):
                operation, _, path = located
                if operation.HasField("progress"):
                    row.fault("operation", "its progress is given twice.")
                context.sources.add(f"{path}.progress", row)
                operation.progress.machine = row.read("machine", context.machines.refer, required=True) or ""
                set_time(context, operation.progress, "start", row, "start", begins=True)
                set_time(context, operation.progress, "end", row, "end")
                if (remaining := context.duration(row, "remaining")) is not None and not row.text("end"):
                    operation.progress.remaining = remaining
                elif remaining:
                    row.fault("remaining", "work that has an end has nothing remaining.")
                operation.progress.resources.extend(row.read("resources", needs.resources) or ())
                operation.progress.assumed = bool(row.read("assumed", yes_or_no))
                if row.text("reported_at") or row.text("reported_remaining"):
                    report = operation.progress.last_report
                    report.remaining = context.duration(row, "reported_remaining", required=True) or 0
                    set_time(context, report, "now", row, "reported_at")
