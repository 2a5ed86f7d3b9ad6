"""The tables about the work: orders, operations, precedences and progress."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Literal, TypeVar

from shopfront.errors import quoted
from shopfront.formats.tables.book import Book
from shopfront.formats.tables.names import Names
from shopfront.formats.tables.plant import IMPOSSIBLE
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.routings import Step, gather_steps
from shopfront.formats.tables.table import Row
from shopfront.v1.instance_pb2 import Instance, Job, Operation

T = TypeVar("T")

_PLACES: tuple[Literal["pin", "baseline"], ...] = ("pin", "baseline")


def _agreed(rows: list[Row], field: str, read: Callable[[Row], T | None]) -> T | None:
    """What the rows say of one field. They may leave it out, but not differ."""
    agreed, written = None, ""
    for row in rows:
        if (
            field in row.table.columns
            and (text := row.text(field)) not in ("", written)
            and (value := read(row)) is not None
        ):
            if agreed not in (None, value):
                row.fault(field, f"{text} differs from the {field.replace('_', ' ')} that an earlier row gives.")
            agreed, written = value, text
    return agreed


class JobReader:
    def __init__(self, book: Book, instance: Instance) -> None:
        self._book, self._instance = book, instance
        self._machines_in = lru_cache(maxsize=2**14, typed=True)(book.machines_in)
        self._numbers: dict[str, int] = {}
        self._operation_names: dict[str, Names] = {}

    def read_jobs(self) -> None:
        book, orders = self._book, dict[str, Row]()
        for row in book.rows("orders"):
            if row.text("job") in orders:
                row.fault("job", f"duplicate job {quoted(row.text('job'))}.")
            elif name := row.read("job", book.jobs.define, required=True):
                orders[name] = row
        book.jobs.listed_on = book.tables["orders"][0].sheet.place if orders else ""
        routings = gather_steps(book)
        book.jobs.listed_on = book.jobs.listed_on or "any row of the operations"
        for name in book.jobs.known:
            self._numbers[name] = len(self._instance.jobs)
            self._read_job(
                self._instance.jobs.add(id=name), [orders[name]] if name in orders else [], routings.get(name, [])
            )
        for name, steps in routings.items():
            for operation, step in zip(self._job(name).operations, steps, strict=True):
                self._read_after(name, operation, step)

    def _job(self, name: str) -> Job:
        return self._instance.jobs[self._numbers[name]]

    def _read_job(self, job: Job, order: list[Row], steps: list[Step]) -> None:
        book, path = self._book, f"jobs[{self._numbers[job.id]}]"
        rows = [*order, *(row for step in steps for row in step.rows)]
        if not rows:
            return  # each of its rows has been refused
        book.remember(path, rows[0], "job")
        for field in ("release", "due", "deadline"):
            for row in {row.text(field): row for row in reversed(rows) if field in row.table.columns}.values():
                book.set_time(job, field, row, field, end_of_day=field != "release", begins=field == "release")
        if (weight := _agreed(rows, "weight", lambda row: row.read("weight", book.amount))) is not None:
            job.weight = weight
        job.unordered = bool(order and order[0].read("unordered", yes_or_no))
        job.baseline_late = bool(order and order[0].read("baseline_late", yes_or_no))
        for number, step in enumerate(steps):
            book.remember(f"{path}.operations[{number}]", step.rows[0], "operation")
            self._read_operation(job.operations.add(id=step.id), step.rows, order, f"{path}.operations[{number}]")
        stages = [
            list(group)
            for _, group in groupby(
                range(len(steps)),
                lambda n: steps[n].rank if steps[n].is_stage and steps[n].rank is not None else f"{n}",
            )
        ]
        if len(stages) < len(steps):
            book.note("Operations of a job that share a stage (sequence_id) run side by side.")
            job.unordered = True
            for earlier, later in pairwise(stages):
                for number, before in ((number, before) for number in later for before in earlier):
                    job.operations[number].after.add(operation=steps[before].id)

    def _read_operation(self, operation: Operation, rows: list[Row], order: list[Row], path: str) -> None:
        book = self._book
        family = _agreed(rows, "family", lambda row: row.read("family", book.families.use))
        operation.family = family or _agreed(order, "family", lambda row: row.read("family", book.families.use)) or ""
        operation.lag_after = _agreed(rows, "lag", lambda row: book.duration(row, "lag")) or 0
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
                operation.options.add(machine=machine, duration=duration, cost=row.read("cost", book.amount) or 0)
            if "operation_release" in row.table.columns:
                book.set_time(operation, "release", row, "operation_release", begins=True)
            for name in _PLACES:
                if f"{name}_machine" in row.table.columns and (named := row.read(f"{name}_machine", book.machines.use)):
                    getattr(operation, name).machine = named
                if f"{name}_start" in row.table.columns and row.text(f"{name}_start"):
                    book.set_time(getattr(operation, name), "start", row, f"{name}_start")
        for name in _PLACES:
            if operation.HasField(name):
                book.remember(f"{path}.{name}", rows[0], f"{name}_machine")

    def _options(self, row: Row, order: list[Row]) -> Iterator[tuple[str, int]]:
        book = self._book
        for column in row.table.matrix:
            if row.text(column).casefold() not in IMPOSSIBLE and (duration := book.duration(row, column)) is not None:
                yield from ((machine, duration) for machine in self._machines_in(row.table.headers[column]))
        # Begun work may have no options.
        if not row.table.matrix and (row.text("machine") or row.text("duration") or "progress" not in book.tables):
            machines, duration = row.read("machine", self._machines_in, required=True), self._duration(row, order)
            yield from ((machine, duration) for machine in machines or () if duration is not None)

    def _duration(self, row: Row, order: list[Row]) -> int | None:
        """As given, or quantity times the time per piece; either way plus the fixed time."""
        book, columns = self._book, row.table.columns
        if "time_per_piece" not in columns or row.text("duration"):
            field, units = "duration", book.exact_duration(row, "duration", required=True)
        else:
            source = row if row.text("quantity") or not order else order[0]
            quantity = source.read("quantity", book.quantities.number, required=True)
            field, units = "time_per_piece", book.exact_duration(row, "time_per_piece", required=True)
            if quantity is not None and quantity < 0:
                source.fault("quantity", f"{source.text('quantity')} is negative.")
            units = None if units is None or quantity is None else units * abs(quantity)
        if units is not None and "fixed_time" in columns:
            units += book.exact_duration(row, "fixed_time") or Fraction(0)
        return book.rounded(units, row, field)

    def _operations_of(self, job: str) -> Names:
        if job not in self._operation_names:
            self._operation_names[job] = names = Names("operation", self._book.note)
            names.listed_on = f"the routing of job {quoted(job)}"
            for operation in self._job(job).operations:
                names.define(operation.id)
        return self._operation_names[job]

    def _read_after(self, job: str, operation: Operation, step: Step) -> None:
        """A list of operations of the same job, and of other jobs."""
        for row in {row.text("after"): row for row in step.rows if "after" in row.table.columns}.values():
            for word in filter(None, map(str.strip, re.split(r"[,;|\n]", row.text("after")))):
                own, other = self._operations_of(job).find(word), self._book.jobs.find(word)
                if bool(own) == bool(other):
                    row.fault(
                        "after",
                        f"{quoted(word)} is {'both' if own else 'neither'} an operation of this job "
                        f"{'and' if own else 'nor'} a job.",
                    )
                operation.after.add(job=other or "", operation=own or "")

    def _located(self, row: Row) -> tuple[Operation, str, str] | None:
        """The operation that a row is about, its job and its path."""
        job = row.read("job", self._book.jobs.refer, required=True)
        if not job or not (name := row.read("operation", self._operations_of(job).refer, required=True)):
            return None
        number = list(self._operations_of(job).known).index(name)
        return self._job(job).operations[number], job, f"jobs[{self._numbers[job]}].operations[{number}]"

    def read_links_and_progress(self) -> None:
        book = self._book
        for row in book.rows("precedences"):
            if located := self._located(row):
                operation, job, path = located
                other = row.read("after_job", book.jobs.refer)
                book.remember(f"{path}.after[{len(operation.after)}]", row)
                operation.after.add(
                    job=other or "",
                    operation=row.read("after_operation", self._operations_of(other or job).refer) or "",
                )
        for row in book.rows("progress"):
            if located := self._located(row):
                operation, _, path = located
                if operation.HasField("progress"):
                    row.fault("operation", "its progress is given twice.")
                book.remember(f"{path}.progress", row)
                operation.progress.machine = row.read("machine", book.machines.refer, required=True) or ""
                book.set_time(operation.progress, "start", row, "start", begins=True)
                book.set_time(operation.progress, "end", row, "end")
                if (remaining := book.duration(row, "remaining")) is not None and not row.text("end"):
                    operation.progress.remaining = remaining
                elif remaining:
                    row.fault("remaining", "work that has an end has nothing remaining.")
                operation.progress.assumed = bool(row.read("assumed", yes_or_no))
                if row.text("reported_at") or row.text("reported_remaining"):
                    report = operation.progress.last_report
                    report.remaining = book.duration(row, "reported_remaining", required=True) or 0
                    book.set_time(report, "now", row, "reported_at")
