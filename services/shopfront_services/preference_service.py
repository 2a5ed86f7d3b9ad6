"""PreferenceService: stores preferences, ranks, infers, and conducts elicitations."""

from functools import partial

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
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_under
from shopfront_services.helpers.background import in_background
from shopfront_services.light_calls import light
from shopfront_services.pages import page_of_collection


class PreferenceService:
    """One method for each RPC. preference_service.proto says what they take and give."""

    def create_preference(self, request: pb.CreatePreferenceRequest, caller: Caller) -> Preference:
        creation = names.creation("preferences", request.request_id, request.preference)
        with faults_under("preference"):
            build_model(request.preference)
        if request.validate_only:
            return caller.preferences.already_created(creation) or request.preference
        return caller.preferences.get(caller.preferences.create(creation, request.preference, caller.quota).name)

    def get_preference(self, request: pb.GetPreferenceRequest, caller: Caller) -> Preference:
        return caller.preference(request.name, "name")

    @light
    def list_preferences(self, request: pb.ListPreferencesRequest, caller: Caller) -> pb.ListPreferencesResponse:
        page, token = page_of_collection(request, caller.preferences)
        return pb.ListPreferencesResponse(preferences=page, next_page_token=token)

    @light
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
        seconds = None
        if request.HasField("time_limit"):
            seconds = request.time_limit.seconds + request.time_limit.nanos / 1e9
        search = partial(
            infer,
            request.criteria,
            request.alternatives,
            request.answers,
            model=request.model or None,
            max_profiles=request.max_profiles or None,
            time_limit=seconds,
        )
        return in_background(search)

    def create_elicitation(self, request: pb.CreateElicitationRequest, caller: Caller) -> Elicitation:
        asked = request.elicitation
        creation = names.creation("elicitations", request.request_id, asked)
        if earlier := caller.elicitations.already_created(creation):
            return earlier
        result = caller.result(asked.run, "elicitation.run") if asked.run else None
        with faults_under("elicitation"):
            if result and asked.alternatives:
                raise invalid("run", "give a run or alternatives, not both.")
            if result:
                if not asked.criteria:
                    asked.criteria.extend(result.criteria)
                asked.alternatives.extend(plan_alternatives(result, asked.criteria))
            started = elicit(asked)
        if request.validate_only:
            return started
        brief = caller.elicitations.create(creation, started, caller.quota)
        return caller.elicitations.get(brief.name)

    def get_elicitation(self, request: pb.GetElicitationRequest, caller: Caller) -> Elicitation:
        return caller.elicitations.get(_elicitation_name(request.name))

    @light
    def list_elicitations(self, request: pb.ListElicitationsRequest, caller: Caller) -> pb.ListElicitationsResponse:
        page, token = page_of_collection(request, caller.elicitations)
        return pb.ListElicitationsResponse(elicitations=page, next_page_token=token)

    def answer_question(self, request: pb.AnswerQuestionRequest, caller: Caller) -> Elicitation:
        return caller.elicitations.update(
            _elicitation_name(request.name),
            lambda state: answered(state, request.question, request.choice, request.strength),
        )

    def undo_answer(self, request: pb.UndoAnswerRequest, caller: Caller) -> Elicitation:
        return caller.elicitations.update(
            _elicitation_name(request.name), lambda state: undone(state, request.question)
        )

    @light
    def delete_elicitation(self, request: pb.DeleteElicitationRequest, caller: Caller) -> Empty:
        caller.elicitations.delete(_elicitation_name(request.name))
        return Empty()


def _elicitation_name(name: str) -> str:
    return names.checked("elicitations", name, "name")
