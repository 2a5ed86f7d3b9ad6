"""Reads and writes the fields in which an instance says what has happened: progress and downtime."""

from collections.abc import Iterable

from shopfront.replan.machine_timeline import ReplayedWork
from shopfront.shop.calendars import Span
from shopfront.shop.clock import Clock
from shopfront.shop.resources import thousandths
from shopfront.v1.instance_pb2 import Downtime, Operation, Progress


def is_reported(operation: Operation) -> bool:
    """Whether an operation has progress that somebody stated, rather than progress that a replan assumed."""
    return operation.HasField("progress") and not operation.progress.assumed


def downtime_span(period: Downtime, clock: Clock) -> Span:
    """The start and the end of downtime, rounded outwards to whole units."""
    return clock.read(period, "start", round_up=False) or 0, clock.read(period, "end", round_up=True) or 0


def downtime_key(period: Downtime, clock: Clock) -> tuple[int, int, int | None]:
    """What two periods of downtime share if they are the same: the span, and the amount if it is only a part."""
    return *downtime_span(period, clock), thousandths(period.amount) if period.HasField("amount") else None


def date_report(progress: Progress, now: int) -> None:
    """Record `now` as the present from which the remaining time of reported work counts, unless that is known."""
    if progress.HasField("remaining") and not progress.HasField("last_report"):
        progress.last_report.now = now
        progress.last_report.remaining = progress.remaining


def assumed_progress(machine: str, work: ReplayedWork, resources: Iterable[str] = ()) -> Progress:
    """Replayed work as progress that is marked as assumed."""
    if work.remaining:
        return Progress(machine=machine, start=work.start, remaining=work.remaining, assumed=True, resources=resources)
    return Progress(machine=machine, start=work.start, end=work.end, assumed=True, resources=resources)
