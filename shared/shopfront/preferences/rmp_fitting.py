"""Finds the RMP model that reproduces the most pairwise choices, with CP-SAT (after Olteanu et al., 2022)."""

import time
from collections.abc import Callable
from itertools import chain, combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons
from shopfront.v1.preference_pb2 import Profile, RmpModel

_WEIGHT_UNITS = 60
_WORKERS = 4


def fit_rmp(points: Points, answers: Comparisons, max_profiles: int, seconds: float) -> RmpModel:
    """With as few profiles as will do. If time runs out first, the best model so far."""
    deadline = time.monotonic() + seconds
    best, most = RmpModel(profiles=[Profile(levels=np.median(points, axis=0))]), -1
    for count in range(1, max_profiles + 1):
        share = (deadline - time.monotonic()) / (max_profiles + 1 - count)
        if most == len(answers.sign) or share <= 0:
            break
        if (found := _Fit(points, answers, count).solve(share, most + 1)) is not None:
            best, most = found
    return best


class _Fit:
    def __init__(self, points: Points, answers: Comparisons, profiles: int) -> None:
        model = self._model = cp_model.CpModel()
        rows = np.union1d(answers.first, answers.second)
        self._values = [np.unique(column) for column in points[rows].T]
        self._weights = [model.new_int_var(1, _WEIGHT_UNITS, "") for _ in self._values]
        model.add(sum(self._weights) == _WEIGHT_UNITS)
        # For each profile, criterion and value: whether the value reaches the profile.
        self._reaches = [[[model.new_bool_var("") for _ in values] for values in self._values] for _ in range(profiles)]
        self._order_profiles()
        earned = [
            [list(map(self._earned(weight), ladder)) for weight, ladder in zip(self._weights, ladders, strict=True)]
            for ladders in self._reaches
        ]

        def reached_weights(row: int) -> list[cp_model.LinearExpr]:
            places = [
                int(np.searchsorted(values, value)) for values, value in zip(self._values, points[row], strict=True)
            ]
            return [
                cp_model.LinearExpr.sum([ladder[place] for ladder, place in zip(profile, places, strict=True)])
                for profile in earned
            ]

        self._fitted = []
        for first, second, sign in zip(answers.first, answers.second, answers.sign.tolist(), strict=True):
            leads = [one - other for one, other in zip(reached_weights(first), reached_weights(second), strict=True)]
            self._fitted.append(self._reproduces(leads, sign))

    def _earned(self, weight: cp_model.IntVar) -> Callable[[cp_model.IntVar], cp_model.IntVar]:
        def product(reaches: cp_model.IntVar) -> cp_model.IntVar:
            earned = self._model.new_int_var(0, _WEIGHT_UNITS, "")
            self._model.add(earned == weight).only_enforce_if(reaches)
            self._model.add(earned == 0).only_enforce_if(~reaches)
            return earned

        return product

    def _order_profiles(self) -> None:
        model = self._model
        for ladders in self._reaches:
            for ladder in ladders:
                for better, worse in pairwise(ladder):
                    model.add_implication(worse, better)
        for one, other in combinations(self._reaches, 2):
            is_stricter = model.new_bool_var("")
            for mine, theirs in zip(chain(*one), chain(*other), strict=True):
                model.add_bool_or([~is_stricter, ~mine, theirs])
                model.add_bool_or([is_stricter, mine, ~theirs])

    def _reproduces(self, leads: list[cp_model.LinearExpr], sign: int) -> cp_model.IntVar:
        """An equal answer needs a tie on every profile; any other needs ties up to the profile that decides it."""
        model, fitted = self._model, self._model.new_bool_var("")
        deciders = [model.new_bool_var("") for _ in leads] if sign else []
        for number, lead in enumerate(leads):
            for later in deciders[number + 1 :] if sign else [fitted]:
                model.add(lead == 0).only_enforce_if(later)
            if sign:
                model.add(sign * lead >= 1).only_enforce_if(deciders[number])
        if sign:
            model.add(sum(deciders) == fitted)
        return fitted

    def solve(self, seconds: float, at_least: int) -> tuple[RmpModel, int] | None:
        self._model.add(sum(self._fitted) >= at_least)
        self._model.maximize(sum(self._fitted))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, _WORKERS
        solver.parameters.catch_sigint_signal = False
        if solver.solve(self._model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        found = RmpModel(weights=[solver.value(weight) / _WEIGHT_UNITS for weight in self._weights])
        for ladders in self._reaches:
            counts = (sum(map(solver.value, ladder)) for ladder in ladders)
            found.profiles.add(levels=map(_level, self._values, counts))
        return found, round(solver.objective_value)


def _level(values: Points, reaching: int) -> float:
    """Midway between the worst value that reaches it and the best that does not."""
    margin = float(np.ptp(values)) / len(values) or 1.0
    padded = [values[0] - margin, *values, values[-1] + margin]
    return float(padded[reaching] + padded[reaching + 1]) / 2
