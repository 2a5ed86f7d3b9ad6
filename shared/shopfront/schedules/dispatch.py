"""Dispatch lists: what a plan has each machine, person or tool do in a span of time."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from shopfront.errors import Faults, unknown
from shopfront.formats.tables.file_writers import OutputCell, OutputTable, local_time, without_empty_columns
from shopfront.formats.tables.list_cells import names_cell
from shopfront.replan.basis import completions
from shopfront.replan.news_ids import KnownIds
from shopfront.schedules.difference import stamp, tardiness_of
from shopfront.shop.calendars import FOREVER, merged
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_builder import queue_entries, setup_start_of
from shopfront.shop.work import Work, setup_work, tools_among, uses_in, work_in
from shopfront.v1.schedule_pb2 import DispatchEntry, DispatchTask
from shopfront.v1.schedule_service_pb2 import DispatchFilter

_SET_UP, _RUN, _LOAD = (
    DispatchTask.DISPATCH_TASK_SET_UP,
    DispatchTask.DISPATCH_TASK_RUN,
    DispatchTask.DISPATCH_TASK_LOAD,
)
TASK_WORDS = {_SET_UP: "set up", _RUN: "run", _LOAD: "load"}


class _Task(NamedTuple):
    owner: int  # the machine or the resource whose list it is on
    start: int
    end: int
    operation: int
    kind: DispatchTask.ValueType
    duration: int


class DispatchList:
    """The tasks of a valid plan that a filter asks for, by machine or resource and then by start."""

    def __init__(self, shop: Shop, slots: Sequence[Slot], asked: DispatchFilter) -> None:
        """Raises InvalidInputError, placed in the filter."""
        self._shop = shop
        self._slots = slots
        self._completions = completions(shop, slots)
        self._setups = {entry.operation: entry.setup for entry in queue_entries(shop, slots) if entry.setup}
        self._is_by_resource = asked.by_resource or bool(asked.resource)
        faults = Faults()
        machine = _index_of("machine", asked.machine, shop.machine_index, faults)
        resource = _index_of("resource", asked.resource, shop.resource_index, faults)
        if asked.by_resource and not shop.resources:
            faults.add("by_resource", "the shop has no people or tools.")
        since = shop.clock.read_checked(asked, "start", "", faults, round_up=False)
        until = shop.clock.read_checked(asked, "end", "", faults, round_up=True)
        if since is not None and until is not None and until < since:
            faults.add("end", f"the span ends at {shop.clock.show(until)}, before it begins.")
        faults.raise_any()
        since = shop.now if since is None else since
        until = FOREVER if until is None else until
        tasks_of = self._resource_tasks if self._is_by_resource else self._machine_tasks
        self._tasks = sorted(
            task
            for index, slot in enumerate(slots)
            if machine in (None, slot.machine) and slot.end >= since and not self._is_done(index)
            for task in tasks_of(index)
            if resource in (None, task.owner) and task.start < until and (task.end > since or task.start == since)
        )

    def __len__(self) -> int:
        return len(self._tasks)

    def _is_done(self, index: int) -> bool:
        begun = self._shop.operations[index].begun
        return begun is not None and not begun.remaining

    def _machine_tasks(self, index: int) -> Iterator[_Task]:
        shop, slot = self._shop, self._slots[index]
        operation = shop.operations[index]
        if setup := self._setups.get(index):
            start = setup_start_of(shop, slot, setup)
            is_staffed = slot.setup_start is not None
            end = (
                setup_work(shop, index, slot, setup).end
                if is_staffed
                else shop.machines[slot.machine].hours.finish(start, setup)
            )
            yield _Task(slot.machine, start, end, index, _SET_UP, setup)
        duration = operation.begun.remaining if operation.begun else operation.option_in(slot).duration
        yield _Task(slot.machine, slot.start, slot.end, index, _RUN, duration)

    def _resource_tasks(self, index: int) -> Iterator[_Task]:
        shop, slot = self._shop, self._slots[index]
        if slot.setup_start is not None:
            yield from _shares(setup_work(shop, index, slot, self._setups[index]), index, _SET_UP)
        if slot.resources and (work := work_in(shop, index, slot)):
            yield from _shares(work, index, _RUN)

    def entries(self, first: int = 0) -> Iterator[DispatchEntry]:
        """The entries from the index `first` on."""
        return map(self._entry, self._tasks[first:])

    def _entry(self, task: _Task) -> DispatchEntry:
        shop, slot = self._shop, self._slots[task.operation]
        operation = shop.operations[task.operation]
        job = shop.jobs[operation.job]
        resources = slot.resources
        if task.kind == _SET_UP:
            tools = tools_among(shop, uses_in(shop, task.operation, slot))
            resources = (*slot.setup_resources, *(tool.resource for tool in tools))
        return DispatchEntry(
            machine=shop.machines[slot.machine].id,
            resource=shop.resources[task.owner].id if self._is_by_resource else "",
            job=job.id,
            operation=operation.id,
            task=task.kind,
            start=task.start,
            end=task.end,
            start_time=stamp(shop.clock, task.start),
            end_time=stamp(shop.clock, task.end),
            duration=task.duration,
            resources=[shop.resources[each].id for each in resources],
            family=operation.family,
            running=operation.begun is not None,
            due=job.due,
            due_time=stamp(shop.clock, job.due),
            late=tardiness_of(job, self._completions[operation.job]) > 0,
        )

    def table(self) -> OutputTable:
        return dispatch_table(list(self.entries()), self._shop.clock, by_resource=self._is_by_resource)


def _index_of(kind: str, name: str, indices: dict[str, int], faults: Faults) -> int | None:
    if not name:
        return None
    if (found := KnownIds(indices).match(name)) is None:
        faults.add(kind, unknown(kind, name, indices))
    return indices.get(found or "")


def _shares(work: Work, index: int, kind: DispatchTask.ValueType) -> Iterator[_Task]:
    """Each resource's part in some work."""
    spans = defaultdict(list)
    for resource, start, end, _ in work.bookings:
        spans[resource].append((start, end))
    for resource, own in spans.items():
        held = merged(own)
        start, end = held[0][0], held[-1][1]
        worked = sum(min(end, until) - since for since, until in work.stretches if since < end)
        yield _Task(resource, start, end, index, _LOAD if kind == _RUN and end < work.end else kind, worked)


def note_of(entry: DispatchEntry) -> str:
    return ", ".join(["running"] * entry.running + ["order is late"] * entry.late)


def dispatch_table(entries: Collection[DispatchEntry], clock: Clock, *, by_resource: bool) -> OutputTable:
    """Entries as a table in local time, which prints a page for each machine or person."""

    def time_cell(units: int) -> OutputCell:
        return local_time(clock.local(units), clock.zone, may_end_a_day=False) if clock.has_origin else units

    duration = f"Work ({clock.unit_name})" if clock.has_origin else "Work"
    always = [*(["Person or tool"] * by_resource), "Machine", "From", "Until", "Task", "Job", "Operation", duration]
    rows: list[list[OutputCell]] = []
    for entry in entries:
        row: list[OutputCell] = [entry.resource] if by_resource else []
        row += [entry.machine, time_cell(entry.start), time_cell(entry.end), TASK_WORDS[entry.task]]
        row += [entry.job, entry.operation, entry.duration]
        row += [names_cell(each for each in entry.resources if each != entry.resource), entry.family]
        row.append(time_cell(entry.due) if entry.HasField("due") else None)
        row.append(note_of(entry))
        rows.append(row)
    header = [*always, "With" if by_resource else "People and tools", "Family", "Due", "Note"]
    return without_empty_columns(OutputTable("Dispatch", header, rows, paged=True), kept=len(always))
