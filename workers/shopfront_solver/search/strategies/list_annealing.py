"""For shops with side constraints: a tuned priority rule, then ever longer rounds of annealing on the list."""

import numpy as np

from shopfront_solver.search.operators.differential_evolution import DifferentialEvolution
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.serial.list_rules import RULE_STEPS, ListRule, usual_list_rule
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.single_objective import SingleObjective

_TUNING_SHARE = 0.3
_RULES_AN_OPERATION = 1
_MOST_RULES_A_SLICE = 20
# In mean durations: a round's first temperature, and its last one.
_HOT, _COLD = 0.2, 0.01
# The first round's length in slices. A round takes all the time that is left once that is too little for two.
_FIRST_ROUND = 2.0
_GROWTH = 4.0


class ListAnnealing(SingleObjective):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        self.tuning_share = _TUNING_SHARE
        self.hot = _HOT
        first = np.array(usual_list_rule(scalarization.lead))
        self.evolution = DifferentialEvolution(first, np.array(RULE_STEPS), slice(None))
        self._round_slices = _FIRST_ROUND

    def step(self, operators: Operators) -> None:
        thread, budget = operators.thread, self.session.budget
        if self.is_tuning():
            self._tune(operators)
            return
        left = (self.ends_at - budget.fraction) * min(1.0, 2 * self.share)
        length = self._round_slices * (1 - budget.fraction) / max(1.0, thread.slices_left())
        self._round_slices *= _GROWTH ** (1 / self.session.threads)
        self._anneal(operators, self.leader(thread), budget.fraction + (length if left > _GROWTH * length else left))

    def is_tuning(self) -> bool:
        enough_rules = _RULES_AN_OPERATION * self.session.problem.size * self.share
        return self.evolution.tried < enough_rules and self.fraction() < self.tuning_share

    def try_out(self, operators: Operators, until: float) -> None:
        self._anneal(operators, self._tune_briefly(operators, until), until)

    def _tune_briefly(self, operators: Operators, until: float) -> Candidate:
        """For the tuning's share of a short run."""
        for _ in operators.thread.progress_until(until - (until - self.session.budget.fraction) * (1 - _TUNING_SHARE)):
            best = self._tune(operators)
        return best

    def _tune(self, operators: Operators) -> Candidate:
        lists = operators.lists
        count = min(_MOST_RULES_A_SLICE, 1 + lists.work_per_slice // self.session.problem.size)
        vectors = self.evolution.propose(operators.thread.random, count)
        costs, found = lists.best_of(self.objective, [ListRule(*vector) for vector in vectors])
        self.evolution.record(costs, vectors)
        return self.keep(found)

    def _anneal(self, operators: Operators, start: Candidate, until: float) -> None:
        heats = (operators.thread.varied(self.hot, -1, 1), _COLD)
        self.keep(
            operators.lists.improve_until(self.objective, start.genes, until, heats, ListRule(*self.evolution.best))
        )
