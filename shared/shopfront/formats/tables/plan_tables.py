"""A plan as a dispatch list for each machine and for each person, and a list of orders."""

from collections.abc import Iterator

from shopfront.explanation.explainer import Explainer, valid_slots
from shopfront.formats.tables.file_writers import OutputCell, OutputTable, local_time, without_empty_columns
from shopfront.formats.tables.list_cells import names_cell
from shopfront.formats.tables.schemas import PEOPLE_LIST
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop
from shopfront.shop.plan_builder import setup_start_of
from shopfront.shop.resources import ONE
from shopfront.shop.work import Booking, Work, setup_work, work_in
from shopfront.v1.plan_pb2 import Plan


def plan_tables(shop: Shop, plan: Plan) -> list[OutputTable]:
    """The dispatch list, the list of orders and, if the shop has any, that of people and tools. Times are local."""
    explainer = Explainer(shop, valid_slots(shop, plan))
    people = [_people_table(explainer)] if shop.resources else []
    return [_dispatch_table(explainer), _order_table(explainer), *people]


def _dispatch_table(explainer: Explainer) -> OutputTable:
    """A row for each operation, by machine and start."""
    shop, slots = explainer.shop, explainer.slots
    rows: list[list[OutputCell]] = []
    for index in sorted(range(len(slots)), key=lambda index: slots[index][:3]):
        slot, operation = slots[index], shop.operations[index]
        entry = explainer.queue_entries.get(index)
        setup_start = setup_start_of(shop, slot, entry.setup) if entry and entry.setup else None
        if operation.begun:
            work = operation.begun.remaining
            state = "running" if work else "done"
        else:
            work = operation.option_in(slot).duration
            state = ""
        ids = [shop.machines[slot.machine].id, shop.jobs[operation.job].id, operation.id]
        start, end, setup_from = (_time_cell(time, shop.clock) for time in (slot.start, slot.end, setup_start))
        staff, setters = (
            names_cell(shop.resources[each].id for each in resources)
            for resources in (slot.resources, slot.setup_resources)
        )
        rows.append([*ids, start, end, work, staff, setup_from, setters, operation.family, state])
    always = ["Machine", "Job", "Operation", "Start", "End", _with_unit("Work to do", shop.clock)]
    header = [*always, "People and tools", "Setup from", "Setup by", "Family", "State"]
    return without_empty_columns(OutputTable("Dispatch", header, rows, paged=True), kept=len(always))


def _tasks(explainer: Explainer) -> Iterator[tuple[int, str, Work]]:
    """The setups and the work that are still to do and need any resource, each with its operation."""
    shop = explainer.shop
    for index, slot in enumerate(explainer.slots):
        entry = explainer.queue_entries.get(index)
        if entry and slot.setup_start is not None:
            yield index, "set up", setup_work(shop, index, slot, entry.setup)
        if slot.resources and (work := work_in(shop, index, slot)):
            yield index, "run", work


def _people_table(explainer: Explainer) -> OutputTable:
    """A row for each task of each person, crew and tool, in order of time. The tools come last."""
    shop = explainer.shop
    keyed: list[tuple[tuple[bool, int, int], list[OutputCell]]] = []
    for index, task, work in _tasks(explainer):
        operation, slot = shop.operations[index], explainer.slots[index]
        by_resource: dict[int, list[Booking]] = {}
        for booking in work.bookings:
            by_resource.setdefault(booking.resource, []).append(booking)
        for number, bookings in by_resource.items():
            resource = shop.resources[number]
            start, end = min(each.start for each in bookings), max(each.end for each in bookings)
            amount = sum(each.amount for each in bookings if each.start == start)
            is_loading = task == "run" and end < work.end
            row: list[OutputCell] = [resource.id, _time_cell(start, shop.clock), _time_cell(end, shop.clock)]
            row += ["load" if is_loading else task, shop.machines[slot.machine].id]
            row += [shop.jobs[operation.job].id, operation.id, None if amount == ONE else amount / ONE]
            keyed.append(((resource.is_tool, number, start), row))
    always = ["Person or tool", "From", "Until", "Task", "Machine", "Job", "Operation"]
    rows = [row for _, row in sorted(keyed, key=lambda pair: pair[0])]
    return without_empty_columns(OutputTable(PEOPLE_LIST, [*always, "Amount"], rows, paged=True), kept=len(always))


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
