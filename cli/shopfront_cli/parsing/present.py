"""The present of a live schedule, for a command that is not told one."""

import time
from typing import NamedTuple

from shopfront.errors import invalid
from shopfront.shop.clock import Clock
from shopfront.v1.schedule_pb2 import ScheduleVersion
from shopfront_cli.parsing.news import due_in_units
from shopfront_cli.parsing.news_values import day_of, time_in_units, time_or_length


class Present(NamedTuple):
    """A time in the clock's units, and how it was chosen."""

    time: int
    reason: str


def live_present(clock: Clock, latest: int, plan_end: int) -> Present:
    """The time of day, if that lies within the plan. Otherwise, as with trial data, the `latest` known present."""
    if clock.has_origin and latest <= (now := clock.round_up(time.time_ns())) <= max(latest, plan_end):
        return Present(now, "the time of day")
    return Present(latest, "the latest known present, since --now is not given")


def present_in(version: ScheduleVersion, clock: Clock) -> Present:
    return live_present(clock, version.now, round(version.values.get("makespan", 0)))


def span_of(clock: Clock, since: str | None, until: str | None, present: int) -> tuple[int, int | None]:
    """The times of --from and --until. A date is the whole of its day."""
    if since is not None and (day := day_of(clock, since)):
        since = f"{day}T00:00"
    start = present if since is None else time_in_units(clock, since, "--from", round_up=False)
    if until is None:
        return start, None
    is_date = day_of(clock, until)
    end = due_in_units(clock, until, "--until") if is_date else time_or_length(clock, until, start, "--until")
    if end < start:
        raise invalid("--until", f"the list would end at {clock.show(end)}, before it begins at {clock.show(start)}.")
    return start, min(end, clock.last)
