"""A dialogue that learns a preference. Its next question and its model follow from its answers alone."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from shopfront.errors import Faults, StateError, invalid, not_one_of
from shopfront.fronts.alternatives import check_names, points_of
from shopfront.fronts.pareto import Points, scaled
from shopfront.limits import MAX_PLANS
from shopfront.preferences.answers import MAX_STRENGTH, Comparisons, Pair, check_judgment, comparisons_of
from shopfront.preferences.inference import DEFAULT_MODEL, LEARNABLE, inference_of, rbf_message
from shopfront.preferences.learning.rbf_questions import RbfQuestions
from shopfront.preferences.learning.rmp_particle_filter import RmpParticleFilter
from shopfront.preferences.learning.rmp_questions import likeliest_model, next_question
from shopfront.preferences.models.rbf import trial_solutions
from shopfront.preferences.ranking import order_by
from shopfront.preferences.registry import build_model
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Alternative, Answer, Choice, Preference

MAX_QUESTIONS = 70
# Utopia and nadir need a third trial to be asked about, and every pair of twelve stays within the questions' limit.
_FEWEST_TRIALS = 3
_MOST_TRIALS = 12
# Refining asks about the nearest third of the alternatives, but about at least so many.
_FEWEST_NEARBY = 8


def elicit(elicitation: Elicitation) -> Elicitation:
    """A copy with the next question and the current model. To answer, add to `answers`; to undo, remove from them."""
    state = _copy(elicitation)
    state.model = state.model or DEFAULT_MODEL
    points, answers = _validated(state)
    rows = _rows_to_ask_about(points, state.around if state.HasField("around") else None)
    if state.trial_count:
        compared = trial_solutions(points[rows].min(axis=0), points[rows].max(axis=0), state.trial_count)
        _set_trials(state, compared)
        preference, pair = _learn_from_trials(state, compared, answers)
    else:
        compared = points
        preference, pair = _learn_from_plans(state, points, np.union1d(rows, answers.compared_rows), answers)
    state.ClearField("question")
    if pair and len(state.answers) < MAX_QUESTIONS:
        state.question.number = len(state.answers) + 1
        state.question.first, state.question.second = pair
    state.inference.CopyFrom(inference_of(preference, compared, answers))
    state.recommended = int(order_by(build_model(preference), points).rows[0])
    return state


def answered(state: Elicitation, number: int, choice: Choice.ValueType, strength: int) -> Elicitation:
    """The dialogue after an answer to the question of that number. The same answer again changes nothing."""
    faults = Faults()
    if number < 1:
        faults.add("question", "questions are counted from 1.")
    check_judgment(choice, strength, "", faults)
    faults.raise_any()
    if number <= len(state.answers):
        earlier = state.answers[number - 1]
        if earlier.choice != choice or earlier.strength != strength:
            raise StateError(f"question {number} has another answer. Undo that first.")
        return state
    if not state.HasField("question") or number != state.question.number:
        raise StateError(f"question {number} is not open.")
    longer = _copy(state)
    longer.answers.add(first=state.question.first, second=state.question.second, choice=choice, strength=strength)
    return elicit(longer)


def undone(state: Elicitation, number: int) -> Elicitation:
    """The dialogue back at the question of that number, without that answer and the later ones."""
    if not 1 <= number <= len(state.answers) + 1:
        raise invalid("question", f"question {number} has not been asked.")
    shorter = _copy(state)
    del shorter.answers[number - 1 :]
    return elicit(shorter)


def _copy(state: Elicitation) -> Elicitation:
    copy = Elicitation()
    copy.CopyFrom(state)
    return copy


def _validated(state: Elicitation) -> tuple[Points, Comparisons]:
    """The alternatives and the answers as arrays. Raises InvalidInputError."""
    faults = Faults()
    if state.model not in LEARNABLE:
        faults.add("model", not_one_of("model", state.model, LEARNABLE))
    if state.trial_count and (state.model != "rbf" or not _FEWEST_TRIALS <= state.trial_count <= _MOST_TRIALS):
        cause = f"only rbf takes trial solutions, and from {_FEWEST_TRIALS} to {_MOST_TRIALS} of them."
        faults.add("trial_count", cause)
    if state.HasField("around") and not 0 <= state.around < len(state.alternatives):
        faults.add("around", f"{state.around} is not the index of one of the {len(state.alternatives)} alternatives.")
    if len(state.answers) > MAX_QUESTIONS:
        faults.add("answers", f"there are more than the limit of {MAX_QUESTIONS}.")
    check_names(state.criteria, faults)
    points = points_of(state.alternatives, len(state.criteria), "alternatives", MAX_PLANS, faults)
    answers = comparisons_of(state.answers, state.trial_count or len(points), "answers", faults)
    return points, answers


def _rows_to_ask_about(points: Points, around: int | None) -> NDArray[np.intp]:
    """The rows of the distinct points: all of them, or those near the row `around`."""
    rows = np.sort(np.unique(points, axis=0, return_index=True)[1])
    if around is None:
        return rows
    shares = scaled(points)
    nearest_first = np.argsort(np.linalg.norm(shares[rows] - shares[around], axis=1), kind="stable")
    return rows[nearest_first[: max(_FEWEST_NEARBY, len(rows) // 3)]]


def _set_trials(state: Elicitation, trials: Points) -> None:
    labels = ["utopia", "nadir", *(f"trial {number}" for number in range(1, len(trials) - 1))]
    del state.trials[:]
    state.trials.extend(Alternative(label=label, values=values) for label, values in zip(labels, trials, strict=True))


def _learn_from_trials(state: Elicitation, trials: Points, answers: Comparisons) -> tuple[Preference, Pair | None]:
    """The model so far and the next pair of trials. As in the paper, all are asked but utopia against nadir."""
    utopia_over_nadir = Answer(first=0, second=1, choice=Choice.CHOICE_FIRST, strength=MAX_STRENGTH)
    model = rbf_message(state.trials, [*state.answers, utopia_over_nadir], trials, extra_rows=range(len(trials)))
    settled = answers.asked_pairs() | {frozenset((0, 1))}
    open_pairs = (pair for pair in combinations(range(len(trials)), 2) if frozenset(pair) not in settled)
    return Preference(criteria=state.criteria, rbf=model), next(open_pairs, None)


def _learn_from_plans(
    state: Elicitation, points: Points, rows: NDArray[np.intp], answers: Comparisons
) -> tuple[Preference, Pair | None]:
    """The model so far and the next pair of alternatives. Only `rows` count, which are sorted and hold all judged."""
    preference = Preference(criteria=state.criteria)
    if len(rows) == 1:
        preference.weighted.normalize = True
        return preference, None
    # The methods see only these rows, and number them from 0.
    local = answers._replace(first=np.searchsorted(rows, answers.first), second=np.searchsorted(rows, answers.second))
    if state.model == "rmp":
        posterior = RmpParticleFilter(points[rows], local)
        pair = next_question(posterior, local.asked_pairs())
        preference.rmp.CopyFrom(likeliest_model(posterior))
    else:
        questions = RbfQuestions(points[rows], local)
        pair = questions.next_question()
        preference = _refined_network(state, points, rows, questions)
    if pair is None:
        return preference, None
    first, second = pair
    return preference, (int(rows[first]), int(rows[second]))


def _refined_network(state: Elicitation, points: Points, rows: NDArray[np.intp], questions: RbfQuestions) -> Preference:
    """Take trials ever nearer to the leader until the network recommends it, as Shimizu and Tanaka do for p = ∞.

    A network that is trained all over the front smooths a ridge away. If none has the leader, the closest one counts.
    """
    attempts = []
    for extra in questions.extra_trials():
        model = rbf_message(state.alternatives, state.answers, points[rows], rows[extra].tolist())
        preference = Preference(criteria=state.criteria, rbf=model)
        regret = questions.regret(order_by(build_model(preference), points[rows]).rows[0])
        if regret == 0:
            return preference
        attempts.append((regret, preference))
    return min(attempts, key=lambda attempt: attempt[0])[1]
