"""Brings a material's stock up to the present: the last count, what has arrived since, and what work has moved.

Every replan works the stock out afresh from the count. So nothing is counted twice, and when assumed work gives way,
its material comes back.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from shopfront.replan.earlier_plan import keyed_operations
from shopfront.replan.stock_history import StockPeriod
from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import Clock
from shopfront.shop.resources import ONE, Receipt, thousandths
from shopfront.v1 import instance_pb2 as pb


class Movement(NamedTuple):
    """What work has taken from stock or added to it. A count up to `unit` does not include it yet."""

    unit: int
    quantity: int


def movements_of(operation: pb.Operation, start: int, end: int | None) -> Iterator[tuple[str, Movement]]:
    """The movements of an operation that has begun, each with its material's id. Running work has no end."""
    for item in operation.consumes:
        yield item.material, Movement(start, -thousandths(item.quantity))
    if end is not None:
        for item in operation.produces:
            yield item.material, Movement(max(start, end - 1), thousandths(item.quantity))


def movements_so_far(operation: pb.Operation, clock: Clock, now: int) -> Iterator[tuple[str, Movement]]:
    """The movements that an operation's progress shows."""
    if (operation.consumes or operation.produces) and operation.HasField("progress"):
        progress = operation.progress
        end = clock.read(progress, "end", round_up=True)
        if end is None and not progress.remaining:
            end = now
        yield from movements_of(operation, clock.read(progress, "start", round_up=False) or 0, end)


def movements_by_material(instance: pb.Instance, clock: Clock, now: int) -> dict[str, list[Movement]]:
    movements: dict[str, list[Movement]] = defaultdict(list)
    for _, _, operation in keyed_operations(instance) if instance.materials else ():
        for material, movement in movements_so_far(operation, clock, now):
            movements[material].append(movement)
    return movements


def net_since(movements: Iterable[Movement], time: int = -FOREVER) -> int:
    """The sum of the movements that a count at that time does not include."""
    return sum(quantity for unit, quantity in movements if unit >= time)


class Count(NamedTuple):
    """The stock at a time, before the work that starts then."""

    time: int
    stock: int


@dataclass
class Delivery:
    """A receipt on the replan's clock."""

    arrival: int
    quantity: int
    is_counted: bool = False  # it is part of the ledger's count
    is_assumed: bool = False
    stated: pb.Receipt | None = None  # as the instance has it, unless news has changed it


@dataclass
class StockLedger:
    """One material, in thousandths."""

    count: Count
    deliveries: list[Delivery]
    recount: Count | None = None  # from the news
    is_present: bool = False  # whether the last count is of the new present, and so includes all work that has begun
    at_plan: Count | None = None  # what the earlier plan began with, if that was before the count
    has_slipped: bool = False  # whether a delivery that the plan expected before the count came later, or short

    def periods(self, now: int) -> list[StockPeriod]:
        """What is known of the stock up to `now`, but for the work."""
        arrived = [each for each in self.deliveries if each.arrival <= now]
        uncounted = [each for each in arrived if not each.is_counted]
        spans = [(self.count, uncounted)]
        if self.recount:
            spans.append((self.recount, [each for each in uncounted if each.arrival > self.recount.time]))
        # The count has overtaken the plan's own figures, which are called on only to tell what a slip has held up.
        if self.at_plan and self.has_slipped:
            spans.insert(0, (self.at_plan, [each for each in arrived if each.is_counted]))
        return [StockPeriod(*count, [Receipt(each.arrival, each.quantity) for each in own]) for count, own in spans]

    def write(self, material: pb.Material, movements: list[Movement], now: int) -> int:
        """Write the material as of `now`. Returns how much more has been used than there was, if that is new."""
        count = self.recount or self.count
        if self.is_present:
            count = Count(now, count.stock - net_since(movements, now))
        in_count = self.recount.time if self.recount else -FOREVER
        uncounted = [each for each in self.deliveries if not each.is_counted and each.arrival > in_count]
        arrived = [each for each in uncounted if each.arrival <= now and not each.is_assumed]
        # Reported work is a fact, so what it used must have been there. That is entered at each present in turn.
        found_before = {each.arrival: each.quantity for each in uncounted if each.is_assumed}
        newly_found = 0
        for time in sorted({now, *found_before}):
            moved = net_since(movements, count.time) - (net_since(movements, time + 1) if time < now else 0)
            stock = count.stock + moved + sum(each.quantity for each in arrived if each.arrival <= time)
            if found := max(0, min(-stock, found_before[time] if time < now else -stock)):
                arrived.append(Delivery(time, found, is_assumed=True))
                newly_found = max(0, found - found_before.get(time, 0))

        material.stock = max(0, stock) / ONE
        origin = pb.StockOrigin(counted=count.time, stock=count.stock / ONE, receipts=map(_receipt, arrived))
        material.stock_origin.CopyFrom(origin)
        to_come = [_receipt(each) for each in uncounted if each.arrival > now]
        del material.receipts[:]
        material.receipts.extend(to_come)
        return newly_found


def _receipt(delivery: Delivery) -> pb.Receipt:
    if delivery.stated is None:
        return pb.Receipt(arrival=delivery.arrival, quantity=delivery.quantity / ONE, assumed=delivery.is_assumed)
    return pb.Receipt.FromString(delivery.stated.SerializeToString())
