"""Reads a dispatch list, which a planner may have edited, as a plan."""

from collections.abc import Sequence

from shopfront.errors import Faults, invalid, quoted
from shopfront.formats.sheets.cells import Cell, Sheet, text_of
from shopfront.formats.tables.header_rows import named_fields
from shopfront.formats.tables.id_registry import IdRegistry
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.importer import mapped_headers, read_sheets
from shopfront.formats.tables.list_cells import names_in
from shopfront.formats.tables.schemas import DISPATCH, DISPATCHED_ORDERS, PEOPLE_LIST
from shopfront.formats.tables.table import Row, Table
from shopfront.formats.tables.time_cells import set_time
from shopfront.shop.model import Shop
from shopfront.shop.plan_clock import stated_time
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Job
from shopfront.v1.plan_pb2 import PlacedOperation, Plan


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
    fitting = [sheet for sheet in sheets if named_fields(DISPATCH, sheet, mapped).all >= set(DISPATCH.required)]
    # The list for each person repeats the same work.
    fitting = [sheet for sheet in fitting if sheet.title != PEOPLE_LIST] or fitting
    if not sheets:
        raise invalid("", "the file is empty.")
    tables = [Table(DISPATCH, sheet, mapped, faults) for sheet in fitting or sheets[:1]]
    for table in tables:
        table.refuse_rivals()
        table.require(*DISPATCH.required)
    context = ImportContext({"dispatch": tables}, options, faults, notices)
    faults.raise_any()
    context.clock = shop.clock
    context.plain_unit = None  # a list of Shopfront's own counts the clock's units
    context.date_numbers = options.date_numbers or ("" if shop.clock.has_origin else "units")
    operations = {job.id: IdRegistry("operation", context.notices) for job in shop.jobs}
    for machine in shop.machines:
        context.machines.define(machine.id)
    for resource in shop.resources:
        context.resources.define(resource.id)
    for operation in shop.operations:
        operations[context.jobs.define(shop.jobs[operation.job].id)].define(operation.id)
    for row in context.rows("dispatch"):
        job = _name_in(row, "job", context.jobs, keeps_unknown=for_replan)
        step = _name_in(row, "operation", operations.get(job), keeps_unknown=for_replan)
        machine_id = _name_in(row, "machine", context.machines, keeps_unknown=for_replan)
        placed = plan.operations.add(job=job, operation=step, machine=machine_id)
        if "family" in row.table.columns:
            placed.family = row.text("family")
        if shop.resources:
            _read_resources(placed, row, context, keeps_unknown=for_replan)
        # Any other setup may float, so that moving an operation does not mean moving its setup too.
        tools = (
            shop.resources[shop.resource_index[name]].is_tool
            for name in placed.resources
            if name in shop.resource_index
        )
        is_setup_fixed = bool(placed.setup_resources) or any(tools)
        for field in ("start", "end", "setup_start") if is_setup_fixed else ("start", "end"):
            set_time(context, placed, field, row, field)
            if placed.HasField(f"{field}_time") and not shop.clock.has_origin:  # type: ignore[arg-type]
                row.fault(field, f"{quoted(row.text(field))} is a date, but the instance has no clock.")
    faults.raise_any()
    if for_replan:
        sheets += read_sheets([orders_file], options, []) if orders_file else []
        _recall_late_jobs(plan, sheets, context)
    return plan


def _read_resources(placed: PlacedOperation, row: Row, context: ImportContext, *, keeps_unknown: bool) -> None:
    known = context.resources

    def parse(cell: Cell) -> list[str]:
        names = names_in(text_of(cell), known.has)
        return [name if keeps_unknown and not known.has(name) else known.refer(name) for name in names]

    placed.resources.extend(row.read("resources", parse) or ())
    placed.setup_resources.extend(row.read("setup_resources", parse) or ())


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
        if named_fields(DISPATCHED_ORDERS, sheet, {}).all < set(DISPATCHED_ORDERS.required):
            continue
        plan.basis.SetInParent()
        for row in Table(DISPATCHED_ORDERS, sheet, {}, faults).rows:
            order = Job(id=context.jobs.find(row.text("job")) or row.text("job"))
            set_time(context, order, "due", row, "due")
            due = clock.read(order, "due", round_up=False)
            if due is not None and ends.get(order.id, due) > due:
                plan.basis.late_jobs.append(order.id)
