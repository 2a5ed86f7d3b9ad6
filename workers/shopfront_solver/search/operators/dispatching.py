"""Dispatching rules: their coefficients, and building a plan by one."""

from copy import copy
from typing import NamedTuple

import numpy as np

from shopfront.shop.criteria import Fold, Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Genes, Objective
from shopfront_solver.kernels.dispatching import dispatch, new_dispatcher, weigh_features
from shopfront_solver.search.operators.rule_features import DEARNESS, MACHINE_CHANGE, Features
from shopfront_solver.search.scalarization import cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate


class DispatchingRule(NamedTuple):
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


_RANK_FEATURES = DispatchingRule._fields.index("lead_work")
# Far more than any other part of a score, so that work that a pin or deadline binds comes first.
_URGENCY = 1000.0


def usual_rule(lead: int) -> DispatchingRule:
    """A sound rule for a criterion, before any tuning."""
    is_about_lateness = measures.TERMS[lead] in (Term.TARDINESS, Term.TARDY)
    if lead in measures.MAXIMA and is_about_lateness:
        return DispatchingRule(due=0.2, work_left=-0.3)
    if lead in measures.SUMS:
        weighted = float(measures.FOLDS[lead] == Fold.WEIGHTED_SUM)
        slack = 0.07 * is_about_lateness
        return DispatchingRule(
            lightness=weighted, log_duration=0.3, log_congestion_left=0.7, slack=slack, setup=3, idle=3
        )
    special = {
        measures.SETUP_TIME: DispatchingRule(setup=20, idle=1, lookahead=3, thrift=4),
        measures.SETUP_COST: DispatchingRule(setup=20, idle=1, lookahead=3, thrift=4),
        measures.TOTAL_WORKLOAD: DispatchingRule(work_left=-0.3, thrift=1e4),
        measures.PROCESSING_COST: DispatchingRule(work_left=-0.3, dearness=1e4),
        measures.MACHINE_CHANGES: DispatchingRule(work_left=-0.3, machine_change=1e4),
    }
    return special.get(lead, DispatchingRule(work_left=-0.3))


class Dispatching:
    """One thread's dispatcher."""

    def __init__(self, thread: SearchThread) -> None:
        features = thread.session.encoding.features
        self.thread = thread
        self.features = features
        self.dispatcher = new_dispatcher(thread.problem, features.pins, features.first_pins)
        self._ranks = np.zeros(len(features.table))

    def prepare(self, features: Features, rule: DispatchingRule, noise: float = 0.0) -> None:
        """Write a rule's scores into the dispatcher, with random noise of the given spread on each option's rank."""
        candidates, unit = self.dispatcher.candidates, self.thread.problem.mean_duration
        weigh_features(features.table, np.array(rule[:_RANK_FEATURES], float), self._ranks)
        if noise:
            self._ranks += self.thread.random.normal(0, noise, len(self._ranks))
        urgent_at = features.due - rule.lead_work * features.work_left - rule.lead_queues * features.queues_left
        if features.hard_start is not None:
            # Work that a rule binds comes before all other, and the tightest first.
            bound = features.hard_start[np.isfinite(features.hard_start)]
            self._ranks += (
                _URGENCY * np.minimum(2, (features.hard_start - bound.min()) / (np.ptp(bound) + unit))[features.owners]
            )
        candidates["rank"] = self._ranks
        candidates["urgent_at"] = urgent_at[features.owners]
        dear, moved = features.table[:, DEARNESS], features.table[:, MACHINE_CHANGE]
        candidates["surcharge"] = unit * (rule.dearness * dear + rule.machine_change * moved)
        scaled = (rule.slack / unit, rule.setup / unit, rule.idle / unit, rule.lookahead * unit)
        self.dispatcher.rule[0] = (*scaled, rule.thrift, rule.loyalty * unit)

    def build_now(self, objective: Objective, rule: DispatchingRule, noise: float = 0.0) -> Candidate:
        """Build one plan, without giving up the turn or counting an iteration, and even if the search is over."""
        thread = self.thread
        self.prepare(self.features, rule, noise)
        dispatch(thread.problem, thread.solution, objective, self.dispatcher)
        thread.session.budget.evaluations += 1
        return thread.share_solution(objective, thread.genes())

    def best_of(self, objective: Objective, rules: list[DispatchingRule]) -> tuple[list[float], Candidate]:
        """Build a plan by each rule, in one iteration. Returns each rule's cost, and the best plan."""
        # The plans are built outside this thread's turn, while another thread may be teaching the features.
        thread, features = self.thread, copy(self.features)

        def build(rule: DispatchingRule) -> tuple[float, Genes]:
            self.prepare(features, rule)
            dispatch(thread.problem, thread.solution, objective, self.dispatcher)
            return cost_of(objective, thread.solution.values), thread.genes()

        built = thread.run(lambda: list(map(build, rules)))
        thread.session.budget.evaluations += len(rules)
        return [cost for cost, _ in built], thread.evaluate(objective, min(built, key=lambda pair: pair[0])[1])
