"""A typed client of the services."""

import re
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Self, Unpack

from shopfront import limits
from shopfront.channel import Channel, Tls
from shopfront.defaults import DEFAULT_ADDRESS
from shopfront.errors import Fault, InvalidInputError, NotFoundError, QuotaError, ShopfrontError, StateError
from shopfront.formats.instances import ReadingOptions, import_options, read_files
from shopfront.formats.text import FilePath, faults_in
from shopfront.options import Options, options_message
from shopfront.v1 import evaluation_service_pb2 as evaluation_pb
from shopfront.v1 import instance_service_pb2 as instance_pb
from shopfront.v1 import preference_service_pb2 as preference_pb
from shopfront.v1 import run_service_pb2 as run_pb
from shopfront.v1.comparison_pb2 import Comparison, FrontGroup
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from shopfront.v1.explanation_pb2 import Explanation
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Evaluation, Plan
from shopfront.v1.preference_pb2 import Alternative, Answer, Choice, Inference, Preference, Ranking
from shopfront.v1.preference_service_pb2_grpc import PreferenceServiceStub
from shopfront.v1.result_pb2 import Outcome, Result, SearchProgress, StopReason
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.run_service_pb2_grpc import RunServiceStub

_STOP_POLL_SECONDS = 0.1


class Client:
    """Calls a Shopfront server. For an instance, a plan or a preference, the name of a stored one will do too.

    Calls are retried for `retry_seconds` while the server is unavailable, which never creates anything twice.
    Failures are raised as ShopfrontError and its subclasses. A client may be shared among threads.
    """

    def __init__(
        self, address: str = DEFAULT_ADDRESS, *, api_key: str = "", tls: Tls | None = None, retry_seconds: float = 60.0
    ) -> None:
        self._channel = Channel(address, api_key, tls, retry_seconds)
        self._call = self._channel.call
        self._instances = InstanceServiceStub(self._channel.raw)
        self._runs = RunServiceStub(self._channel.raw)
        self._preferences = PreferenceServiceStub(self._channel.raw)
        self._evaluation = EvaluationServiceStub(self._channel.raw)

    def close(self) -> None:
        self._channel.raw.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def solve(
        self,
        instance: Instance | str,
        *,
        start_from: str = "",
        on_progress: Callable[[SearchProgress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """Create a run and wait for its result, as `shopfront_solver.solve` does in process."""
        run = self.create_run(instance, start_from=start_from, **options)
        return self.wait(run.name, on_progress=on_progress, should_stop=should_stop)

    def create_instance(self, instance: Instance, *, request_id: str = "") -> Instance:
        """Store an instance. Returns its name and size."""
        limits.refuse_oversized(instance.ByteSize())
        request = instance_pb.CreateInstanceRequest(instance=instance, request_id=request_id or _request_id())
        return self._call(self._instances.CreateInstance, request)

    def import_instance(
        self, path: FilePath, *, request_id: str = "", **options: Unpack[ReadingOptions]
    ) -> instance_pb.ImportInstanceResponse:
        """Have the server read and store a file, or a folder of CSVs."""
        with faults_in(path):
            files = read_files(path)
        request = instance_pb.ImportInstanceRequest(
            files=files, options=import_options(options), request_id=request_id or _request_id()
        )
        return self._call(self._instances.ImportInstance, request)

    def get_instance(self, name: str) -> Instance:
        return self._call(self._instances.GetInstance, instance_pb.GetInstanceRequest(name=name))

    def list_instances(self) -> Iterator[Instance]:
        """Names and sizes, newest first."""
        return self._pages(self._instances.ListInstances, instance_pb.ListInstancesRequest(), "instances")

    def delete_instance(self, name: str) -> None:
        self._call(self._instances.DeleteInstance, instance_pb.DeleteInstanceRequest(name=name))

    def create_run(
        self,
        instance: Instance | str,
        *,
        display_name: str = "",
        start_from: str = "",
        urgent: bool = False,
        request_id: str = "",
        **options: Unpack[Options],
    ) -> Run:
        """Queue a run. `start_from` names an ended run whose plans it improves on."""
        run = Run(
            display_name=display_name,
            start_from=start_from,
            urgent=urgent,
            options=options_message(options),
            preference_name=_stored_preference(options),
        )
        request = run_pb.CreateRunRequest(run=run, request_id=request_id or _request_id())

        def create(name: str) -> Run:
            request.run.instance = name
            return self._call(self._runs.CreateRun, request)

        return self._on_stored(instance, request.request_id, create)

    def create_runs(self, requests: Iterable[run_pb.CreateRunRequest]) -> list[run_pb.CreateRunStatus]:
        """Queue many runs on stored instances. Each status holds the run, or why it was refused."""
        batch, statuses = run_pb.BatchCreateRunsRequest(requests=requests).requests, list[run_pb.CreateRunStatus]()
        for request in batch:
            request.request_id = request.request_id or _request_id()
        for first in range(0, len(batch), limits.MAX_BATCH):
            part = run_pb.BatchCreateRunsRequest(requests=batch[first : first + limits.MAX_BATCH])
            statuses += self._call(self._runs.BatchCreateRuns, part).statuses
        return statuses

    def reschedule(
        self,
        instance: Instance | str,
        plan: Plan | str,
        news: News,
        *,
        carry_from: Instance | str | None = None,
        relax: bool = False,
        display_name: str = "",
        urgent: bool = False,
        request_id: str = "",
        **options: Unpack[Options],
    ) -> Run:
        """Queue a run on the instance that a plan and the news since then make. The run names that instance.

        `carry_from` and `relax` are as in `shopfront_solver.reschedule`. With `relax`, the search may relax further
        rules, so take the instance from the run once it has ended.
        """
        request = run_pb.RescheduleRequest(
            display_name=display_name,
            news=news,
            relax=relax,
            urgent=urgent,
            options=options_message(options),
            preference_name=_stored_preference(options),
            request_id=request_id or _request_id(),
            **_given_or_named(plan, "plan"),
        )

        def create(name: str) -> Run:
            request.instance_name = name
            return self._call(self._runs.Reschedule, request)

        if not isinstance(carry_from, Instance):
            request.carry_from = carry_from or ""
            return self._on_stored(instance, request.request_id, create)
        try:
            stored = self.create_instance(
                carry_from, request_id=str(uuid.uuid5(uuid.NAMESPACE_OID, request.request_id))
            )
        except InvalidInputError as error:
            places = (re.sub(r"^instance\b", "carry_from", fault.place) for fault in error.faults)
            raise InvalidInputError(map(Fault, places, (fault.cause for fault in error.faults))) from None
        request.carry_from = stored.name
        try:
            return self._on_stored(instance, request.request_id, create)
        finally:
            # No run uses it: what it had to say is in the revised instance.
            with suppress(ShopfrontError):
                self.delete_instance(stored.name)

    def get_run(self, name: str) -> Run:
        return self._call(self._runs.GetRun, run_pb.GetRunRequest(name=name))

    def list_runs(self) -> Iterator[Run]:
        """Newest first."""
        return self._pages(self._runs.ListRuns, run_pb.ListRunsRequest(), "runs")

    def watch_run(self, name: str) -> Iterator[Run]:
        """The run as it changes, up to its final state. The watch resumes by itself after an outage."""
        request = run_pb.WatchRunRequest(name=name)
        for run in self._channel.stream(self._runs.WatchRun, lambda: request):
            request.after_revision = run.revision
            yield run

    def cancel_run(self, name: str) -> Run:
        return self._call(self._runs.CancelRun, run_pb.CancelRunRequest(name=name))

    def delete_run(self, name: str) -> None:
        self._call(self._runs.DeleteRun, run_pb.DeleteRunRequest(name=name))

    def wait(
        self,
        name: str,
        *,
        on_progress: Callable[[SearchProgress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Result:
        """The result of a run, once it has ended. If `should_stop`, polled on another thread, says so, cancel it."""
        done = threading.Event()

        def cancel_when_asked(asked: Callable[[], bool]) -> None:
            while not done.wait(_STOP_POLL_SECONDS):
                if asked():
                    with suppress(ShopfrontError):
                        self.cancel_run(name)
                        return

        if should_stop:
            threading.Thread(target=cancel_when_asked, args=(should_stop,), daemon=True).start()
        try:
            for run in self.watch_run(name):
                if on_progress:
                    on_progress(run.progress)
        finally:
            done.set()
        return self._result_of(run)

    def get_result(self, name: str) -> Result:
        """The result of an ended run, with whole plans."""
        return self._result_of(self.get_run(name))

    def evaluate(self, instance: Instance | str, plan: Plan | str) -> Evaluation:
        request = evaluation_pb.EvaluatePlanRequest(subject=_subject(instance, plan))
        return self._call(self._evaluation.EvaluatePlan, request)

    def explain(
        self, instance: Instance | str, plan: Plan | str, *, jobs: Sequence[str] = (), max_jobs: int = 0
    ) -> Explanation:
        request = evaluation_pb.ExplainPlanRequest(subject=_subject(instance, plan), jobs=jobs, max_jobs=max_jobs)
        return self._call(self._evaluation.ExplainPlan, request)

    def compare_fronts(self, criteria: Sequence[str], groups: Sequence[FrontGroup]) -> Comparison:
        return self._call(
            self._evaluation.CompareFronts, evaluation_pb.CompareFrontsRequest(criteria=criteria, groups=groups)
        )

    def create_preference(self, preference: Preference, *, request_id: str = "") -> Preference:
        request = preference_pb.CreatePreferenceRequest(preference=preference, request_id=request_id or _request_id())
        return self._call(self._preferences.CreatePreference, request)

    def get_preference(self, name: str) -> Preference:
        return self._call(self._preferences.GetPreference, preference_pb.GetPreferenceRequest(name=name))

    def list_preferences(self) -> Iterator[Preference]:
        return self._pages(self._preferences.ListPreferences, preference_pb.ListPreferencesRequest(), "preferences")

    def delete_preference(self, name: str) -> None:
        self._call(self._preferences.DeletePreference, preference_pb.DeletePreferenceRequest(name=name))

    def rank(self, preference: Preference | str, alternatives: Sequence[Alternative] | str) -> Ranking:
        """Rank a table of alternatives, or the plans of the run of that name."""
        request = preference_pb.RankRequest(**_given_or_named(preference, "preference"))
        if isinstance(alternatives, str):
            request.run = alternatives
        else:
            request.alternatives.extend(alternatives)
        return self._call(self._preferences.Rank, request)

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
        request = preference_pb.InferPreferenceRequest(
            model=model or "",
            criteria=criteria,
            alternatives=alternatives,
            answers=answers,
            max_profiles=max_profiles or 0,
        )
        if time_limit is not None:
            request.time_limit.FromMilliseconds(round(1000 * time_limit))
        return self._call(self._preferences.InferPreference, request)

    def create_elicitation(self, elicitation: Elicitation, *, request_id: str = "") -> Elicitation:
        request = preference_pb.CreateElicitationRequest(
            elicitation=elicitation, request_id=request_id or _request_id()
        )
        return self._call(self._preferences.CreateElicitation, request)

    def get_elicitation(self, name: str) -> Elicitation:
        return self._call(self._preferences.GetElicitation, preference_pb.GetElicitationRequest(name=name))

    def list_elicitations(self) -> Iterator[Elicitation]:
        return self._pages(self._preferences.ListElicitations, preference_pb.ListElicitationsRequest(), "elicitations")

    def answer_question(self, name: str, question: int, choice: Choice.ValueType, strength: int = 0) -> Elicitation:
        request = preference_pb.AnswerQuestionRequest(name=name, question=question, choice=choice, strength=strength)
        return self._call(self._preferences.AnswerQuestion, request)

    def undo_answer(self, name: str, question: int) -> Elicitation:
        return self._call(self._preferences.UndoAnswer, preference_pb.UndoAnswerRequest(name=name, question=question))

    def delete_elicitation(self, name: str) -> None:
        self._call(self._preferences.DeleteElicitation, preference_pb.DeleteElicitationRequest(name=name))

    def _result_of(self, run: Run) -> Result:
        if run.state == RunState.RUN_STATE_FAILED:
            raise ShopfrontError(f"{run.name} failed: {run.failure}")
        if not run.HasField("end_time"):
            raise StateError(f"{run.name} has not ended yet.")
        if not run.HasField("result"):
            outcome, reason = Outcome.OUTCOME_NO_PLAN_FOUND, StopReason.STOP_REASON_CANCELLED
            return Result(criteria=run.options.criteria, outcome=outcome, stop_reason=reason)
        del run.result.plans[:]
        request = run_pb.ListPlansRequest(parent=run.name, view=run_pb.PlanView.PLAN_VIEW_FULL)
        run.result.plans.extend(self._pages(self._runs.ListPlans, request, "plans"))
        return run.result

    def _on_stored(self, instance: Instance | str, request_id: str, create: Callable[[str], Run]) -> Run:
        if isinstance(instance, str):
            return create(instance)
        name = self.create_instance(instance, request_id=request_id).name
        try:
            return create(name)
        except (InvalidInputError, NotFoundError, QuotaError, StateError):
            with suppress(ShopfrontError):
                self.delete_instance(name)
            raise

    def _pages(self, method: Callable[..., Any], request: Any, field: str) -> Iterator[Any]:
        while True:
            page = self._call(method, request)
            yield from getattr(page, field)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token


def _request_id() -> str:
    return str(uuid.uuid4())


def _stored_preference(options: Options) -> str:
    preference = options.get("preference")
    return preference if isinstance(preference, str) else ""


def _given_or_named(resource: object, field: str) -> dict[str, Any]:
    return {f"{field}_name" if isinstance(resource, str) else field: resource}


def _subject(instance: Instance | str, plan: Plan | str) -> evaluation_pb.PlanSubject:
    return evaluation_pb.PlanSubject(**_given_or_named(instance, "instance"), **_given_or_named(plan, "plan"))
