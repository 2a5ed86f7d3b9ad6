"""Tuned dispatching, then ever longer rounds of annealing, the last of which ends with the budget."""

import math

import numpy as np

from shopfront_solver.search.operators.annealing import heat_share
from shopfront_solver.search.operators.rule_tuning import RuleTuner
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.single_objective import SingleObjective

_TUNING_SHARE = 0.15
_RULES_AN_OPERATION = 2
# In mean durations: the range of a round's first temperature, and its last one.
_HEATS = (0.175, 0.7)
_COLDEST = 0.015
# Rounds grow by a factor of 1 for every so many operations, within limits: a large shop needs one long round most.
_OPERATIONS_A_GROWTH, _LEAST_GROWTH, _MOST_GROWTH = 200, 2.0, 8.0
# A round takes all the time that is left, less a margin, once that is too little for it and a longer one.
_MARGIN = 0.97


class RepeatedAnnealing(SingleObjective):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        self.tuner = RuleTuner(self.objective)
        self.evolution = self.tuner.evolution
        self.tuning_share = _TUNING_SHARE
        self.heats = _HEATS
        self._round_slices = 1.0

    def step(self, operators: Operators) -> None:
        thread = operators.thread
        enough_rules = _RULES_AN_OPERATION * thread.problem.size * self.share
        if self.evolution.tried < enough_rules and self.fraction() < self.tuning_share:
            self.keep(self.tuner.step(operators.dispatching))
            return
        slices = self._next_round(thread)
        start = self.leader(thread)
        hot = math.exp(thread.random.uniform(*np.log(self.heats)))
        share = heat_share(thread.problem, self.scalarization.lead, start.cost)
        self.keep(operators.annealing.improve(self.objective, start.genes, slices, hot * share, _COLDEST * share))

    def try_out(self, operators: Operators, until: float) -> None:
        budget = self.session.budget
        for _ in operators.thread.progress_until((budget.fraction + until) / 2):
            best = self.keep(self.tuner.step(operators.dispatching))
        self.keep(operators.annealing.improve_until(self.objective, best.genes, until, self.heats[0], _COLDEST))

    def _next_round(self, thread: SearchThread) -> int:
        """Its length in slices, which has grown by its factor once each thread has had a round."""
        used = self.session.budget.fraction
        left = thread.slices_left() * min(1.0, 2 * self.share) * max(0.0, self.ends_at - used) / max(1e-9, 1 - used)
        growth = min(_MOST_GROWTH, max(_LEAST_GROWTH, thread.problem.size / _OPERATIONS_A_GROWTH))
        self._round_slices *= growth ** (1 / self.session.threads)
        slices = self._round_slices if left > (growth + 0.5) * self._round_slices else left * _MARGIN
        return max(1, math.ceil(slices))
