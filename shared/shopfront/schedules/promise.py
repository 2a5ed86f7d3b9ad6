"""Promise dates: when a new order can be complete, and what it costs to have it sooner."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from shopfront.errors import Fault, Faults, InvalidInputError, invalid, quoted
from shopfront.explanation.explainer import valid_slots
from shopfront.fronts.verified_plans import add_verified_plan
from shopfront.limits import refuse_above
from shopfront.replan.basis import completions
from shopfront.replan.changes import MOST_LISTED
from shopfront.schedules.difference import job_shift, stamp, tardiness_of
from shopfront.schedules.insertion import Insertion, shifted
from shopfront.schedules.rearrangement import Rearrangement
from shopfront.schedules.ruin_and_recreate import Bounds
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_builder import queue_entries, setup_start_of
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.promise_pb2 import Inquiry, Offer, Promise
from shopfront.v1.result_pb2 import Result
from shopfront.verify.obstacles import find_obstacles

MOST_OPERATIONS = 200
# How many placements the search for each offer may try. A few thousand take a tenth of a second.
_EFFORT, _EFFORT_IN_A_LARGE_SHOP, _EFFORT_FOR_AN_OPERATION = 6_000, 2_500, 100
# With people, tools or stock, a placement takes about so much longer.
_SIDE_CONSTRAINTS_COST = 2
# In a shop of more operations it takes long to delay all, and it mostly costs more than to cut in.
_LARGEST_TO_DELAY = 800
_TRIES_TO_CUT_IN = 3
_MOST_BISECTIONS = 5


class _Dates(NamedTuple):
    now: int
    wanted: int | None


def promise_date(instance: Instance, shop: Shop, plan: Plan, inquiry: Inquiry, frozen_units: int = 0) -> Promise:
    """The promise for an order, with its instance and its plans. `shop` is the instance, indexed, and `plan` is valid.

    Raises InvalidInputError, placed in the inquiry.
    """
    dates = _dates(shop, inquiry)
    with_order = _with_order(instance, shop, inquiry, dates)
    fitting = _Fitting(_indexed(with_order), shop, valid_slots(shop, plan), dates.now, frozen_units)
    promise = Promise(instance=with_order, notices=[f"The present was taken to be {shop.clock.show(dates.now)}."])
    if earliest := fitting.earliest():
        promise.earliest.CopyFrom(fitting.offer(earliest))
    if dates.wanted is not None:
        promise.meets_wanted = earliest is not None and earliest.completion <= dates.wanted
        if not promise.meets_wanted and (expedited := fitting.expedited(dates.wanted, earliest)):
            # If it turns out to harm nobody, it is the earliest.
            offer = fitting.offer(expedited)
            (promise.expedited if offer.harmed_job_count else promise.earliest).CopyFrom(offer)
            promise.meets_wanted = expedited.completion <= dates.wanted
    if not promise.HasField("earliest") and not promise.HasField("expedited"):
        promise.obstacles.extend(find_obstacles(fitting.shop))
        promise.notices.append("No place was found for the order. A draft that adds it searches further.")
    return promise


def _dates(shop: Shop, inquiry: Inquiry) -> _Dates:
    clock, faults = shop.clock, Faults()
    now = clock.read_checked(inquiry, "now", "", faults, round_up=True)
    candidates = [
        clock.read_checked(inquiry, "wanted", "", faults, round_up=False),
        *(clock.read_checked(inquiry.job, field, "job", faults, round_up=False) for field in ("deadline", "due")),
    ]
    if now is not None and now < shop.now:
        faults.add("now", f"time cannot go back from {clock.show(shop.now)} to {clock.show(now)}.")
    faults.raise_any()
    return _Dates(shop.now if now is None else now, next((time for time in candidates if time is not None), None))


def _with_order(instance: Instance, shop: Shop, inquiry: Inquiry, dates: _Dates) -> Instance:
    """A copy of the instance with the order as its last job, due when it is wanted."""
    asked = inquiry.job
    refuse_above(MOST_OPERATIONS, len(asked.operations), "operations", "job.operations")
    if asked.id in shop.cancelled_jobs or any(job.id == asked.id for job in shop.jobs):
        raise invalid("job.id", f"the schedule has a job {quoted(asked.id)} already.")
    for number, operation in enumerate(asked.operations):
        if operation.HasField("progress"):
            raise invalid(f"job.operations[{number}].progress", "an order that is asked about cannot have begun.")
    with_order = Instance()
    with_order.CopyFrom(instance)
    for field in ("name", "create_time", "size"):
        with_order.ClearField(field)
    job = with_order.jobs.add()
    job.CopyFrom(asked)
    job.ClearField("deadline_point")
    if dates.wanted is not None:
        job.due = dates.wanted
    return with_order


def _indexed(with_order: Instance) -> Shop:
    try:
        return build_shop(with_order)
    except InvalidInputError as error:
        # The rest of the instance is sound.
        places = (re.sub(r"^jobs(\[\d+\])?", "job", fault.place) for fault in error.faults)
        raise InvalidInputError(map(Fault, places, (fault.cause for fault in error.faults))) from None


class _Fitting:
    """Attempts to fit the last job of `shop` into the published plan of `others`."""

    def __init__(self, shop: Shop, others: Shop, published: Sequence[Slot], now: int, frozen_units: int) -> None:
        self.shop = shop
        self._others = others
        self._published = published
        self._now = now
        self._completions = completions(others, published)
        self._fixed = self._fixed_operations(now + frozen_units)
        harmless_ends = [
            FOREVER if job.due is None else max(job.due, end)
            for job, end in zip(others.jobs, self._completions, strict=True)
        ]
        self._bounds = Bounds(published, harmless_ends, self._fixed, now, now + frozen_units)
        weight = _SIDE_CONSTRAINTS_COST if others.side_constraints else 1
        self._size = weight * len(shop.operations)
        effort = _EFFORT_IN_A_LARGE_SHOP if self._size > _LARGEST_TO_DELAY else _EFFORT
        self._effort = min(effort // weight, _EFFORT_FOR_AN_OPERATION * len(shop.operations))
        # No order needs to give way by more than this. It is narrowed once the order has a place.
        self._room = 2 * max(1, max(self._completions) - now)

    def _fixed_operations(self, until: int) -> set[int]:
        """Those that have begun by now or are frozen, and those that the order waits for."""
        others, slots = self._others, self._published
        fixed = {index for index, slot in enumerate(slots) if slot.start < until}
        if self._now > others.now:
            fixed.update(
                index
                for index, _, setup in queue_entries(others, slots)
                if setup and setup_start_of(others, slots[index], setup) < self._now
            )
        for index in self.shop.jobs[-1].operations:
            fixed.update(other for other in self.shop.operations[index].predecessors if other < len(slots))
        return {index for index in fixed if not others.operations[index].begun}

    def _attempt(self, start: Sequence[Slot], enough: int | None = None) -> Insertion | None:
        insertion = Insertion(self.shop, self._others, self._published, start, self._now)
        return insertion if (insertion.advance() if enough is None else insertion.advance(enough)) else None

    def _shifted(self, allowance: float) -> list[Slot]:
        """The others as late as they may be, if one of the least weight may be so much later past its due date."""
        jobs = self._others.jobs
        least = min((job.weight for job in jobs if job.weight), default=1.0)
        last_ends = []
        for job, completion in zip(jobs, self._completions, strict=True):
            # An order that is on time becomes late at all, and a heavy one costs more for each unit.
            share = math.sqrt(least / job.weight) if job.weight else 1.0
            extra = self._room if allowance >= self._room else int(allowance * share)
            limit = completion + self._room if job.due is None else max(completion, job.due) + extra
            last_ends.append(min(limit, completion + self._room))
        return shifted(self._others, self._published, last_ends, self._fixed)

    def _rearrangement(self, insertion: Insertion) -> Rearrangement:
        insertion.settle()
        return Rearrangement(insertion.search, self._bounds)

    def earliest(self) -> Rearrangement | None:
        """The soonest way that harms no other order. Among equals, the one in which nothing else moves."""
        in_gaps = self._attempt(self._published)
        if in_gaps:
            self._room = 3 * max(1, in_gaps.completion - self._now)
        with_slack = self._attempt(self._shifted(0))
        best = min(filter(None, (in_gaps, with_slack)), key=lambda each: each.completion, default=None)
        if best is None:
            return None
        way = self._rearrangement(best)
        way.hasten(self._effort)
        return way

    def expedited(self, wanted: int, earliest: Rearrangement | None) -> Rearrangement | None:
        """The least harmful way to meet a date, or else the soonest. None if it gains nothing. Uses up `earliest`."""
        to_beat = earliest.completion if earliest else FOREVER
        ways = [earliest] if earliest and any(earliest.cut_in(wanted) for _ in range(_TRIES_TO_CUT_IN)) else []
        if not ways or self._size <= _LARGEST_TO_DELAY:
            ways += self._delaying_others(wanted, to_beat)
        for way in ways:
            way.lessen_harm(max(wanted, way.completion), self._effort // len(ways))
        return min(ways, key=lambda way: (max(wanted, way.completion), way.harm), default=None)

    def _delaying_others(self, wanted: int, to_beat: int) -> list[Rearrangement]:
        """The best way in which the others keep their turns and are put off, if that brings the order forward."""
        soonest = self._attempt(self._shifted(self._room), wanted)
        if soonest is None or soonest.completion >= to_beat:
            return []
        target = max(wanted, soonest.completion)
        soonest.put_off(target)
        # Bisection for the least allowance that will do, which spreads the delay over many orders.
        too_little, enough, least = 0.0, float(self._room), None
        # If all the others gave way by what the order lacks, it would about do.
        allowance = min(enough / 2, to_beat - target)
        for _ in range(min(_MOST_BISECTIONS, _LARGEST_TO_DELAY * 2 // self._size)):
            attempt = self._attempt(self._shifted(allowance), target)
            if attempt and attempt.completion <= target:
                least, enough = attempt, allowance
            else:
                too_little = allowance
            allowance = math.sqrt(too_little * enough) if too_little else enough / 4
        return [min(map(self._rearrangement, filter(None, (soonest, least))), key=lambda way: way.harm)]

    def offer(self, way: Rearrangement) -> Offer:
        """The offer for a way, whose plan is verified here."""
        way.calm()
        shop, slots = self.shop, way.slots()
        verified = Result()
        add_verified_plan(verified, shop, slots)
        plan = verified.plans[0]
        harmed = []
        for job, before, after in zip(shop.jobs, self._completions, completions(shop, slots), strict=False):
            if (added := tardiness_of(job, after) - tardiness_of(job, before)) > 0:
                harmed.append((job.weight * added, job_shift(shop, job, after, before, tardiness_of(job, before))))
        harmed.sort(key=lambda item: -item[0])
        pairs = list(zip(self._published, slots, strict=False))
        return Offer(
            completion=way.completion,
            completion_time=stamp(shop.clock, way.completion),
            operations=plan.operations[len(self._published) :],
            harmed_jobs=[shift for _, shift in harmed[:MOST_LISTED]],
            harmed_job_count=len(harmed),
            newly_late_job_count=sum(not shift.base_tardiness for _, shift in harmed),
            added_weighted_tardiness=sum(cost for cost, _ in harmed),
            shifted_operation_count=sum(old.start != new.start for old, new in pairs),
            moved_operation_count=sum(old.machine != new.machine for old, new in pairs),
            reassigned_operation_count=sum(sorted(old.resources) != sorted(new.resources) for old, new in pairs),
            plan=plan,
        )
