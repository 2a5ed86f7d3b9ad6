"""The client's calls to PreferenceService about preferences."""

from collections.abc import Iterator, Sequence

from shopfront.client.channel import Channel
from shopfront.client.requests import given_or_named, new_request_id
from shopfront.v1 import preference_service_pb2 as preference_pb
from shopfront.v1.preference_pb2 import Alternative, Answer, Inference, Preference, Ranking
from shopfront.v1.preference_service_pb2_grpc import PreferenceServiceStub


class PreferenceCalls:
    """Stores preferences, ranks by them, and infers them from answers."""

    _channel: Channel
    _preferences: PreferenceServiceStub

    def create_preference(self, preference: Preference, *, request_id: str = "") -> Preference:
        """Store a preference. Returns it with its name."""
        request = preference_pb.CreatePreferenceRequest(
            preference=preference, request_id=request_id or new_request_id()
        )
        return self._channel.call(self._preferences.CreatePreference, request)

    def get_preference(self, name: str) -> Preference:
        return self._channel.call(self._preferences.GetPreference, preference_pb.GetPreferenceRequest(name=name))

    def list_preferences(self) -> Iterator[Preference]:
        return self._channel.pages(
            self._preferences.ListPreferences, preference_pb.ListPreferencesRequest(), "preferences"
        )

    def delete_preference(self, name: str) -> None:
        self._channel.call(self._preferences.DeletePreference, preference_pb.DeletePreferenceRequest(name=name))

    def rank(self, preference: Preference | str, alternatives: Sequence[Alternative] | str) -> Ranking:
        """Rank a table of alternatives, or the plans of the run of that name."""
        request = preference_pb.RankRequest(**given_or_named(preference, "preference"))
        if isinstance(alternatives, str):
            request.run = alternatives
        else:
            request.alternatives.extend(alternatives)
        return self._channel.call(self._preferences.Rank, request)

    def infer(
        self,
        criteria: Sequence[str],
        alternatives: Sequence[Alternative],
        answers: Sequence[Answer],
        *,
        model: str | None = None,
        max_profiles: int | None = None,
        time_limit: float | None = None,
    ) -> Inference:
        """Fit a preference to answers about pairs of alternatives."""
        request = preference_pb.InferPreferenceRequest(
            model=model or "",
            criteria=criteria,
            alternatives=alternatives,
            answers=answers,
            max_profiles=max_profiles or 0,
        )
        if time_limit is not None:
            request.time_limit.FromMilliseconds(round(1000 * time_limit))
        return self._channel.call(self._preferences.InferPreference, request)
