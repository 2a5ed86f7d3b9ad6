"""Finds the RMP model that reproduces the most pairwise choices, with CP-SAT (after Olteanu et al., 2022)."""

import time
from itertools import chain, combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons
from shopfront.v1.preference_pb2 import Profile, RmpModel

# The weights are whole shares of this, which up to six criteria can split evenly.
_WEIGHT_UNITS = 60
_WORKERS = 4

_ByCriterionAndValue = list[list[cp_model.IntVar]]


def fit_rmp(points: Points, answers: Comparisons, max_profiles: int, seconds: float) -> RmpModel:
    """The model that fits most answers, with as few profiles as will do. If time runs out first, the best so far."""
    deadline = time.monotonic() + seconds
    best = RmpModel(profiles=[Profile(levels=np.median(points, axis=0))])
    most_fitted = -1
    for profile_count in range(1, max_profiles + 1):
        tries_left = max_profiles + 1 - profile_count
        seconds_a_try = (deadline - time.monotonic()) / tries_left
        if most_fitted == len(answers.sign) or seconds_a_try <= 0:
            break
        found = _FittingProblem(points, answers, profile_count).solve(seconds_a_try, at_least=most_fitted + 1)
        if found is not None:
            best, most_fitted = found
    return best


class _FittingProblem:
    """The CP-SAT model for a given number of profiles."""

    def __init__(self, points: Points, answers: Comparisons, profile_count: int) -> None:
        model = self._model = cp_model.CpModel()
        self._values = [np.unique(column) for column in points[answers.compared_rows].T]  # of each criterion
        self._weights = [model.new_int_var(1, _WEIGHT_UNITS, "") for _ in self._values]
        model.add(sum(self._weights) == _WEIGHT_UNITS)
        # For each profile, criterion and value: whether the value reaches the profile, and the weight that it earns.
        self._reaches = [self._new_profile() for _ in range(profile_count)]
        self._order_profiles()
        self._earned = [self._earned_weights(profile) for profile in self._reaches]
        self._fitted = []
        for first, second, sign in zip(answers.first, answers.second, answers.sign.tolist(), strict=True):
            pairs = zip(self._reached_weights(points[first]), self._reached_weights(points[second]), strict=True)
            self._fitted.append(self._reproduces([one - other for one, other in pairs], sign))

    def _new_profile(self) -> _ByCriterionAndValue:
        return [[self._model.new_bool_var("") for _ in values] for values in self._values]

    def _order_profiles(self) -> None:
        """A better value reaches whatever a worse one does, and of any two profiles one dominates the other."""
        model = self._model
        for profile in self._reaches:
            for flags in profile:
                for better, worse in pairwise(flags):
                    model.add_implication(worse, better)
        for one, other in combinations(self._reaches, 2):
            is_stricter = model.new_bool_var("")
            for reaches_one, reaches_other in zip(chain(*one), chain(*other), strict=True):
                model.add_bool_or([~is_stricter, ~reaches_one, reaches_other])
                model.add_bool_or([is_stricter, reaches_one, ~reaches_other])

    def _earned_weights(self, profile: _ByCriterionAndValue) -> _ByCriterionAndValue:
        criteria = zip(self._weights, profile, strict=True)
        return [[self._product(weight, flag) for flag in flags] for weight, flags in criteria]

    def _product(self, weight: cp_model.IntVar, flag: cp_model.IntVar) -> cp_model.IntVar:
        product = self._model.new_int_var(0, _WEIGHT_UNITS, "")
        self._model.add(product == weight).only_enforce_if(flag)
        self._model.add(product == 0).only_enforce_if(~flag)
        return product

    def _reached_weights(self, point: Points) -> list[cp_model.LinearExpr]:
        """For each profile, the weight of the criteria on which a point reaches it."""
        indices = [int(np.searchsorted(values, value)) for values, value in zip(self._values, point, strict=True)]
        return [
            cp_model.LinearExpr.sum([earned[index] for earned, index in zip(profile, indices, strict=True)])
            for profile in self._earned
        ]

    def _reproduces(self, leads: list[cp_model.LinearExpr], sign: int) -> cp_model.IntVar:
        """A variable that is true only if the first alternative's leads, one for each profile, give this answer.

        An equal answer needs a tie on every profile; any other needs ties up to the profile that decides it.
        """
        model = self._model
        is_fitted = model.new_bool_var("")
        if sign == 0:
            for lead in leads:
                model.add(lead == 0).only_enforce_if(is_fitted)
            return is_fitted
        decides = [model.new_bool_var("") for _ in leads]
        for profile, lead in enumerate(leads):
            for later_decides in decides[profile + 1 :]:
                model.add(lead == 0).only_enforce_if(later_decides)
            model.add(sign * lead >= 1).only_enforce_if(decides[profile])
        model.add(sum(decides) == is_fitted)
        return is_fitted

    def solve(self, seconds: float, at_least: int) -> tuple[RmpModel, int] | None:
        """A model and how many answers it fits, or None if none was found that fits `at_least`."""
        self._model.add(sum(self._fitted) >= at_least)
        self._model.maximize(sum(self._fitted))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = _WORKERS
        solver.parameters.catch_sigint_signal = False
        if solver.solve(self._model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        found = RmpModel(weights=[solver.value(weight) / _WEIGHT_UNITS for weight in self._weights])
        for profile in self._reaches:
            reaching = (sum(map(solver.value, flags)) for flags in profile)
            found.profiles.add(levels=map(_level, self._values, reaching))
        return found, round(solver.objective_value)


def _level(values: Points, reaching: int) -> float:
    """The level that the first `reaching` of the sorted values reach: midway between the last of them and the next."""
    margin = float(np.ptp(values)) / len(values) or 1.0
    padded = [values[0] - margin, *values, values[-1] + margin]
    return float(padded[reaching] + padded[reaching + 1]) / 2
