"""The tables about the work: orders, operations, precedences and progress."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise, product
from typing import Literal, TypeVar

from shopfront.errors import quoted
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.plant_tables import IMPOSSIBLE
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.routings import RoutingStep, gather_steps
from shopfront.formats.tables.table import Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Instance, Job, Operation

T = TypeVar("T")

_PLACEMENTS: tuple[Literal["pin", "baseline"], ...] = ("pin", "baseline")


def _agreed(rows: list[Row], field: str, read: Callable[[Row], T | None]) -> T | None:
    """What the rows say of one field. They may leave it out, but not differ."""
    agreed, written = None, ""
    for row in rows:
        text = row.text(field) if field in row.table.columns else ""
        if text not in ("", written) and (value := read(row)) is not None:
            if agreed not in (None, value):
                row.fault(field, f"{text} differs from the {field.replace('_', ' ')} that an earlier row gives.")
            agreed, written = value, text
    return agreed


class JobReader:
    """Writes the tables about the work into an instance."""

    def __init__(self, context: ImportContext, instance: Instance) -> None:
        self._context = context
        self._instance = instance
        self._machines_in = lru_cache(maxsize=2**14, typed=True)(context.machines_in)
        self._numbers: dict[str, int] = {}
        self._operation_names: dict[str, IdRegistry] = {}

    def read_jobs(self) -> None:
        """Add the jobs of the Orders and Operations tables, with their operations and options."""
        context = self._context
        orders: dict[str, Row] = {}
        for row in context.rows("orders"):
            if row.text("job") in orders:
                row.fault("job", f"duplicate job {quoted(row.text('job'))}.")
            elif name := row.read("job", context.jobs.define, required=True):
                orders[name] = row
        context.jobs.listed_on = context.tables["orders"][0].sheet.place if orders else ""
        routings = gather_steps(context)
        context.jobs.listed_on = context.jobs.listed_on or "any row of the operations"
        for name in context.jobs.known:
            self._numbers[name] = len(self._instance.jobs)
            order = [orders[name]] if name in orders else []
            self._read_job(self._instance.jobs.add(id=name), order, routings.get(name, []))
        for name, steps in routings.items():
            for operation, step in zip(self._job(name).operations, steps, strict=True):
                self._read_after(name, operation, step)

    def _job(self, name: str) -> Job:
        return self._instance.jobs[self._numbers[name]]

    def _read_job(self, job: Job, order: list[Row], steps: list[RoutingStep]) -> None:
        """Fill in a job. `order` holds its row of the Orders table, if it has one."""
        context, path = self._context, f"jobs[{self._numbers[job.id]}]"
        rows = [*order, *(row for step in steps for row in step.rows)]
        if not rows:
            return  # each of its rows has been refused
        context.sources.add(path, rows[0], "job")
        for field in ("release", "due", "deadline"):
            for row in {row.text(field): row for row in reversed(rows) if field in row.table.columns}.values():
                set_time(context, job, field, row, field, end_of_day=field != "release", begins=field == "release")
        if (weight := _agreed(rows, "weight", lambda row: row.read("weight", context.amount))) is not None:
            job.weight = weight
        job.unordered = bool(order and order[0].read("unordered", yes_or_no))
        job.baseline_late = bool(order and order[0].read("baseline_late", yes_or_no))
        for number, step in enumerate(steps):
            context.sources.add(f"{path}.operations[{number}]", step.rows[0], "operation")
            self._read_operation(job.operations.add(id=step.id), step.rows, order, f"{path}.operations[{number}]")
        self._link_stages(job, steps)

    def _link_stages(self, job: Job, steps: list[RoutingStep]) -> None:
        """If some steps share a stage, let them run side by side, after all the steps of the stage before."""

        def stage_of(number: int) -> Fraction | str:
            step = steps[number]
            return step.rank if step.is_stage and step.rank is not None else f"step {number} alone"

        stages = [list(numbers) for _, numbers in groupby(range(len(steps)), stage_of)]
        if len(stages) == len(steps):
            return
        self._context.notices.add("Operations of a job that share a stage (sequence_id) run side by side.")
        job.unordered = True
        for earlier, later in pairwise(stages):
            for number, before in product(later, earlier):
                job.operations[number].after.add(operation=steps[before].id)

    def _read_operation(self, operation: Operation, rows: list[Row], order: list[Row], path: str) -> None:
        context = self._context
        family = _agreed(rows, "family", lambda row: row.read("family", context.families.use))
        operation.family = (
            family or _agreed(order, "family", lambda row: row.read("family", context.families.use)) or ""
        )
        operation.lag_after = _agreed(rows, "lag", lambda row: context.duration(row, "lag")) or 0
        operation.uninterrupted = bool(_agreed(rows, "uninterrupted", lambda row: row.read("uninterrupted", yes_or_no)))
        seen: set[str] = set()
        for row in rows:
            for machine, duration in self._options(row, order):
                if machine in seen:
                    row.fault(
                        "machine",
                        f"operation {quoted(operation.id)} has machine {quoted(machine)} twice. "
                        "Give a second pass a step number of its own.",
                    )
                seen.add(machine)
                operation.options.add(machine=machine, duration=duration, cost=row.read("cost", context.amount) or 0)
            if "operation_release" in row.table.columns:
                set_time(context, operation, "release", row, "operation_release", begins=True)
            for name in _PLACEMENTS:
                if f"{name}_machine" in row.table.columns and (
                    named := row.read(f"{name}_machine", context.machines.use)
                ):
                    getattr(operation, name).machine = named
                if f"{name}_start" in row.table.columns and row.text(f"{name}_start"):
                    set_time(context, getattr(operation, name), "start", row, f"{name}_start")
        for name in _PLACEMENTS:
            if operation.HasField(name):
                context.sources.add(f"{path}.{name}", rows[0], f"{name}_machine")

    def _options(self, row: Row, order: list[Row]) -> Iterator[tuple[str, int]]:
        """The machine and the duration of each option that a row of the operations gives."""
        context = self._context
        for column in row.table.matrix:
            if (
                row.text(column).casefold() not in IMPOSSIBLE
                and (duration := context.duration(row, column)) is not None
            ):
                yield from ((machine, duration) for machine in self._machines_in(row.table.headers[column]))
        # Begun work may have no options.
        if not row.table.matrix and (row.text("machine") or row.text("duration") or "progress" not in context.tables):
            machines, duration = row.read("machine", self._machines_in, required=True), self._duration(row, order)
            yield from ((machine, duration) for machine in machines or () if duration is not None)

    def _duration(self, row: Row, order: list[Row]) -> int | None:
        """A row's duration in whole units: as given, or the quantity times the time per piece, plus any fixed time."""
        context, columns = self._context, row.table.columns
        if "time_per_piece" not in columns or row.text("duration"):
            field, units = "duration", context.exact_duration(row, "duration", required=True)
        else:
            source = row if row.text("quantity") or not order else order[0]
            quantity = source.read("quantity", context.quantities.number, required=True)
            field, units = "time_per_piece", context.exact_duration(row, "time_per_piece", required=True)
            if quantity is not None and quantity < 0:
                source.fault("quantity", f"{source.text('quantity')} is negative.")
            units = None if units is None or quantity is None else units * abs(quantity)
        if units is not None and "fixed_time" in columns:
            units += context.exact_duration(row, "fixed_time") or Fraction(0)
        return context.rounded(units, row, field)

    def _operations_of(self, job: str) -> IdRegistry:
        if job not in self._operation_names:
            names = IdRegistry("operation", self._context.notices)
            self._operation_names[job] = names
            names.listed_on = f"the routing of job {quoted(job)}"
            for operation in self._job(job).operations:
                names.define(operation.id)
        return self._operation_names[job]

    def _read_after(self, job: str, operation: Operation, step: RoutingStep) -> None:
        """Add the links in a step's "after" cells, which list operations of the same job, and other jobs."""
        for row in {row.text("after"): row for row in step.rows if "after" in row.table.columns}.values():
            for word in filter(None, map(str.strip, re.split(r"[,;|\n]", row.text("after")))):
                own, other = self._operations_of(job).find(word), self._context.jobs.find(word)
                if bool(own) == bool(other):
                    row.fault(
                        "after",
                        f"{quoted(word)} is {'both' if own else 'neither'} an operation of this job "
                        f"{'and' if own else 'nor'} a job.",
                    )
                operation.after.add(job=other or "", operation=own or "")

    def _operation_in(self, row: Row) -> tuple[Operation, str, str] | None:
        """The operation that a row is about, its job and its path."""
        job = row.read("job", self._context.jobs.refer, required=True)
        if not job or not (name := row.read("operation", self._operations_of(job).refer, required=True)):
            return None
        number = list(self._operations_of(job).known).index(name)
        return self._job(job).operations[number], job, f"jobs[{self._numbers[job]}].operations[{number}]"

    def read_links_and_progress(self) -> None:
        """Read the Precedences and Progress tables. The jobs and the machines must have been read."""
        self._read_precedences()
        self._read_progress()

    def _read_precedences(self) -> None:
        context = self._context
        for row in context.rows("precedences"):
            if located := self._operation_in(row):
                operation, job, path = located
                other = row.read("after_job", context.jobs.refer)
                context.sources.add(f"{path}.after[{len(operation.after)}]", row)
                operation.after.add(
                    job=other or "",
                    operation=row.read("after_operation", self._operations_of(other or job).refer) or "",
                )

    def _read_progress(self) -> None:
        context = self._context
        for row in context.rows("progress"):
            if located := self._operation_in(row):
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
                operation.progress.assumed = bool(row.read("assumed", yes_or_no))
                if row.text("reported_at") or row.text("reported_remaining"):
                    report = operation.progress.last_report
                    report.remaining = context.duration(row, "reported_remaining", required=True) or 0
                    set_time(context, report, "now", row, "reported_at")
