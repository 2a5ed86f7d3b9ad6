"""Tunes a dispatching rule to a shop and an objective, by differential evolution among the best rules so far."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Objective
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
_ELITE = 12
# A variant draws one of each: the share of coefficients to mutate, and the size of the mutation in steps.
_MUTATION_RATES = (0.15, 0.4)
_MUTATION_SIZES = (0.3, 1.0, 2.0)
_LARGEST_DIFFERENCE_WEIGHT = 0.8
# One slice dispatches about so many options, and each plan costs as much again as a few hundred.
_OPTIONS_A_SLICE = 20_000
_FIXED_OPTIONS = 500
# The expected queues are learned from the first plan and the 31st. Later it would change what a tuned rule means.
_LESSON_SPACING = 31
_LAST_LESSON = 200


class RuleTuner:
    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.rules_tried = 0
        self._elite: list[tuple[float, Floats]] = []  # costs and coefficients, the best first
        self._next_lesson = 1

    def step(self, dispatching: Dispatching) -> Candidate:
        """Try one slice's worth of rules, and return the best plan of those."""
        thread = dispatching.thread
        if self._elite:
            count = 1 + _OPTIONS_A_SLICE // (len(thread.problem.options) + _FIXED_OPTIONS)
            vectors = [self._variant(thread.random) for _ in range(count)]
        else:
            vectors = [np.array(usual_rule(self.objective.terms["value"][0]))]
        costs, found = dispatching.best_of(self.objective, [DispatchingRule(*vector) for vector in vectors])
        self.rules_tried += len(vectors)
        self._elite = sorted([*self._elite, *zip(costs, vectors, strict=True)], key=lambda pair: pair[0])[:_ELITE]
        if self._next_lesson <= self.rules_tried < _LAST_LESSON:
            dispatching.features.learn_queues(thread.solution)
            self._next_lesson *= _LESSON_SPACING
        return found

    def _variant(self, random: np.random.Generator) -> Floats:
        # The lesser of two draws favours the better rules.
        picks = np.minimum(*random.integers(len(self._elite), size=(2, 3)))
        base, one, other = (self._elite[pick][1] for pick in picks)
        is_mutated = random.random(len(_STEPS)) < random.choice(_MUTATION_RATES)
        vector: Floats = base + random.uniform(0, _LARGEST_DIFFERENCE_WEIGHT) * (one - other)
        vector += is_mutated * random.normal(0, _STEPS) * random.choice(_MUTATION_SIZES)
        vector[_NOT_NEGATIVE] = np.abs(vector[_NOT_NEGATIVE])
        return vector
