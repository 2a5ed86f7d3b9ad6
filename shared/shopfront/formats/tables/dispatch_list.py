"""A plan as a dispatch list for each machine and a list of orders, and an edited dispatch list as a plan."""

from collections.abc import Sequence

from shopfront.errors import Faults, invalid, quoted
from shopfront.explanation.explainer import Explainer, valid_slots
from shopfront.formats.tables.book import Book
from shopfront.formats.tables.file_writers import Listing, Value, local_time, without_empty_columns
from shopfront.formats.tables.headers import DISPATCH, DISPATCHED_ORDERS
from shopfront.formats.tables.importer import mapped_headers, read_sheets
from shopfront.formats.tables.names import Names
from shopfront.formats.tables.sheets import Sheet
from shopfront.formats.tables.table import Row, Table, find_header, text_of
from shopfront.shop.model import Shop
from shopfront.shop.timestamps import stated_time
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Job
from shopfront.v1.plan_pb2 import Plan


def plan_listings(shop: Shop, plan: Plan) -> list[Listing]:
    """Of a valid plan, in local time."""
    slots, clock = valid_slots(shop, plan), shop.clock
    facts, unit = Explainer(shop, slots), f" ({clock.unit_name})" if clock.has_origin else ""

    def when(units: int | None) -> Value:
        return (
            local_time(clock.local(units), clock.zone, may_end_a_day=False)
            if clock.has_origin and units is not None
            else units
        )

    dispatch: list[list[Value]] = []
    for index in sorted(range(len(slots)), key=slots.__getitem__):
        (number, start, end), operation, turn = slots[index], shop.operations[index], facts.turns.get(index)
        machine, begun = shop.machines[number], operation.begun
        setup = machine.hours.latest_start(start, turn.setup) if turn and turn.setup else None
        work = begun.remaining if begun else operation.options[number].duration
        state = "" if not begun else "running" if begun.remaining else "done"
        dispatch.append(
            [
                machine.id,
                shop.jobs[operation.job].id,
                operation.id,
                when(start),
                when(end),
                work,
                when(setup),
                operation.family,
                state,
            ]
        )
    orders: list[list[Value]] = []
    for number, job in enumerate(shop.jobs):
        start, end = min(slots[index].start for index in job.operations), facts.completions[number]
        lateness = None if job.due is None else end - job.due
        status = "cancelled" if job.id in shop.cancelled_jobs else "late" * bool(facts.tardiness(number))
        orders.append([job.id, when(start), when(end), when(job.due), lateness, status])
    header = ["Machine", "Job", "Operation", "Start", "End", f"Work to do{unit}", "Setup from", "Family", "State"]
    return [
        without_empty_columns(Listing("Dispatch", header, dispatch, paged=True), 6),
        without_empty_columns(
            Listing("Orders", ["Job", "Start", "Completion", "Due", f"Lateness{unit}", "Status"], orders), 3
        ),
    ]


def read_dispatch_list(
    file: File,
    shop: Shop,
    options: ImportOptions,
    notices: list[str],
    *,
    for_replan: bool = False,
    orders_file: File | None = None,
) -> Plan:
    """Rows may be in any order. An empty End is worked out; a stated one must be true.

    `for_replan` keeps the orders, steps and machines that the shop lacks, since they may have left a fresh export. The
    list of orders, in the workbook or in `orders_file`, then tells which orders the plan was known to have late.
    """
    faults, mapped, plan = Faults(), mapped_headers(options), Plan()
    sheets = read_sheets([file], options, notices)
    fitting = [sheet for sheet in sheets if find_header(DISPATCH, sheet.rows, mapped)[1] >= set(DISPATCH.required)]
    if not sheets:
        raise invalid("", "the file is empty.")
    book = Book(
        {"dispatch": [Table(DISPATCH, sheet, mapped, faults) for sheet in fitting or sheets[:1]]},
        options,
        faults,
        notices,
    )
    faults.raise_any()
    book.clock, book.date_numbers = shop.clock, options.date_numbers or ("" if shop.clock.has_origin else "units")
    operations = {job.id: Names("operation", book.note) for job in shop.jobs}
    for machine in shop.machines:
        book.machines.define(machine.id)
    for operation in shop.operations:
        operations[book.jobs.define(shop.jobs[operation.job].id)].define(operation.id)
    for row in book.rows("dispatch"):
        job = _name_in(row, "job", book.jobs, keeps_unknown=for_replan)
        step = _name_in(row, "operation", operations.get(job), keeps_unknown=for_replan)
        machine_id = _name_in(row, "machine", book.machines, keeps_unknown=for_replan)
        placed = plan.operations.add(job=job, operation=step, machine=machine_id)
        if "family" in row.table.columns:
            placed.family = row.text("family")
        for field in ("start", "end"):
            book.set_time(placed, field, row, field)
            if placed.HasField(f"{field}_time") and not shop.clock.has_origin:  # type: ignore[arg-type]
                row.fault(field, f"{quoted(row.text(field))} is a date, but the instance has no clock.")
    faults.raise_any()
    if for_replan:
        sheets += read_sheets([orders_file], options, []) if orders_file else []
        _recall_late_jobs(plan, sheets, book)
    return plan


def _name_in(row: Row, field: str, names: Names | None, *, keeps_unknown: bool) -> str:
    if names is not None and (not keeps_unknown or names.find(row.text(field))):
        return row.read(field, names.refer, required=True) or ""
    return row.read(field, text_of, required=True) or ""


def _recall_late_jobs(plan: Plan, sheets: Sequence[Sheet], book: Book) -> None:
    """By the due dates that were exported with the plan. A list of orders that cannot be read tells nothing."""
    faults, clock = Faults(), book.clock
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
            order = Job(id=book.jobs.find(row.text("job")) or row.text("job"))
            book.set_time(order, "due", row, "due")
            due = clock.read(order, "due", round_up=False)
            if due is not None and ends.get(order.id, due) > due:
                plan.basis.late_jobs.append(order.id)
