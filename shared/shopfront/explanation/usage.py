"""How much a plan uses of each machine, resource and material, from the present to its end."""

from shopfront.explanation.plan_facts import PlanFacts
from shopfront.shop.resources import ONE
from shopfront.shop.stock import stock_changes
from shopfront.v1.explanation_pb2 import MachineUse, MaterialUse, ResourceUse

# The work in a large work centre can add up to more than the field holds.
_MOST_PROCESSING = 2**31 - 1


def _utilization(used: float, supply: float) -> float:
    return round(used / supply, 4) if supply else 0.0


def machine_uses(facts: PlanFacts) -> list[MachineUse]:
    shop = facts.shop
    processing = [machine.remaining for machine in shop.machines]
    setups = [0] * len(shop.machines)
    for index, entry in facts.queue_entries.items():
        operation, slot = shop.operations[index], facts.slots[index]
        option = operation.option_in(slot) if operation.staffed_options else operation.options[slot.machine]
        processing[slot.machine] += option.duration
        setups[slot.machine] += entry.setup
    uses = []
    for machine, work, setup in zip(shop.machines, processing, setups, strict=True):
        open_time = machine.hours.open_between(shop.now, facts.end)
        uses.append(
            MachineUse(
                machine=machine.id,
                processing=min(work, _MOST_PROCESSING),
                setup=setup,
                open=open_time,
                utilization=_utilization(work + setup, open_time * machine.capacity),
                capacity=machine.capacity,
            )
        )
    return uses


def resource_uses(facts: PlanFacts) -> list[ResourceUse]:
    uses = []
    for resource, holdings in zip(facts.shop.resources, facts.holdings, strict=True):
        held = {False: 0, True: 0}  # by whether it is for a setup
        for start, end, amount, _, is_setup in holdings:
            # Only a tool is held while it is closed.
            time = resource.supply.hours.open_between(start, end) if resource.is_tool else end - start
            held[is_setup] += amount * time
        levels = resource.supply.levels(facts.shop.now, facts.end)
        supply = sum(amount * (end - start) for start, end, amount in levels)
        uses.append(
            ResourceUse(
                resource=resource.id,
                processing=held[False] / ONE,
                setup=held[True] / ONE,
                supply=supply / ONE,
                utilization=_utilization(sum(held.values()), supply),
            )
        )
    return uses


def material_uses(facts: PlanFacts) -> list[MaterialUse]:
    uses = []
    all_changes = stock_changes(facts.shop, facts.slots)
    for material, changes, steps in zip(facts.shop.materials, all_changes, facts.stock_steps, strict=True):
        by_work = [change.quantity for change in changes if change.operation is not None]
        uses.append(
            MaterialUse(
                material=material.id,
                stock=material.stock / ONE,
                received=sum(receipt.quantity for receipt in material.receipts) / ONE,
                produced=sum(quantity for quantity in by_work if quantity > 0) / ONE,
                consumed=-sum(quantity for quantity in by_work if quantity < 0) / ONE,
                lowest_stock=min(step.stock for step in steps) / ONE,
            )
        )
    return uses
