"""Tunes a dispatching rule to a shop and an objective."""

import numpy as np

from shopfront_solver.kernels.arrays import Objective
from shopfront_solver.search.operators.differential_evolution import DifferentialEvolution
from shopfront_solver.search.operators.dispatching import Dispatching, DispatchingRule, usual_rule
from shopfront_solver.search.session import Candidate

# A typical mutation of each coefficient.
_STEPS = np.array(
    DispatchingRule(
        lightness=0.3,
        log_duration=0.3,
        log_work_left=0.4,
        log_congestion_left=0.4,
        work_left=0.05,
        due=0.01,
        slowness=1.0,
        dearness=0.5,
        machine_change=0.5,
        lead_work=0.7,
        lead_queues=0.3,
        slack=0.04,
        setup=1.2,
        idle=1.0,
        lookahead=0.3,
        thrift=1.0,
        loyalty=0.7,
    )
)
_NOT_NEGATIVE = slice(DispatchingRule._fields.index("slack"), None)
# One slice dispatches about so many options, and each plan costs as much again as a few hundred.
_OPTIONS_A_SLICE = 20_000
_FIXED_OPTIONS = 500
# The expected queues are learned from the first plan and the 31st. Later it would change what a tuned rule means.
_LESSON_SPACING = 31
_LAST_LESSON = 200


class RuleTuner:
    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        first = np.array(usual_rule(objective.terms["value"][0]))
        self.evolution = DifferentialEvolution(first, _STEPS, _NOT_NEGATIVE)
        self._next_lesson = 1

    def step(self, dispatching: Dispatching) -> Candidate:
        """Try one slice's worth of rules, and return the best plan of those."""
        thread = dispatching.thread
        count = 1 + _OPTIONS_A_SLICE // (len(thread.problem.options) + _FIXED_OPTIONS)
        vectors = self.evolution.propose(thread.random, count)
        costs, found = dispatching.best_of(self.objective, [DispatchingRule(*vector) for vector in vectors])
        self.evolution.record(costs, vectors)
        if self._next_lesson <= self.evolution.tried < _LAST_LESSON:
            dispatching.features.learn_queues(thread.solution)
            self._next_lesson *= _LESSON_SPACING
        return found
