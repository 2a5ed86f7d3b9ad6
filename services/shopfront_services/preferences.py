"""PreferenceService."""

from google.protobuf.empty_pb2 import Empty

from shopfront.errors import invalid
from shopfront.fronts.alternatives import plan_alternatives
from shopfront.preferences.elicitation import answered, elicit, undone
from shopfront.preferences.inference import infer
from shopfront.preferences.ranking import rank
from shopfront.preferences.registry import build_model
from shopfront.store import names
from shopfront.v1 import preference_service_pb2 as pb
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Inference, Preference, Ranking
from shopfront_services.caller import Caller, faults_under
from shopfront_services.paging import page_of_collection


class PreferenceService:
    def create_preference(self, request: pb.CreatePreferenceRequest, caller: Caller) -> Preference:
        creation = names.creation("preferences", request.request_id, request.preference)
        with faults_under("preference"):
            build_model(request.preference)
        if request.validate_only:
            return caller.preferences.earlier(creation) or request.preference
        return caller.preferences.create(creation, request.preference, caller.quota)

    def get_preference(self, request: pb.GetPreferenceRequest, caller: Caller) -> Preference:
        return caller.preference(request.name, "name")

    def list_preferences(self, request: pb.ListPreferencesRequest, caller: Caller) -> pb.ListPreferencesResponse:
        page, token = page_of_collection(request, caller.preferences)
        return pb.ListPreferencesResponse(preferences=page, next_page_token=token)

    def delete_preference(self, request: pb.DeletePreferenceRequest, caller: Caller) -> Empty:
        caller.preferences.delete(names.checked("preferences", request.name, "name"))
        return Empty()

    def rank(self, request: pb.RankRequest, caller: Caller) -> Ranking:
        if request.run and request.alternatives:
            raise invalid("run", "give a run or alternatives, not both.")
        stored = request.preference_name
        preference = caller.preference(stored, "preference_name") if stored else request.preference
        return rank(preference, caller.result(request.run, "run") if request.run else request.alternatives)

    def infer_preference(self, request: pb.InferPreferenceRequest, caller: Caller) -> Inference:
        seconds = (
            request.time_limit.seconds + request.time_limit.nanos / 1e9 if request.HasField("time_limit") else None
        )
        return infer(
            request.criteria,
            request.alternatives,
            request.answers,
            model=request.model or None,
            max_profiles=request.max_profiles or None,
            time_limit=seconds,
        )

    def create_elicitation(self, request: pb.CreateElicitationRequest, caller: Caller) -> Elicitation:
        asked = request.elicitation
        creation = names.creation("elicitations", request.request_id, asked)
        if earlier := caller.elicitations.earlier(creation):
            return earlier
        result = caller.result(asked.run, "elicitation.run") if asked.run else None
        with faults_under("elicitation"):
            if result and asked.alternatives:
                raise invalid("run", "give a run or alternatives, not both.")
            if result:
                asked.criteria.extend([] if asked.criteria else result.criteria)
                asked.alternatives.extend(plan_alternatives(result, asked.criteria))
            started = elicit(asked)
        return (
            started
            if request.validate_only
            else caller.elicitations.get(caller.elicitations.create(creation, started, caller.quota).name)
        )

    def get_elicitation(self, request: pb.GetElicitationRequest, caller: Caller) -> Elicitation:
        return caller.elicitations.get(_name(request.name))

    def list_elicitations(self, request: pb.ListElicitationsRequest, caller: Caller) -> pb.ListElicitationsResponse:
        page, token = page_of_collection(request, caller.elicitations)
        return pb.ListElicitationsResponse(elicitations=page, next_page_token=token)

    def answer_question(self, request: pb.AnswerQuestionRequest, caller: Caller) -> Elicitation:
        return caller.elicitations.update(
            _name(request.name), lambda state: answered(state, request.question, request.choice, request.strength)
        )

    def undo_answer(self, request: pb.UndoAnswerRequest, caller: Caller) -> Elicitation:
        return caller.elicitations.update(_name(request.name), lambda state: undone(state, request.question))

    def delete_elicitation(self, request: pb.DeleteElicitationRequest, caller: Caller) -> Empty:
        caller.elicitations.delete(_name(request.name))
        return Empty()


def _name(name: str) -> str:
    return names.checked("elicitations", name, "name")
