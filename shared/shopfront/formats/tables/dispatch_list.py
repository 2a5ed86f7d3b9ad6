"""A plan as a dispatch list for each machine and a list of orders, and an edited dispatch list as a plan."""

from collections.abc import Sequence

from shopfront.errors import Faults, invalid, quoted
from shopfront.explanation.explainer import Explainer, valid_slots
from shopfront.formats.tables.file_readers import Sheet
from shopfront.formats.tables.file_writers import OutputCell, OutputTable, local_time, without_empty_columns
from shopfront.formats.tables.headers import DISPATCH, DISPATCHED_ORDERS
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.importer import mapped_headers, read_sheets
from shopfront.formats.tables.table import Row, Table, find_header, text_of
from shopfront.formats.tables.time_cells import set_time
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop
from shopfront.shop.plan_clock import stated_time
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Job
from shopfront.v1.plan_pb2 import Plan


def plan_tables(shop: Shop, plan: Plan) -> list[OutputTable]:
    """The dispatch list and the list of orders of a valid plan, in local time."""
    explainer = Explainer(shop, valid_slots(shop, plan))
    return [_dispatch_table(explainer), _order_table(explainer)]


def _dispatch_table(explainer: Explainer) -> OutputTable:
    """A row for each operation, by machine and start."""
    shop, slots = explainer.shop, explainer.slots
    rows: list[list[OutputCell]] = []
    for index in sorted(range(len(slots)), key=slots.__getitem__):
        number, start, end = slots[index][:3]
        operation = shop.operations[index]
        machine = shop.machines[number]
        entry = explainer.queue_entries.get(index)
        setup_start = machine.hours.latest_start(start, entry.setup) if entry and entry.setup else None
        if operation.begun:
            work = operation.begun.remaining
            state = "running" if work else "done"
        else:
            work = operation.options[number].duration
            state = ""
        ids = [machine.id, shop.jobs[operation.job].id, operation.id]
        times = [_time_cell(start, shop.clock), _time_cell(end, shop.clock)]
        rows.append([*ids, *times, work, _time_cell(setup_start, shop.clock), operation.family, state])
    always = ["Machine", "Job", "Operation", "Start", "End", _with_unit("Work to do", shop.clock)]
    table = OutputTable("Dispatch", [*always, "Setup from", "Family", "State"], rows, paged=True)
    return without_empty_columns(table, kept=len(always))


def _order_table(explainer: Explainer) -> OutputTable:
    """A row for each job."""
    shop = explainer.shop
    rows: list[list[OutputCell]] = []
    for number, job in enumerate(shop.jobs):
        start = min(explainer.slots[index].start for index in job.operations)
        end = explainer.completions[number]
        lateness = None if job.due is None else end - job.due
        if job.id in shop.cancelled_jobs:
            status = "cancelled"
        elif explainer.tardiness(number):
            status = "late"
        else:
            status = ""
        times = [_time_cell(time, shop.clock) for time in (start, end, job.due)]
        rows.append([job.id, *times, lateness, status])
    always = ["Job", "Start", "Completion"]
    table = OutputTable("Orders", [*always, "Due", _with_unit("Lateness", shop.clock), "Status"], rows)
    return without_empty_columns(table, kept=len(always))


def _time_cell(units: int | None, clock: Clock) -> OutputCell:
    """A point in time as local time, or as its number on a clock without an origin."""
    if units is None or not clock.has_origin:
        return units
    return local_time(clock.local(units), clock.zone, may_end_a_day=False)


def _with_unit(header: str, clock: Clock) -> str:
    return f"{header} ({clock.unit_name})" if clock.has_origin else header


def read_dispatch_list(
    file: File,
    shop: Shop,
    options: ImportOptions,
    notices: list[str],
    *,
    for_replan: bool = False,
    orders_file: File | None = None,
) -> Plan:
    """The plan that a dispatch list states. Rows may be in any order.

    An empty End is worked out; a stated one must be true.

    `for_replan` keeps the orders, steps and machines that the shop lacks, since they may have left a fresh export. The
    list of orders, in the workbook or in `orders_file`, then tells which orders the plan was known to have late.
    """
    faults = Faults()
    mapped = mapped_headers(options)
    plan = Plan()
    sheets = read_sheets([file], options, notices)
    fitting = [sheet for sheet in sheets if find_header(DISPATCH, sheet.rows, mapped)[1] >= set(DISPATCH.required)]
    if not sheets:
        raise invalid("", "the file is empty.")
    tables = [Table(DISPATCH, sheet, mapped, faults) for sheet in fitting or sheets[:1]]
    context = ImportContext({"dispatch": tables}, options, faults, notices)
    faults.raise_any()
    context.clock = shop.clock
    context.date_numbers = options.date_numbers or ("" if shop.clock.has_origin else "units")
    operations = {job.id: IdRegistry("operation", context.notices) for job in shop.jobs}
    for machine in shop.machines:
        context.machines.define(machine.id)
    for operation in shop.operations:
        operations[context.jobs.define(shop.jobs[operation.job].id)].define(operation.id)
    for row in context.rows("dispatch"):
        job = _name_in(row, "job", context.jobs, keeps_unknown=for_replan)
        step = _name_in(row, "operation", operations.get(job), keeps_unknown=for_replan)
        machine_id = _name_in(row, "machine", context.machines, keeps_unknown=for_replan)
        placed = plan.operations.add(job=job, operation=step, machine=machine_id)
        if "family" in row.table.columns:
            placed.family = row.text("family")
        for field in ("start", "end"):
            set_time(context, placed, field, row, field)
            if placed.HasField(f"{field}_time") and not shop.clock.has_origin:  # type: ignore[arg-type]
                row.fault(field, f"{quoted(row.text(field))} is a date, but the instance has no clock.")
    faults.raise_any()
    if for_replan:
        sheets += read_sheets([orders_file], options, []) if orders_file else []
        _recall_late_jobs(plan, sheets, context)
    return plan


def _name_in(row: Row, field: str, names: IdRegistry | None, *, keeps_unknown: bool) -> str:
    if names is not None and (not keeps_unknown or names.find(row.text(field))):
        return row.read(field, names.refer, required=True) or ""
    return row.read(field, text_of, required=True) or ""


def _recall_late_jobs(plan: Plan, sheets: Sequence[Sheet], context: ImportContext) -> None:
    """List the plan's late jobs in its basis, by the due dates that were exported with it, if they can be read."""
    faults, clock = Faults(), context.clock
    ends: dict[str, int] = {}
    for placed in plan.operations:
        end = stated_time(placed, "end", clock)
        end = (stated_time(placed, "start", clock) or 0) if end is None else end
        ends[placed.job] = max(end, ends.get(placed.job, end))
    for sheet in sheets:
        if find_header(DISPATCHED_ORDERS, sheet.rows, {})[1] < set(DISPATCHED_ORDERS.required):
            continue
        plan.basis.SetInParent()
        for row in Table(DISPATCHED_ORDERS, sheet, {}, faults).rows():
            order = Job(id=context.jobs.find(row.text("job")) or row.text("job"))
            set_time(context, order, "due", row, "due")
            due = clock.read(order, "due", round_up=False)
            if due is not None and ends.get(order.id, due) > due:
                plan.basis.late_jobs.append(order.id)
