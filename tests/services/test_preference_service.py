import pytest

from shopfront import InvalidInputError, NotFoundError, StateError, rank
from shopfront.preferences.answers import graded_answer
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.news_pb2 import News
from shopfront.v1.preference_pb2 import Choice
from tests.support.preferences import preference, table
from tests.support.shops import hard_shop, instance, job, plan, step

QUICK = {"iteration_limit": 12, "threads": 1}
CRITERIA = ["makespan", "total_workload"]


def test_a_run_names_a_stored_model_and_continues_under_another(client):
    stored = client.create_preference(preference(CRITERIA, lexicographic={}))
    assert next(client.list_preferences()) == client.get_preference(stored.name) == stored
    first = client.create_run(hard_shop(), preference=stored.name, **QUICK)
    plans = client.wait(first.name).plans
    assert plans[0].values["makespan"] == min(each.values["makespan"] for each in plans)
    assert plans[0].reason == "is best on makespan, then on total workload"

    other = preference(CRITERIA[::-1], lexicographic={})
    assert client.rank(other, first.name) == rank(other, client.get_result(first.name))
    second = client.wait(client.create_run(first.instance, preference=other, start_from=first.name, **QUICK).name)
    assert second.plans[0].values["total_workload"] <= min(each.values["total_workload"] for each in plans)
    with pytest.raises(StateError, match=f"{first.name}, which must be deleted"):
        client.delete_preference(stored.name)
    client.delete_run(first.name)
    client.delete_preference(stored.name)


def test_bad_models_are_refused_with_their_paths(client):
    with pytest.raises(InvalidInputError, match=r"preference\.weighted\.weights\[0\]"):
        client.create_preference(preference(1, weighted={"weights": [-1]}))
    with pytest.raises(InvalidInputError, match=r"run\.options\.preference\.criteria\[1\]: the run lacks"):
        client.create_run(hard_shop(), criteria=["makespan"], preference=preference(CRITERIA, weighted={}))


def test_every_fault_is_placed_at_a_field_of_its_own_request(client):
    stored = client.create_preference(preference(["makespn"], weighted={})).name
    dialogue = client.create_elicitation(Elicitation(criteria=["a", "b"], alternatives=table([[1, 2], [2, 1]]))).name
    shop, whole = instance(job("A", step({"m": 1}))), plan(("A", "1", "m", 0))
    calls = {
        "run.preference_name": lambda: client.create_run(shop, preference=stored),
        "preference_name": lambda: client.reschedule(shop, whole, News(), preference=stored),
        "subject.plan": lambda: client.explain(shop, plan(("B", "1", "m", 0))),
        "choice": lambda: client.answer_question(dialogue, 1, Choice.CHOICE_UNSPECIFIED),
        "strength": lambda: client.answer_question(dialogue, 1, Choice.CHOICE_FIRST, 77),
        "question": lambda: client.answer_question(dialogue, 0, Choice.CHOICE_FIRST),
    }
    for place, call in calls.items():
        with pytest.raises(InvalidInputError) as raised:
            call()
        assert {fault.place for fault in raised.value.faults} == {place}


def test_any_table_can_be_ranked_and_learned_from(client):
    offers = table([[100, 4], [80, 9]])
    learned = client.infer(["price", "days"], offers, [graded_answer(1, 0, 1)], time_limit=60).preference
    assert [each.index for each in client.rank(learned, offers).alternatives] == [1, 0]


def test_an_elicitation_is_stored_and_safe_to_repeat_and_undo(client):
    run = client.create_run(hard_shop(), **QUICK)
    client.wait(run.name)
    start = client.create_elicitation(Elicitation(run=run.name, model="rbf"))
    assert start.alternatives[0].label == f"{run.name}/plans/1"
    one = client.answer_question(start.name, 1, Choice.CHOICE_FIRST, 5)
    assert client.answer_question(start.name, 1, Choice.CHOICE_FIRST, 5) == client.get_elicitation(start.name) == one
    for number in (1, 3):
        with pytest.raises(StateError):
            client.answer_question(start.name, number, Choice.CHOICE_SECOND)
    with pytest.raises(InvalidInputError, match="choice"):
        client.answer_question(start.name, 2, Choice.CHOICE_UNSPECIFIED)
    assert len(next(client.list_elicitations()).answers) == 1
    assert client.undo_answer(start.name, 1) == client.undo_answer(start.name, 1) == start
    client.delete_elicitation(start.name)
    with pytest.raises(NotFoundError):
        client.get_elicitation(start.name)
