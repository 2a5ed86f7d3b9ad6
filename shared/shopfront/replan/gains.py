"""Whether a shop has gained time, people or stock since its plan was made, so that a better plan may be possible."""

from collections.abc import Sequence

from shopfront.replan.basis import closing_stocks
from shopfront.replan.checksums import are_stored, machine_checksums, resource_checksums
from shopfront.replan.earlier_plan import EarlierPlan
from shopfront.shop.calendars import without
from shopfront.shop.model import Shop, Slot
from shopfront.shop.resources import summed_levels
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News


def has_gained_time(shop: Shop, before_news: Instance, earlier: EarlierPlan) -> bool:
    """Whether the export has changed a machine or a resource that has work to do, or the news has given one more."""
    at_plan = Instance()
    at_plan.CopyFrom(before_news)
    at_plan.now = min(earlier.now, shop.now)
    before = build_shop(at_plan)
    needed = {number for operation in shop.operations if not operation.begun for number in operation.options}
    pairs = [(shop.machines[number], before.machine_index[shop.machines[number].id]) for number in needed]
    end = min(before.horizon, max(earlier.checksums_end, earlier.end))
    for hours, earlier_hours in {(machine.hours, before.machines[number].hours) for machine, number in pairs}:
        if without(hours.windows(shop.now, end), earlier_hours.windows(shop.now, end)):
            return True
    resources = _needed_resources(shop, needed)
    for number in resources:
        levels, earlier_levels = (each.resources[number].supply.levels(shop.now, end) for each in (shop, before))
        gains = summed_levels([*levels, *((start, until, -amount) for start, until, amount in earlier_levels)])
        if any(gain.amount > 0 for gain in gains):
            return True
    if not earlier.basis.checksums:
        return False
    end = min(before.horizon, earlier.checksums_end)
    checksums = (
        machine_checksums(before, [number for _, number in pairs], end),
        resource_checksums(before, resources, end),
    )
    return not all(are_stored(each, earlier.basis.checksums).all() for each in checksums)


def _needed_resources(shop: Shop, machines: set[int]) -> set[int]:
    """The resources that the work still to do, or a setup on one of the machines, may use."""
    options = (option for operation in shop.operations if not operation.begun for option in operation.staffed_options)
    needs = {need for option in options for need in option.needs}
    needs.update(need for number in machines if (setups := shop.machines[number].setups) for need in setups.needs)
    return {resource for need in needs for resource in need.candidates}


def has_gained_stock(shop: Shop, slots: Sequence[Slot], earlier: EarlierPlan, news: News) -> bool:
    """Whether there is more of a material than the plan counted on, at some time before the last work that needs it.

    It is reckoned back from the closing stock, which neither time nor the departure of finished orders changes.
    """
    closing = closing_stocks(shop)
    last_needed: dict[int, int] = {}
    for operation, slot in zip(shop.operations, slots, strict=True) if closing else ():
        for number, _ in () if operation.begun else operation.consumes:
            last_needed[number] = max(slot.start, last_needed.get(number, slot.start))
    told_of = {each.material for each in news.deliveries} | {each.material for each in news.stock_counts}
    for number, until in last_needed.items():
        material = shop.materials[number]
        planned = earlier.materials.get(material.id)
        if planned is None:
            if material.id in told_of:
                return True
            continue
        # Until it arrives, a delivery is missing from the closing stock.
        gains = summed_levels(
            [
                (shop.now, until, closing[number] - planned.closing_stock),
                *((shop.now, min(until, max(shop.now, time)), -quantity) for time, quantity in material.receipts),
                *((shop.now, min(until, max(shop.now, time)), quantity) for time, quantity in planned.receipts),
            ]
        )
        if any(gain.amount > 0 for gain in gains):
            return True
    return False
