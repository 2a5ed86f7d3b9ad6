"""Learns a model from comparisons, and says which of them it cannot reproduce."""

from collections.abc import Sequence

import numpy as np

from shopfront.errors import Faults, not_one_of
from shopfront.fronts.alternatives import check_names, points_of
from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import SCALE_STEPS, Comparisons, comparisons_of
from shopfront.preferences.consistency import consistency_of
from shopfront.preferences.models.rbf import MAX_TRIALS
from shopfront.preferences.models.rmp import MAX_LEARNED_PROFILES
from shopfront.preferences.ranking import MAX_ALTERNATIVES, order_by
from shopfront.preferences.registry import build_model
from shopfront.v1.preference_pb2 import Alternative, Answer, Inference, Preference, RbfModel

LEARNABLE = ("rmp", "rbf")
DEFAULT_MODEL = "rmp"
_DEFAULT_PROFILES = 3
_DEFAULT_SECONDS = 5
_MAX_SECONDS = 60
# An RBF model fits a judgment if it comes within two steps of the scale.
_RBF_TOLERANCE = 2 / SCALE_STEPS


def infer(
    criteria: Sequence[str],
    alternatives: Sequence[Alternative],
    answers: Sequence[Answer],
    *,
    model: str | None = None,
    max_profiles: int | None = None,
    time_limit: float | None = None,
) -> Inference:
    """Learn an "rmp" (default) or "rbf" model from answers that compare alternatives and may contradict each other.

    RMP uses up to 3 profiles and 5 seconds unless told otherwise.
    """
    model = model or DEFAULT_MODEL
    max_profiles = _DEFAULT_PROFILES if max_profiles is None else max_profiles
    time_limit = _DEFAULT_SECONDS if time_limit is None else time_limit
    faults = Faults()
    if model not in LEARNABLE:
        faults.add("model", not_one_of("model", model, LEARNABLE))
    if not 1 <= max_profiles <= MAX_LEARNED_PROFILES:
        faults.add("max_profiles", f"{max_profiles} is not from 1 to {MAX_LEARNED_PROFILES}.")
    if not 0 < time_limit <= _MAX_SECONDS:
        faults.add("time_limit", f"{time_limit:g} s must be more than 0 and within the limit of {_MAX_SECONDS} s.")
    if not answers:
        faults.add("answers", "there are none to learn from.")
    check_names(criteria, faults)
    points = points_of(alternatives, len(criteria), "alternatives", MAX_ALTERNATIVES, faults)
    comparisons = comparisons_of(answers, len(points), "answers", faults)
    if model == "rmp":
        # OR-Tools is slow to import.
        from shopfront.preferences.learning.rmp_fitting import fit_rmp

        preference = Preference(criteria=criteria, rmp=fit_rmp(points, comparisons, max_profiles, time_limit))
    else:
        compared = len(comparisons.compared_rows)
        if compared > MAX_TRIALS:
            faults.add("answers", f"they compare {compared} alternatives, more than RBF's limit of {MAX_TRIALS}.")
        faults.raise_any()
        preference = Preference(criteria=criteria, rbf=rbf_message(alternatives, answers, points))
    return inference_of(preference, points, comparisons)


def rbf_message(
    alternatives: Sequence[Alternative], answers: Sequence[Answer], points: Points, extra_rows: Sequence[int] = ()
) -> RbfModel:
    """A model whose trials are the extra and the judged alternatives, and whose utopia and nadir enclose `points`."""
    judged_rows = [row for answer in answers for row in (answer.first, answer.second)]
    rows = list(dict.fromkeys([*extra_rows, *judged_rows]))
    trials = [alternatives[row] for row in rows]
    model = RbfModel(trials=trials, judgments=answers, utopia=points.min(axis=0), nadir=points.max(axis=0))
    for judgment in model.judgments:
        judgment.first = rows.index(judgment.first)
        judgment.second = rows.index(judgment.second)
    return model


def inference_of(preference: Preference, points: Points, answers: Comparisons) -> Inference:
    """A learned preference, with the answers about `points` that it does not reproduce."""
    order = order_by(build_model(preference), points)
    inference = Inference(preference=preference)
    if preference.HasField("rbf"):
        leads = order.scores[answers.first] - order.scores[answers.second]
        is_unfitted = np.abs(leads - answers.leads) > _RBF_TOLERANCE
        inference.consistency.CopyFrom(consistency_of(answers))
    else:
        is_unfitted = np.sign(order.ranks[answers.second] - order.ranks[answers.first]) != answers.sign
    inference.unfitted_answers.extend(np.flatnonzero(is_unfitted).tolist())
    return inference
