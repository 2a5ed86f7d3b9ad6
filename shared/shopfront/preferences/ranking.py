"""Ranks alternatives with a model of any kind."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.errors import Faults, InvalidInputError
from shopfront.fronts.alternatives import plan_alternatives, points_of
from shopfront.fronts.pareto import Points, dense_ranks, nearest_ideal_first
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.preferences.registry import build_model, kind_of, model_for_plans
from shopfront.preferences.wording import Wording
from shopfront.v1.preference_pb2 import Alternative, Preference, Ranking
from shopfront.v1.result_pb2 import Result

MAX_ALTERNATIVES = 5_000


class Order(NamedTuple):
    rows: NDArray[np.intp]  # the best first
    ranks: NDArray[np.intp]  # of each point, from 1; points that tie share one
    scores: Points  # of each point


def order_by(model: PreferenceModel, points: Points, ties_by: Points | None = None) -> Order:
    """Order points by a model. Ties go to the row that is nearest the ideal point of `ties_by`, or else of `points`."""
    scores = model.scores(points)
    ranks = dense_ranks(-model.sort_keys(points, scores)) + 1
    by_nearness = nearest_ideal_first(points if ties_by is None else ties_by)
    rows = by_nearness[np.argsort(ranks[by_nearness], kind="stable")]
    return Order(rows, ranks, scores)


def rank(preference: Preference, alternatives: Result | Sequence[Alternative]) -> Ranking:
    """Rank a result's plans, or any table of alternatives, and give the reasons. Nothing is searched."""
    if isinstance(alternatives, Result):
        result = alternatives
        model = model_for_plans(preference, result.criteria)
        all_values = np.array([each.values for each in plan_alternatives(result, result.criteria)])
        judged = plan_alternatives(result, model.criteria)
        return _ranking(preference, model, judged, result.time_unit, ties_by=all_values)
    try:
        model = build_model(preference)
    except InvalidInputError as error:
        raise error.within("preference") from None
    return _ranking(preference, model, alternatives, time_unit="", ties_by=None)


def _ranking(
    preference: Preference,
    model: PreferenceModel,
    alternatives: Sequence[Alternative],
    time_unit: str,
    ties_by: Points | None,
) -> Ranking:
    points = points_of(alternatives, len(model.criteria), "alternatives", MAX_ALTERNATIVES, Faults()) * model.signs
    order = order_by(model, points, ties_by)
    reasons = kind_of(preference).reasons(model, points, Wording(model.criteria, time_unit))
    ranking = Ranking(criteria=model.criteria)
    for row in order.rows.tolist():
        ranking.alternatives.add(
            index=row,
            alternative=alternatives[row],
            rank=order.ranks[row],
            score=order.scores[row],
            reason=reasons[row],
        )
    model.add_details(ranking, points)
    return ranking
