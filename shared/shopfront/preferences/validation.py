"""Checks a Preference's fields and makes a model of them. Each fault is placed by its path within the Preference."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.alternatives import points_of
from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import comparisons_of
from shopfront.preferences.models.lexicographic import Lexicographic, decaying_importance
from shopfront.preferences.models.promethee import SHAPES, Promethee, Thresholds
from shopfront.preferences.models.rbf import MAX_TRIALS, Rbf
from shopfront.preferences.models.rmp import MAX_PROFILES, Rmp
from shopfront.preferences.models.weighted_sum import Weighted
from shopfront.v1.preference_pb2 import Preference, PreferenceFunction

# Beyond these, products and squares would overflow or vanish.
_LARGEST_NUMBER = 1e30
_SMALLEST_SIGMA = 1e-100
_RBF_RANGES = {"width": (1e-3, 100), "ridge": (1e-9, 1e6)}


class _FieldReader:
    """Reads fields that have a number for each criterion. A bad one adds a fault and gives a harmless stand-in."""

    def __init__(self, preference: Preference, faults: Faults) -> None:
        self.criteria = list(preference.criteria)
        self.signs: Points = np.array([-1.0 if name in preference.maximized else 1.0 for name in self.criteria])
        self.equal_importance: Points = np.full(len(self.criteria), 1 / len(self.criteria))
        self._faults = faults

    def _numbers(self, given: Sequence[float], path: str) -> Points:
        count = len(self.criteria)
        if len(given) != count:
            self._faults.add(path, f"there are {len(given)} numbers for {count} criteria.")
        elif not all(abs(number) < _LARGEST_NUMBER for number in given):
            self._faults.add(path, "every number must be finite.")
        else:
            return np.array(given, float)
        return np.ones(count)

    def point(self, given: Sequence[float], path: str) -> Points:
        """Values of the criteria, with the maximized ones negated."""
        return self._numbers(given, path) * self.signs

    def amounts(self, given: Sequence[float], path: str, default: float) -> Points:
        """Numbers that may not be negative. If none is given, each is the default."""
        if not given:
            return np.full(len(self.criteria), default)
        amounts = self._numbers(given, path)
        for column in np.flatnonzero(amounts < 0):
            self._faults.add(f"{path}[{column}]", f"{amounts[column]:g} for {self.criteria[column]} is negative.")
        return np.abs(amounts)

    def weights(self, given: Sequence[float], path: str) -> tuple[Points, Points]:
        """The weights as they were given, and scaled to a sum of 1."""
        weights = self.amounts(given, path, default=1.0)
        if total := math.fsum(weights):
            return weights, weights / total
        self._faults.add(path, "at least one weight must be above 0.")
        return weights, self.equal_importance


def read_weighted(preference: Preference, faults: Faults) -> Weighted:
    reader = _FieldReader(preference, faults)
    weights, importance = reader.weights(preference.weighted.weights, "weighted.weights")
    return Weighted(reader.criteria, reader.signs, importance, weights, preference.weighted.normalize)


def read_lexicographic(preference: Preference, faults: Faults) -> Lexicographic:
    reader = _FieldReader(preference, faults)
    tolerances = reader.amounts(preference.lexicographic.tolerances, "lexicographic.tolerances", default=0.0)
    return Lexicographic(reader.criteria, reader.signs, decaying_importance(len(reader.criteria)), tolerances)


def read_rmp(preference: Preference, faults: Faults) -> Rmp:
    reader = _FieldReader(preference, faults)
    _, importance = reader.weights(preference.rmp.weights, "rmp.weights")
    if not 1 <= len(preference.rmp.profiles) <= MAX_PROFILES:
        faults.add("rmp.profiles", f"there must be 1 to {MAX_PROFILES} profiles.")
    profiles = [
        reader.point(profile.levels, f"rmp.profiles[{index}].levels")
        for index, profile in enumerate(preference.rmp.profiles[:MAX_PROFILES])
    ]
    faults.raise_any()
    _check_dominance_order(profiles, reader.criteria, faults)
    return Rmp(reader.criteria, reader.signs, importance, np.array(profiles))


def _check_dominance_order(profiles: list[Points], criteria: list[str], faults: Faults) -> None:
    """Of any two profiles, one must be at least as demanding on every criterion."""
    for (earlier, earlier_levels), (later, levels) in combinations(enumerate(profiles), 2):
        stricter = np.flatnonzero(levels < earlier_levels)
        laxer = np.flatnonzero(levels > earlier_levels)
        if len(stricter) and len(laxer):
            conflict = f"it asks more of {criteria[stricter[0]]} but less of {criteria[laxer[0]]}"
            cause = f"the profiles cannot be ordered by dominance: against profiles[{earlier}] {conflict}."
            faults.add(f"rmp.profiles[{later}]", cause)


def read_promethee(preference: Preference, faults: Faults) -> Promethee:
    reader = _FieldReader(preference, faults)
    count = len(reader.criteria)
    _, importance = reader.weights(preference.promethee.weights, "promethee.weights")
    functions = list(preference.promethee.functions) or [PreferenceFunction()] * count
    if len(functions) != count:
        faults.add("promethee.functions", f"there are {len(functions)} functions for {count} criteria.")
    for index, function in enumerate(functions):
        _check_preference_function(function, f"promethee.functions[{index}]", faults)
    return Promethee(reader.criteria, reader.signs, importance, functions)


def _check_preference_function(function: PreferenceFunction, path: str, faults: Faults) -> None:
    if function.shape and function.shape not in SHAPES:
        faults.add(f"{path}.shape", f"{function.shape} is not a shape.")
    for field in Thresholds._fields:
        threshold = getattr(function, field)
        if not 0 <= threshold < _LARGEST_NUMBER:
            faults.add(f"{path}.{field}", f"{threshold:g} is negative or not finite.")
    if function.HasField("sigma") and 0 <= function.sigma < _SMALLEST_SIGMA:
        faults.add(f"{path}.sigma", "it must be above 0.")
    if function.HasField("preference") and function.indifference > function.preference:
        order = f"indifference {function.indifference:g} is above preference {function.preference:g}"
        faults.add(path, f"the thresholds are in the wrong order: {order}.")


def read_rbf(preference: Preference, faults: Faults) -> Rbf:
    reader = _FieldReader(preference, faults)
    given = preference.rbf
    trials = points_of(given.trials, len(reader.criteria), "rbf.trials", MAX_TRIALS, faults) * reader.signs
    judgments = comparisons_of(given.judgments, len(trials), "rbf.judgments", faults)
    if len(trials) < 2:
        faults.add("rbf.trials", "there must be at least two.")
    utopia = reader.point(given.utopia, "rbf.utopia") if given.utopia else trials.min(axis=0)
    nadir = reader.point(given.nadir, "rbf.nadir") if given.nadir else trials.max(axis=0)
    for column in np.flatnonzero(utopia > nadir):
        faults.add(f"rbf.utopia[{column}]", f"utopia is worse than nadir on {reader.criteria[column]}.")
    set_fields = {field.name: value for field, value in given.ListFields()}
    for name, (lowest, highest) in _RBF_RANGES.items():
        if name in set_fields and not lowest <= set_fields[name] <= highest:
            faults.add(f"rbf.{name}", f"{set_fields[name]:g} is not between {lowest:g} and {highest:g}.")
    reference = reader.point(given.reference, "rbf.reference") if given.reference else nadir
    return Rbf(
        reader.criteria,
        reader.signs,
        reader.equal_importance,
        trials=trials,
        judgments=judgments,
        utopia=utopia,
        nadir=nadir,
        reference=reference,
        width=set_fields.get("width"),
        ridge=set_fields.get("ridge"),
    )
