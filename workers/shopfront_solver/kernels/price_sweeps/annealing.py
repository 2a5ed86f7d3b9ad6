"""Sweeps and renewals of the prices in turn, and the exact cost by which their best plan is kept."""

from shopfront_solver.kernels.arrays import NEVER, Genes, Objective, Problem, Solution
from shopfront_solver.kernels.evaluation import objective_cost, tally_choices, tally_times
from shopfront_solver.kernels.jit import entry, kernel, span
from shopfront_solver.kernels.price_sweeps.arrays import Sweeper
from shopfront_solver.kernels.price_sweeps.prices import renew_prices
from shopfront_solver.kernels.price_sweeps.sweep import sweep
from shopfront_solver.kernels.random_numbers import RandomState, random_uniform
from shopfront_solver.kernels.sequences import encode
from shopfront_solver.kernels.sorting import sort_by_keys


@kernel
def _shuffle_order(problem: Problem, solution: Solution, sweeper: Sweeper, rng: RandomState) -> None:
    """Put each operation at a random time between its start and its successors', so that the cut meets others."""
    steps = solution.steps
    for operation in range(problem.size):
        step, spec = steps[operation], problem.operations[operation]
        latest = min(steps[step.next].start, steps[spec.successor].start)
        for link in span(spec.more_successors, spec.end_links):
            latest = min(latest, steps[problem.links[link]].start)
        latest = step.end if latest == NEVER else latest
        sweeper.sorter.keys[operation] = step.start + random_uniform(rng) * (latest - step.start)
    sort_by_keys(sweeper.sorter, solution.order)


@entry
def anneal_by_prices(
    problem: Problem,
    solution: Solution,
    objective: Objective,
    sweeper: Sweeper,
    best: Genes,
    rng: RandomState,
    sweeps: int,
    is_new: bool,
) -> None:
    """Make so many sweeps. For a new plan or a new softness, one without moves comes first, which counts the paths."""
    state = sweeper.state[0]
    for number in range(-int(is_new), sweeps):
        sweep(problem, solution, sweeper, rng, number >= 0)
        tally_choices(problem, solution, objective)
        tally_times(problem, solution)
        cost = objective_cost(objective, solution.values)
        if cost < state.best_cost:
            state.best_cost = cost
            encode(solution, best)
        _shuffle_order(problem, solution, sweeper, rng)
        renew_prices(problem, solution, objective, sweeper)
