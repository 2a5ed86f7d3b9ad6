"""News of deliveries and counts from flags."""

from collections.abc import Mapping, Sequence

from shopfront.errors import invalid, quoted
from shopfront.replan.stock_news import delivery_listing
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop
from shopfront.v1.news_pb2 import News
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.parsing.news_values import day_of, known_id, number, split_after_id, time_in_units, time_or_length
from shopfront_cli.parsing.values import assignment


def add_stock_news(news: News, shop: Shop, given: NewsFlags, now: int, deliveries: Mapping[str, Sequence[int]]) -> None:
    """`deliveries` has, by material, the times of those that are known beside the shop's receipts."""
    clock = shop.clock
    listed = {material.id: {receipt.arrival for receipt in material.receipts} for material in shop.materials}

    def parts(text: str, flag_name: str) -> tuple[str, str, str]:
        """From MATERIAL[@TIME]=VALUE."""
        subject, value = assignment(text, flag_name)
        name, time = split_after_id(subject, "@", listed)
        return known_id("material", name, listed, flag_name), time, value

    def times_of(material: str) -> list[int]:
        return sorted({*listed[material], *deliveries.get(material, ())})

    for text in given.arrival or ():
        material, due, time = parts(text, "--arrival")
        expected = _expected(clock, material, due, times_of(material), now)
        news.deliveries.add(
            material=material, expected=expected, arrival=time_or_length(clock, time, expected, "--arrival")
        )
        listed[material].add(news.deliveries[-1].arrival)
    for text in given.delivery or ():
        material, time, quantity = parts(text, "--delivery")
        on_that_day = _on_day(clock, time, times_of(material))
        arrival = on_that_day[0] if len(on_that_day) == 1 else time_in_units(clock, time, "--delivery") if time else now
        news.deliveries.add(material=material, arrival=arrival, quantity=number(quantity, "a quantity", "--delivery"))
    for text in given.stock or ():
        material, time, quantity = parts(text, "--stock")
        counted = time_in_units(clock, time, "--stock") if time else None
        news.stock_counts.add(material=material, counted=counted, stock=number(quantity, "a quantity", "--stock"))


def _on_day(clock: Clock, text: str, times: Sequence[int]) -> list[int]:
    """Those of the times that lie on the day that a text names. None do if it is not a date alone."""
    day = day_of(clock, text)
    return [time for time in times if day and clock.first <= time <= clock.last and clock.local(time).date() == day]


def _expected(clock: Clock, material: str, text: str, times: Sequence[int], now: int) -> int:
    """When the delivery that is meant was due. A day is enough, or nothing at all, where that leaves only one."""
    if text and not day_of(clock, text):
        return time_in_units(clock, text, "--arrival")
    meant = _on_day(clock, text, times) if text else times
    if len(meant) == 1:
        return meant[0]
    problem = "several deliveries" if meant else "no delivery"
    way_out = "Say which is meant, as in MATERIAL@DUE=TIME." if times else "Add one with --delivery."
    when = f" on {text}" if text else ""
    listing = delivery_listing(meant or times, clock, now)
    raise invalid("--arrival", f"material {quoted(material)} has {problem}{when}. {listing} {way_out}")
