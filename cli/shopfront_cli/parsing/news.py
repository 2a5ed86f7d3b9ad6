"""News from a file and from flags."""

import math
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

from shopfront.errors import Faults, invalid, quoted, unknown
from shopfront.formats.durations import duration_parts
from shopfront.formats.messages import read_message
from shopfront.shop.clock import SECOND, Clock
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Pin
from shopfront.v1.news_pb2 import News
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.parsing.values import assignment

_NO_DUE_DATE = "none"
_DECIMAL = re.compile(r"[0-9]{1,9}(\.[0-9]{1,9})?")


def gather_news(shop: Shop, given: NewsFlags, default_now: int) -> News:
    """The news of the file, with that of the flags added. `default_now` is the present if neither names one."""
    clock = shop.clock
    news = read_message(given.news, News) if given.news else News()
    if given.now is not None:
        news.now = _time_in_units(clock, given.now, "--now")
    for outage in given.down or ():
        machine, until = assignment(outage, "--down")
        end = _outage_end(clock, until, present_of(news, clock, default_now))
        news.outages.add(machine=_machine(shop, machine, "--down")).downtime.end = end
    for text in given.up or ():
        machine = text
        back = ""
        if "=" in text and text not in shop.machine_index:
            machine, back = assignment(text, "--up")
        end_of_repair = _time_in_units(clock, back, "--up") if back else None
        news.repairs.add(machine=_machine(shop, machine, "--up"), end=end_of_repair)
    news.cancelled_jobs.extend(given.cancel or ())
    for text in given.due or ():
        job, due = assignment(text, "--due")
        if due.lower() == _NO_DUE_DATE:
            news.job_changes.add(job=_job(shop, news, job, "--due"), remove_due=True)
        else:
            news.job_changes.add(job=_job(shop, news, job, "--due"), due=_due(clock, due))
    for text in given.weight or ():
        job, weight = assignment(text, "--weight")
        news.job_changes.add(job=_job(shop, news, job, "--weight"), weight=_weight(weight))
    for text in given.unpin or ():
        job, operation = _operation(shop, news, text, "--unpin")
        news.pin_changes.add(job=job, operation=operation)
    for text in given.pin or ():
        name, place = assignment(text, "--pin")
        job, operation = _operation(shop, news, name, "--pin")
        news.pin_changes.add(job=job, operation=operation, pin=_pin(shop, place))
    return news


def present_of(news: News, clock: Clock, default_now: int) -> int:
    """The present that the news names, in the clock's units, or else `default_now`."""
    faults = Faults()
    now = clock.read_checked(news, "now", "news", faults, round_up=True)
    faults.raise_any()
    return default_now if now is None else now


def _machine(shop: Shop, name: str, flag_name: str) -> str:
    if name not in shop.machine_index:
        raise invalid(flag_name, unknown("machine", name, shop.machine_index))
    return name


def _job(shop: Shop, news: News, name: str, flag_name: str) -> str:
    known = [*(job.id for job in shop.jobs), *(job.id for job in news.added_jobs)]
    if name not in known:
        raise invalid(flag_name, unknown("job", name, known))
    return name


def _operation(shop: Shop, news: News, text: str, flag_name: str) -> tuple[str, str]:
    """From JOB/OPERATION, where either id may hold a slash of its own."""
    keys = [*shop.operation_index, *((job.id, step.id) for job in news.added_jobs for step in job.operations)]
    known = {f"{job}/{operation}": (job, operation) for job, operation in keys}
    if text not in known:
        raise invalid(flag_name, f"{unknown('operation', text, known)} Write it as JOB/OPERATION.")
    return known[text]


def _pin(shop: Shop, text: str) -> Pin:
    """From MACHINE, @TIME or MACHINE@TIME."""
    if text in shop.machine_index or "@" not in text:
        return Pin(machine=_machine(shop, text, "--pin"))
    machine, _, start = (part.strip() for part in text.rpartition("@"))
    return Pin(machine=machine and _machine(shop, machine, "--pin"), start=_time_in_units(shop.clock, start, "--pin"))


def _weight(text: str) -> float:
    if not _DECIMAL.fullmatch(text):
        raise invalid("--weight", f"{quoted(text)} is not a weight such as 5 or 0.5.")
    return float(text)


def _due(clock: Clock, text: str) -> int:
    """As in a spreadsheet, a date without a time is the end of that day."""
    if clock.has_origin and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        with suppress(ValueError, OverflowError):
            text = f"{date.fromisoformat(text) + timedelta(days=1)}T00:00"
    return _time_in_units(clock, text, "--due", round_up=False)


def _outage_end(clock: Clock, text: str, now: int) -> int:
    """When an outage ends, from a time or from a length such as "4h" that counts from `now`."""
    parts = duration_parts(text)
    is_length = parts and all(size and _DECIMAL.fullmatch(amount) for amount, size in parts)
    if is_length and clock.has_origin:
        seconds = sum(Fraction(amount) * size for amount, size in parts)
        end = now + math.ceil(seconds * SECOND / clock.unit)
    else:
        end = _time_in_units(clock, text, "--down")
    if not max(now, clock.first) <= end <= clock.last:
        cause = (
            f"{quoted(text)} ends at {clock.show(end)}, which is not between now, {clock.show(now)}, and the horizon."
        )
        raise invalid("--down", cause)
    return end


def _time_in_units(clock: Clock, text: str, flag_name: str, *, round_up: bool = True) -> int:
    """From a whole number of units, or a date and time that is local unless it has an offset."""
    if re.fullmatch(r"-?[0-9]{1,12}", text):
        units = int(text)
    elif not clock.has_origin:
        raise invalid(flag_name, f"{quoted(text)} is not a whole number, and the instance has no clock for dates.")
    else:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise invalid(
                flag_name, f"{quoted(text)} is neither a number of units nor a time such as 2027-03-22T14:30."
            ) from None
        if len(text) <= len("2027-03-22"):
            raise invalid(
                flag_name, f"{quoted(text)} may be the start or the end of that day. Add a time, as in {text}T06:00."
            )
        since_1970 = moment.replace(tzinfo=moment.tzinfo or clock.zone) - datetime.fromtimestamp(0, UTC)
        nanoseconds = since_1970 // timedelta(microseconds=1) * 1000
        units = clock.round_up(nanoseconds) if round_up else clock.round_down(nanoseconds)
    if not clock.first <= units <= clock.last:
        raise invalid(flag_name, f"{quoted(text)} is past the limit of the horizon.")
    return units
