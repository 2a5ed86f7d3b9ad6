"""Reads a saved plan on an instance's clock. A plan's Timestamps are the truth, whatever its numbers count from."""

from collections.abc import Iterator
from typing import NamedTuple

from google.protobuf.message import Message

from shopfront.errors import Faults
from shopfront.shop.clock import Clock, moment_of, set_moment
from shopfront.shop.criteria import CRITERIA, OverJobs, Term
from shopfront.v1.plan_pb2 import Plan

# The criteria that count neither time nor anything that is weighted by it.
_TIMELESS = ("tardy_jobs", "weighted_tardy_jobs", "setup_cost", "processing_cost", "machine_changes")


class TimeScale(NamedTuple):
    """What a plan's numbers count: the moment of time 0 and the length of a unit, in nanoseconds."""

    origin: int
    unit: int

    def moment(self, units: int) -> int:
        return self.origin + units * self.unit


def foreign_scale(plan: Plan, clock: Clock) -> TimeScale | None:
    """The origin and unit on which a plan was made, if they are not the clock's."""
    if not clock.has_origin:
        return None
    scale = TimeScale(clock.origin, clock.unit)
    if plan.basis.clock.HasField("origin_time"):
        own_clock = Clock(plan.basis.clock, Faults())
        own_scale = TimeScale(own_clock.origin, own_clock.unit)
        return None if own_scale == scale else own_scale
    return _inferred_scale(plan, scale)


def _inferred_scale(plan: Plan, usual: TimeScale) -> TimeScale | None:
    """The other scale that all the times of a plan agree on, if there is one. Any other mismatch is a mistake."""
    points = _stated_twice(plan)
    first_units, first_moment = next(points, (0, usual.origin))
    second = next((point for point in points if point[0] != first_units), None)
    if second is None:
        return None
    unit = (second[1] - first_moment) // (second[0] - first_units)
    scale = TimeScale(first_moment - first_units * unit, unit)
    if scale == usual or unit <= 0:
        return None
    return scale if all(scale.moment(units) == moment for units, moment in _stated_twice(plan)) else None


def _stated_twice(plan: Plan) -> Iterator[tuple[int, int]]:
    """Each start and end that has both a number and a Timestamp: the number, and the moment."""
    for placed in plan.operations:
        if placed.HasField("start") and placed.HasField("start_time"):
            yield placed.start, moment_of(placed.start_time)
        if placed.HasField("end") and placed.HasField("end_time"):
            yield placed.end, moment_of(placed.end_time)


def on_clock(plan: Plan, clock: Clock) -> Plan:
    """The plan itself if it counts on this clock. Otherwise a copy whose times are Timestamps alone.

    The copy keeps the stated values that mean the same on both clocks.
    """
    scale = foreign_scale(plan, clock)
    if scale is None:
        return plan
    restated = Plan()
    restated.CopyFrom(plan)
    for placed in restated.operations:
        _replace_with_timestamps(placed, scale, "start", "end", "setup_start")
        placed.ClearField("segments")
    for name in plan.values:
        if not means_the_same(name, scale, clock):
            del restated.values[name]
    return restated


def _replace_with_timestamps(placed: Message, scale: TimeScale, *fields: str) -> None:
    for field in fields:
        if placed.HasField(field) and not placed.HasField(f"{field}_time"):
            set_moment(getattr(placed, f"{field}_time"), scale.moment(getattr(placed, field)))
        placed.ClearField(field)


def means_the_same(criterion: str, scale: TimeScale, clock: Clock) -> bool:
    """Whether a criterion has the same value on a plan's own scale as on the clock."""
    if criterion in _TIMELESS or criterion not in CRITERIA:
        return True
    definition = CRITERIA[criterion]
    counts_from_origin = isinstance(definition, OverJobs) and definition.term in (Term.COMPLETION, Term.FLOW_TIME)
    return scale.unit == clock.unit and not counts_from_origin


def stated_time(placed: Message, field: str, clock: Clock, *, round_up: bool = False) -> int | None:
    """A placed operation's `start`, `end` or `setup_start` in units: from its Timestamp if it has one."""
    if clock.has_origin and placed.HasField(f"{field}_time"):
        moment = moment_of(getattr(placed, f"{field}_time"))
        return clock.round_up(moment) if round_up else clock.round_down(moment)
    return int(getattr(placed, field)) if placed.HasField(field) else None
