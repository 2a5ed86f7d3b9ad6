"""Validates an Instance and indexes it as a Shop, in one pass that lists every fault."""

from functools import cached_property

from shopfront import limits
from shopfront.errors import Faults, quoted, unknown
from shopfront.garbage import collector_paused
from shopfront.shop.begun_work import settle_begun_work
from shopfront.shop.calendars import Calendar, Span
from shopfront.shop.clock import DAY, Clock
from shopfront.shop.field_checks import FieldChecks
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
    StaffedOption,
    operation_label,
)
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.precedence import link_operations
from shopfront.shop.resource_builder import ResourceBuilder
from shopfront.shop.resources import Need
from shopfront.v1 import instance_pb2 as pb

_YEAR = 366 * DAY


@collector_paused()
def build_shop(instance: pb.Instance) -> Shop:
    """The indexed shop. Raises InvalidInputError with every fault, each with its field path and the user's ids."""
    _refuse_past_limits(instance)
    return _ShopBuilder(instance).shop()


def _refuse_past_limits(instance: pb.Instance) -> None:
    limits.refuse_above(limits.MAX_MACHINES, len(instance.machines), "machines", "machines")
    limits.refuse_above(limits.MAX_RESOURCES, len(instance.resources), "resources", "resources")
    limits.refuse_above(limits.MAX_MATERIALS, len(instance.materials), "materials", "materials")
    limits.refuse_above(limits.MAX_OPERATIONS, len(instance.jobs), "jobs", "jobs")
    limits.refuse_above(limits.MAX_OPERATIONS, sum(len(job.operations) for job in instance.jobs), "operations", "jobs")
    options = sum(len(operation.options) for job in instance.jobs for operation in job.operations)
    limits.refuse_above(limits.MAX_OPTIONS, options, "options", "jobs")
    limits.refuse_oversized(instance.ByteSize())


class _ShopBuilder:
    """Builds the Shop of one instance. In its methods, `path` and `owner` are those of `FieldChecks`."""

    def __init__(self, instance: pb.Instance) -> None:
        self.instance = instance
        self.faults = Faults()
        self.clock = Clock(instance.clock, self.faults)
        self.checks = FieldChecks(self.clock, self.faults)
        self.now = self.checks.time(instance, "now", "", round_up=True) or 0
        self.horizon = self.clock.last
        if any(calendar.shifts for calendar in instance.calendars):
            self.horizon = min(self.horizon, self.now + limits.MAX_CALENDAR_YEARS * _YEAR // self.clock.unit)
        self.machine_index = self.checks.index_ids(instance.machines, "machines", "machine")
        self.operations: list[ShopOperation] = []
        self.calendars: dict[str, Calendar] = {}
        self.resource_builder = ResourceBuilder(instance, self.checks)
        self._hours: dict[tuple[str, tuple[Span, ...]], OpenHours] = {}

    def shop(self) -> Shop:
        instance = self.instance
        for field, items in (("machines", instance.machines), ("jobs", instance.jobs)):
            if not items:
                self.faults.add(field, f"the shop is empty: it has no {field}.")
        self.checks.index_ids(instance.jobs, "jobs", "job")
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
            self.resource_builder.resources(self.hours_of),
            self.resource_builder.materials(),
        )
        link_operations(instance, shop, self.faults)
        self.faults.raise_any()
        settle_begun_work(shop, self.faults)
        self.faults.raise_any()
        return shop

    def duration_and_cost(self, duration: int, cost: float, path: str, owner: str, prefix: str = "") -> DurationAndCost:
        """A duration and a cost, both checked. `prefix` precedes the names of their fields."""
        self.checks.amount(duration, path, f"{prefix}duration", owner, limits.MAX_TIME)
        self.checks.amount(cost, path, f"{prefix}cost", owner)
        return DurationAndCost(duration, cost)

    def machine_named(self, name: str, path: str, owner: str) -> int | None:
        """The index of a machine, or None with a fault."""
        return self.checks.index_of("machine", name, self.machine_index, f"{path}.machine", owner)

    def job(self, index: int, job: pb.Job) -> ShopJob:
        """Index a job, and append its operations to `self.operations`."""
        path = f"jobs[{index}]"
        owner = f"job {quoted(job.id)}"
        first = len(self.operations)
        weight = job.weight if job.HasField("weight") else 1.0
        self.checks.amount(weight, path, "weight", owner)
        if not job.operations:
            self.faults.add(f"{path}.operations", f"{owner} has no operations.")
        self.checks.index_ids(job.operations, f"{path}.operations", "operation", f"{owner}: ")
        release = self.checks.time(job, "release", path, round_up=True) or 0
        for number, operation in enumerate(job.operations):
            indexed = self.plain_operation(index, release, operation)
            if indexed is None:
                label = operation_label(job.id, operation.id)
                indexed = self.operation(index, release, operation, f"{path}.operations[{number}]", label)
            self.operations.append(indexed)
        return ShopJob(
            job.id,
            release=release,
            due=self.checks.time(job, "due", path, round_up=False),
            deadline=self.checks.time(job, "deadline", path, round_up=False),
            weight=weight,
            operations=range(first, len(self.operations)),
        )

    def plain_operation(self, job: int, release: int, operation: pb.Operation) -> ShopOperation | None:
        """A sound operation without times or side constraints, or else None. Most are, and need no paths made."""
        has = operation.HasField
        if has("progress") or has("pin") or has("baseline") or has("release_point"):
            return None
        if (
            operation.needs
            or operation.consumes
            or operation.produces
            or has("max_wait_after")
            or has("transfer_share")
        ):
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
            if option.needs:
                return None
            options[machine] = DurationAndCost(duration, cost)
        if not 0 < len(options) == len(listed) or not 0 <= lag <= limits.MAX_TIME:
            return None
        return ShopOperation(job, operation.id, options, operation.family, lag, operation.uninterrupted, release)

    def operation(self, job: int, release: int, operation: pb.Operation, path: str, owner: str) -> ShopOperation:
        self.checks.amount(operation.lag_after, path, "lag_after", owner, limits.MAX_TIME)
        needs = self.resource_builder.needs(operation.needs, path, owner)
        listed = self.options(operation, needs, path, owner)
        options: dict[int, DurationAndCost] = {}
        for machine, duration, cost, _ in listed:
            least = options.get(machine, DurationAndCost(duration, cost))
            options[machine] = DurationAndCost(min(duration, least.duration), min(cost, least.cost))
        if (own_release := self.checks.time(operation, "release", path, round_up=True)) is not None:
            release = max(release, own_release)
        indexed = ShopOperation(
            job, operation.id, options, operation.family, operation.lag_after, operation.uninterrupted, release
        )
        if any(option.needs for option in listed):
            indexed.staffed_options = tuple(listed)
        if operation.consumes or operation.produces:
            indexed.consumes = self.resource_builder.quantities(operation.consumes, f"{path}.consumes", owner)
            indexed.produces = self.resource_builder.quantities(operation.produces, f"{path}.produces", owner)
        self.hand_over(indexed, operation, path, owner)
        if operation.HasField("progress"):
            place = f"{path}.progress"
            indexed.begun = begun = self.progress(operation.progress, place, owner)
            if needs or indexed.staffed_options or operation.progress.resources:
                resources, uses = self.resource_builder.begun_staff(indexed, needs, operation.progress, place, owner)
                indexed.begun = begun._replace(resources=resources, uses=uses)
        elif not operation.options:
            self.faults.add(f"{path}.options", f"{owner} has no options: no machine can do it.")
        if operation.HasField("pin"):
            self.pin(indexed, operation.pin, f"{path}.pin", owner)
        if operation.HasField("baseline"):
            indexed.baseline_machine = self.machine_named(operation.baseline.machine, f"{path}.baseline", owner)
            indexed.baseline_start = (
                self.checks.time(operation.baseline, "start", f"{path}.baseline", round_up=False) or 0
            )
            indexed.baseline_setup_start = self.checks.time(
                operation.baseline, "setup_start", f"{path}.baseline", round_up=False
            )
            if operation.baseline.resources:
                indexed.baseline_resources = self.resource_builder.known(operation.baseline.resources)
        return indexed

    def options(self, operation: pb.Operation, needs: tuple[Need, ...], path: str, owner: str) -> list[StaffedOption]:
        """`needs` are the operation's own."""
        options: dict[tuple[int, tuple[Need, ...]], StaffedOption] = {}
        for number, option in enumerate(operation.options):
            place = f"{path}.options[{number}]"
            machine = self.machine_named(option.machine, place, owner)
            duration, cost = self.duration_and_cost(option.duration, option.cost, place, owner)
            all_needs = needs + self.resource_builder.needs(option.needs, place, owner, beside=len(needs))
            if (machine, all_needs) in options:
                self.faults.add(f"{place}.machine", f"{owner}: duplicate option on machine {quoted(option.machine)}.")
            elif machine is not None:
                options[machine, all_needs] = StaffedOption(machine, duration, cost, all_needs)
        return list(options.values())

    def hand_over(self, indexed: ShopOperation, operation: pb.Operation, path: str, owner: str) -> None:
        """Read how soon its successors must start, or how early they may."""
        if operation.HasField("max_wait_after"):
            self.checks.amount(operation.max_wait_after, path, "max_wait_after", owner, limits.MAX_TIME)
            indexed.max_wait = operation.max_wait_after
        if operation.HasField("transfer_share"):
            place, share = f"{path}.transfer_share", operation.transfer_share
            if not 0 < share <= 1:
                self.faults.add(place, f"{owner}: transfer share {share:g} must be above 0 and at most 1.")
            elif indexed.max_wait is not None:
                self.faults.add(place, f"{owner} has a transfer share and a maximum wait, which exclude each other.")
            elif share < 1:
                indexed.transfer_share = share

    def pin(self, operation: ShopOperation, pin: pb.Pin, path: str, owner: str) -> None:
        operation.pin_start = self.checks.time(pin, "start", path, round_up=True)
        if pin.machine:
            operation.pin_machine = machine = self.machine_named(pin.machine, path, owner)
            if machine is not None and machine not in operation.options and not operation.begun:
                cause = f"{owner} is pinned to machine {quoted(pin.machine)}, which is not among its options."
                self.faults.add(f"{path}.machine", cause)

    def progress(self, progress: pb.Progress, path: str, owner: str) -> BegunWork:
        machine = self.machine_named(progress.machine, path, owner) or 0
        start = self.checks.time(progress, "start", path, round_up=False) or 0
        end = self.checks.time(progress, "end", path, round_up=True)
        self.checks.amount(progress.remaining, path, "remaining", owner, limits.MAX_TIME)
        if progress.WhichOneof("state") is None:
            self.faults.add(path, f"{owner}: progress needs an end, or the time remaining.")
        elif end is not None and end < start:
            self.faults.add(f"{path}.end", f"{owner} ends at {end}, before its start at {start}.")
        return BegunWork(machine, start, self.now if end is None else end, progress.remaining)

    def machines(self) -> list[ShopMachine]:
        """Index the machines, with their calendars and setup tables. The operations must have been indexed."""
        instance = self.instance
        self.checks.index_ids(instance.calendars, "calendars", "calendar")
        self.checks.index_ids(instance.setup_tables, "setup_tables", "setup table")
        for index, calendar in enumerate(instance.calendars):
            self.calendars[calendar.id] = Calendar(calendar, self.clock, f"calendars[{index}]", self.faults)
        tables = {table.id: self.setups(table, f"setup_tables[{i}]") for i, table in enumerate(instance.setup_tables)}
        return [self.machine(machine, tables, f"machines[{index}]") for index, machine in enumerate(instance.machines)]

    def machine(self, machine: pb.Machine, tables: dict[str, Setups], path: str) -> ShopMachine:
        owner = f"machine {quoted(machine.id)}"
        hours = self.hours_of(machine.calendar, self.checks.downtime(machine.downtime, path, owner), path, owner)
        if machine.setup_table and machine.setup_table not in tables:
            self.faults.add(f"{path}.setup_table", f"{owner}: {unknown('setup table', machine.setup_table, tables)}")
        for index, period in enumerate(machine.downtime):
            if period.HasField("amount"):
                cause = f"{owner}: a machine is down as a whole. Only a resource's downtime has an amount."
                self.faults.add(f"{path}.downtime[{index}].amount", cause)
        family = machine.initial_family if machine.HasField("initial_family") else None
        indexed = ShopMachine(machine.id, hours, tables.get(machine.setup_table), family, free_from=self.now)
        indexed.calendar = machine.calendar
        if machine.HasField("setup_under_way"):
            self.setup_under_way(indexed, machine.setup_under_way, f"{path}.setup_under_way", owner)
        if machine.HasField("capacity"):
            indexed.capacity = machine.capacity
        if indexed.capacity < 1:
            self.faults.add(f"{path}.capacity", f"{owner}: capacity {machine.capacity} is less than 1.")
        elif indexed.capacity > 1:
            indexed.ignores_setups = indexed.setups is not None
            indexed.setups = indexed.under_way = None
        return indexed

    @cached_property
    def since(self) -> int:
        """Open time is needed from the start of the running work on, but for no more than a year back."""
        running = [o.begun.start for o in self.operations if o.begun and o.begun.remaining > 0]
        return max(min([self.now, *running]), self.now - _YEAR // self.clock.unit)

    def hours_of(self, calendar: str, downtime: list[Span], path: str, owner: str) -> OpenHours:
        """All that have the same calendar and downtime share their hours."""
        if calendar and calendar not in self.calendars:
            self.faults.add(f"{path}.calendar", f"{owner}: {unknown('calendar', calendar, self.calendars)}")
        key = (calendar, tuple(downtime))
        if key not in self._hours:
            shifts = self.calendars.get(calendar) if self.clock.has_origin else None
            self._hours[key] = OpenHours(shifts, downtime, self.clock, self.since, self.horizon)
        return self._hours[key]

    def setup_under_way(self, machine: ShopMachine, setup: pb.SetupUnderWay, path: str, owner: str) -> None:
        self.checks.amount(setup.remaining, path, "remaining", owner, limits.MAX_TIME)
        machine.under_way = SetupUnderWay(setup.family, setup.remaining)
        # It takes its time even on a machine that has no other setups.
        machine.setups = machine.setups or Setups(FREE, {})

    def setups(self, table: pb.SetupTable, path: str) -> Setups:
        owner = f"setup table {quoted(table.id)}"
        setups = Setups(self.duration_and_cost(table.default_duration, table.default_cost, path, owner, "default_"), {})
        setups.needs = self.resource_builder.needs(table.needs, path, owner)
        for index, changeover in enumerate(table.changeovers):
            place, pair = f"{path}.changeovers[{index}]", (changeover.from_family, changeover.to_family)
            if pair in setups.changeovers:
                self.faults.add(place, f"{owner}: duplicate changeover from {quoted(pair[0])} to {quoted(pair[1])}.")
            setups.changeovers[pair] = self.duration_and_cost(changeover.duration, changeover.cost, place, owner)
        return setups
