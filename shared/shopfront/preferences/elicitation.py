"""A dialogue that learns a preference. Its next question and its model follow from its answers alone."""

from itertools import combinations

import numpy as np

from shopfront.errors import Faults, StateError, invalid, not_one_of
from shopfront.fronts.alternatives import check_names, points_of
from shopfront.fronts.pareto import Points, scaled
from shopfront.limits import MAX_PLANS
from shopfront.preferences.answers import Comparisons, check_judgment, comparisons_of
from shopfront.preferences.inference import LEARNABLE, assessed, rbf_model
from shopfront.preferences.ranking import best_first, build_model
from shopfront.preferences.rbf import trial_solutions
from shopfront.preferences.rbf_questions import Inquiry
from shopfront.preferences.rmp_crowd import Crowd
from shopfront.preferences.rmp_questions import likeliest_model, next_question
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Alternative, Answer, Choice, Preference

MAX_QUESTIONS = 70
_FEWEST_NEARBY = 8
Pair = tuple[int, int]


def elicit(elicitation: Elicitation) -> Elicitation:
    """A copy with the next question and the current model. To answer, add to `answers`; to undo, remove from them."""
    state, faults = Elicitation(), Faults()
    state.CopyFrom(elicitation)
    state.model = state.model or LEARNABLE[0]
    if state.model not in LEARNABLE:
        faults.add("model", not_one_of("model", state.model, LEARNABLE))
    if state.trial_count and (state.model != "rbf" or not 3 <= state.trial_count <= 12):
        faults.add("trial_count", "only rbf takes trial solutions, and from 3 to 12 of them.")
    if state.HasField("around") and not 0 <= state.around < len(state.alternatives):
        faults.add("around", f"{state.around} is not the index of one of the {len(state.alternatives)} alternatives.")
    if len(state.answers) > MAX_QUESTIONS:
        faults.add("answers", f"there are more than the limit of {MAX_QUESTIONS}.")
    check_names(state.criteria, faults)
    points = points_of(state.alternatives, len(state.criteria), "alternatives", MAX_PLANS, faults)
    answers = comparisons_of(state.answers, state.trial_count or len(points), "answers", faults)
    pool = _pool(points, state.around if state.HasField("around") else None)
    asked = {frozenset((answer.first, answer.second)) for answer in state.answers}

    if state.trial_count:
        compared = trial_solutions(points[pool].min(axis=0), points[pool].max(axis=0), state.trial_count)
        preference, pair = _over_trials(state, compared, asked)
    else:
        compared = points
        preference, pair = _over_plans(state, points, np.union1d(pool, [answers.first, answers.second]), answers)
    state.ClearField("question")
    if pair and len(state.answers) < MAX_QUESTIONS:
        state.question.number, (state.question.first, state.question.second) = len(state.answers) + 1, pair
    state.inference.CopyFrom(assessed(preference, compared, answers))
    state.recommended = int(best_first(build_model(preference), points)[0][0])
    return state


def _pool(points: Points, around: int | None) -> np.typing.NDArray[np.intp]:
    """The distinct alternatives to ask about."""
    rows = np.sort(np.unique(points, axis=0, return_index=True)[1])
    if around is None:
        return rows
    places = scaled(points)
    nearest = np.argsort(np.linalg.norm(places[rows] - places[around], axis=1), kind="stable")
    return rows[nearest[: max(_FEWEST_NEARBY, len(rows) // 3)]]


def _over_trials(state: Elicitation, trials: Points, asked: set[frozenset[int]]) -> tuple[Preference, Pair | None]:
    """As in the paper: every pair, but for utopia against nadir, which is taken to be 9."""
    labels = ["utopia", "nadir", *(f"trial {number}" for number in range(1, len(trials) - 1))]
    del state.trials[:]
    state.trials.extend(Alternative(label=label, values=values) for label, values in zip(labels, trials, strict=True))
    implied = Answer(first=0, second=1, choice=Choice.CHOICE_FIRST, strength=9)
    model = rbf_model(state.trials, [*state.answers, implied], trials, extra=range(len(trials)))
    pairs = (pair for pair in list(combinations(range(len(trials)), 2))[1:] if frozenset(pair) not in asked)
    return Preference(criteria=state.criteria, rbf=model), next(pairs, None)


def _over_plans(
    state: Elicitation, points: Points, rows: np.typing.NDArray[np.intp], answers: Comparisons
) -> tuple[Preference, Pair | None]:
    local = answers._replace(first=np.searchsorted(rows, answers.first), second=np.searchsorted(rows, answers.second))
    asked = set(map(frozenset, zip(local.first.tolist(), local.second.tolist(), strict=True)))
    preference, pair = Preference(criteria=state.criteria), None
    if len(rows) == 1:
        preference.weighted.normalize = True
    elif state.model == "rmp":
        crowd = Crowd(points[rows], local)
        pair = next_question(crowd, asked)
        preference.rmp.CopyFrom(likeliest_model(crowd))
    else:
        inquiry = Inquiry(points[rows], local)
        pair = inquiry.question(asked)
        preference.rbf.CopyFrom(
            rbf_model(state.alternatives, state.answers, points[rows], rows[inquiry.extra_trials].tolist())
        )
    return preference, pair and (int(rows[pair[0]]), int(rows[pair[1]]))


def answered(state: Elicitation, number: int, choice: Choice.ValueType, strength: int) -> Elicitation:
    """With an answer to the question of that number. The same answer again changes nothing."""
    faults = Faults()
    if number < 1:
        faults.add("question", "questions are counted from 1.")
    check_judgment(choice, strength, "", faults)
    faults.raise_any()
    if number <= len(state.answers):
        if (state.answers[number - 1].choice, state.answers[number - 1].strength) != (choice, strength):
            raise StateError(f"question {number} has another answer. Undo that first.")
        return state
    if not state.HasField("question") or number != state.question.number:
        raise StateError(f"question {number} is not open.")
    longer = Elicitation()
    longer.CopyFrom(state)
    longer.answers.add(first=state.question.first, second=state.question.second, choice=choice, strength=strength)
    return elicit(longer)


def undone(state: Elicitation, number: int) -> Elicitation:
    """Back at the question of that number."""
    if not 1 <= number <= len(state.answers) + 1:
        raise invalid("question", f"question {number} has not been asked.")
    shorter = Elicitation()
    shorter.CopyFrom(state)
    del shorter.answers[number - 1 :]
    return elicit(shorter)
