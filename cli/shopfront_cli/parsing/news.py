"""News from a file and from flags."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from shopfront.errors import Faults, invalid, quoted, unknown
from shopfront.formats.messages import read_message
from shopfront.replan.news_ids import KnownIds
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Downtime, Pin
from shopfront.v1.news_pb2 import News
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.parsing.news_of_stock import add_stock_news
from shopfront_cli.parsing.news_values import day_of, known_id, number, split_after_id, time_in_units, time_or_length
from shopfront_cli.parsing.values import assignment

_NO_DUE_DATE = "none"


def gather_news(
    shop: Shop, given: NewsFlags, default_now: int, deliveries: Mapping[str, Sequence[int]] | None = None
) -> News:
    """The news of the file, with that of the flags added. `default_now` is the present if neither names one.

    `deliveries` has, by material, the times of those that are known beside the shop's receipts.
    """
    clock = shop.clock
    news = read_message(given.news, News) if given.news else News()
    if given.now is not None:
        news.now = time_in_units(clock, given.now, "--now")
    now = present_of(news, clock, default_now)
    for flag_name, texts in (("--down", given.down), ("--absent", given.absent)):
        for text in texts or ():
            _add_outage(news, shop, text, now, flag_name)
    for flag_name, texts in (("--up", given.up), ("--back", given.back)):
        for text in texts or ():
            name, back = split_after_id(text, "=", [*shop.machine_index, *shop.resource_index])
            machine, resource = _machine_or_resource(shop, name, flag_name)
            end = time_in_units(clock, back, flag_name) if back else None
            news.repairs.add(machine=machine, resource=resource, end=end)
    _add_order_news(news, shop, given)
    add_stock_news(news, shop, given, now, deliveries or {})
    return news


def _add_order_news(news: News, shop: Shop, given: NewsFlags) -> None:
    news.cancelled_jobs.extend(given.cancel or ())
    jobs = [*(job.id for job in shop.jobs), *(job.id for job in news.added_jobs)]
    for text in given.due or ():
        job, due = assignment(text, "--due")
        if due.lower() == _NO_DUE_DATE:
            news.job_changes.add(job=known_id("job", job, jobs, "--due"), remove_due=True)
        else:
            news.job_changes.add(job=known_id("job", job, jobs, "--due"), due=due_in_units(shop.clock, due))
    for text in given.weight or ():
        job, weight = assignment(text, "--weight")
        news.job_changes.add(job=known_id("job", job, jobs, "--weight"), weight=number(weight, "a weight", "--weight"))
    for text in given.unpin or ():
        job, operation = _operation(shop, news, text, "--unpin")
        news.pin_changes.add(job=job, operation=operation)
    for text in given.pin or ():
        name, place = assignment(text, "--pin")
        job, operation = _operation(shop, news, name, "--pin")
        news.pin_changes.add(job=job, operation=operation, pin=_pin(shop, place))


def present_of(news: News, clock: Clock, default_now: int) -> int:
    """The present that the news names, in the clock's units, or else `default_now`."""
    faults = Faults()
    now = clock.read_checked(news, "now", "news", faults, round_up=True)
    faults.raise_any()
    return default_now if now is None else now


def _add_outage(news: News, shop: Shop, text: str, now: int, flag_name: str) -> None:
    """From NAME[:AMOUNT]=[FROM..]UNTIL."""
    who, period = assignment(text, flag_name)
    name, amount = split_after_id(who, ":", [*shop.machine_index, *shop.resource_index])
    machine, resource = _machine_or_resource(shop, name, flag_name)
    downtime = _downtime(shop.clock, period, now, flag_name)
    if amount and machine:
        raise invalid(flag_name, f"machine {quoted(machine)} is down as a whole. Only people and tools have an amount.")
    if amount:
        downtime.amount = number(amount, "an amount", flag_name)
    news.outages.add(machine=machine, resource=resource, downtime=downtime)


def _downtime(clock: Clock, text: str, now: int, flag_name: str) -> Downtime:
    since, has_start, until = (part.strip() for part in text.rpartition(".."))
    start = time_in_units(clock, since, flag_name, round_up=False) if has_start else now
    end = time_or_length(clock, until, start, flag_name)
    if not max(start, clock.first) <= end <= clock.last:
        between = f"{'its start' if has_start else 'now'}, {clock.show(start)}, and the horizon"
        raise invalid(flag_name, f"{quoted(until)} ends at {clock.show(end)}, which is not between {between}.")
    return Downtime(start=start, end=end) if has_start else Downtime(end=end)


def _machine_or_resource(shop: Shop, name: str, flag_name: str) -> tuple[str, str]:
    """The id of a machine and that of a resource, one of them empty. If both match, the flag decides."""
    machine, resource = KnownIds(shop.machine_index).match(name), KnownIds(shop.resource_index).match(name)
    means_machine = flag_name in ("--down", "--up")
    if machine and (means_machine or not resource):
        return machine, ""
    if resource:
        return "", resource
    kind = "machine" if means_machine else "resource"
    raise invalid(flag_name, unknown(kind, name, [*shop.machine_index, *shop.resource_index]))


def _operation(shop: Shop, news: News, text: str, flag_name: str) -> tuple[str, str]:
    """From JOB/OPERATION, where either id may hold a slash of its own."""
    keys = [*shop.operation_index, *((job.id, step.id) for job in news.added_jobs for step in job.operations)]
    known = {f"{job}/{operation}": (job, operation) for job, operation in keys}
    if text in known:
        return known[text]
    jobs = KnownIds(job for job, _ in keys)
    for position in (position for position, each in enumerate(text) if each == "/"):
        job = jobs.match(text[:position].strip())
        operation = KnownIds(step for owner, step in keys if owner == job).match(text[position + 1 :].strip())
        if job and operation:
            return job, operation
    raise invalid(flag_name, f"{unknown('operation', text, known)} Write it as JOB/OPERATION.")


def _pin(shop: Shop, text: str) -> Pin:
    """From MACHINE, @TIME or MACHINE@TIME."""
    machine, start = split_after_id(text, "@", shop.machine_index)
    pin = Pin(start=time_in_units(shop.clock, start, "--pin")) if start else Pin()
    if machine or not start:
        pin.machine = known_id("machine", machine, shop.machine_index, "--pin")
    return pin


def due_in_units(clock: Clock, text: str, flag_name: str = "--due") -> int:
    """As in a spreadsheet, a date without a time is the end of that day."""
    if (day := day_of(clock, text)) and day < date.max:
        text = f"{day + timedelta(days=1)}T00:00"
    return time_in_units(clock, text, flag_name, round_up=False)
