"""The client's calls to ScheduleService that answer from the published plan."""

from collections.abc import Iterator
from datetime import datetime
from typing import TypedDict, Unpack

from shopfront.client.channel import Channel
from shopfront.client.requests import new_inquiry, point_in_time
from shopfront.errors import check_keywords
from shopfront.v1 import schedule_service_pb2 as schedule_pb
from shopfront.v1.import_options_pb2 import File
from shopfront.v1.instance_pb2 import Job
from shopfront.v1.promise_pb2 import Promise
from shopfront.v1.schedule_pb2 import DispatchEntry
from shopfront.v1.schedule_service_pb2_grpc import ScheduleServiceStub


class DispatchOptions(TypedDict, total=False):
    """Each is the DispatchFilter field of that name."""

    machine: str | None
    resource: str | None
    by_resource: bool
    start: datetime | int | None
    end: datetime | int | None


class PublishedPlanCalls:
    """Dispatch lists and promise dates. A point in time is a datetime, or a number of the shop's units."""

    _channel: Channel
    _schedules: ScheduleServiceStub

    def list_dispatch_entries(
        self, schedule: str, *, version: int = 0, **wanted: Unpack[DispatchOptions]
    ) -> Iterator[DispatchEntry]:
        """What the plan in force, or that of a `version`, has machines or people do. All pages are of one plan."""
        request = schedule_pb.ListDispatchEntriesRequest(parent=schedule, version=version, filter=_filter(wanted))
        return self._channel.pages(self._schedules.ListDispatchEntries, request, "entries")

    def export_dispatch_list(
        self, schedule: str, *, format: str = "xlsx", version: int = 0, **wanted: Unpack[DispatchOptions]
    ) -> File:
        """The same as a spreadsheet in local time: "xlsx" or "csv"."""
        request = schedule_pb.ExportDispatchListRequest(
            parent=schedule, format=format, version=version, filter=_filter(wanted)
        )
        return self._channel.call(self._schedules.ExportDispatchList, request)

    def promise_date(
        self,
        schedule: str,
        job: Job,
        *,
        wanted: datetime | int | None = None,
        now: datetime | int | None = None,
        include_plans: bool = False,
    ) -> Promise:
        """When a new order can be complete without harming another, and what it costs to have it when `wanted`."""
        request = schedule_pb.PromiseDateRequest(
            name=schedule, inquiry=new_inquiry(job, wanted, now), include_plans=include_plans
        )
        return self._channel.call(self._schedules.PromiseDate, request)


def _filter(wanted: DispatchOptions) -> schedule_pb.DispatchFilter:
    check_keywords(wanted, DispatchOptions.__optional_keys__)
    return schedule_pb.DispatchFilter(
        machine=wanted.get("machine") or "",
        resource=wanted.get("resource") or "",
        by_resource=wanted.get("by_resource", False),
        **point_in_time(wanted.get("start"), "start"),
        **point_in_time(wanted.get("end"), "end"),
    )
