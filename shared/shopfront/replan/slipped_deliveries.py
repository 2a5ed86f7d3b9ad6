"""Recognizes a delivery that has slipped in a fresh export, which lists only what is still to come.

Receipts have no ids. One that was due and has left the list has usually arrived. But if a new one has its quantity,
the two may be the same, and then the work that needed it cannot have begun. The export's stock tells which it is.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from shopfront.errors import quoted
from shopfront.replan.earlier_plan import EarlierPlan, PlannedMaterial, keyed_operations
from shopfront.replan.stock_ledger import Delivery, Movement, StockLedger, movements_of, net_since
from shopfront.shop.calendars import FOREVER
from shopfront.shop.clock import Clock
from shopfront.shop.resources import Receipt, show_amount
from shopfront.v1.instance_pb2 import Instance


def recognize_slips(
    ledgers: Mapping[str, StockLedger], draft: Instance, earlier: EarlierPlan, clock: Clock
) -> list[str]:
    """Take the deliveries that have slipped out of those that count as arrived. Returns a notice for each."""
    overtaken = {name: ledger for name, ledger in ledgers.items() if ledger.at_plan}
    planned: dict[str, list[Movement]] = defaultdict(list)
    unplanned: Counter[str] = Counter()
    for key, _, operation in keyed_operations(draft) if overtaken else ():
        placed = earlier.operations.get(key)
        for material, movement in movements_of(operation, *((placed.start, placed.end) if placed else (FOREVER,) * 2)):
            if placed:
                planned[material].append(movement)
            else:
                unplanned[material] += movement.quantity
    return [
        f"The delivery of {show_amount(was.quantity)} of material {quoted(name)} that was due at "
        f"{clock.show(was.arrival)} was taken to have slipped to {clock.show(arrival)}, and the work that needed it "
        "as not begun. If it did arrive, report that work."
        for name, ledger in overtaken.items()
        for was, arrival in _slips(ledger, earlier.materials[name], planned[name], unplanned[name])
    ]


def _slips(
    ledger: StockLedger, basis: PlannedMaterial, movements: list[Movement], unplanned: int
) -> Iterator[tuple[Delivery, int]]:
    """Each delivery that has slipped and held work up, with its new arrival. It is taken out of the ledger."""
    assert ledger.at_plan is not None
    since, (until, stock) = ledger.at_plan.time, ledger.count
    listed = [Receipt(each.arrival, each.quantity) for each in ledger.deliveries if not each.is_counted]
    new = sorted((Counter(listed) - Counter(basis.receipts)).elements())
    past = [movement for movement in movements if since <= movement.unit < until]
    to_come = net_since(movements, until)
    as_planned = basis.closing_stock - to_come - sum(each.quantity for each in basis.receipts if each.arrival > until)
    arrived = sorted((each for each in ledger.deliveries if each.is_counted), key=lambda each: each.arrival)
    # Orders that have left the export are done, so they have had their share.
    opening = as_planned - net_since(past) - sum(each.quantity for each in arrived)
    surplus = stock + sum(each.quantity for each in listed) + to_come + unplanned

    expected_stock, expected_held_up = as_planned, 0
    for delivery in reversed(arrived[:]):
        twin = next((each for each in new if each.quantity == delivery.quantity), None)
        if twin is None:
            continue
        others = [each for each in arrived if each is not delivery]
        stock_without, held_up = _stock_after(opening, others, past)
        is_closer = abs(stock - stock_without) <= abs(stock - expected_stock)
        if stock_without >= 0 and is_closer and held_up <= surplus:
            new.remove(twin)
            ledger.deliveries[:] = [each for each in ledger.deliveries if each is not delivery]
            if held_up > expected_held_up:
                ledger.has_slipped = True
                yield delivery, twin.arrival
            arrived, expected_stock, expected_held_up = others, stock_without, held_up


def _stock_after(stock: int, deliveries: list[Delivery], movements: list[Movement]) -> tuple[int, int]:
    """The stock after the planned work, as far as these deliveries let it go ahead, and what the rest still needs."""
    changes = [*movements, *(Movement(each.arrival - 1, each.quantity) for each in deliveries)]
    waiting: list[int] = []
    for _, quantity in sorted(changes):
        if quantity > 0:
            stock += quantity
        else:
            waiting.append(-quantity)
        while waiting and waiting[0] <= stock:
            stock -= waiting.pop(0)
    return stock, sum(waiting)
