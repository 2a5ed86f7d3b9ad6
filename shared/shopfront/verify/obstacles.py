"""Names what rules out every plan, as far as that can be seen without a search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from shopfront.errors import MAX_FAULTS, quoted
from shopfront.garbage import collector_paused
from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, Slot
from shopfront.v1.plan_pb2 import Rule, Violation
from shopfront.verify.side_obstacles import setups_without_setters, shortages, unstaffable, waits_below_lags
from shopfront.verify.violations import operation_violation

# A message lists at most this many operations or machines, so that it stays readable.
_MAX_NAMED = 50


@collector_paused()
def find_obstacles(shop: Shop) -> list[Violation]:
    """The violations that no plan can avoid. Each alone proves the shop infeasible; finding none proves nothing."""
    if len(shop.topological_order) < len(shop.operations):
        return list(islice(_cycles(shop), MAX_FAULTS))
    empty = EmptyShop.of(shop)
    impossible = list(islice(_work_that_never_fits(empty), MAX_FAULTS))
    # Work that never ends would break every pin and deadline after it too.
    dated = impossible or chain(_pins(empty), _deadlines(empty))
    return list(
        islice(chain(shortages(empty), dated, setups_without_setters(shop), waits_below_lags(shop)), MAX_FAULTS)
    )


def _cycles(shop: Shop) -> Iterator[Violation]:
    """A violation for each precedence cycle."""
    stuck = set(range(len(shop.operations))) - set(shop.topological_order)
    visited: set[int] = set()
    for index in sorted(stuck):
        # Every stuck operation waits for another, so walking backwards must come round.
        trail: list[int] = []
        while index not in visited:
            visited.add(index)
            trail.append(index)
            index = next(other for other in shop.operations[index].predecessors if other in stuck)
        if index in trail:
            others = trail[trail.index(index) + 1 :]
            names = [shop.label(other) for other in others[:_MAX_NAMED]]
            if len(others) > _MAX_NAMED:
                names.append(f"{len(others) - _MAX_NAMED:,} more in turn, the last of")
            circle = ", which waits for ".join([*names, shop.label(index) if others else "itself"])
            yield operation_violation(
                shop, Rule.RULE_PRECEDENCE, index, f"is in a precedence cycle: it waits for {circle}"
            )


def _work_that_never_fits(empty: EmptyShop) -> Iterator[Violation]:
    """A violation for each operation that cannot end within the horizon, though its predecessors can."""
    shop = empty.shop
    for index, operation in enumerate(shop.operations):
        if empty.ends[index] <= shop.horizon or any(empty.ends[p] > shop.horizon for p in operation.predecessors):
            continue
        if operation.staffed_options and not operation.begun and (violation := unstaffable(empty, index)):
            yield violation
            continue
        options = operation.allowed_options()
        machines = ", ".join(quoted(shop.machines[number].id) for number in islice(options, _MAX_NAMED))
        if needs := [need for option in operation.staffed_options[:1] for need in option.needs]:
            machines += f" with {' and '.join(map(shop.need_label, needs))}"
        shortest = min(duration for duration, _ in options.values())
        if operation.uninterrupted and empty.starts[index] >= shop.horizon > empty.ready(index):
            length = shop.clock.show_duration(shortest)
            problem = f"must run uninterrupted for {length}, longer than every window of {machines}"
            yield operation_violation(shop, Rule.RULE_UNINTERRUPTED, index, problem)
        else:
            problem = (
                f"finds too little open time on {machines} within the limit of the horizon, {shop.horizon:,} units"
            )
            yield operation_violation(shop, Rule.RULE_HORIZON, index, problem)


def _pins(empty: EmptyShop) -> Iterator[Violation]:
    """A violation for each pinned start that is out of reach, or that clashes with another."""
    shop, show = empty.shop, empty.shop.clock.show
    pinned_slots: dict[int, list[tuple[Slot, int]]] = defaultdict(list)
    for index, operation in enumerate(shop.operations):
        if operation.begun or operation.pin_start is None:
            continue
        slots = [slot for slot in empty.slots(index) if slot.start == operation.pin_start]
        if not slots:
            if empty.ready(index) > operation.pin_start:
                reason = "now, its release or its predecessors hold it"
            else:
                reason = "its machine is closed, busy with begun work, or not open long enough"
            problem = f"is pinned to {show(operation.pin_start)}, but {reason} until {show(empty.starts[index])}"
            yield operation_violation(shop, Rule.RULE_PIN, index, problem, operation.pin_machine)
        elif len(slots) == 1 and slots[0].end > slots[0].start and shop.machines[slots[0].machine].capacity == 1:
            pinned_slots[slots[0].machine].append((slots[0], index))
    for machine, pinned in pinned_slots.items():
        pinned.sort()
        held, holder = pinned[0]
        for slot, index in pinned[1:]:
            if slot.start < held.end:
                problem = (
                    f"is pinned to {show(slot.start)} on {shop.machine_label(machine)}, which clashes with the pin of "
                    f"{shop.label(holder)} from {show(held.start)} to {show(held.end)}"
                )
                yield operation_violation(shop, Rule.RULE_PIN, index, problem, machine)
            if slot.end > held.end:
                held, holder = slot, index


def _deadlines(empty: EmptyShop) -> Iterator[Violation]:
    """A violation for each deadline that is missed even without any queue."""
    show = empty.shop.clock.show
    for job, completion in zip(empty.shop.jobs, empty.completions, strict=True):
        if job.deadline is not None and completion > job.deadline:
            text = (
                f"job {quoted(job.id)} cannot meet its deadline of {show(job.deadline)}: "
                f"even in an empty shop it ends at {show(completion)}."
            )
            yield Violation(rule=Rule.RULE_DEADLINE, description=text, job=job.id)
