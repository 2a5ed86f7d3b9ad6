"""What is known of the shop's past, in the form in which a replay reads it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shopfront.replan.assignment import Assignment
from shopfront.replan.earlier_plan import OperationKey
from shopfront.replan.machine_timeline import KnownSetup
from shopfront.replan.stock_history import StockPeriod
from shopfront.shop.calendars import Span
from shopfront.shop.resources import Level, Use
from shopfront.v1.instance_pb2 import Progress


class ReplanTimes(NamedTuple):
    """The new present, and the one of which the instance speaks."""

    now: int
    of_instance: int


class NewsFindings(NamedTuple):
    """What the news tells a replay, beside what it has written into the instance."""

    not_begun: set[OperationKey]
    departed_progress: dict[OperationKey, Progress]
    new_outages: Mapping[str, Sequence[Span]]  # by machine
    new_absences: Mapping[str, Sequence[Span]]  # by resource
    stock_periods: dict[str, list[StockPeriod]]  # by material


class ReportedWork(NamedTuple):
    """Work that is known to have begun. If it was running, `time` is that of the report; otherwise it is the end."""

    machine: int
    start: int
    time: int
    remaining: int
    assignment: Assignment = Assignment()


class PlannedWork(NamedTuple):
    """Where and when the earlier plan has an operation, by the machine's index and with its end worked out."""

    machine: int
    start: int
    end: int
    setup_start: int | None
    family: str | None
    assignment: Assignment = Assignment()
    setup_uses: tuple[Use, ...] = ()


class LoadedWork(NamedTuple):
    """Running work that the earlier plan took to need no more loading, and what remained of it then."""

    time: int
    remaining: int


@dataclass
class Evidence:
    """What a replay goes by. Operations are numbered as in the shop; those that have left it follow after them."""

    now: int
    planned_at: int  # the present of the earlier plan
    departed: Mapping[OperationKey, int]  # the numbers of the operations that have left the shop
    planned_work: dict[int, PlannedWork]
    reports: dict[int, ReportedWork]
    not_before: Mapping[int, int]  # operations that are known not to have begun by some time
    settled: Collection[int]  # finished in the plan, and neither their duration nor any downtime can have changed that
    known_setups: Mapping[int, KnownSetup]
    new_outages: Mapping[int, Sequence[Span]]
    loaded: Mapping[int, LoadedWork]
    partial_absences: Mapping[int, Sequence[Level]]
    new_absences: Mapping[int, Sequence[Span]]
    stock_periods: Mapping[int, Sequence[StockPeriod]]
