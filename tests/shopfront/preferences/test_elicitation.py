import numpy as np
import pytest

from shopfront import InvalidInputError, elicit
from shopfront.fronts.pareto import scaled
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront.v1.elicitation_pb2 import Elicitation
from tests.support.preferences import curved_front, in_input_order, preference, table

FRONT = curved_front(1)
UTILITY = VirtualDecisionMaker(np.array([0.7, 0.2, 0.1]), 1, FRONT.min(axis=0), FRONT.max(axis=0))


def converse(worth, questions, rows=FRONT, **fields):
    state = elicit(Elicitation(criteria=["c0", "c1", "c2"], alternatives=table(rows), **fields))
    while state.HasField("question") and len(state.answers) < questions:
        compared = state.trials or state.alternatives
        first, second = state.question.first, state.question.second
        lead = np.subtract(*worth(np.array([compared[first].values, compared[second].values])))
        state.answers.append(graded_answer(first, second, lead))
        state = elicit(state)
    assert len({frozenset((answer.first, answer.second)) for answer in state.answers}) == len(state.answers)
    return state


def test_rmp_finds_the_best_category():
    truth = preference(
        3, rmp={"weights": [0.2, 0.5, 0.3], "profiles": [{"levels": [80, 25, 70]}, {"levels": [60, 15, 55]}]}
    )
    state = converse(lambda points: [-each.rank for each in in_input_order(truth, points)], 12)
    assert in_input_order(truth, FRONT)[state.recommended].rank == 1
    assert not state.inference.unfitted_answers


@pytest.mark.parametrize("fields", [{}, {"trial_count": 7}], ids=str)
def test_rbf_finds_one_of_the_best(fields):
    state = converse(UTILITY.utility, 20, model="rbf", **fields)
    # Nearer to the best than the 1-9 scale can tell.
    assert UTILITY.utility(FRONT).max() - UTILITY.utility(FRONT)[state.recommended] < 1 / 16
    assert state.inference.consistency.acceptable
    assert state.HasField("question") == (not fields)


@pytest.mark.parametrize("seed", range(4))
def test_rbf_finds_the_ridge_of_a_min_max_decision_maker(seed):
    judge = UTILITY._replace(weights=np.random.default_rng(seed).dirichlet(np.full(3, 3)), norm=np.inf)
    state = converse(judge.utility, 15, model="rbf")
    assert judge.utility(FRONT).max() - judge.utility(FRONT)[state.recommended] < 1 / 32


def test_refining_asks_only_about_nearby_plans():
    state = converse(UTILITY.utility, 6, model="rbf", around=4)
    nearby = np.argsort(np.linalg.norm(scaled(FRONT) - scaled(FRONT)[4], axis=1))[:20]
    assert {row for answer in state.answers for row in (answer.first, answer.second)} <= set(nearby)


@pytest.mark.parametrize("model", ["rmp", "rbf"])
def test_tiny_fronts_run_out_of_questions_and_the_state_follows_from_the_answers(model):
    for rows, questions, recommended in (([[1, 2, 3]] * 2, 0, 0), ([[1, 2, 3], [2, 1, 3]], 1, 1)):
        state = converse(lambda points: -points[:, 1] / 2, 9, rows, model=model)
        assert len(state.answers) == questions
        assert not state.HasField("question")
        assert state.recommended == recommended
        assert elicit(state) == state


@pytest.mark.parametrize(
    ("fields", "words"),
    [({"model": "ahp"}, "unknown model"), ({"trial_count": 5}, "only rbf"), ({"around": 60}, "around")],
)
def test_bad_input_is_named(fields, words):
    with pytest.raises(InvalidInputError, match=words):
        converse(None, 0, **fields)
