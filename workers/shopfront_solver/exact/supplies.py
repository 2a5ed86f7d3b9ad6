"""The limits that resources, work centres and stocks set in a CP-SAT model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from shopfront.shop.model import Shop, Slot
from shopfront.shop.resources import Level, summed_levels
from shopfront.shop.work import work_in
from shopfront_solver.exact.timeline import Expression, Timeline, Variable
from shopfront_solver.exact.work_model import Demand


def limit_resources(shop: Shop, timeline: Timeline, demands: Mapping[int, Sequence[Demand]]) -> None:
    """New work has what running work leaves of each resource."""
    held: dict[int, list[Level]] = defaultdict(list)
    for index, operation in enumerate(shop.operations):
        if (begun := operation.begun) and begun.uses and (work := work_in(shop, index, Slot(*begun[:3]))):
            for resource, start, end, amount in work.bookings:
                held[resource].append(Level(start, end, amount))
    for resource, own in demands.items():
        limit_to(timeline, own, shop.resources[resource].supply.levels(shop.now, timeline.horizon), held[resource])


def limit_to(timeline: Timeline, demands: Sequence[Demand], supply: Sequence[Level], held: Iterable[Level]) -> None:
    """The demands stay within what is not held of a supply.

    Between its levels the limit is the peak. That rules nothing out: whatever spans such a gap was there just before.
    """
    model = timeline.model
    peak = max((level.amount for level in supply), default=0)
    missing = [Level(level.start, level.end, peak - level.amount) for level in supply]
    for start, end, amount in held:
        missing += [Level(max(start, level.start), min(end, level.end), amount) for level in supply]
    fillers = [
        Demand(model.new_fixed_size_interval_var(start, end - start, ""), min(peak, amount))
        for start, end, amount in summed_levels(level for level in missing if level.start < level.end)
        if amount
    ]
    intervals, amounts = zip(*demands, *fillers, strict=True)
    unit = math.gcd(peak, *amounts)
    model.add_cumulative(intervals, [amount // unit for amount in amounts], peak // unit)


def limit_stocks(shop: Shop, timeline: Timeline, starts: Mapping[int, Variable], ends: Mapping[int, Variable]) -> None:
    """No stock is ever negative. A reservoir sums the changes of one moment, so additions come first."""
    changes: list[list[tuple[Expression, int]]] = [list(material.receipts) for material in shop.materials]
    for index, operation in enumerate(shop.operations) if changes else ():
        begun = operation.begun
        for material, quantity in () if begun else operation.consumes:
            changes[material].append((starts[index], -quantity))
        for material, quantity in () if begun and not begun.remaining else operation.produces:
            changes[material].append((begun.end if begun else ends[index], quantity))
    for spec, own in zip(shop.materials, changes, strict=True):
        if spec.stock + sum(quantity for _, quantity in own if quantity < 0) >= 0:
            continue
        unit = math.gcd(*(quantity for _, quantity in own))
        quantities = [quantity // unit for _, quantity in own]
        most = sum(quantity for quantity in quantities if quantity > 0)
        timeline.model.add_reservoir_constraint([time for time, _ in own], quantities, -(spec.stock // unit), most)
