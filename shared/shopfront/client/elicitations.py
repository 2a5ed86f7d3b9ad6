"""The client's calls to PreferenceService about elicitations."""

from collections.abc import Iterator

from shopfront.client.channel import Channel
from shopfront.client.requests import new_request_id
from shopfront.v1 import preference_service_pb2 as preference_pb
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Choice
from shopfront.v1.preference_service_pb2_grpc import PreferenceServiceStub


class ElicitationCalls:
    """Conducts the dialogues in which a preference is learned."""

    _channel: Channel
    _preferences: PreferenceServiceStub

    def create_elicitation(self, elicitation: Elicitation, *, request_id: str = "") -> Elicitation:
        """Begin a dialogue. Returns it with its name and first question."""
        request = preference_pb.CreateElicitationRequest(
            elicitation=elicitation, request_id=request_id or new_request_id()
        )
        return self._channel.call(self._preferences.CreateElicitation, request)

    def get_elicitation(self, name: str) -> Elicitation:
        return self._channel.call(self._preferences.GetElicitation, preference_pb.GetElicitationRequest(name=name))

    def list_elicitations(self) -> Iterator[Elicitation]:
        return self._channel.pages(
            self._preferences.ListElicitations, preference_pb.ListElicitationsRequest(), "elicitations"
        )

    def answer_question(self, name: str, question: int, choice: Choice.ValueType, strength: int = 0) -> Elicitation:
        """Answer the question of that number. Returns the dialogue with its next question, if any."""
        request = preference_pb.AnswerQuestionRequest(name=name, question=question, choice=choice, strength=strength)
        return self._channel.call(self._preferences.AnswerQuestion, request)

    def undo_answer(self, name: str, question: int) -> Elicitation:
        """Take back the last answer, which is that to the question of that number."""
        return self._channel.call(
            self._preferences.UndoAnswer, preference_pb.UndoAnswerRequest(name=name, question=question)
        )

    def delete_elicitation(self, name: str) -> None:
        self._channel.call(self._preferences.DeleteElicitation, preference_pb.DeleteElicitationRequest(name=name))
