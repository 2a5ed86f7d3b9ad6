"""The registry of models, and ranking with any of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.errors import Faults, InvalidInputError, quoted, suggestion
from shopfront.fronts.alternatives import check_names, plan_alternatives, points_of
from shopfront.fronts.pareto import Points, dense_ranks, nearest_ideal_first
from shopfront.preferences.base import Model, Words
from shopfront.preferences.promethee import Promethee
from shopfront.preferences.rbf import Rbf
from shopfront.preferences.rmp import Rmp
from shopfront.preferences.simple import Lexicographic, Weighted
from shopfront.v1.preference_pb2 import Alternative, Preference, Ranking
from shopfront.v1.result_pb2 import Result

MAX_ALTERNATIVES = 5_000
MODELS: dict[str, type[Model]] = {
    "weighted": Weighted,
    "lexicographic": Lexicographic,
    "rmp": Rmp,
    "promethee": Promethee,
    "rbf": Rbf,
}


def build_model(preference: Preference) -> Model:
    faults, kind = Faults(), preference.WhichOneof("model")
    if kind is None:
        faults.add("", f"the preference has no model. Give one of: {', '.join(MODELS)}.")
    for index, name in enumerate(preference.maximized):
        if name not in preference.criteria:
            faults.add(f"maximized[{index}]", f"{quoted(name)} is not among the preference's criteria.")
    check_names(preference.criteria, faults)
    model = MODELS[str(kind)](preference, faults)
    faults.raise_any()
    return model


def model_for_plans(preference: Preference, criteria: Sequence[str]) -> Model:
    """A model that can judge the plans of a run with these criteria. Faults are placed under `preference`."""
    try:
        model, faults = build_model(preference), Faults()
        if preference.maximized:
            faults.add("maximized", "a run's criteria are all minimized.")
        for index, name in enumerate(preference.criteria):
            if name not in criteria:
                cause = (
                    f"the run lacks criterion {quoted(name)}; it has {', '.join(criteria)}.{suggestion(name, criteria)}"
                )
                faults.add(f"criteria[{index}]", cause)
        faults.raise_any()
    except InvalidInputError as error:
        raise error.within("preference") from None
    return model


class Guide(NamedTuple):
    """A model, and the columns of a run's criteria that it judges."""

    model: Model
    columns: list[int]


def guide_for(preference: Preference, criteria: Sequence[str]) -> Guide:
    model = model_for_plans(preference, criteria)
    return Guide(model, [list(criteria).index(name) for name in model.criteria])


def best_first(
    model: Model, points: Points, ties_by: Points | None = None
) -> tuple[NDArray[np.intp], NDArray[np.intp], Points]:
    """The order of the rows, each row's rank from 1, and its score. Ties go by nearness to the ideal point."""
    scores = model.scores(points)
    ranks = dense_ranks(-model.keys(points, scores)) + 1
    by_nearness = nearest_ideal_first(points if ties_by is None else ties_by)
    return by_nearness[np.argsort(ranks[by_nearness], kind="stable")], ranks, scores


def rank(preference: Preference, alternatives: Result | Sequence[Alternative]) -> Ranking:
    """Rank a result's plans, or any table of alternatives, and give the reasons. Nothing is searched."""
    time_unit, ties_by = "", None
    if isinstance(alternatives, Result):
        model, time_unit = model_for_plans(preference, alternatives.criteria), alternatives.time_unit
        ties_by = np.array([each.values for each in plan_alternatives(alternatives, alternatives.criteria)])
        alternatives = plan_alternatives(alternatives, model.criteria)
    else:
        try:
            model = build_model(preference)
        except InvalidInputError as error:
            raise error.within("preference") from None
    points = points_of(alternatives, len(model.criteria), "alternatives", MAX_ALTERNATIVES, Faults()) * model.signs
    (order, ranks, scores), reasons = (
        best_first(model, points, ties_by),
        model.reasons(points, Words(model.criteria, time_unit)),
    )
    ranking = Ranking(criteria=model.criteria)
    for row in order.tolist():
        ranking.alternatives.add(
            index=row, alternative=alternatives[row], rank=ranks[row], score=scores[row], reason=reasons[row]
        )
    model.add_details(ranking, points)
    return ranking
