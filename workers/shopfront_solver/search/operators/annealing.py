"""Runs simulated annealing on a whole plan, or on one section of it."""

import math

import numpy as np

from shopfront.shop.criteria import Term
from shopfront_solver.kernels import annealing_moves, measures
from shopfront_solver.kernels.arrays import Floats, Genes, Objective, Problem
from shopfront_solver.kernels.delta_evaluation import new_delta_evaluator
from shopfront_solver.kernels.shadow_prices import price
from shopfront_solver.kernels.simulated_annealing import anneal, new_annealer
from shopfront_solver.search.operators.tabu import rows_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

# A move's work grows about with the root of the shop's size. These make a slice about SLICE_SECONDS.
_WORK_A_SLICE = 300_000
_FEWEST_MOVES, _MOST_MOVES = 4_000, 40_000
# Each usable kind of move keeps about this share of the proposals, however little it has gained.
_LEAST_SHARE = 0.06
# How far each slice moves the kinds' shares toward their latest gains.
_LEARNING_RATE = 0.1
# The share of the moves that are drawn from a critical path.
_FOCUS_SHARE = 0.5
# Running sums drift by rounding, so every so many slices they are worked out afresh.
_SLICES_BETWEEN_TALLIES = 8
# In mean durations: the slack at which work behind a section has a third of a critical one's price.
_SOFTNESS = 0.12
# With less tardiness for each job than this, in mean durations, the plans that matter differ by less than the usual
# temperatures. Those then fall with this power of it, down to a least share.
_USUAL_TARDINESS, _COOLING_POWER, _LEAST_HEAT_SHARE = 0.35, 0.7, 0.3


def heat_share(problem: Problem, lead: int, best_cost: float) -> float:
    """The share of the usual temperatures that suits a shop: less where little is late."""
    if lead not in measures.SUMS or measures.TERMS[lead] != Term.TARDINESS:
        return 1.0
    tardiness = max(0.0, best_cost) / len(problem.jobs) / problem.mean_duration
    return min(1.0, max(_LEAST_HEAT_SHARE, math.pow(tardiness / _USUAL_TARDINESS, _COOLING_POWER)))


class Annealing:
    """Temperatures are given in mean durations."""

    def __init__(self, thread: SearchThread, *, keeps_options: bool = False) -> None:
        problem = thread.problem
        self.thread = thread
        self.evaluator = new_delta_evaluator(problem)
        self.annealer = new_annealer(problem)
        self.moves_per_slice = int(np.clip(_WORK_A_SLICE / math.sqrt(rows_of(problem)), _FEWEST_MOVES, _MOST_MOVES))
        self._usable = np.ones(annealing_moves.MOVE_KINDS)
        self._usable[annealing_moves.REASSIGN] = len(problem.options) > problem.size
        self._usable[[annealing_moves.FAMILY_RUN, annealing_moves.BLOCKS]] = problem.has_setups
        if keeps_options:
            self._usable[[annealing_moves.REASSIGN, annealing_moves.EXCHANGE, annealing_moves.FAMILY_RUN]] = 0
        self._yields: dict[int, Floats] = {}  # for each lead, what each kind of move has lately gained

    def improve(self, objective: Objective, genes: Genes, slices: int, hot: float, cold: float) -> Candidate:
        """Cool from one temperature to another over so many slices, and return the best plan on the way."""
        thread, state = self.thread, self.annealer.state[0]
        best = self._begin(objective, genes)
        state["temperature"] = hot * thread.problem.mean_duration
        state["cooling"] = (cold / hot) ** (1 / (slices * self.moves_per_slice))
        for number in range(1, slices + 1):
            self._whole_slice(objective, best, number)
        return thread.evaluate(objective, best)

    def improve_until(self, objective: Objective, genes: Genes, until: float, hot: float, cold: float) -> Candidate:
        """As `improve`, but for as long as it takes to use that share of the budget."""
        thread, state = self.thread, self.annealer.state[0]
        best = self._begin(objective, genes)
        state["cooling"] = 1.0
        for number, progress in enumerate(thread.progress_until(until), start=1):
            state["temperature"] = hot * (cold / hot) ** progress * thread.problem.mean_duration
            self._whole_slice(objective, best, number)
        return thread.evaluate(objective, best)

    def _begin(self, objective: Objective, genes: Genes) -> Genes:
        """Load a starting plan, and return the genes that will hold the best one."""
        self._set_section(0, self.thread.problem.size)
        self.annealer.state["best_cost"] = self.thread.evaluate(objective, genes).cost
        self.annealer.state["focus_share"] = _FOCUS_SHARE
        return genes.copy()

    def _whole_slice(self, objective: Objective, best: Genes, number: int) -> None:
        if number % _SLICES_BETWEEN_TALLIES == 0:
            self.thread.evaluate(objective, self.thread.genes())
        self.thread.sort_by_time()
        self._slice(objective, best)

    def improve_section(self, objective: Objective, first: int, end: int, slices: int, temperature: float) -> None:
        """Anneal the positions `first` to `end` of the thread's solution. Its values are estimates afterwards."""
        thread, state = self.thread, self.annealer.state[0]
        self._set_section(first, end)
        self.evaluator.state["softness"] = _SOFTNESS * thread.problem.mean_duration
        price(thread.problem, thread.solution, objective, self.evaluator)
        state["temperature"] = temperature * thread.problem.mean_duration
        state["cooling"] = 1.0
        state["best_cost"] = -np.inf
        no_genes = np.zeros((2, 0), np.uint32)
        for _ in range(slices):
            self._slice(objective, no_genes)

    def prepare_descent(self, best_cost: float) -> None:
        """For a caller who runs the kernel itself, on the whole plan and with every usable kind of move alike."""
        self._set_section(0, self.thread.problem.size)
        self.annealer.state["best_cost"] = best_cost
        self._share_proposals(self._usable)

    def _set_section(self, first: int, end: int) -> None:
        self.evaluator.state["first"] = first
        self.evaluator.state["end"] = end

    def _share_proposals(self, shares: Floats) -> None:
        kinds = self.annealer.kinds
        kinds["share"] = np.cumsum(shares) / shares.sum()
        kinds["share"][np.flatnonzero(shares)[-1] :] = 1.0

    def _slice(self, objective: Objective, best: Genes) -> None:
        """Kinds of move share the proposals by what each has lately gained for its work, under this lead."""
        thread, kinds, state = self.thread, self.annealer.kinds, self.annealer.state[0]
        lead = int(objective.terms["value"][0])
        yields = self._yields.setdefault(lead, self._usable / self._usable.sum())
        self._share_proposals(self._usable * (_LEAST_SHARE + yields))
        kinds["work"] = 1.0
        kinds["gain"] = 0.0
        state["evaluations"] = 0
        arguments = (thread.problem, thread.solution, objective, self.evaluator, self.annealer, thread.archive, best)
        thread.run(anneal, *arguments, thread.rng, self.moves_per_slice)
        thread.session.budget.evaluations += int(state["evaluations"])
        rates = np.sqrt(kinds["gain"] / kinds["work"])
        if rates.any():
            yields += _LEARNING_RATE * (rates / rates.sum() - yields)
