"""Two greedy choices of machines along a given order."""

import numpy as np

from shopfront_solver.kernels.arrays import CHOICES, NONE, ORDER, Genes, Indices, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.sequences import append, clear, foot
from shopfront_solver.kernels.timing import fit, ready_time, setup_between


@kernel
def append_earliest(problem: Problem, solution: Solution, position: int, first_option: int, end_option: int) -> None:
    """Put an operation last on a machine, by the one of a range of its options that ends first."""
    operation = problem.options[first_option].operation
    step = solution.steps[operation]
    ready = ready_time(problem, solution, operation)
    best = NONE
    for option in range(first_option, end_option):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        last = solution.steps[foot(problem, machine)].previous
        setup = setup_between(problem, machine, last, operation)[0]
        start, end, window = fit(problem, solution, operation, last, ready, setup, duration)
        if best == NONE or end < step.end:
            best = option
            step.start, step.end, step.window = start, end, window
    append(problem, solution, position, best)


@entry
def build_earliest(problem: Problem, solution: Solution, objective: Objective, sequence: Indices) -> None:
    """Build a solution by appending each operation of `sequence` to the machine that completes it first."""
    clear(problem, solution)
    for position in range(problem.size):
        spec = problem.operations[sequence[position]]
        append_earliest(problem, solution, position, spec.first_option, spec.end_option)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)


@entry
def assign_by_load(problem: Problem, solution: Solution, genes: Genes, kept: int) -> None:
    """Keep the options of the first `kept` operations of the order, and give each later one the least loaded machine.

    A machine's load counts the operation itself. `genes` is changed in place, and `solution` only lends its `loads`.
    """
    loads = solution.loads
    for machine in range(len(problem.machines)):
        loads[machine] = problem.machines[machine].begun_load
    for position in range(problem.size):
        operation = genes[ORDER, position]
        if position >= kept:
            spec = problem.operations[operation]
            least = np.inf
            for option in span(spec.first_option, spec.end_option):
                load = loads[problem.options[option].machine] + problem.options[option].duration
                if load < least:
                    least = load
                    genes[CHOICES, operation] = option
        chosen = problem.options[genes[CHOICES, operation]]
        loads[chosen.machine] += chosen.duration
