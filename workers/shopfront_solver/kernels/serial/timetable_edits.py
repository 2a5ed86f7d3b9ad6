"""Changes a booked timetable in place: takes work out, puts it back, and keeps the result or undoes it.

All other work stays where it is, so an edit costs the same in a plant of any size.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.calendars import FOREVER
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import (
    NEVER,
    ORDER,
    STEP,
    Floats,
    Genes,
    Indices,
    Integers,
    Objective,
    Problem,
    Records,
    Solution,
    record,
)
from shopfront_solver.kernels.evaluation import choose_option, completion_of, count_job, count_start, find_maxima
from shopfront_solver.kernels.jit import entry, inlined, kernel, signed, span
from shopfront_solver.kernels.sequences import clear, foot, join
from shopfront_solver.kernels.serial.arrays import (
    CLEAR,
    PICKS,
    PLACED,
    SETUP_STARTS,
    SETUP_USES,
    Constraints,
    Ledger,
    Placer,
)
from shopfront_solver.kernels.serial.bookings import (
    book_operation,
    book_setup,
    list_picked_work,
    list_setup,
    remember_setup_picks,
    setup_before,
)
from shopfront_solver.kernels.serial.profiles import blocked_until, take_back
from shopfront_solver.kernels.serial.timetables import hurry_cost
from shopfront_solver.kernels.serial.work import end_of_work

JOURNAL_STATE = record(int64="touched nodes")


class Journal(NamedTuple):
    """The timetable as it was last kept, and the rows that the edit under way has touched."""

    state: Records  # one record
    touched: Indices
    is_touched: NDArray[np.bool_]
    steps: Records
    placed: Records
    handed_on: Integers
    picks: NDArray[np.int32]
    completions: Integers
    loads: Integers
    values: Floats


def new_journal(solution: Solution, placer: Placer) -> Journal:
    rows = len(solution.steps)
    return Journal(
        np.zeros(1, JOURNAL_STATE),
        touched=np.zeros(rows, np.uint32),
        is_touched=np.zeros(rows, np.bool_),
        steps=np.zeros(rows, STEP),
        placed=np.zeros(rows, PLACED),
        handed_on=np.zeros_like(placer.handed_on),
        picks=np.zeros_like(placer.picks),
        completions=np.zeros_like(solution.completions),
        loads=np.zeros_like(solution.loads),
        values=np.zeros_like(solution.values),
    )


@inlined
def touch(journal: Journal, row: int) -> None:
    if not journal.is_touched[row]:
        journal.is_touched[row] = True
        journal.touched[journal.state[0].touched] = row
        journal.state[0].touched += 1


@kernel
def _book(
    constraints: Constraints, ledger: Ledger, placer: Placer, operation: int, step: Records, with_work: bool
) -> None:
    if with_work:
        end_work = book_operation(constraints, ledger, placer, operation, step)
    else:
        end_work = list_picked_work(constraints, ledger, placer, operation, step)
    if constraints.sites[step.machine].has_sequence:
        book_setup(constraints, ledger, placer, operation, step, end_work)


@inlined
def _release(
    constraints: Constraints, ledger: Ledger, placer: Placer, operation: int, step: Records, with_work: bool
) -> None:
    placed = placer.placed[operation]
    if with_work or (placed.has_staffed_setup and placed.setup_booked):
        ledger.state[0].is_releasing = 1
        _book(constraints, ledger, placer, operation, step, with_work)
        ledger.state[0].is_releasing = 0
    placed.setup_booked = placed.has_staffed_setup = 0


@inlined
def unsettle(constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, operation: int) -> None:
    """Give up the booking of a setup, so that other work may come before it."""
    _release(constraints, ledger, placer, operation, solution.steps[operation], False)
    placer.placed[operation].is_unsettled = 1


@inlined
def settle(constraints: Constraints, solution: Solution, ledger: Ledger, placer: Placer, operation: int) -> bool:
    """Book an unsettled setup without moving the work. False if there is no room for it."""
    step, placed = solution.steps[operation], placer.placed[operation]
    site, free = constraints.sites[step.machine], solution.steps[step.previous].end
    if step.setup and end_of_work(ledger, 0, 0, site.calendar, free, step.setup) > step.start:
        return False
    tools = list_setup(constraints, ledger, site, list_picked_work(constraints, ledger, placer, operation, step))
    setup_start = step.start
    if step.setup and tools[1] > SETUP_USES:
        starts = (signed(free), NEVER)
        setup_start, setup_end = setup_before(ledger, tools, site.calendar, starts, step.setup, step.start, step.start)
        if setup_end == FOREVER:
            return False
        remember_setup_picks(constraints, ledger, placer, operation)
    placed.setup_start = setup_start
    placed.setup_booked = step.setup
    placed.is_unsettled = 0
    _book(constraints, ledger, placer, operation, step, False)
    return True


@inlined
def take_out(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    journal: Journal,
    operation: int,
) -> None:
    step, placed = solution.steps[operation], placer.placed[operation]
    touch(journal, operation)
    _release(constraints, ledger, placer, operation, step, True)
    placed.is_placed = placed.is_unsettled = 0
    if constraints.sites[step.machine].has_sequence:
        touch(journal, step.previous)
        touch(journal, step.next)
        join(problem, solution, step.previous, step.next)
        if step.next < problem.size:
            unsettle(constraints, solution, ledger, placer, step.next)


@inlined
def note_insertion(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    journal: Journal,
    operation: int,
) -> None:
    """After an operation has been placed again: its neighbours have changed, and the next setup may be shorter."""
    step = solution.steps[operation]
    if constraints.sites[step.machine].has_sequence:
        touch(journal, step.previous)
        touch(journal, step.next)
        if step.next < problem.size and solution.steps[step.next].setup != placer.placed[step.next].setup_booked:
            unsettle(constraints, solution, ledger, placer, step.next)


@inlined
def _leaves_a_shortage(constraints: Constraints, ledger: Ledger, operation: int, old_end: int, end: int) -> bool:
    """Whether work that stayed in place lacks what an operation now produces later."""
    task = constraints.tasks[operation]
    for index in span(task.first_produced, task.end_produced if end > old_end else task.first_produced):
        if blocked_until(ledger, constraints.flows[index].profile, old_end, end, 0, 1) != CLEAR:
            return True
    return False


@inlined
def measure(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    objective: Objective,
    ledger: Ledger,
    journal: Journal,
) -> bool:
    """Bring the values up to date with an edit that has put all back. False if it leaves a stock negative."""
    values = solution.values
    for value in range(measures.VALUE_COUNT):
        values[value] = journal.values[value]
    for index in range(journal.state[0].touched):
        row = signed(journal.touched[index])
        if row >= problem.size:
            continue
        old, new, spec, task = journal.steps[row], solution.steps[row], problem.operations[row], constraints.tasks[row]
        if _leaves_a_shortage(constraints, ledger, row, old.end, new.end):
            return False
        values[measures.SETUP_TIME] += new.setup - old.setup
        values[measures.SETUP_COST] += new.setup_cost - old.setup_cost
        values[measures.DOWNSTREAM_COST] += hurry_cost(task, new.start) - hurry_cost(task, old.start)
        count_start(values, spec, old.start, -1.0)
        count_start(values, spec, new.start, 1.0)
        if new.option != old.option:
            option, new.option = new.option, old.option
            choose_option(problem, solution, objective, row, option)
        completion = completion_of(problem, solution, spec.job)
        if completion != solution.completions[spec.job]:
            count_job(problem, values, spec.job, solution.completions[spec.job], -1.0)
            count_job(problem, values, spec.job, completion, 1.0)
            solution.completions[spec.job] = completion
    find_maxima(problem, solution)
    return True


@inlined
def _copy_row(problem: Problem, source: Journal, target: Journal, row: int) -> None:
    old_machine = target.steps[row].machine
    target.steps[row] = source.steps[row]
    if row < problem.size:
        job, machine = problem.operations[row].job, source.steps[row].machine
        target.placed[row] = source.placed[row]
        target.handed_on[row] = source.handed_on[row]
        target.completions[job] = source.completions[job]
        target.loads[machine] = source.loads[machine]
        target.loads[old_machine] = source.loads[old_machine]
        for index in range(source.picks.shape[1]):
            target.picks[row, index] = source.picks[row, index]


@kernel
def close_edit(
    problem: Problem, solution: Solution, ledger: Ledger, placer: Placer, journal: Journal, is_kept: bool
) -> None:
    """Keep the edit under way, or undo it."""
    state = journal.state[0]
    edited = Journal(
        journal.state,
        journal.touched,
        journal.is_touched,
        solution.steps,
        placer.placed,
        placer.handed_on,
        placer.picks,
        solution.completions,
        solution.loads,
        solution.values,
    )
    source, target = (edited, journal) if is_kept else (journal, edited)
    for index in range(state.touched):
        journal.is_touched[journal.touched[index]] = False
        _copy_row(problem, source, target, journal.touched[index])
    for value in range(measures.VALUE_COUNT):
        target.values[value] = source.values[value]
    if not is_kept:
        take_back(ledger, state.nodes, 0)
    ledger.state[0].bookings = state.touched = 0
    state.nodes = ledger.state[0].nodes


@entry
def book_timetable(
    problem: Problem,
    constraints: Constraints,
    solution: Solution,
    ledger: Ledger,
    placer: Placer,
    journal: Journal,
    genes: Genes,
) -> None:
    """Book a loaded timetable just as it is, in an empty ledger. Its order must be that of the starts."""
    clear(problem, solution)
    setup_time, setup_cost = solution.values[measures.SETUP_TIME], solution.values[measures.SETUP_COST]
    for position in range(problem.size):
        operation = genes[ORDER, position]
        step, placed = solution.steps[operation], placer.placed[operation]
        if constraints.sites[step.machine].has_sequence:
            join(problem, solution, solution.steps[foot(problem, step.machine)].previous, operation)
            join(problem, solution, operation, foot(problem, step.machine))
        placed.setup_start = np.int32(genes[SETUP_STARTS, operation])
        placed.setup_booked = step.setup
        placed.is_placed = 1
        placed.is_unsettled = placed.breach = 0
        for index in range(placer.picks.shape[1]):
            placer.picks[operation, index] = np.int32(genes[PICKS + index, operation])
        _book(constraints, ledger, placer, operation, step, True)
        ledger.state[0].bookings = 0
    solution.values[measures.SETUP_TIME], solution.values[measures.SETUP_COST] = setup_time, setup_cost
    for machine in range(len(problem.machines)):
        journal.loads[machine] = solution.loads[machine]
    for row in range(len(solution.steps)):
        touch(journal, row)
    close_edit(problem, solution, ledger, placer, journal, True)
