"""Dispatching rules: their coefficients, and the tuning of those."""

from copy import copy
from typing import NamedTuple

import numpy as np

from shopfront.shop.criteria import Fold, Term
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.dispatching import dispatch, new_dispatcher, weigh
from shopfront_solver.kernels.layout import Floats, Genes, Goal
from shopfront_solver.search.features import DEARNESS, MACHINE_CHANGE, Features
from shopfront_solver.search.goals import cost_of
from shopfront_solver.search.session import Found, Lane


class Rule(NamedTuple):
    """Coefficients of a dispatching score. Times are in mean durations, costs in mean costs."""

    # What an option's fixed rank is made of.
    lightness: float = 0.0  # -log of the job's weight
    log_duration: float = 0.0
    log_work_left: float = 0.0
    log_congestion_left: float = 0.0  # work left, counted by how long the queues of its machines are
    work_left: float = 0.0
    due: float = 0.0
    slowness: float = 1.0  # against the operation's fastest option
    dearness: float = 0.0  # against its cheapest
    machine_change: float = 0.0
    # When it becomes urgent: before its due date by so much of its work left and of the queueing that it can expect.
    lead_work: float = 1.5
    lead_queues: float = 0.5
    # See kernels.dispatching.RULE.
    slack: float = 0.0
    setup: float = 2.0
    idle: float = 2.0
    lookahead: float = 0.5
    thrift: float = 1.0
    loyalty: float = 0.5


_RANK_FEATURES = Rule._fields.index("lead_work")
_STEPS = np.array(Rule(0.3, 0.3, 0.4, 0.4, 0.05, 0.01, 1.0, 0.5, 0.5, 0.7, 0.3, 0.04, 1.2, 1.0, 0.3, 1.0, 0.7))
_NOT_NEGATIVE = slice(Rule._fields.index("slack"), None)
_URGENCY = 1000.0
_ELITE = 12
_OPTIONS_A_SLICE = 20_000


def usual_rule(lead: int) -> Rule:
    """A sound rule for a criterion, before any tuning."""
    is_about_lateness = at.TERMS[lead] in (Term.TARDINESS, Term.TARDY)
    if lead in at.MAXIMA and is_about_lateness:
        return Rule(due=0.2, work_left=-0.3)
    if lead in at.SUMS:
        weighted, slack = float(at.FOLDS[lead] == Fold.WEIGHTED_SUM), 0.07 * is_about_lateness
        return Rule(lightness=weighted, log_duration=0.3, log_congestion_left=0.7, slack=slack, setup=3, idle=3)
    special = {
        at.SETUP_TIME: Rule(setup=20, idle=1, lookahead=3, thrift=4),
        at.SETUP_COST: Rule(setup=20, idle=1, lookahead=3, thrift=4),
        at.TOTAL_WORKLOAD: Rule(work_left=-0.3, thrift=1e4),
        at.PROCESSING_COST: Rule(work_left=-0.3, dearness=1e4),
        at.MACHINE_CHANGES: Rule(work_left=-0.3, machine_change=1e4),
    }
    return special.get(lead, Rule(work_left=-0.3))


class Dispatching:
    """One lane's dispatcher."""

    def __init__(self, lane: Lane) -> None:
        self.lane, self.features = lane, (features := lane.session.encoding.features)
        self.dispatcher = new_dispatcher(lane.problem, features.pins, features.first_pins)
        self._ranks = np.zeros(len(features.table))

    def prepare(self, features: Features, rule: Rule, noise: float = 0.0) -> None:
        candidates, unit = self.dispatcher.candidates, self.lane.problem.mean_duration
        weigh(features.table, np.array(rule[:_RANK_FEATURES], float), self._ranks)
        if noise:
            self._ranks += self.lane.random.normal(0, noise, len(self._ranks))
        urgent_at = features.due - rule.lead_work * features.work_left - rule.lead_queues * features.queues_left
        if features.hard_start is not None:
            # Work that a rule binds comes before all other, and the tightest first.
            bound = features.hard_start[np.isfinite(features.hard_start)]
            self._ranks += (
                _URGENCY * np.minimum(2, (features.hard_start - bound.min()) / (np.ptp(bound) + unit))[features.owners]
            )
        candidates["rank"], candidates["urgent_at"] = self._ranks, urgent_at[features.owners]
        dear, moved = features.table[:, DEARNESS], features.table[:, MACHINE_CHANGE]
        candidates["surcharge"] = unit * (rule.dearness * dear + rule.machine_change * moved)
        scaled = (rule.slack / unit, rule.setup / unit, rule.idle / unit, rule.lookahead * unit)
        self.dispatcher.rule[0] = (*scaled, rule.thrift, rule.loyalty * unit)

    def at_once(self, goal: Goal, rule: Rule, noise: float = 0.0) -> Found:
        """Without giving up the turn or counting an iteration, and even if the search is over."""
        lane = self.lane
        self.prepare(self.features, rule, noise)
        dispatch(lane.problem, lane.plan, goal, self.dispatcher)
        lane.session.budget.evaluations += 1
        return lane.note(goal, lane.genes())

    def best_of(self, goal: Goal, rules: list[Rule]) -> tuple[list[float], Found]:
        """In one iteration: each rule's cost, and the best plan."""
        # The plans are built outside this lane's turn, while another lane may be teaching the features.
        lane, features = self.lane, copy(self.features)

        def build(rule: Rule) -> tuple[float, Genes]:
            self.prepare(features, rule)
            dispatch(lane.problem, lane.plan, goal, self.dispatcher)
            return cost_of(goal, lane.plan.values), lane.genes()

        built = lane.run(lambda: list(map(build, rules)))
        lane.session.budget.evaluations += len(rules)
        return [cost for cost, _ in built], lane.evaluate(goal, min(built, key=lambda pair: pair[0])[1])


class Tuner:
    """Tunes a rule for one goal, by differential evolution among the best rules so far."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.trials = 0
        self._elite: list[tuple[float, Floats]] = []
        self._next_lesson = 1

    def step(self, dispatching: Dispatching) -> Found:
        lane = dispatching.lane
        vectors = [np.array(usual_rule(self.goal.terms["value"][0]))]
        if self._elite:
            vectors = [
                self._variant(lane.random) for _ in range(1 + _OPTIONS_A_SLICE // (len(lane.problem.options) + 500))
            ]
        costs, found = dispatching.best_of(self.goal, [Rule(*vector) for vector in vectors])
        self.trials += len(vectors)
        self._elite = sorted([*self._elite, *zip(costs, vectors, strict=True)], key=lambda pair: pair[0])[:_ELITE]
        # Only early on, since it changes what a rule means.
        if self._next_lesson <= self.trials < 200:
            dispatching.features.learn_queues(lane.plan)
            self._next_lesson += 30 * self._next_lesson
        return found

    def _variant(self, random: np.random.Generator) -> Floats:
        picks = np.minimum(*random.integers(len(self._elite), size=(2, 3)))
        base, one, other = (self._elite[pick][1] for pick in picks)
        changed = random.random(len(_STEPS)) < random.choice([0.15, 0.4])
        vector: Floats = base + random.uniform(0, 0.8) * (one - other)
        vector += changed * random.normal(0, _STEPS) * random.choice([0.3, 1.0, 2.0])
        vector[_NOT_NEGATIVE] = np.abs(vector[_NOT_NEGATIVE])
        return vector
