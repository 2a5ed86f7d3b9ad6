"""Notices about input that is valid but has no effect on any plan. Each kind is named once, by its first case."""

from collections.abc import Iterator, Sequence

from shopfront.errors import quoted
from shopfront.shop.calendars import Calendar, Span, merged, without
from shopfront.shop.clock import DAY
from shopfront.shop.model import Shop

# Shifts leave a gap within a week, or never, but for holidays. Longer overtime is not expanded to find out.
_LONGEST_COMPARED = 31 * DAY


def unused_input(shop: Shop) -> list[str]:
    """One notice for each kind of input that the shop has to no effect."""
    kinds = (_lags, _pins, _due_dates, _overtime, _families, _initial_families, _setups_under_way)
    return [_first_of(cases) for kind in kinds if (cases := list(kind(shop)))]


def _first_of(cases: Sequence[str]) -> str:
    if len(cases) == 1:
        return cases[0]
    return f"{cases[0]} The same holds for {len(cases) - 1:,} more."


def _lags(shop: Shop) -> Iterator[str]:
    lagged = [index for index, operation in enumerate(shop.operations) if operation.lag and not operation.begun]
    followed = {other for operation in shop.operations for other in operation.predecessors} if lagged else set()
    for index in lagged:
        if index not in followed:
            yield (
                f"The lag after {shop.label(index)} has no effect, since no step follows it. "
                "To count it toward the order's completion, add a last step of duration 0."
            )


def _pins(shop: Shop) -> Iterator[str]:
    for index, operation in enumerate(shop.operations):
        begun = operation.begun
        # A pin that the work has kept has done its job, and one on finished work is history.
        if begun and begun.remaining:
            is_kept = operation.pin_machine in (None, begun.machine) and operation.pin_start in (None, begun.start)
            if not is_kept:
                yield f"The pin of {shop.label(index)} has no effect, since that work has begun."


def _due_dates(shop: Shop) -> Iterator[str]:
    for job in shop.jobs:
        if job.due is not None and job.deadline is not None and job.due > job.deadline:
            yield f"The due date of job {quoted(job.id)} has no effect, since its deadline is earlier."


def _overtime(shop: Shop) -> Iterator[str]:
    used = {machine.calendar for machine in shop.machines}
    for name, calendar in shop.calendars.items():
        for start, end in calendar.overtime:
            what = f"The overtime of calendar {quoted(name)} from {shop.clock.show(start)} has no effect"
            if end <= shop.now:
                continue
            if name not in used:
                yield f"{what}, since no machine has that calendar."
            elif _is_open_anyway(calendar, (start, end), shop):
                yield f"{what}, since the calendar is open then anyway."


def _is_open_anyway(calendar: Calendar, period: Span, shop: Shop) -> bool:
    """Whether a calendar is open throughout a period without its overtime."""
    if not calendar.has_shifts:
        return without([period], merged(calendar.closed_days())) == [period]
    start, end = period
    is_short = (end - start) * shop.clock.unit <= _LONGEST_COMPARED
    return is_short and not without([period], merged(calendar.shift_windows(start, end)))


def _families(shop: Shop) -> Iterator[str]:
    if any(machine.setups for machine in shop.machines):
        return
    if len({operation.family for operation in shop.operations} - {""}) > 1:
        yield "The families of the operations have no effect, since no machine has changeovers."


def _initial_families(shop: Shop) -> Iterator[str]:
    used = {operation.begun.machine for operation in shop.operations if operation.begun}
    for number, machine in enumerate(shop.machines):
        if machine.family is not None and machine.setups is None and number not in used:
            yield f"The initial family of {shop.machine_label(number)} has no effect, since it has no changeovers."


def _setups_under_way(shop: Shop) -> Iterator[str]:
    unused = {number: machine.under_way.family for number, machine in enumerate(shop.machines) if machine.under_way}
    for operation in shop.operations if unused else ():
        for number in () if operation.begun else operation.options:
            if unused.get(number) == operation.family:
                del unused[number]
    for number, family in unused.items():
        yield (
            f"The setup under way on {shop.machine_label(number)} has no effect, "
            f"since it has no work of the family {quoted(family)} to do."
        )
