"""The kinds of preference model, and building a model of any kind from its message."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from shopfront.errors import Faults, InvalidInputError, quoted, suggestion
from shopfront.fronts.alternatives import check_names
from shopfront.fronts.pareto import Points
from shopfront.preferences import aims, reasons, steering, validation
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.preferences.steering import SearchDirection
from shopfront.preferences.wording import Wording
from shopfront.v1.preference_pb2 import Preference

M = TypeVar("M", bound=PreferenceModel)


@dataclass(frozen=True)
class ModelKind(Generic[M]):
    """The functions that go with one class of model."""

    read: Callable[[Preference, Faults], M]
    reasons: Callable[[M, Points, Wording], list[str]]
    direction: Callable[[M, Points, Sequence[int], Points, np.random.Generator], SearchDirection]
    aim: Callable[[M, Points, Sequence[int], Points, float, np.random.Generator], aims.Aim]
    warnings: Callable[[M], list[str]]


# By the name of the model's field in a Preference.
MODELS: dict[str, ModelKind[Any]] = {
    "weighted": ModelKind(
        validation.read_weighted,
        reasons.weighted_reasons,
        steering.gradient_direction,
        aims.gradient_aim,
        reasons.no_warnings,
    ),
    "lexicographic": ModelKind(
        validation.read_lexicographic,
        reasons.lexicographic_reasons,
        steering.lexicographic_direction,
        aims.lexicographic_aim,
        reasons.no_warnings,
    ),
    "rmp": ModelKind(
        validation.read_rmp, reasons.rmp_reasons, steering.rmp_direction, aims.rmp_aim, reasons.no_warnings
    ),
    "promethee": ModelKind(
        validation.read_promethee,
        reasons.promethee_reasons,
        steering.gradient_direction,
        aims.gradient_aim,
        reasons.no_warnings,
    ),
    "rbf": ModelKind(
        validation.read_rbf,
        reasons.regret_reasons,
        steering.gradient_direction,
        aims.gradient_aim,
        reasons.rbf_warnings,
    ),
}


def kind_of(preference: Preference) -> ModelKind[Any]:
    """The kind of a preference that has a model."""
    return MODELS[str(preference.WhichOneof("model"))]


def build_model(preference: Preference) -> PreferenceModel:
    """The model of a preference. Raises InvalidInputError, with each fault's path within the Preference."""
    faults = Faults()
    if preference.WhichOneof("model") is None:
        faults.add("", f"the preference has no model. Give one of: {', '.join(MODELS)}.")
    for index, name in enumerate(preference.maximized):
        if name not in preference.criteria:
            faults.add(f"maximized[{index}]", f"{quoted(name)} is not among the preference's criteria.")
    check_names(preference.criteria, faults)
    model: PreferenceModel = kind_of(preference).read(preference, faults)
    faults.raise_any()
    return model


def model_for_plans(preference: Preference, criteria: Sequence[str]) -> PreferenceModel:
    """A model that can judge the plans of a run with these criteria. Faults are placed under `preference`."""
    try:
        model = build_model(preference)
        _check_against_run(preference, criteria)
    except InvalidInputError as error:
        raise error.within("preference") from None
    return model


def _check_against_run(preference: Preference, criteria: Sequence[str]) -> None:
    faults = Faults()
    if preference.maximized:
        faults.add("maximized", "a run's criteria are all minimized.")
    for index, name in enumerate(preference.criteria):
        if name not in criteria:
            cause = f"the run lacks criterion {quoted(name)}; it has {', '.join(criteria)}."
            faults.add(f"criteria[{index}]", cause + suggestion(name, criteria))
    faults.raise_any()
