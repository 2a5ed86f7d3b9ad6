"""Checks news of deliveries and counts, and enters it in the stock ledgers."""

from collections.abc import Iterable, Mapping

from shopfront import limits
from shopfront.errors import Faults, quoted, unknown
from shopfront.replan.stock_ledger import Count, Delivery, StockLedger
from shopfront.shop.clock import Clock
from shopfront.shop.field_checks import FieldChecks
from shopfront.shop.resources import thousandths
from shopfront.v1 import news_pb2

# A message lists this many deliveries, so that it stays readable.
_MOST_NAMED = 5


def delivery_listing(arrivals: Iterable[int], clock: Clock, now: int) -> str:
    """A sentence that says when a material's deliveries are. Of many, it names those nearest to the present."""
    times = sorted(set(arrivals), key=lambda time: abs(time - now))
    if not times:
        return "None is known."
    more = f" and {len(times) - _MOST_NAMED:,} more" if len(times) > _MOST_NAMED else ""
    return f"Deliveries are known at {', '.join(map(clock.show, sorted(times[:_MOST_NAMED])))}{more}."


class StockNews:
    """The same news twice changes nothing more."""

    def __init__(
        self, ledgers: Mapping[str, StockLedger], clock: Clock, now: int, faults: Faults, notices: list[str]
    ) -> None:
        self._notices = notices
        self._ledgers = ledgers
        self._clock = clock
        self._now = now
        self._faults = faults
        self._checks = FieldChecks(clock, faults)

    def apply(self, news: news_pb2.News) -> None:
        for number, delivery in enumerate(news.deliveries):
            if ledger := self._ledger(delivery.material, f"news.deliveries[{number}]"):
                self._set_delivery(ledger, delivery, f"news.deliveries[{number}]")
        for number, count in enumerate(news.stock_counts):
            if ledger := self._ledger(count.material, f"news.stock_counts[{number}]"):
                self._recount(ledger, count, f"news.stock_counts[{number}]")

    def _ledger(self, material: str, path: str) -> StockLedger | None:
        if material not in self._ledgers:
            self._faults.add(f"{path}.material", unknown("material", material, self._ledgers))
        return self._ledgers.get(material)

    def _set_delivery(self, ledger: StockLedger, told: news_pb2.Delivery, path: str) -> None:
        owner = f"material {quoted(told.material)}"
        expected = self._checks.time(told, "expected", path, round_up=True)
        arrival = self._checks.time(told, "arrival", path, round_up=True)
        if not self._checks.amount(told.quantity, path, "quantity", owner, limits.MAX_QUANTITY):
            return
        if not told.WhichOneof("expected_point") and not told.HasField("quantity"):
            self._faults.add(f"{path}.quantity", f"{owner}: say how much the delivery brings, or when it was expected.")
            return
        arrival = next(time for time in (arrival, expected, self._now) if time is not None)
        known = [each for each in ledger.deliveries if not each.is_assumed]
        meant = [each for each in known if each.arrival == (arrival if expected is None else expected)]
        is_listed_anew = any(each.arrival == arrival and not each.is_counted for each in known)
        if expected is not None and not meant:
            if not any(each.arrival == arrival for each in known) and (told.quantity or not told.HasField("quantity")):
                listing = delivery_listing([each.arrival for each in known], self._clock, self._now)
                cause = f"{owner} has no delivery at {self._clock.show(expected)}. {listing}"
                self._faults.add(f"{path}.expected", cause)
            return

        if not meant and not told.quantity:
            listing = delivery_listing([each.arrival for each in known], self._clock, self._now)
            self._notices.append(f"There is no delivery of {owner} at {self._clock.show(arrival)} to cancel. {listing}")

        was_counted = bool(meant) and all(each.is_counted for each in meant)
        ledger.has_slipped |= was_counted
        ledger.deliveries[:] = [each for each in ledger.deliveries if not any(each is other for other in meant)]
        quantity = thousandths(told.quantity) if told.HasField("quantity") else sum(each.quantity for each in meant)
        # A fresh export may know of the slip already.
        if quantity and not (was_counted and is_listed_anew):
            ledger.deliveries.append(Delivery(arrival, quantity, was_counted and arrival <= ledger.count.time))

    def _recount(self, ledger: StockLedger, told: news_pb2.StockCount, path: str) -> None:
        owner, show = f"material {quoted(told.material)}", self._clock.show
        stated = self._checks.time(told, "counted", path, round_up=True)
        time = self._now if stated is None else stated
        if not told.HasField("stock"):
            self._faults.add(f"{path}.stock", f"{owner}: the count has no stock.")
        elif ledger.recount:
            self._faults.add(path, f"{owner} is counted twice.")
        elif not ledger.count.time <= time <= self._now:
            between = f"the last count, {show(ledger.count.time)}, and now, {show(self._now)}"
            self._faults.add(f"{path}.counted", f"{owner} is counted at {show(time)}, which is not between {between}.")
        elif self._checks.amount(told.stock, path, "stock", owner):
            ledger.recount = Count(time, thousandths(told.stock))
            ledger.is_present = time == self._now
