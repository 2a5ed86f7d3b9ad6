"""Who does a piece of work in a CP-SAT model, when it goes on, and what it books of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.calendars import FOREVER, Span
from shopfront.shop.model import Shop
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import Need
from shopfront.shop.staffing import Staffing
from shopfront.shop.work import joint_hours
from shopfront_solver.exact.timeline import Expression, Timeline, Variable


class Team(NamedTuple):
    """For each need, a choice among resources that are alike in their hours. So a team's pauses are known."""

    chosen: Variable
    needs: Sequence[Need]
    picks: list[dict[int, Variable]]  # for each need, a flag for each resource

    @property
    def examples(self) -> list[int]:
        """For each need, a resource that stands for the others."""
        return [next(iter(flags)) for flags in self.picks]

    def resources(self, value: Callable[[Expression], int]) -> tuple[int, ...]:
        """Those that a solution picks."""
        return tuple(resource for flags in self.picks for resource, flag in flags.items() if value(flag))

    def fits(self, resources: Sequence[int]) -> bool:
        return len(resources) == len(self.picks) and all(map(dict.__contains__, self.picks, resources))

    def values(self, resources: Sequence[int] | None) -> Iterator[tuple[Variable, bool]]:
        """Its flags in a plan in which these resources do the work, or in which it is not done this way."""
        picked = resources if resources is not None and self.fits(resources) else None
        yield self.chosen, picked is not None
        for number, flags in enumerate(self.picks):
            yield from ((flag, picked is not None and picked[number] == each) for each, flag in flags.items())


class Activity(NamedTuple):
    """An option's work or its setup, of a positive duration."""

    machine: int
    start: Variable
    end: Variable
    duration: int  # if it varies, the longest
    varying_duration: Variable | None = None
    uninterrupted: bool = False
    tools_from: Variable | None = None  # if its tools are held before its start
    tools_in_place: Sequence[int] = ()  # whose closed time stops it, but which other work has booked
    hand_on: tuple[int, Variable] | None = None  # some units, and the point at which those are worked


class Demand(NamedTuple):
    interval: cp_model.IntervalVar
    amount: int


class _Phase(NamedTuple):
    """The part of an activity until so many units are worked, in which its needs stay the same."""

    until: int
    hours: OpenHours
    start: Variable
    end: Variable


class WorkModel:
    """Adds teams and activities to a model, and collects their demands on each resource."""

    def __init__(self, shop: Shop, timeline: Timeline, check_stop: Callable[[], None]) -> None:
        self._shop = shop
        self._timeline = timeline
        self._model = timeline.model
        self._check_stop = check_stop
        self.demands: dict[int, list[Demand]] = defaultdict(list)

    def add_teams(self, needs: Sequence[Need], when: Variable, *, takes_time: bool = True) -> list[Team]:
        """The teams that meet some needs, of which one is chosen if `when` is true."""
        staffing = Staffing.of(self._shop)
        groups = [staffing.alike(need) if takes_time else [list(need.candidates)] for need in needs]
        choices = list(product(*groups))
        return [
            Team(chosen, needs, [dict(zip(group, self._one_of(len(group), chosen), strict=True)) for group in choice])
            for choice, chosen in zip(choices, self._one_of(len(choices), when), strict=True)
        ]

    def _one_of(self, count: int, when: Variable) -> list[Variable]:
        """So many flags, of which one is true if `when` is, and else none."""
        self._check_stop()
        if count == 1:
            return [when]
        flags = [self._model.new_bool_var("") for _ in range(count)]
        self._model.add_exactly_one([*flags, ~when])
        return flags

    def forbid_fitting(self, team: Team, needs: Sequence[Need]) -> None:
        """The team's resources must not fit these other needs."""
        pairs = zip(team.picks, needs, strict=True)
        misfits = [flag for flags, need in pairs for each, flag in flags.items() if each not in need.candidates]
        self._model.add_bool_or([*misfits, ~team.chosen])

    def add_activity(self, activity: Activity, team: Team) -> None:
        """If the team is chosen, it works the activity from its start to its end."""
        self._check_stop()
        phases = list(self._add_phases(activity, team))
        for need, flags, example in zip(team.needs, team.picks, team.examples, strict=True):
            needed = [phase for phase in phases if phase.until <= need.first]
            for resource, flag in flags.items() if need.amount else ():
                intervals = self._booked(activity, needed, example, flag)
                self.demands[resource] += [Demand(interval, need.amount) for interval in intervals]

    def _add_phases(self, activity: Activity, team: Team) -> Iterator[_Phase]:
        timeline, when = self._timeline, team.chosen
        hand_on_units, hand_on = activity.hand_on or (FOREVER, None)
        limits = {activity.duration, hand_on_units, *(need.first for need in team.needs)}
        start = activity.start
        done: Variable | int = 0
        for until in sorted(limit for limit in limits if limit <= activity.duration):
            needed = [each for each, need in zip(team.examples, team.needs, strict=True) if need.first >= until]
            hours = joint_hours(self._shop, activity.machine, [*needed, *activity.tools_in_place])
            end = activity.end if until == activity.duration else timeline.new_point(timeline.earliest(start))
            worked = self._worked(activity, until)
            if activity.uninterrupted:
                timeline.keep_unbroken(activity.start, until, hours, when)
                self._model.add(end == activity.start + until).only_enforce_if(when)
            else:
                open_start = timeline.open_time(start, hours, when, is_end=start is not activity.start)
                timeline.tie(end, open_start + worked - done, hours, when, is_end=True)
            if hand_on is not None and until == hand_on_units:
                self._model.add(hand_on == end).only_enforce_if(when)
            yield _Phase(until, hours, start, end)
            start, done = end, worked

    def _worked(self, activity: Activity, until: int) -> Variable | int:
        """So many units, or all if the duration turns out shorter."""
        if activity.varying_duration is None:
            return until
        worked = self._model.new_int_var(1, until, "")
        self._model.add_min_equality(worked, [activity.varying_duration, until])
        return worked

    def _booked(
        self, activity: Activity, phases: list[_Phase], resource: int, when: Variable
    ) -> Iterator[cp_model.IntervalVar]:
        """The intervals in which some phases hold a resource. They may span time in which it is closed."""
        timeline, is_tool = self._timeline, self._shop.resources[resource].is_tool
        units, end = phases[-1].until, phases[-1].end
        is_fixed = activity.varying_duration is None
        if is_tool and activity.tools_from is not None:
            yield timeline.new_interval(activity.tools_from, end, when, least=units)
        elif is_fixed and (activity.uninterrupted or all(phase.hours.always_open for phase in phases)):
            yield self._model.new_optional_fixed_size_interval_var(activity.start, units, when, "")
        elif is_tool or all(self._shifts(phase, resource) is None for phase in phases):
            yield timeline.new_interval(activity.start, end, when, least=units if is_fixed else 1)
        else:
            for phase in phases:
                yield from self._pieces(phase, resource, when)

    def _pieces(self, phase: _Phase, resource: int, when: Variable) -> Iterator[cp_model.IntervalVar]:
        """The part of a phase in each of its shifts. Most are empty."""
        timeline, shifts = self._timeline, self._shifts(phase, resource)
        if shifts is None:
            yield timeline.new_interval(phase.start, phase.end, when)
        for shift in shifts or ():
            yield timeline.new_interval(timeline.clamped(phase.start, shift), timeline.clamped(phase.end, shift), when)

    def _shifts(self, phase: _Phase, resource: int) -> list[Span] | None:
        """The stretches between those pauses of a phase in which the resource is free for other work, if it has any."""
        own = self._shop.resources[resource].supply.hours
        if phase.hours is own:
            return None
        shifts: list[Span] = []
        for opens, closes in phase.hours.windows(self._timeline.earliest(phase.start), self._timeline.horizon):
            if shifts and not own.open_between(shifts[-1][1], opens):
                opens = shifts.pop()[0]
            shifts.append((opens, closes))
        return shifts if len(shifts) > 1 else None
