"""The client's calls to ScheduleService that make, compare and publish drafts."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Unpack

from shopfront import limits
from shopfront.client.channel import Channel
from shopfront.client.requests import duration_of, given_or_named, new_inquiry, new_request_id
from shopfront.formats.instances import ReadingOptions, import_options, read_files
from shopfront.formats.text import FilePath, faults_in
from shopfront.options import Options, options_message, stored_preference_name
from shopfront.v1 import schedule_service_pb2 as schedule_pb
from shopfront.v1.instance_pb2 import Instance, Job
from shopfront.v1.news_pb2 import News
from shopfront.v1.schedule_pb2 import Draft, PlanDifference, Schedule
from shopfront.v1.schedule_service_pb2_grpc import ScheduleServiceStub


class DraftCalls:
    """A draft changes nothing until it is published. Its search is a run: `wait(draft.run.name)` gives its plans."""

    _channel: Channel
    _schedules: ScheduleServiceStub

    def create_draft(
        self,
        schedule: str,
        export: Instance | str | None = None,
        news: News | None = None,
        *,
        path: FilePath | None = None,
        reading: ReadingOptions | None = None,
        base_plan: str = "",
        freeze: timedelta | None = None,
        from_scratch: bool = False,
        search_on: bool = False,
        relax: bool = False,
        display_name: str = "",
        urgent: bool = False,
        request_id: str = "",
        **options: Unpack[Options],
    ) -> Draft:
        """Start a replan of the published plan, or of `base_plan`, which is a plan of another draft.

        A fresh export is given as `export`, or as the `path` of a file or a folder for the server to read. With
        neither an export nor news, or with `search_on`, it searches even if the plan still holds. What `reading`,
        `freeze` and `options` leave open is as in the schedule.
        """
        request = schedule_pb.CreateDraftRequest(
            parent=schedule,
            news=news,
            import_options=import_options(reading or {}),
            base_plan=base_plan,
            options=options_message(options),
            preference_name=stored_preference_name(options),
            freeze_duration=duration_of(freeze),
            from_scratch=from_scratch,
            search_on=search_on,
            relax=relax,
            display_name=display_name,
            urgent=urgent,
            request_id=request_id or new_request_id(),
            **given_or_named(export, "instance"),
        )
        limits.refuse_oversized(request.instance.ByteSize())
        if path is not None:
            with faults_in(path):
                request.files.extend(read_files(path))
        return self._channel.call(self._schedules.CreateDraft, request)

    def draft_promised_order(
        self,
        schedule: str,
        job: Job,
        *,
        wanted: datetime | int | None = None,
        now: datetime | int | None = None,
        display_name: str = "",
        request_id: str = "",
    ) -> Draft:
        """A draft that takes on an order as `promise_date` offers it. It is ready at once, with that one plan."""
        request = schedule_pb.CreateDraftRequest(
            parent=schedule,
            promised_order=new_inquiry(job, wanted, now),
            display_name=display_name,
            request_id=request_id or new_request_id(),
        )
        return self._channel.call(self._schedules.CreateDraft, request)

    def get_draft(self, name: str) -> Draft:
        """A draft with its state and its run."""
        return self._channel.call(self._schedules.GetDraft, schedule_pb.GetDraftRequest(name=name))

    def list_drafts(self, schedule: str) -> Iterator[Draft]:
        """A schedule's drafts, newest first."""
        return self._channel.pages(self._schedules.ListDrafts, schedule_pb.ListDraftsRequest(parent=schedule), "drafts")

    def delete_draft(self, name: str) -> None:
        """Discard a draft, and stop and delete its run."""
        self._channel.call(self._schedules.DeleteDraft, schedule_pb.DeleteDraftRequest(name=name))

    def compare_plans(self, schedule: str, plan: str, base_plan: str = "") -> PlanDifference:
        """What would change if a stored plan took the place of the published one, or of `base_plan`."""
        request = schedule_pb.ComparePlansRequest(name=schedule, plan=plan, base_plan=base_plan)
        return self._channel.call(self._schedules.ComparePlans, request)

    def publish_draft(
        self, name: str, *, plan_number: int = 1, note: str = "", etag: str = "", request_id: str = ""
    ) -> Schedule:
        """Make a plan of an ended draft the next version. Raises ConflictError if the schedule has moved on."""
        request = schedule_pb.PublishDraftRequest(
            name=name, plan_number=plan_number, note=note, etag=etag, request_id=request_id or new_request_id()
        )
        return self._channel.call(self._schedules.PublishDraft, request)
