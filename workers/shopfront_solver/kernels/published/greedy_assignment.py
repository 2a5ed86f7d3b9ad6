"""Two greedy choices of machines along a given order."""

import numpy as np

from shopfront_solver.kernels.arrays import CHOICES, ORDER, Genes, Indices, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.sequences import append, clear, foot
from shopfront_solver.kernels.timing import fit, ready_time, setup_between


@kernel
def place_earliest(problem: Problem, solution: Solution, objective: Objective, sequence: Indices) -> None:
    """Append each operation to the machine that completes it first."""
    clear(problem, solution)
    for position in range(problem.size):
        operation = sequence[position]
        spec, step, ready = (
            problem.operations[operation],
            solution.steps[operation],
            ready_time(problem, solution, operation),
        )
        best = -1
        for option in span(spec.first_option, spec.end_option):
            machine, duration = problem.options[option].machine, problem.options[option].duration
            last = solution.steps[foot(problem, machine)].previous
            setup = setup_between(problem, machine, last, operation)[0]
            start, end, window = fit(problem, solution, operation, last, ready, setup, duration)
            if best < 0 or end < step.end:
                best, step.start, step.end, step.window = option, start, end, window
        append(problem, solution, position, best)
    tally_choices(problem, solution, objective)
    tally_times(problem, solution)


@entry
def build_earliest(problem: Problem, solution: Solution, objective: Objective, sequence: Indices) -> None:
    place_earliest(problem, solution, objective, sequence)


@entry
def assign_by_load(problem: Problem, solution: Solution, genes: Genes, kept: int) -> None:
    """Past the first so many of the order, give each operation the machine whose load it raises to the least."""
    loads = solution.loads
    for machine in range(len(problem.machines)):
        loads[machine] = problem.machines[machine].begun_load
    for position in range(problem.size):
        operation = genes[ORDER, position]
        spec, least = problem.operations[operation], np.inf
        if position >= kept:
            for option in span(spec.first_option, spec.end_option):
                load = loads[problem.options[option].machine] + problem.options[option].duration
                if load < least:
                    least, genes[CHOICES, operation] = load, option
        chosen = problem.options[genes[CHOICES, operation]]
        loads[chosen.machine] += chosen.duration
