"""Books an operation's work, setup and materials in the ledger, and finds room for its setup."""

from shopfront.shop.calendars import FOREVER
from shopfront.shop.resources import ONE
from shopfront_solver.kernels.arrays import NEVER, NONE, Records
from shopfront_solver.kernels.jit import inlined, kernel, span
from shopfront_solver.kernels.serial.arrays import CLEAR, SETUP_USES, Constraints, Ledger, Placer
from shopfront_solver.kernels.serial.profiles import blocked_until, book
from shopfront_solver.kernels.serial.work import (
    assign,
    book_work,
    earliest_work,
    end_of_work,
    joint_amount,
    start_to_reach,
)


@inlined
def _list_needs(constraints: Constraints, ledger: Ledger, owner: Records, first_use: int) -> int:
    """Make uses of an option's or a setup's needs, each with its first candidate. Returns the end of the uses."""
    for index in span(owner.first_need, owner.end_need):
        need, use = constraints.needs[index], ledger.uses[first_use]
        use.amount = need.amount
        use.needed_for = need.length
        use.first_candidate = need.first_candidate
        use.end_candidate = need.end_candidate
        assign(ledger, use, ledger.candidates[need.first_candidate])
        first_use += 1
    return first_use


@inlined
def list_work(constraints: Constraints, ledger: Ledger, option: int, site: Records) -> int:
    """The uses of an option: its needs, then its place on its machine."""
    end_use = _list_needs(constraints, ledger, constraints.modes[option], 0)
    if site.profile == NONE:
        return end_use
    use = ledger.uses[end_use]
    use.amount = ONE
    use.needed_for = NEVER
    use.first_candidate = use.end_candidate = 0
    assign(ledger, use, site.profile)
    return end_use + 1


@inlined
def list_setup(constraints: Constraints, ledger: Ledger, site: Records, end_work: int) -> tuple[int, int]:
    """The uses of a setup: its own needs, then the tools of the work. Returns where the tools begin and end."""
    first_tool = end_use = _list_needs(constraints, ledger, site, SETUP_USES)
    for index in range(end_work):
        if ledger.uses[index].is_held:
            use = ledger.uses[end_use]
            use.amount = ledger.uses[index].amount
            use.needed_for = NEVER
            use.first_candidate = use.end_candidate = 0
            assign(ledger, use, ledger.uses[index].profile)
            end_use += 1
    return first_tool, end_use


@inlined
def _restore_picks(
    ledger: Ledger, placer: Placer, operation: int, first_pick: int, first_use: int, end_use: int
) -> None:
    for index in range(first_use, end_use):
        use = ledger.uses[index]
        if use.end_candidate - use.first_candidate > 1:
            assign(ledger, use, placer.picks[operation, first_pick + index - first_use])


@inlined
def list_picked_work(constraints: Constraints, ledger: Ledger, placer: Placer, operation: int, step: Records) -> int:
    """The uses of an operation whose option and picks are chosen."""
    end_work = list_work(constraints, ledger, step.option, constraints.sites[step.machine])
    _restore_picks(ledger, placer, operation, 0, 0, end_work)
    return end_work


@kernel
def _earliest_setup(
    ledger: Ledger, tools: tuple[int, int], calendar: int, since: int, setup: int, last_end: int, work_start: int
) -> tuple[int, int]:
    """The start and end of the earliest setup whose tools then stay free until the work starts, or FOREVER."""
    first_tool, end_use = tools
    while True:
        start, end = earliest_work(ledger, SETUP_USES, end_use, calendar, since, setup, (CLEAR, last_end), 0)
        since = CLEAR
        for index in range(first_tool, end_use if end < work_start else first_tool):
            tool = ledger.uses[index]
            amount = joint_amount(ledger, first_tool, end_use, tool, 0)
            since = max(since, blocked_until(ledger, tool.profile, end, work_start, amount, 1))
        if since == CLEAR:
            return start, end


@inlined
def setup_before(
    ledger: Ledger,
    tools: tuple[int, int],
    calendar: int,
    starts: tuple[int, int],
    setup: int,
    work_start: int,
    last_end: int,
) -> tuple[int, int]:
    """The start and end of a setup with needs, or FOREVER. `starts` has when the machine is free, and a wish or NEVER.

    It is done as wished, or else just in time, since it holds the tools. Failing that, it is done as early as it can.
    """
    free, wished = starts
    in_time = start_to_reach(ledger, SETUP_USES, tools[1], calendar, free, setup, work_start + 1) - 1
    in_time = max(free, min(wished, in_time))
    start, end = _earliest_setup(ledger, tools, calendar, in_time, setup, work_start, work_start)
    if end == FOREVER:
        start, end = _earliest_setup(ledger, tools, calendar, free, setup, last_end, work_start)
    return start, end


@inlined
def remember_setup_picks(constraints: Constraints, ledger: Ledger, placer: Placer, operation: int) -> None:
    for index in range(constraints.setup_pick_count):
        placer.picks[operation, constraints.pick_count + index] = ledger.uses[SETUP_USES + index].profile


@inlined
def book_setup(
    constraints: Constraints, ledger: Ledger, placer: Placer, operation: int, step: Records, end_work: int
) -> None:
    """For as long as its `setup_booked` says. The uses of its work must be listed."""
    site, placed = constraints.sites[step.machine], placer.placed[operation]
    first_tool, end_use = list_setup(constraints, ledger, site, end_work)
    placed.has_staffed_setup = end_use > SETUP_USES
    if not (placed.has_staffed_setup and placed.setup_booked):
        return
    _restore_picks(ledger, placer, operation, constraints.pick_count, SETUP_USES, first_tool)
    book_work(ledger, SETUP_USES, end_use, site.calendar, placed.setup_start, placed.setup_booked)
    if end_use > first_tool:
        set_up = end_of_work(ledger, SETUP_USES, end_use, site.calendar, placed.setup_start, placed.setup_booked)
        for index in range(first_tool, end_use if set_up < step.start else first_tool):
            book(ledger, ledger.uses[index].profile, set_up, step.start, ledger.uses[index].amount)


@inlined
def book_operation(constraints: Constraints, ledger: Ledger, placer: Placer, operation: int, step: Records) -> int:
    """Book its work and its materials, and note when it hands on. Returns the end of the work's uses."""
    calendar, transfer = constraints.sites[step.machine].calendar, constraints.modes[step.option].transfer
    end_work = list_picked_work(constraints, ledger, placer, operation, step)
    book_work(ledger, 0, end_work, calendar, step.start, step.duration)
    placer.handed_on[operation] = step.end
    if transfer:
        placer.handed_on[operation] = end_of_work(ledger, 0, end_work, calendar, step.start, transfer)
    task = constraints.tasks[operation]
    for index in span(task.first_consumed, task.end_produced):
        flow, is_consumed = constraints.flows[index], index < task.first_produced
        since, sign = (step.start, 1) if is_consumed else (step.end, -1)
        book(ledger, flow.profile, since, FOREVER, sign * flow.quantity)
    return end_work
