"""ScheduleService: keeps schedules, makes and publishes their drafts, and answers from their published plans."""

import re
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress
from functools import partial

import structlog
from google.protobuf.empty_pb2 import Empty

from shopfront.errors import ConflictError, InvalidInputError, NotFoundError, StateError, invalid, not_one_of
from shopfront.explanation.explainer import valid_slots
from shopfront.formats.tables.file_writers import csv_bytes, workbook_bytes
from shopfront.schedules.difference import Judged, difference, stamp
from shopfront.schedules.dispatch import DispatchList
from shopfront.shop.model import Shop
from shopfront.store import features, names
from shopfront.store.collection import BRIEF
from shopfront.store.long_text import cut
from shopfront.store.queue import Queue
from shopfront.store.retention import discard_run
from shopfront.store.runs import has_ended
from shopfront.store.schedules import check_etag
from shopfront.v1 import schedule_service_pb2 as pb
from shopfront.v1.import_options_pb2 import File
from shopfront.v1.instance_pb2 import Clock, Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.promise_pb2 import Promise
from shopfront.v1.schedule_pb2 import Draft, PlanDifference, Schedule, ScheduleVersion
from shopfront.verify.obstacles import find_obstacles
from shopfront.verify.verifier import verify
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_under
from shopfront_services.light_calls import Stream, light
from shopfront_services.list_filters import ListFilter
from shopfront_services.pages import page_of_collection, page_of_sequence, position_of
from shopfront_services.run_admission import prompt_worker
from shopfront_services.schedules.drafting import Drafting
from shopfront_services.schedules.promises import in_force, promise_for
from shopfront_services.schedules.settings import SETTINGS, apply_settings, fields_to_update

_MOST_DRAFTS_IN_A_PAGE = 100
_FILE_FORMATS = ("xlsx", "csv")

_log = structlog.get_logger(__name__)


class ScheduleService:
    """One method for each RPC. schedule_service.proto says what they take and give."""

    def __init__(self, queue: Queue) -> None:
        self._queue = queue

    def create_schedule(self, request: pb.CreateScheduleRequest, caller: Caller) -> Schedule:
        creation = names.creation("schedules", request.request_id, request.schedule)
        schedule = Schedule(instance=request.schedule.instance)
        apply_settings(schedule, request.schedule, SETTINGS)
        if earlier := caller.schedules.already_created(creation):
            return earlier
        if schedule.instance:
            caller.instances.get(names.checked("instances", schedule.instance, "schedule.instance"), BRIEF)
        return schedule if request.validate_only else caller.schedules.create(creation, schedule, caller.quota)

    @light
    def get_schedule(self, request: pb.GetScheduleRequest, caller: Caller) -> Schedule:
        return caller.schedule(request.name, "name")

    @light
    def list_schedules(self, request: pb.ListSchedulesRequest, caller: Caller) -> pb.ListSchedulesResponse:
        wanted = ListFilter(request)
        page, token = page_of_collection(request, caller.schedules, wanted.matches, wanted.scope)
        return pb.ListSchedulesResponse(schedules=page, next_page_token=token)

    def update_schedule(self, request: pb.UpdateScheduleRequest, caller: Caller) -> Schedule:
        asked = request.schedule
        name = names.checked("schedules", asked.name, "schedule.name")
        fields = fields_to_update(asked, request.update_mask.paths)

        def edit(schedule: Schedule) -> None:
            if asked.instance not in ("", schedule.instance):
                raise invalid("schedule.instance", "it changes only by publishing. Send the export as a draft.")
            apply_settings(schedule, asked, fields)

        return caller.schedules.update(name, asked.etag, edit, caller.quota)

    def delete_schedule(self, request: pb.DeleteScheduleRequest, caller: Caller) -> Empty:
        name = names.checked("schedules", request.name, "name")
        # The newest first, since a draft may search on from an older one.
        for run in reversed(caller.schedules.delete_whole(name, request.etag, force=request.force)):
            with suppress(NotFoundError):
                discard_run(caller.runs, run)
            with suppress(NotFoundError, StateError):
                caller.instances.delete(names.revised_instance(run).name)
        return Empty()

    async def watch_schedule(
        self, request: pb.WatchScheduleRequest, caller: Caller, stream: Stream
    ) -> AsyncGenerator[Schedule, None]:
        name = names.checked("schedules", request.name, "name")
        revision = request.after_revision
        with stream.changes(caller.schedules.ref(name)) as next_change:
            while True:
                schedule = await stream.read(partial(caller.schedules.get, name))
                if schedule.revision > revision:
                    revision = schedule.revision
                    yield schedule
                await next_change()

    def create_draft(self, request: pb.CreateDraftRequest, caller: Caller) -> Draft:
        schedule = caller.schedule(request.parent, "parent")
        drafts = caller.drafts(schedule.name)
        creation = names.draft_run(request.request_id, request)
        if caller.runs.already_created(creation):
            return _with_position(drafts.with_run(drafts.name_for(creation.name)), caller)
        draft, run, asked, shop, instance, result = Drafting(request, schedule, caller).drafted()
        if request.validate_only:
            run.result.violations.extend(find_obstacles(shop))
            draft.run.CopyFrom(run)
            return draft
        caller.runs.check_room(caller.quota, caller.runs.redis, run)
        if instance is not None:
            run.instance = _store_for(creation.name, instance, caller)
        needs = caller.instances.features(run.instance) | features.run_features(run, asked)
        run, needs_message = caller.runs.create(
            creation, run, caller.quota, result, needs, partial(drafts.attach, draft)
        )
        if needs_message:
            prompt_worker(self._queue, run, caller)
        return _with_position(drafts.with_run(drafts.name_for(run.name)), caller)

    @light
    def get_draft(self, request: pb.GetDraftRequest, caller: Caller) -> Draft:
        schedule = names.schedule_of("drafts", request.name, "name")
        return _with_position(caller.drafts(schedule).with_run(request.name), caller)

    @light
    def list_drafts(self, request: pb.ListDraftsRequest, caller: Caller) -> pb.ListDraftsResponse:
        request.page_size = min(request.page_size, _MOST_DRAFTS_IN_A_PAGE)
        page, token = page_of_collection(request, caller.drafts(caller.schedule(request.parent, "parent").name))
        caller.runs.set_queue_positions(draft.run for draft in page)
        return pb.ListDraftsResponse(drafts=page, next_page_token=token)

    @light
    def delete_draft(self, request: pb.DeleteDraftRequest, caller: Caller) -> Empty:
        caller.drafts(names.schedule_of("drafts", request.name, "name")).delete(request.name)
        return Empty()

    def publish_draft(self, request: pb.PublishDraftRequest, caller: Caller) -> Schedule:
        name = names.schedule_of("drafts", request.name, "name")
        drafts = caller.drafts(name)
        creation = names.creation("publications", request.request_id, request)
        if caller.schedules.versions(name).already_published(creation):
            return caller.schedules.get(name)
        draft = drafts.with_run(request.name)

        def check(schedule: Schedule) -> None:
            if draft.base_version != schedule.published.number:
                raise ConflictError(_moved_on(draft, schedule))
            check_etag(schedule, request.etag)
            if not drafts.is_open(draft.name):
                # It was discarded, or another plan has been published since the schedule was read.
                raise ConflictError(_moved_on(drafts.get(draft.name, BRIEF), caller.schedules.get(name)))

        plan = caller.plan(_chosen_plan(draft, request.plan_number), "plan_number")
        version = ScheduleVersion(
            instance=draft.run.instance,
            note=cut(request.note) or draft.display_name,
            summary=draft.summary,
            draft=draft.name,
            preference=draft.run.options.preference if draft.run.options.HasField("preference") else None,
        )
        return _publish(name, creation, version, plan, check, caller)

    def compare_plans(self, request: pb.ComparePlansRequest, caller: Caller) -> PlanDifference:
        schedule = caller.schedule(request.name, "name")
        plan = _judged(request.plan, "plan", caller)
        base_plan = request.base_plan or in_force(schedule).plan
        found = difference(plan, _judged(base_plan, "base_plan", caller))
        found.base_plan = base_plan
        return found

    @light
    def get_schedule_version(self, request: pb.GetScheduleVersionRequest, caller: Caller) -> ScheduleVersion:
        return caller.schedules.versions(names.schedule_of("versions", request.name, "name")).get(request.name)

    @light
    def list_schedule_versions(
        self, request: pb.ListScheduleVersionsRequest, caller: Caller
    ) -> pb.ListScheduleVersionsResponse:
        versions = caller.schedules.versions(caller.schedule(request.parent, "parent").name)
        page, token = page_of_collection(request, versions)
        return pb.ListScheduleVersionsResponse(versions=page, next_page_token=token)

    def restore_schedule_version(self, request: pb.RestoreScheduleVersionRequest, caller: Caller) -> Schedule:
        name = names.schedule_of("versions", request.name, "name")
        versions = caller.schedules.versions(name)
        creation = names.creation("publications", request.request_id, request)
        if versions.already_published(creation):
            return caller.schedules.get(name)
        version = versions.get(request.name)
        plan = caller.plan(version.plan, "name")
        version.restored_from = version.name
        version.summary = f"version {version.number} restored"
        version.note = cut(request.note) or version.summary.capitalize()
        return _publish(name, creation, version, plan, lambda schedule: check_etag(schedule, request.etag), caller)

    @light
    def delete_schedule_version(self, request: pb.DeleteScheduleVersionRequest, caller: Caller) -> Empty:
        caller.schedules.versions(names.schedule_of("versions", request.name, "name")).delete(request.name)
        return Empty()

    def list_dispatch_entries(
        self, request: pb.ListDispatchEntriesRequest, caller: Caller
    ) -> pb.ListDispatchEntriesResponse:
        # The token begins with the version, so that a publication between two pages cannot mix two plans.
        if paged := re.fullmatch(r"([0-9]{1,9})\.(.+)", request.page_token):
            request.version = request.version or int(paged[1])
            request.page_token = paged[2]
        version, shop, tasks = _dispatch_list(request, caller)
        scope = f"{version.name} {request.filter.SerializeToString(deterministic=True)!r}"
        page, token = page_of_sequence(request, scope, tasks.entries(position_of(request, scope)), len(tasks))
        return pb.ListDispatchEntriesResponse(
            entries=page,
            next_page_token=token and f"{version.number}.{token}",
            version=version.number,
            clock=_clock_message(shop),
        )

    def export_dispatch_list(self, request: pb.ExportDispatchListRequest, caller: Caller) -> File:
        suffix = request.format.lower() or _FILE_FORMATS[0]
        if suffix not in _FILE_FORMATS:
            raise invalid("format", not_one_of("format", request.format, _FILE_FORMATS))
        version, _, tasks = _dispatch_list(request, caller)
        content = csv_bytes(tasks.table()) if suffix == "csv" else workbook_bytes([tasks.table()])
        return File(name=f"dispatch-version-{version.number}.{suffix}", content=content)

    def promise_date(self, request: pb.PromiseDateRequest, caller: Caller) -> Promise:
        promise = promise_for(request.inquiry, "inquiry", caller.schedule(request.name, "name"), caller)
        if not request.include_plans:
            promise.ClearField("instance")
            for field in ("earliest", "expedited"):
                if promise.HasField(field):
                    getattr(promise, field).ClearField("plan")
        return promise


def _with_position(draft: Draft, caller: Caller) -> Draft:
    caller.runs.set_queue_positions([draft.run])
    return draft


def _store_for(run: str, instance: Instance, caller: Caller) -> str:
    """Store the instance of a draft's run. Returns its name."""
    try:
        creation = names.revised_instance(run, instance)
        return caller.instances.create(creation, instance, caller.quota, is_temporary=True).name
    except InvalidInputError:
        # A first try was cut off after it had stored another: the schedule or the time of day has changed since.
        return caller.instances.create(names.creation("instances", ""), instance, caller.quota, is_temporary=True).name


def _moved_on(draft: Draft, schedule: Schedule) -> str:
    published = schedule.published
    if published.draft == draft.name and not published.restored_from:
        return f"{draft.name} has been published already, as version {published.number}."
    began = f"replans version {draft.base_version}" if draft.base_version else "was made before any plan was published"
    return f"{draft.name} {began}, and the schedule has moved on to version {published.number}. Make a new draft."


def _chosen_plan(draft: Draft, number: int) -> str:
    """The name of a draft's plan of that number, or of the first for 0."""
    run = draft.run
    if not has_ended(run):
        raise StateError(f"{draft.name} is still planning. Wait for {run.name} to end, or stop it.")
    if not run.result.plans:
        cause = run.failure or next((violation.description for violation in run.result.violations), "")
        raise StateError(f"{draft.name} has no plan{f': {cause}' if cause else '.'}")
    if not 0 <= number <= len(run.result.plans):
        raise invalid("plan_number", f"{draft.name} has the plans 1 to {len(run.result.plans)}, not {number}.")
    return names.plan_name(run.name, max(0, number - 1))


def _publish(
    name: str,
    creation: names.Creation,
    version: ScheduleVersion,
    plan: Plan,
    check: Callable[[Schedule], None],
    caller: Caller,
) -> Schedule:
    """Verify a plan once more, and publish it. A worker of any release may have made it."""
    shop = caller.shop_for_plan(version.instance, "name", plan)
    verdict = verify(shop, plan)
    if verdict.violations:
        raise StateError(f"{plan.name} is not valid, and cannot be published: {verdict.violations[0].description}")
    version.values.update(verdict.values)
    version.MergeFrom(ScheduleVersion(now=shop.now, now_time=stamp(shop.clock, shop.now)))
    versions = caller.schedules.versions(name)
    schedule = versions.publish(creation, version, plan, check, caller.quota)
    _log.info("plan published", version=schedule.published.name, tenant=caller.tenant)
    if schedule.max_versions:
        versions.keep_newest(schedule.max_versions)
    return schedule


def _judged(name: str, field: str, caller: Caller) -> Judged:
    plan = caller.plan(name, field)
    shop = caller.shop_for_plan(caller.instance_of_plan(name, field), field, plan)
    return Judged(shop, verify(shop, plan))


def _dispatch_list(
    request: pb.ListDispatchEntriesRequest | pb.ExportDispatchListRequest, caller: Caller
) -> tuple[ScheduleVersion, Shop, DispatchList]:
    schedule = caller.schedule(request.parent, "parent")
    versions = caller.schedules.versions(schedule.name)
    version = versions.get(versions.name_of(request.version), BRIEF) if request.version else in_force(schedule)
    plan = caller.plan(version.plan, "version")
    shop = caller.shop_for_plan(version.instance, "version", plan)
    slots = valid_slots(shop, plan)
    with faults_under("filter"):
        return version, shop, DispatchList(shop, slots, request.filter)


def _clock_message(shop: Shop) -> Clock | None:
    if not shop.clock.has_origin:
        return None
    clock = Clock(origin_time=stamp(shop.clock, 0), time_zone=str(shop.clock.zone))
    clock.unit.FromNanoseconds(shop.clock.unit)
    return clock
