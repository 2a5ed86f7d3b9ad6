"""Measures groups of fronts against each other, with Mann-Whitney tests over their repeated runs."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from shopfront.errors import Faults
from shopfront.fronts.alternatives import check_names, plan_alternatives, points_of
from shopfront.fronts.indicators import INDICATORS, ReferenceSet, coverage_and_outperformance
from shopfront.fronts.pareto import Points, non_dominated
from shopfront.limits import MAX_PLANS, refuse_above
from shopfront.v1.comparison_pb2 import Comparison, Front, FrontGroup, GroupIndicators, Indicators
from shopfront.v1.result_pb2 import Result

# Every front is compared with every other, point by point, so the time grows with the square of these.
MAX_FRONTS = 400
_MAX_POINTS = 60_000


def front_of(result: Result, criteria: Sequence[str] = ()) -> Front:
    """A result's plans as points, for a FrontGroup. `criteria` picks and orders the result's own."""
    return Front(points=plan_alternatives(result, criteria or result.criteria))


def compare_fronts(criteria: Sequence[str], groups: Sequence[FrontGroup]) -> Comparison:
    """Indicators for each front, and each group against each other one. All must be for the same instance."""
    fronts = _fronts_of(criteria, groups)
    reference_set = ReferenceSet([front for group in fronts for front in group])
    comparison = Comparison(criteria=criteria)
    for group, members in zip(groups, fronts, strict=True):
        indicators = [_indicators(front, reference_set, criteria) for front in members]
        measured = comparison.groups.add(label=group.label, fronts=indicators)
        measured.summary.values.update({name: float(np.median(_sample(measured, name))) for name in INDICATORS})
        measured.summary.elite.update(zip(criteria, np.vstack(members).min(axis=0), strict=True))
    for first, second in combinations(range(len(groups)), 2):
        pairs = [coverage_and_outperformance(one, other) for one in fronts[first] for other in fronts[second]]
        covers, is_covered, wop = np.mean(pairs, axis=0)
        p_values = _p_values(comparison.groups[first], comparison.groups[second])
        comparison.contests.add(first=first, second=second, coverage=covers, wop=wop, p_values=p_values)
        comparison.contests.add(first=second, second=first, coverage=is_covered, wop=-wop, p_values=p_values)
    return comparison


def _fronts_of(criteria: Sequence[str], groups: Sequence[FrontGroup]) -> list[list[Points]]:
    """For each group, the non-dominated points of each of its fronts. Raises InvalidInputError for bad input."""
    faults = Faults()
    refuse_above(MAX_FRONTS, sum(len(group.fronts) for group in groups), "fronts", "groups")
    refuse_above(_MAX_POINTS, sum(len(front.points) for group in groups for front in group.fronts), "points", "groups")
    if not groups:
        faults.add("groups", "there is nothing to measure.")
    for number, group in enumerate(groups):
        if group.runs:
            faults.add(f"groups[{number}].runs", "only a server knows stored runs; in this process, pass fronts.")
        elif not group.fronts:
            faults.add(f"groups[{number}]", "the group has no fronts.")
    check_names(criteria, faults)

    def points(front: Front, path: str) -> Points:
        given = points_of(front.points, len(criteria), f"{path}.points", MAX_PLANS, faults)
        return given[non_dominated(given)]

    fronts = []
    for number, group in enumerate(groups):
        fronts.append([points(front, f"groups[{number}].fronts[{index}]") for index, front in enumerate(group.fronts)])
    return fronts


def _indicators(front: Points, reference_set: ReferenceSet, criteria: Sequence[str]) -> Indicators:
    values = {name: indicator.measure(front, reference_set) for name, indicator in INDICATORS.items()}
    return Indicators(values=values, elite=dict(zip(criteria, front.min(axis=0), strict=True)))


def _sample(group: GroupIndicators, name: str) -> list[float]:
    """One indicator of each of a group's fronts, rounded so that equal fronts tie."""
    return [round(front.values[name], 10) for front in group.fronts]


def _p_values(first: GroupIndicators, second: GroupIndicators) -> dict[str, float]:
    """For each indicator, the p-value of a Mann-Whitney test. There are none unless both groups have two fronts."""
    if min(len(first.fronts), len(second.fronts)) < 2:
        return {}
    from scipy.stats import mannwhitneyu

    samples = {name: (_sample(first, name), _sample(second, name)) for name in INDICATORS}
    return {
        name: float(mannwhitneyu(*pair).pvalue) if len({*pair[0], *pair[1]}) > 1 else 1.0
        for name, pair in samples.items()
    }
