"""News from a file and from flags."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from shopfront.errors import invalid, quoted
from shopfront.formats.messages import read_message
from shopfront.shop.clock import Clock
from shopfront.v1.news_pb2 import News
from shopfront_cli.flags import assignment


def gather_news(clock: Clock, file: Path | None, now: str | None, down: Sequence[str], cancel: Sequence[str]) -> News:
    news = read_message(file, News) if file else News()
    if now is not None:
        news.now = _units(clock, now, "--now")
    for outage in down:
        machine, until = assignment(outage, "--down")
        news.outages.add(machine=machine).downtime.end = _units(clock, until, "--down")
    news.cancelled_jobs.extend(cancel)
    return news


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
        since_1970 = moment.replace(tzinfo=moment.tzinfo or clock.zone) - datetime.fromtimestamp(0, UTC)
        units = clock.round_up(since_1970 // timedelta(microseconds=1) * 1000)
    if not clock.first <= units <= clock.last:
        raise invalid(flag, f"{quoted(text)} is past the limit of the horizon.")
    return units
