"""A shop as a page draws it: its operations in columns, and its calendars worked out."""

from collections.abc import Sequence
from datetime import timedelta

from shopfront.explanation.holds import resource_kind
from shopfront.shop.clock import Clock
from shopfront.shop.criteria import CRITERIA
from shopfront.shop.model import Shop
from shopfront.shop.resources import ONE, Level
from shopfront.v1.chart_pb2 import (
    ChartedCapacity,
    ChartedJob,
    CriterionDescription,
    Levels,
    OperationColumns,
    PlanChart,
    ShopChart,
)

# The time axis marks midnights for about eleven years at most.
_MOST_DAYS = 4000
# Open hours reach so many days past the last work, so that a planner sees where work could be moved to.
_DAYS_OF_MARGIN = 2


def shop_chart(shop: Shop, plans: Sequence[PlanChart]) -> ShopChart:
    """The chart of a shop, whose calendars reach as far as any of these plans."""
    first = min(shop.now, *(min(plan.start) for plan in plans))
    last = max(shop.now, *(max(plan.end) for plan in plans))
    families = sorted({operation.family for operation in shop.operations})
    chart = ShopChart(
        now=shop.now,
        end=last,
        materials=[material.id for material in shop.materials],
        jobs=[ChartedJob(id=job.id, due=job.due, deadline=job.deadline, weight=job.weight) for job in shop.jobs],
        families=families,
        operations=_operation_columns(shop, families),
        criteria=criterion_descriptions(),
    )
    if shop.clock.has_origin:
        _add_clock(chart, shop.clock, first, last)
        chart.end = max(last, min(shop.horizon, int(chart.midnights[-1])))
    _add_capacities(chart, shop)
    return chart


def criterion_descriptions() -> list[CriterionDescription]:
    return [
        CriterionDescription(name=name, words=criterion.words, meaning=criterion.meaning, is_time=criterion.is_time)
        for name, criterion in CRITERIA.items()
    ]


def _add_clock(chart: ShopChart, clock: Clock, first: int, last: int) -> None:
    chart.clock.origin_time.FromNanoseconds(clock.origin)
    chart.clock.unit.FromNanoseconds(clock.unit)
    chart.clock.time_zone = str(clock.zone)
    chart.time_unit = clock.unit_name
    first_day, last_day = clock.local(first).date(), clock.local(last).date()
    day_count = min(_MOST_DAYS, (last_day - first_day).days + 2 + _DAYS_OF_MARGIN)
    days = (first_day + timedelta(days=offset) for offset in range(day_count))
    chart.midnights.extend((clock.local_moment(day, 0) - clock.origin) / clock.unit for day in days)


def _add_capacities(chart: ShopChart, shop: Shop) -> None:
    supplies: dict[tuple[Level, ...], int] = {}

    def capacity(name: str, kind: str, levels: Sequence[Level]) -> ChartedCapacity:
        return ChartedCapacity(id=name, kind=kind, supply=supplies.setdefault(tuple(levels), len(supplies)))

    # Many machines keep the same hours, which are worked out once.
    kinds = dict.fromkeys((machine.hours, machine.capacity) for machine in shop.machines)
    levels_by_kind = {
        (hours, places): [Level(*window, places * ONE) for window in hours.windows(shop.now, chart.end)]
        for hours, places in kinds
    }
    for machine in shop.machines:
        kind = "work centre" if machine.capacity > 1 else "machine"
        chart.machines.append(capacity(machine.id, kind, levels_by_kind[machine.hours, machine.capacity]))
    for resource in shop.resources:
        levels = resource.supply.levels(shop.now, chart.end)
        chart.resources.append(capacity(resource.id, resource_kind(resource), levels))
    chart.supplies.extend(
        Levels(
            start=[level.start for level in levels],
            end=[level.end for level in levels],
            amount=[level.amount / ONE for level in levels],
        )
        for levels in supplies
    )


def _operation_columns(shop: Shop, families: Sequence[str]) -> OperationColumns:
    operations = shop.operations
    family_index = {name: index for index, name in enumerate(families)}
    begun = {index: operation.begun for index, operation in enumerate(operations) if operation.begun}
    return OperationColumns(
        id=[operation.id for operation in operations],
        job=[operation.job for operation in operations],
        family=[family_index[operation.family] for operation in operations],
        option_count=[len(operation.options) for operation in operations],
        option_machine=[machine for operation in operations for machine in operation.options],
        running=[index for index, work in begun.items() if work.remaining],
        finished=[index for index, work in begun.items() if not work.remaining],
        pinned=[
            index
            for index, operation in enumerate(operations)
            if not operation.begun and (operation.pin_machine is not None or operation.pin_start is not None)
        ],
        predecessor=[before for operation in operations for before in operation.predecessors],
        successor=[index for index, operation in enumerate(operations) for _ in operation.predecessors],
    )
