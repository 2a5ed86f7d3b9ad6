"""The values of a placed list, and its timetable as genes."""

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import CHOICES, NEVER, NONE, ORDER, Genes, Objective, Problem, Records, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, inlined, kernel
from shopfront_solver.kernels.pareto_archive import Archive, reserve
from shopfront_solver.kernels.serial.arrays import (
    BREACHES,
    ENDS,
    PICKS,
    PREVIOUS,
    SETUP_STARTS,
    STARTS,
    WANTED_OPTIONS,
    Constraints,
    Ledger,
    Placer,
)
from shopfront_solver.kernels.timing import setup_between

# What it costs to pass the maximum wait of begun work by a unit: more than any criterion gains, less than a rule.
_HURRY = 20.0


@inlined
def hurry_cost(task: Records, start: int) -> float:
    cost: float = _HURRY * max(0, start - task.wished_start)
    return cost


@inlined
def _count_breach(constraints: Constraints, solution: Solution, operation: int, breach: int) -> None:
    solution.values[measures.VIOLATION] += breach
    solution.values[measures.DOWNSTREAM_COST] += hurry_cost(
        constraints.tasks[operation], solution.steps[operation].start
    )


@kernel
def tally(
    problem: Problem, constraints: Constraints, solution: Solution, objective: Objective, ledger: Ledger, placer: Placer
) -> None:
    """Work out every value of a list that is wholly placed."""
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)
    solution.values[measures.VIOLATION] += ledger.state[0].is_full
    for operation in range(problem.size):
        _count_breach(constraints, solution, operation, placer.placed[operation].breach)


@kernel
def write_timetable(solution: Solution, ledger: Ledger, placer: Placer, genes: Genes) -> None:
    picks = placer.picks.shape[1]
    for operation in range(len(solution.order)):
        step, placed = solution.steps[operation], placer.placed[operation]
        genes[CHOICES, operation] = step.option
        genes[ORDER, operation] = placer.marks[operation].operation
        genes[STARTS, operation] = step.start
        genes[ENDS, operation] = step.end
        genes[PREVIOUS, operation] = step.previous
        genes[SETUP_STARTS, operation] = placed.setup_start
        genes[BREACHES, operation] = min(NEVER, placed.breach + ledger.state[0].is_full)
        genes[WANTED_OPTIONS, operation] = placer.wanted_options[operation]
        for index in range(picks):
            genes[PICKS + index, operation] = placer.picks[operation, index]
        for index in range(placer.wanted_picks.shape[1]):
            genes[PICKS + picks + index, operation] = placer.wanted_picks[operation, index]


@entry
def save_timetable(solution: Solution, ledger: Ledger, placer: Placer, genes: Genes) -> None:
    write_timetable(solution, ledger, placer, genes)


@inlined
def offer_timetable(archive: Archive, solution: Solution, ledger: Ledger, placer: Placer) -> None:
    """Admit a placed list to the archive if it meets the rules and no point covers it."""
    if solution.values[measures.VIOLATION] == 0:
        row = reserve(archive, solution.values)
        if row != NONE:
            write_timetable(solution, ledger, placer, archive.stored_genes[row])


@entry
def load_timetable(
    problem: Problem, constraints: Constraints, solution: Solution, objective: Objective, genes: Genes
) -> None:
    """Give a solution the times and the values of a timetable. Nothing is booked."""
    for operation in range(problem.size):
        step = solution.steps[operation]
        solution.order[operation] = genes[ORDER, operation]
        step.option = genes[CHOICES, operation]
        step.machine = problem.options[step.option].machine
        step.duration = problem.options[step.option].duration
        step.start = np.int32(genes[STARTS, operation])
        step.end = np.int32(genes[ENDS, operation])
        step.setup, step.setup_cost = setup_between(problem, step.machine, genes[PREVIOUS, operation], operation)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)
    for operation in range(problem.size):
        _count_breach(constraints, solution, operation, genes[BREACHES, operation])
