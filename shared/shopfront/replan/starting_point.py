"""Settles the present of a replan and the clock that it counts on, from the instance, the plan and the news."""

from typing import NamedTuple

from shopfront.errors import Faults, InvalidInputError, invalid
from shopfront.replan.evidence import ReplanTimes
from shopfront.shop.assumed_present import instance_for_plan, remembered_present
from shopfront.shop.clock import Clock
from shopfront.shop.origin import set_origin, stamp_times, start_of_day
from shopfront.shop.plan_clock import stated_time
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan


class StartingPoint(NamedTuple):
    """Copies of the instance and the news that count on one clock, whose origin is not after the present."""

    draft: Instance
    news: News
    clock: Clock
    times: ReplanTimes
    was_assumed: bool  # whether the instance's own present was only assumed, and has given way to the plan's
    states_present: bool  # whether somebody gave the instance a `now`


def default_present(instance: Instance, plan: Plan, carry_from: Instance | None = None) -> int:
    """The present of a replan whose news names none, in the instance's units: the latest that is known."""
    clock = Clock(instance.clock, Faults())
    known = [clock.read(instance, "now", round_up=True) or 0, remembered_present(plan, clock)]
    return max(time for time in (*known, _carried_present(carry_from, clock)) if time is not None)


def _carried_present(carry_from: Instance | None, clock: Clock) -> int | None:
    """The present of the last revised instance on this clock, or None if there is none that can be read on it."""
    if carry_from is None:
        return None
    own_clock = Clock(carry_from.clock, Faults())
    now = clock.round_down(own_clock.moment(own_clock.read(carry_from, "now", round_up=True) or 0))
    return now if own_clock.has_origin == clock.has_origin and clock.first <= now <= clock.last else None


def starting_point(instance: Instance, plan: Plan, news: News, carry_from: Instance | None) -> StartingPoint:
    """Put the instance and the news on one clock, and settle the present of the replan.

    Raises InvalidInputError for a bad instance, and if time would go back.
    """
    try:
        given_clock = build_shop(instance).clock
    except InvalidInputError as error:
        raise error.within("instance") from None
    faults = Faults()
    now = given_clock.read_checked(news, "now", "news", faults, round_up=True)
    faults.raise_any()
    if now is None:
        now = default_present(instance, plan, carry_from)
    elif now < (floor := _earliest_present(instance, plan, carry_from, given_clock)):
        raise invalid("news.now", f"time cannot go back from {given_clock.show(floor)} to {given_clock.show(now)}.")
    moment = given_clock.moment(now)

    draft = Instance()
    draft.CopyFrom(instance_for_plan(instance, plan))
    for field in ("name", "create_time", "size", "now_assumed"):
        draft.ClearField(field)
    draft.parent = instance.name
    clock = Clock(draft.clock, Faults())
    own_moment = clock.moment(clock.read(draft, "now", round_up=True) or 0)
    if moment < clock.origin and clock.has_origin:
        # No work starts before the origin, and that of a fresh export may lie ahead.
        stamp_times(draft, clock)
        set_origin(draft, start_of_day(clock, clock.round_down(moment)))
        clock = Clock(draft.clock, Faults())
    own_news = News()
    own_news.CopyFrom(news)
    if clock.origin != given_clock.origin:
        stamp_times(own_news, given_clock)
    times = ReplanTimes(now=clock.round_up(moment), of_instance=clock.round_up(min(own_moment, moment)))
    states_present = instance.HasField("now_point") and not instance.now_assumed
    return StartingPoint(draft, own_news, clock, times, instance.now_assumed, states_present)


def _earliest_present(instance: Instance, plan: Plan, carry_from: Instance | None, clock: Clock) -> int:
    """The earliest present that news may name.

    A present that somebody stated cannot be undone. An origin or an assumed present gives way to the plan's.
    """
    floor = None if instance.now_assumed else clock.read(instance, "now", round_up=True)
    if floor is None:
        made_at = remembered_present(plan, clock)
        if made_at is None:
            starts = (stated_time(placed, "start", clock) for placed in plan.operations)
            made_at = min((start for start in starts if start is not None), default=0)
        floor = min(0, made_at) if clock.has_origin else 0
    carried = _carried_present(carry_from, clock)
    return floor if carried is None else max(floor, carried)
