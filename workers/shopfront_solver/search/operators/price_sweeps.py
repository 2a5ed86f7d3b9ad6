"""Runs annealing against shadow prices."""

import math
from typing import NamedTuple

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE, Genes, Objective, Problem, Solution, new_genes, new_solution
from shopfront_solver.kernels.price_sweeps.annealing import anneal_by_prices
from shopfront_solver.kernels.price_sweeps.arrays import CELLS_A_UNIT, MOVES_AN_OPERATION, Sweeper, new_sweeper
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.scalarization import slopes_at
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate


class Cooling(NamedTuple):
    """In mean durations."""

    softnesses: tuple[float, float]  # the first and the last
    temperatures: tuple[float, float]
    friction: float  # without it, moves that the prices cannot tell apart keep unsettling the work behind them


_BY_HEAT = Cooling((0.5, 0.15), (0.18, 0.0125), 0.005)
# In a large plant there are too few sweeps to regain the order of jobs that heat scatters.
_BY_SOFTNESS = Cooling((1.2, 0.22), (0.03, 0.01), 0.015)
# For a plan that is to be mended, not made anew.
GENTLY = Cooling((0.4, 0.2), (0.01, 0.005), 0.4)
# Over the last share of a run the temperature falls to 0.
_QUENCHING_SHARE = 0.2
# The softness falls in stages, since each costs a sweep.
_STAGES = 50
# One slice passes about so many operations, and each sweep costs as much again as a few.
_OPERATIONS_A_SLICE, _FIXED_OPERATIONS = 30_000, 100


def sweeps_a_slice(problem: Problem) -> float:
    return _OPERATIONS_A_SLICE / (problem.size + _FIXED_OPERATIONS)


class PriceSweeps:
    """One line of sweeps, which any thread can take further. So it has a solution of its own."""

    def __init__(self, encoding: Encoding, objective: Objective, genes: Genes, cooling: Cooling | None = None) -> None:
        problem = encoding.problem
        self.slices = 0
        self._cooling = cooling or (_BY_SOFTNESS if needs_rolling_horizon(problem) else _BY_HEAT)
        self._solution = new_solution(problem)
        encoding.load(self._solution, objective, genes)
        self._sweeper = new_sweeper(problem, self._solution.steps)
        self._sweeper.state["friction"] = self._cooling.friction * problem.mean_duration
        self._objective, self._stage = objective, NONE  # for which the prices hold

    def step(self, thread: SearchThread, objective: Objective, cooled: float, cost_to_beat: float) -> Candidate | None:
        """One slice, at a share of the cooling. Returns its best plan, if that beats the cost."""
        problem, solution, sweeper, state = thread.problem, self._solution, self._sweeper, self._sweeper.state[0]
        is_new = objective is not self._objective or int(cooled * _STAGES) != self._stage
        if is_new:
            self._objective, self._stage = objective, int(cooled * _STAGES)
            state["softness"] = problem.mean_duration * _between(*self._cooling.softnesses, cooled)
            state["scale"] = CELLS_A_UNIT / state["softness"]
            _price_choices(problem, solution, objective, sweeper)
        quenched = min(1.0, (1 - cooled) / _QUENCHING_SHARE)
        state["temperature"] = problem.mean_duration * _between(*self._cooling.temperatures, cooled) * quenched
        state["best_cost"] = cost_to_beat
        sweeps, best = math.ceil(sweeps_a_slice(problem)), new_genes(problem)
        self.slices += 1
        thread.run(anneal_by_prices, problem, solution, objective, sweeper, best, thread.rng, sweeps, is_new)
        thread.session.budget.evaluations += sweeps * problem.size * MOVES_AN_OPERATION
        return thread.evaluate(objective, best) if state["best_cost"] < cost_to_beat else None


def _between(first: float, last: float, share: float) -> float:
    return first * math.pow(last / first, share)


def _price_choices(problem: Problem, solution: Solution, objective: Objective, sweeper: Sweeper) -> None:
    """Price the options and the setups by the objective's slopes at the solution."""
    options, state = problem.options, sweeper.state[0]
    slopes = slopes_at(objective, solution.values)
    state["setup_price"], state["setup_cost_price"] = slopes[[measures.SETUP_TIME, measures.SETUP_COST]]
    state["violation_price"] = slopes[measures.VIOLATION]
    sweeper.option_prices[:] = (
        slopes[measures.TOTAL_WORKLOAD] * options["duration"]
        + slopes[measures.PROCESSING_COST] * options["cost"]
        + slopes[measures.MACHINE_CHANGES] * options["changes_machine"]
    )
