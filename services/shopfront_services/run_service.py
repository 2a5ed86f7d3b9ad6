"""RunService: queues, watches, cancels and replans runs, and serves their plans."""

from collections.abc import AsyncGenerator, Iterable, Iterator
from functools import partial
from itertools import islice

from google.protobuf.empty_pb2 import Empty

from shopfront.errors import QuotaError, ShopfrontError, invalid
from shopfront.limits import MAX_BATCH, refuse_above
from shopfront.options import complete_options
from shopfront.replan.kept_result import kept_result
from shopfront.replan.revision import revise
from shopfront.replan.search_options import replanning_options
from shopfront.statuses import status_of
from shopfront.store import features, names
from shopfront.store.features import Features
from shopfront.store.long_text import cut
from shopfront.store.queue import Queue
from shopfront.store.runs import has_ended
from shopfront.v1 import run_service_pb2 as pb
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result
from shopfront.v1.run_pb2 import Run
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_in_options
from shopfront_services.labels import check_labels
from shopfront_services.light_calls import Stream, light
from shopfront_services.list_filters import ListFilter
from shopfront_services.pages import is_oversized, page_of_collection, page_of_sequence, position_of
from shopfront_services.run_admission import admissible, prompt_worker, with_stored_preference

_TITLE_IN_BATCH = 200


class RunService:
    """One method for each RPC. run_service.proto says what they take and give."""

    def __init__(self, queue: Queue) -> None:
        self._queue = queue

    def create_run(self, request: pb.CreateRunRequest, caller: Caller) -> Run:
        return _with_position(self._create_run(request, caller), caller)

    def _create_run(self, request: pb.CreateRunRequest, caller: Caller) -> Run:
        asked = request.run
        creation = names.creation("runs", request.request_id, asked)
        if earlier := caller.runs.already_created(creation):
            return earlier
        check_labels(asked.labels, "run.labels")
        indexed = caller.indexed(asked.instance, "run.instance")
        given = with_stored_preference(asked.options, asked.preference_name, "run.preference_name", caller)
        with faults_in_options("run.", asked.preference_name):
            options = admissible(complete_options(given, indexed.shop), caller)
        if asked.start_from:
            caller.runs.get_ended(names.checked("runs", asked.start_from, "run.start_from"))
        run = Run(
            display_name=cut(asked.display_name),
            labels=asked.labels,
            instance=asked.instance,
            options=options,
            start_from=asked.start_from,
            urgent=asked.urgent,
            preference_name=asked.preference_name,
        )
        if request.validate_only:
            return run
        return self._accept(creation, run, indexed.features | features.run_features(run, given), caller)

    def batch_create_runs(self, request: pb.BatchCreateRunsRequest, caller: Caller) -> pb.BatchCreateRunsResponse:
        refuse_above(MAX_BATCH, len(request.requests), "runs", "requests")
        response = pb.BatchCreateRunsResponse()
        for each in request.requests:
            status = response.statuses.add()
            try:
                status.run.CopyFrom(self._create_run(each, caller))
            except ShopfrontError as error:
                refusal = status_of(error)
                status.code = refusal.code
                status.message = refusal.message
                if isinstance(error, QuotaError):
                    status.retry_delay.FromMilliseconds(round(1000 * error.retry_seconds))
            else:
                # So that a thousand of them fit in 4 MiB.
                status.run.display_name = cut(status.run.display_name, _TITLE_IN_BATCH)
                status.run.ClearField("labels")
                status.run.ClearField("result")
                status.run.options.ClearField("preference")
        caller.runs.set_queue_positions(status.run for status in response.statuses)
        return response

    def reschedule(self, request: pb.RescheduleRequest, caller: Caller) -> Run:
        creation = names.creation("runs", request.request_id, request)
        if earlier := caller.runs.already_created(creation):
            return _with_position(earlier, caller)
        if not request.WhichOneof("earlier_plan"):
            raise invalid("plan", "give a plan, or the name of a stored one.")
        check_labels(request.labels, "labels")
        features.refuse_unknown(request.news, "news")
        plan = request.plan
        name = request.instance_name
        if request.plan_name:
            plan = caller.plan(request.plan_name, "plan_name")
            name = name or caller.instance_of_plan(request.plan_name, "plan_name")
        instance = caller.instance(name, "instance_name")
        carried = None
        if request.carry_from:
            carried = caller.instance(request.carry_from, "carry_from")
        revision = revise(instance, plan, request.news, carry_from=carried, relax=request.relax)
        options = with_stored_preference(request.options, request.preference_name, "preference_name", caller)
        with faults_in_options("", request.preference_name):
            run = Run(
                display_name=cut(request.display_name),
                labels=request.labels,
                options=admissible(replanning_options(options, revision), caller),
                preference_name=request.preference_name,
                urgent=request.urgent,
                replan=revision.replan,
            )
        if request.validate_only:
            return run
        caller.runs.check_room(caller.quota, caller.runs.redis, run)
        revised = names.revised_instance(creation.name, revision.instance)
        run.instance = caller.instances.create(revised, revision.instance, caller.quota, is_temporary=True).name
        needs = caller.instances.features(run.instance) | features.run_features(run, options)
        return _with_position(self._accept(creation, run, needs, caller, kept_result(revision, run.options)), caller)

    def _accept(
        self, creation: names.Creation, draft: Run, needs: Features, caller: Caller, result: Result | None = None
    ) -> Run:
        """Store a run and queue it, or with a result store it as ended."""
        run, needs_message = caller.runs.create(creation, draft, caller.quota, result, needs)
        if needs_message:
            prompt_worker(self._queue, run, caller)
        return run

    @light
    def get_run(self, request: pb.GetRunRequest, caller: Caller) -> Run:
        return _with_position(caller.runs.get(names.checked("runs", request.name, "name")), caller)

    @light
    def list_runs(self, request: pb.ListRunsRequest, caller: Caller) -> pb.ListRunsResponse:
        wanted = ListFilter(request)
        page, token = page_of_collection(request, caller.runs, wanted.matches, wanted.scope)
        caller.runs.set_queue_positions(page)
        return pb.ListRunsResponse(runs=page, next_page_token=token)

    async def watch_run(self, request: pb.WatchRunRequest, caller: Caller, stream: Stream) -> AsyncGenerator[Run, None]:
        name = names.checked("runs", request.name, "name")
        revision = request.after_revision
        position = 0
        read_run = partial(self.get_run, pb.GetRunRequest(name=name), caller)
        with stream.changes(caller.runs.ref(name)) as next_change:
            while not has_ended(run := await stream.read(read_run)):
                if run.revision > revision or (request.queue_moves and run.queue_position != position):
                    revision = run.revision
                    position = run.queue_position
                    yield run
                await next_change()
        yield run

    @light
    def cancel_run(self, request: pb.CancelRunRequest, caller: Caller) -> Run:
        return caller.runs.cancel(names.checked("runs", request.name, "name"))

    @light
    def delete_run(self, request: pb.DeleteRunRequest, caller: Caller) -> Empty:
        caller.runs.delete(names.checked("runs", request.name, "name"))
        return Empty()

    def list_plans(self, request: pb.ListPlansRequest, caller: Caller) -> pb.ListPlansResponse:
        run = caller.runs.get_ended(names.checked("runs", request.parent, "parent"))
        first = position_of(request, run.name)
        summaries = run.result.plans
        oversized = set()

        def plans_that_fit() -> Iterator[Plan]:
            for plan, summary in zip(caller.plans(run.name, first), summaries[first:], strict=False):
                if is_oversized(plan) and not caller.takes_large_pages:
                    oversized.add(plan.name)
                    yield summary
                    # Each takes long to read, and the caller is about to fetch it.
                    return
                yield plan

        rest: Iterable[Plan] = plans_that_fit() if request.view == pb.PLAN_VIEW_FULL else summaries[first:]
        page, token = page_of_sequence(request, run.name, rest, len(summaries))
        left_out = [plan.name for plan in page if plan.name in oversized]
        return pb.ListPlansResponse(plans=page, next_page_token=token, oversized_plans=left_out)

    def get_plan(self, request: pb.GetPlanRequest, caller: Caller) -> Plan:
        return caller.plan(request.name, "name", is_handed_on=True)

    def list_placed_operations(
        self, request: pb.ListPlacedOperationsRequest, caller: Caller
    ) -> pb.ListPlacedOperationsResponse:
        operations = caller.plan(request.parent, "parent", is_handed_on=True).operations
        rest = islice(operations, position_of(request, request.parent), None)
        page, token = page_of_sequence(request, request.parent, rest, len(operations))
        return pb.ListPlacedOperationsResponse(operations=page, next_page_token=token)


def _with_position(run: Run, caller: Caller) -> Run:
    caller.runs.set_queue_positions([run])
    return run
