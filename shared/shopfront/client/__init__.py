"""A typed client of the services. `Client` holds the connection, and each of its bases has one family of calls."""

from collections.abc import Callable
from typing import Self, Unpack

from shopfront.client.channel import Channel
from shopfront.client.drafts import DraftCalls
from shopfront.client.elicitations import ElicitationCalls
from shopfront.client.evaluation import EvaluationCalls
from shopfront.client.published_plans import PublishedPlanCalls
from shopfront.client.run_creation import RunCreationCalls
from shopfront.client.runs import RunCalls
from shopfront.client.schedules import ScheduleCalls
from shopfront.defaults import DEFAULT_ADDRESS
from shopfront.options import Options
from shopfront.tls import Tls
from shopfront.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub
from shopfront.v1.preference_service_pb2_grpc import PreferenceServiceStub
from shopfront.v1.result_pb2 import Result, SearchProgress
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from shopfront.v1.schedule_service_pb2_grpc import ScheduleServiceStub


class Client(
    ScheduleCalls, DraftCalls, PublishedPlanCalls, RunCreationCalls, RunCalls, EvaluationCalls, ElicitationCalls
):
    """Calls a Shopfront server. For an instance, a plan or a preference, the name of a stored one will do too.

    Calls are retried for `retry_seconds` while the server is unavailable, which never creates anything twice.
    One that takes longer than `call_seconds` is stopped and not repeated. Watches have no such limit.
    Failures are raised as ShopfrontError and its subclasses. A client may be shared among threads.
    """

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        api_key: str = "",
        tls: Tls | None = None,
        retry_seconds: float = 60.0,
        call_seconds: float = 120.0,
    ) -> None:
        self._channel = Channel(address, api_key, tls, retry_seconds, call_seconds)
        self._instances = InstanceServiceStub(self._channel.for_stubs)
        self._runs = RunServiceStub(self._channel.for_stubs)
        self._preferences = PreferenceServiceStub(self._channel.for_stubs)
        self._evaluation = EvaluationServiceStub(self._channel.for_stubs)
        self._schedules = ScheduleServiceStub(self._channel.for_stubs)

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
