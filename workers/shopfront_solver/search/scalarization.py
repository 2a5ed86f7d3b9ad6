"""Builds the objectives that kernels minimize from weights and caps on criteria."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from shopfront.shop.criteria import Basis, Fold, Term
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NEVER, NONE, TERM, Floats, Objective, Problem

# Costs are in units of time, as `unit_sizes` converts them. Breaking a rule by one must outweigh any gain nearby.
_VIOLATION_WEIGHT = 200.0
# Against the count of late jobs, the weight of the slope that shows how nearly each is on time.
_SOFT_TARDY_WEIGHT = 2
# One move changes a sum over jobs by about so many times as much as a maximum.
_UNITS_OF_A_SUM = 4
_COUNTS_OF_JOBS = np.flatnonzero(measures.TERMS == Term.TARDY).tolist()


def depends_on_time(value: int) -> bool:
    return bool(measures.BASES[value] <= Basis.STARTS)


def depends_on_options_only(value: int) -> bool:
    return bool(measures.BASES[value] == Basis.OPTIONS)


def is_maximum(value: int) -> bool:
    """Whether a value is a maximum over jobs, and so the length of a longest path."""
    return value in measures.MAXIMA


def unit_sizes(problem: Problem) -> Floats:
    """For each value, the amount that is about as hard to gain as one unit of time on the makespan."""
    options, duration = problem.options, problem.mean_duration
    weight = float(problem.jobs["weight"].mean()) or 1.0
    listed = problem.changeovers[problem.changeovers["key"] != NONE]
    setup_costs = np.concatenate([listed["cost"], problem.machines["default_setup_cost"]])
    units = np.ones(measures.VALUE_COUNT)
    units[[*measures.SUMS, measures.PLAN_DELAY]] = _UNITS_OF_A_SUM
    units[[*_COUNTS_OF_JOBS, measures.SOFT_TARDY_JOBS, measures.MACHINE_CHANGES]] = 1 / duration
    units[measures.FOLDS == Fold.WEIGHTED_SUM] *= weight
    units[measures.WORKLOAD_VARIANCE] = duration / problem.real_machines
    units[measures.SETUP_COST] = (float(setup_costs[setup_costs > 0].mean()) if setup_costs.any() else 1.0) / duration
    units[measures.PROCESSING_COST] = (float(options["cost"].mean()) if options["cost"].any() else 1.0) / duration
    return units


class _Term(NamedTuple):
    weight: float
    cap: float = np.inf
    penalty: float = 0.0


@dataclass
class Scalarization:
    """Weights and caps on a solution's values, by their indices. The search's moves focus on the `lead`."""

    lead: int
    weights: Mapping[int, float]
    caps: Mapping[int, float] = field(default_factory=dict)
    firmness: float = 1.0  # the penalty for each unit by which a cap is passed
    penalties: Mapping[int, float] = field(default_factory=dict)  # in place of that, for each 1 of a value

    def costs(self, values: Sequence[int], points: Floats) -> Floats:
        """Of points with a column for each of those values, by the weights and the stated penalties alone."""
        weights, penalties = ([each.get(value, 0.0) for value in values] for each in (self.weights, self.penalties))
        excess = np.maximum(0, points - [self.caps.get(value, np.inf) for value in values])
        costs: Floats = points @ weights + excess @ penalties
        return costs

    def objective(self, units: Floats) -> Objective:
        """The same as the array that kernels read, with the lead first and the terms that guide them added."""
        terms = {value: _Term(self.weights.get(value, 0.0)) for value in (self.lead, *self.weights, *self.caps)}
        for value, cap in self.caps.items():
            terms[value] = _Term(terms[value].weight, cap, self.penalties.get(value, self.firmness / units[value]))
        load_cap = NEVER
        if measures.MAX_WORKLOAD in self.caps:
            # Every machine above the cap counts, so that relieving one of several is a gain.
            capped = terms[measures.MAX_WORKLOAD]
            load_cap = int(capped.cap)
            terms[measures.OVERLOAD] = _Term(capped.penalty)
            terms[measures.MAX_WORKLOAD] = _Term(capped.weight)
        if self.lead in _COUNTS_OF_JOBS:
            slope = terms[self.lead].weight * units[self.lead] / units[measures.SOFT_TARDY_JOBS]
            terms[measures.SOFT_TARDY_JOBS] = _Term(_SOFT_TARDY_WEIGHT * slope)
        terms[measures.VIOLATION] = _Term(_VIOLATION_WEIGHT)
        terms[measures.DOWNSTREAM_COST] = _Term(1.0)
        rows = [
            (term.weight, -np.inf, term.cap, term.penalty, value)
            for value, term in terms.items()
            if value == self.lead or term.weight or term.penalty
        ]
        return Objective(np.array(rows, TERM), load_cap)


def cost_of(objective: Objective, values: Floats) -> float:
    """The cost of a solution with these values, as the kernels work it out."""
    terms, chosen = objective.terms, values[objective.terms["value"]]
    outside = np.abs(chosen - np.clip(chosen, terms["floor"], terms["cap"]))
    return float((terms["weight"] * chosen + terms["penalty"] * outside).sum())


def slopes_at(objective: Objective, values: Floats) -> Floats:
    """For each of a solution's values, what a further unit of it would cost."""
    terms, slopes = objective.terms, np.zeros(measures.VALUE_COUNT)
    slopes[terms["value"]] = terms["weight"] + terms["penalty"] * (values[terms["value"]] >= terms["cap"])
    return slopes
