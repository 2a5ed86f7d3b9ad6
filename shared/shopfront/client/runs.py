"""The client's calls to RunService that follow a run and read its result."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime

from shopfront.client.channel import Channel
from shopfront.client.requests import list_filter
from shopfront.errors import ShopfrontError, StateError
from shopfront.v1 import run_service_pb2 as run_pb
from shopfront.v1.plan_pb2 import PlacedOperation, Plan
from shopfront.v1.result_pb2 import Outcome, Result, SearchProgress, StopReason
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.run_service_pb2_grpc import RunServiceStub

# How often `should_stop` is asked: as often as in a search in this process.
_STOP_POLL_SECONDS = 0.1


class RunCalls:
    """Reads, watches, cancels and deletes runs."""

    _channel: Channel
    _runs: RunServiceStub

    def get_run(self, name: str) -> Run:
        """The run as it stands. Its result's plans have values, but no operations."""
        return self._channel.call(self._runs.GetRun, run_pb.GetRunRequest(name=name))

    def list_runs(
        self,
        *,
        states: Iterable[RunState.ValueType] = (),
        labels: Mapping[str, str] | None = None,
        created_since: datetime | None = None,
        created_before: datetime | None = None,
    ) -> Iterator[Run]:
        """The runs that are in one of the states and meet the other conditions: in brief, newest first."""
        request = run_pb.ListRunsRequest(states=states, **list_filter(labels, created_since, created_before))
        return self._channel.pages(self._runs.ListRuns, request, "runs")

    def watch_run(self, name: str, *, queue_moves: bool = False) -> Iterator[Run]:
        """The run as it changes, up to its final state. The watch resumes by itself after an outage.

        With `queue_moves`, a queued run also comes when only its place has changed.
        """
        request = run_pb.WatchRunRequest(name=name, queue_moves=queue_moves)
        for run in self._channel.stream(self._runs.WatchRun, lambda: request):
            request.after_revision = run.revision
            yield run

    def cancel_run(self, name: str) -> Run:
        """Ask a run to stop with the best front so far. Returns the run, which may not have ended yet."""
        return self._channel.call(self._runs.CancelRun, run_pb.CancelRunRequest(name=name))

    def delete_run(self, name: str) -> None:
        """Delete an ended run and its plans."""
        self._channel.call(self._runs.DeleteRun, run_pb.DeleteRunRequest(name=name))

    def wait(
        self,
        name: str,
        *,
        on_progress: Callable[[SearchProgress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
        on_queued: Callable[[int], None] | None = None,
    ) -> Result:
        """The result of a run, once it has ended. If `should_stop`, polled on another thread, says so, cancel it.

        `on_queued` is given the run's place in the queue while it waits.
        """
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
            for run in self.watch_run(name, queue_moves=on_queued is not None):
                if on_progress:
                    on_progress(run.progress)
                if on_queued and run.queue_position:
                    on_queued(run.queue_position)
        finally:
            done.set()
        return self._result_of(run)

    def get_result(self, name: str) -> Result:
        """The result of an ended run, with whole plans."""
        return self._result_of(self.get_run(name))

    def list_plans(self, run: str) -> Iterator[Plan]:
        """The names and values of an ended run's plans, best first."""
        return self._channel.pages(self._runs.ListPlans, run_pb.ListPlansRequest(parent=run), "plans")

    def get_plan(self, name: str) -> Plan:
        """One whole plan, such as runs/ID/plans/1."""
        return self._channel.call(self._runs.GetPlan, run_pb.GetPlanRequest(name=name))

    def list_placed_operations(self, plan: str) -> Iterator[PlacedOperation]:
        """The operations of a stored plan, fetched as they are needed."""
        request = run_pb.ListPlacedOperationsRequest(parent=plan)
        return self._channel.pages(self._runs.ListPlacedOperations, request, "operations")

    def _result_of(self, run: Run) -> Result:
        if run.state == RunState.RUN_STATE_FAILED:
            raise ShopfrontError(f"{run.name} failed: {run.failure}")
        if not run.HasField("end_time"):
            raise StateError(f"{run.name} has not ended yet.")
        if not run.HasField("result"):
            outcome = Outcome.OUTCOME_NO_PLAN_FOUND
            reason = StopReason.STOP_REASON_CANCELLED
            asked = run.options
            return Result(
                criteria=asked.criteria, outcome=outcome, stop_reason=reason, algorithm=asked.algorithm, seed=asked.seed
            )
        del run.result.plans[:]
        request = run_pb.ListPlansRequest(parent=run.name, view=run_pb.PlanView.PLAN_VIEW_FULL)
        for page in self._channel.whole_pages(self._runs.ListPlans, request):
            run.result.plans.extend(
                self.get_plan(plan.name) if plan.name in page.oversized_plans else plan for plan in page.plans
            )
        return run.result
