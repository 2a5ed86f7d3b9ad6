"""News from a file and from flags."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from pathlib import Path

from shopfront.errors import Faults, invalid, quoted, unknown
from shopfront.formats.messages import read_message
from shopfront.formats.tables.schema import UNIT_SECONDS
from shopfront.shop.clock import SECOND, Clock
from shopfront.shop.model import Shop
from shopfront.v1.news_pb2 import News
from shopfront_cli.flags import assignment


def gather_news(shop: Shop, file: Path | None, now: str | None, down: Sequence[str], cancel: Sequence[str]) -> News:
    news = read_message(file, News) if file else News()
    if now is not None:
        news.now = _units(shop.clock, now, "--now")
    for outage in down:
        machine, until = assignment(outage, "--down")
        if machine not in shop.machine_index:
            raise invalid("--down", unknown("machine", machine, shop.machine_index))
        news.outages.add(machine=machine).downtime.end = _end(shop.clock, until, present_of(news, shop))
    news.cancelled_jobs.extend(cancel)
    return news


def present_of(news: News, shop: Shop) -> int:
    faults = Faults()
    now = shop.clock.read_checked(news, "now", "news", faults, round_up=True)
    faults.raise_any()
    return shop.now if now is None else now


def _end(clock: Clock, text: str, now: int) -> int:
    length = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([a-z]+)", text.lower())
    if length and length[2] in UNIT_SECONDS and clock.has_origin:
        end = now + math.ceil(Fraction(length[1]) * UNIT_SECONDS[length[2]] * SECOND / clock.unit)
    else:
        end = _units(clock, text, "--down")
    if not max(now, clock.first) <= end <= clock.last:
        cause = (
            f"{quoted(text)} ends at {clock.show(end)}, which is not between now, {clock.show(now)}, and the horizon."
        )
        raise invalid("--down", cause)
    return end


def _units(clock: Clock, text: str, flag: str) -> int:
    if re.fullmatch(r"-?[0-9]{1,12}", text):
        units = int(text)
    elif not clock.has_origin:
        raise invalid(flag, f"{quoted(text)} is not a whole number, and the instance has no clock for dates.")
    else:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise invalid(
                flag, f"{quoted(text)} is neither a number of units nor a time such as 2027-03-22T14:30."
            ) from None
        if len(text) <= len("2027-03-22"):
            raise invalid(
                flag, f"{quoted(text)} may be the start or the end of that day. Add a time, as in {text}T06:00."
            )
        since_1970 = moment.replace(tzinfo=moment.tzinfo or clock.zone) - datetime.fromtimestamp(0, UTC)
        units = clock.round_up(since_1970 // timedelta(microseconds=1) * 1000)
    if not clock.first <= units <= clock.last:
        raise invalid(flag, f"{quoted(text)} is past the limit of the horizon.")
    return units
