"""The conditions by which instances, runs and schedules are listed."""

from google.protobuf.timestamp_pb2 import Timestamp

from shopfront.errors import invalid
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.instance_service_pb2 import ListInstancesRequest
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.run_service_pb2 import ListRunsRequest
from shopfront.v1.schedule_pb2 import Schedule
from shopfront.v1.schedule_service_pb2 import ListSchedulesRequest
from shopfront_services.labels import check_labels


def _moment(timestamp: Timestamp) -> tuple[int, int]:
    return timestamp.seconds, timestamp.nanos


class ListFilter:
    """All the conditions of a request. `scope` spells them out, so that a page token holds only for the same ones."""

    def __init__(self, request: ListInstancesRequest | ListRunsRequest | ListSchedulesRequest) -> None:
        check_labels(request.labels, "labels")
        self._labels = sorted(request.labels.items())
        self._since = _moment(request.created_since) if request.HasField("created_since") else None
        self._before = _moment(request.created_before) if request.HasField("created_before") else None
        self._states = sorted(set(request.states)) if isinstance(request, ListRunsRequest) else []
        for state in self._states:
            if not state or state not in RunState.values():
                raise invalid("states", f"{state} is not a state that a run can have.")
        conditions = (self._labels, self._since, self._before, self._states)
        self.scope = repr(conditions) if any(conditions) else ""

    def matches(self, brief: Instance | Run | Schedule) -> bool:
        created = _moment(brief.create_time)
        return (
            all(brief.labels.get(key) == value for key, value in self._labels)
            and (self._since is None or created >= self._since)
            and (self._before is None or created < self._before)
            and (not self._states or (isinstance(brief, Run) and brief.state in self._states))
        )
