"""How a plan moves the stock of each material."""

from collections.abc import Sequence
from typing import NamedTuple

from shopfront.shop.model import Shop, Slot


class StockChange(NamedTuple):
    time: int
    quantity: int  # below 0 where it is consumed
    operation: int | None  # None for a receipt


def stock_changes(shop: Shop, slots: Sequence[Slot]) -> list[list[StockChange]]:
    """For each material, what is still to be added to its stock or taken from it, by time and additions first."""
    changes = [[StockChange(*receipt, None) for receipt in material.receipts] for material in shop.materials]
    for index, operation in enumerate(shop.operations) if shop.materials else ():
        for material, quantity in () if operation.begun else operation.consumes:
            changes[material].append(StockChange(slots[index].start, -quantity, index))
        for material, quantity in () if operation.begun and not operation.begun.remaining else operation.produces:
            changes[material].append(StockChange(slots[index].end, quantity, index))
    return [sorted(own, key=lambda change: (change.time, change.quantity < 0)) for own in changes]
