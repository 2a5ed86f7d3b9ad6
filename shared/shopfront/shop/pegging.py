"""Pegging: whose output each operation of a plan consumes."""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush

from shopfront.shop.model import Shop, Slot
from shopfront.shop.stock import stock_changes


def pegs(shop: Shop, slots: Sequence[Slot], last_end: Callable[[int], int]) -> Iterator[tuple[int, int]]:
    """Pairs of a producer that has not begun and a consumer. While each pair stays in order, no stock runs out.

    A consumer takes what is there whatever the plan, and then the output of the producer with the first `last_end`,
    which loses the least by having to stay ahead of it.
    """
    for material, changes in zip(shop.materials, stock_changes(shop, slots), strict=True):
        certain = material.stock
        outputs: list[tuple[int, int, int]] = []  # a heap of producers by last end, with what is left of their output
        for _, quantity, index in changes:
            if index is None or shop.operations[index].begun:
                certain += quantity
            elif quantity >= 0:
                heappush(outputs, (last_end(index), index, quantity))
            else:
                missing = max(0, -quantity - certain)
                certain = max(0, certain + quantity)
                while missing > 0:
                    end, producer, output = heappop(outputs)
                    if output > missing:
                        heappush(outputs, (end, producer, output - missing))
                    missing -= output
                    if producer != index:
                        yield producer, index
