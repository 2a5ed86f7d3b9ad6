"""The client's calls to ScheduleService that keep a schedule and its history."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Unpack

from google.protobuf.field_mask_pb2 import FieldMask

from shopfront.client.channel import Channel
from shopfront.client.preferences import PreferenceCalls
from shopfront.client.requests import duration_of, list_filter, new_request_id
from shopfront.formats.instances import ReadingOptions, import_options
from shopfront.options import Options, options_message, stored_preference_name
from shopfront.v1 import schedule_service_pb2 as schedule_pb
from shopfront.v1.schedule_pb2 import Schedule, ScheduleVersion
from shopfront.v1.schedule_service_pb2_grpc import ScheduleServiceStub


class ScheduleCalls(PreferenceCalls):
    """Keeps schedules. A call with an `etag` raises ConflictError if that is no longer the schedule's."""

    _channel: Channel
    _schedules: ScheduleServiceStub

    def create_schedule(
        self,
        display_name: str = "",
        *,
        freeze: timedelta | None = None,
        max_versions: int = 0,
        reading: ReadingOptions | None = None,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[Options],
    ) -> Schedule:
        """Create a schedule with nothing published. Its drafts search with `options`, and read files as `reading` says.

        Work that the published plan starts within `freeze` of a draft's present stays where it is.
        """
        searching = options_message(options)
        preference = searching.preference if searching.HasField("preference") else None
        if stored := stored_preference_name(options):
            preference = self.get_preference(stored)
        schedule = Schedule(
            display_name=display_name,
            labels=labels,
            preference=preference,
            options=searching,
            import_options=import_options(reading or {}),
            freeze_duration=duration_of(freeze),
            max_versions=max_versions,
        )
        schedule.options.ClearField("preference")
        request = schedule_pb.CreateScheduleRequest(schedule=schedule, request_id=request_id or new_request_id())
        return self._channel.call(self._schedules.CreateSchedule, request)

    def get_schedule(self, name: str) -> Schedule:
        """The schedule as it stands. `published.plan` names its plan, which `get_plan` and `explain` take."""
        return self._channel.call(self._schedules.GetSchedule, schedule_pb.GetScheduleRequest(name=name))

    def list_schedules(
        self,
        *,
        labels: Mapping[str, str] | None = None,
        created_since: datetime | None = None,
        created_before: datetime | None = None,
    ) -> Iterator[Schedule]:
        """The schedules that meet every condition: without preferences and options, newest first."""
        request = schedule_pb.ListSchedulesRequest(**list_filter(labels, created_since, created_before))
        return self._channel.pages(self._schedules.ListSchedules, request, "schedules")

    def update_schedule(self, schedule: Schedule, fields: Iterable[str] = ("*",)) -> Schedule:
        """Store the settings of a schedule that was read and edited: all of them, or those that `fields` names."""
        request = schedule_pb.UpdateScheduleRequest(schedule=schedule, update_mask=FieldMask(paths=fields))
        return self._channel.call(self._schedules.UpdateSchedule, request)

    def delete_schedule(self, name: str, *, force: bool = False, etag: str = "") -> None:
        """Delete a schedule with its drafts and versions. One that has a published plan needs `force`."""
        request = schedule_pb.DeleteScheduleRequest(name=name, force=force, etag=etag)
        self._channel.call(self._schedules.DeleteSchedule, request)

    def watch_schedule(self, name: str, *, after_revision: int = 0) -> Iterator[Schedule]:
        """The schedule now and whenever it changes. The watch resumes by itself after an outage."""
        request = schedule_pb.WatchScheduleRequest(name=name, after_revision=after_revision)
        for schedule in self._channel.stream(self._schedules.WatchSchedule, lambda: request):
            request.after_revision = schedule.revision
            yield schedule

    def get_schedule_version(self, name: str) -> ScheduleVersion:
        """One version, such as schedules/ID/versions/3."""
        request = schedule_pb.GetScheduleVersionRequest(name=name)
        return self._channel.call(self._schedules.GetScheduleVersion, request)

    def list_schedule_versions(self, schedule: str) -> Iterator[ScheduleVersion]:
        """A schedule's versions, newest first."""
        request = schedule_pb.ListScheduleVersionsRequest(parent=schedule)
        return self._channel.pages(self._schedules.ListScheduleVersions, request, "versions")

    def restore_schedule_version(self, name: str, *, note: str = "", etag: str = "", request_id: str = "") -> Schedule:
        """Publish an earlier version's shop and plan again, as the next version."""
        request = schedule_pb.RestoreScheduleVersionRequest(
            name=name, note=note, etag=etag, request_id=request_id or new_request_id()
        )
        return self._channel.call(self._schedules.RestoreScheduleVersion, request)

    def delete_schedule_version(self, name: str) -> None:
        """Delete a version. Raises StateError for the one in force."""
        self._channel.call(self._schedules.DeleteScheduleVersion, schedule_pb.DeleteScheduleVersionRequest(name=name))
