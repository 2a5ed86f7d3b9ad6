"""Freezes the near part of a published plan as pins that are marked so, and thaws those before the next replan."""

from shopfront.replan.basis import record_basis
from shopfront.replan.earlier_plan import EarlierPlan, keyed_operations
from shopfront.replan.editable_plan import EditablePlan
from shopfront.replan.gap_search import GapSearch, Mode, Wanted, modes_of, wait_chains
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_builder import spell_out
from shopfront.v1.instance_pb2 import Instance, Pin
from shopfront.v1.plan_pb2 import Plan
from shopfront.verify.verifier import verify


def freeze(draft: Instance, shop: Shop, published: EarlierPlan, until: int) -> list[str]:
    """Pin in the draft the work that the published plan starts before a time, if it can stay. Returns notices."""
    planned = _planned_slots(shop, published, until)
    staying = _staying(shop, planned, until)
    for index, (_, _, operation) in enumerate(keyed_operations(draft)):
        if index in staying:
            pin = operation.pin
            pin.start, pin.start_frozen = planned[index].start, True
            if not pin.machine:
                pin.machine, pin.machine_frozen = shop.machines[planned[index].machine].id, True
    notices = [f"Frozen until {shop.clock.show(until)}: {len(staying):,} of the published plan's operations."]
    if loose := [index for index in planned if index not in staying]:
        more = f" and {len(loose) - 1:,} more" if len(loose) > 1 else ""
        notices.append(f"Frozen work that cannot start as published is replanned: {shop.label(loose[0])}{more}.")
    return notices if planned else []


def _planned_slots(shop: Shop, published: EarlierPlan, until: int) -> dict[int, Slot]:
    """The published slots of the new work in the span that nobody has pinned elsewhere, in order of time."""
    slots = {}
    for index in shop.topological_order:
        operation = shop.operations[index]
        planned = published.operations.get((shop.jobs[operation.job].id, operation.id))
        if planned is None or planned.start >= until or operation.begun or operation.pin_start is not None:
            continue
        machine = shop.machine_index.get(planned.machine, -1)
        resources = tuple(shop.resource_index.get(name, -1) for name in planned.resources)
        setters = tuple(shop.resource_index.get(name, -1) for name in planned.setup_resources)
        if operation.pin_machine in (None, machine) and operation.option_fitting(machine, resources):
            setup_start = None if -1 in setters else planned.setup_start
            slots[index] = Slot(machine, planned.start, planned.start, resources, setup_start, setters)
    return dict(sorted(slots.items(), key=lambda item: item[1].start))


def _staying(shop: Shop, planned: dict[int, Slot], until: int) -> set[int]:
    """The operations that can start as planned.

    One that slips takes the first place that it finds, and so frees those that it pushes. Otherwise five minutes of
    overrun would send it behind all the frozen work of its machine.
    """
    plan = EditablePlan(shop)
    search = GapSearch(plan, planned, until)
    for index, operation in enumerate(shop.operations):
        if operation.pin_start is not None and not operation.begun and operation.pin_start >= shop.now:
            modes = modes_of(shop, index)
            modes.sort(key=lambda mode: mode != (operation.baseline_machine, operation.baseline_resources))
            for mode in modes:
                if search.place(
                    index, Wanted([mode], operation.pin_start, operation.pin_start, ignores_predecessors=True)
                ):
                    break

    def wanted(index: int) -> Wanted:
        slot = planned[index]
        pins = (shop.operations[other].pin_start for other in shop.successors[index])
        last_end = min((pin - shop.operations[index].lag for pin in pins if pin is not None), default=shop.horizon)
        return Wanted([Mode(slot.machine, slot.resources)], slot.start, until, last_end)

    staying = set()
    for chain in wait_chains(shop, planned):
        if search.place_all(chain, wanted) and all(plan.slot(each).start == planned[each].start for each in chain):
            staying.update(chain)
    return _without_stranded(shop, search, staying)


def _without_stranded(shop: Shop, search: GapSearch, staying: set[int]) -> set[int]:
    """Less the operations after which a maximum wait could not be kept, and all that follow those."""
    loose = []
    for before, after, wait in shop.max_waits:
        if before in staying and search.plan.placements[after] is None:
            last_start = search.plan.slot(before).end + wait
            if not search.place(after, Wanted(modes_of(shop, after), shop.now, last_start)):
                loose.append(before)
    tied = {index: chain for chain in wait_chains(shop, staying) for index in chain}
    for index in loose:
        if index in staying:
            staying.remove(index)
            loose += [*tied[index], *shop.successors[index]]
    return staying


def _is_frozen(pin: Pin) -> bool:
    return pin.start_frozen or pin.machine_frozen


def thawed(instance: Instance, plan: Plan) -> tuple[Instance, Plan]:
    """An instance without its frozen pins, and its plan with a basis that does not remember them either."""
    if not any(_is_frozen(operation.pin) for job in instance.jobs for operation in job.operations):
        return instance, plan
    free = Instance()
    free.CopyFrom(instance)
    thaw(free)
    return free, restated(shop_for_plan(free, plan), plan)


def thaw(instance: Instance) -> None:
    """Take the frozen parts out of an instance's pins."""
    for _, _, operation in keyed_operations(instance):
        if _is_frozen(pin := operation.pin):
            if pin.start_frozen:
                pin.ClearField("start_point")
            if pin.machine_frozen:
                pin.machine = ""
            pin.start_frozen = pin.machine_frozen = False
            if not pin.ByteSize():
                operation.ClearField("pin")


def restated(shop: Shop, plan: Plan) -> Plan:
    """A plan with the basis that it has in this shop, or as it is if it is not valid there."""
    verdict = verify(shop, plan)
    if verdict.violations:
        return plan
    again = spell_out(shop, verdict.slots)
    again.values.update(plan.values)
    record_basis(again, shop, verdict.slots)
    return again
