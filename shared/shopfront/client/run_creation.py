"""The client's calls to RunService that queue runs."""

import re
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Unpack

from shopfront import limits
from shopfront.client.instances import InstanceCalls
from shopfront.client.requests import given_or_named, new_request_id
from shopfront.errors import Fault, InvalidInputError, NotFoundError, QuotaError, ShopfrontError, StateError
from shopfront.options import Options, options_message, stored_preference_name
from shopfront.v1 import run_service_pb2 as run_pb
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.run_pb2 import Run
from shopfront.v1.run_service_pb2_grpc import RunServiceStub


class RunCreationCalls(InstanceCalls):
    """Queues runs. An instance that is given as a message is stored first."""

    _runs: RunServiceStub

    def create_run(
        self,
        instance: Instance | str,
        *,
        display_name: str = "",
        start_from: str = "",
        urgent: bool = False,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[Options],
    ) -> Run:
        """Queue a run. `start_from` names an ended run whose plans it improves on."""
        run = Run(
            display_name=display_name,
            start_from=start_from,
            urgent=urgent,
            labels=labels,
            options=options_message(options),
            preference_name=stored_preference_name(options),
        )
        request = run_pb.CreateRunRequest(run=run, request_id=request_id or new_request_id())

        def create(name: str) -> Run:
            request.run.instance = name
            return self._channel.call(self._runs.CreateRun, request)

        return self._on_stored(instance, request.request_id, create)

    def create_runs(self, requests: Iterable[run_pb.CreateRunRequest]) -> list[run_pb.CreateRunStatus]:
        """Queue many runs on stored instances. Each status holds the run, or why it was refused."""
        batch = run_pb.BatchCreateRunsRequest(requests=requests).requests
        statuses = list[run_pb.CreateRunStatus]()
        for request in batch:
            request.request_id = request.request_id or new_request_id()
        for first in range(0, len(batch), limits.MAX_BATCH):
            part = run_pb.BatchCreateRunsRequest(requests=batch[first : first + limits.MAX_BATCH])
            statuses += self._channel.call(self._runs.BatchCreateRuns, part).statuses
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
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[Options],
    ) -> Run:
        """Queue a run on the instance that a plan and the news since then make. The run names that instance.

        `carry_from` and `relax` are as in `shopfront_solver.reschedule`. With `relax`, the search may relax further
        rules, so take the instance from the run once it has ended. That instance is temporary, and so is one that
        is given here as a message.
        """
        request = run_pb.RescheduleRequest(
            display_name=display_name,
            news=news,
            relax=relax,
            urgent=urgent,
            labels=labels,
            options=options_message(options),
            preference_name=stored_preference_name(options),
            request_id=request_id or new_request_id(),
            **given_or_named(plan, "plan"),
        )

        def create(name: str) -> Run:
            request.instance_name = name
            return self._channel.call(self._runs.Reschedule, request)

        if not isinstance(carry_from, Instance):
            request.carry_from = carry_from or ""
            return self._on_stored(instance, request.request_id, create, temporary=True)
        stored = self._store_carried(carry_from, request.request_id)
        request.carry_from = stored.name
        try:
            return self._on_stored(instance, request.request_id, create, temporary=True)
        finally:
            # No run uses it: what it had to say is in the revised instance.
            with suppress(ShopfrontError):
                self.delete_instance(stored.name)

    def _store_carried(self, carry_from: Instance, request_id: str) -> Instance:
        """Store `carry_from` under a request id of its own, and place its faults at that argument."""
        own_id = str(uuid.uuid5(uuid.NAMESPACE_OID, request_id))
        try:
            return self.create_instance(carry_from, request_id=own_id, temporary=True)
        except InvalidInputError as error:
            faults = [Fault(re.sub(r"^instance\b", "carry_from", place), cause) for place, cause in error.faults]
            raise InvalidInputError(faults) from None

    def _on_stored(
        self, instance: Instance | str, request_id: str, create: Callable[[str], Run], *, temporary: bool = False
    ) -> Run:
        """Call `create` with the instance's name. One that is stored for this is deleted if the run is refused."""
        if isinstance(instance, str):
            return create(instance)
        name = self.create_instance(instance, request_id=request_id, temporary=temporary).name
        try:
            return create(name)
        except (InvalidInputError, NotFoundError, QuotaError, StateError):
            with suppress(ShopfrontError):
                self.delete_instance(name)
            raise
