"""Builds the goals that kernels minimize from weights and caps on criteria."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shopfront.shop.criteria import Basis, Fold, Term
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.layout import NEVER, NONE, TERM, Floats, Goal, Problem

# Costs are in units of time: a criterion with the weight 1 / step(criterion) changes by about 1 in a typical move.
_BREACH_WEIGHT = 200.0
_CAP_PENALTY = 1.0
_COUNTS_OF_JOBS = np.flatnonzero(at.TERMS == Term.TARDY).tolist()


def depends_on_time(value: int) -> bool:
    return bool(at.BASES[value] <= Basis.STARTS)


def depends_on_options_only(value: int) -> bool:
    return bool(at.BASES[value] == Basis.OPTIONS)


def is_maximum(value: int) -> bool:
    """Over jobs: the length of a longest path."""
    return value in at.MAXIMA


def unit_sizes(problem: Problem) -> Floats:
    """For each value, the amount that is about as hard to gain as one unit of time on the makespan."""
    options, duration = problem.options, problem.mean_duration
    weight = float(problem.jobs["weight"].mean()) or 1.0
    listed = problem.changeovers[problem.changeovers["key"] != NONE]
    setup_costs = np.concatenate([listed["cost"], problem.machines["default_setup_cost"]])
    units = np.ones(at.VALUE_COUNT)
    units[[*at.SUMS, at.PLAN_DELAY]] = 4
    units[[*_COUNTS_OF_JOBS, at.NEARLY_ON_TIME, at.MACHINE_CHANGES]] = 1 / duration
    units[at.FOLDS == Fold.WEIGHTED_SUM] *= weight
    units[at.WORKLOAD_VARIANCE] = duration / problem.real_machines
    units[at.SETUP_COST] = (float(setup_costs[setup_costs > 0].mean()) if setup_costs.any() else 1.0) / duration
    units[at.PROCESSING_COST] = (float(options["cost"].mean()) if options["cost"].any() else 1.0) / duration
    return units


@dataclass
class Aim:
    """A goal before it is made an array: what to improve first, and what else to weigh or to hold, by value index."""

    lead: int
    weights: Mapping[int, float]
    caps: Mapping[int, float] = field(default_factory=dict)
    firmness: float = 1.0  # how dear it is to pass a cap

    def goal(self, units: Floats) -> Goal:
        terms = {value: [self.weights.get(value, 0.0), np.inf, 0.0] for value in (self.lead, *self.weights, *self.caps)}
        for value, cap in self.caps.items():
            terms[value][1:] = cap, _CAP_PENALTY * self.firmness / units[value]
        load_cap = NEVER
        if at.MAX_WORKLOAD in self.caps:
            # Every machine above the cap counts, so that relieving one of several is a gain.
            load_cap = int(terms[at.MAX_WORKLOAD][1])
            terms[at.OVERLOAD] = [terms[at.MAX_WORKLOAD][2], np.inf, 0.0]
            terms[at.MAX_WORKLOAD][1:] = np.inf, 0.0
        for count in terms.keys() & _COUNTS_OF_JOBS:
            slope = (terms[count][0] if count == self.lead else 0.0) * units[count] / units[at.NEARLY_ON_TIME]
            if slope:
                terms[at.NEARLY_ON_TIME] = [2 * slope, np.inf, 0.0]
        terms[at.BREACH] = [_BREACH_WEIGHT, np.inf, 0.0]
        terms[at.SPILL] = [1.0, np.inf, 0.0]
        rows = [
            (weight, -np.inf, cap, penalty, value)
            for value, (weight, cap, penalty) in terms.items()
            if value == self.lead or weight or penalty
        ]
        return Goal(np.array(rows, TERM), load_cap)


def cost_of(goal: Goal, values: Floats) -> float:
    terms, chosen = goal.terms, values[goal.terms["value"]]
    outside = np.abs(chosen - np.clip(chosen, terms["floor"], terms["cap"]))
    return float((terms["weight"] * chosen + terms["penalty"] * outside).sum())
