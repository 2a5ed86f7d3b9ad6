"""Makes the instance to replan from an earlier plan and the news since. The same news twice changes nothing more."""

from collections.abc import Iterator
from typing import NamedTuple

from google.protobuf.message import Message

from shopfront.errors import Faults, InvalidInputError, quoted
from shopfront.shop.clock import Clock
from shopfront.shop.indexing import build_shop
from shopfront.shop.model import Shop, Slot, operation_label
from shopfront.shop.news import apply_news, placed_in_news
from shopfront.shop.verifier import verify
from shopfront.v1.instance_pb2 import Instance, Operation
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan


class Revision(NamedTuple):
    instance: Instance
    shop: Shop
    kept_slots: list[Slot] | None  # the earlier plan, if the news leaves it whole and valid


def revise(instance: Instance, plan: Plan, news: News) -> Revision:
    """Faults are placed under `instance`, `plan` or `news`."""
    try:
        before = build_shop(instance)
    except InvalidInputError as error:
        raise error.within("instance") from None
    revised, now = apply_news(instance, before, plan, news)
    # The clock stands still in `interim`, so that it can tell how far the plan has got by the new present.
    try:
        interim = build_shop(revised)
    except InvalidInputError as error:
        raise placed_in_news(error, revised, news) from None
    planned = _planned_slots(interim, plan, set(news.cancelled_jobs))
    operations = [operation for job in revised.jobs for operation in job.operations]
    keys = {(report.job, report.operation) for report in news.reports} & interim.operation_index.keys()
    reported = {interim.operation_index[key] for key in keys}
    for index, slot in _Replay(interim, planned, reported, now).begun():
        _set_progress(operations[index], interim, slot, now)
    for index, operation in enumerate(operations):
        operation.ClearField("baseline")
        if index in planned and not operation.HasField("progress"):
            operation.baseline.machine = interim.machines[planned[index].machine].id
            operation.baseline.start = planned[index].start
    if now != before.now:
        revised.now = now
    _cancel(revised, set(news.cancelled_jobs))

    shop = build_shop(revised)
    times_only = Plan(operations=plan.operations)
    for placed in times_only.operations:
        for field in ("segments", "setup_start", "setup_start_time"):
            placed.ClearField(field)
    verdict = verify(shop, times_only)
    return Revision(revised, shop, None if verdict.violations else verdict.slots)


def _planned_slots(shop: Shop, plan: Plan, cancelled: set[str]) -> dict[int, Slot]:
    faults, slots = Faults(), {}
    if not plan.operations:
        faults.add("plan.operations", "the plan is empty.")
    for number, placed in enumerate(plan.operations):
        path, label = f"plan.operations[{number}]", operation_label(placed.job, placed.operation)
        index, machine = (
            shop.operation_index.get((placed.job, placed.operation)),
            shop.machine_index.get(placed.machine),
        )
        start = _stated(shop.clock, placed, "start")
        if index is None:
            if placed.job not in cancelled:
                faults.add(path, f"{label} is not in the instance. Is the plan for another one?")
        elif machine is None or (machine not in shop.operations[index].options and not shop.operations[index].begun):
            faults.add(f"{path}.machine", f"{label} cannot run on machine {quoted(placed.machine)}.")
        elif start is None or not shop.clock.first <= start <= shop.horizon:
            faults.add(f"{path}.start", f"{label} has no start within the horizon.")
        elif index in slots:
            faults.add(path, f"{label} is in the plan twice.")
        else:
            slots[index] = Slot(machine, start, _stated(shop.clock, placed, "end") or start)
    faults.raise_any()
    return slots


def _stated(clock: Clock, placed: Message, field: str) -> int | None:
    return clock.read(placed, field, round_up=False) if clock.has_origin or placed.HasField(field) else None


class _Replay:
    """Follows the plan up to the present. Work that a report or an outage held up starts late, or has not begun."""

    def __init__(self, shop: Shop, planned: dict[int, Slot], reported: set[int], now: int) -> None:
        self.shop, self.planned, self.reported, self.now = shop, planned, reported, now
        self.slots: dict[int, Slot] = {}
        self.facts: dict[int, list[Slot]] = {}
        self.last: dict[int, int] = {}  # on each machine
        for index, operation in enumerate(shop.operations):
            if begun := operation.begun:
                # Reported time remaining counts from the new present; older progress has run on since.
                end = shop.machines[begun.machine].hours.finish(now, begun.remaining)
                self.slots[index] = Slot(
                    begun.machine, begun.start, end if index in reported and begun.remaining else begun.end
                )
                self.facts.setdefault(begun.machine, []).append(self.slots[index])

    def begun(self) -> Iterator[tuple[int, Slot]]:
        """The operations whose progress must be written, with the slots that they really have."""
        shop, blocked = self.shop, set[int]()
        for index, fact in self.slots.items():
            if (
                index not in self.reported
                and fact.end > shop.now
                and (begun := shop.operations[index].begun)
                and begun.remaining
            ):
                yield index, fact
        ranks = {index: rank for rank, index in enumerate(shop.topological_order)}
        for index in sorted(self.planned.keys() & ranks.keys(), key=lambda i: (self._turn(i), ranks[i])):
            machine, operation = self.planned[index].machine, shop.operations[index]
            if self._turn(index) >= self.now:
                return
            if operation.begun:
                if self.slots[index].end > self.slots[index].start:
                    self.last[self.slots[index].machine] = index
            elif index not in self.reported:
                duration = operation.options[machine].duration
                slot = None if duration and machine in blocked else self._slot(index, machine, duration)
                if slot:
                    self.slots[index] = slot
                    yield index, slot
                if duration and slot:
                    self.last[machine] = index
                elif duration:
                    blocked.add(machine)

    def _turn(self, index: int) -> int:
        """Work keeps its planned place in the queue, unless it has begun on another machine."""
        planned, begun = self.planned[index], self.shop.operations[index].begun
        return begun.start if begun and begun.machine != planned.machine else planned.start

    def _slot(self, index: int, number: int, duration: int) -> Slot | None:
        shop, operation, machine = self.shop, self.shop.operations[index], self.shop.machines[number]
        if any(other not in self.slots for other in operation.predecessors):
            return None
        lag_ends = (self.slots[other].end + shop.operations[other].lag for other in operation.predecessors)
        start = max(self.planned[index].start, shop.now, *lag_ends)
        if duration:
            if (previous := self.last.get(number)) is not None:
                setup = machine.setup(shop.operations[previous].family, operation.family).duration
                start = max(start, machine.hours.finish(max(self.slots[previous].end, shop.now), setup))
            for fact in sorted(fact for fact in self.facts.get(number, []) if fact.end > start):
                if machine.hours.finish(start, duration) > fact.start:
                    start = max(start, fact.end)
            start = machine.hours.earliest_start(start)
        return Slot(number, start, machine.hours.finish(start, duration)) if start < self.now else None


def _set_progress(operation: Operation, shop: Shop, slot: Slot, now: int) -> None:
    machine = shop.machines[slot.machine]
    if not operation.HasField("progress"):
        operation.progress.machine, operation.progress.start = machine.id, slot.start
    if slot.end <= now:
        operation.progress.end = slot.end
    else:
        operation.progress.remaining = machine.hours.open_between(now, slot.end)


def _cancel(instance: Instance, cancelled: set[str]) -> None:
    """Drop what cancelled jobs have not begun. What they have begun still holds machines, but is due no more."""
    dropped: set[tuple[str, str]] = set()
    for number in reversed([number for number, job in enumerate(instance.jobs) if job.id in cancelled]):
        job = instance.jobs[number]
        for index in reversed(range(len(job.operations))):
            job.operations[index].ClearField("after")
            if not job.operations[index].HasField("progress"):
                dropped |= {(job.id, job.operations[index].id), (job.id, "")}
                del job.operations[index]
        job.ClearField("due_point")
        job.ClearField("deadline_point")
        if not job.operations:
            del instance.jobs[number]
    faults = Faults()
    for job in instance.jobs if dropped else ():
        for operation in job.operations:
            for index in reversed(
                [i for i, link in enumerate(operation.after) if (link.job, link.operation) in dropped]
            ):
                if not operation.HasField("progress"):
                    part = quoted(operation.after[index].job)
                    cause = f"{operation_label(job.id, operation.id)} needs the cancelled job {part}. Cancel both."
                    faults.add("news.cancelled_jobs", cause)
                del operation.after[index]
    if not instance.jobs:
        faults.add("news.cancelled_jobs", "the shop would be empty: every job is cancelled.")
    faults.raise_any()
