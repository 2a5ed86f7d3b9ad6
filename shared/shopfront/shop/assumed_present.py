"""The present at which a saved plan is judged. A present that an import only assumed gives way to the plan's."""

from shopfront.errors import Faults
from shopfront.shop.clock import DAY, Clock, set_moment
from shopfront.shop.model import Shop
from shopfront.shop.origin import set_origin, start_of_day
from shopfront.shop.plan_clock import foreign_scale, on_clock, stated_time
from shopfront.shop.shop_builder import build_shop
from shopfront.shop.work import joint_hours
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan

# No setup waits longer for its machine to open, not even over a works holiday.
_LONGEST_SETUP = 31 * DAY


def remembered_present(plan: Plan, clock: Clock) -> int | None:
    """The present at which a plan was made, in the clock's units. None if the plan does not say."""
    if not plan.basis.HasField("now"):
        return None
    scale = foreign_scale(plan, clock)
    now = plan.basis.now if scale is None else clock.round_down(scale.moment(plan.basis.now))
    return now if clock.first <= now <= clock.last else None


def shop_for_plan(instance: Instance, plan: Plan) -> Shop:
    """The indexed instance against which to judge a plan."""
    return build_shop(instance_for_plan(instance, plan))


def instance_for_plan(instance: Instance, plan: Plan) -> Instance:
    """The instance itself if its present is stated. Otherwise a copy at the present and the origin of the plan.

    An import that assumes the present assumes the origin too, and that may have been another day's.
    """
    clock = Clock(instance.clock, Faults())
    if not instance.now_assumed or not clock.has_origin:
        return instance
    now = remembered_present(plan, clock)
    if now is None:
        now = _inferred_present(instance, on_clock(plan, clock), clock)
    if now is None:
        return instance
    moved = Instance()
    moved.CopyFrom(instance)
    moved.now_assumed = False
    set_moment(moved.now_time, clock.moment(now))
    if scale := foreign_scale(plan, clock):
        set_origin(moved, scale.origin)
    elif now < 0:
        set_origin(moved, start_of_day(clock, now))
    return moved


def _inferred_present(instance: Instance, plan: Plan, clock: Clock) -> int | None:
    """The latest present at which a plan can have been made: before its new work, its setups and what remained."""
    starts = [stated_time(placed, "start", clock) for placed in plan.operations]
    known_starts = [start for start in starts if start is not None and clock.first <= start <= clock.last]
    if not known_starts:
        return None
    early = Instance()
    early.CopyFrom(instance)
    early.now = max(clock.first, min(known_starts) - _LONGEST_SETUP // clock.unit)
    shop = build_shop(early)
    limits = [clock.read(instance, "now", round_up=True) or 0]
    first_work: dict[int, tuple[int, str]] = {}
    for placed, start in zip(plan.operations, starts, strict=True):
        index = shop.operation_index.get((placed.job, placed.operation))
        machine = shop.machine_index.get(placed.machine)
        if index is None or machine is None or start is None or not shop.now <= start <= shop.horizon:
            continue
        operation, end = shop.operations[index], stated_time(placed, "end", clock)
        if not operation.begun:
            setup_start = stated_time(placed, "setup_start", clock)
            limits.append(start if setup_start is None or setup_start < shop.now else min(start, setup_start))
            if machine in operation.options and operation.options[machine].duration:
                work = (start, operation.family)
                first_work[machine] = min(work, first_work.get(machine, work))
        elif operation.begun.resumes is not None:
            continue  # It ends after other running work, so that tells the present.
        elif operation.begun.remaining and end is not None and shop.now <= end <= shop.horizon:
            hours = joint_hours(shop, machine, [use.resource for use in operation.begun.uses])
            limits.append(hours.latest_start(end, operation.begun.remaining))
    for number, (start, family) in first_work.items():
        owner = shop.machines[number]
        if setup := owner.setup(owner.family, family, is_first=True).duration:
            limits.append(owner.hours.latest_start(start, setup))
    return min(limits)
