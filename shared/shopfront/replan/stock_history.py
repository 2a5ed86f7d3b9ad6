"""The stock of each material over the time that is replayed, so that no work is taken to have begun without it."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Shop
from shopfront.shop.resources import Receipt


class StockPeriod(NamedTuple):
    """The time from one count of a material to the next: when it begins, the count, and the deliveries in it."""

    start: int
    stock: int
    receipts: Sequence[Receipt]


class _Change(NamedTuple):
    time: int
    is_consumption: bool  # so that additions at a moment come first
    quantity: int
    is_reported: bool = False


class _Account:
    """The changes of one material's stock in one period, in order of time."""

    def __init__(self, period: StockPeriod) -> None:
        self.start = period.start
        self.changes = sorted(_Change(arrival, False, quantity) for arrival, quantity in period.receipts)
        self.closing = period.stock + sum(change.quantity for change in self.changes)

    def add(self, change: _Change) -> None:
        insort(self.changes, change)
        self.closing += change.quantity

    def earliest(self, time: int, quantity: int, expected: Iterable[Receipt]) -> int:
        """The first time from `time` on at which so much can be taken, and enough is left for all later work.

        Reported work may count on what work that is not yet replayed is `expected` to produce.
        """
        later = self.changes[bisect_right(self.changes, time, key=attrgetter("time")) :]
        stock = self.closing - sum(change.quantity for change in later)
        earliest = time if stock >= quantity else FOREVER
        for change in later:
            stock += change.quantity
            if stock >= quantity:
                earliest = earliest if change.is_consumption else min(earliest, change.time)
            elif change.is_consumption:
                to_come = sum(made for end, made in expected if end <= change.time) if change.is_reported else 0
                earliest = earliest if stock + to_come >= quantity else FOREVER
        return earliest


class StockHistory:
    """Before a material's first period nothing is known of its stock, so nothing is held up for it."""

    def __init__(self, shop: Shop, periods: Mapping[int, Sequence[StockPeriod]], now: int) -> None:
        self._shop = shop
        self._now = now
        self._accounts = {material: list(map(_Account, own)) for material, own in periods.items()}
        self._expected: dict[int, dict[int, Receipt]] = defaultdict(dict)  # by material and operation
        self._instant: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)  # by material and time, and operation

    def expect(self, index: int, start: int, end: int) -> None:
        """Note what an operation that is still to be replayed was planned to produce."""
        for material, quantity in self._shop.operations[index].produces if end <= self._now else ():
            self._expected[material][index] = Receipt(end, quantity)
            if start == end:
                self._instant[material, end][index] = quantity

    def stop_expecting(self, index: int) -> None:
        for material, _ in self._shop.operations[index].produces:
            if receipt := self._expected[material].pop(index, None):
                self._instant[material, receipt.arrival].pop(index, None)

    def add(self, index: int, start: int, end: int, *, is_reported: bool) -> None:
        """Take in what begun work has consumed and produced."""
        operation = self._shop.operations[index]
        for material, quantity in operation.consumes:
            self._add(material, start, _Change(start, True, -quantity, is_reported))
        for material, quantity in operation.produces if end <= self._now else ():
            self._add(material, max(start, end - 1), _Change(end, False, quantity))

    def _add(self, material: int, last_unit: int, change: _Change) -> None:
        accounts = [account for account in self._accounts[material] if account.start <= last_unit]
        if accounts:
            accounts[-1].add(change)

    def earliest_start(self, index: int, ready: int) -> int:
        """When an operation's materials let it start. With several, ask again until the answer stays the same."""
        for material, quantity in self._shop.operations[index].consumes:
            ready = self._earliest(material, quantity, ready)
        return ready

    def _earliest(self, material: int, quantity: int, time: int) -> int:
        accounts, expected = self._accounts[material], self._expected[material].values()
        if time < accounts[0].start:
            return time
        # Work of no duration at this very moment may come later in the replay, and its output still comes first.
        instant = sum(self._instant.get((material, time), {}).values())
        for account, end in zip(accounts, [*(each.start for each in accounts[1:]), FOREVER], strict=True):
            if time < end:
                if instant and account.earliest(time, quantity - instant, expected) == time:
                    return time
                if (earliest := account.earliest(max(time, account.start), quantity, expected)) < end:
                    return earliest
        return FOREVER
