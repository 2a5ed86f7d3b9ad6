"""Opens the stock ledgers of a replan: settles of which time each stock speaks, and which deliveries it includes."""

import math
from collections import Counter
from collections.abc import Iterable

from shopfront import limits
from shopfront.errors import Faults, invalid, quoted
from shopfront.replan.earlier_plan import EarlierPlan, planned_materials
from shopfront.replan.starting_point import StartingPoint
from shopfront.replan.stock_ledger import Count, Delivery, Movement, StockLedger, movements_by_material, net_since
from shopfront.shop.clock import Clock
from shopfront.shop.resources import thousandths
from shopfront.v1 import instance_pb2 as pb
from shopfront.v1.plan_pb2 import Plan


def open_ledgers(start: StartingPoint, earlier: EarlierPlan, carry_from: pb.Instance | None) -> dict[str, StockLedger]:
    """A ledger for each material by its id, from the instance as it was given."""
    draft, clock, times = start.draft, start.clock, start.times
    movements = movements_by_material(draft, clock, times.of_instance)
    carried = {material.id: material for material in carry_from.materials} if carry_from else {}
    ledgers = {}
    for number, material in enumerate(draft.materials):
        _check_origin(material, f"instance.materials[{number}].stock_origin")
        own = movements[material.id]
        ledger = _stated_ledger(material, own, clock, times.of_instance)
        is_dated = start.states_present or times.of_instance > earlier.now or material.HasField("stock_origin")
        if not is_dated and _is_newer(ledger, material.id, earlier, carried.get(material.id)):
            ledger = StockLedger(Count(times.now, thousandths(material.stock)), ledger.deliveries, is_present=True)
        _add_what_the_plan_expected(ledger, material.id, earlier)
        ledgers[material.id] = ledger
    return ledgers


def known_deliveries(instance: pb.Instance, plan: Plan) -> dict[str, list[int]]:
    """By material, when the deliveries were due that count as arrived, and that news may still tell of."""
    clock = Clock(instance.clock, Faults())
    now = clock.read(instance, "now", round_up=True) or 0
    planned = planned_materials(plan, clock)
    known = {}
    for material in instance.materials:
        arrivals = [receipt.arrival for receipt in planned[material.id].receipts] if material.id in planned else []
        arrivals += [
            clock.read(r, "arrival", round_up=True) or 0 for r in material.stock_origin.receipts if not r.assumed
        ]
        known[material.id] = [arrival for arrival in arrivals if arrival <= now]
    return known


def _check_origin(material: pb.Material, path: str) -> None:
    origin = material.stock_origin
    if not all(abs(each) <= limits.MAX_AMOUNT for each in (origin.stock, *(r.quantity for r in origin.receipts))):
        raise invalid(path, f"material {quoted(material.id)}: a quantity is not a number within the limit.")


def _deliveries(receipts: Iterable[pb.Receipt], clock: Clock) -> list[Delivery]:
    return [
        Delivery(
            clock.read(receipt, "arrival", round_up=True) or 0,
            thousandths(receipt.quantity),
            is_assumed=receipt.assumed,
            stated=None if receipt.assumed else receipt,
        )
        for receipt in receipts
    ]


def _stated_ledger(material: pb.Material, movements: list[Movement], clock: Clock, now: int) -> StockLedger:
    """The ledger of an earlier replan if that still adds up to the stock. Otherwise that is a count as of `now`."""
    stock = thousandths(material.stock)
    # What only covered a shortage is not on its way.
    to_come = [each for each in _deliveries(material.receipts, clock) if not each.is_assumed]
    origin = material.stock_origin
    arrived = [each for each in _deliveries(origin.receipts, clock) if each.arrival <= now]
    count = Count(clock.read(origin, "counted", round_up=True) or 0, thousandths(origin.stock))
    worked_out = count.stock + sum(each.quantity for each in arrived) + net_since(movements, count.time)
    if material.HasField("stock_origin") and clock.first <= count.time <= now and worked_out == stock:
        return StockLedger(count, arrived + to_come)
    counted = [Delivery(each.arrival, each.quantity, is_counted=True) for each in arrived if not each.is_assumed]
    return StockLedger(Count(now, stock - net_since(movements, now)), counted + to_come)


def _is_newer(ledger: StockLedger, material: str, earlier: EarlierPlan, carried: pb.Material | None) -> bool:
    """Whether an export that does not state its present has today's stock, rather than the one that was planned with.

    It has if the stock is another, or if deliveries that were to come have left the list.
    """
    if carried is not None and carried.HasField("stock_origin"):
        stock = carried.stock_origin.stock
        receipts = [each for each in (*carried.stock_origin.receipts, *carried.receipts) if not each.assumed]
        return not math.isclose(stock * 1000, ledger.count.stock) or len(ledger.deliveries) < len(receipts)
    planned = earlier.materials.get(material)
    if planned is None or earlier.now != ledger.count.time:
        return False
    return planned.stock != ledger.count.stock or len(ledger.deliveries) < len(planned.receipts)


def _add_what_the_plan_expected(ledger: StockLedger, material: str, earlier: EarlierPlan) -> None:
    """If the count is newer than the plan, it includes the deliveries that were due and are listed no more."""
    planned = earlier.materials.get(material)
    if planned is None or earlier.now >= ledger.count.time:
        return
    ledger.at_plan = Count(earlier.now, planned.stock)
    listed = Counter((each.arrival, each.quantity) for each in ledger.deliveries)
    overdue = {each.arrival for each in ledger.deliveries if not each.is_counted and each.arrival < ledger.count.time}
    for receipt in (each for each in planned.receipts if each.arrival <= ledger.count.time):
        ledger.has_slipped |= receipt.arrival in overdue
        if listed[receipt]:
            listed[receipt] -= 1
        else:
            ledger.deliveries.append(Delivery(*receipt, is_counted=True))
