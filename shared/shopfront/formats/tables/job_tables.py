"""The Orders and Operations tables, as jobs with their operations and options."""

from contextlib import suppress
from fractions import Fraction
from itertools import groupby, pairwise, product
from typing import NamedTuple

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.sheets.cells import ERROR_VALUES
from shopfront.formats.tables.id_registry import IdRegistry, folded
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.operation_rows import OperationReader, agreed
from shopfront.formats.tables.priorities import priority_weights
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.routings import RoutingStep, gather_steps
from shopfront.formats.tables.row_status import DONE, RowStatus
from shopfront.formats.tables.schemas import ORDER_DATES
from shopfront.formats.tables.table import CellError, Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.formats.tables.work_content import WorkContent, batch_of
from shopfront.v1.instance_pb2 import Instance, Job


class JobSteps(NamedTuple):
    """What became of one job's rows."""

    number: int | None  # in the instance; None if nothing of it is planned
    planned: list[RoutingStep]
    left_out: list[RoutingStep]


class JobReader:
    """Writes the jobs into an instance."""

    def __init__(self, context: ImportContext, instance: Instance) -> None:
        self._context = context
        self._instance = instance
        self._status = RowStatus(context)
        self._work = WorkContent(context)
        self._weights = priority_weights(context)
        # A step that the Progress table reports stays in the instance, as a fact.
        self._reported = {(folded(row.text("job")), folded(row.text("operation"))) for row in context.rows("progress")}
        self._operations = OperationReader(context, self._work)

    def read_jobs(self) -> dict[str, JobSteps]:
        """Add the jobs that have anything left to plan. Returns the steps of all, by job."""
        context = self._context
        orders: dict[str, Row] = {}
        for row in context.rows("orders"):
            if row.text("job") in orders:
                row.fault("job", f"duplicate job {quoted(row.text('job'))}.")
            elif name := row.read("job", context.jobs.define, required=True):
                orders[name] = row
        is_partial = any(table.is_partial for table in context.tables.get("orders", ()))
        context.jobs.listed_on = context.tables["orders"][0].sheet.place if orders and not is_partial else ""
        routings = gather_steps(context, self._status, "job", context.jobs)
        routings = self._routings_by_item(orders, routings) | routings
        context.jobs.listed_on = context.jobs.listed_on or "any row of the operations"
        jobs = {}
        for name in routings if is_partial else context.jobs.known:
            jobs[name] = self._read_job(name, [orders[name]] if name in orders else [], routings.get(name, []))
        self._status.report()
        return jobs

    def _routings_by_item(
        self, orders: dict[str, Row], own: dict[str, list[RoutingStep]]
    ) -> dict[str, list[RoutingStep]]:
        """The steps of its item, for each open order that has none of its `own`."""
        tables = [table for table in self._context.tables["operations"] if "item" in table.columns]
        if not tables:
            return {}
        items = IdRegistry("item", self._context.notices)
        by_item = gather_steps(self._context, self._status, "item", items)
        items.listed_on = tables[0].sheet.place
        routings = {}
        for name, row in orders.items():
            if name in own or (self._status.of_order([row], []) and not items.find(row.text("item"))):
                continue
            if item := row.read("item", items.refer, required=True):
                routings[name] = by_item.get(item, [])
        limits.refuse_above(limits.MAX_OPERATIONS, sum(map(len, routings.values())), "operations")
        return routings

    def _read_job(self, name: str, order: list[Row], steps: list[RoutingStep]) -> JobSteps:
        """Add a job, unless nothing of it is left to plan. `order` holds its row of the Orders table, if it has one."""
        all_rows = [row for step in steps for row in step.rows]
        batch = batch_of(order, sorted(all_rows, key=lambda row: row.number))
        order_state = self._status.of_order(order, all_rows)
        planned, left_out = [], []
        for step in steps:
            state = order_state or self._status.of_step(step.rows)
            state = state or (DONE if self._work.is_complete(step.rows[0], batch) else "")
            if state and not (self._reported and (folded(name), folded(step.id)) in self._reported):
                self._status.count(state)
                self._keep_machines(step)
                left_out.append(step)
            else:
                rows = [row for row in step.rows if not self._status.of_row(row)] or step.rows
                planned.append(RoutingStep(step.id, step.rank, step.is_stage, rows))
        # Without any row, each has been refused. An open order without steps is left for the validation to name.
        if not planned and (left_out or order_state or not order):
            return JobSteps(None, [], left_out)
        number = len(self._instance.jobs)
        job = self._instance.jobs.add(id=name)
        rows = [*order, *(row for step in planned for row in step.rows)]
        self._context.sources.add(f"jobs[{number}]", rows[0], "job")
        self._read_order(job, rows, [row for step in left_out for row in step.rows])
        job.unordered = bool(order and order[0].read("unordered", yes_or_no))
        job.baseline_late = bool(order and order[0].read("baseline_late", yes_or_no))
        for index, step in enumerate(planned):
            path = f"jobs[{number}].operations[{index}]"
            self._context.sources.add(path, step.rows[0], "operation")
            self._operations.read(job.operations.add(id=step.id), step.rows, order, batch, path)
        self._link_stages(job, planned)
        return JobSteps(number, planned, left_out)

    def _keep_machines(self, step: RoutingStep) -> None:
        """A machine whose work is all done is still in the shop, and may have shifts and downtime."""
        for row in step.rows:
            if row.text("machine") and row.text("machine") not in ERROR_VALUES and not self._status.is_skipped(row):
                with suppress(CellError):
                    self._context.machines_in(row.cell("machine"))

    def _read_order(self, job: Job, rows: list[Row], left_out: list[Row]) -> None:
        """Set a job's dates and weight. An export may have them only in its first row, though that step is done."""

        def rows_with(field: str) -> list[Row]:
            filled = [row for row in rows if field in row.table.columns and row.text(field)]
            return filled or [row for row in left_out if row.text(field)][:1]

        for field in ORDER_DATES:
            for row in {row.text(field): row for row in reversed(rows_with(field))}.values():
                set_time(
                    self._context, job, field, row, field, end_of_day=field != "release", begins=field == "release"
                )
        weight = agreed(rows_with("weight"), "weight", lambda row: row.read("weight", self._context.amount))
        if self._weights:
            weight = max((self._weights.get(row.text("priority"), 1) for row in rows_with("priority")), default=None)
        if weight is not None:
            job.weight = weight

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
