"""Learns a model from comparisons, and says which of them it cannot reproduce."""

from collections.abc import Sequence

import numpy as np

from shopfront.errors import Faults, not_one_of
from shopfront.fronts.alternatives import check_names, points_of
from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons, comparisons_of
from shopfront.preferences.consistency import consistency_of
from shopfront.preferences.ranking import MAX_ALTERNATIVES, best_first, build_model
from shopfront.preferences.rbf import MAX_TRIALS
from shopfront.v1.preference_pb2 import Alternative, Answer, Inference, Preference, RbfModel

LEARNABLE = ("rmp", "rbf")
MOST_PROFILES = 5
_LONGEST_SECONDS = 60
# Two steps of the 1-9 scale.
_RBF_MISFIT = 0.25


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
    faults, model = Faults(), model or LEARNABLE[0]
    max_profiles, time_limit = 3 if max_profiles is None else max_profiles, 5 if time_limit is None else time_limit
    if model not in LEARNABLE:
        faults.add("model", not_one_of("model", model, LEARNABLE))
    if not 1 <= max_profiles <= MOST_PROFILES:
        faults.add("max_profiles", f"{max_profiles} is not from 1 to {MOST_PROFILES}.")
    if not 0 < time_limit <= _LONGEST_SECONDS:
        faults.add("time_limit", f"{time_limit:g} s must be more than 0 and within the limit of {_LONGEST_SECONDS} s.")
    if not answers:
        faults.add("answers", "there are none to learn from.")
    check_names(criteria, faults)
    points = points_of(alternatives, len(criteria), "alternatives", MAX_ALTERNATIVES, faults)
    comparisons = comparisons_of(answers, len(points), "answers", faults)
    if model == "rmp":
        from shopfront.preferences.rmp_fitting import fit_rmp

        preference = Preference(criteria=criteria, rmp=fit_rmp(points, comparisons, max_profiles, time_limit))
    else:
        if len(judged := np.union1d(comparisons.first, comparisons.second)) > MAX_TRIALS:
            faults.add("answers", f"they compare {len(judged)} alternatives, more than RBF's limit of {MAX_TRIALS}.")
        faults.raise_any()
        preference = Preference(criteria=criteria, rbf=rbf_model(alternatives, answers, points))
    return assessed(preference, points, comparisons)


def rbf_model(
    alternatives: Sequence[Alternative], answers: Sequence[Answer], box: Points, extra: Sequence[int] = ()
) -> RbfModel:
    """The judged alternatives as trials, after any extra ones, in the box of the given points."""
    rows = list(dict.fromkeys([*extra, *(row for answer in answers for row in (answer.first, answer.second))]))
    model = RbfModel(
        trials=[alternatives[row] for row in rows], judgments=answers, utopia=box.min(axis=0), nadir=box.max(axis=0)
    )
    for judgment in model.judgments:
        judgment.first, judgment.second = rows.index(judgment.first), rows.index(judgment.second)
    return model


def assessed(preference: Preference, points: Points, answers: Comparisons) -> Inference:
    _, ranks, scores = best_first(build_model(preference), points)
    inference = Inference(preference=preference)
    if preference.HasField("rbf"):
        unfitted = np.abs(scores[answers.first] - scores[answers.second] - answers.leads) > _RBF_MISFIT
        inference.consistency.CopyFrom(consistency_of(answers))
    else:
        unfitted = np.sign(ranks[answers.second] - ranks[answers.first]) != answers.sign
    inference.unfitted_answers.extend(np.flatnonzero(unfitted).tolist())
    return inference
