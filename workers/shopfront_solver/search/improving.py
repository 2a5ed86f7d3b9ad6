"""The three local searches, each run from a starting plan to its end in slices."""

import math
from itertools import pairwise

import numpy as np

from shopfront.limits import MAX_TIME
from shopfront.shop.criteria import Term
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels import moves
from shopfront_solver.kernels.annealing import anneal, new_annealer
from shopfront_solver.kernels.balancing import balance
from shopfront_solver.kernels.layout import NEVER, Floats, Genes, Goal
from shopfront_solver.kernels.pricing import price
from shopfront_solver.kernels.tabu import new_tabu, tabu_search
from shopfront_solver.kernels.trial import new_trial
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.goals import depends_on_options_only, depends_on_time, is_maximum
from shopfront_solver.search.session import Found, Lane

# The work of one slice, for about SLICE_SECONDS.
_TABU_ROWS = 700_000
_BALANCING_MOVES = 100_000
_LEAST_SHARE = 0.06
# In mean durations: the slack at which work behind a window has a third of a critical one's price.
_SOFTNESS = 0.12


def tabu_suits(encoding: Encoding, goal: Goal) -> bool:
    """Tabu search needs tails, and can estimate only its lead and the values that ignore time."""
    problem, values = encoding.problem, goal.terms["value"]
    if len(problem.windows) or (problem.jobs["deadline"] < encoding.reach).any():
        return False
    latest = max(problem.operations["release"].max(), problem.machines["free_from"].max())
    if (problem.operations["latest_start"][: problem.size] != NEVER).any() or latest + encoding.serial_work > min(
        encoding.reach, MAX_TIME // 2
    ):
        return False
    matters = (goal.terms["penalty"] > 0) | (goal.terms["weight"] > 0.05 * goal.terms["weight"][0])
    matters &= ~np.isin(values, (at.BREACH, at.SPILL))  # in such a shop they stay 0
    return is_maximum(values[0]) and all(map(depends_on_options_only, values[1:][matters[1:]]))


class TabuSearch:
    def __init__(self, lane: Lane, *, keeps_options: bool = False) -> None:
        self.lane, self._keeps_options = lane, keeps_options
        self.tabu = new_tabu(lane.problem)

    def improve(
        self, goal: Goal, genes: Genes, patience: int, bias: float, samples: int = 0, tenure: int = 100
    ) -> Found:
        """Search until so many iterations have brought no better plan."""
        lane, problem, tabu = self.lane, self.lane.problem, self.tabu
        lead, jobs, specs = goal.terms["value"][0], problem.jobs, problem.operations[: problem.size]
        origins = {Term.COMPLETION: np.zeros(len(jobs)), Term.FLOW_TIME: jobs["release"], Term.TARDINESS: jobs["due"]}
        offsets = -origins[at.TERMS[lead]].astype(np.int64)
        tabu.final_tails[:] = np.where(specs["ends_job"], offsets[specs["job"]], -NEVER)
        tabu.forbidden_until[:] = 0
        tabu.state[:] = 0
        state = tabu.state[0]
        state["floor"] = max((jobs["begun_end"] + offsets).max(), 0 if at.TERMS[lead] == Term.TARDINESS else -NEVER)
        state["tallies_times"] = any(depends_on_time(value) and value != lead for value in lane.session.values)
        state["patience"], state["bias"], state["samples"], state["best_cost"] = patience, bias, samples, np.inf
        state["tenure"], state["keeps_options"] = tenure, self._keeps_options
        best = genes.copy()
        lane.evaluate(goal, genes)
        lane.sort_by_time()
        iterations, finished = max(2, _TABU_ROWS // (problem.size + 30)), False
        while not finished:
            finished = lane.run(tabu_search, problem, lane.plan, goal, tabu, lane.archive, best, lane.dice, iterations)
            lane.session.budget.evaluations += int(state["evaluations"])
            state["evaluations"] = 0
        return lane.evaluate(goal, best)


def balanced(lane: Lane, goal: Goal, genes: Genes, slices: float, heat: float) -> Genes:
    """The same order, with the options that are best for a goal that ignores time."""
    best, problem = genes.copy(), lane.problem
    hottest, rounds = heat * problem.mean_duration, math.ceil(slices)
    temperatures, count = (
        np.geomspace(hottest, min(hottest, 0.1) / 2, rounds + 1),
        int(_BALANCING_MOVES * slices / rounds),
    )
    for hot, cold in pairwise(temperatures):
        lane.evaluate(goal, best.copy())
        lane.run(balance, problem, lane.plan, goal, best, lane.dice, count, hot, cold)
        lane.session.budget.evaluations += count
    return best


class Annealing:
    def __init__(self, lane: Lane, *, keeps_options: bool = False) -> None:
        self.lane, problem = lane, lane.problem
        self.trial, self.annealer = new_trial(problem), new_annealer(problem)
        self.moves_per_slice = int(np.clip(300_000 / math.sqrt(problem.size + 30), 4_000, 40_000))
        self._usable = np.ones(moves.MOVE_KINDS)
        self._usable[moves.REASSIGN] = len(problem.options) > problem.size
        self._usable[moves.FAMILY_RUN] = problem.has_setups
        if keeps_options:
            self._usable[[moves.REASSIGN, moves.EXCHANGE, moves.FAMILY_RUN]] = 0
        self._yields: dict[int, Floats] = {}

    def improve(self, goal: Goal, genes: Genes, slices: int, hot: float, cold: float) -> Found:
        """Cool from one share of the mean duration to another."""
        lane, state = self.lane, self.annealer.state[0]
        best = genes.copy()
        state["best_cost"] = lane.evaluate(goal, genes).cost
        self.trial.state["first"], self.trial.state["end"] = 0, lane.problem.size
        state["temperature"] = hot * lane.problem.mean_duration
        state["cooling"] = (cold / hot) ** (1 / (slices * self.moves_per_slice))
        state["focus_share"] = 0.5
        for number in range(slices):
            if number % 8 == 7:
                lane.evaluate(goal, lane.genes())
            lane.sort_by_time()
            self._slice(goal, best)
        return lane.evaluate(goal, best)

    def improve_window(self, goal: Goal, first: int, end: int, slices: int, temperature: float) -> None:
        """Anneal a stretch of the order of the plan that the lane holds. Its values are estimates afterwards."""
        lane, state, window = self.lane, self.annealer.state[0], self.trial.state[0]
        window["first"], window["end"], window["softness"] = first, end, _SOFTNESS * lane.problem.mean_duration
        price(lane.problem, lane.plan, goal, self.trial)
        state["temperature"], state["cooling"] = temperature * lane.problem.mean_duration, 1.0
        state["best_cost"] = -np.inf
        for _ in range(slices):
            self._slice(goal, np.zeros((2, 0), np.uint32))

    def prepare_descent(self, best_cost: float) -> None:
        """For a caller who runs the kernel itself, on the whole plan and with every usable kind of move alike."""
        self.trial.state["first"], self.trial.state["end"] = 0, self.lane.problem.size
        self.annealer.state["best_cost"] = best_cost
        self._share_proposals(self._usable)

    def _share_proposals(self, shares: Floats) -> None:
        kinds = self.annealer.kinds
        kinds["share"] = np.cumsum(shares) / shares.sum()
        kinds["share"][np.flatnonzero(shares)[-1] :] = 1.0

    def _slice(self, goal: Goal, best: Genes) -> None:
        """Kinds of move share the proposals by what each has lately gained for its work, under this lead."""
        lane, kinds, state = self.lane, self.annealer.kinds, self.annealer.state[0]
        yields = self._yields.setdefault(int(goal.terms["value"][0]), self._usable / self._usable.sum())
        self._share_proposals(self._usable * (_LEAST_SHARE + yields))
        kinds["work"], kinds["gain"], state["evaluations"] = 1.0, 0.0, 0
        arguments = (lane.problem, lane.plan, goal, self.trial, self.annealer, lane.archive, best, lane.dice)
        lane.run(anneal, *arguments, self.moves_per_slice)
        lane.session.budget.evaluations += int(state["evaluations"])
        rates = np.sqrt(kinds["gain"] / kinds["work"])
        if rates.any():
            yields += 0.1 * (rates / rates.sum() - yields)
