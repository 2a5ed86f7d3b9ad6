"""Validates an Instance and indexes it as a Shop, in one pass that lists every fault."""

import math
from collections.abc import Iterable

from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import Faults, quoted, unknown
from shopfront.garbage import collector_paused
from shopfront.shop.begun_work import settle_begun_work
from shopfront.shop.calendars import Calendar, Span
from shopfront.shop.clock import DAY, Clock
from shopfront.shop.model import (
    FREE,
    BegunWork,
    DurationAndCost,
    Setups,
    SetupUnderWay,
    Shop,
    ShopJob,
    ShopMachine,
    ShopOperation,
    operation_label,
)
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.precedence import link_operations
from shopfront.v1 import instance_pb2 as pb

_YEAR = 366 * DAY


@collector_paused()
def build_shop(instance: pb.Instance) -> Shop:
    """The indexed shop. Raises InvalidInputError with every fault, each with its field path and the user's ids."""
    _refuse_past_limits(instance)
    return _ShopBuilder(instance).shop()


def _refuse_past_limits(instance: pb.Instance) -> None:
    limits.refuse_above(limits.MAX_MACHINES, len(instance.machines), "machines", "machines")
    limits.refuse_above(limits.MAX_OPERATIONS, len(instance.jobs), "jobs", "jobs")
    limits.refuse_above(limits.MAX_OPERATIONS, sum(len(job.operations) for job in instance.jobs), "operations", "jobs")
    options = sum(len(operation.options) for job in instance.jobs for operation in job.operations)
    limits.refuse_above(limits.MAX_OPTIONS, options, "options", "jobs")
    limits.refuse_oversized(instance.ByteSize())


class _ShopBuilder:
    """Builds the Shop of one instance.

    In its methods, `path` is the field path under which a fault is placed, and `owner` names the thing in the user's
    ids.
    """

    def __init__(self, instance: pb.Instance) -> None:
        self.instance = instance
        self.faults = Faults()
        self.clock = Clock(instance.clock, self.faults)
        self.now = self.time(instance, "now", "", round_up=True) or 0
        self.horizon = self.clock.last
        if any(calendar.shifts for calendar in instance.calendars):
            self.horizon = min(self.horizon, self.now + limits.MAX_CALENDAR_YEARS * _YEAR // self.clock.unit)
        self.machine_index = self.index_ids(instance.machines, "machines", "machine")
        self.operations: list[ShopOperation] = []
        self.calendars: dict[str, Calendar] = {}

    def shop(self) -> Shop:
        instance = self.instance
        for field, items in (("machines", instance.machines), ("jobs", instance.jobs)):
            if not items:
                self.faults.add(field, f"the shop is empty: it has no {field}.")
        self.index_ids(instance.jobs, "jobs", "job")
        jobs = [self.job(index, job) for index, job in enumerate(instance.jobs)]
        shop = Shop(
            self.clock,
            self.now,
            self.horizon,
            self.machines(),
            jobs,
            self.operations,
            frozenset(instance.cancelled_jobs),
            self.calendars,
        )
        link_operations(instance, shop, self.faults)
        self.faults.raise_any()
        settle_begun_work(shop, self.faults)
        self.faults.raise_any()
        return shop

    def index_ids(
        self,
        items: Iterable[pb.Machine | pb.Job | pb.Operation | pb.Calendar | pb.SetupTable],
        path: str,
        kind: str,
        owner: str = "",
    ) -> dict[str, int]:
        """Each item's index by its id. Adds a fault for an id that is missing or repeated."""
        indices: dict[str, int] = {}
        for index, item in enumerate(items):
            if not item.id:
                self.faults.add(f"{path}[{index}].id", f"{owner}the {kind} has no id.")
            elif (first := indices.setdefault(item.id, index)) != index:
                cause = f"{owner}duplicate {kind} id {quoted(item.id)}; {path}[{first}] has it too."
                self.faults.add(f"{path}[{index}].id", cause)
        return indices

    def time(self, message: Message, field: str, path: str, *, round_up: bool) -> int | None:
        return self.clock.read_checked(message, field, path, self.faults, round_up=round_up)

    def check_amount(self, value: float, path: str, field: str, owner: str, limit: float = limits.MAX_AMOUNT) -> None:
        """Add a fault unless a value lies between 0 and the limit."""
        if 0 <= value <= limit:
            return
        if value < 0:
            problem = "negative"
        elif math.isnan(value):
            problem = "not a number"
        else:
            problem = f"past the limit of {limit:,.0f}"
        self.faults.add(f"{path}.{field}", f"{owner}: {field.replace('_', ' ')} {value} is {problem}.")

    def duration_and_cost(self, duration: int, cost: float, path: str, owner: str, prefix: str = "") -> DurationAndCost:
        """A duration and a cost, both checked. `prefix` precedes the names of their fields."""
        self.check_amount(duration, path, f"{prefix}duration", owner, limits.MAX_TIME)
        self.check_amount(cost, path, f"{prefix}cost", owner)
        return DurationAndCost(duration, cost)

    def machine_named(self, name: str, path: str, owner: str) -> int | None:
        """The index of a machine, or None with a fault."""
        if name not in self.machine_index:
            self.faults.add(f"{path}.machine", f"{owner}: {unknown('machine', name, self.machine_index)}")
        return self.machine_index.get(name)

    def job(self, index: int, job: pb.Job) -> ShopJob:
        """Index a job, and append its operations to `self.operations`."""
        path = f"jobs[{index}]"
        owner = f"job {quoted(job.id)}"
        first = len(self.operations)
        weight = job.weight if job.HasField("weight") else 1.0
        self.check_amount(weight, path, "weight", owner)
        if not job.operations:
            self.faults.add(f"{path}.operations", f"{owner} has no operations.")
        self.index_ids(job.operations, f"{path}.operations", "operation", f"{owner}: ")
        release = self.time(job, "release", path, round_up=True) or 0
        for number, operation in enumerate(job.operations):
            indexed = self.plain_operation(index, release, operation)
            if indexed is None:
                label = operation_label(job.id, operation.id)
                indexed = self.operation(index, release, operation, f"{path}.operations[{number}]", label)
            self.operations.append(indexed)
        return ShopJob(
            job.id,
            release=release,
            due=self.time(job, "due", path, round_up=False),
            deadline=self.time(job, "deadline", path, round_up=False),
            weight=weight,
            operations=range(first, len(self.operations)),
        )

    def plain_operation(self, job: int, release: int, operation: pb.Operation) -> ShopOperation | None:
        """A sound operation without times of its own, or else None. Most are, and need no paths or labels made."""
        has = operation.HasField
        if has("progress") or has("pin") or has("baseline") or has("release_point"):
            return None
        options = {}
        listed = operation.options
        lag = operation.lag_after
        for option in listed:
            machine = self.machine_index.get(option.machine)
            duration = option.duration
            cost = option.cost
            if machine is None or not 0 <= duration <= limits.MAX_TIME or not 0 <= cost <= limits.MAX_AMOUNT:
                return None
            options[machine] = DurationAndCost(duration, cost)
        if not 0 < len(options) == len(listed) or not 0 <= lag <= limits.MAX_TIME:
            return None
        return ShopOperation(job, operation.id, options, operation.family, lag, operation.uninterrupted, release)

    def operation(self, job: int, release: int, operation: pb.Operation, path: str, owner: str) -> ShopOperation:
        self.check_amount(operation.lag_after, path, "lag_after", owner, limits.MAX_TIME)
        options = self.options(operation, path, owner)
        if (own_release := self.time(operation, "release", path, round_up=True)) is not None:
            release = max(release, own_release)
        indexed = ShopOperation(
            job, operation.id, options, operation.family, operation.lag_after, operation.uninterrupted, release
        )
        if operation.HasField("progress"):
            indexed.begun = self.progress(operation.progress, f"{path}.progress", owner)
        elif not operation.options:
            self.faults.add(f"{path}.options", f"{owner} has no options: no machine can do it.")
        if operation.HasField("pin"):
            self.pin(indexed, operation.pin, f"{path}.pin", owner)
        if operation.HasField("baseline"):
            indexed.baseline_machine = self.machine_named(operation.baseline.machine, f"{path}.baseline", owner)
            indexed.baseline_start = self.time(operation.baseline, "start", f"{path}.baseline", round_up=False) or 0
        return indexed

    def options(self, operation: pb.Operation, path: str, owner: str) -> dict[int, DurationAndCost]:
        options: dict[int, DurationAndCost] = {}
        for number, option in enumerate(operation.options):
            place = f"{path}.options[{number}]"
            machine = self.machine_named(option.machine, place, owner)
            indexed = self.duration_and_cost(option.duration, option.cost, place, owner)
            if machine in options:
                self.faults.add(f"{place}.machine", f"{owner}: duplicate option on machine {quoted(option.machine)}.")
            elif machine is not None:
                options[machine] = indexed
        return options

    def pin(self, operation: ShopOperation, pin: pb.Pin, path: str, owner: str) -> None:
        operation.pin_start = self.time(pin, "start", path, round_up=True)
        if pin.machine:
            operation.pin_machine = machine = self.machine_named(pin.machine, path, owner)
            if machine is not None and machine not in operation.options and not operation.begun:
                cause = f"{owner} is pinned to machine {quoted(pin.machine)}, which is not among its options."
                self.faults.add(f"{path}.machine", cause)

    def progress(self, progress: pb.Progress, path: str, owner: str) -> BegunWork:
        machine = self.machine_named(progress.machine, path, owner) or 0
        start = self.time(progress, "start", path, round_up=False) or 0
        end = self.time(progress, "end", path, round_up=True)
        self.check_amount(progress.remaining, path, "remaining", owner, limits.MAX_TIME)
        if progress.WhichOneof("state") is None:
            self.faults.add(path, f"{owner}: progress needs an end, or the time remaining.")
        elif end is not None and end < start:
            self.faults.add(f"{path}.end", f"{owner} ends at {end}, before its start at {start}.")
        return BegunWork(machine, start, self.now if end is None else end, progress.remaining)

    def machines(self) -> list[ShopMachine]:
        """Index the machines, with their calendars and setup tables. The operations must have been indexed."""
        instance = self.instance
        self.index_ids(instance.calendars, "calendars", "calendar")
        self.index_ids(instance.setup_tables, "setup_tables", "setup table")
        self.calendars = calendars = {
            calendar.id: Calendar(calendar, self.clock, f"calendars[{index}]", self.faults)
            for index, calendar in enumerate(instance.calendars)
        }
        tables = {table.id: self.setups(table, f"setup_tables[{i}]") for i, table in enumerate(instance.setup_tables)}
        # Open time is needed from the start of the running work on, but for no more than a year back.
        running = [o.begun.start for o in self.operations if o.begun and o.begun.remaining > 0]
        since = max(min([self.now, *running]), self.now - _YEAR // self.clock.unit)
        shared_hours: dict[tuple[str, tuple[Span, ...]], OpenHours] = {}
        machines = []
        for index, machine in enumerate(instance.machines):
            path, owner = f"machines[{index}]", f"machine {quoted(machine.id)}"
            if machine.calendar and machine.calendar not in calendars:
                self.faults.add(f"{path}.calendar", f"{owner}: {unknown('calendar', machine.calendar, calendars)}")
            if machine.setup_table and machine.setup_table not in tables:
                cause = unknown("setup table", machine.setup_table, tables)
                self.faults.add(f"{path}.setup_table", f"{owner}: {cause}")
            downtime = self.downtime(machine, path, owner)
            key = (machine.calendar, tuple(downtime))
            if key not in shared_hours:
                calendar = calendars.get(machine.calendar) if self.clock.has_origin else None
                shared_hours[key] = OpenHours(calendar, downtime, self.clock, since, self.horizon)
            family = machine.initial_family if machine.HasField("initial_family") else None
            setups = tables.get(machine.setup_table)
            machines.append(ShopMachine(machine.id, shared_hours[key], setups, family, free_from=self.now))
            machines[-1].calendar = machine.calendar
            if machine.HasField("setup_under_way"):
                self.setup_under_way(machines[-1], machine.setup_under_way, f"{path}.setup_under_way", owner)
        return machines

    def downtime(self, machine: pb.Machine, path: str, owner: str) -> list[Span]:
        return [
            self.clock.read_period(
                period, f"{path}.downtime[{index}]", f"{owner}: downtime", self.faults, is_open=False
            )
            for index, period in enumerate(machine.downtime)
        ]

    def setup_under_way(self, machine: ShopMachine, setup: pb.SetupUnderWay, path: str, owner: str) -> None:
        self.check_amount(setup.remaining, path, "remaining", owner, limits.MAX_TIME)
        machine.under_way = SetupUnderWay(setup.family, setup.remaining)
        # It takes its time even on a machine that has no other setups.
        machine.setups = machine.setups or Setups(FREE, {})

    def setups(self, table: pb.SetupTable, path: str) -> Setups:
        owner = f"setup table {quoted(table.id)}"
        setups = Setups(self.duration_and_cost(table.default_duration, table.default_cost, path, owner, "default_"), {})
        for index, changeover in enumerate(table.changeovers):
            place, pair = f"{path}.changeovers[{index}]", (changeover.from_family, changeover.to_family)
            if pair in setups.changeovers:
                self.faults.add(place, f"{owner}: duplicate changeover from {quoted(pair[0])} to {quoted(pair[1])}.")
            setups.changeovers[pair] = self.duration_and_cost(changeover.duration, changeover.cost, place, owner)
        return setups
